"""When a kernel is compiled."""

import sys
import threading

import networkx as nx
import pytest

import distprox
from distprox.bits import cache
from distprox.runs.display import ProgressDisplay
from distprox.runs.progress_text import COMPILING
from distprox.runtime.workers import compiling, worker
from tests.common import perrin

WAYS = [{"space": "polynomial"}, {"space": "exponential"}, {"method": "branching"}]


@pytest.fixture
def compiled(monkeypatch):
    """The workers that have compiled, in a process that has yet to run anything."""
    done, compile_ = [], worker.Worker.compile
    monkeypatch.setattr(worker.Worker, "compile", lambda self: done.append(self) or compile_(self))
    monkeypatch.setattr(worker, "_policies", {})
    return done


def test_the_progress_line_says_so_from_the_first_moment(cli, monkeypatch):
    """The compiler here waits until a line has been shown while it runs."""
    begun, shown, lines = threading.Event(), threading.Event(), []

    def compile_slowly(self):
        begun.set()
        shown.wait(120)
        self.compiled = True

    def update(self, progress, question=None, noun="solution"):
        if begun.is_set() and not shown.is_set():
            lines.append(self._text(progress, question, noun, 200))
            shown.set()

    monkeypatch.setattr(worker.Worker, "compile", compile_slowly)
    monkeypatch.setattr(ProgressDisplay, "update", update)
    cli("count", "tree", "nx:petersen_graph", "--kernel", "compiled", "--workers", 1)
    assert lines == [COMPILING]


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_kernel_takes_over_in_mid_run_and_changes_no_line(way, compiled, monkeypatch):
    for name in ("BEFORE_COMPILING", "BEFORE_NUMBA", "BEFORE_LOADING"):
        monkeypatch.setattr(compiling, name, 1e-9)
    graph = nx.cycle_graph(28)
    found = list(distprox.maximal_subgraphs(graph, "independent-set", workers=1, **way))
    assert compiled and compiled[0].policy.spent > 0
    assert len(set(found)) == perrin(28)
    assert found == list(distprox.maximal_subgraphs(graph, "independent-set", workers=1, kernel="python", **way))


@pytest.mark.parametrize(
    ("cached", "numba", "time_limit", "patience"),
    [(False, True, None, 0.75), (True, False, None, 0.1), (True, True, None, 0.01), (False, False, 2, 0.5)],
)
def test_it_is_due_once_a_share_of_its_cost_is_spent(cached, numba, time_limit, patience, monkeypatch):
    monkeypatch.setattr(cache, "is_noted", lambda _: cached)
    monkeypatch.setitem(sys.modules, "numba", None)
    if not numba:
        del sys.modules["numba"]
    policy = compiling.CompilePolicy("any")
    policy.spent = 0.99 * patience
    assert not policy.due(time_limit)
    policy.spent = patience
    assert policy.due(time_limit)


def test_a_short_job_and_a_first_solution_compile_nothing(compiled, monkeypatch):
    monkeypatch.setattr(cache, "is_noted", lambda _: False)
    monkeypatch.setattr(compiling, "BEFORE_COMPILING", 100)
    assert len(list(distprox.maximal_subgraphs(nx.complete_graph(5), "bipartite"))) == 10
    assert distprox.summarize(nx.barabasi_albert_graph(700, 2, seed=1), "chordal", limit=1).count == 1
    assert not compiled


def test_a_listing_that_does_not_hand_over_compiles_one_kernel(compiled):
    found = distprox.maximal_subgraphs(nx.cycle_graph(30), "independent-set", kernel="compiled", workers=2)
    assert len(list(found)) == perrin(30)
    assert len({each.policy.kind for each in compiled}) == 1
