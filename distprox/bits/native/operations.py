"""Teaches Numba the set type, its operators and the functions of `bits.sets`."""

# Numba has no type annotations.
# mypy: allow-subclassing-any, allow-untyped-decorators

import operator
import time
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, impl_ret_borrowed, iternext_impl
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from distprox.bits import sets
from distprox.bits.native import fixed
from distprox.bits.native.ir import I64, Builder, Value, call, first_in, scramble_words, word_at
from distprox.bits.native.wide import Wide
from distprox.bits.timer import nanoseconds, thread_nanoseconds

ANY_WIDTH = 0  # The `words` of a set that lives in memory.


class Sized(types.Type):
    """A type that has a form for each set width."""

    def __init__(self, words: int) -> None:
        self.words = words
        super().__init__(f"{type(self).__name__}{words}")


class SetType(Sized):
    pass


class ComplementType(Sized):
    """The type of `~b`. Its value is b itself, and only `a & ~b` gives it a meaning."""


class MembersType(types.SimpleIteratorType):
    def __init__(self, words: int) -> None:
        self.words = words
        super().__init__(f"Members{words}", types.int64)


class WideModel(models.StructModel):
    def __init__(self, manager: Any, kind: Sized) -> None:
        parts = [
            ("owner", types.MemInfoPointer(types.int64)),
            ("words", types.CPointer(types.int64)),
            ("count", types.int64),
        ]
        super().__init__(manager, kind, parts)


@register_model(SetType)
@register_model(ComplementType)
def set_model(manager: Any, kind: Sized) -> Any:
    if kind.words == ANY_WIDTH:
        return WideModel(manager, kind)
    return models.PrimitiveModel(manager, kind, fixed.value_type(kind.words))


@register_model(MembersType)
class MembersModel(models.StructModel):
    def __init__(self, manager: Any, kind: MembersType) -> None:
        pointer = types.CPointer(types.int64)
        parts = [("keep", SetType(kind.words)), ("words", pointer), ("index", pointer), ("rest", pointer)]
        super().__init__(manager, kind, [*parts, ("count", types.int64)])


def emitter(context: Any, builder: Builder, words: int) -> Any:
    return Wide(context, builder) if words == ANY_WIDTH else fixed.emitter(builder, words)


def declare(function: Any, parameters: tuple[Any, ...], returns: Any) -> None:
    """Give a function a signature. Classes stand for their form at the width of the arguments."""

    def generic(_self: Any, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        widths = {argument.words for argument in arguments if isinstance(argument, Sized)}
        if len(arguments) != len(parameters) or len(widths) > 1:
            return None
        for argument, parameter in zip(arguments, parameters, strict=True):
            if not isinstance(argument, parameter if isinstance(parameter, type) else type(parameter)):
                return None
        return signature(*(kind(*widths) if isinstance(kind, type) else kind for kind in (returns, *parameters)))

    infer_global(function)(type("SetTemplate", (AbstractTemplate,), {"generic": generic}))


def define(function: Any, parameters: tuple[Any, ...], returns: Any, emit: Callable[..., Value] | str) -> None:
    """Give a function a compiled form: a method of the emitter, or `emit(emitter, *arguments)`."""
    declare(function, parameters, returns)

    @lower_builtin(function, *parameters)
    def lower(context: Any, builder: Builder, typed: Any, arguments: Any) -> Value:
        words = next(kind.words for kind in typed.args if isinstance(kind, Sized))
        target = emitter(context, builder, words)
        result = getattr(target, emit)(*arguments) if isinstance(emit, str) else emit(target, *arguments)
        if function in (operator.invert, sets.either):  # These return an argument, and not a new set.
            return impl_ret_borrowed(context, builder, typed.return_type, result)
        return result


def negated(name: str) -> Callable[..., Value]:
    return lambda target, *arguments: target.builder.not_(getattr(target, name)(*arguments))


ONE, TWO, ELEMENT = (SetType,), (SetType, SetType), (SetType, types.int64)
for name in ("and_", "or_", "xor"):
    define(getattr(operator, name), TWO, SetType, name)
    define(getattr(operator, "i" + name.rstrip("_")), TWO, SetType, name)
for name in ("plus", "without", "before", "since"):
    define(getattr(sets, name), ELEMENT, SetType, name)
for name in ("lowest", "size_of"):
    define(getattr(sets, name), ONE, types.int64, name)
define(operator.invert, ONE, ComplementType, lambda _, bits: bits)
define(operator.and_, (SetType, ComplementType), SetType, "minus")
define(operator.iand, (SetType, ComplementType), SetType, "minus")
define(operator.eq, TWO, types.boolean, negated("differ"))
define(operator.ne, TWO, types.boolean, "differ")
define(bool, ONE, types.boolean, "truth")
define(operator.not_, ONE, types.boolean, negated("truth"))
define(sets.has, ELEMENT, types.boolean, "has")
define(sets.meets, TWO, types.boolean, "meets")
define(sets.subset, TWO, types.boolean, negated("exceeds"))
define(sets.either, (types.boolean, *TWO), SetType, "either")
define(sets.scramble, ONE, types.int64, lambda target, bits: scramble_words(target.builder, *target.spill(bits)))
declare(sets.members, ONE, MembersType)
declare(nanoseconds, (), types.int64)
declare(thread_nanoseconds, (), types.int64)


@lower_builtin(sets.members, SetType)
def start_members(context: Any, builder: Builder, typed: Any, arguments: Any) -> Value:
    # The cursor lives in the caller's frame, so a kernel may loop over `members` but never return it.
    cursor = context.make_helper(builder, typed.return_type)
    words, count = emitter(context, builder, typed.return_type.words).spill(arguments[0])
    cursor.keep, cursor.words, cursor.count = arguments[0], words, count
    cursor.index = cgutils.alloca_once_value(builder, I64(0))
    cursor.rest = cgutils.alloca_once_value(builder, builder.load(words))
    return impl_ret_borrowed(context, builder, typed.return_type, cursor._getvalue())


@lower_builtin("iternext", MembersType)
@iternext_impl(RefType.UNTRACKED)
def next_member(context: Any, builder: Builder, typed: Any, arguments: Any, result: Any) -> None:
    cursor = context.make_helper(builder, typed.args[0], arguments[0])
    if typed.args[0].words in (1, 2):  # The integer is itself the cursor, which takes no branch.
        target = emitter(context, builder, typed.args[0].words)
        rest = target.load(cursor.words, None, False)
        result.set_valid(target.truth(rest))
        result.yield_(target.lowest(rest))
        target.store(builder.and_(rest, builder.sub(rest, rest.type(1))), cursor.words)
        return
    test, advance, found = (builder.append_basic_block() for _ in range(3))
    builder.branch(test)
    builder.position_at_end(test)
    following = builder.add(builder.load(cursor.index), I64(1))
    spent = cgutils.is_null(builder, builder.load(cursor.rest))
    builder.cbranch(builder.and_(spent, builder.icmp_signed("<", following, cursor.count)), advance, found)
    builder.position_at_end(advance)
    builder.store(following, cursor.index)
    builder.store(word_at(builder, cursor.words, following), cursor.rest)
    builder.branch(test)
    builder.position_at_end(found)
    rest = builder.load(cursor.rest)
    result.set_valid(cgutils.is_not_null(builder, rest))
    result.yield_(first_in(builder, builder.load(cursor.index), rest))
    builder.store(builder.and_(rest, builder.sub(rest, I64(1))), cursor.rest)


@lower_builtin(nanoseconds)
def read_monotonic_clock(_context: Any, builder: Builder, _typed: Any, _arguments: Any) -> Value:
    return read_clock(builder, time.CLOCK_MONOTONIC)


@lower_builtin(thread_nanoseconds)
def read_thread_clock(_context: Any, builder: Builder, _typed: Any, _arguments: Any) -> Value:
    return read_clock(builder, time.CLOCK_THREAD_CPUTIME_ID)


def read_clock(builder: Builder, clock: int) -> Value:
    timespec, c_int = cgutils.alloca_once(builder, I64, size=2), ir.IntType(32)
    call(builder, "clock_gettime", c_int, c_int(clock), timespec)
    return builder.add(builder.mul(builder.load(timespec), I64(10**9)), word_at(builder, timespec, I64(1)))
