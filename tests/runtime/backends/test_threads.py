import itertools
import threading

import networkx as nx
import pytest

import distprox
from distprox.runtime.sharding import shards
from distprox.runtime.stealing.reverse import Reverse, ReverseWorker
from tests import oracle
from tests.common import Independent, exactly, perrin, wait_for

SPACES = ["polynomial", "exponential"]


def workers_alive():
    return {thread for thread in threading.enumerate() if thread.name.startswith("distprox_")}


@pytest.mark.parametrize("kernel", ["python", "compiled"])
def test_many_workers_steal_and_lose_nothing(kernel, tiny_slices, monkeypatch):
    thieves, split, answer = set(), Reverse.split, ReverseWorker.answer
    steals = []
    monkeypatch.setattr(Reverse, "split", lambda *given: steals.append(split(*given)) or steals[-1])
    monkeypatch.setattr(ReverseWorker, "answer", lambda *given: thieves.add(threading.get_ident()) or answer(*given))
    graph = nx.gnp_random_graph(11, 0.5, seed=3)
    found = distprox.maximal_subgraphs(graph, "bipartite", workers=9, kernel=kernel, method="proximity")
    assert exactly(found, oracle.solutions(graph, "bipartite"))
    assert sum(len(shares) > 1 for shares in steals) > 5
    assert len(thieves) > 4


@pytest.mark.parametrize("workers", [1, 2, 9])
@pytest.mark.parametrize("space", SPACES)
@pytest.mark.slow(except_for=["polynomial-2", "exponential-9"])
def test_a_large_count(space, workers):
    graph = nx.gnp_random_graph(40, 0.3, seed=1)
    assert distprox.count(graph, "bipartite", space=space, workers=workers, kernel="compiled") == 242425


@pytest.mark.parametrize("space", SPACES)
def test_abandoning_the_iterator_stops_the_workers(space):
    before = workers_alive()
    solutions = distprox.maximal_subgraphs(
        nx.cycle_graph(200), "independent-set", space=space, workers=3, kernel="python"
    )
    assert workers_alive() <= before
    assert len(set(itertools.islice(solutions, 50))) == 50
    assert workers_alive() - before
    del solutions
    wait_for(lambda: workers_alive() <= before)


def test_a_stalled_consumer_stalls_the_workers(monkeypatch):
    slices, answer = [], ReverseWorker.answer
    monkeypatch.setattr(ReverseWorker, "answer", lambda *given: slices.append(1) or answer(*given))
    with distprox.maximal_subgraphs(
        nx.cycle_graph(200), "independent-set", workers=2, kernel="python", space="polynomial"
    ) as solutions:
        next(solutions)
        taken = len(slices)
        threading.Event().wait(0.3)
        assert len(slices) <= taken + 2


@pytest.mark.parametrize("space", SPACES)
def test_the_users_error_ends_the_run(space):
    class Broken(Independent):
        def candidates(self, solution, v):
            raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        distprox.count(nx.cycle_graph(8), Broken, space=space, workers=3)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_memory_limit_stops_resumably_and_32_bytes_a_solution_suffice(workers, tmp_path):
    path, graph, total = tmp_path / "r.msgpack", nx.cycle_graph(40), perrin(40)
    options = {"workers": workers, "kernel": "compiled"}
    with pytest.raises(distprox.DistproxError, match="--memory-limit"):
        distprox.count(graph, "independent-set", space="exponential", memory_limit="400K", output=path, **options)
    with pytest.warns(UserWarning, match="unfinished"):
        assert 0 < distprox.read_results(path).summary.count < total
    summary = distprox.resume(path, memory_limit=32 * total, **options)
    assert (summary.count, summary.complete) == (total, True)


def test_a_full_machine_stops_the_run(monkeypatch):
    monkeypatch.setattr(shards, "NEGLIGIBLE_BYTES", 1000)
    monkeypatch.setattr(shards, "spare_memory", lambda _: 0)
    with pytest.raises(distprox.DistproxError, match="safely"):
        distprox.count(nx.cycle_graph(30), "independent-set", space="exponential")
