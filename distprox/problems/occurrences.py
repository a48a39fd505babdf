"""Finds the *occurrences* of patterns: the vertex sets that induce one.

The pattern's vertices are placed in turn, depth first, and many placings go deeper at once so that NumPy does the work.
A placing carries the *choices* for each later vertex, as words of bits, and ends as soon as one has none.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from distprox.errors import InputError
from distprox.problems.family import MOST_SETS, Family, Numbers, Words, bit_matrix
from distprox.problems.patterns import Pattern

WORDS_AT_ONCE = 1 << 16  # The most words of choices at a time, so that they stay in the processor's cache.


def occurrences(
    order: int, edges: Numbers, patterns: Sequence[Pattern], on_step: Callable[[], None] = lambda: None
) -> Family:
    """Return the occurrences of some patterns in a graph. No pattern may hold another.

    `on_step` is called many times a second. It may raise an error to end the search.
    """
    tails, heads = np.concatenate((edges, edges[:, ::-1])).T
    adjacent = bit_matrix(tails, heads, order, order)
    blocks = []
    count = 0
    for pattern in patterns:
        for block in Matcher(adjacent, pattern, on_step).blocks():
            blocks.append(block)
            count += len(block)
            if count > MOST_SETS:
                raise InputError(
                    f"The graph has more than {MOST_SETS:,} occurrences of what is forbidden, which is the limit."
                )
    return Family.of_blocks(blocks)


class Matcher:
    def __init__(self, adjacent: Words, pattern: Pattern, on_step: Callable[[], None]) -> None:
        self.adjacent = adjacent
        self.pattern = pattern
        self.on_step = on_step
        # Pairs (i, j) in which j must get the greater vertex, so that of symmetric placings only one is found.
        moves = ([(i, j) for i, j in enumerate(image) if i != j] for image in pattern.symmetries())
        self.increasing = {moved[0] for moved in moves if moved}

    def blocks(self) -> Iterator[NDArray[np.uint16]]:
        """Yield arrays with a row for each occurrence."""
        order = len(self.adjacent)
        if order >= self.pattern.order:
            anywhere = bit_matrix(np.zeros(order, np.int64), np.arange(order), 1, order)
            yield from self._extend(np.zeros((1, 0), np.uint16), [anywhere] * self.pattern.order)

    def _extend(self, placed: NDArray[np.uint16], choices: list[Words]) -> Iterator[NDArray[np.uint16]]:
        """Place the next vertex in every way. Both arguments have a row for each placing."""
        parents, vertices = _members(choices[0])
        placed = np.column_stack((placed[parents], vertices.astype(np.uint16)))
        if len(choices) == 1:
            yield placed
            return
        step = 1 + WORDS_AT_ONCE // self.adjacent.shape[1]
        for start in range(0, len(placed), step):
            self.on_step()
            some = slice(start, start + step)
            later = [words.take(parents[some], axis=0) for words in choices[1:]]
            self._narrow(later, placed.shape[1] - 1, vertices[some])
            alive = np.logical_and.reduce([words.any(axis=1) for words in later]).nonzero()[0]
            if len(alive):
                yield from self._extend(placed[some][alive], [words.take(alive, axis=0) for words in later])

    def _narrow(self, later: list[Words], i: int, vertices: Numbers) -> None:
        """Leave the choices that fit, now that i is placed on these vertices."""
        neighbours = self.adjacent.take(vertices, axis=0)
        own_word = np.arange(len(vertices)), vertices >> 6
        own_bit = np.uint64(1) << (vertices & 63).astype(np.uint64)
        for j, words in enumerate(later, i + 1):
            words &= neighbours if self.pattern.joins(i, j) else ~neighbours
            if (i, j) in self.increasing:
                words[np.arange(words.shape[1]) < own_word[1][:, None]] = 0
                words[own_word] &= -own_bit
            words[own_word] &= ~own_bit


def _members(words: Words) -> tuple[Numbers, Numbers]:
    """Return the row and the column of each bit that is set."""
    filled = np.flatnonzero(words != 0)
    bits = np.flatnonzero(np.unpackbits(words.ravel()[filled].view(np.uint8), bitorder="little").view(np.bool_))
    rows, columns = np.divmod(filled, words.shape[1])
    return rows[bits >> 6], 64 * columns[bits >> 6] + (bits & 63)
