"""Independent sets and cliques: sets in which no two vertices conflict. The one candidate drops v's conflicts."""

from typing import Final

from distprox.bits import Bits, Table, before, lowest, members, plus, since, size_of
from distprox.problems.graphs import both_ways, clique_around, table
from distprox.problems.instance import Instance
from distprox.search.hereditary import DEAD, LEAF, Hereditary
from distprox.search.problem import Candidates
from distprox.search.ranked import NONE, ById, Prefix


class IndependentSet(ById, Hereditary):
    conflicts: Final[Table]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance.order)
        self.conflicts = self.conflicts_of(table(instance.order, both_ways(instance.edges)))

    def conflicts_of(self, adjacent: Table) -> Table:
        return adjacent

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        out.offer(plus(solution & ~self.conflicts[v], v))

    def obstruction(self, within: Bits, v: int) -> Bits:
        others = self.conflicts[v] & within
        return plus(plus(self.nothing, v), lowest(others)) if others else others

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        return among & self.conflicts[v]

    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        return clique_around(self.conflicts, within, v) if self.conflicts[v] & within else self.nothing, 1

    def load(self, within: Bits, v: int) -> int:
        return size_of(self.conflicts[v] & within)

    def pressing(self, kept: Bits, undecided: Bits, debts: Bits, near: Bits) -> int:
        """Tomita's pivot: a solution holds each vertex or one of its conflicts, so take the vertex with fewest."""
        choice, fewest = undecided, self.size + 1
        for u in members(debts if debts else undecided):
            ways = plus(self.conflicts[u], u) & undecided
            if not ways:
                return DEAD
            if size_of(ways) < fewest:
                choice, fewest = ways, size_of(ways)
        return lowest(choice) if undecided else LEAF

    def add(self, prefix: Prefix, v: int) -> Prefix:
        return Prefix(plus(prefix.chosen, v), prefix.blocked | self.conflicts[v], prefix.near, prefix.side)

    def extenders(self, solution: Bits) -> Bits:
        """A core must keep each vertex v that alone blocks a smaller one, which completion would take in v's place.

        And an empty core completes to the root.
        """
        once, twice, always = self.nothing, self.nothing, self.everything
        for v in members(solution):
            once, twice = once | self.conflicts[v], twice | once & self.conflicts[v]
            always &= self.conflicts[v]
        deviation = self.last_deviation(solution)[1]
        extenders = self.everything & ~solution
        if deviation != NONE:
            extenders = since(extenders & ~always, deviation)
        for v in members(solution):
            if before(self.conflicts[v] & ~twice, v):
                extenders = since(extenders & ~self.conflicts[v], v)
        return extenders


class Clique(IndependentSet):
    def conflicts_of(self, adjacent: Table) -> Table:
        return Table(self.everything & ~plus(neighbours, v) for v, neighbours in enumerate(adjacent))
