"""Kernels: plain classes whose methods also compile, and the containers that they may hold."""

import copy
import functools
import threading
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, ClassVar, Final, Self, TypeVar, get_args, get_origin, get_type_hints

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
WORDS_AT_ONCE = 1 << 16  # in copying sets

Function = TypeVar("Function", bound=Callable[..., Any])
FUNCTIONS: list[Callable[..., Any]] = []
_laying_out = threading.Lock()


def compilable(function: Function) -> Function:
    """Let compiled kernels call a plain function."""
    FUNCTIONS.append(function)
    return function


def words_for(size: int) -> int:
    """The 64-bit words in a compiled set over `size` elements."""
    words = max(1, -(-size // 64))
    return words if words > MOST_FIXED_WORDS else 1 << (words - 1).bit_length()


def ints(values: int | Iterable[int]) -> Ints:
    """An array of 64-bit integers: these values, or this many zeros."""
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
        rows, step = cls.zeros(len(sets), words), 1 + WORDS_AT_ONCE // words
        filled = list(compress(range(len(sets)), sets))  # untouched pages cost no memory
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
        """A copy of the first `count` sets, in just the bytes that `size` elements need."""
        return self.words[:count].view(np.uint8)[:, : -(-size // 8)].copy()

    def __getitem__(self, row: int) -> Bits:
        return int.from_bytes(self.words[row].tobytes(), "little")

    def __setitem__(self, row: int, bits: Bits) -> None:
        self.words[row] = np.frombuffer(bits.to_bytes(self.words.strides[0], "little"), np.uint64)


class SetTable(list[Bits]):
    """Sets that never change, so that all threads share one copy."""

    _rows: Rows | None = None
    index_: Any = None  # for `bits.native.sparse`

    def rows(self, words: int, index_of: Callable[[Rows], Any]) -> Rows:
        """The word before the first is the address of a wide table's index, or 0."""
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

    own_words: ClassVar[int] = 0  # of its sets, if not as many as in those of the kernel that holds it
    thaws: ClassVar[bool] = False  # it may change even what is final in the kernels that it holds, which none may share

    def clone(self) -> Self:
        """A twin for another thread: it shares what is final and has its own scratch."""
        twin = copy.copy(self)
        for name, (_, final) in self.fields().items():
            if not final:
                setattr(twin, name, copy.copy(getattr(self, name)))
        return twin

    @classmethod
    @functools.cache
    def fields(cls) -> dict[str, tuple[Any, bool]]:
        """For each attribute that compiled code sees: its annotation, and whether it is final."""
        return {
            name: (get_args(hint)[0], True) if get_origin(hint) is Final else (hint, False)
            for name, hint in get_type_hints(cls, include_extras=True).items()
            if get_origin(hint) is not ClassVar
        }
