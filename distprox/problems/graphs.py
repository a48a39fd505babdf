"""What the problems on graphs share: adjacency as sets, breadth-first searches on those sets, and base classes.

The searches advance a whole layer at a time, so a step costs a few operations on sets for each vertex of the layer.
"""

from collections.abc import Iterable, Sequence
from typing import Final

import numpy as np

from distprox.bits import (
    Bits,
    Ints,
    SetTable,
    around,
    before,
    compilable,
    ints,
    lowest,
    meets,
    members,
    plus,
    shared,
    since,
    size_of,
    subset,
    without,
)
from distprox.problems.instance import Instance
from distprox.search.hereditary import Hereditary
from distprox.search.problem import Searchable

BYTES_AT_ONCE = 1 << 25


def table(rows: int, pairs: Iterable[tuple[int, int]]) -> SetTable:
    """Return the table in which row u holds every v of a pair (u, v)."""
    sets = SetTable([0] * rows)
    for u, v in pairs:
        sets[u] |= 1 << v
    return sets


def adjacency(instance: Instance) -> SetTable:
    """Return the neighbours of each vertex, whichever way the edges point."""
    tails, heads = np.concatenate((instance.ends, instance.ends[:, ::-1])).T
    width, sets = -(-instance.order // 8), SetTable()
    step = max(1, BYTES_AT_ONCE // max(1, width))
    for start in range(0, instance.order, step):
        inside = (start <= tails) & (tails < start + step)
        rows = np.zeros((min(step, instance.order - start), width), np.uint8)
        columns = heads[inside]
        places = (tails[inside] - start) * width + (columns >> 3)
        np.bitwise_or.at(rows.ravel(), places, (1 << (columns & 7)).astype(np.uint8))
        sets += (int.from_bytes(row, "little") for row in map(bytes, rows))
    return sets


def incidence(instance: Instance) -> SetTable:
    """Return the edges at each vertex."""
    return table(instance.order, ((v, e) for e, edge in enumerate(instance.edges) for v in edge))


@compilable
def smallest(among: Bits, count: int) -> Bits:
    """Return the `count` smallest members of a set, which must have that many."""
    rest = among
    for _ in range(count):
        rest = without(rest, lowest(rest))
    return among & ~rest


@compilable
def spread(adjacent: Sequence[Bits], within: Bits, layer: Bits) -> Bits:
    """Return the neighbours of a layer, and of all that it reaches within a set."""
    reached = layer ^ layer
    while layer:
        reached |= around(adjacent, layer)
        within &= ~layer
        layer = reached & within
    return reached


@compilable
def with_two_neighbours(adjacent: Sequence[Bits], within: Bits, v: int) -> Bits:
    """Return the vertices with at least two neighbours in v's component of a set."""
    once, twice = adjacent[v], within ^ within
    within = without(within, v)
    while once & within:
        reached, repeated = shared(adjacent, once & within)
        within &= ~once
        twice |= repeated | once & reached
        once |= reached
    return twice


@compilable
def advance(adjacent: Sequence[Bits], layer: Bits, unseen: Bits) -> tuple[Bits, Bits]:
    """Take one step of a breadth-first search. Return the next layer, and what is unseen after this one."""
    unseen &= ~layer
    return around(adjacent, layer) & unseen, unseen


@compilable
def component(adjacent: Sequence[Bits], within: Bits, v: int) -> Bits:
    """Return what v reaches within a set, v included."""
    unseen, layer = without(within, v), adjacent[v] & within
    while layer:
        layer, unseen = advance(adjacent, layer, unseen)
    return within & ~unseen


@compilable
def joined(adjacent: Sequence[Bits], within: Bits, u: int, v: int) -> bool:
    """Return whether a path within a set joins two vertices that are not adjacent."""
    layer, goals = adjacent[u] & within, adjacent[v] & within
    while layer and not meets(layer, goals):
        layer, within = advance(adjacent, layer, within)
    return bool(layer)


@compilable
def path(
    forward: Sequence[Bits], back: Sequence[Bits], start: int, within: Bits, goals: Bits, layers: list[Bits]
) -> Bits:
    """Return a shortest path from `start` to a goal, or the empty set if there is none.

    The path has at least one inner vertex, and all of them lie in `within`. `layers` is scratch, with a row for each
    vertex.
    """
    layer, depth = forward[start] & within, 0
    while layer:
        layers[depth], within = layer, within & ~layer
        reached = around(forward, layer)
        if meets(reached, goals):
            v = lowest(reached & goals)
            found = plus(plus(layer ^ layer, v), start)
            for d in range(depth, -1, -1):
                v = lowest(back[v] & layers[d])
                found = plus(found, v)
            return found
        layer, depth = reached & within, depth + 1
    return layer


@compilable
def clique_around(adjacent: Sequence[Bits], within: Bits, v: int) -> Bits:
    """Return a maximal clique through v, grown each time by the vertex that leaves the most choice."""
    clique, common = plus(within ^ within, v), adjacent[v] & within
    while common:
        most = -1
        for u in members(common):
            if size_of(adjacent[u] & common) > most:
                v, most = u, size_of(adjacent[u] & common)
        clique, common = plus(clique, v), common & adjacent[v]
    return clique


@compilable
def edge_surplus(adjacent: Sequence[Bits], within: Bits, k: int, relief: Ints) -> tuple[Bits, int]:
    """Return the (k + 1)-core, and its edges beyond the kn − k(k + 1)/2 of a k-degenerate graph on n vertices."""
    core = todo = within
    while todo:
        u = lowest(todo)
        todo = without(todo, u)
        if size_of(adjacent[u] & core) <= k:
            core = without(core, u)
            todo |= adjacent[u] & core
    degrees = 0
    for v in members(core):
        relief[v] = size_of(adjacent[v] & core) - k
        degrees += relief[v] - k
    return core, (degrees + k * (k + 1)) // 2 if core else 0


class OnVertices(Hereditary):
    """A problem whose elements are the vertices of a graph."""

    adjacent: Final[SetTable]
    layers: list[Bits]  # Scratch for `path`.

    def __init__(self, instance: Instance, adjacent: SetTable | None = None) -> None:
        self.adjacent = adjacency(instance) if adjacent is None else adjacent
        self.most_candidates = max(2, *(row.bit_count() for row in self.adjacent))
        super().__init__(len(self.adjacent))
        self.layers = [0] * (self.size + 1)

    def touching(self, chosen: Bits) -> Bits:
        return around(self.adjacent, chosen)

    def conflict_degree(self, within: Bits, v: int) -> int:
        return size_of(self.adjacent[v] & within)

    def trim(self, candidate: Bits, v: int) -> Bits:
        return component(self.adjacent, candidate, v) if self.connected else candidate

    def seeds(self, candidate: Bits, w: int) -> Bits:
        return self.minima(before(candidate, w))

    def minima(self, vertices: Bits) -> Bits:
        """Return the vertices that can be seeds. A seed has no smaller neighbour, or its walk would pick that first."""
        for v in members(vertices):
            vertices &= ~since(self.adjacent[v], v + 1)
        return vertices


class OnEdges(Searchable):
    """A problem whose elements are the edges of a graph. Its sets are wide enough for the vertices too."""

    incident: Final[SetTable]
    ends: Final[Ints]  # The ends of edge e are at 2e and 2e + 1.

    def __init__(self, instance: Instance) -> None:
        super().__init__(len(instance.edges))
        self.width = max(self.size, instance.order)
        self.incident = incidence(instance)
        self.ends = ints(v for edge in instance.edges for v in edge)


class CompletedByWitnesses(Hereditary):
    """Completes a set by looking for witnesses. Successive candidates differ little, so the last one often holds."""

    preferred: Bits = 0  # The elements that completion tries first.

    def plausible(self, chosen: Bits) -> Bits:
        """Return the elements that no quick test rules out."""
        return self.everything

    def fits(self, chosen: Bits, v: int) -> bool:
        return not self.witness(chosen, v)

    def complete(self, chosen: Bits) -> Bits:
        return self.complete_within(chosen, self.everything)

    def complete_within(self, chosen: Bits, within: Bits) -> Bits:
        """Try each element once. Return the empty set once an added element lies outside `within`."""
        untried, fresh = self.plausible(chosen) & ~chosen, chosen
        near = self.nothing if self.connected else self.everything
        while True:
            if self.connected:
                near |= self.touching(fresh)
            todo, old = untried & near, chosen
            if not todo:
                return chosen
            if todo & self.preferred:
                todo &= self.preferred
            for v in members(todo):
                if self.fits(chosen, v):
                    chosen = plus(chosen, v)
                    if not subset(chosen, within):
                        return self.nothing
            untried, fresh = untried & ~todo, chosen & ~old


class Induced(OnVertices, CompletedByWitnesses):
    """A problem on the vertices of a graph that completes its sets by witnesses."""
