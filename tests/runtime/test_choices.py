"""What `auto` decides: when to compile, and which method to run."""

import functools
import math
import sys
from unittest.mock import Mock

import networkx as nx
import pytest

import distprox
from distprox.bits import cache
from distprox.runtime import race
from distprox.runtime.contract.job import Job
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import Guess
from distprox.runtime.workers import compiling, worker
from tests.common import perrin, wait_for

WAYS = [{"space": "polynomial"}, {"space": "exponential"}, {"method": "branching"}]


@pytest.fixture
def compiled(monkeypatch):
    """The workers that have compiled, in a process that has yet to run anything."""
    done, compile_ = [], worker.Worker.compile
    monkeypatch.setattr(worker.Worker, "compile", lambda self: done.append(self) or compile_(self))
    monkeypatch.setattr(worker, "_accounts", {})
    return done


@pytest.fixture
def cold(monkeypatch):
    monkeypatch.setattr(cache, "is_noted", lambda _: False)
    monkeypatch.setattr(compiling, "GLANCE_SECONDS", 0.01)


def cycle_sets(order, **options):
    found = list(distprox.maximal_subgraphs(nx.cycle_graph(order), "independent-set", **options))
    assert len(found) == len(set(found)) == perrin(order)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_cached_kernel_takes_over_in_mid_run(way, compiled, monkeypatch):
    monkeypatch.setattr(cache, "is_noted", lambda _: True)
    monkeypatch.setattr(compiling, "GLANCE_SECONDS", compiling.LOAD_SECONDS)
    monkeypatch.setattr(compiling, "FIRST_LOAD_SECONDS", 0)
    cycle_sets(38, workers=2, **way)
    assert compiled and compiled[0].account.spent >= compiling.LOAD_SECONDS


@pytest.mark.parametrize(
    ("left", "spent", "due"), [(0.5, 0.4, False), (5, 0.4, True), (None, 0.4, True), (0.5, 2, True)]
)
def test_numba_is_loaded_only_if_the_work_left_repays_it(left, spent, due, monkeypatch):
    monkeypatch.setattr(cache, "is_noted", lambda _: True)
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    account = compiling.Account("any")
    account.spent = spent
    assert account.due(Job(list, 1, Mock(length=lambda *_: left))) == due


@pytest.mark.parametrize(("left", "compiles"), [(0.1, False), (math.inf, True)])
def test_on_one_core_only_a_long_job_is_compiled(left, compiles, compiled, cold, monkeypatch):
    monkeypatch.setattr(compiling, "usable_cores", lambda: 1)
    monkeypatch.setattr(compiling, "COMPILE_SECONDS", 1000)
    monkeypatch.setattr(Stealing, "length", lambda *_: left)
    cycle_sets(30)
    assert bool(compiled) == compiles


def test_a_spare_core_compiles_while_the_search_goes_on(compiled, cold, monkeypatch, tmp_path):
    monkeypatch.setenv("DISTPROX_CACHE", str(tmp_path))
    monkeypatch.setattr(compiling, "usable_cores", lambda: 2)
    with distprox.maximal_subgraphs(nx.cycle_graph(64), "independent-set") as solutions:
        wait_for(lambda: [next(solutions) for _ in range(2000)] and any(a._child for a in worker._accounts.values()))
        assert not compiled
        [account] = worker._accounts.values()
        assert account._child.wait(200) == 0 and list(tmp_path.rglob("*.nbc"))
        wait_for(lambda: [next(solutions) for _ in range(2000)] and compiled)


def test_a_short_job_and_a_first_solution_compile_nothing(compiled, monkeypatch):
    monkeypatch.setattr(cache, "is_noted", lambda _: False)
    monkeypatch.setattr(race, "GLANCE_SECONDS", 100)
    assert len(list(distprox.maximal_subgraphs(nx.complete_graph(5), "bipartite"))) == 10
    assert distprox.summarize(nx.barabasi_albert_graph(700, 2, seed=1), "chordal", limit=1).count == 1
    assert not compiled


@pytest.mark.parametrize("winner", ["proximity", "branching"])
@pytest.mark.parametrize("problem", ["bipartite", "edge-dag"])
def test_a_long_job_goes_to_the_winner_of_a_race(problem, winner, monkeypatch):
    monkeypatch.setattr(Stealing, "guess", lambda *_: Guess(0, math.inf, False))
    monkeypatch.setattr(race, "rate", lambda job, *_: 2 if job.method.name == winner else 1)
    graph = nx.gnm_random_graph(6, 12, 1, "dag" in problem)
    with distprox.maximal_subgraphs(graph, problem) as solutions:
        assert solutions.summary.method == winner


@pytest.mark.parametrize(("limit", "settled"), [(None, True), (10_000, False)])
def test_a_visited_set_is_judged_by_what_it_has_expanded_if_the_job_will_end(limit, settled, monkeypatch):
    asked = []
    monkeypatch.setattr(Stealing, "guess", lambda *_: Guess(1e8, 1e4, False))
    monkeypatch.setattr(race, "rate", lambda job, _, ends=False: asked.append(ends) or 1)
    distprox.summarize(nx.gnm_random_graph(6, 12, 1, True), "edge-dag", limit=limit, kernel="compiled")
    assert asked[-1] == settled


@pytest.mark.filterwarnings("ignore:Proximity search has no ceiling")
@pytest.mark.parametrize("options", [{}, {"limit": 5}, {"best": True}, {"containing": 0}, {"part": (1, 2)}], ids=str)
@pytest.mark.parametrize(("problem", "more"), [("hull", {}), ("connected-hull", {"radius": 9})])
def test_hulls_branch_only_if_told_to(problem, more, options):
    ask = functools.partial(
        distprox.summarize, [(0, 0), (4, 0), (0, 4)], problem, obstacles=[(1, 1)], **more, **options
    )
    assert (ask().method, ask(method="branching").method) == ("proximity", "branching")


def test_a_small_limit_goes_to_proximity_search_where_branching_stalls(monkeypatch):
    ring = distprox.summarize(nx.watts_strogatz_graph(64, 6, 0), "chordal", limit=100, kernel="python")
    assert (ring.method, ring.count, ring.complete) == ("proximity", 64, True)
    monkeypatch.setattr(race, "START_SECONDS", 100)
    assert distprox.summarize(nx.karate_club_graph(), "chordal", limit=100, kernel="python").method == "branching"


def test_released_options_keep_their_method():
    for options in ({"space": "polynomial"}, {"space": "exponential"}, {"part": (1, 2)}):
        assert distprox.summarize(nx.petersen_graph(), "forest", kernel="python", **options).method == "proximity"
    assert distprox.summarize(nx.petersen_graph(), "degenerate", k=1, part=(1, 2)).method == "branching"
