"""The benchmark's inputs. Each size is chosen so that distprox finishes within seconds."""

import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.runs.objective import Objective

Asked = tuple[str, Any, str, dict[str, Any]]  # a name, an input, a problem and its options
CORES = ("degenerate", "connected-degenerate")
OPTIONS = ("k", "weight", "loops")


class Case(NamedTuple):
    problem: str
    family: str
    order: int

    @property
    def k(self) -> int | None:
        return 2 if "degenerate" in self.problem else None

    def graph(self) -> tuple[str, Any]:
        """Its name, and the graph."""
        n, directed = self.order, "dag" in self.problem
        if self.family == "headline":
            return f"G({n}, 0.3)", nx.gnp_random_graph(n, 0.3, seed=1)
        if self.family == "dense":
            return f"G({n}, 0.5)", nx.gnp_random_graph(n, 0.5, seed=1, directed=directed)
        if self.family == "sparse":
            # With fewer edges, nearly all of the graph would be one solution, or each edge a clique.
            m = n * (60 if self.problem == "clique" else 3 if directed or self.problem in CORES else 2)
            return f"G({n}, m = {m})", nx.gnm_random_graph(n, m, seed=1, directed=directed)
        # Knuth's co-appearances in Les Misérables, among the characters who have the most.
        novel, chance = nx.les_miserables_graph(), random.Random(1)
        cast = sorted(novel, key=lambda name: (-novel.degree(name), name))[:n]
        graph = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
        for edge in ((u, v) for v in range(n) for u in range(v) if novel.has_edge(cast[u], cast[v])):
            graph.add_edge(*(chance.sample(edge, 2) if directed else edge))
        if self.problem in ("clique", "chordal", "connected-chordal"):  # the novel itself has under a thousand
            return f"Les Mis, {n}, complement", nx.complement(graph)
        return f"Les Mis, {n}{', oriented' * directed}", graph


# For each problem: the orders of its dense, sparse and real graphs.
PLAN = {
    "bipartite": (54, 46, 39),
    "connected-bipartite": (51, 45, 65),
    "edge-bipartite": (19, 26, 19),
    "forest": (48, 39, 39),
    "tree": (48, 39, 65),
    "independent-set": (250, 69, 77),
    "chordal": (35, 36, 43),
    "connected-chordal": (35, 36, 41),
    "dag": (68, 48, 55),
    "connected-dag": (68, 44, 53),
    "edge-chordal": (12, 15, 16),
    "degenerate": (25, 30, 30),
    "connected-degenerate": (25, 30, 30),
    "edge-degenerate": (9, 19, 9),
    "proper-interval": (29, 33, 51),
    "connected-proper-interval": (30, 42, 76),
    "edge-dag": (12, 20, 16),
    "connected-edge-dag": (12, 17, 15),
    "clique": (262, 4000, 77),
}
# Multiples of clingo's rate, as the geometric mean of a problem's rows.
TARGETS = {"forest": 200, "degenerate": 75, "dag": 60, "chordal": 40, "proper-interval": 15}
CASES = [
    Case("bipartite", "headline", 40),
    Case("proper-interval", "headline", 36),
    *(
        Case(problem, family, order)
        for problem, orders in PLAN.items()
        for family, order in zip(("dense", "sparse", "real"), orders, strict=True)
    ),
]


def plane(points: int, obstacles: int) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    chance = random.Random(1)
    places = [(chance.randrange(10**6), chance.randrange(10**6)) for _ in range(points + obstacles)]
    return places[:points], places[points:]


def listed(path: Path) -> Iterator[Asked]:
    for line in map(json.loads, path.read_text().splitlines()):
        options = {name: line[name] for name in OPTIONS if name in line}
        name = line["file"] + "".join(f", {name} {value}" for name, value in options.items())
        yield name, path.parent / line["file"], line["problem"], options


def costed(given: Any, problem: str, options: dict[str, Any]) -> Any:
    """The input as distprox reads it, for a peer."""
    subject = open_single(given, problem, asked := checked({**options, "best": True}))
    graph = nx.empty_graph(subject.instance.order, nx.DiGraph if subject.directed else nx.Graph)
    graph.add_edges_from(subject.instance.edges)
    parts = (graph.edges[edge] for edge in subject.instance.edges) if subject.pairs else graph.nodes.values()
    for part, cost in zip(parts, Objective.asked(subject, asked, []).weights, strict=True):
        part["cost"] = cost
    return graph
