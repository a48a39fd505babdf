"""Kernels, which are plain classes whose methods can also be compiled, and the containers that they may hold.

A kernel is written once, in the subset of Python that `Kernel` and `sets.py` describe. It runs interpreted, on Python's
integers, until `native/compiled_kernel.py` copies its state and goes on in machine code.
"""

import copy
import functools
import threading
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, ClassVar, Final, Self, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from distprox.bits.sets import Bits

if TYPE_CHECKING:
    Ints = array[int]
else:
    Ints = array

# Sets of up to this many words live in registers, at a width that is a power of two, so few widths get compiled.
# Wider ones live in memory, where one compiled kernel serves every width.
MOST_FIXED_WORDS = 64
WORDS_AT_ONCE = 1 << 16  # The most words that are converted from Python's integers at a time.

Function = TypeVar("Function", bound=Callable[..., Any])
FUNCTIONS: list[Callable[..., Any]] = []
_laying_out = threading.Lock()


def compilable(function: Function) -> Function:
    """Let compiled kernels call a plain function."""
    FUNCTIONS.append(function)
    return function


def words_for(size: int) -> int:
    """Return the number of 64-bit words in a compiled set over `size` elements."""
    words = max(1, -(-size // 64))
    return words if words > MOST_FIXED_WORDS else 1 << (words - 1).bit_length()


def ints(values: int | Iterable[int]) -> Ints:
    """Return an array of 64-bit integers that holds these values, or this many zeros."""
    if isinstance(values, np.ndarray):
        return array("q", values.astype(np.int64).tobytes())
    return array("q", bytes(8 * values) if isinstance(values, int) else values)


class Rows:
    """Sets in a NumPy array of words, one a row. Python and compiled code see the same memory."""

    def __init__(self, words: NDArray[np.uint64]) -> None:
        self.words = words

    @classmethod
    def zeros(cls, count: int, words: int) -> Self:
        return cls(np.zeros((count, words), np.uint64))

    @classmethod
    def of(cls, sets: Sequence[Bits], words: int) -> Self:
        rows = cls.zeros(len(sets), words)
        step = 1 + WORDS_AT_ONCE // words
        filled = list(compress(range(len(sets)), sets))  # Empty sets are skipped: untouched pages cost no memory.
        for start in range(0, len(filled), step):
            some = filled[start : start + step]
            packed = b"".join([sets[i].to_bytes(8 * words, "little") for i in some])
            rows.words[some] = np.frombuffer(packed, np.uint64).reshape(-1, words)
        return rows

    @classmethod
    def unpack(cls, packed: NDArray[np.uint8], words: int) -> Self:
        rows = cls.zeros(len(packed), words)
        rows.words.view(np.uint8)[:, : packed.shape[1]] = packed
        return rows

    def pack(self, count: int, size: int) -> NDArray[np.uint8]:
        """Return a copy of the first `count` sets, in just the bytes that `size` elements need."""
        return self.words[:count].view(np.uint8)[:, : -(-size // 8)].copy()

    def __getitem__(self, row: int) -> Bits:
        return int.from_bytes(self.words[row].tobytes(), "little")

    def __setitem__(self, row: int, bits: Bits) -> None:
        self.words[row] = np.frombuffer(bits.to_bytes(self.words.strides[0], "little"), np.uint64)


def first_sets(scratch: list[Bits] | Rows, count: int) -> list[Bits]:
    """Return the first sets of a kernel's scratch, which is a list until the kernel is compiled."""
    if isinstance(scratch, list):
        return scratch[:count]
    if scratch.words.shape[1] == 1:
        return cast(list[Bits], scratch.words[:count, 0].tolist())
    return [scratch[row] for row in range(count)]


class SetTable(list[Bits]):
    """Sets that never change, so that all threads share one copy."""

    _rows: Rows | None = None
    index_: Any = None  # The index of `native/sparse.py`, which is held here so that it lives as long as the rows.

    def rows(self, words: int, index_of: Callable[[Rows], Any]) -> Rows:
        """Return the sets as words. The word before the first holds the address of a wide table's index, or 0."""
        with _laying_out:
            if self._rows is None or self._rows.words.shape[1] != words:
                block = Rows.of([0, *self], words).words
                self._rows = Rows(block[1:])
                self.index_ = index_of(self._rows) if words > MOST_FIXED_WORDS else None
                block[0, -1] = 0 if self.index_ is None else self.index_.ctypes.data
            return self._rows


class Kernel:
    """An object whose methods run interpreted or compiled.

    Compiled code sees the annotated attributes: `int`, `Bits`, `Ints`, `SetTable`, `list[Bits]` (scratch), `Rows` and
    other kernels. `Final` ones must not be assigned after construction, and `ClassVar` ones are compiled in. Compiled
    code checks no bounds and cannot call `super()`.
    """

    own_words: ClassVar[int] = 0  # The words of its sets, if they are not as wide as those of the kernel that holds it.
    # Whether it changes even the final attributes of the kernels that it holds. No other thread may share those.
    rewrites_tables: ClassVar[bool] = False

    def clone(self) -> Self:
        """Return a copy for another thread. It shares what is final, and has its own scratch."""
        other = copy.copy(self)
        for name, (_, final) in self.fields().items():
            if not final:
                setattr(other, name, copy.copy(getattr(self, name)))
        return other

    @classmethod
    @functools.cache
    def fields(cls) -> dict[str, tuple[Any, bool]]:
        """Return, for each attribute that compiled code sees, its annotation and whether it is final."""
        return {
            name: (get_args(hint)[0], True) if get_origin(hint) is Final else (hint, False)
            for name, hint in get_type_hints(cls, include_extras=True).items()
            if get_origin(hint) is not ClassVar
        }
