"""Sets that hold no set of a forbidden family. The family is the user's own, or the occurrences of patterns in a graph.

What a solution leaves out is a minimal hitting set of the family. If the family is small enough, the search filters it
from node to node, as `search/hitting_sets.py` describes. Otherwise it looks up the sets through an element.
"""

from collections.abc import Iterator
from typing import ClassVar, Final

from distprox.bits import Bits, Ints, SetTable, around, either, has, ints, plus, size_of, subset, words_for
from distprox.problems.graphs import CompletedByWitnesses, adjacency, component
from distprox.problems.instance import Instance
from distprox.search.hereditary import Runner, interpret
from distprox.search.hitting_sets import ListedObstructions

# The most words of all the sets as rows of bits. Beyond that they stay lists of members, and there are no levels.
MOST_WORDS = 1 << 23
# Levels read those words at each node on the way to a first solution. This many readings take about a second.
MOST_FILTERED_WORDS = 1 << 32
MOST_INTERPRETED = 50_000  # With more sets it compiles at once, as an interpreted step takes a microsecond for each.


class SetFree(ListedObstructions, CompletedByWitnesses):
    has_candidates: ClassVar[bool] = False
    listable: ClassVar[bool] = True

    tabled: Final[int]  # Whether the sets are in `rows`. If not, they are in `starts` and `members`, as in a `Family`.
    rows: Final[SetTable]
    starts: Final[Ints]
    members: Final[Ints]
    through: Final[Ints]  # The sets through v, smallest first, are here from firsts[v] to firsts[v + 1].
    firsts: Final[Ints]

    def __init__(self, instance: Instance) -> None:
        family, order = instance.family, instance.order
        words = len(family) * words_for(order)
        self.tabled = int(words <= MOST_WORDS)
        self.rows = SetTable(family.rows(order) if self.tabled else [])
        self.starts, self.members = ints(family.starts), ints(family.members[: 0 if self.tabled else None])
        self.through, self.firsts = map(ints, family.through(order))
        keeps_levels = self.tabled and not self.connected and words * min(order, len(family)) <= MOST_FILTERED_WORDS
        super().__init__(order, self.rows if keeps_levels else None)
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
        if self.level_covers(within, self.firsts[v + 1] - self.firsts[v]):
            return self.open_set(within, v)
        for at in range(self.firsts[v], self.firsts[v + 1]):
            if self.lies_within(self.through[at], within):
                return self.row(self.through[at])
        return self.nothing

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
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
        """Return the only member of set s that is not kept, or else -1."""
        outsider = -1
        for at in range(self.starts[s], self.starts[s + 1]):
            if not has(kept, self.members[at]):
                if outsider >= 0:
                    return -1
                outsider = self.members[at]
        return outsider

    def conflict_degree(self, within: Bits, v: int) -> int:
        if self.level_covers(within, self.firsts[v + 1] - self.firsts[v]):
            return self.open_degree(within, v)
        conflict_degree = 0
        for at in range(self.firsts[v], self.firsts[v + 1]):
            conflict_degree += self.lies_within(self.through[at], within)
        return conflict_degree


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
