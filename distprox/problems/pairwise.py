"""Independent sets and cliques: sets in which no two vertices conflict. The one candidate drops v's conflicts."""

from collections.abc import Iterator
from typing import Any, ClassVar, Final

from distprox.bits import Bits, SetTable, before, members, plus, since, size_of
from distprox.bits.kernel import MOST_FIXED_WORDS
from distprox.problems.graphs import adjacency, clique_around
from distprox.problems.instance import Instance
from distprox.search.hereditary import Runner, interpret
from distprox.search.pairwise import NARROW, Pairwise
from distprox.search.partners import Partners
from distprox.search.problem import Candidates
from distprox.search.ranked import NONE, ById, Prefix


class IndependentSet(ById, Pairwise):
    listable: ClassVar[bool] = True

    conflicts: Final[SetTable]  # type: ignore[misc]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance.order)
        self.conflicts = self.conflicts_of(instance)

    def conflicts_of(self, instance: Instance) -> Any:
        return adjacency(instance)

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        out.offer(plus(solution & ~self.conflicts[v], v))

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
        return (1 << u | 1 << v for v, others in enumerate(self.conflicts) for u in members(before(others, v)))

    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        return clique_around(self.conflicts, within, v) if self.conflicts[v] & within else self.nothing, 1

    def conflict_degree(self, within: Bits, v: int) -> int:
        return size_of(self.conflicts[v] & within)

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
    inverted: ClassVar[bool] = True

    partners: Final[Partners]

    def __init__(self, instance: Instance) -> None:
        # Only wider sets are searched through the lists.
        self.partners = Partners(instance.order, instance.ends[: None if instance.order > NARROW else 0])
        super().__init__(instance)

    def conflicts_of(self, instance: Instance) -> Any:
        """A very large graph gets no table, which would take longer to make than a sparse graph takes to search."""
        if instance.order > 64 * MOST_FIXED_WORDS:
            return self.partners
        return SetTable(self.everything & ~plus(neighbours, v) for v, neighbours in enumerate(adjacency(instance)))
