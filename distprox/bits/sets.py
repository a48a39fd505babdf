"""The set operations that kernels may use, as they run interpreted. `native/` gives each of them a compiled form.

Bit i of a set says whether element i is a member. Besides these functions, kernels may use `a & b`, `a | b`, `a ^ b`,
`a & ~b`, `==`, `!=` and truth. They never shift, add or write a set as a literal, since they do not know its width. So
`a ^ a` is the way to write an empty set where no other is at hand.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated

Bits = Annotated[int, "set"]

WORD = (1 << 64) - 1
# MurmurHash3's finalizer: xor-shifts by 33 around two odd multipliers.
SCRAMBLERS = (0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53)


def set_of(elements: Iterable[int]) -> Bits:
    """Return the set with these members. It has no compiled form, so only constructors may use it."""
    bits = 0
    for v in elements:
        bits |= 1 << v
    return bits


def has(bits: Bits, v: int) -> bool:
    return bits >> v & 1 == 1


def plus(bits: Bits, v: int) -> Bits:
    return bits | 1 << v


def without(bits: Bits, v: int) -> Bits:
    return bits & ~(1 << v)


def before(bits: Bits, v: int) -> Bits:
    """Return the members smaller than v, which must be an element of the universe."""
    return bits & (1 << v) - 1


def since(bits: Bits, v: int) -> Bits:
    """Return the members from v upwards. Unlike in `before`, v may lie past the universe."""
    return bits >> v << v


def lowest(bits: Bits) -> int:
    """Return the smallest member of a set, which must not be empty."""
    return (bits & -bits).bit_length() - 1


def size_of(bits: Bits) -> int:
    return bits.bit_count()


def meets(a: Bits, b: Bits) -> bool:
    """Return whether two sets share a member."""
    return a & b != 0


def subset(a: Bits, b: Bits) -> bool:
    return a & b == a


def either(condition: bool, a: Bits, b: Bits) -> Bits:
    """Return `a if condition else b` without a branch, for conditions that the processor cannot predict."""
    return a if condition else b


def members(bits: Bits) -> Iterator[int]:
    """Yield the members in increasing order."""
    while bits:
        low = bits & -bits
        yield low.bit_length() - 1
        bits ^= low


def around(adjacent: Sequence[Bits], vertices: Bits) -> Bits:
    """Return the neighbours of some vertices: the union of their rows. Wide, sparse rows cost only what they hold."""
    reached = vertices ^ vertices
    for v in members(vertices):
        reached |= adjacent[v]
    return reached


def shared(adjacent: Sequence[Bits], vertices: Bits) -> tuple[Bits, Bits]:
    """Return the vertices with at least one neighbour among some vertices, and those with at least two."""
    once = twice = vertices ^ vertices
    for v in members(vertices):
        once, twice = once | adjacent[v], twice | once & adjacent[v]
    return once, twice


def listed(like: Bits, items: Sequence[int], start: int, stop: int) -> Bits:
    """Return the set of `items[start:stop]`, as wide as `like`.

    On wide sets it costs one pass, however many they are.
    """
    bits = like ^ like
    for at in range(start, stop):
        bits = plus(bits, items[at])
    return bits


def scramble(bits: Bits) -> int:
    """Return a 63-bit hash that is the same in every process and at every width, interpreted or compiled."""
    total, weight = 0, 1
    while bits:
        total += _avalanche((bits & WORD) * weight & WORD)
        bits, weight = bits >> 64, weight + 2 * SCRAMBLERS[0]
    return (total & WORD) >> 1


def _avalanche(word: int) -> int:
    for multiplier in SCRAMBLERS:
        word = (word ^ word >> 33) * multiplier & WORD
    return word ^ word >> 33
