"""Tests and sums over a batch of sets, in NumPy. They work on whole words or on lists, and never on single bits."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Listed, Packed, Sets

Flags = NDArray[np.bool_]
Numbers = NDArray[np.int64]

MOST_IN_A_BYTE = 255
BYTES_AT_ONCE = 1 << 16  # This many bytes of rows still fit in the processor's cache once they are unpacked.


def _words(rows: Packed) -> NDArray[np.uint64]:
    """Return the rows as 64-bit words. Entry [w, i] is word w of set i."""
    count, width = rows.shape
    words_each = -(-width // 8)
    padded = np.empty(rows.size + 8, np.uint8)
    padded[: rows.size] = rows.ravel()
    # The last word of each set runs on into the next set, until it is masked.
    words: NDArray[np.uint64] = np.ndarray((words_each, count), "<u8", padded, strides=(8, width)).copy()
    if width % 8:
        words[-1] &= np.uint64((1 << 8 * (width % 8)) - 1)
    return words


def set_sizes(sets: Sets) -> Numbers:
    if isinstance(sets, Listed):
        return sets.sizes
    sizes: Numbers = np.bitwise_count(_words(sets)).sum(axis=0, dtype=np.int64)
    return sizes


def agree_with(sets: Sets, size: int, held: Sequence[int], left_out: Sequence[int]) -> Flags:
    """Return whether each set holds all of some elements, and none of some others."""
    if isinstance(sets, Listed):
        scores = np.zeros(size, np.int64)
        scores[list(held)] = 1
        scores[list(left_out)] = -1
        return np.equal(Weigher(scores).weights(sets), len(held))
    agrees = np.ones(len(sets), np.bool_)
    for elements, wanted in ((held, True), (left_out, False)):
        for element in elements:
            byte, bit = divmod(element, 8)
            is_held = (sets[:, byte] & (1 << bit)) != 0
            agrees &= is_held if wanted else ~is_held
    return agrees


def selected(sets: Sets, wanted: Flags) -> Sets:
    """Return the sets whose flag is true."""
    if isinstance(sets, Listed):
        return Listed(sets.sizes[wanted], sets.items[np.repeat(wanted, sets.sizes)])
    rows: Packed = sets.take(np.flatnonzero(wanted), axis=0)
    return rows


def member_counts(sets: Sets, size: int) -> Numbers:
    """Return, for each of `size` elements, how many of the sets hold it."""
    if isinstance(sets, Listed):
        return np.bincount(sets.items, minlength=size)
    width = sets.shape[1]
    counts = np.zeros(8 * width, np.int64)
    if not width:
        return counts
    layer_rows = max(1, BYTES_AT_ONCE // width // MOST_IN_A_BYTE)
    step = layer_rows * MOST_IN_A_BYTE
    for start in range(0, len(sets), step):
        rows = sets[start : start + step]
        # Each bit becomes a byte. Up to 255 layers of rows are added in words, and so in eight bytes at a time.
        bits = 8 * width * layer_rows * -(-len(rows) // layer_rows)
        flags = np.unpackbits(rows.ravel(), count=bits, bitorder="little")
        sums = flags.view(np.uint64).reshape(-1, width * layer_rows).sum(axis=0)
        counts += sums.view(np.uint8).reshape(layer_rows, -1).sum(axis=0, dtype=np.int64)
    return counts[:size]


class Weigher:
    """Adds up the weights of the members of each set."""

    def __init__(self, element_weights: Numbers) -> None:
        self._element_weights = element_weights
        self._all_weigh_one = bool((element_weights == 1).all())
        self._byte_weights: Numbers | None = None

    def weights(self, sets: Sets) -> Numbers:
        if self._all_weigh_one:
            return set_sizes(sets)
        if isinstance(sets, Listed):
            # A running sum may overflow, but the differences within it are still right.
            running = np.append(0, self._element_weights[sets.items].cumsum())
            sums: Numbers = np.diff(running[sets.sizes.cumsum()], prepend=0)
            return sums
        totals = np.zeros(len(sets), np.int64)
        for table, column in zip(self._tables(), sets.T, strict=True):
            totals += table.take(column)
        return totals

    def _tables(self) -> Numbers:
        """Return, for each byte of a row, the weight of each value that it can have."""
        if self._byte_weights is None:
            padded = np.pad(self._element_weights, (0, -len(self._element_weights) % 8))
            bits_of_values = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little")
            self._byte_weights = padded.reshape(-1, 8) @ bits_of_values
        return self._byte_weights
