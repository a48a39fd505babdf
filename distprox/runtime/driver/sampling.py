"""Uniform random draws from the solutions of a run.

A search finds its solutions in an order that depends on timing, and may find some twice if it begins again. The draws
depend on neither, so a seed always gives the same sample.
"""

import random
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed, Sets, in_rows
from distprox.bits.sets import SCRAMBLERS
from distprox.errors import IncompleteError
from distprox.runtime.driver.collector import Collector


def draw_sample(collector: Collector, batches: Iterator[Sets], draws: int, seed: int) -> Packed:
    """Take all the batches of a run, and return so many draws. Each stage is drawn from apart."""
    chance = random.Random(seed)
    reservoirs = [Reservoir(draws, random.Random(chance.random())) for _ in collector.jobs]
    drawn: dict[int, Packed] = {}  # A method that does not visit the solutions makes the draws of its stage itself.
    found: dict[int, int] = {}  # This has the number of solutions of each other stage.
    for sets in batches:
        for rows in in_rows(sets, collector.job.size):
            if collector.job.method.lists or not collector.job.size:
                reservoirs[collector.stage].offer(rows)
                found[collector.stage] = collector.tally.count
            else:
                drawn[collector.stage] = rows
    if not collector.complete:
        raise IncompleteError("The time limit stopped the search before a uniform sample could be drawn.")
    if not (collector.count and draws):
        return np.zeros((0, 0), np.uint8)
    for stage, reservoir in enumerate(reservoirs):
        if stage not in drawn:
            drawn[stage] = reservoir.draw(found[stage])
    return _side_by_side([drawn[stage] for stage in sorted(drawn)], [job.size for job in collector.jobs])


class Reservoir:
    """A seeded hash gives each solution a key, which shuffles them. Those with the smallest keys are kept."""

    def __init__(self, draws: int, chance: random.Random) -> None:
        self.draws = draws
        self.chance = chance
        self._salts = np.uint64(chance.getrandbits(64)), np.uint64(chance.getrandbits(64))
        self._keys: list[NDArray[np.uint64]] = []
        self._rows: list[Packed] = []
        self._held = 0  # This counts the rows that are kept, and one more for each array.
        self._largest_key = np.iinfo(np.uint64).max  # A solution with a larger key cannot be needed.

    def offer(self, rows: Packed) -> None:
        keys = self._keys_of(rows)
        kept = keys <= self._largest_key
        self._keys.append(keys[kept])
        self._rows.append(rows[kept])
        self._held += 1 + len(self._keys[-1])
        if self._held > 2 * self.draws + 100:
            self._trim()

    def draw(self, solutions: int) -> Packed:
        """Draw with replacement from so many distinct solutions.

        Each draw repeats an earlier one as often as chance would have it, and otherwise takes the next kept solution.
        """
        self._trim()
        picks = []
        distinct = 0
        for _ in range(self.draws):
            pick = min(self.chance.randrange(solutions), distinct)
            picks.append(pick)
            if pick == distinct:
                distinct += 1
        return self._rows[0][picks]

    def _keys_of(self, rows: Packed) -> NDArray[np.uint64]:
        padded = np.zeros((len(rows), -(-rows.shape[1] // 8) * 8), np.uint8)
        padded[:, : rows.shape[1]] = rows
        keys = np.full(len(rows), self._salts[0])
        for word in (*padded.view(np.uint64).T, self._salts[1]):
            keys ^= word
            for multiplier in SCRAMBLERS:
                keys = (keys ^ keys >> 33) * np.uint64(multiplier)
            keys ^= keys >> 33
        return keys

    def _trim(self) -> None:
        keys = np.concatenate(self._keys)
        _, in_key_order = np.unique(keys, return_index=True)
        first = in_key_order[: max(1, self.draws)]
        self._keys = [keys[first]]
        self._rows = [np.concatenate(self._rows)[first]]
        self._held = len(first)
        if len(first) >= self.draws:
            self._largest_key = int(keys[first[-1]])


def _side_by_side(parts: list[Packed], sizes: list[int]) -> Packed:
    """Join the rows of several groups of elements into rows over all of them."""
    bits = [np.unpackbits(rows, axis=1, count=size, bitorder="little") for rows, size in zip(parts, sizes, strict=True)]
    return np.packbits(np.hstack(bits), axis=1, bitorder="little")
