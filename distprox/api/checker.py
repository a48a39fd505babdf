"""Compares a problem of the user's own with brute force."""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from distprox.api.listing import maximal_sets
from distprox.errors import DistproxError, InputError
from distprox.inputs.custom import make_problem
from distprox.problems.custom import Problem

MOST_ELEMENTS = 20  # Brute force tries every subset.
MOST_ATLAS_ELEMENTS = 10  # The default inputs stop here, since a problem on edges has many elements.
ATLAS_VERTICES = 6
DIGRAPH_VERTICES = 4


@dataclass(frozen=True)
class Counterexample:
    """An input on which a search and brute force differ. It prints as an explanation."""

    input: Any
    space: str
    missing: list[frozenset[Any]] = field(default_factory=list)
    wrong: list[frozenset[Any]] = field(default_factory=list)  # These are invalid, not maximal, or repeated.
    error: str = ""
    method: str = "proximity"

    def __repr__(self) -> str:
        faults = self.error or f"{len(self.missing)} missing and {len(self.wrong)} wrong solutions"
        return f"<Counterexample: {faults}; print it for the input>"

    def __str__(self) -> str:
        given = self.input
        if isinstance(given, nx.Graph):
            given = f"the graph with nodes {list(given)} and edges {list(given.edges)}"
        elif isinstance(given, Problem):
            given = f"the universe {given.universe}"
        way = f"in {self.space} space" if self.method == "proximity" else f"by {self.method}"
        lines = [f"On {given}, {way}:"]
        if self.error:
            lines.append(f"  {self.error}")
        lines += [f"  misses {set(solution) or '{}'}" for solution in self.missing]
        lines += [f"  wrongly lists {set(solution) or '{}'}" for solution in self.wrong]
        return "\n".join(lines)


def check(problem: Any, inputs: Iterable[Any] | None = None, *, directed: bool = False) -> Counterexample | None:
    """Compare a problem of your own with brute force, by every method that can search it.

    Agreement on small inputs is evidence that the problem is written correctly, but it is no proof.

    Parameters
    ----------
    problem : callable or Problem
        Something that makes a `Problem` from an input, or a `Problem` itself.
    inputs : iterable, optional
        By default these are all graphs of up to six vertices, each in two numberings.
    directed : bool
        If true, the default inputs are all directed graphs of up to four vertices.

    Returns
    -------
    Counterexample or None
        A smallest input on which the search and brute force differ, or None if they always agree.

    Examples
    --------
    >>> class Knapsack(Problem):
    ...     def valid(self, chosen):
    ...         return sum(chosen) <= 5
    >>> print(check(Knapsack([1, 2, 3, 4])))
    None
    """
    if isinstance(problem, Problem):
        inputs = [problem]
    cases = [(given, make_problem(problem, given)) for given in (_small_graphs(directed) if inputs is None else inputs)]
    _refuse_valid_without_answer([made for _, made in cases])
    for given, made in sorted(cases, key=lambda case: len(case[1].universe)):
        if inputs is None and len(made.universe) > MOST_ATLAS_ELEMENTS:
            break
        if len(made.universe) > MOST_ELEMENTS:
            raise InputError(f"Brute force takes at most {MOST_ELEMENTS} elements, not {len(made.universe)}.")
        expected = Counter(_brute_force(made))
        if not made.candidates and (fault := _invalid_subset(made, expected)):
            return Counterexample(given, "polynomial", error=fault, method="branching")
        for method, space in _methods_and_spaces(made):
            try:
                # A wrong rank can make the search go round in a circle.
                found = Counter(maximal_sets(made, method=method, space=space, limit=2 * len(expected) + 1))
            except DistproxError as error:
                return Counterexample(given, space, error=str(error), method=method)
            if found != expected:
                return Counterexample(given, space, list(expected - found), list(found - expected), method=method)
    return None


def _refuse_valid_without_answer(problems: list[Problem]) -> None:
    """If `valid` never returns anything, the search and brute force agree that only the empty set is a solution."""
    answers = (problem.valid(frozenset([element])) for problem in problems for element in problem.universe)
    if any(problem.universe for problem in problems) and all(answer is None for answer in answers):
        raise InputError("The problem's `valid` gave None for every single element. Make it return True or False.")


def _methods_and_spaces(problem: Problem) -> Iterator[tuple[Any, Any]]:
    if problem.candidates:
        yield "proximity", "exponential"
        if problem.rank:
            yield "proximity", "polynomial"
    if not problem.connected and (problem.witness or not problem.candidates):
        yield "branching", "polynomial"


def _invalid_subset(problem: Problem, solutions: Iterable[frozenset[Any]]) -> str:
    """Describe a valid set with an invalid subset, if there is one. Branching relies on there being none."""
    level = set(solutions)
    while level:
        below = {chosen - {v}: chosen for chosen in level for v in chosen if len(chosen) > 1}
        for subset, chosen in below.items():
            if not problem.valid(subset):
                return f"{set(chosen)} is valid, but its subset {set(subset)} is not. Give the problem `candidates`."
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
