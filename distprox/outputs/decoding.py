"""From rows, as the search packs them, to the user's elements."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from distprox.bits import members
from distprox.bits.batches import Listed, Packed, Sets, as_lists, as_rows, chunks, sizes_of
from distprox.errors import InputError
from distprox.runs.plan import Plan
from distprox.runs.question import Question

MEMBERS_AT_ONCE = 1 << 15  # few enough to stay in the cache
FLAGS_AT_ONCE = 1 << 22  # in an array for the user, unless it is one row
# Rows of so few elements are put in order through a table for each byte, if there are enough rows to repay those.
MOST_TABLED, ENOUGH_ROWS = 128, 256


@dataclass(frozen=True)
class Decoder:
    """It holds no more than it needs, so that it can travel to the workers."""

    elements: Sequence[Any]
    forced: Sequence[int]  # in every solution
    searched: Sequence[int]  # the element of each bit
    complement: bool

    @classmethod
    def of(cls, question: Question, plan: Plan) -> Self:
        return cls(question.subject.elements, plan.forced, plan.searched, question.complement)

    @property
    def row_bytes(self) -> int:
        return -(-len(self.searched) // 8)

    def membership(self, sets: Sets) -> NDArray[np.bool_]:
        """Whether each element is in each solution."""
        return ~self.shown(sets) if self.complement else self.shown(sets)

    def shown(self, sets: Sets) -> NDArray[np.bool_]:
        """The same, or its complement if that was asked for. All that follows is of what is shown."""
        if self._tabled(sets):
            return np.unpackbits(self.arranged(sets), axis=1, count=len(self.elements), bitorder="little").view(
                np.bool_
            )
        extended = np.ones((len(sets), self.row_bytes + 1), np.uint8)
        extended[:, :-1] = as_rows(sets, len(self.searched))
        bits = np.unpackbits((~extended if self.complement else extended).ravel(), bitorder="little")
        return bits.reshape(len(sets), 8 * extended.shape[1]).take(self._columns, axis=1).view(np.bool_)

    def arranged(self, sets: Sets) -> Packed:
        """As rows in which bit i stands for element i."""
        if not self._tabled(sets):
            return np.packbits(self.shown(sets), axis=1, bitorder="little")
        rows, (blank, tables) = as_rows(sets, len(self.searched)), self._tables
        words = np.tile(blank, (len(rows), 1))
        for table, column in zip(tables, rows.T, strict=True):
            words ^= table.take(column, axis=0)
        return words.view(np.uint8)[:, : -(-len(self.elements) // 8)]

    def lists(self, sets: Sets) -> Listed:
        """As the numbers of the elements, in order."""
        varying, starts = self._varying(sets), np.arange(len(sets)) << 16
        keys = np.concatenate((varying.owners() << 16 | varying.items, np.add.outer(starts, self._constant).ravel()))
        keys.sort()
        return Listed(varying.sizes + len(self._constant), keys.astype(np.uint16))

    def sets(self, sets: Sets) -> Iterator[frozenset[Any]]:
        return chain.from_iterable(map(self._frozen, chunks(sets, self.at_once(sets))))

    def mean_size(self, sets: Sets) -> int:
        """Judged by the first few."""
        held = int(sizes_of(sets[:16]).mean()) if len(sets) else 0
        return len(self._constant) + (len(self.searched) - held if self.complement else held)

    def at_once(self, sets: Sets) -> int:
        """How many of these to turn into lists or sets at a time."""
        as_bytes = self.complement or not isinstance(sets, Listed)
        return max(1, MEMBERS_AT_ONCE // (1 + self.mean_size(sets) + as_bytes * self.row_bytes // 16))

    def array_rows(self, size: int | None) -> int:
        """The most rows of an array for a user who asks for that size."""
        if size is not None and size < 1:
            raise InputError("a batch holds one solution at least")
        return size or max(1, FLAGS_AT_ONCE // max(1, len(self.elements)))

    def example(self, row: bytes) -> frozenset[Any]:
        """Of one row, which may lack its trailing zeros."""
        held = {*self.forced, *(self.searched[bit] for bit in members(int.from_bytes(row, "little")))}
        return frozenset(element for e, element in enumerate(self.elements) if (e in held) != self.complement)

    def frequencies(self, count: int, holding: Mapping[int, int]) -> list[int]:
        """For each element, given the number of solutions that hold each searched one."""
        numbers = dict.fromkeys(self.forced, count) | {e: holding.get(i, 0) for i, e in enumerate(self.searched)}
        held = (numbers.get(e, 0) if count else 0 for e in range(len(self.elements)))
        return [count - number if self.complement else number for number in held]

    def _frozen(self, sets: Sets) -> Iterator[frozenset[Any]]:
        varying, common = self._varying(sets), self._common
        labels = iter(self._labels[varying.items].tolist())
        return map(common.union if common else frozenset, map(islice, repeat(labels), varying.sizes.tolist()))

    def _varying(self, sets: Sets) -> Listed:
        """The searched elements that are shown."""
        size = len(self.searched)
        if self.complement:
            sets = as_rows(sets, size) ^ np.packbits(np.ones(size, np.uint8), bitorder="little")
        bits = as_lists(sets)
        return Listed(bits.sizes, self._searched[bits.items])

    def _tabled(self, sets: Sets) -> bool:
        return len(self.elements) <= MOST_TABLED and len(sets) >= ENOUGH_ROWS

    @functools.cached_property
    def _searched(self) -> NDArray[np.uint16]:
        return np.array(self.searched, np.uint16)

    @functools.cached_property
    def _labels(self) -> NDArray[np.object_]:
        return np.fromiter(self.elements, object, len(self.elements))

    @functools.cached_property
    def _columns(self) -> NDArray[np.intp]:
        """Each element's bit in a row that is followed by a byte with the value 1."""
        extra = 8 * self.row_bytes
        columns = np.full(len(self.elements), extra + 1)
        columns[list(self.forced)], columns[self._searched] = extra, np.arange(len(self.searched))
        return columns

    @functools.cached_property
    def _constant(self) -> NDArray[np.intp]:
        """The elements that are shown of every solution, and are not searched."""
        return np.flatnonzero(self._columns == 8 * self.row_bytes + self.complement)

    @functools.cached_property
    def _common(self) -> frozenset[Any]:
        return frozenset(self._labels[self._constant].tolist())

    @functools.cached_property
    def _tables(self) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
        """The arranged words of a row of zeros; and for each byte of a row and each value, those that it flips."""
        flags = np.zeros((self.row_bytes * 256 + 1, 64 * -(-len(self.elements) // 64)), np.bool_)
        for bit, element in enumerate(self.searched):
            flags[256 * (bit // 8) : 256 * (bit // 8 + 1), element] = np.arange(256) >> bit % 8 & 1
        flags[-1, self._constant], flags[-1, self._searched] = True, self.complement
        words = np.packbits(flags, axis=1, bitorder="little").view(np.uint64)
        return words[-1], words[:-1].reshape(self.row_bytes, 256, words.shape[1])
