"""The compiled kernels. Compiling is slow, so one test does all that needs a problem at a width."""

from dataclasses import replace

import networkx as nx
import pytest

import distprox
from distprox.problems.registry import PROBLEMS
from distprox.runtime.stealing import stacks
from tests.problems.cases import Case, random_cases, search_as_given, ways

# From an answer-set solver.
KARATE = {
    "bipartite": 780,
    "connected-bipartite": 351,
    "forest": 1190,
    "tree": 381,
    "chordal": 800,
    "connected-chordal": 501,
    "degenerate": 712,
    "proper-interval": 18593,
    "connected-proper-interval": 2193,
    "clique": 36,
    "independent-set": 228,
}


def padded(case, size):
    """The case with harmless elements added, up to `size`; and its solutions."""
    solutions, count = case.expected(), size - len(case.elements)
    graph, new = case.graph.copy(), range(len(case.graph), len(case.graph) + count)
    if case.points:  # copies of the first point
        graph.add_edges_from((0, v) for v in new)
        wider = Case(case.problem, graph, None, case.points + case.points[:1] * count, case.obstacles)
        return wider, [solution.union(new) if 0 in solution else solution for solution in solutions]
    if PROBLEMS[case.problem].on_edges:  # lone edges, or leaves
        padding = [(v + count if "connected" in case.problem else 0, v) for v in new]
        graph.add_edges_from(padding)
    else:
        graph.add_nodes_from(padding := new)
    wider = replace(case, graph=graph)
    if "connected" in case.problem or case.problem in ("tree", "clique"):
        return wider, [*solutions, *(frozenset([element]) for element in padding)]
    return wider, [solution.union(padding) for solution in solutions]


def verify_padded(problem, size):
    for case in random_cases(problem, 3):
        wider, solutions = padded(case, size)
        wider.verify(solutions, kernel="compiled")


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.slow(except_for=["forest", "independent-set"])
def test_in_one_word(problem, monkeypatch):
    if problem in KARATE:
        k = 2 if problem == "degenerate" else None
        for way in ways(problem):
            found = distprox.count(nx.karate_club_graph(), problem, k=k, kernel="compiled", workers=2, **way)
            assert found == KARATE[problem]
    search_as_given(monkeypatch)
    for case in random_cases(problem, 12, size=9):
        case.verify(kernel="compiled")
    for size in (63, 64):
        verify_padded(problem, size)
    monkeypatch.setattr(stacks, "capacity", lambda size: 2)
    for case in random_cases(problem, 6, size=12):
        case.verify(case.listed(kernel="python", **ways(problem)[0]), kernel="compiled")


@pytest.mark.parametrize(
    ("problem", "size"),
    [("edge-chordal", 65), ("proper-interval", 129), ("edge-dag", 257)],
)
@pytest.mark.slow(except_for=["edge-chordal-65"])
def test_in_several_words(problem, size, monkeypatch):
    search_as_given(monkeypatch)
    verify_padded(problem, size)


@pytest.mark.parametrize("orders", [(63, 64), (65, 128), (129,)], ids=str)
@pytest.mark.slow
def test_the_forests_of_a_cycle_at_word_boundaries(orders):
    for order in orders:
        cycle = nx.cycle_graph(order)
        Case("forest", cycle).verify([frozenset(cycle) - {v} for v in cycle], kernel="compiled")


@pytest.mark.slow
def test_sets_too_wide_for_registers():
    cycle = nx.cycle_graph(4097)
    for way in ({"space": "polynomial"}, {"method": "branching"}):
        found = Case("forest", cycle).listed(kernel="compiled", limit=5, **way)
        assert len(found) == 5 and {len(solution) for solution in found} == {4096}
    star = nx.star_graph(4100)
    star.add_edge(4099, 4100)
    leaves = frozenset(range(1, 4099))
    for way in ({"space": "exponential"}, {"method": "branching"}):
        found = distprox.maximal_subgraphs(star, "independent-set", **way)
        assert set(found) == {frozenset([0]), leaves | {4099}, leaves | {4100}}
