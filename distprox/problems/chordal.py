"""Chordal subgraphs: those without a hole, which is a chordless cycle of four or more vertices.

Under maximum cardinality search, the earlier neighbours of each vertex of a chordal graph form a clique. So v keeps
one maximal clique of its neighbours in the solution, each in turn.
"""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from distprox.bits import (
    Bits,
    around,
    before,
    compilable,
    has,
    lowest,
    meets,
    members,
    plus,
    since,
    subset,
    without,
)
from distprox.problems.graphs import Induced, OnEdges, component, joined, path, spread, with_two_neighbours
from distprox.problems.instance import Instance
from distprox.problems.obstructions import chordless_cycles
from distprox.search.hereditary import Runner, interpret
from distprox.search.problem import Candidates
from distprox.search.ranked import NONE, Prefix, Ranked


@compilable
def hole(adjacent: Sequence[Bits], chosen: Bits, v: int, layers: list[Bits]) -> Bits:
    """Return a hole through v, if any: v, and a path between two non-adjacent neighbours that avoids the others."""
    neighbours = adjacent[v] & chosen
    beyond = without(chosen & ~neighbours, v)
    for u in members(neighbours):
        non_neighbours = since(neighbours, u + 1) & ~adjacent[u]
        if non_neighbours:
            found = path(adjacent, adjacent, u, beyond, non_neighbours, layers)
            if found:
                return plus(found, v)
    return chosen ^ chosen


@compilable
def is_clique(adjacent: Sequence[Bits], vertices: Bits) -> bool:
    for v in members(vertices):  # noqa: SIM110  Generators do not compile.
        if not subset(without(vertices, v), adjacent[v]):
            return False
    return True


@compilable
def closes_hole(adjacent: Sequence[Bits], kept: Bits, v: int, u: int) -> bool:
    """Return whether u would close a hole in the chordal set `kept`, given that it would not before v joined."""
    neighbours = adjacent[u] & kept
    beyond = kept & ~neighbours
    if has(neighbours, v):
        non_neighbours = without(neighbours & ~adjacent[v], v)
        return bool(non_neighbours) and meets(spread(adjacent, beyond, adjacent[v] & beyond), non_neighbours)
    if is_clique(adjacent, neighbours):
        return False
    return not is_clique(adjacent, neighbours & spread(adjacent, beyond, plus(kept ^ kept, v)))


@compilable
def maximal_cliques(adjacent: Sequence[Bits], vertices: Bits, cliques: list[Bits]) -> int:
    """Write the maximal cliques of a chordal graph to `cliques`, and return their number.

    It removes simplicial vertices one by one, so there is at most one clique for each vertex.
    """
    cliques[0], count, left = vertices, 0, vertices
    while left:
        for v in members(left):
            clique, common = plus(adjacent[v] & left, v), vertices
            for u in members(clique):
                common &= plus(adjacent[u], u)
            if subset(clique, common):
                left = without(left, v)
                if common == clique:
                    cliques[count] = clique
                    count += 1
    return max(count, 1)


class Chordal(Induced, Ranked):
    listable: ClassVar[bool] = True

    cliques: list[Bits]
    levels: list[Bits]  # For the current walk: row j holds the vertices with at least j chosen neighbours.
    depth: int  # The last row that is not empty.
    level: int  # The row of the last pick.

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.cliques = [0] * self.most_candidates
        self.levels, self.depth, self.level = [self.everything] + [0] * (self.most_candidates + 1), 0, 0

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        neighbours = self.adjacent[v] & solution
        for i in range(maximal_cliques(self.adjacent, neighbours, self.cliques)):
            out.offer(plus(solution & ~neighbours, v) | self.cliques[i])

    def obstruction(self, within: Bits, v: int) -> Bits:
        return hole(self.adjacent, within, v, self.layers)

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
        return (cycle for cycle in chordless_cycles(self.adjacent, self.adjacent, run) if cycle.bit_count() != 3)

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        blocked = self.nothing
        if is_clique(self.adjacent, self.adjacent[v] & kept):  # A hole through v must then have u next to v.
            among &= self.adjacent[v]
        else:
            among &= with_two_neighbours(self.adjacent, kept, v)
        for u in members(among):
            if closes_hole(self.adjacent, kept, v, u):
                blocked = plus(blocked, u)
        return blocked

    def follows(self, chosen: Bits, v: int) -> bool:
        """The neighbours of v lie in the component being grown. Unless they are connected, v would close a hole."""
        neighbours = self.adjacent[v] & chosen
        if neighbours and component(self.adjacent, neighbours, lowest(neighbours)) != neighbours:
            return False
        return self.fits(chosen, v)

    def completes_to(self, core: Prefix, z: int, solution: Bits) -> bool:
        return self.complete_within(plus(core.chosen, z), solution) == solution

    def start(self) -> Prefix:
        self.levels[1], self.depth = self.nothing, 0
        return Prefix(self.nothing, self.nothing, self.nothing, self.nothing)

    def add(self, prefix: Prefix, v: int) -> Prefix:
        levels, neighbours, depth = self.levels, self.adjacent[v], self.depth
        for j in range(depth, -1, -1):
            levels[j + 1] |= levels[j] & neighbours
        if levels[depth + 1]:
            levels[depth + 2], self.depth = self.nothing, depth + 1
        return Prefix(plus(prefix.chosen, v), prefix.blocked, prefix.near, prefix.side)

    def best(self, prefix: Prefix, among: Bits) -> int:
        """The vertices with the most chosen neighbours come first."""
        for j in range(self.depth, 0 if self.connected else -1, -1):
            if among & self.levels[j]:
                self.level = j
                return lowest(among & self.levels[j])
        return NONE

    def outranking(self, prefix: Prefix, v: int) -> Bits:
        return self.levels[self.level + 1] | before(self.levels[self.level], v)


class ConnectedChordal(Chordal):
    connected: ClassVar[bool] = True


class EdgeChordal(OnEdges):
    """The later end y of an edge xy has a clique of earlier neighbours, x among them. It keeps the edges into one."""

    vertices: Bits
    linked: list[Bits]  # The neighbours of each vertex in the set being completed.
    prepared: list[Bits]  # The same, in the prepared solution.
    linked_edges: Bits = 0  # Those two sets. The next ones differ from them in a few edges.
    prepared_edges: Bits = 0
    cliques: list[Bits]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.vertices = (1 << instance.order) - 1
        self.linked, self.prepared, self.cliques = ([0] * instance.order for _ in range(3))

    def toggle(self, linked: list[Bits], e: int) -> None:
        x, y = self.ends[2 * e], self.ends[2 * e + 1]
        linked[x], linked[y] = linked[x] ^ plus(self.nothing, y), linked[y] ^ plus(self.nothing, x)

    def prepare(self, solution: Bits) -> None:
        for e in members(solution ^ self.prepared_edges):
            self.toggle(self.prepared, e)
        self.prepared_edges = solution

    def candidates(self, solution: Bits, e: int, out: Candidates) -> None:
        common = self.prepared[self.ends[2 * e]] & self.prepared[self.ends[2 * e + 1]]
        for i in range(maximal_cliques(self.prepared, common, self.cliques)):
            into_clique = around(self.incident, self.cliques[i])
            for end in range(2 * e, 2 * e + 2):
                out.offer(plus(solution & ~(self.incident[self.ends[end]] & ~into_clique), e))

    def complete(self, chosen: Bits) -> Bits:
        """An edge is addable if its ends' common neighbours separate them. One addition can allow another."""
        linked, untried = self.linked, self.everything & ~chosen
        for e in members(chosen ^ self.linked_edges):
            self.toggle(linked, e)
        while untried:
            e = lowest(untried)
            x, y, untried = self.ends[2 * e], self.ends[2 * e + 1], without(untried, e)
            if not joined(linked, self.vertices & ~(linked[x] & linked[y]), x, y):
                self.toggle(linked, e)
                chosen = plus(chosen, e)
                # Only an edge that shares an end with e can have gained a common neighbour.
                untried |= (self.incident[x] | self.incident[y]) & ~chosen
        self.linked_edges = chosen
        return chosen
