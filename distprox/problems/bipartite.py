"""Bipartite subgraphs: those without an odd cycle.

A connected bipartite graph has one two-colouring. So when a solution S holds the prefix of another that v extends,
the part of the prefix that v touches is coloured as in S or the other way round, and v's neighbours in it are all
on one side of S. Dropping v's neighbours on the other side loses none of the prefix.
"""

from typing import ClassVar

from distprox.bits import Bits, either, has, lowest, meets, plus
from distprox.problems.cycles import Cyclic
from distprox.problems.graphs import OnEdges, advance
from distprox.search.problem import Candidates
from distprox.search.ranked import Prefix
from distprox.search.touching import TouchingFirst


class Bipartite(Cyclic):
    """In a prefix, `side` holds the neighbours of the current component's left side."""

    left: Bits = 0  # of the prepared solution

    def prepare(self, solution: Bits) -> None:
        left, unseen = self.nothing, solution
        while unseen:
            layer, even = plus(self.nothing, lowest(unseen)), True
            while layer:
                left, even = either(even, left | layer, left), not even
                layer, unseen = advance(self.adjacent, layer, unseen)
        self.left = left

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        neighbours = self.adjacent[v]
        out.offer(plus(solution & ~(neighbours & self.left), v))
        out.offer(plus(solution & ~(neighbours & ~self.left), v))

    def add(self, prefix: Prefix, v: int) -> Prefix:
        chosen, blocked, near, side = prefix
        neighbours, touches, right = self.adjacent[v], has(near, v), has(side, v)
        if not self.connected:
            near, side = either(touches, near, self.nothing), either(touches, side, self.nothing)
        blocked |= neighbours & either(right, side, near & ~side)
        return Prefix(plus(chosen, v), blocked, near | neighbours, either(right, side, side | neighbours))


class ConnectedBipartite(Bipartite):
    connected: ClassVar[bool] = True


class EdgeBipartite(OnEdges, TouchingFirst):
    """An edge outside a solution has both ends on one side; dropping the other edges at an end lets it cross over.

    In a prefix, `side` holds the edges at the current component's left side.
    """

    most_candidates = 2

    def candidates(self, solution: Bits, e: int, out: Candidates) -> None:
        out.offer(plus(solution & ~self.incident[self.ends[2 * e]], e))
        out.offer(plus(solution & ~self.incident[self.ends[2 * e + 1]], e))

    def add(self, prefix: Prefix, e: int) -> Prefix:
        chosen, blocked, near, side = prefix
        first, second = self.incident[self.ends[2 * e]], self.incident[self.ends[2 * e + 1]]
        if not has(near, e):
            return Prefix(plus(chosen, e), blocked, first | second, first)
        # The edges at the end that e brings in, if it brings one in.
        new = either(meets(first, chosen), either(meets(second, chosen), self.nothing, second), first)
        right = has(side, e)
        blocked |= new & either(right, near & ~side, side)
        return Prefix(plus(chosen, e), blocked, near | new, either(right, side, side | new))
