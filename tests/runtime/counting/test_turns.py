"""A count takes turns between components and a search."""

import json
import math

import networkx as nx
import pytest

import distprox
from distprox.problems import planning
from distprox.problems.instance import Instance
from distprox.problems.registry import PROBLEMS
from distprox.runs.budgets import StepBudgets
from distprox.runtime.contract.job import StepBudget
from distprox.runtime.counting import obstructions
from distprox.runtime.driver import loop
from tests.common import perrin

CYCLE = nx.cycle_graph(30)


def starve_the_counter(monkeypatch):
    monkeypatch.setattr(StepBudgets, "count", lambda *_: StepBudget(10))


def test_auto_counts_what_no_search_could():
    summary = distprox.summarize(nx.cycle_graph(150), "independent-set", kernel="python")
    assert (summary.count, summary.complete, summary.method) == (perrin(150), True, "components")


def test_a_later_turn_finishes_what_the_first_could_not(monkeypatch):
    monkeypatch.setattr("distprox.runs.budgets.FIRST_WORK", 10)
    summary = distprox.summarize(nx.cycle_graph(150), "independent-set", kernel="python")
    assert (summary.count, summary.complete, summary.method) == (perrin(150), True, "components")


def test_a_dense_input_is_searched_without_listing_its_obstructions(monkeypatch):
    monkeypatch.setattr("distprox.runtime.counting.obstructions._over_classes", None)
    graph = nx.gnp_random_graph(30, 0.5, seed=1)
    summary = distprox.summarize(graph, "independent-set", kernel="python")
    assert (summary.count, summary.method) == (len(list(nx.find_cliques(nx.complement(graph)))), "branching")


def test_a_dense_input_with_too_many_solutions_to_search_is_still_counted(monkeypatch):
    """It is a cycle, and a clique that is joined to all of the cycle."""
    monkeypatch.setattr("distprox.runs.budgets.FEW_IF_DENSE", 100)
    graph = nx.full_join(nx.cycle_graph(120), nx.complete_graph(25), rename=("cycle", "clique"))
    assert planning.is_dense(PROBLEMS["independent-set"], Instance(len(graph), list(graph.edges)))
    summary = distprox.summarize(graph, "independent-set", kernel="python")
    assert (summary.count, summary.method) == (perrin(120) + 25, "components")


def test_a_problem_on_edges_is_dense_if_many_of_its_edges_meet():
    """The graph has a third of all edges, but only a fifth of their pairs meet."""
    graph = nx.gnm_random_graph(20, 64, seed=1)
    instance = Instance(20, list(graph.edges))
    assert nx.density(nx.line_graph(graph)) < planning.DENSE_SHARE < nx.density(graph)
    assert planning.is_dense(PROBLEMS["bipartite"], instance)
    assert not planning.is_dense(PROBLEMS["edge-bipartite"], instance)
    assert planning.is_dense(PROBLEMS["edge-bipartite"], Instance(8, list(nx.complete_graph(8).edges)))


def test_the_counter_goes_on_for_as_long_as_it_keeps_up_with_the_search(monkeypatch):
    """Its share of the search's time is too short by itself."""
    graph = nx.grid_2d_graph(6, 6)
    kept_up = distprox.summarize(graph, "chordal", kernel="compiled")
    monkeypatch.setattr("distprox.runs.budgets.TOLERANCE", 0)
    cut_short = distprox.summarize(graph, "chordal", kernel="compiled")
    assert (kept_up.method, cut_short.method) == ("components", "branching")
    assert kept_up.sizes == cut_short.sizes


@pytest.mark.parametrize("options", [{"limit": 10**9}, {"space": "polynomial"}, {"space": "exponential"}])
def test_a_limit_or_a_space_keeps_a_count_a_search(options):
    summary = distprox.summarize(CYCLE, "independent-set", kernel="python", **options)
    assert summary.count == perrin(30) and summary.method != "components"


@pytest.mark.parametrize("cause", ["obstructions", "memory", "budget"])
@pytest.mark.parametrize("best", [False, True])
def test_it_falls_back_and_the_file_says_so(cause, best, monkeypatch, tmp_path):
    """The triangle is counted first, and is kept."""
    if cause == "budget":
        starve_the_counter(monkeypatch)
    monkeypatch.setattr(obstructions, "MOST_OBSTRUCTIONS", 10 if cause == "obstructions" else 100)
    graph, path = nx.disjoint_union(CYCLE, nx.complete_graph(3)), tmp_path / "count.msgpack"
    options = {"best": best, "memory_limit": 5000 if cause == "memory" else None, "kernel": "python"}
    summary = distprox.summarize(graph, "independent-set", output=path, **options)
    assert (summary.count, summary.complete, summary.method) == (3 * (2 if best else perrin(30)), True, "branching")
    saved = distprox.read_results(path).summary
    assert (saved.sizes, saved.complete, saved.method) == (summary.sizes, True, "branching")


@pytest.mark.parametrize("method", ["auto", "components"])
def test_only_the_default_falls_back_after_it_is_resumed(method, monkeypatch, tmp_path):
    monkeypatch.setattr(obstructions, "MOST_OBSTRUCTIONS", 10)
    path, options = tmp_path / "count.msgpack", {"best": True, "method": method, "time_limit": 0, "kernel": "python"}
    assert not distprox.summarize(CYCLE, "independent-set", output=path, **options).complete
    if method == "components":
        with pytest.raises(distprox.InputError, match="obstructions"):
            distprox.resume(path, kernel="python")
        return
    for summary in (distprox.resume(path, kernel="python"), distprox.read_results(path).summary):
        assert (summary.count, summary.complete, summary.optimum, summary.method) == (2, True, 15, "branching")


def test_the_time_limit_ends_a_probe(monkeypatch):
    """The clock jumps past the limit as the probe begins."""
    guesses, probe = [], loop.probe
    monkeypatch.setattr("distprox.runs.budgets.FIRST_WORK", 10)

    def late(job, population, steps, go_on):
        go_on.__self__.collector.seconds += 1000
        guesses.append(probe(job, population, steps, go_on))
        return guesses[-1]

    monkeypatch.setattr(loop, "probe", late)
    summary = distprox.summarize(nx.cycle_graph(150), "independent-set", kernel="python", time_limit=999)
    assert guesses == [None] and not summary.complete


def test_a_sample_says_so_only_if_it_falls_back(cli, monkeypatch):
    arguments = "list", "independent-set", "nx:cycle_graph(30)", "--sample", 4, "--seed", 3, "--kernel", "python"
    drawn = cli(*arguments)
    assert "must first visit" not in drawn.err and f"{perrin(30):,} solutions" in drawn.err
    assert drawn.out == cli(*arguments, "--method", "components").out
    starve_the_counter(monkeypatch)
    searched = cli(*arguments)
    assert "must first visit" in searched.err
    assert searched.out == cli(*arguments, "--method", "branching").out


def test_frequencies_of_more_solutions_than_a_search_could_visit(cli):
    facts = json.loads(cli("frequencies", "independent-set", "nx:cycle_graph(120)", "--json", "--kernel", "python").out)
    assert (facts["count"], facts["method"]) == (perrin(120), "components")
    total = sum(120 * math.comb(k, 120 - 2 * k) for k in range(40, 61))  # of all their sizes
    assert {number for _, number in facts["frequencies"]} == {total // 120}
