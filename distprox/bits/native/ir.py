"""Helpers for emitting LLVM code, which the narrow and the wide representations of sets share."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from distprox.bits.sets import SCRAMBLERS, WORD

Value = Any  # llvmlite has no type annotations
Builder = Any
I64 = ir.IntType(64)


def call(builder: Builder, name: str, returns: Any, *arguments: Value) -> Value:
    """Call a function of LLVM or of the C library."""
    signature = ir.FunctionType(returns, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def word_at(builder: Builder, words: Value, index: Value) -> Value:
    return builder.load(builder.gep(words, [index]))


def word_of(builder: Builder, v: Value) -> Value:
    """Return the index of the word that holds element v."""
    return builder.lshr(v, I64(6))


def bit_of(builder: Builder, v: Value) -> Value:
    """Return the bit of element v within its word."""
    return builder.shl(I64(1), builder.and_(v, I64(63)))


def first_in(builder: Builder, index: Value, word: Value) -> Value:
    """Return the smallest element in the word at `index`, which must not be zero."""
    return builder.add(builder.shl(index, I64(6)), builder.cttz(word, cgutils.true_bit))


def scramble_words(builder: Builder, words: Value, count: Value) -> Value:
    """Emit `bits.sets.scramble`."""
    total = cgutils.alloca_once_value(builder, I64(0))
    with cgutils.for_range(builder, count) as loop:
        weight = builder.add(builder.mul(loop.index, I64(2 * SCRAMBLERS[0] & WORD)), I64(1))
        word = builder.mul(word_at(builder, words, loop.index), weight)
        for multiplier in SCRAMBLERS:
            word = builder.mul(builder.xor(word, builder.lshr(word, I64(33))), I64(multiplier))
        word = builder.xor(word, builder.lshr(word, I64(33)))
        builder.store(builder.add(builder.load(total), word), total)
    return builder.lshr(builder.load(total), I64(1))
