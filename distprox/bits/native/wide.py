"""Sets in memory, at any width: immutable, reference-counted runs of words.

A value is (owner, pointer to the words, number of words). A set read from something final is a view with no owner.
Each method emits the function of `bits.sets`, or the operator, with the same name.
"""

import functools
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from distprox.bits.native.ir import I64, Builder, Value, bit_of, first_in, word_at, word_of

OWNER = ir.IntType(8).as_pointer()
TYPE = ir.LiteralStructType([OWNER, I64.as_pointer(), I64])
Emit = Callable[..., Value]


def outlined(returns: Any) -> Callable[[Emit], Emit]:
    """Emit a method once for each module and call it: a loop at every use would compile many times slower."""

    def decorate(method: Emit) -> Emit:
        @functools.wraps(method)
        def emit(self: "Wide", *arguments: Value) -> Value:
            signature = ir.FunctionType(returns, [argument.type for argument in arguments])
            function = cgutils.get_or_insert_function(self.builder.module, signature, f"distprox_{method.__name__}")
            if function.is_declaration:
                function.linkage = "linkonce_odr"
                function.attributes.add("noinline")
                builder = ir.IRBuilder(function.append_basic_block())
                builder.ret(method(Wide(self.context, builder), *function.args))
            return self.builder.call(function, arguments)

        return emit

    return decorate


class Wide:
    def __init__(self, context: Any, builder: Builder) -> None:
        self.context, self.builder = context, builder

    def view(self, words: Value, count: Value) -> Value:
        return cgutils.make_anonymous_struct(self.builder, [OWNER(None), words, count], TYPE)

    def spill(self, bits: Value) -> tuple[Value, Value]:
        return self.builder.extract_value(bits, 1), self.builder.extract_value(bits, 2)

    def stride(self, count: Value) -> Value:
        return count

    def load(self, words: Value, count: Value, final: bool) -> Value:
        return self.view(words, count) if final else self.copy(self.view(words, count))

    def store(self, bits: Value, words: Value) -> None:
        cgutils.raw_memcpy(self.builder, words, *self.spill(bits), 8)

    def word(self, bits: Value, index: Value) -> Value:
        return word_at(self.builder, self.spill(bits)[0], index)

    def allocate(self, like: Value) -> tuple[Value, Value]:
        """A new set of the same width, and its words, which are yet to be written."""
        builder, count = self.builder, self.spill(like)[1]
        owner = self.context.nrt.meminfo_alloc_unchecked(builder, builder.shl(count, I64(3)))
        words = builder.bitcast(self.context.nrt.meminfo_data(builder, owner), I64.as_pointer())
        return cgutils.make_anonymous_struct(builder, [owner, words, count], TYPE), words

    def build(self, like: Value, word: Emit) -> Value:
        """A new set whose word at each index is `word(index)`."""
        result, words = self.allocate(like)
        with cgutils.for_range(self.builder, self.spill(like)[1]) as loop:
            self.builder.store(word(loop.index), self.builder.gep(words, [loop.index]))
        return result

    def fold(self, like: Value, combine: Emit, word: Emit) -> Value:
        total = cgutils.alloca_once_value(self.builder, I64(0))
        with cgutils.for_range(self.builder, self.spill(like)[1]) as loop:
            self.builder.store(combine(self.builder.load(total), word(loop.index)), total)
        return self.builder.load(total)

    def any_word(self, like: Value, word: Emit) -> Value:
        return cgutils.is_not_null(self.builder, self.fold(like, self.builder.or_, word))

    def edit(self, bits: Value, v: Value, change: Emit) -> Value:
        """A copy in which v's word has become `change(word, v's bit)`."""
        result = self.copy(bits)
        slot = self.builder.gep(self.spill(result)[0], [word_of(self.builder, v)])
        self.builder.store(change(self.builder.load(slot), bit_of(self.builder, v)), slot)
        return result

    def below(self, v: Value, index: Value) -> Value:
        """The word at `index` of the set of all elements smaller than v."""
        builder, last = self.builder, word_of(self.builder, v)
        whole = builder.sext(builder.icmp_unsigned("<", index, last), I64)
        return builder.select(builder.icmp_unsigned("==", index, last), builder.sub(bit_of(builder, v), I64(1)), whole)

    def less(self, a: Value, b: Value) -> Value:
        return self.builder.and_(a, self.builder.not_(b))

    @outlined(TYPE)
    def copy(self, bits: Value) -> Value:
        result, words = self.allocate(bits)
        self.store(bits, words)
        return result

    @outlined(TYPE)
    def and_(self, a: Value, b: Value) -> Value:
        return self.build(a, lambda i: self.builder.and_(self.word(a, i), self.word(b, i)))

    @outlined(TYPE)
    def or_(self, a: Value, b: Value) -> Value:
        return self.build(a, lambda i: self.builder.or_(self.word(a, i), self.word(b, i)))

    @outlined(TYPE)
    def xor(self, a: Value, b: Value) -> Value:
        return self.build(a, lambda i: self.builder.xor(self.word(a, i), self.word(b, i)))

    @outlined(TYPE)
    def minus(self, a: Value, b: Value) -> Value:
        return self.build(a, lambda i: self.less(self.word(a, i), self.word(b, i)))

    @outlined(TYPE)
    def before(self, bits: Value, v: Value) -> Value:
        return self.build(bits, lambda i: self.builder.and_(self.word(bits, i), self.below(v, i)))

    @outlined(TYPE)
    def since(self, bits: Value, v: Value) -> Value:
        return self.build(bits, lambda i: self.less(self.word(bits, i), self.below(v, i)))

    def plus(self, bits: Value, v: Value) -> Value:
        return self.edit(bits, v, self.builder.or_)

    def without(self, bits: Value, v: Value) -> Value:
        return self.edit(bits, v, self.less)

    def either(self, condition: Value, a: Value, b: Value) -> Value:
        return self.builder.select(condition, a, b)

    def has(self, bits: Value, v: Value) -> Value:
        word = self.word(bits, word_of(self.builder, v))
        return cgutils.is_not_null(self.builder, self.builder.and_(word, bit_of(self.builder, v)))

    @outlined(cgutils.bool_t)
    def truth(self, bits: Value) -> Value:
        return self.any_word(bits, lambda i: self.word(bits, i))

    @outlined(cgutils.bool_t)
    def differ(self, a: Value, b: Value) -> Value:
        return self.any_word(a, lambda i: self.builder.xor(self.word(a, i), self.word(b, i)))

    @outlined(cgutils.bool_t)
    def meets(self, a: Value, b: Value) -> Value:
        return self.any_word(a, lambda i: self.builder.and_(self.word(a, i), self.word(b, i)))

    @outlined(cgutils.bool_t)
    def exceeds(self, a: Value, b: Value) -> Value:
        return self.any_word(a, lambda i: self.less(self.word(a, i), self.word(b, i)))

    @outlined(I64)
    def size_of(self, bits: Value) -> Value:
        return self.fold(bits, self.builder.add, lambda i: self.builder.ctpop(self.word(bits, i)))

    @outlined(I64)
    def lowest(self, bits: Value) -> Value:
        with cgutils.for_range(self.builder, self.spill(bits)[1]) as loop:
            word = self.word(bits, loop.index)
            with self.builder.if_then(cgutils.is_not_null(self.builder, word), likely=False):
                self.builder.ret(first_in(self.builder, loop.index, word))
        return I64(-1)
