"""What each problem means, said again without its kernel: in the terms of networkx, and in exact fractions.

`verify` tests solutions against these definitions, so a fault in a kernel cannot hide itself.
"""

from collections.abc import Callable, Iterable
from itertools import combinations, pairwise
from typing import Any

import networkx as nx

from distprox.inputs.subject import Subject
from distprox.problems.instance import Instance, Point
from distprox.problems.patterns import Pattern

# A property tests a networkx graph that is not empty. If a graph has the property, so has each induced subgraph.
Property = Callable[[Any, Instance], bool]

FIRST_BALL = 16  # A test of maximality looks at this many vertices around an element first.
BALL_GROWTH = 4


class Definition:
    """Tests sets of elements, which are given by their numbers."""

    def __init__(self, size: int, is_valid: Callable[[set[int]], bool]) -> None:
        self.size = size
        self.is_valid = is_valid

    def addable(self, solution: set[int]) -> int | None:
        """Return an element that can be added to a valid set, or None if the set is maximal.

        In every built-in problem, a valid set that lies within a larger one can take a single element of it. The same
        is assumed of the user's own problems.
        """
        outside = (element for element in range(self.size) if element not in solution)
        return next((element for element in outside if self.is_valid(solution | {element})), None)


class GraphDefinition(Definition):
    """A set of vertices or edges is valid if its subgraph has a property, and is connected where that is required."""

    def __init__(self, subject: Subject, has_property: Property, connected: bool) -> None:
        super().__init__(len(subject.elements), self._is_valid)
        self.instance = subject.instance
        self.on_edges = subject.pairs
        self.has_property = has_property
        self.connected = connected
        self.whole: Any = nx.empty_graph(self.instance.order, nx.DiGraph if subject.directed else nx.Graph)
        self.whole.add_edges_from(self.instance.edges)

    def addable(self, solution: set[int]) -> int | None:
        """Most elements are ruled out by a small part of the subgraph around them, which is far quicker to test."""
        graph = self._subgraph(solution)
        for element in range(self.size):
            if element in solution:
                continue
            if not self._fails_nearby(graph, element) and self._is_valid(solution | {element}):
                return element
        return None

    def _is_valid(self, chosen: set[int]) -> bool:
        if not chosen:
            return True
        graph = self._subgraph(chosen)
        is_connected = nx.is_weakly_connected if graph.is_directed() else nx.is_connected
        return (not self.connected or is_connected(graph)) and self.has_property(graph, self.instance)

    def _subgraph(self, chosen: set[int]) -> Any:
        if self.on_edges:
            return type(self.whole)([self.instance.edges[e] for e in chosen])
        return _induced(self.whole, chosen)

    def _fails_nearby(self, graph: Any, element: int) -> bool:
        """Add an element to a solution's graph for a moment, and test ever larger balls of vertices around it."""
        ends = set(self.instance.edges[element]) if self.on_edges else {element}
        new_vertices = [v for v in ends if v not in graph]
        graph.add_nodes_from(new_vertices)
        new_edges = [self.instance.edges[element]] if self.on_edges else self._edges_into(graph, element)
        graph.add_edges_from(new_edges)
        try:
            for ball in _growing_balls(graph, ends):
                if self.connected and len(ball) == len(new_vertices) < len(graph):
                    return True  # The element does not touch the solution.
                if not self.has_property(_induced(graph, ball), self.instance):
                    return True
            return False
        finally:
            graph.remove_edges_from(new_edges)
            graph.remove_nodes_from(new_vertices)

    def _edges_into(self, graph: Any, v: int) -> list[tuple[int, int]]:
        edges = [(v, u) for u in self.whole[v] if u in graph]
        if graph.is_directed():
            edges += [(u, v) for u in self.whole.pred[v] if u in graph]
        return edges


def definition_of(subject: Subject) -> Definition:
    size = len(subject.elements)
    if problem := subject.custom:
        elements = subject.elements
        return Definition(size, lambda chosen: not chosen or problem.valid(frozenset(elements[e] for e in chosen)))
    if subject.instance.sets is not None:
        family = [frozenset(members) for members in subject.instance.sets]
        return Definition(size, lambda chosen: not any(map(chosen.issuperset, family)))
    return GraphDefinition(subject, *_DEFINITIONS[subject.problem])


def _induced(graph: Any, vertices: set[int]) -> Any:
    """Return a copy of an induced subgraph. The views that networkx offers are several times slower to test."""
    subgraph = nx.empty_graph(vertices, type(graph))
    subgraph.add_edges_from((u, v) for u in vertices for v in graph.neighbors(u) if v in vertices)
    return subgraph


def _growing_balls(graph: Any, centre: set[int]) -> Iterable[set[int]]:
    """Yield the vertices nearest to the centre, several times as many each time, and last its whole component."""
    ball = set(centre)
    frontier = centre
    wanted = FIRST_BALL
    while frontier:
        frontier = {v for u in frontier for v in nx.all_neighbors(graph, u)} - ball
        ball |= frontier
        if len(ball) >= wanted or not frontier:
            yield ball
            wanted = BALL_GROWTH * len(ball)


def _is_bipartite(graph: Any, _: Instance) -> bool:
    return nx.is_bipartite(graph)


def _is_forest(graph: Any, _: Instance) -> bool:
    return bool(graph.number_of_edges() == len(graph) - nx.number_connected_components(graph))


def _is_chordal(graph: Any, _: Instance) -> bool:
    return nx.is_chordal(graph)


def _is_degenerate(graph: Any, instance: Instance) -> bool:
    return not nx.number_of_selfloops(graph) and max(nx.core_number(graph).values()) <= instance.k


def _is_proper_interval(graph: Any, _: Instance) -> bool:
    """A chordal graph without an asteroidal triple is an interval graph, which is proper if it has no claw."""
    for centre in graph:
        for leaves in combinations(graph[centre], 3):
            if not any(graph.has_edge(*pair) for pair in combinations(leaves, 2)):
                return False
    return nx.is_chordal(graph) and nx.is_at_free(graph)


def _is_acyclic(graph: Any, _: Instance) -> bool:
    return nx.is_directed_acyclic_graph(graph)


def _is_complete(graph: Any, _: Instance) -> bool:
    return bool(2 * graph.number_of_edges() == len(graph) * (len(graph) - 1))


def _has_no_edge(graph: Any, _: Instance) -> bool:
    return not graph.number_of_edges()


def _has_no_pattern(graph: Any, instance: Instance) -> bool:
    neighbours = {v: set(graph[v]) for v in graph}
    return not any(_extends((), pattern, neighbours) for pattern in instance.patterns)


def _covers_no_obstacle(graph: Any, instance: Instance) -> bool:
    corners = convex_hull(instance.points[v] for v in graph)
    return not any(_covers(corners, obstacle) for obstacle in instance.obstacles)


# For each problem, this has its property, and whether a solution must be connected too.
_DEFINITIONS: dict[str, tuple[Property, bool]] = {
    "bipartite": (_is_bipartite, False),
    "connected-bipartite": (_is_bipartite, True),
    "edge-bipartite": (_is_bipartite, False),
    "forest": (_is_forest, False),
    "tree": (_is_forest, True),
    "chordal": (_is_chordal, False),
    "connected-chordal": (_is_chordal, True),
    "edge-chordal": (_is_chordal, False),
    "degenerate": (_is_degenerate, False),
    "connected-degenerate": (_is_degenerate, True),
    "edge-degenerate": (_is_degenerate, False),
    "proper-interval": (_is_proper_interval, False),
    "connected-proper-interval": (_is_proper_interval, True),
    "hull": (_covers_no_obstacle, False),
    "connected-hull": (_covers_no_obstacle, True),
    "dag": (_is_acyclic, False),
    "connected-dag": (_is_acyclic, True),
    "edge-dag": (_is_acyclic, False),
    "connected-edge-dag": (_is_acyclic, True),
    "clique": (_is_complete, True),
    "independent-set": (_has_no_edge, False),
    "pattern-free": (_has_no_pattern, False),
    "connected-pattern-free": (_has_no_pattern, True),
}


def _extends(image: tuple[int, ...], pattern: Pattern, neighbours: dict[int, set[int]]) -> bool:
    """Return whether the images of a pattern's first vertices are part of an induced copy of it."""
    if len(image) == pattern.order:
        return True
    fitting = neighbours.keys() - image
    for earlier, v in enumerate(image):
        is_adjacent = (earlier, len(image)) in pattern.edges
        fitting = fitting & neighbours[v] if is_adjacent else fitting - neighbours[v]
    return any(_extends((*image, v), pattern, neighbours) for v in fitting)


def _turn(a: Point, b: Point, c: Point) -> Any:
    """Return a number that is positive if c lies to the left of the line from a to b."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def convex_hull(points: Iterable[Point]) -> list[Point]:
    """Return the corners of the hull, anticlockwise."""
    ordered = sorted(set(points))
    corners = []
    for run in (ordered, ordered[::-1]):
        chain: list[Point] = []
        for point in run:
            while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return corners or ordered


def _covers(corners: list[Point], point: Point) -> bool:
    if not min(corners) <= point <= max(corners):  # This settles the hulls that are a point or a segment.
        return False
    return all(_turn(a, b, point) >= 0 for a, b in pairwise([*corners, corners[0]]))
