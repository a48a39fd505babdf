"""The compiled forms of `listed`, `around` and `shared`. On a wide table, the last two skip the words that are zero.

Such a table has an *index*, whose address lies just before its first word. Row v has its entries from index[v] to
index[v + 1] in that same array. An entry is two numbers: the place of a word in the row, and then the word.
"""

# Numba has no type annotations.
# mypy: allow-untyped-decorators

from typing import Any

import numpy as np
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from distprox.bits import sets
from distprox.bits.kernel import Rows
from distprox.bits.native.ir import I64, Builder, word_at
from distprox.bits.native.objects import TableType
from distprox.bits.native.operations import ANY_WIDTH, SetType
from distprox.bits.native.subroutines import expose
from distprox.bits.native.wide import Wide

SPARSE = 4  # A table is indexed if at most one word in this many is not zero.
WORDS = types.CPointer(types.int64)


def index_of(rows: Rows) -> Any:
    """Return the index of a table, or None if the table is dense."""
    if SPARSE * np.count_nonzero(rows.words) > rows.words.size:
        return None
    numbers, places = rows.words.nonzero()
    starts = len(rows.words) + 1 + 2 * np.searchsorted(numbers, np.arange(len(rows.words) + 1))
    return np.concatenate((starts, np.column_stack((places, rows.words[numbers, places].view(np.int64))).ravel()))


def _gather(rows: Any, index: Any, indexed: bool, chosen: Any, count: int, once: Any, twice: Any) -> None:
    """Write the results of `shared` to `once` and `twice`. If only the first is wanted, both may be the same memory."""
    for i in range(count):
        once[i] = twice[i] = 0
    for i in range(count):
        rest = chosen[i]
        while rest:
            v, rest = 64 * i + trailing_zeros(rest), rest & rest - 1
            if indexed:
                for entry in range(index[v], index[v + 1], 2):
                    twice[index[entry]] |= once[index[entry]] & index[entry + 1]
                    once[index[entry]] |= index[entry + 1]
            else:
                for place in range(count):
                    twice[place] |= once[place] & rows[v * count + place]
                    once[place] |= rows[v * count + place]


def _emit(context: Any, builder: Builder, table: Any, chosen: Any, wanted: int) -> list[Any]:
    wide, rows = Wide(context, builder), builder.extract_value(table, 0)
    results, address = [wide.allocate(chosen) for _ in range(wanted)], word_at(builder, rows, I64(-1))
    index = builder.inttoptr(address, I64.as_pointer()), builder.icmp_unsigned("!=", address, I64(0))
    typed = types.none(WORDS, WORDS, types.boolean, WORDS, types.int64, WORDS, WORDS)
    context.compile_internal(
        builder, _gather, typed, [rows, *index, *wide.spill(chosen), results[0][1], results[-1][1]]
    )
    return [bits for bits, _ in results]


@intrinsic
def _around(_context: Any, table: Any, chosen: Any) -> Any:
    return chosen(table, chosen), lambda context, builder, _, given: _emit(context, builder, given[0], given[1], 1)[0]


@intrinsic
def _shared(_context: Any, table: Any, chosen: Any) -> Any:
    def emit(context: Any, builder: Builder, typed: Any, given: Any) -> Any:
        return context.make_tuple(builder, typed.return_type, _emit(context, builder, given[0], given[1], 2))

    return types.UniTuple(chosen, 2)(table, chosen), emit


def _choose(plain: Any, indexed: Any) -> None:
    def on_wide_table(adjacent: Any, vertices: Any) -> Any:
        return indexed(adjacent, vertices)

    expose(plain, lambda adjacent, _: on_wide_table if adjacent == TableType(ANY_WIDTH) else plain)


_choose(sets.around, _around)
_choose(sets.shared, _shared)


def _fill(items: Any, start: int, stop: int, words: Any, count: int) -> None:
    for i in range(count):
        words[i] = 0
    for at in range(start, stop):
        words[items[at] >> 6] |= 1 << (items[at] & 63)


@intrinsic
def _listed(_context: Any, like: Any, items: Any, _start: Any, _stop: Any) -> Any:
    def emit(context: Any, builder: Builder, _typed: Any, given: Any) -> Any:
        wide = Wide(context, builder)
        bits, _ = wide.allocate(given[0])
        typed = types.none(WORDS, types.int64, types.int64, WORDS, types.int64)
        context.compile_internal(builder, _fill, typed, [*given[1:], *wide.spill(bits)])
        return bits

    return like(like, items, types.int64, types.int64), emit


def _listed_wide(like: Any, items: Any, start: Any, stop: Any) -> Any:
    return _listed(like, items, start, stop)


expose(sets.listed, lambda like, *_: _listed_wide if like == SetType(ANY_WIDTH) else sets.listed)
