"""Acyclic subgraphs of a digraph.

In a topological order no vertex has an earlier out-neighbour, so v drops its out-neighbours. A connected DAG has an
order with connected prefixes in which each vertex lacks either earlier out-neighbours or earlier in-neighbours, so
there v drops the one kind or the other.

A set of arcs is acyclic when it is so in the line digraph, where the arcs out of an arc's head are its out-neighbours.
"""

from typing import ClassVar, Final

from distprox.bits import Bits, Table, members, plus, without
from distprox.problems.graphs import Induced, incidence, path, table
from distprox.problems.instance import Instance
from distprox.search.problem import Candidates


class Dag(Induced):
    on_arcs: ClassVar[bool] = False

    successors: Final[Table]
    predecessors: Final[Table]

    def __init__(self, instance: Instance) -> None:
        order, arcs = instance.order, instance.edges
        if self.on_arcs:
            leaving = table(order, ((tail, e) for e, (tail, _) in enumerate(arcs)))
            entering, incident = table(order, ((head, e) for e, (_, head) in enumerate(arcs))), incidence(instance)
            super().__init__(instance, Table(incident[tail] | incident[head] for tail, head in arcs))
            forward, back = Table(leaving[head] for _, head in arcs), Table(entering[tail] for tail, _ in arcs)
        else:
            super().__init__(instance)
            forward, back = table(order, arcs), table(order, ((head, tail) for tail, head in arcs))
        self.successors, self.predecessors = forward, back

    def prepare(self, solution: Bits) -> None:
        self.favourites = solution

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        out.offer(plus(solution & ~self.successors[v], v))
        if self.connected:
            out.offer(plus(solution & ~self.predecessors[v], v))

    def plausible(self, chosen: Bits) -> Bits:
        """Rule out cycles of two."""
        plausible = self.everything
        for v in members(chosen):
            plausible &= ~(self.successors[v] & self.predecessors[v])
        return plausible

    def obstruction(self, chosen: Bits, v: int) -> Bits:
        """The rest of a shortest cycle through v."""
        if not self.predecessors[v] & chosen:
            return self.nothing
        return without(path(self.successors, self.predecessors, v, chosen, plus(self.nothing, v), self.layers), v)


class ConnectedDag(Dag):
    connected: ClassVar[bool] = True


class EdgeDag(Dag):
    on_arcs: ClassVar[bool] = True


class ConnectedEdgeDag(EdgeDag):
    connected: ClassVar[bool] = True
