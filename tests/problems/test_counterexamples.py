"""The inputs on which the paper's rules, taken literally, go wrong. docs/algorithms.md lists them."""

from itertools import combinations

import networkx as nx
import pytest

import distprox
from tests import oracle
from tests.problems.cases import Case, graph_of, search_as_given

INTERVAL = ["proper-interval", "connected-proper-interval"]


@pytest.fixture(autouse=True)
def no_reductions(monkeypatch):
    search_as_given(monkeypatch)


def all_but_one(elements):
    return list(map(frozenset, combinations(elements, len(elements) - 1)))


@pytest.mark.parametrize("problem", INTERVAL)
def test_the_sun_has_six_proper_interval_subgraphs(problem):
    Case(problem, graph_of("01 02 12 13 23 04 24 05 15")).verify(all_but_one(range(6)))


@pytest.mark.parametrize(
    ("problem", "edges", "elusive"),
    [
        ("proper-interval", "01 02 03", {1, 2, 3}),
        *((problem, "02 03 23 05 13 24", {0, 2, 3, 4, 5}) for problem in INTERVAL),
    ],
)
def test_the_claw_and_the_net(problem, edges, elusive):
    case = Case(problem, graph_of(edges))
    assert frozenset(elusive) in case.expected()
    case.verify()


def test_a_triangle_has_three_forests():
    Case("forest", nx.complete_graph(3)).verify(all_but_one(range(3)))


def test_a_tree_in_another_component_is_reached():
    Case("tree", graph_of("01 23")).verify([frozenset({0, 1}), frozenset({2, 3})])


def test_a_square_is_not_its_own_chordal_subgraph():
    square = nx.cycle_graph(4)
    Case("edge-chordal", square).verify(all_but_one(square.edges))


def test_chordal_completion_returns_to_an_edge_that_a_chord_has_freed():
    case = Case("edge-chordal", nx.Graph())
    case.graph.add_nodes_from([1, 3, 0, 2])  # so that the chord is the last edge
    case.graph.add_edges_from(graph_of("01 12 23 03 02").edges)
    assert case.elements[-1] == (0, 2)
    assert case.kernel().complete(0b00001) == 0b11111


def test_an_empty_shadow_is_a_candidate():
    Case("hull", nx.empty_graph(2), None, [(0, 0), (3, 0)], [(2, 0)]).verify([frozenset({0}), frozenset({1})])


def test_a_shadow_is_made_connected_before_it_is_completed():
    graph = nx.empty_graph(3)
    graph.add_edge(1, 2)
    case = Case("connected-hull", graph, None, [(6, 2), (0, 1), (1, 6)], [(3, 2)])
    case.verify([frozenset({0}), frozenset({1, 2})])


def test_connected_degenerate_subgraphs_take_branching_because_the_recipe_misses_one():
    edges = "1-2 1-3 2-4 2-5 3-4 3-5 4-5 6-7 6-8 7-9 7-10 8-9 8-10 9-10 1-11 6-11 0-1 0-2 0-6"
    graph = nx.Graph(tuple(map(int, edge.split("-"))) for edge in edges.split())

    def recipe(solution, v):
        neighbours = solution.intersection(graph[v])
        for kept in (choice for size in range(3) for choice in combinations(neighbours, size)):
            yield nx.node_connected_component(graph.subgraph((solution - neighbours).union(kept, [v])), v)

    problem = distprox.Problem(range(12), oracle.validity(graph, "connected-degenerate", 2), recipe)
    assert distprox.check(problem).missing == [frozenset(range(1, 12))]
    case = Case("connected-degenerate", graph, 2)
    assert frozenset(range(1, 12)) in case.expected()
    case.verify()
    with pytest.raises(distprox.InputError, match="Use --method branching"):
        distprox.count(graph, "connected-degenerate", k=2, method="proximity")
