"""Batches of sets, on their way from a kernel to the user.

A batch is `Packed`, with a row of bits for each set, or `Listed`, with a list of members for each. Lists are for small
sets of a large universe, such as the cliques of a sparse graph, whose rows would be nearly all zeros.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Packed = NDArray[np.uint8]  # One set in each row, with the least significant bit first.

BYTES_AT_ONCE = 1 << 20  # The most bytes of rows that are made from lists at a time.


@dataclass(frozen=True)
class Listed:
    sizes: NDArray[np.int64]
    items: NDArray[np.uint16]  # The members of each set in turn, in any order.

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, part: slice) -> "Listed":
        start, stop, _ = part.indices(len(self))
        sizes = self.sizes[start:stop]
        first = self.sizes[:start].sum()
        return Listed(sizes, self.items[first : first + sizes.sum()])

    def owners(self) -> NDArray[np.int64]:
        """Return, for each item, the number of the set that it belongs to."""
        return np.repeat(np.arange(len(self)), self.sizes)


Sets = Packed | Listed


def sizes_of(sets: Sets) -> NDArray[np.int64]:
    if isinstance(sets, Listed):
        return sets.sizes
    sizes: NDArray[np.int64] = np.bitwise_count(sets).sum(axis=1, dtype=np.int64)
    return sizes


def as_lists(sets: Sets) -> Listed:
    if isinstance(sets, Listed):
        return sets
    flat = sets.ravel()  # Only the bytes that are not zero are unpacked into bits.
    filled = np.flatnonzero(flat != 0)
    bits = np.flatnonzero(np.unpackbits(flat[filled], bitorder="little").view(np.bool_))
    firsts = (8 * (filled % max(1, sets.shape[1]))).astype(np.uint16)
    return Listed(sizes_of(sets), firsts[bits >> 3] + (bits.astype(np.uint16) & 7))


def as_rows(sets: Sets, size: int) -> Packed:
    """Return the sets as rows of bits, over `size` elements."""
    if not isinstance(sets, Listed):
        return sets
    rows = np.zeros((len(sets), -(-size // 8)), np.uint8)
    np.bitwise_or.at(rows, (sets.owners(), sets.items >> 3), (1 << (sets.items & 7)).astype(np.uint8))
    return rows


def chunks(sets: Sets, most: int) -> Iterator[Sets]:
    """Cut a batch into batches of at most `most` sets, but of at least one."""
    step = max(1, most)
    return (sets[start : start + step] for start in range(0, len(sets), step))


def in_rows(sets: Sets, size: int) -> Iterator[Packed]:
    """Yield the sets as rows of bits, a bounded number at a time."""
    most = BYTES_AT_ONCE // (1 + size // 8) if isinstance(sets, Listed) else len(sets)
    return (as_rows(chunk, size) for chunk in chunks(sets, most))


def flags_of(bits: int, size: int) -> NDArray[np.bool_]:
    """Return whether a set holds each of `size` elements."""
    row = np.frombuffer(bits.to_bytes(-(-size // 8), "little"), np.uint8)
    return np.unpackbits(row, count=size, bitorder="little").view(np.bool_)


def bits_of(flags: NDArray[np.bool_]) -> int:
    """Undo `flags_of`."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def each_set(sets: Sets, size: int) -> list[int]:
    """Return each set of a batch as an integer."""
    return [int.from_bytes(row.tobytes(), "little") for row in as_rows(sets, size)]
