"""A family of sets of numbered elements, held in NumPy arrays so that millions of sets can be prepared for a search.

Preparing means removing repeats and supersets, which change no solution, and splitting the rest into independent
groups.
"""

import functools
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Bits

Numbers = NDArray[np.int64]
Words = NDArray[np.uint64]

# The limits on a family as it is given, and on the occurrences of patterns. A member takes about 40 bytes while tables
# are made.
MOST_SETS, MOST_MEMBERS = 2_000_000, 50_000_000
# The test for supersets takes rare elements together, to repay a call of NumPy, and stays in the processor's cache.
SETS_AT_ONCE, WORDS_AT_ONCE = 1 << 11, 1 << 15


class Family:
    """Non-empty sets, smallest first. Set s is `members[starts[s] : starts[s + 1]]`."""

    def __init__(self, sizes: Numbers, members: NDArray[Any]) -> None:
        self.sizes, self.members = sizes, members.astype(np.uint16, copy=False)
        self.starts = np.concatenate(([0], sizes.cumsum()))

    @classmethod
    def of(cls, sets: Sequence[Sequence[int]]) -> Self:
        """Make a family of sets that come smallest first."""
        return cls(np.fromiter(map(len, sets), np.int64), np.fromiter(chain.from_iterable(sets), np.uint16))

    @classmethod
    def of_blocks(cls, blocks: Iterable[NDArray[Any]]) -> Self:
        """Make a family of blocks. A block is an array with a row for each of some sets of one size."""
        ordered = sorted(blocks, key=lambda block: block.shape[1])
        sizes = np.repeat([block.shape[1] for block in ordered], [len(block) for block in ordered])
        return cls(sizes.astype(np.int64), np.concatenate([np.zeros(0, np.uint16), *map(np.ravel, ordered)]))

    @classmethod
    def distinct(cls, sizes: Numbers, members: NDArray[Any]) -> Self:
        """Make a family of sets in any order, which may repeat, as may the members of each."""
        entries = np.sort(cls(sizes, members).owners << 16 | members)
        entries = entries[np.diff(entries, prepend=-1) != 0]
        sizes = np.bincount(entries >> 16)
        ordered = cls(sizes, entries & 0xFFFF).take(sizes.argsort(kind="stable"))
        return cls.of_blocks(map(_distinct_rows, ordered.blocks()))

    def __len__(self) -> int:
        return len(self.sizes)

    def __iter__(self) -> Iterator[list[int]]:
        return (row for block in self.blocks() for row in block.tolist())

    def blocks(self) -> Iterator[NDArray[np.uint16]]:
        for first, stop in _runs(self.sizes):
            yield self.members[self.starts[first] : self.starts[stop]].reshape(stop - first, -1)

    @property
    def owners(self) -> Numbers:
        """For each entry of `members`: the number of its set."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def take(self, sets: Numbers) -> Self:
        sizes = self.sizes[sets]
        shifts = np.repeat(self.starts[sets] - (sizes.cumsum() - sizes), sizes)
        return type(self)(sizes, self.members[shifts + np.arange(len(shifts))])

    def degrees(self, order: int) -> Numbers:
        return np.bincount(self.members, minlength=order)

    def through(self, order: int) -> tuple[Numbers, Numbers]:
        """Return the sets through each element in turn, smallest first, and where those of each element start."""
        return self.owners[self.members.argsort(kind="stable")], np.concatenate(([0], self.degrees(order).cumsum()))

    def components(self, order: int) -> list[list[int]]:
        """Return the elements of each group of sets that are linked by shared elements."""
        if not len(self):
            return []
        leader = np.arange(order)
        while True:
            leaders = leader[self.members]
            least = np.repeat(np.minimum.reduceat(leaders, self.starts[:-1]), self.sizes)
            if np.array_equal(leaders, least):
                break
            np.minimum.at(leader, leaders, least)
            while not np.array_equal(leader, leader[leader]):
                leader = leader[leader]
        used = self.degrees(order).nonzero()[0]
        used = used[leader[used].argsort(kind="stable")]
        return [used[first:stop].tolist() for first, stop in _runs(leader[used])]

    def divided(self, home: Numbers, place: Numbers, groups: int) -> Sequence["Family"]:
        """Return the sets of each group of elements. No set may lie in two groups.

        `home` has each element's group, or -1, and `place` has its number within that group.
        """
        homes = home[self.members[self.starts[:-1]]]
        sets = homes.argsort(kind="stable")
        ordered, bounds = self.take(sets), np.searchsorted(homes[sets], np.arange(groups + 1))
        return [
            Family(ordered.sizes[first:stop], place[ordered.members[ordered.starts[first] : ordered.starts[stop]]])
            for first, stop in pairwise(bounds)
        ]

    def without_supersets(self, order: int) -> Self:
        """Drop each set that holds another. The sets must be distinct.

        Each set is sought only in the larger ones that hold its rarest element.
        """
        smaller = int(np.searchsorted(self.sizes, self.sizes.max(initial=0)))
        if not smaller:
            return self
        through, firsts = self.through(order)
        rarity = np.diff(firsts) * order + np.arange(order)
        rarest = np.minimum.reduceat(rarity[self.members], self.starts[:-1])[:smaller] % order
        sought, minimal = rarest.argsort(kind="stable"), np.ones(len(self), np.bool_)
        for first, stop in _runs(firsts[rarest[sought]] // SETS_AT_ONCE):
            low, high = rarest[sought[[first, stop - 1]]]
            inner, outer = np.sort(sought[first:stop]), np.sort(through[firsts[low] : firsts[high + 1]])
            inner, outer = inner[minimal[inner]], outer[minimal[outer] & (self.sizes[outer] > self.sizes[inner[0]])]
            if len(inner) and len(outer):
                minimal[outer[self.take(outer)._holding_any(self.take(inner), order)]] = False
        return self.take(minimal.nonzero()[0])

    def _holding_any(self, inner: "Family", order: int) -> NDArray[np.bool_]:
        """Return, for each set, whether it holds a smaller set of `inner`. One word tests 64 sets at once."""
        used, row_of = np.unique(inner.members), np.zeros(order, np.int32)
        row_of[used] = np.arange(1, len(used) + 1)
        columns = bit_matrix(row_of[self.members], self.owners, len(used) + 1, len(self))
        holding = np.zeros(len(self), np.bool_)
        for block in inner.blocks():
            larger = int(np.searchsorted(self.sizes, block.shape[1], "right"))
            words = columns[:, larger // 64 :]
            found, step = np.zeros(words.shape[1], np.uint64), 1 + WORDS_AT_ONCE // (1 + words.shape[1])
            for at in range(0, len(block), step):
                rows = (words[elements] for elements in row_of[block[at : at + step].T])
                found |= np.bitwise_or.reduce(functools.reduce(np.ndarray.__iand__, rows))
            flags = np.unpackbits(found.view(np.uint8), bitorder="little").view(np.bool_)
            holding[larger:] |= flags[larger % 64 :][: len(self) - larger]
        return holding

    def rows(self, order: int) -> list[Bits]:
        words = bit_matrix(self.owners, self.members, len(self), order)
        return [int.from_bytes(row, "little") for row in words.view(f"V{words.strides[0]}").ravel().tolist()]


def _runs(values: Numbers) -> Iterator[tuple[int, int]]:
    """Yield where each run of equal values starts and stops."""
    changes = (values[1:] != values[:-1]).nonzero()[0] + 1
    return pairwise([0, *changes.tolist(), len(values)] if len(values) else [])


def _distinct_rows(block: NDArray[np.uint16]) -> NDArray[np.uint16]:
    """Drop repeated rows and sort the others. As big-endian bytes, rows sort as their members do."""
    keys = block.astype(">u2").view(f"V{2 * block.shape[1]}")
    return np.unique(keys.ravel()).view(">u2").reshape(-1, block.shape[1]).astype(np.uint16)


def bit_matrix(rows: NDArray[Any], columns: NDArray[Any], height: int, width: int) -> Words:
    """Return a matrix of bits in which the given places, which must all differ, are set."""
    words = np.zeros((height, -(-width // 64)), np.uint64)
    bits = np.uint64(1) << (columns & 63).astype(np.uint64)
    np.add.at(words.ravel(), rows.astype(np.int64) * words.shape[1] + (columns >> 6), bits)
    return words
