"""Bipartite subgraphs: those without an odd cycle.

A connected bipartite graph has one two-colouring. So when a solution S holds the prefix of another that v extends,
the part of the prefix that v touches is coloured as in S or the other way round, and v's neighbours in it are all
on one side of S. Dropping v's neighbours on the other side loses none of the prefix.

`colouring.py` has most of what branching asks of the two problems on vertices.
"""

from collections.abc import Iterator
from typing import ClassVar

from distprox.bits import Bits, around, either, has, lowest, meets, members, plus, since, size_of, without
from distprox.problems.colouring import TwoColoured
from distprox.problems.cycles import SHORT_WALKS, Cyclic
from distprox.problems.graphs import OnEdges, advance
from distprox.problems.instance import Instance
from distprox.problems.obstructions import chordless_cycles, odd_cycles
from distprox.search.hereditary import Hereditary, Runner, interpret
from distprox.search.problem import Candidates
from distprox.search.ranked import Prefix
from distprox.search.touching import TouchingFirst


class Bipartite(TwoColoured, Cyclic):
    """In a prefix, `side` holds the neighbours of the current component's left side."""

    listable: ClassVar[bool] = True

    left: Bits = 0  # One side of the prepared solution.
    # The vertices w that may give a child by dropping their neighbours on the left, and on the right.
    by_left: Bits = 0
    by_right: Bits = 0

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

    def promising(self, solution: Bits, outsiders: Bits) -> Bits:
        """On a small graph, test all candidates at once, in one pass along the solution's walk.

        A candidate's walk is the solution's until the first vertex that it drops. It gives no child if w is picked
        before then. Nor does it if w is at most the barrier, and one or two early vertices lead from there to w.
        """
        if self.connected or self.size > SHORT_WALKS:
            return outsiders
        early, low = solution & ~self.late, self.everything & ~since(self.everything, self.barrier + 1)
        by_left = by_right = linked = self.nothing
        open_left = open_right = outsiders  # Those whose candidate has dropped nothing yet, and is not ruled out.
        prefix = self.start()
        for turn in range(size_of(solution)):
            v = self.picks[turn]
            picked = self.outranking(prefix, v)
            open_left, open_right = open_left & ~picked, open_right & ~picked
            on_left, neighbours = has(self.left, v), self.adjacent[v]
            by_left |= either(on_left, open_left & neighbours, self.nothing)
            by_right |= either(on_left, self.nothing, open_right & neighbours)
            # If v is early, the walks that keep it reach its neighbours, and those of its early neighbours.
            reached = further = self.nothing
            if has(early, v):
                reached = neighbours & low
                further = around(self.adjacent, neighbours & early & ~linked) & low
                linked |= neighbours
            open_left &= ~either(on_left, neighbours | further, reached)
            open_right &= ~either(on_left, reached, neighbours | further)
            prefix = self.add(prefix, v)
        self.by_left, self.by_right = by_left, by_right
        return by_left | by_right

    def ruled_out(self, candidate: Bits, w: int) -> bool:
        keeps_left = meets(candidate & self.adjacent[w], self.left)
        return not has(either(keeps_left, self.by_right, self.by_left), w)

    def obstruction(self, within: Bits, v: int) -> Bits:
        """Return the odd cycle of a shortest odd closed walk from v."""
        layer, depth = plus(self.nothing, v), 0
        if size_of(self.adjacent[v] & within) < 2:
            return self.nothing
        while layer:
            reached = around(self.adjacent, layer)
            if reached & layer:
                a = lowest(reached & layer)
                b, found = lowest(self.adjacent[a] & layer), self.nothing
                while a != b:
                    found, depth = plus(plus(found, a), b), depth - 1
                    a, b = lowest(self.adjacent[a] & self.layers[depth]), lowest(self.adjacent[b] & self.layers[depth])
                return plus(found, a)
            self.layers[depth], within, depth = layer, within & ~layer, depth + 1
            layer = reached & within
        return layer

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
        cycles = chordless_cycles(self.adjacent, self.adjacent, run)
        return (cycle for cycle in cycles if not cycle or size_of(cycle) % 2)

    def add(self, prefix: Prefix, v: int) -> Prefix:
        chosen, blocked, near, side = prefix
        neighbours, touches, right = self.adjacent[v], has(near, v), has(side, v)
        if not self.connected:
            near, side = either(touches, near, self.nothing), either(touches, side, self.nothing)
        blocked |= neighbours & either(right, side, near & ~side)
        return Prefix(plus(chosen, v), blocked, near | neighbours, either(right, side, side | neighbours))


class ConnectedBipartite(Bipartite):
    connected: ClassVar[bool] = True


class EdgeBipartite(OnEdges, TouchingFirst, Hereditary):
    """An edge outside a solution has both ends on one side; dropping the other edges at an end lets it cross over.

    In a prefix, `side` holds the edges at the current component's left side.
    """

    implies: ClassVar[bool] = True
    listable: ClassVar[bool] = True
    most_candidates = 2
    layers: list[Bits]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.layers = [0] * (2 * instance.order + 1)

    def obstruction(self, within: Bits, e: int) -> Bits:
        """Find a shortest walk of even length between the ends of e. With e, its unrepeated edges hold an odd cycle."""
        goal, within = self.ends[2 * e + 1], without(within, e)
        layer, depth = plus(self.nothing, self.ends[2 * e]), 0
        this, other = layer, self.nothing  # The vertices reached with the layer's parity, and with the other.
        while layer and not (depth % 2 == 0 and has(layer, goal)):
            self.layers[depth], depth = layer, depth + 1
            layer = self.beyond(layer, within) & ~other
            this, other = other | layer, this
        if not layer:
            return layer
        found = plus(self.nothing, e)
        for d in range(depth - 1, -1, -1):
            step = lowest(self.incident[goal] & within & around(self.incident, without(self.layers[d], goal)))
            found, goal = found ^ plus(self.nothing, step), self.ends[2 * step] + self.ends[2 * step + 1] - goal
        return found

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
        return odd_cycles(len(self.incident), self.ends, run)

    def blocked(self, kept: Bits, e: int, among: Bits) -> Bits:
        return among & self.implied(kept, self.nothing, e)[1]

    def implied(self, kept: Bits, debts: Bits, e: int) -> tuple[Bits, Bits]:
        """A debt needs its ends on one side. In e's component the edges that cross stay, and the others go."""
        known = kept | debts
        left, right = self.incident[self.ends[2 * e]], self.nothing  # The edges at each side.
        inner = self.nothing  # The edges with both ends on one side.
        reached = plus(self.nothing, self.ends[2 * e])
        while known & (left ^ right) & ~inner:
            step = lowest(known & (left ^ right) & ~inner)
            x = self.ends[2 * step + has(reached, self.ends[2 * step])]
            edges, reached = self.incident[x], plus(reached, x)
            if has(left, step) == has(debts, step):
                left, inner = left | edges, inner | left & edges
            else:
                right, inner = right | edges, inner | right & edges
        return left & right, inner

    def conflict_degree(self, within: Bits, e: int) -> int:
        """Dense places come first, since decisions imply the most there."""
        return size_of((self.incident[self.ends[2 * e]] | self.incident[self.ends[2 * e + 1]]) & within)

    def beyond(self, vertices: Bits, edges: Bits) -> Bits:
        """Return the neighbours of some vertices along some edges."""
        reached = self.nothing
        for x in members(vertices):
            for e in members(self.incident[x] & edges):
                reached = plus(reached, self.ends[2 * e] + self.ends[2 * e + 1] - x)
        return reached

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
