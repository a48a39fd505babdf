"""Joins lines of text from a table of byte strings, such as the labels of the elements.

It starts out with NumPy. Once a process has joined many strings it changes to compiled code, which releases the GIL.
"""

import functools
import sys
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Listed
from distprox.bits.compiling import try_native

# How many strings a process joins before it changes to compiled code.
BEFORE_LOADING = 1 << 20  # Numba has been imported already.
BEFORE_NUMBA = 1 << 25  # Numba has yet to be imported.

_joined = 0


class LineJoiner:
    """Makes a line from each list of numbers: the opening, the pieces with those numbers, and the closing.

    A piece is empty, or begins with a separator of one byte, which the first piece of a line loses. The closing ends in
    a line feed, and no piece holds one.
    """

    def __init__(self, pieces: Sequence[bytes], opening: bytes, closing: bytes) -> None:
        self.pieces = pieces
        self.opening = opening
        self.closing = closing
        self._table: tuple[NDArray[np.uint8], NDArray[np.int64]] | None = None  # The same, for compiled code.

    def lines(self, lists: Listed, stride: int = 0) -> NDArray[np.uint8]:
        """Return the text. Item i of a list stands for the piece whose number is the item plus i times the stride."""
        global _joined
        _joined += len(lists.items)
        if _joined > (BEFORE_LOADING if "numba" in sys.modules else BEFORE_NUMBA):
            text = try_native(lambda: self._compiled(lists, stride))
            if text is not None:
                return text
        return np.frombuffer(self._interpreted(lists, stride), np.uint8)

    def _compiled(self, lists: Listed, stride: int) -> NDArray[np.uint8]:
        from distprox.bits.native import joining as native

        self._table = self._table or native.table_of(self.pieces, self.opening, self.closing)
        return native.lines(*self._table, lists, stride)

    def _interpreted(self, lists: Listed, stride: int) -> bytes:
        owners = lists.owners()
        places = np.arange(len(lists.items))
        firsts = lists.sizes.cumsum() - lists.sizes
        codes = np.full(len(places) + len(lists), len(self.pieces))  # The codes that keep this value end a line.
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
