"""Uniform draws from solutions that come in any order, perhaps again. The draws do not depend on that order."""

import random

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed
from distprox.bits.sets import SCRAMBLERS


class Reservoir:
    """A seeded hash shuffles the solutions, and the first few are kept."""

    def __init__(self, draws: int, chance: random.Random) -> None:
        self.draws, self.chance = draws, chance
        self._salts = np.uint64(chance.getrandbits(64)), np.uint64(chance.getrandbits(64))
        self._keys: list[NDArray[np.uint64]] = []
        self._rows: list[Packed] = []
        self._held, self._last = 0, np.iinfo(np.uint64).max

    def offer(self, rows: Packed) -> None:
        words = np.zeros((len(rows), -(-rows.shape[1] // 8) * 8), np.uint8)
        words[:, : rows.shape[1]] = rows
        keys = np.full(len(rows), self._salts[0])
        for word in (*words.view(np.uint64).T, self._salts[1]):
            keys ^= word
            for multiplier in SCRAMBLERS:
                keys = (keys ^ keys >> 33) * np.uint64(multiplier)
            keys ^= keys >> 33
        early = keys <= self._last
        self._keys.append(keys[early])
        self._rows.append(rows[early])
        self._held += 1 + len(self._keys[-1])
        if self._held > 2 * self.draws + 100:
            self._trim()

    def draw(self, solutions: int) -> Packed:
        """With replacement: each draw repeats an earlier one as often as chance would, or else takes the next."""
        self._trim()
        picks, used = [], 0
        for _ in range(self.draws):
            picks.append(pick := min(self.chance.randrange(solutions), used))
            used += pick == used
        return self._rows[0][picks]

    def _trim(self) -> None:
        keys = np.concatenate(self._keys)
        first = np.unique(keys, return_index=True)[1][: max(1, self.draws)]
        self._keys, self._rows, self._held = [keys[first]], [np.concatenate(self._rows)[first]], len(first)
        if len(first) >= self.draws:
            self._last = int(keys[first[-1]])


def joined(parts: list[Packed], sizes: list[int]) -> Packed:
    """Rows over several groups of elements, side by side."""
    bits = [np.unpackbits(rows, axis=1, count=size, bitorder="little") for rows, size in zip(parts, sizes, strict=True)]
    return np.packbits(np.hstack(bits), axis=1, bitorder="little")
