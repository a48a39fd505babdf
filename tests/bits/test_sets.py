"""Set operations mean the same interpreted and compiled, at each kind of width."""

import random
from typing import Final

import pytest

from distprox.bits import (
    Bits,
    Ints,
    Kernel,
    Rows,
    SetTable,
    before,
    either,
    has,
    ints,
    lowest,
    meets,
    members,
    plus,
    scramble,
    set_of,
    since,
    size_of,
    subset,
    without,
    words_for,
)
from distprox.bits.native.compiled_kernel import CompiledKernel

SETS, NUMBERS = 12, 10


class Operations(Kernel):
    """Applies every operation to two sets and an element."""

    given: Final[SetTable]
    a: Bits
    b: int  # a row of `given`
    v: int
    sets: list[Bits]
    numbers: Ints

    def __init__(self, given):
        self.given, self.sets, self.numbers = SetTable(given), [0] * SETS, ints(NUMBERS)
        self.a = self.b = self.v = 0

    def run(self):
        a, b, v, sets, numbers = self.a, self.given[self.b], self.v, self.sets, self.numbers
        sets[0], sets[1], sets[2], sets[3] = a & b, a | b, a ^ b, a & ~b
        sets[4], sets[5], sets[6], sets[7] = plus(a, v), without(a, v), before(a, v), since(a, v)
        sets[8], sets[9] = since(a, v + 1), either(has(b, v), a, b)
        self.a = b  # `a` keeps its value
        copied = a ^ a
        for u in members(a):
            copied = plus(copied, u)
        sets[10], sets[11] = copied, since(a, 1 << 20)
        numbers[0], numbers[1], numbers[2] = size_of(a), lowest(a) if a else -1, scramble(a)
        numbers[3], numbers[4], numbers[5] = int(has(a, v)), int(meets(a, b)), int(subset(a, b))
        numbers[6], numbers[7], numbers[8], numbers[9] = int(a == b), int(a != b), int(bool(a)), int(not a)


def samples(size):
    """Sets and elements, with those at the ends of words."""
    rng = random.Random(size)
    edges = sorted({v for v in (0, 1, 62, 63, 64, 65, 127, 128, size - 65, size - 64, size - 1) if 0 <= v < size})
    sets = [0, (1 << size) - 1, set_of(edges), *(1 << v for v in edges), *(rng.getrandbits(size) for _ in range(3))]
    return sets, edges


def test_the_interpreted_operations_are_those_of_sets():
    sets, elements = samples(130)
    kernel = Operations(sets)
    for first in sets:
        for kernel.b, second in enumerate(sets):
            a, b = ({v for v in range(130) if bits >> v & 1} for bits in (first, second))
            for v in elements:
                kernel.a, kernel.v = first, v
                kernel.run()
                low = a & set(range(v))
                expected = a & b, a | b, a ^ b, a - b, a | {v}, a - {v}, low, a - low, a - low - {v}
                assert kernel.sets == [set_of(s) for s in (*expected, a if v in b else b, a, ())]
                assert kernel.numbers[:2].tolist() == [len(a), min(a, default=-1)]
                assert kernel.numbers[3:].tolist() == [v in a, bool(a & b), a <= b, a == b, a != b, bool(a), not a]


@pytest.mark.parametrize("words", [1, 2, 4, 16, 64, 65])
def test_the_compiled_operations_agree(words, tmp_path, monkeypatch):
    monkeypatch.setenv("DISTPROX_CACHE", str(tmp_path))  # the cache would not notice an edit to this file
    sets, elements = samples(64 * words)
    kernel, compiled = Operations(sets), CompiledKernel(Operations(sets), words)
    compiled.compile()
    for a in sets:
        for b in range(len(sets)):
            for v in elements:
                for each in (kernel, compiled):
                    each.a, each.b, each.v = a, b, v
                    each.run()
                assert [compiled.sets[i] for i in range(SETS)] == kernel.sets
                assert (compiled.numbers, compiled.a) == (kernel.numbers, kernel.a)


def test_widths_double_and_then_grow_by_words():
    assert [words_for(size) for size in (0, 64, 65, 128, 129, 257, 1025, 4096, 4097)] == [1, 1, 2, 2, 4, 8, 32, 64, 65]


@pytest.mark.parametrize("size", [1, 8, 9, 64, 65, 1025])
def test_rows_survive_packing(size):
    sets, _ = samples(size)
    packed = Rows.of(sets, words_for(size)).pack(len(sets), size)
    rows = Rows.unpack(packed, words_for(size))
    assert packed.shape[1] == (size + 7) // 8
    assert [rows[i] for i in range(len(sets))] == sets


def test_a_clone_shares_tables_and_not_scratch():
    kernel = Operations([1])
    clone = kernel.clone()
    clone.sets[0] = clone.numbers[0] = 1
    assert clone.given is kernel.given
    assert kernel.sets[0] == kernel.numbers[0] == 0
