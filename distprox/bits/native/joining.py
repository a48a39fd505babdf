"""The compiled form of `LineJoiner.lines`, which `bits/joining.py` describes."""

# Numba has no type annotations.
# mypy: allow-untyped-decorators

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from distprox.bits.batches import Listed
from distprox.bits.native.compiler import compiled
from distprox.bits.native.ir import I64, Builder

SLACK = 32  # The bytes that are copied at a time. So many must follow the table and the text.
_ARGUMENTS = types.uint8[::1], types.int64[::1], types.uint16[::1], types.int64[::1], types.int64, types.int64


def table_of(pieces: Sequence[bytes], opening: bytes, closing: bytes) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """Return the bytes of all these strings in turn, and where each of them begins and ends."""
    strings = [*pieces, opening, closing]
    bounds = np.cumsum([0, *map(len, strings)], dtype=np.int64)
    return np.frombuffer(b"".join(strings) + bytes(SLACK), np.uint8), bounds


def lines(pool: NDArray[np.uint8], bounds: NDArray[np.int64], lists: Listed, stride: int) -> NDArray[np.uint8]:
    join = compiled(_join, _ARGUMENTS, "pieces")
    items, sizes = np.ascontiguousarray(lists.items, np.uint16), np.ascontiguousarray(lists.sizes, np.int64)
    text = np.empty(join(pool, bounds, items, sizes, stride, 0) + SLACK, np.uint8)
    return text[: join(pool, bounds, items, sizes, stride, text.ctypes.data)]


def _join(pool: Any, bounds: Any, items: Any, sizes: Any, stride: int, text: int) -> int:
    """Write the lines at an address, unless that is 0, and return their length."""
    source, opening = np.int64(pool.ctypes.data), len(bounds) - 3
    length = first = 0
    for size in sizes:
        length = _append(text, length, source + bounds[opening], source + bounds[opening + 1])
        skip = 1
        for i in range(size):
            code = np.uint64(items[np.uint64(first + i)] + stride * i)  # Numba does not test an unsigned index.
            start, stop = bounds[code], bounds[code + np.uint64(1)]
            filled = stop > start
            length = _append(text, length, source + start + (skip & filled), source + stop)
            skip &= not filled
        length = _append(text, length, source + bounds[opening + 1], source + bounds[opening + 2])
        first += size
    return length


@register_jitable
def _append(text: int, length: int, start: int, stop: int) -> int:
    if text:
        _copy(text + length, start)
        for done in range(SLACK, stop - start, SLACK):
            _copy(text + length + done, start + done)
    return length + stop - start


@intrinsic
def _copy(_context: Any, target: Any, source: Any) -> Any:
    def emit(context: Any, builder: Builder, _typed: Any, addresses: Any) -> Any:
        cgutils.raw_memcpy(builder, *(builder.inttoptr(at, cgutils.voidptr_t) for at in addresses), I64(SLACK), 1)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), emit
