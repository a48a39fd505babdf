"""What the graph problems share: adjacency as sets, connectivity, and completion by a local test."""

from collections.abc import Iterable, Sequence
from typing import Final

from distprox.bits import (
    Bits,
    Ints,
    Table,
    before,
    compilable,
    ints,
    lowest,
    meets,
    members,
    plus,
    since,
    subset,
    without,
)
from distprox.problems.instance import Edge, Instance
from distprox.search.problem import Searchable


def table(rows: int, pairs: Iterable[tuple[int, int]]) -> Table:
    """Row u holds every v of a pair (u, v)."""
    sets = Table([0] * rows)
    for u, v in pairs:
        sets[u] |= 1 << v
    return sets


def both_ways(edges: Sequence[Edge]) -> list[Edge]:
    return [*edges, *((v, u) for u, v in edges)]


def incidence(instance: Instance) -> Table:
    """The edges at each vertex."""
    return table(instance.order, ((v, e) for e, edge in enumerate(instance.edges) for v in edge))


@compilable
def around(adjacent: Sequence[Bits], vertices: Bits) -> Bits:
    """The neighbours of a set."""
    reached = vertices ^ vertices
    for v in members(vertices):
        reached |= adjacent[v]
    return reached


@compilable
def advance(adjacent: Sequence[Bits], layer: Bits, unseen: Bits) -> tuple[Bits, Bits]:
    """One step of a breadth-first search: the next layer, and what is unseen once this one has been."""
    unseen &= ~layer
    return around(adjacent, layer) & unseen, unseen


@compilable
def component(adjacent: Sequence[Bits], within: Bits, v: int) -> Bits:
    """What v reaches within a set, v included."""
    unseen, layer = without(within, v), adjacent[v] & within
    while layer:
        layer, unseen = advance(adjacent, layer, unseen)
    return within & ~unseen


@compilable
def joined(adjacent: Sequence[Bits], within: Bits, u: int, v: int) -> bool:
    """Whether a path within a set joins two vertices that are not adjacent."""
    layer, goals = adjacent[u] & within, adjacent[v] & within
    while layer and not meets(layer, goals):
        layer, within = advance(adjacent, layer, within)
    return bool(layer)


@compilable
def path(
    forward: Sequence[Bits], back: Sequence[Bits], start: int, within: Bits, goals: Bits, layers: list[Bits]
) -> Bits:
    """A shortest path from `start` to a goal whose inner vertices, one at least, lie in `within`; or nothing.

    `layers` is scratch, with a row for each vertex.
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


class OnVertices(Searchable):
    """A problem whose elements are the vertices of a graph."""

    adjacent: Final[Table]

    def __init__(self, instance: Instance, adjacent: Table | None = None) -> None:
        self.adjacent = table(instance.order, both_ways(instance.edges)) if adjacent is None else adjacent
        self.most_candidates = max(2, *(row.bit_count() for row in self.adjacent))
        super().__init__(len(self.adjacent))

    def trim(self, candidate: Bits, v: int) -> Bits:
        return component(self.adjacent, candidate, v) if self.connected else candidate

    def seeds(self, candidate: Bits, w: int) -> Bits:
        return self.minima(before(candidate, w))

    def minima(self, vertices: Bits) -> Bits:
        """A seed has no smaller neighbour, or its walk would pick that one first."""
        for v in members(vertices):
            vertices &= ~since(self.adjacent[v], v + 1)
        return vertices


class OnEdges(Searchable):
    """A problem whose elements are the edges of a graph. Its sets are wide enough for the vertices too."""

    incident: Final[Table]
    ends: Final[Ints]  # of edge e, at 2e and 2e + 1

    def __init__(self, instance: Instance) -> None:
        super().__init__(len(instance.edges))
        self.width = max(self.size, instance.order)
        self.incident = incidence(instance)
        self.ends = ints(v for edge in instance.edges for v in edge)


class Obstructed(Searchable):
    """A hereditary or connected-hereditary problem that can say why an element is not addable.

    Successive candidates differ little, so the last reason found for an element usually holds again.
    """

    reasons: list[Bits]
    favourites: Bits  # tried first

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.reasons, self.favourites = [0] * size, 0

    def obstruction(self, chosen: Bits, v: int) -> Bits:
        """A part of a valid set that is invalid with v, connectivity aside. Nothing if there is none."""
        raise NotImplementedError

    def touching(self, chosen: Bits) -> Bits:
        """In a connected problem: the elements next to a set."""
        return self.everything

    def plausible(self, chosen: Bits) -> Bits:
        """The elements that no quick test rules out."""
        return self.everything

    def fits(self, chosen: Bits, v: int) -> bool:
        reason = self.reasons[v]
        if reason and subset(reason, chosen):
            return False
        reason = self.obstruction(chosen, v)
        if reason:
            self.reasons[v] = reason
        return not reason

    def complete(self, chosen: Bits) -> Bits:
        return self.complete_within(chosen, self.everything)

    def complete_within(self, chosen: Bits, within: Bits) -> Bits:
        """Try each element once. Give nothing once an added element lies outside `within`."""
        untried, fresh = self.plausible(chosen) & ~chosen, chosen
        near = self.nothing if self.connected else self.everything
        while True:
            if self.connected:
                near |= self.touching(fresh)
            todo, old = untried & near, chosen
            if not todo:
                return chosen
            if todo & self.favourites:
                todo &= self.favourites
            for v in members(todo):
                if self.fits(chosen, v):
                    chosen = plus(chosen, v)
                    if not subset(chosen, within):
                        return self.nothing
            untried, fresh = untried & ~todo, chosen & ~old


class Induced(OnVertices, Obstructed):
    """Both of the above, with scratch for `path`."""

    layers: list[Bits]

    def __init__(self, instance: Instance, adjacent: Table | None = None) -> None:
        super().__init__(instance, adjacent)
        self.layers = [0] * self.size

    def touching(self, chosen: Bits) -> Bits:
        return around(self.adjacent, chosen)
