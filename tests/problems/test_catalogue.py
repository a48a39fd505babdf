"""Every built-in problem against brute force, interpreted, in each space that it has."""

import random

import networkx as nx
import pytest

from distprox.problems.registry import PROBLEMS
from tests.problems.cases import RANKED, Case, random_cases, search_as_given

ON_GRAPHS = [name for name, spec in PROBLEMS.items() if "graph" in spec.input]
ATLAS = [graph for graph in nx.graph_atlas_g() if len(graph) <= 6]


def case_on(graph, problem, rng):
    """The graph under shuffled labels. For a DAG problem, each edge gets a direction, or both."""
    spec, labels = PROBLEMS[problem], rng.sample(range(len(graph)), len(graph))
    shuffled = nx.empty_graph(len(graph), nx.DiGraph if spec.input == "digraph" else nx.Graph)
    for edge in rng.sample(list(graph.edges), graph.number_of_edges()):
        u, v = (labels[end] for end in rng.sample(edge, 2))
        shuffled.add_edges_from([(u, v), (v, u)] if rng.random() < 0.2 else [(u, v)])
    patterns = rng.sample(ATLAS[1:24], rng.randint(1, 2)) if spec.takes_patterns else None
    return Case(problem, shuffled, rng.randint(0, 2) if spec.takes_k else None, patterns=patterns)


def test_there_are_24_problems_and_eleven_with_a_rank():
    assert (len(PROBLEMS), len(RANKED)) == (24, 11)


@pytest.mark.parametrize("problem", ON_GRAPHS)
@pytest.mark.slow
def test_the_atlas_under_shuffled_labels(problem):
    rng = random.Random(0)
    for graph in ATLAS[:: 4 if PROBLEMS[problem].takes_patterns else 1]:
        if len((case := case_on(graph, problem, rng)).elements) <= 9:
            case.verify()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_random_inputs_in_any_order_and_without_reductions(problem, monkeypatch):
    search_as_given(monkeypatch)
    for case in random_cases(problem, 30):
        case.verify()


@pytest.mark.parametrize("problem", ON_GRAPHS)
def test_the_empty_graph_has_the_empty_solution(problem):
    case_on(nx.Graph(), problem, random.Random(0)).verify([frozenset()])


@pytest.mark.parametrize("problem", ON_GRAPHS)
def test_a_disconnected_graph(problem):
    graph = nx.disjoint_union_all([nx.cycle_graph(4), nx.empty_graph(1), nx.complete_graph(3), nx.path_graph(2)])
    case_on(graph, problem, random.Random(0)).verify()


@pytest.mark.parametrize("problem", [name for name in PROBLEMS if name.endswith("dag")])
@pytest.mark.parametrize("arcs", [[(0, 0)], [(0, 1), (1, 1), (1, 2), (2, 0), (2, 3), (3, 2)]])
def test_a_loop_is_a_cycle(problem, arcs):
    Case(problem, nx.DiGraph(arcs)).verify()
