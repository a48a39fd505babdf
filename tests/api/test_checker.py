"""The checker, and the page that teaches it."""

import re
import sys
import types
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.api import checker
from tests import oracle

PAGE = Path(__file__).parents[2] / "docs/own-problem.md"


def forests(graph, keep_v=True, rank=None):
    def candidates(solution, v):
        neighbours = solution.intersection(graph[v])
        rest = solution - neighbours | ({v} if keep_v else set())
        return [rest | {w} for w in neighbours]

    return distprox.Problem(graph, oracle.validity(graph, "forest"), candidates, rank=rank)


def test_the_papers_forest_formula_fails_first_on_a_triangle():
    found = distprox.check(lambda graph: forests(graph, keep_v=False))
    assert nx.is_isomorphic(found.input, nx.complete_graph(3))
    assert (found.space, len(found.missing), found.wrong) == ("exponential", 2, [])
    assert "edges [(0, 1), (0, 2), (1, 2)], in exponential space:\n  misses {" in str(found)


def test_the_corrected_formula_passes():
    assert distprox.check(forests, nx.graph_atlas_g()[:80]) is None


def test_a_rank_that_does_not_suit_the_candidates_fails_in_polynomial_space():
    found = distprox.check(lambda graph: forests(graph, rank=lambda v, chosen: 0))
    assert found.space == "polynomial" and found.missing


def test_the_smallest_of_the_given_inputs_is_reported():
    inputs = [nx.complete_graph(5), nx.path_graph(2), nx.complete_graph(4)]
    assert distprox.check(lambda graph: forests(graph, keep_v=False), inputs).input is inputs[2]


def test_digraphs():
    def dags(graph):
        return distprox.Problem(graph, oracle.validity(graph, "dag"), lambda solution, v: [])

    assert sorted(distprox.check(dags, directed=True).input.edges) == [(0, 1), (1, 0)]


def test_a_completion_that_stops_early_lists_wrong_sets():
    problem = distprox.Problem("ab", lambda chosen: True, lambda solution, v: [], lambda chosen: chosen)
    assert str(distprox.check(problem)).endswith("wrongly lists {'a'}")


def test_an_invalid_candidate_is_a_counterexample():
    problem = distprox.Problem("ab", lambda chosen: len(chosen) < 2, lambda solution, v: [solution | {v}])
    assert "not a valid set" in distprox.check(problem).error


def test_a_universe_too_large_for_brute_force_is_refused():
    with pytest.raises(distprox.InputError, match="at most 20 elements"):
        distprox.check(forests, [nx.path_graph(21)])


def test_the_page_on_problems_of_your_own(monkeypatch, capsys):
    """Each Python block runs, and prints the text block that follows it, if one does."""
    module = types.ModuleType("paths")
    monkeypatch.setitem(sys.modules, "paths", module)
    monkeypatch.setattr(checker, "ATLAS_VERTICES", 5)
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", PAGE.read_text(), re.DOTALL)
    assert len(blocks) >= 3
    for code, printed in blocks:
        exec(code, vars(module))
        assert capsys.readouterr().out == printed
    graph = nx.petersen_graph()
    expected = oracle.maximal(list(graph), module.Paths(graph).valid)
    assert set(distprox.maximal_subgraphs(graph, "paths:Paths")) == expected


def test_a_witness_that_overlooks_obstructions_and_a_property_that_subsets_lack_are_found():
    def triangles_only(graph):
        def witness(within, v):
            return next(({a, b} for a, b in graph.subgraph(within.intersection(graph[v])).edges), None)

        return distprox.Problem(graph, oracle.validity(graph, "forest"), witness=witness)

    found = distprox.check(triangles_only)
    assert nx.is_isomorphic(found.input, nx.cycle_graph(4)) and "by branching" in str(found)
    assert "its subset" in distprox.check(distprox.Problem("abcd", lambda chosen: len(chosen) != 2)).error


def test_a_valid_that_forgets_to_return_is_refused_but_none_may_stand_for_false():
    class Forgetful(distprox.Problem):
        def valid(self, chosen):
            bool(sum(chosen) <= 3)

    class Terse(distprox.Problem):
        def valid(self, chosen):
            return True if sum(chosen) <= 3 else None

    with pytest.raises(distprox.InputError, match="None for every single element"):
        distprox.check(Forgetful([1, 2, 4]))
    assert distprox.check(Terse([4, 1, 2])) is None
