"""Acyclic subgraphs of a digraph.

In a topological order no vertex has an earlier out-neighbour, so v drops its out-neighbours. A connected DAG has an
order with connected prefixes in which each vertex lacks either earlier out-neighbours or earlier in-neighbours, so
there v drops the one kind or the other.

A set of arcs is acyclic when it is so in the line digraph, where the arcs out of an arc's head are its out-neighbours.
"""

from collections.abc import Iterator
from typing import ClassVar, Final

from distprox.bits import Bits, Ints, SetTable, has, ints, members, plus, size_of, without
from distprox.problems.graphs import Induced, adjacency, clique_around, incidence, path, spread, table
from distprox.problems.instance import Instance
from distprox.problems.obstructions import chordless_cycles
from distprox.search.hereditary import Runner, interpret
from distprox.search.problem import Candidates


class Dag(Induced):
    listable: ClassVar[bool] = True

    successors: Final[SetTable]
    predecessors: Final[SetTable]
    mutual: Final[SetTable]  # The vertices that are both successors and predecessors.

    def __init__(self, instance: Instance, tables: tuple[SetTable, SetTable, SetTable] | None = None) -> None:
        """If the elements are not the vertices, `tables` has their neighbours, successors and predecessors."""
        if tables:
            adjacent, forward, back = tables
        else:
            adjacent = adjacency(instance)
            forward = table(instance.order, instance.edges)
            back = table(instance.order, (arc[::-1] for arc in instance.edges))
        super().__init__(instance, adjacent)
        self.successors, self.predecessors = forward, back
        self.mutual = SetTable(map(int.__and__, forward, back))

    def prepare(self, solution: Bits) -> None:
        self.preferred = solution

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        out.offer(plus(solution & ~self.successors[v], v))
        if self.connected:
            out.offer(plus(solution & ~self.predecessors[v], v))

    def plausible(self, chosen: Bits) -> Bits:
        """Rule out cycles of two."""
        plausible = self.everything
        for v in members(chosen):
            plausible &= ~self.mutual[v]
        return plausible

    def obstruction(self, within: Bits, v: int) -> Bits:
        """Return a shortest cycle through v."""
        if not self.predecessors[v] & within:
            return self.nothing
        return path(self.successors, self.predecessors, v, without(within, v), plus(self.nothing, v), self.layers)

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
        return chordless_cycles(self.successors, self.predecessors, run)

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        """Return the vertices that follow a descendant of v and precede an ancestor of it."""
        among &= spread(self.successors, kept, plus(self.nothing, v))
        return among & spread(self.predecessors, kept, plus(self.nothing, v)) if among else among

    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        """Vertices that are joined both ways, each to each, have room for one."""
        if self.mutual[v] & within:
            return clique_around(self.mutual, within, v), 1
        found = self.witness(within, v)
        return found, size_of(found) - 1

    def conflict_degree(self, within: Bits, v: int) -> int:
        return size_of(self.successors[v] & within) * size_of(self.predecessors[v] & within)


class ConnectedDag(Dag):
    connected: ClassVar[bool] = True


class EdgeDag(Dag):
    implies: ClassVar[bool] = True

    ends: Final[Ints]  # The tail of arc e is at 2e, and its head at 2e + 1.
    leaving: Final[SetTable]  # The arcs out of each vertex.
    entering: Final[SetTable]

    def __init__(self, instance: Instance) -> None:
        arcs, incident = instance.edges, incidence(instance)
        self.ends = ints(v for arc in arcs for v in arc)
        self.leaving = table(instance.order, ((tail, e) for e, (tail, _) in enumerate(arcs)))
        self.entering = table(instance.order, ((head, e) for e, (_, head) in enumerate(arcs)))
        adjacent = SetTable(incident[tail] | incident[head] for tail, head in arcs)
        forward = SetTable(self.leaving[head] for _, head in arcs)
        back = SetTable(self.entering[tail] for tail, _ in arcs)
        super().__init__(instance, (adjacent, forward, back))

    def implied(self, kept: Bits, debts: Bits, e: int) -> tuple[Bits, Bits]:
        """A debt needs a path from its head to its tail, so it orders its ends too. Arcs along that order stay."""
        first = 2 * e + has(debts, e)
        from_early, into_early = self.closure(self.ends[first], debts, kept)
        from_late, into_late = self.closure(self.ends[first ^ 1], kept, debts)
        return from_early & into_late, from_late & into_early

    def closure(self, x: int, along: Bits, against: Bits) -> tuple[Bits, Bits]:
        """Return the arcs out of, and into, the vertices that x reaches along some arcs and against others."""
        leaving, entering = self.leaving[x], self.entering[x]
        while True:
            steps = along & leaving & ~entering | against & entering & ~leaving
            if not steps:
                return leaving, entering
            for e in members(steps):
                x = self.ends[2 * e + has(along, e)]
                leaving, entering = leaving | self.leaving[x], entering | self.entering[x]


class ConnectedEdgeDag(EdgeDag):
    connected: ClassVar[bool] = True
