import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import distprox
from tests import oracle
from tests.common import Independent, exactly, perrin

PETERSEN = nx.petersen_graph()
SPACES = ["polynomial", "exponential"]


@pytest.mark.parametrize("problem", ["bipartite", "tree", "edge-bipartite", "independent-set", "dag", "edge-dag"])
def test_filters_and_complements_select_among_the_maximal_solutions(problem):
    for seed in range(25):
        chance, directed = random.Random(seed), "dag" in problem
        pieces = [nx.gnm_random_graph(4, 4 + directed, seed, directed), nx.gnm_random_graph(3, 3, seed, directed)]
        graph = nx.disjoint_union_all([*pieces, nx.empty_graph(1, type(pieces[0]))])
        if directed:
            graph.add_edge(0, 0)
        universe = oracle.universe(graph, problem)
        containing, avoiding = (chance.sample(universe, chance.choice([0, 0, 1, 2])) for _ in range(2))
        least, most, complement = chance.randint(0, 4), chance.randint(4, 8), chance.random() < 0.5
        wanted = [
            s
            for s in oracle.solutions(graph, problem)
            if least <= len(s) <= most and s >= set(containing) and s.isdisjoint(avoiding)
        ]
        shown = [frozenset(universe) - s if complement else s for s in wanted]
        options = {"min_size": least, "max_size": most, "containing": containing, "avoiding": avoiding}
        options |= {"complement": complement, "space": chance.choice(["auto", "exponential"]), "kernel": "python"}
        assert exactly(distprox.maximal_subgraphs(graph, problem, **options), shown), seed
        summary = distprox.summarize(graph, problem, **options)
        assert (summary.count, summary.sizes, summary.complete) == (len(shown), Counter(map(len, shown)), True), seed
        best = (min if complement else max)(map(len, shown), default=None)
        assert summary.largest in ([s for s in shown if len(s) == best] or [None])


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("limit", [0, 1, 777, 30001])
def test_a_limit_is_exact_with_many_workers(space, limit):
    options = {"space": space, "workers": 6, "limit": limit, "kernel": "compiled", "min_size": 19}
    solutions = distprox.maximal_subgraphs(nx.cycle_graph(44), "independent-set", **options)
    found = list(solutions)
    assert len(found) == len(set(found)) == limit
    assert solutions.summary.sizes == Counter(map(len, found))
    summary = distprox.summarize(nx.cycle_graph(44), "independent-set", **options)
    assert (summary.count, summary.complete) == (limit, False)


def test_count_never_returns_a_partial_number():
    assert distprox.count(nx.cycle_graph(9), "independent-set", limit=100, time_limit=100) == perrin(9)
    for limit in ({"limit": 5}, {"time_limit": 0.05}):
        with pytest.raises(distprox.IncompleteError):
            distprox.count(nx.cycle_graph(200), "independent-set", kernel="python", method="branching", **limit)


def test_a_stopped_count_of_several_groups_is_a_true_lower_bound():
    graph = nx.disjoint_union_all([nx.cycle_graph(5), nx.cycle_graph(150), nx.cycle_graph(160)])
    summary = distprox.summarize(graph, "independent-set", time_limit=0.2, kernel="python", method="branching")
    assert not summary.complete
    assert summary.count % 5 == 0 < summary.count
    assert nx.is_dominating_set(graph, summary.largest)
    assert graph.subgraph(summary.largest).number_of_edges() == 0


def test_any_hashable_is_a_label_and_one_element_needs_no_list():
    thing = object()
    graph = nx.cycle_graph([thing, (0, 1), "ab", 0, 1])
    for label in graph:
        expected = {s for s in oracle.solutions(graph, "forest") if label in s}
        assert exactly(distprox.maximal_subgraphs(graph, "forest", containing=label), expected)
    assert distprox.count(graph, "edge-bipartite", avoiding=("ab", (0, 1))) == 1


def test_loops_parallel_edges_and_directions():
    with pytest.warns(UserWarning, match="1 loop"):
        assert distprox.count(nx.MultiGraph([(0, 1), (0, 1), (1, 1)]), "forest") == 1
    assert list(distprox.maximal_subgraphs(nx.DiGraph([(0, 1), (1, 1)]), "dag")) == [{0}]
    for graph, problem in ((nx.DiGraph([(0, 1)]), "forest"), (PETERSEN, "dag")):
        with pytest.raises(nx.NetworkXNotImplemented):
            distprox.maximal_subgraphs(graph, problem)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ("forrest", {}, "Did you mean 'forest'"),
        ("degenerate", {}, "needs k"),
        ("degenerate", {"k": -1}, "whole number"),
        ("forest", {"k": 1}, "takes no k"),
        ("degenerate", {"k": 1, "space": "polynomial", "method": "proximity"}, "only in exponential.*branching"),
        ("edge-chordal", {"method": "branching"}, "Use --method proximity"),
        ("forest", {"within": -1}, "0 or more"),
        ("forest", {"workers": 0}, "workers"),
        ("forest", {"limit": 1.5}, "limit"),
        ("forest", {"time_limit": float("nan")}, "time limit"),
        ("forest", {"min_size": 3, "max_size": 2}, "above"),
        ("forest", {"containing": [99]}, "no element 99"),
        ("forest", {"part": (0, 2)}, "I from 1"),
        ("forest", {"memory_limit": "lots"}, "bytes"),
        ("forest", {"kernel": "fast"}, "one of"),
        ("forest", {"output": "a.txt"}, "msgpack"),
        ("hull", {}, "obstacles"),
        (Independent, {"kernel": "compiled"}, "runs as Python"),
        (None, {}, "No problem"),
    ],
)
def test_bad_arguments_raise_at_the_call(problem, options, message):
    with pytest.raises(distprox.InputError, match=message):
        distprox.maximal_subgraphs(PETERSEN, problem, **options)


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="wokers"):
        distprox.count(PETERSEN, "forest", wokers=2)


def test_a_universe_of_too_many_edges_is_refused():
    with pytest.raises(distprox.InputError, match="limit is 65,536"):
        distprox.count(nx.complete_graph(363), "edge-bipartite")


def test_results_come_as_sets_or_as_arrays(tmp_path):
    expected, path = oracle.solutions(PETERSEN, "forest"), tmp_path / "r.msgpack"
    assert exactly(distprox.maximal_subgraphs(PETERSEN, "forest", output=path), expected)
    results = distprox.read_results(path)
    batches = list(results.batches(7))
    assert max(map(len, batches)) == 7
    assert [{results.elements[v] for v in row.nonzero()[0]} for row in np.vstack(batches)] == list(results)
    assert exactly(results, expected)
    assert exactly(distprox.read_results(path, complement=True), {frozenset(PETERSEN) - s for s in expected})


def test_the_users_problem_resumes(tmp_path):
    path, pairs = (
        tmp_path / "r.msgpack",
        distprox.Problem("abcde", lambda s: len(s) < 3, lambda s, v: [{u, v} for u in s]),
    )
    assert len(list(distprox.maximal_sets(pairs, output=path, limit=3))) == 3
    with pytest.raises(distprox.InputError, match="pass it as `problem`"):
        distprox.resume(path)
    assert distprox.resume(path, pairs).count == len(set(distprox.read_results(path))) == 10
    list(distprox.maximal_subgraphs(nx.cycle_graph(12), Independent, output=path, force=True, limit=3))
    assert distprox.resume(path).count == perrin(12)


def test_the_public_names():
    assert all(callable(getattr(distprox, name)) for name in dir(distprox))


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_iterator_that_failed_never_looks_finished(error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr("distprox.runtime.backends.pool.Pool.poll", fail)
    solutions = distprox.maximal_subgraphs(PETERSEN, "forest")
    for _ in range(3):
        with pytest.raises(error):
            next(solutions)
    assert not solutions.summary.complete
