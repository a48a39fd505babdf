"""The solutions of one search, counted by size."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from distprox.bits import Bits, members

TallyRow = tuple[int, int, bytes]  # A checkpoint holds a size, the number of solutions of that size, and one of them.


def to_bytes(bits: Bits) -> bytes:
    return bits.to_bytes(-(-bits.bit_length() // 8), "little")


@dataclass
class Tally:
    sizes: dict[int, int] = field(default_factory=dict)  # This has the number of solutions of each size that occurs.
    examples: dict[int, Bits] = field(default_factory=dict)  # This has one solution of each of those sizes.
    members: Counter[int] = field(default_factory=Counter)  # If asked for, how many solutions hold each element.

    @classmethod
    def of(cls, solutions: list[Bits]) -> Self:
        tally = cls()
        for solution in solutions:
            tally.record(solution.bit_count(), 1, solution)
            tally.members.update(members(solution))
        return tally

    @classmethod
    def from_rows(cls, rows: Iterable[TallyRow]) -> Self:
        tally = cls()
        for size, number, example in rows:
            tally.record(size, number, int.from_bytes(example, "little"))
        return tally

    def rows(self) -> list[TallyRow]:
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
