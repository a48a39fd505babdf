"""Small inputs for every built-in problem, and the ways to put one to distprox and to the oracle."""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction

import networkx as nx

import distprox
from distprox.formats.families.objects import from_iterables
from distprox.inputs.patterns import forbidden_patterns
from distprox.problems import planning
from distprox.problems.instance import Instance
from distprox.problems.planning import plan
from distprox.problems.registry import PROBLEMS
from distprox.search.ranked import Ranked
from tests import oracle

RANKED = [name for name, spec in PROBLEMS.items() if issubclass(spec.kernel, Ranked)]
BRANCHING = [name for name in PROBLEMS if name != "edge-chordal"]
PATTERNS = [graph for graph in nx.graph_atlas_g()[4:19] if not nx.number_of_isolates(graph)]


def spaces(problem):
    """Of proximity search."""
    return ["exponential"] * PROBLEMS[problem].kernel.has_candidates + ["polynomial"] * (problem in RANKED)


def ways(problem):
    """The options of each search that serves a problem."""
    proximity = [{"method": "proximity", "space": space} for space in spaces(problem)]
    return proximity + [{"method": "branching"}] * (problem in BRANCHING)


@dataclass
class Case:
    """In a hull problem, node i of the graph is point i. In set-free, the nodes are the elements."""

    problem: str
    graph: nx.Graph = field(repr=False)
    k: int | None = None
    points: list | None = None
    obstacles: list | None = None
    sets: list | None = None
    patterns: list | None = None

    def __str__(self):
        return f"{self!r} on the nodes {list(self.graph)} and the edges {list(self.graph.edges)}"

    @property
    def links(self):
        return self.graph.edges if self.problem == "connected-hull" else None

    @property
    def elements(self):
        return oracle.universe(self.graph, self.problem)

    @property
    def given(self):
        """The library's first argument. The superset of all keeps the elements that are in no set."""
        return [list(self.graph), *self.sets] if self.sets else self.points or self.graph

    @property
    def options(self):
        return {"k": self.k, "forbid": self.patterns, "obstacles": self.obstacles, "edges": self.links}

    def disconnected(self):
        """The same property, with no demand for connectivity."""
        return replace(self, problem=self.problem.removeprefix("connected-").replace("tree", "forest"))

    def validity(self):
        if self.sets:
            return oracle.set_free_validity(self.sets)
        if self.patterns:
            return oracle.pattern_free_validity(self.graph, self.patterns, "connected" in self.problem)
        if self.points is None:
            return oracle.validity(self.graph, self.problem, self.k)
        return oracle.hull_validity(self.points, self.obstacles, self.links)

    def expected(self):
        return oracle.maximal(self.elements, self.validity())

    def listed(self, **options):
        if self.points is None:
            return Counter(distprox.maximal_subgraphs(self.given, self.problem, **self.options, **options))
        return Counter(distprox.maximal_hulls(self.points, self.obstacles, self.links, **options))

    def verify(self, expected=None, kernel="python", **options):
        """By each method, the search lists just these sets, once each. By default they are the oracle's."""
        expected = Counter(self.expected() if expected is None else expected)
        for way in ways(self.problem):
            assert self.listed(kernel=kernel, **way, **options) == expected, f"{self}, {way}"

    def kernel(self):
        """Bit i is `elements[i]`. The nodes must be 0 to n − 1, and each element valid alone."""
        plane = ([(Fraction(x), Fraction(y)) for x, y in group or ()] for group in (self.points, self.obstacles))
        sets, patterns = self.sets and from_iterables(self.given).sets, forbidden_patterns(self.patterns, [])
        instance = Instance(len(self.graph), list(self.graph.edges), self.k or 0, *plane, sets, patterns)
        return PROBLEMS[self.problem].kernel(instance)


def random_cases(problem, count, size=8):
    """Seeded inputs of up to `size` elements, each valid alone. Points lie on a small grid, so many are collinear."""
    spec, rng = PROBLEMS[problem], random.Random(problem)
    for _ in range(count):
        directed = spec.input == "digraph"
        if spec.on_edges:
            graph = nx.gnm_random_graph(rng.randint(size // 2, size - 2), size, rng, directed)
        else:
            graph = nx.gnp_random_graph(size, rng.uniform(0.2, 0.7), rng, directed)
        case = Case(problem, graph, rng.randint(spec.on_edges, 2) if spec.takes_k else None)
        if spec.input == "points":
            grid = rng.sample([(x, y) for x in range(5) for y in range(5)], 25)
            case.points, case.obstacles = rng.choices(grid[4:], k=size), grid[: rng.randint(1, 4)]
        if spec.input == "sets":
            case.sets = [rng.sample(range(size), rng.randint(2, 4)) for _ in range(rng.randint(1, 2 * size))]
        if spec.takes_patterns:
            case.patterns = rng.sample(PATTERNS, rng.randint(1, 3))
        yield case


def graph_of(edges):
    """The graph "01 12" is a path."""
    graph = nx.empty_graph(int(max(edges)) + 1)
    graph.add_edges_from((int(u), int(v)) for u, v in edges.split())
    return graph


def search_as_given(monkeypatch):
    """Have the kernel search all the elements that are valid alone, in a random order, with no reduction."""
    rng = random.Random(0)

    def shuffled(spec, instance, _):
        forced, groups = plan(spec, instance)
        elements = [*forced, *(element for group in groups for element in group)]
        return [], [rng.sample(elements, len(elements))]

    monkeypatch.setattr(planning, "plan", shuffled)
