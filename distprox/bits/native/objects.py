"""Teaches Numba what a kernel is: a pointer to a block of words that holds its attributes.

An attribute is read from its slot of the block, and a method is compiled for each class that inherits it. So a call of
a method is a direct call, which LLVM can inline, and a flag of the class is a constant.
"""

# Numba has no type annotations.
# mypy: allow-subclassing-any, allow-untyped-decorators

import functools
import inspect
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, signature
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from distprox.bits.kernel import FUNCTIONS
from distprox.bits.native.ir import I64, Builder, Value
from distprox.bits.native.operations import SetType, Sized, declare, emitter
from distprox.bits.native.subroutines import emit_call, expose, translated

OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


class TableType(Sized):
    """Sets that never change."""


class ScratchType(Sized):
    """Sets that may be overwritten."""


class IntsType(types.Type):
    def __init__(self) -> None:
        super().__init__("Ints")


class Field(NamedTuple):
    kind: Any
    slot: int  # Its place in the block. Slot 0 holds the words in a set. All but integers are stored as addresses.
    final: bool


class KernelType(types.Type):
    def __init__(self, cls: type, words: int, fields: dict[str, Field], mutable: bool) -> None:
        self.cls, self.words, self.fields = cls, words, fields
        parts = "".join(f" {field.kind}" for field in fields.values() if isinstance(field.kind, KernelType))
        super().__init__(f"{cls.__module__}.{cls.__qualname__}({words}{' mutable' if mutable else ''}{parts})")


@register_model(KernelType)
@register_model(IntsType)
def pointer_model(manager: Any, kind: Any) -> Any:
    return models.PrimitiveModel(manager, kind, I64.as_pointer())


@register_model(TableType)
@register_model(ScratchType)
class RowsModel(models.StructModel):
    def __init__(self, manager: Any, kind: Sized) -> None:
        super().__init__(manager, kind, [("words", types.CPointer(types.int64)), ("count", types.int64)])


@unbox(KernelType)
def unbox_address(_kind: KernelType, address: Value, c: Any) -> Any:
    return NativeValue(c.builder.inttoptr(c.pyapi.long_as_ulonglong(address), I64.as_pointer()))


@infer_getattr
class KernelAttributes(AttributeTemplate):
    key = KernelType

    def generic_resolve(self, kernel: KernelType, name: str) -> Any:
        if name in kernel.fields:
            return kernel.fields[name].kind
        member = getattr(kernel.cls, name, None)
        if inspect.isfunction(member):
            return types.BoundFunction(method_template(member), kernel)
        return types.boolean if isinstance(member, bool) else None


@functools.cache
def method_template(method: Callable[..., Any]) -> type:
    """Type and lower the calls of a method. It is compiled once for each type of kernel that inherits it."""

    def generic(template: Any, arguments: tuple[Any, ...], _keywords: Any) -> Any:
        typed = (template.this, *map(types.unliteral, arguments))
        return signature(translated(method, typed).signature.return_type, *typed[1:], recvr=typed[0])

    @lower_builtin(method, KernelType, types.VarArg(types.Any))
    def lower(context: Any, builder: Builder, typed: Any, arguments: Any) -> Value:
        return emit_call(context, builder, translated(method, typed.args), arguments)

    cpu_target.target_context.refresh()  # Now it finds `lower`.
    return type("MethodTemplate", (AbstractTemplate,), {"key": staticmethod(method), "generic": generic})


def read_slot(builder: Builder, block: Value, slot: int, constant: bool) -> Value:
    word = builder.load(builder.gep(block, [I64(slot)]))
    if constant:  # LLVM may then keep it in a register across stores.
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


@lower_getattr_generic(KernelType)
def get_attribute(context: Any, builder: Builder, kernel: KernelType, block: Value, name: str) -> Value:
    if name not in kernel.fields:
        return context.get_constant(types.boolean, getattr(kernel.cls, name))
    kind, slot, final = kernel.fields[name]
    if kind == types.int64:
        return read_slot(builder, block, slot, final)
    pointer = builder.inttoptr(read_slot(builder, block, slot, True), I64.as_pointer())
    count = read_slot(builder, block, 0, True)
    if isinstance(kind, SetType):
        return emitter(context, builder, kind.words).load(pointer, count, final)
    if isinstance(kind, Sized):
        return context.make_tuple(builder, kind, [pointer, count])
    return pointer


@lower_setattr_generic(KernelType)
def set_attribute(context: Any, builder: Builder, typed: Any, arguments: Any, name: str) -> None:
    (block, value), (kind, slot, _) = arguments, typed.args[0].fields[name]
    if isinstance(kind, SetType):
        pointer = builder.inttoptr(read_slot(builder, block, slot, True), I64.as_pointer())
        emitter(context, builder, kind.words).store(value, pointer)
    else:
        builder.store(context.cast(builder, value, typed.args[1], types.int64), builder.gep(block, [I64(slot)]))


def locate(context: Any, builder: Builder, kind: Sized, rows: Value, index: Value) -> tuple[Any, Value, Value]:
    target, count = emitter(context, builder, kind.words), builder.extract_value(rows, 1)
    return target, builder.gep(builder.extract_value(rows, 0), [builder.mul(index, target.stride(count))]), count


@lower_builtin(operator.getitem, TableType, types.int64)
@lower_builtin(operator.getitem, ScratchType, types.int64)
def get_row(context: Any, builder: Builder, typed: Any, arguments: Any) -> Value:
    target, words, count = locate(context, builder, typed.args[0], *arguments)
    return target.load(words, count, isinstance(typed.args[0], TableType))


@lower_builtin(operator.setitem, ScratchType, types.int64, SetType)
def set_row(context: Any, builder: Builder, typed: Any, arguments: Any) -> Value:
    target, words, _ = locate(context, builder, typed.args[0], *arguments[:2])
    target.store(arguments[2], words)
    return context.get_dummy_value()


@lower_builtin(operator.getitem, IntsType, types.int64)
def get_integer(_context: Any, builder: Builder, _typed: Any, arguments: Any) -> Value:
    return builder.load(builder.gep(arguments[0], [arguments[1]]))


@lower_builtin(operator.setitem, IntsType, types.int64, types.int64)
def set_integer(context: Any, builder: Builder, _typed: Any, arguments: Any) -> Value:
    builder.store(arguments[2], builder.gep(arguments[0], [arguments[1]]))
    return context.get_dummy_value()


declare(operator.getitem, (TableType, types.int64), SetType)
declare(operator.getitem, (ScratchType, types.int64), SetType)
declare(operator.setitem, (ScratchType, types.int64, SetType), types.none)
declare(operator.getitem, (IntsType(), types.int64), types.int64)
declare(operator.setitem, (IntsType(), types.int64, types.int64), types.none)


def _row(kernel: Any, v: int) -> Any:
    """A kernel may stand in for a table, if it has a method `row`."""
    return kernel.row(v)


expose(operator.getitem, lambda first, *_: _row if isinstance(first, KernelType) else None, KernelType)


def expose_functions() -> None:
    """Let compiled code call every `compilable` function defined since the last call."""
    while FUNCTIONS:
        expose(FUNCTIONS.pop())
