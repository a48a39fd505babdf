"""Forced elements and independent groups change no answer."""

import random
from collections import Counter

import networkx as nx
import pytest

import distprox
from distprox.problems.instance import Instance
from distprox.problems.planning import plan
from distprox.problems.registry import PROBLEMS
from tests.problems.cases import Case, graph_of

# A triangle, a square with a vertex in common with it, a bridge, and a second triangle.
BLOCKS = "01 12 02 23 34 45 25 56 67 78 68"


def glued(rng, directed):
    """Two small dense graphs that are apart, share a vertex or are joined by an edge; and a leaf."""
    first, second = (nx.gnm_random_graph(4, size, rng, directed) for size in (rng.randint(4, 6), 4))
    offset = rng.choice([3, 4])
    first.add_edges_from((u + offset, v + offset) for u, v in second.edges)
    first.add_edge(0, rng.choice([7, 8]))
    return first


@pytest.mark.parametrize("problem", [name for name, spec in PROBLEMS.items() if spec.reduction])
def test_listing_and_counting_match_brute_force(problem):
    spec, rng = PROBLEMS[problem], random.Random(0)
    for i in range(12):
        case = Case(problem, glued(rng, spec.input == "digraph"), i % 3 if spec.takes_k else None)
        case.verify(expected := case.expected())
        summary = distprox.summarize(case.graph, problem, k=case.k, kernel="python")  # multiplies the groups' counts
        assert summary.sizes == Counter(map(len, expected))
        assert summary.largest in expected


@pytest.mark.parametrize(
    ("problem", "forced", "groups"),
    [
        ("bipartite", "345", ["012", "678"]),
        ("forest", "", ["678", "012345"]),
        ("chordal", "01678", ["2345"]),
        ("proper-interval", "", ["012345678"]),
    ],
)
def test_what_is_forced_and_what_is_searched_apart(problem, forced, groups):
    found, parts = plan(PROBLEMS[problem], Instance(9, list(graph_of(BLOCKS).edges)))
    assert found == list(map(int, forced))
    assert [sorted(part) for part in parts] == [list(map(int, group)) for group in groups]


@pytest.mark.parametrize(("problem", "k", "size"), [("degenerate", 2, 9), ("edge-degenerate", 2, 11)])
def test_nothing_is_searched_outside_the_core(problem, k, size):
    assert plan(PROBLEMS[problem], Instance(9, list(graph_of(BLOCKS).edges), k)) == (list(range(size)), [])


def test_no_edge_is_0_degenerate():
    Case("edge-degenerate", nx.complete_graph(4), 0).verify([frozenset()])


def test_the_counts_of_components_multiply():
    summary = distprox.summarize(nx.disjoint_union_all([nx.complete_graph(5)] * 30), "bipartite", kernel="python")
    assert (summary.count, summary.sizes) == (10**30, {60: 10**30})
