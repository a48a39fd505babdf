"""Regular and geometric graphs, on which one method can be exponentially slower than another."""

import random
from collections.abc import Iterator
from typing import Any

import networkx as nx

# For each kind of problem: the vertices of its ring, the side of its lattice and of its complete bipartite graph, and
# the vertices of its geometric graph. Each is about the most that some method finishes within seconds.
SIZES = {
    "vertices": (36, 6, 12, 36),
    "pairs": (48, 7, 300, 90),
    "edges": (10, 4, 5, 11),
}


def families(problem: str) -> Iterator[tuple[str, Any]]:
    """Their names, and the graphs."""
    kind = "edges" if "edge" in problem else "pairs" if problem in ("clique", "independent-set") else "vertices"
    ring, side, half, points = SIZES[kind]
    if "dag" in problem:
        yield from _directed(ring, side, half, points)
        return
    yield f"cycle of {10 * ring}", nx.cycle_graph(ring if problem == "independent-set" else 10 * ring + 1)
    yield f"ring of {ring}, reach 2", nx.circulant_graph(ring, [1, 2])
    yield f"ring of {ring}, reach 3", nx.circulant_graph(ring, [1, 2, 3])
    yield f"lattice, {side} by {side}", nx.grid_2d_graph(side, side)
    yield f"K({half}, {half})", nx.complete_bipartite_graph(half, half)
    yield f"geometric, {points}", nx.random_geometric_graph(points, 0.5, seed=1)


def _directed(ring: int, side: int, half: int, points: int) -> Iterator[tuple[str, Any]]:
    """Rings and the torus go one way round. The others are oriented at random."""
    for reach in (1, 2, 3):
        order = 10 * ring if reach == 1 else ring
        arcs = ((v, (v + step) % order) for v in range(order) for step in range(1, reach + 1))
        yield f"ring of {order}, reach {reach}", nx.DiGraph(arcs)
    cells = [(x, y) for x in range(side) for y in range(side)]
    steps = (((x, y), there) for x, y in cells for there in (((x + 1) % side, y), (x, (y + 1) % side)))
    yield f"torus, {side} by {side}", nx.DiGraph(steps)
    yield f"K({half}, {half})", _oriented(nx.complete_bipartite_graph(half, half))
    yield f"geometric, {points}", _oriented(nx.random_geometric_graph(points, 0.5, seed=1))


def _oriented(graph: Any) -> Any:
    chance = random.Random(1)
    return nx.DiGraph(tuple(chance.sample(edge, 2)) for edge in graph.edges)
