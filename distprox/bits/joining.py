"""Lines that are joined from a table of byte strings. Once there are many, that runs compiled and without the GIL."""

import functools
import sys
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Listed

# The pieces that a process joins before it compiles that: if Numba is there already, and if not.
BEFORE_LOADING, BEFORE_NUMBA = 1 << 20, 1 << 25
SLACK = 32  # bytes after the table and after the text, as compiled code copies so many at a time

_joined = 0


class LineJoiner:
    """A piece is empty, or begins with a separator of one byte, which the first of a line loses."""

    def __init__(self, pieces: Sequence[bytes], opening: bytes, closing: bytes) -> None:
        """`closing` ends in a line feed, and no piece holds one."""
        self.pieces, self.opening, self.closing = pieces, opening, closing

    def lines(self, lists: Listed, stride: int = 0) -> NDArray[np.uint8]:
        """Item i of a list stands for the piece with its number, plus i times the stride."""
        global _joined
        _joined += len(lists.items)
        if _joined > (BEFORE_LOADING if "numba" in sys.modules else BEFORE_NUMBA):
            from distprox.bits.native import joining as pieces

            if pieces.usable():
                return pieces.lines(*self._pool, lists, stride)
        return np.frombuffer(self._interpreted(lists, stride), np.uint8)

    def _interpreted(self, lists: Listed, stride: int) -> bytes:
        owners, places = lists.owners(), np.arange(len(lists.items))
        firsts = lists.sizes.cumsum() - lists.sizes
        codes = np.full(len(places) + len(lists), len(self.pieces))  # those that stay so end a line
        codes[places + owners] = lists.items + stride * (places - firsts[owners])
        start = b"\n" + self.opening
        text = (start + b"".join(self._objects[codes].tolist())).replace(start + self._separator, start)
        return text[1 : len(text) - len(self.opening)]

    @functools.cached_property
    def _separator(self) -> bytes:
        return next(filter(None, self.pieces), b"")[:1]

    @functools.cached_property
    def _objects(self) -> NDArray[np.object_]:
        return np.array([*self.pieces, self.closing + self.opening], object)

    @functools.cached_property
    def _pool(self) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
        """All the pieces, then the opening and the closing; and where each of them begins and ends."""
        pieces = [*self.pieces, self.opening, self.closing]
        bounds = np.cumsum([0, *map(len, pieces)], dtype=np.int64)
        return np.frombuffer(b"".join(pieces) + bytes(SLACK), np.uint8), bounds
