"""Compares a problem of the user's own with brute force."""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from distprox.api.functions import maximal_sets
from distprox.errors import DistproxError, InputError
from distprox.inputs.subject import make_problem
from distprox.problems.custom import Problem

MOST_ELEMENTS = 20  # brute force tries every subset
MOST_ATLAS_ELEMENTS = 10  # a universe of edges soon outgrows one of vertices
ATLAS_VERTICES, DIGRAPH_VERTICES = 6, 4


@dataclass(frozen=True)
class Counterexample:
    input: Any
    space: str
    missing: list[frozenset[Any]] = field(default_factory=list)
    wrong: list[frozenset[Any]] = field(default_factory=list)  # listed, though invalid, not maximal or repeated
    error: str = ""
    method: str = "proximity"

    def __str__(self) -> str:
        given = self.input
        if isinstance(given, nx.Graph):
            given = f"the graph with nodes {list(given)} and edges {list(given.edges)}"
        elif isinstance(given, Problem):
            given = f"the universe {given.universe}"
        way = f"in {self.space} space" if self.method == "proximity" else f"by {self.method}"
        lines = [f"On {given}, {way}:", *([f"  {self.error}"] if self.error else [])]
        lines += [f"  misses {set(solution) or '{}'}" for solution in self.missing]
        return "\n".join(lines + [f"  wrongly lists {set(solution) or '{}'}" for solution in self.wrong])


def check(problem: Any, inputs: Iterable[Any] | None = None, *, directed: bool = False) -> Counterexample | None:
    """Return a smallest input on which the search and brute force differ, by any method that it has; or None.

    `problem` makes a `Problem` from an input, or is one. By default the inputs are all graphs of up to six vertices,
    in two numberings, or all digraphs of up to four. Agreement on them is evidence, and no proof.
    """
    if isinstance(problem, Problem):
        inputs = [problem]
    cases = [(given, make_problem(problem, given)) for given in (_small_graphs(directed) if inputs is None else inputs)]
    for given, made in sorted(cases, key=lambda case: len(case[1].universe)):
        if inputs is None and len(made.universe) > MOST_ATLAS_ELEMENTS:
            break
        if len(made.universe) > MOST_ELEMENTS:
            raise InputError(f"brute force takes at most {MOST_ELEMENTS} elements, not {len(made.universe)}")
        expected = Counter(_brute_force(made))
        if not made.candidates and (fault := _uninherited(made, expected)):
            return Counterexample(given, "polynomial", error=fault, method="branching")
        for method, space in _ways(made):
            try:
                # A wrong rank can make the search go round in a circle.
                found = Counter(maximal_sets(made, method=method, space=space, limit=2 * len(expected) + 1))
            except DistproxError as error:
                return Counterexample(given, space, error=str(error), method=method)
            if found != expected:
                return Counterexample(given, space, list(expected - found), list(found - expected), method=method)
    return None


def _ways(problem: Problem) -> Iterator[tuple[Any, Any]]:
    if problem.candidates:
        yield "proximity", "exponential"
        if problem.rank:
            yield "proximity", "polynomial"
    if not problem.connected and (problem.witness or not problem.candidates):
        yield "branching", "polynomial"


def _uninherited(problem: Problem, solutions: Iterable[frozenset[Any]]) -> str:
    """A listing may be right without that, but the best solutions would not be."""
    level = set(solutions)
    while level:
        below = {chosen - {v}: chosen for chosen in level for v in chosen if len(chosen) > 1}
        for subset, chosen in below.items():
            if not problem.valid(subset):
                return f"{set(chosen)} is valid, but its subset {set(subset)} is not; give the problem `candidates`"
        level = set(below)
    return ""


def _brute_force(problem: Problem) -> list[frozenset[Any]]:
    solutions: list[frozenset[Any]] = []
    for size in range(len(problem.universe), 0, -1):
        for chosen in map(frozenset, itertools.combinations(problem.universe, size)):
            if not any(chosen <= solution for solution in solutions) and problem.valid(chosen):
                solutions.append(chosen)
    return solutions or [frozenset()]


def _small_graphs(directed: bool) -> Iterator["nx.Graph[int]"]:
    if directed:
        for order in range(DIGRAPH_VERTICES + 1):
            arcs = list(itertools.permutations(range(order), 2))
            for size in range(len(arcs) + 1):
                yield from (_graph(nx.DiGraph(), order, chosen) for chosen in itertools.combinations(arcs, size))
        return
    shuffler = random.Random(0)
    for graph in itertools.takewhile(lambda graph: len(graph) <= ATLAS_VERTICES, nx.graph_atlas_g()):
        names = shuffler.sample(range(len(graph)), len(graph))
        yield graph
        yield _graph(nx.Graph(), len(graph), sorted((names[u], names[v]) for u, v in graph.edges))


def _graph(graph: "nx.Graph[int]", order: int, edges: Iterable[Any]) -> "nx.Graph[int]":
    graph.add_nodes_from(range(order))
    graph.add_edges_from(edges)
    return graph
