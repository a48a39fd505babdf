"""Copies a kernel's state into memory that compiled code can read, and stands in for the kernel from then on.

That memory is a *block* of 64-bit words, with one slot for each attribute. An integer is stored in its slot, and
anything else by its address. Arrays are not copied, so Python and compiled code see the same data.
"""

import functools
from array import array
from typing import Any

import numpy as np
from numba import types

from distprox.bits.kernel import MOST_FIXED_WORDS, Kernel, Rows, SetTable
from distprox.bits.native.compiler import entry_point
from distprox.bits.native.objects import Field, IntsType, KernelType, ScratchType, TableType
from distprox.bits.native.operations import ANY_WIDTH, SetType
from distprox.bits.native.sparse import index_of
from distprox.bits.sets import Bits


@functools.cache
def _made(kind: Any, *arguments: int) -> Any:
    """Return a Numba type. It is cached here, since Numba takes long to find that it has a type already."""
    return kind(*arguments)


class CompiledKernel:
    """It has the attributes of the kernel that it was made from, and a compiled `run`."""

    def __init__(self, kernel: Kernel, words: int, mutable: bool = False) -> None:
        """In a `mutable` kernel nothing is final, and tables may be written to."""
        hints = kernel.fields()
        mutable = mutable or kernel.rewrites_tables
        # The block is padded, so that the hot counters of two threads never share a cache line.
        block = np.zeros(len(hints) + 32, np.int64)[16:]
        block[0] = words
        vars(self).update(_block=block, _words=words, _mutable=mutable, _fields={}, _held={})
        for slot, (name, (hint, final)) in enumerate(hints.items(), 1):
            kind = self._place(name, slot, Rows if mutable and hint is SetTable else hint, getattr(kernel, name))
            self._fields[name] = Field(kind, slot, final and not mutable)
        vars(self)["_type"] = KernelType(type(kernel), self._width, self._fields, mutable)

    @property
    def _width(self) -> int:
        return int(self._words) if self._words <= MOST_FIXED_WORDS else ANY_WIDTH

    def _place(self, name: str, slot: int, hint: Any, value: Any) -> Any:
        """Store a value, or its address, in the block. Return its Numba type."""
        if hint is int:
            self._block[slot] = value
            return types.int64
        if isinstance(value, Kernel):
            value = CompiledKernel(value, value.own_words or self._words, self._mutable)
            kind, address = value._type, value._block.ctypes.data
        elif isinstance(value, array):
            kind, address = _made(IntsType), value.buffer_info()[0]
        else:
            kind = _made({Bits: SetType, SetTable: TableType}.get(hint, ScratchType), self._width)
            if isinstance(value, SetTable):
                value = value.rows(self._words, index_of)
            elif not isinstance(value, Rows):
                value = Rows.of([value] if hint == Bits else value, self._words)
            address = value.words.ctypes.data
        self._held[name] = value  # This keeps the memory at that address alive.
        self._block[slot] = address
        return kind

    def __getattr__(self, name: str) -> Any:
        kind, slot, _ = self._fields[name]
        if kind is types.int64:
            return int(self._block[slot])
        return self._held[name][0] if type(kind) is SetType else self._held[name]

    def __setattr__(self, name: str, value: Any) -> None:
        kind, slot, _ = self._fields[name]
        if kind is types.int64:
            self._block[slot] = value
        else:
            self._place(name, slot, Bits if type(kind) is SetType else Rows, value)

    def compile(self) -> None:
        vars(self)["_run"] = entry_point(self._type)

    def run(self) -> None:
        self._run(self._block.ctypes.data)
