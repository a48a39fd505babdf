"""Emits LLVM code for sets that live in registers: one machine integer up to 128 elements, one vector of words beyond.

Each method emits the function of `bits.sets`, or the operator, with the same name.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from distprox.bits.native.ir import I64, Builder, Value, bit_of, call, first_in, word_of


class Fixed:
    """What integers and vectors do alike."""

    def __init__(self, builder: Builder, count: int) -> None:
        self.builder, self.count, self.type = builder, count, value_type(count)

    def load(self, words: Value, _count: Value, _final: bool) -> Value:
        return self.builder.load(self.builder.bitcast(words, self.type.as_pointer()), align=8)

    def store(self, bits: Value, words: Value) -> None:
        self.builder.store(bits, self.builder.bitcast(words, self.type.as_pointer()), align=8)

    def stride(self, _count: Value) -> Value:
        return I64(self.count)

    def spill(self, bits: Value) -> tuple[Value, Value]:
        """Store a set in memory. Return a pointer to its words, and their number."""
        slot = cgutils.alloca_once(self.builder, self.type)
        self.builder.store(bits, slot)
        return self.builder.bitcast(slot, I64.as_pointer()), I64(self.count)

    def and_(self, a: Value, b: Value) -> Value:
        return self.builder.and_(a, b)

    def or_(self, a: Value, b: Value) -> Value:
        return self.builder.or_(a, b)

    def xor(self, a: Value, b: Value) -> Value:
        return self.builder.xor(a, b)

    def minus(self, a: Value, b: Value) -> Value:
        return self.and_(a, self.builder.not_(b))

    def either(self, condition: Value, a: Value, b: Value) -> Value:
        choice = self.builder.select(condition, a, b)
        choice.set_metadata("unpredictable", self.builder.module.add_metadata([]))
        return choice

    def differ(self, a: Value, b: Value) -> Value:
        return self.truth(self.xor(a, b))

    def meets(self, a: Value, b: Value) -> Value:
        return self.truth(self.and_(a, b))

    def exceeds(self, a: Value, b: Value) -> Value:
        return self.truth(self.minus(a, b))

    def plus(self, bits: Value, v: Value) -> Value:
        return self.or_(bits, self.only(v))

    def without(self, bits: Value, v: Value) -> Value:
        return self.minus(bits, self.only(v))

    def before(self, bits: Value, v: Value) -> Value:
        return self.and_(bits, self.below(v))

    def since(self, bits: Value, v: Value) -> Value:
        inside = self.builder.icmp_unsigned("<", v, I64(64 * self.count))
        return self.builder.select(inside, self.minus(bits, self.below(v)), self.type(None))

    def truth(self, bits: Value) -> Value:
        raise NotImplementedError

    def only(self, v: Value) -> Value:
        raise NotImplementedError

    def below(self, v: Value) -> Value:
        raise NotImplementedError


class Integer(Fixed):
    def truth(self, bits: Value) -> Value:
        return cgutils.is_not_null(self.builder, bits)

    def only(self, v: Value) -> Value:
        return self.builder.shl(self.type(1), self.builder.zext(v, self.type))

    def below(self, v: Value) -> Value:
        return self.builder.sub(self.only(v), self.type(1))

    def has(self, bits: Value, v: Value) -> Value:
        return self.meets(bits, self.only(v))

    def lowest(self, bits: Value) -> Value:
        return self.builder.trunc(self.builder.cttz(bits, cgutils.true_bit), I64)

    def size_of(self, bits: Value) -> Value:
        return self.builder.trunc(self.builder.ctpop(bits), I64)


class Vector(Fixed):
    def splat(self, word: Value) -> Value:
        first = self.builder.insert_element(self.type(None), word, I64(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), self.count)(None))

    def lanes(self, comparison: str, v: Value) -> Value:
        """Return a mask of the lanes whose index compares in this way with the index of v's word."""
        indices = self.type([I64(i) for i in range(self.count)])
        return self.builder.icmp_unsigned(comparison, indices, self.splat(word_of(self.builder, v)))

    def occupied(self, bits: Value) -> Value:
        """Return an integer with one bit for each word that is not zero."""
        nonzero = self.builder.icmp_unsigned("!=", bits, self.type(None))
        return self.builder.zext(self.builder.bitcast(nonzero, ir.IntType(self.count)), I64)

    def truth(self, bits: Value) -> Value:
        return cgutils.is_not_null(self.builder, self.occupied(bits))

    def only(self, v: Value) -> Value:
        return self.builder.select(self.lanes("==", v), self.splat(bit_of(self.builder, v)), self.type(None))

    def below(self, v: Value) -> Value:
        partial = self.splat(self.builder.sub(bit_of(self.builder, v), I64(1)))
        whole = self.builder.sext(self.lanes("<", v), self.type)
        return self.builder.select(self.lanes("==", v), partial, whole)

    def has(self, bits: Value, v: Value) -> Value:
        word = self.builder.extract_element(bits, word_of(self.builder, v))
        return cgutils.is_not_null(self.builder, self.builder.and_(word, bit_of(self.builder, v)))

    def lowest(self, bits: Value) -> Value:
        index = self.builder.cttz(self.occupied(bits), cgutils.true_bit)
        return first_in(self.builder, index, self.builder.extract_element(bits, index))

    def size_of(self, bits: Value) -> Value:
        sizes = call(self.builder, f"llvm.ctpop.v{self.count}i64", self.type, bits)
        return call(self.builder, f"llvm.vector.reduce.add.v{self.count}i64", I64, sizes)


def value_type(words: int) -> Any:
    return ir.IntType(64 * words) if words <= 2 else ir.VectorType(I64, words)


def emitter(builder: Builder, words: int) -> Fixed:
    return (Integer if words <= 2 else Vector)(builder, words)
