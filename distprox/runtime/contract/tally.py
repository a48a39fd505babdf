"""Counts of solutions by size. Those of independent parts multiply."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from distprox.bits import Bits, members


def to_bytes(bits: Bits) -> bytes:
    return bits.to_bytes(-(-bits.bit_length() // 8), "little")


@dataclass
class Tally:
    """For each size that occurs: the number of solutions, and one of them."""

    sizes: dict[int, int] = field(default_factory=dict)
    examples: dict[int, Bits] = field(default_factory=dict)
    members: Counter[int] = field(default_factory=Counter)  # the solutions that hold each element, if that was asked
    factors: tuple[tuple[int, "Tally"], ...] = ()  # of a product, with their offsets. They have its members.

    @classmethod
    def of(cls, solutions: list[Bits]) -> Self:
        tally = cls()
        for solution in solutions:
            tally.record(solution.bit_count(), 1, solution)
            tally.members.update(members(solution))
        return tally

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, int, bytes]]) -> Self:
        tally = cls()
        for size, number, example in rows:
            tally.record(size, number, int.from_bytes(example, "little"))
        return tally

    def rows(self) -> list[tuple[int, int, bytes]]:
        """As a checkpoint holds it."""
        return [(size, number, to_bytes(self.examples[size])) for size, number in self.sizes.items()]

    @property
    def count(self) -> int:
        return sum(self.sizes.values())

    def record(self, size: int, number: int, example: Bits) -> None:
        self.sizes[size] = self.sizes.get(size, 0) + number
        self.examples.setdefault(size, example)

    def add(self, other: "Tally") -> None:
        for size, number in other.sizes.items():
            self.record(size, number, other.examples[size])
        if other.members:
            self.members.update(other.members)

    def times(self, other: "Tally", offset: int) -> "Tally":
        """The unions of a solution from each tally. The other's elements are numbered from `offset` on."""
        product = Tally(factors=(*self.factors, (offset, other)) if other.members else self.factors)
        for size, number in other.sizes.items():
            example = other.examples[size] << offset
            for own_size, own_number in self.sizes.items():
                product.record(own_size + size, own_number * number, self.examples[own_size] | example)
        return product

    def holding(self) -> dict[int, int]:
        """Of a product: the solutions that hold each element."""
        count = self.count
        shares = ((offset, factor.members, count and count // factor.count) for offset, factor in self.factors)
        return {v + offset: number * others for offset, held, others in shares for v, number in held.items()}

    def within(self, smallest: int, largest: int) -> "Tally":
        """The factors stay as they are, so a run that tallies members must have nothing to take out here."""
        sizes = {size: self.sizes[size] for size in sorted(self.sizes) if smallest <= size <= largest}
        return Tally(sizes, {size: self.examples[size] for size in sizes}, factors=self.factors)
