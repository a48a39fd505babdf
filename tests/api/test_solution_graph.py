import networkx as nx
import pytest

import distprox
from distprox.problems.registry import PROBLEMS
from distprox.runs import solution_graph
from distprox.runtime.methods import REVERSE, VISITED_SET
from tests import oracle
from tests.common import Independent

SERVED = [name for name, spec in PROBLEMS.items() if VISITED_SET.serves(spec.kernel) and spec.input != "points"]


def check(walked, expected, space):
    assert set(walked) == expected
    for tail, head, element in walked.edges(data="element"):
        assert element in head - tail
    assert nx.is_strongly_connected(walked) if space == "exponential" else nx.is_branching(walked)


@pytest.mark.parametrize("problem", SERVED)
def test_the_nodes_are_the_solutions_and_the_arcs_reach_them_all(problem):
    spec = PROBLEMS[problem]
    k = 1 if spec.takes_k else None
    for seed in range(3):
        graph = nx.gnm_random_graph(
            6 if spec.on_edges else 8, 10 if spec.on_edges else 15, seed, spec.input == "digraph"
        )
        expected = oracle.solutions(graph, problem, k)
        walked = distprox.solution_graph(graph, problem, k=k)
        check(walked, expected, "exponential")
        if REVERSE.serves(spec.kernel):
            forest = distprox.solution_graph(graph, problem, "polynomial", k=k)
            check(forest, expected, "polynomial")
            assert spec.kernel.connected or nx.is_arborescence(forest)


@pytest.mark.parametrize("space", ["exponential", "polynomial"])
def test_hulls_and_a_problem_of_the_users_own(space):
    points, obstacles = [(0, 0), (4, 0), (0, 4), (4, 4), (9, 2)], [(1, 2), (5, 2)]
    walked = distprox.solution_graph(points, "hull", space, obstacles=obstacles)
    check(walked, oracle.hulls(points, obstacles), space)
    graph = nx.relabel_nodes(nx.petersen_graph(), str)
    check(distprox.solution_graph(graph, Independent, space), oracle.solutions(graph, "independent-set"), space)


def test_the_arcs_are_exactly_those_of_the_definition():
    graph = nx.petersen_graph()

    def neighbour(solution, v):
        chosen = solution - set(graph[v]) | {v}
        for u in graph:
            if chosen.isdisjoint(graph[u]):
                chosen |= {u}
        return chosen

    solutions = oracle.solutions(graph, "independent-set")
    expected = {(s, neighbour(s, v)) for s in solutions for v in graph if v not in s}
    assert set(distprox.solution_graph(Independent(graph)).edges) == expected


def test_an_input_with_nothing_to_search_has_one_node():
    assert list(distprox.solution_graph(nx.path_graph(3), "forest")) == [frozenset({0, 1, 2})]


def test_refusals(monkeypatch):
    graph = nx.petersen_graph()
    with pytest.raises(distprox.InputError, match="no forest"):
        distprox.solution_graph(graph, "degenerate", "polynomial", k=1)
    with pytest.raises(distprox.InputError, match="`candidates`"):
        distprox.solution_graph(distprox.Problem("abc", lambda chosen: len(chosen) < 3))
    monkeypatch.setattr(solution_graph, "MOST_SOLUTIONS", 35)
    assert len(distprox.solution_graph(graph, "forest")) == 35
    monkeypatch.setattr(solution_graph, "MOST_SOLUTIONS", 34)
    with pytest.raises(distprox.InputError, match="at most 34"):
        distprox.solution_graph(graph, "forest")
