"""Sets that hold none of a family: the user's own, or the occurrences of some patterns in a graph."""

from collections.abc import Iterator
from typing import Any, ClassVar, Final

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Bits, Ints, SetTable, around, either, has, ints, plus, size_of, subset, words_for
from distprox.problems.graphs import Obstructed, adjacency, component
from distprox.problems.instance import Instance
from distprox.search.sifting import Sifted

# Of all the sets as rows of bits. Beyond that they stay lists of members, and are not sifted.
MOST_WORDS = 1 << 23
# Sifting reads those words at each node on the way to a first solution. So many readings take about a second.
MOST_SIFTED_WORDS = 1 << 32
MOST_INTERPRETED = 50_000  # sets. An interpreted step takes about a microsecond for each.


class SetFree(Sifted, Obstructed):
    has_candidates: ClassVar[bool] = False
    listable: ClassVar[bool] = True

    tabled: Final[int]  # whether the sets are in `rows`, or else in `starts` and `members`, as in a `Family`
    rows: Final[SetTable]
    starts: Final[Ints]
    members: Final[Ints]
    through: Final[Ints]  # the sets through v, smallest first, from firsts[v] to firsts[v + 1]
    firsts: Final[Ints]

    def __init__(self, instance: Instance) -> None:
        family, order = instance.family, instance.order
        words = len(family) * words_for(order)
        self.tabled = int(words <= MOST_WORDS)
        self.rows = SetTable(family.rows(order) if self.tabled else [])
        self.starts, self.members = _ints(family.starts), _ints(family.members[: 0 if self.tabled else None])
        self.through, self.firsts = map(_ints, family.through(order))
        sifts = self.tabled and not self.connected and words * min(order, len(family)) <= MOST_SIFTED_WORDS
        super().__init__(order, self.rows if sifts else None)
        self.heavy = len(family) > MOST_INTERPRETED

    def row(self, s: int) -> Bits:
        if self.tabled:
            return self.rows[s]
        row = self.nothing
        for at in range(self.starts[s], self.starts[s + 1]):
            row = plus(row, self.members[at])
        return row

    def lies_within(self, s: int, within: Bits) -> bool:
        if self.tabled:
            return subset(self.rows[s], within)
        at = self.starts[s]
        while at < self.starts[s + 1] and has(within, self.members[at]):
            at += 1
        return at == self.starts[s + 1]

    def obstruction(self, within: Bits, v: int) -> Bits:
        if self.sifted_for(within, self.firsts[v + 1] - self.firsts[v]):
            return self.open_set(within, v)
        for at in range(self.firsts[v], self.firsts[v + 1]):
            if self.lies_within(self.through[at], within):
                return self.row(self.through[at])
        return self.nothing

    def obstructions(self) -> Iterator[Bits]:
        return map(self.row, range(len(self.starts) - 1))

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        blocked = self.nothing
        if self.tabled:
            for at in range(self.firsts[v], self.firsts[v + 1]):
                rest = self.rows[self.through[at]] & ~kept
                blocked |= either(size_of(rest) == 1, rest, self.nothing)
            return blocked & among
        for at in range(self.firsts[v], self.firsts[v + 1]):
            u = self.lone_outsider(self.through[at], kept)
            if u >= 0:
                blocked = plus(blocked, u)
        return blocked & among

    def lone_outsider(self, s: int, kept: Bits) -> int:
        """The only member of a set that is not kept, or -1."""
        outsider = -1
        for at in range(self.starts[s], self.starts[s + 1]):
            if not has(kept, self.members[at]):
                if outsider >= 0:
                    return -1
                outsider = self.members[at]
        return outsider

    def load(self, within: Bits, v: int) -> int:
        if self.sifted_for(within, self.firsts[v + 1] - self.firsts[v]):
            return self.open_degree(within, v)
        load = 0
        for at in range(self.firsts[v], self.firsts[v + 1]):
            load += self.lies_within(self.through[at], within)
        return load


class ConnectedSetFree(SetFree):
    connected: ClassVar[bool] = True

    adjacent: Final[SetTable]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.adjacent = adjacency(instance)

    def touching(self, chosen: Bits) -> Bits:
        return around(self.adjacent, chosen)

    def trim(self, candidate: Bits, v: int) -> Bits:
        return component(self.adjacent, candidate, v)


def _ints(values: NDArray[Any]) -> Ints:
    made = ints(0)
    made.frombytes(values.astype(np.int64).tobytes())
    return made
