"""What each built-in problem means, said again without its kernel: in networkx's terms, and in exact fractions."""

from collections.abc import Callable, Iterable
from itertools import combinations, pairwise
from typing import Any

import networkx as nx

from distprox.inputs.subject import Subject
from distprox.problems.instance import Point
from distprox.problems.patterns import Pattern


def _is_proper_interval(graph: Any) -> bool:
    """Chordal and free of asteroidal triples makes an interval graph, which is proper if it has no claw."""
    claws = (
        not any(graph.has_edge(*pair) for pair in combinations(leaves, 2))
        for centre in graph
        for leaves in combinations(graph[centre], 3)
    )
    return not any(claws) and nx.is_chordal(graph) and nx.is_at_free(graph)


_PROPERTIES: dict[str, Callable[[Any, int], bool]] = {
    "bipartite": lambda graph, _: nx.is_bipartite(graph),
    "forest": lambda graph, _: not nx.cycle_basis(graph),
    "chordal": lambda graph, _: nx.is_chordal(graph),
    "degenerate": lambda graph, k: not nx.number_of_selfloops(graph) and max(nx.core_number(graph).values()) <= k,
    "proper-interval": lambda graph, _: _is_proper_interval(graph),
    "dag": lambda graph, _: nx.is_directed_acyclic_graph(graph),
    "clique": lambda graph, _: 2 * graph.number_of_edges() == len(graph) * (len(graph) - 1),
    "independent-set": lambda graph, _: graph.number_of_edges() == 0,
}


def validity(subject: Subject) -> Callable[[set[int]], bool]:
    """The test of a set of elements, given by number."""
    if custom := subject.custom:
        return lambda chosen: not chosen or bool(custom.valid(frozenset(subject.elements[e] for e in chosen)))
    instance, name = subject.instance, subject.problem.replace("tree", "connected-forest")
    if instance.sets is not None:
        family = [frozenset(members) for members in instance.sets]
        return lambda chosen: not any(map(chosen.issuperset, family))
    whole: Any = nx.DiGraph() if subject.directed else nx.Graph()
    whole.add_nodes_from(range(instance.order))
    whole.add_edges_from(instance.edges)
    neighbours = {v: set(whole[v]) for v in whole}
    connected = nx.is_weakly_connected if subject.directed else nx.is_connected

    def valid(chosen: set[int]) -> bool:
        if not chosen:
            return True
        graph = type(whole)()
        if subject.pairs:
            graph.add_edges_from(instance.edges[e] for e in chosen)
        else:
            graph.add_nodes_from(chosen)
            graph.add_edges_from((u, v) for u in chosen for v in neighbours[u] & chosen if subject.directed or u <= v)
        if name.startswith("connected-") and not connected(graph):
            return False
        if name.endswith("pattern-free"):
            return not any(_extends((), pattern, chosen, neighbours) for pattern in instance.patterns)
        if name.endswith("hull"):
            corners = convex_hull(instance.points[v] for v in chosen)
            return not any(_covers(corners, obstacle) for obstacle in instance.obstacles)
        return _PROPERTIES[name.removeprefix("connected-").removeprefix("edge-")](graph, instance.k)

    return valid


def _extends(image: tuple[int, ...], pattern: Pattern, among: set[int], neighbours: dict[int, set[int]]) -> bool:
    """Whether the images of the pattern's first vertices are part of an induced copy of it."""
    if len(image) == pattern.order:
        return True
    fitting = among.difference(image)
    for earlier, v in enumerate(image):
        fitting = fitting & neighbours[v] if (earlier, len(image)) in pattern.edges else fitting - neighbours[v]
    return any(_extends((*image, v), pattern, among, neighbours) for v in fitting)


def _turn(a: Point, b: Point, c: Point) -> Any:
    """Positive if c lies to the left of the line from a to b."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def convex_hull(points: Iterable[Point]) -> list[Point]:
    """The corners, anticlockwise."""
    ordered, corners = sorted(set(points)), []
    for run in (ordered, ordered[::-1]):
        chain: list[Point] = []
        for point in run:
            while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        corners += chain[:-1]
    return corners or ordered


def _covers(corners: list[Point], point: Point) -> bool:
    """The first test settles hulls that are a point or a segment."""
    return min(corners) <= point <= max(corners) and all(
        _turn(a, b, point) >= 0 for a, b in pairwise([*corners, corners[0]])
    )
