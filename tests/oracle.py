"""Brute force, from the definitions alone. It shares no code with distprox."""

from fractions import Fraction
from itertools import combinations

import networkx as nx


def solutions(graph, problem, k=None):
    """The maximal sets of nodes, or of edges as they appear in `graph.edges`."""
    return maximal(universe(graph, problem), validity(graph, problem, k))


def hulls(points, obstacles, edges=None):
    """The maximal sets of indices into `points`; connected ones, if there are `edges`."""
    return maximal(range(len(points)), hull_validity(points, obstacles, edges))


def maximal(elements, valid):
    """The empty set always counts as valid."""
    found = []
    for size in range(len(elements), 0, -1):
        for chosen in map(frozenset, combinations(elements, size)):
            if not any(chosen <= larger for larger in found) and valid(chosen):
                found.append(chosen)
    return set(found or [frozenset()])


def universe(graph, problem):
    return list(graph.edges if "edge-" in problem else graph)


def validity(graph, problem, k=None):
    """The test of a non-empty set. Loops count only in digraphs."""
    name = "connected-forest" if problem == "tree" else problem
    has_property = PROPERTIES[name.removeprefix("connected-").removeprefix("edge-")]
    edges = [(u, v) for u, v in graph.edges if u != v or graph.is_directed()]

    def valid(chosen):
        part = nx.DiGraph() if graph.is_directed() else nx.Graph()
        if "edge-" in name:
            if not chosen <= set(edges):
                return False
            part.add_edges_from(chosen)
        else:
            part.add_nodes_from(chosen)
            part.add_edges_from((u, v) for u, v in edges if u in chosen and v in chosen)
        return (not name.startswith("connected-") or _is_connected(part)) and has_property(part, k)

    return valid


def hull_validity(points, obstacles, edges=None):
    points, obstacles = ([(Fraction(x), Fraction(y)) for x, y in group] for group in (points, obstacles))
    graph = nx.empty_graph(len(points))
    graph.add_edges_from(() if edges is None else edges)
    # By Carathéodory's theorem, a point of a hull lies in the hull of at most three of its points.
    bad = [
        frozenset(corners)
        for size in (1, 2, 3)
        for corners in combinations(range(len(points)), size)
        if any(_in_simplex([points[i] for i in corners], obstacle) for obstacle in obstacles)
    ]
    return lambda s: not any(corners <= s for corners in bad) and (edges is None or _is_connected(graph.subgraph(s)))


def set_free_validity(sets):
    return lambda chosen: not any(chosen >= set(members) for members in sets)


def pattern_free_validity(graph, patterns, connected):
    copies = occurrences(graph, patterns)
    return lambda s: not any(copy <= s for copy in copies) and (not connected or _is_connected(graph.subgraph(s)))


def occurrences(graph, patterns):
    matchers = (nx.isomorphism.GraphMatcher(graph, pattern) for pattern in patterns)
    return {frozenset(copy) for matcher in matchers for copy in matcher.subgraph_isomorphisms_iter()}


def _in_simplex(corners, point):
    """A flat triangle holds nothing: its sides are tested as segments."""
    rays = [(x - point[0], y - point[1]) for x, y in corners]
    crosses = [ax * by - ay * bx for (ax, ay), (bx, by) in zip(rays, rays[1:] + rays[:1], strict=True)]
    if len(rays) == 3:
        return all(cross > 0 for cross in crosses) or all(cross < 0 for cross in crosses)
    (ax, ay), (bx, by) = rays[0], rays[-1]
    return crosses[0] == 0 and ax * bx + ay * by <= 0


def _is_connected(graph):
    return nx.is_weakly_connected(graph) if graph.is_directed() else nx.is_connected(graph)


def _is_proper_interval(graph):
    """An interval graph (chordal, with no asteroidal triple) that has no claw."""
    triples = (triple for v in graph for triple in combinations(graph[v], 3))
    claw = any(not any(graph.has_edge(*pair) for pair in combinations(triple, 2)) for triple in triples)
    return not claw and nx.is_chordal(graph) and nx.is_at_free(graph)


PROPERTIES = {
    "bipartite": lambda graph, _: nx.is_bipartite(graph),
    "forest": lambda graph, _: nx.is_forest(graph),
    "chordal": lambda graph, _: nx.is_chordal(graph),
    "degenerate": lambda graph, k: max(nx.core_number(graph).values()) <= k,
    "proper-interval": lambda graph, _: _is_proper_interval(graph),
    "dag": lambda graph, _: nx.is_directed_acyclic_graph(graph),
    "clique": lambda graph, _: 2 * graph.number_of_edges() == len(graph) * (len(graph) - 1),
    "independent-set": lambda graph, _: graph.number_of_edges() == 0,
}
