"""Translates solutions from the form in which a search finds them to the user's elements.

A search does not see every element. Some are in every solution (`forced`), some are in none, and the rest
(`searched`) are renumbered: bit i of a row stands for the element `searched[i]`. A batch of solutions is either such
rows of bits, or lists of bit numbers. A `Decoder` undoes all of this.

What the user is *shown* of a solution is its elements or, with `complement`, the elements that it leaves out.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Listed, Packed, Sets, as_lists, as_rows, chunks, sizes_of
from distprox.errors import InputError

MEMBERS_AT_ONCE = 1 << 15  # This many still fit in the processor's cache.
FLAGS_AT_ONCE = 1 << 22  # An array for the user has at most this many entries, unless it is a single row.
# The bits of narrow rows are reordered through a lookup table for each byte, if there are enough rows to repay it.
MOST_TABLED_ELEMENTS = 128
MANY_ROWS = 256


@dataclass(frozen=True)
class Decoder:
    """It holds no more than it needs, because it travels to the workers."""

    elements: Sequence[Any]
    forced: Sequence[int]
    searched: Sequence[int]
    complement: bool
    pairs: bool = False  # Whether the elements are edges.

    @property
    def row_bytes(self) -> int:
        return -(-len(self.searched) // 8)

    @functools.cached_property
    def bit_of(self) -> dict[int, int]:
        """The bit of each searched element."""
        return {element: bit for bit, element in enumerate(self.searched)}

    @functools.cached_property
    def forced_set(self) -> frozenset[int]:
        return frozenset(self.forced)

    def membership(self, sets: Sets) -> NDArray[np.bool_]:
        """Return whether each element is in each solution, with a row for each solution."""
        return ~self.shown(sets) if self.complement else self.shown(sets)

    def shown(self, sets: Sets) -> NDArray[np.bool_]:
        """Return whether each element is shown of each solution, with a row for each solution."""
        if self._repays_tables(sets):
            flags = np.unpackbits(self.in_element_order(sets), axis=1, count=len(self.elements), bitorder="little")
            return flags.view(np.bool_)
        extended = np.ones((len(sets), self.row_bytes + 1), np.uint8)  # `_columns` explains the extra byte.
        extended[:, :-1] = as_rows(sets, len(self.searched))
        if self.complement:
            extended = ~extended
        flags = np.unpackbits(extended.ravel(), bitorder="little").reshape(len(sets), 8 * extended.shape[1])
        return flags.take(self._columns, axis=1).view(np.bool_)

    def in_element_order(self, sets: Sets) -> Packed:
        """Return rows in which bit i says whether element i is shown."""
        if not self._repays_tables(sets):
            return np.packbits(self.shown(sets), axis=1, bitorder="little")
        rows = as_rows(sets, len(self.searched))
        empty_row, tables = self._byte_tables
        words = np.tile(empty_row, (len(rows), 1))
        for table, column in zip(tables, rows.T, strict=True):
            words ^= table.take(column, axis=0)
        return words.view(np.uint8)[:, : -(-len(self.elements) // 8)]

    def lists(self, sets: Sets) -> Listed:
        """Return the numbers of the shown elements, in ascending order within each solution."""
        varying = self._shown_searched(sets)
        # Each key has the number of its solution above the 16 bits of its element, so one sort orders them all.
        varying_keys = varying.owners() << 16 | varying.items
        constant_keys = np.add.outer(np.arange(len(sets)) << 16, self._always_shown).ravel()
        keys = np.concatenate((varying_keys, constant_keys))
        keys.sort()
        return Listed(varying.sizes + len(self._always_shown), keys.astype(np.uint16))

    def sets(self, sets: Sets) -> Iterator[frozenset[Any]]:
        """Return the shown elements of each solution, as a frozenset of labels."""
        return chain.from_iterable(map(self._frozensets, chunks(sets, self.chunk_size(sets))))

    def example(self, row: bytes) -> frozenset[Any]:
        """Return the shown elements of a single row, which may lack its trailing zeros and may have any length."""
        bits = np.unpackbits(np.frombuffer(row, np.uint8), bitorder="little").nonzero()[0]
        held = {*self.forced, *(self.searched[bit] for bit in bits.tolist())}
        return frozenset(element for at, element in enumerate(self.elements) if (at in held) != self.complement)

    def frequencies(self, count: int, holding: Mapping[int, int]) -> list[int]:
        """Return how often each element is shown, given how many of the `count` solutions hold each bit."""
        numbers = [0] * len(self.elements)
        if count:
            for element in self.forced:
                numbers[element] = count
            for bit, element in enumerate(self.searched):
                numbers[element] = holding.get(bit, 0)
        return [count - number for number in numbers] if self.complement else numbers

    def mean_size(self, sets: Sets) -> int:
        """Guess how many elements are shown of a solution, from the first few."""
        held = int(sizes_of(sets[:16]).mean()) if len(sets) else 0
        return len(self._always_shown) + (len(self.searched) - held if self.complement else held)

    def chunk_size(self, sets: Sets) -> int:
        """Return how many of these solutions to turn into lists or sets at a time."""
        work_each = 1 + self.mean_size(sets)
        if self.complement or not isinstance(sets, Listed):
            work_each += self.row_bytes // 16  # The whole row is scanned.
        return max(1, MEMBERS_AT_ONCE // work_each)

    def array_rows(self, size: int | None) -> int:
        """Return the most rows of an array for a user who asks for batches of this size."""
        if size is not None and size < 1:
            raise InputError("A batch must hold one solution at least.")
        return size or max(1, FLAGS_AT_ONCE // max(1, len(self.elements)))

    def _frozensets(self, sets: Sets) -> Iterator[frozenset[Any]]:
        varying = self._shown_searched(sets)
        labels = iter(self._labels[varying.items].tolist())
        # Each slice takes the next few labels. The whole loop runs in C, which is what makes it fast.
        slices = map(islice, repeat(labels), varying.sizes.tolist())
        constant = self._always_shown_labels
        return map(constant.union if constant else frozenset, slices)

    def _shown_searched(self, sets: Sets) -> Listed:
        """Return the numbers of the searched elements that are shown of each solution."""
        size = len(self.searched)
        if self.complement:
            sets = as_rows(sets, size) ^ np.packbits(np.ones(size, np.uint8), bitorder="little")
        bits = as_lists(sets)
        return Listed(bits.sizes, self._searched_array[bits.items])

    def _repays_tables(self, sets: Sets) -> bool:
        return len(self.elements) <= MOST_TABLED_ELEMENTS and len(sets) >= MANY_ROWS

    @functools.cached_property
    def _searched_array(self) -> NDArray[np.uint16]:
        return np.array(self.searched, np.uint16)

    @functools.cached_property
    def _labels(self) -> NDArray[np.object_]:
        return np.fromiter(self.elements, object, len(self.elements))

    @functools.cached_property
    def _columns(self) -> NDArray[np.intp]:
        """Each element's bit in a row that is followed by one more byte, of value 1.

        That byte's first bit is set, and stands for the forced elements. Its second is clear, and stands for those
        that are in no solution.
        """
        set_bit = 8 * self.row_bytes
        columns = np.full(len(self.elements), set_bit + 1)
        columns[list(self.forced)] = set_bit
        columns[list(self.searched)] = np.arange(len(self.searched))
        return columns

    @functools.cached_property
    def _always_shown(self) -> NDArray[np.intp]:
        """The elements that are not searched, and are shown of every solution."""
        set_bit = 8 * self.row_bytes
        return np.flatnonzero(self._columns == (set_bit + 1 if self.complement else set_bit))

    @functools.cached_property
    def _always_shown_labels(self) -> frozenset[Any]:
        return frozenset(self._labels[self._always_shown].tolist())

    @functools.cached_property
    def _byte_tables(self) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
        """What is shown of a row of zeros, and the bits that each value of each byte of a row flips in that."""
        width = 64 * -(-len(self.elements) // 64)
        flipped = np.zeros((self.row_bytes, 256, width), np.bool_)
        for bit, element in enumerate(self.searched):
            byte, place = divmod(bit, 8)
            flipped[byte, :, element] = np.arange(256) >> place & 1
        empty_row = np.zeros(width, np.bool_)
        empty_row[self._always_shown] = True
        empty_row[self._searched_array] = self.complement
        return _as_words(empty_row), _as_words(flipped)


def _as_words(flags: NDArray[np.bool_]) -> NDArray[np.uint64]:
    return np.packbits(flags, axis=-1, bitorder="little").view(np.uint64)
