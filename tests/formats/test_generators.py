import os
import threading

import networkx as nx
import psutil
import pytest

from distprox.errors import DistproxError, InputError
from distprox.formats.child_process import ChildProcessCache
from distprox.formats.networkx_graphs import from_networkx
from distprox.formats.read import read_graphs
from tests.formats.samples import noted


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("karate_club_graph", nx.karate_club_graph()),
        ("gnp_random_graph(9, 0.3, seed=1, directed=True)", nx.gnp_random_graph(9, 0.3, seed=1, directed=True)),
        ("grid_graph([2, 3])", nx.grid_graph([2, 3])),
        ("complete_bipartite_graph(2,3)", nx.complete_bipartite_graph(2, 3)),
    ],
)
def test_a_call_gives_the_graph_of_networkx(call, expected):
    assert list(read_graphs(f"nx:{call}")) == [from_networkx(expected)]


def test_a_generator_of_many_graphs():
    assert len(list(read_graphs("nx:nonisomorphic_trees(6)"))) == 6


def test_a_missing_seed_is_noted():
    assert noted(next(read_graphs("nx:gnp_random_graph(5,0.5)")), "No seed")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("", "literal arguments"),
        ("path_graph(1+2)", "literal arguments"),
        ("path_graph(len('abc'))", "literal arguments"),
        ("path_graph(3).copy()", "literal arguments"),
        ("path_graph(**{'n': 3})", "literal arguments"),
        ("read_gml('file')", "no graph generator"),
        ("karate_graph", "Did you mean karate_club_graph"),
        ("path_graph", "missing a required argument"),
        ("path_graph(-1)", "path_graph failed"),
        ("path_graph(3, create_using=1)", "not supported"),
        ("path_graph(1000000000)", "the limit"),
        ("complete_graph(1000001)", "larger than 1,000,000"),
    ],
)
def test_refused_calls(call, cause):
    with pytest.raises(InputError, match=cause):
        next(read_graphs(f"nx:{call}"))


@pytest.mark.parametrize(
    ("call", "limit", "value"),
    [
        ("complete_graph(60000)", "child_process.MAX_GENERATOR_BYTES", 20 * 2**20),
        ("hypercube_graph(40)", "generators.MAX_GENERATOR_SECONDS", 0.1),
        (
            "stochastic_block_model([30000, 30000], [[0.5, 0], [0, 0.5]])",
            "child_process.MAX_GENERATOR_BYTES",
            20 * 2**20,
        ),
        ("gnp_random_graph(60000, 0.00001)", "generators.MAX_GENERATOR_SECONDS", 0.1),
    ],
)
def test_a_generator_that_takes_too_much_is_ended(monkeypatch, call, limit, value):
    monkeypatch.setattr(f"distprox.formats.{limit}", value)
    before = psutil.Process().children()
    with pytest.raises(InputError, match="which is the limit"):
        next(read_graphs(f"nx:{call}"))
    assert set(psutil.Process().children()) <= set(before)


def test_a_generator_that_is_left_unfinished_is_ended():
    before = psutil.Process().children()
    trees = read_graphs("nx:nonisomorphic_trees(30)")
    assert len(next(trees).edges) == 29
    trees.close()
    assert set(psutil.Process().children()) <= set(before)


def test_graphs_without_a_seed_differ():
    assert next(read_graphs("nx:gnp_random_graph(20,0.5)")) != next(read_graphs("nx:gnp_random_graph(20,0.5)"))


def test_a_kept_process_serves_many_calls_and_keeps_the_limits(monkeypatch):
    def ours():
        return set(psutil.Process().children()) - before

    before, keeper = set(psutil.Process().children()), ChildProcessCache()
    with keeper.in_use():
        list(read_graphs("nx:path_graph(3)"))
        (first,) = ours()
        with pytest.raises(InputError, match="path_graph failed"):
            list(read_graphs("nx:path_graph(-1)"))
        assert list(read_graphs("nx:cycle_graph(4)")) == [from_networkx(nx.cycle_graph(4))]
        assert ours() == {first}
        with monkeypatch.context() as patch, pytest.raises(InputError, match="which is the limit"):
            patch.setattr("distprox.formats.generators.MAX_GENERATOR_SECONDS", 0.1)
            list(read_graphs("nx:hypercube_graph(40)"))
        assert list(read_graphs("nx:cycle_graph(4)")) == [from_networkx(nx.cycle_graph(4))]
    keeper.close()
    assert not ours()


@pytest.fixture
def another_thread():
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    yield
    done.set()
    thread.join()


def test_nothing_is_forked_beside_another_thread(another_thread, monkeypatch):
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("The process was forked."))
    assert list(read_graphs("nx:cycle_graph(4)")) == [from_networkx(nx.cycle_graph(4))]
    monkeypatch.setattr("distprox.formats.generators.MAX_GENERATOR_SECONDS", 0.1)
    with pytest.raises(InputError, match="which is the limit"):
        next(read_graphs("nx:hypercube_graph(40)"))


def test_a_process_that_is_killed_is_not_blamed_on_the_limits():
    before = set(psutil.Process().children())
    trees = read_graphs("nx:nonisomorphic_trees(30)")
    next(trees)
    (child,) = set(psutil.Process().children()) - before
    child.kill()
    with pytest.raises(DistproxError, match="killed by signal 9"):
        list(trees)
