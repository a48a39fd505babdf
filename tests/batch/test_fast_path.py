"""Many small graphs, by one kernel that loads each in turn, against brute force."""

import functools
import json
import random
import shutil
import subprocess
from collections import Counter
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.batch.chunks import Request
from distprox.batch.fast_path import SERVED_OPTIONS, FastPath
from distprox.inputs.opening import open_single
from distprox.options import checked, declared
from distprox.problems.loaders import loader_for
from distprox.problems.registry import PROBLEMS
from tests import oracle
from tests.graph6 import ATLAS, DIGRAPHS, listings, write

NAMES = [name for name, spec in PROBLEMS.items() if spec.input in ("graph", "digraph") and not spec.takes_patterns]
WAYS = [(name, "auto") for name in NAMES] + [
    (name, "proximity") for name in NAMES if PROBLEMS[name].kernel.has_candidates
]
SIX = [graph for graph in ATLAS if len(graph) == 6][10::9]
SAMPLE = [*ATLAS[:19], *ATLAS[30:52:3], *(graph for graph in SIX if graph.number_of_edges() < 9)]
PATTERNS = {f"K{n}": nx.complete_graph(n) for n in (1, 2, 3)} | {f"C{n}": nx.cycle_graph(n) for n in (5, 6)}
PATTERNS |= {"P4": nx.path_graph(4), "2K2": nx.Graph([(0, 1), (2, 3)]), "claw": nx.star_graph(3)}


@functools.cache
def truth(graph, problem, k=None):
    return oracle.solutions(graph, problem, k)


def listed(cli, problem, graphs, *flags):
    write("g.g6", graphs)
    return listings(cli("list", problem, "g.g6", "--json", "--kernel", "python", *flags).out, len(graphs))


@pytest.mark.parametrize(("problem", "method"), WAYS)
def test_every_problem_in_any_company(cli, problem, method):
    """What one graph leaves in the kernel changes nothing for the next, not even the order of its solutions."""
    spec = PROBLEMS[problem]
    graphs, k = DIGRAPHS if spec.input == "digraph" else SAMPLE, 1 if spec.takes_k else None
    flags = "--method", method, "--workers", 1, *(("-k", k) if k else ())
    found = listed(cli, problem, graphs, *flags)
    for graph, solutions in zip(graphs, found, strict=True):
        assert Counter(solutions) == Counter(truth(graph, problem, k))
    assert listed(cli, problem, graphs[::-1], *flags) == found[::-1]
    counts = cli("count", problem, "g.g6", "--kernel", "python", *flags).out
    assert list(map(int, counts.split())) == list(map(len, found[::-1]))


@pytest.mark.parametrize("problem", ["forest", "tree"])
@pytest.mark.parametrize("method", ["auto", "proximity"])
@pytest.mark.parametrize(
    ("flags", "passes"),
    [
        ("--min-size 5", lambda found: len(found) >= 5),
        ("--max-size 4", lambda found: len(found) <= 4),
        ("--max-left-out 1", lambda found: len(found) >= 5),
        ("--containing 0 --containing 3 --avoiding 2", lambda found: {0, 3} <= found and 2 not in found),
    ],
)
def test_filters(cli, problem, method, flags, passes):
    for graph, found in zip(SIX, listed(cli, problem, SIX, "--method", method, *flags.split()), strict=True):
        assert Counter(found) == Counter(filter(passes, truth(graph, problem)))


def test_the_best_by_weights_from_a_file(cli):
    Path("w.csv").write_text("vertex,weight\n" + "".join(f"{v},{v + 1}\n" for v in range(6)))
    for graph, found in zip(SIX, listed(cli, "forest", SIX, "--weights", "w.csv", "--within", 1), strict=True):
        weights = {solution: sum(solution) + len(solution) for solution in truth(graph, "forest")}
        assert Counter(found) == Counter(s for s, weight in weights.items() if weight >= max(weights.values()) - 1)


def test_a_limit_is_for_each_graph(cli):
    write("g.g6", SIX)
    counts = [len(truth(graph, "forest")) for graph in SIX]
    outcome = cli("count", "forest", "g.g6", "--limit", 4, "--kernel", "python")
    assert outcome.out.splitlines() == [str(count) if count <= 4 else "at least 4" for count in counts]
    stopped = [line.split(":")[0] for line in outcome.err.splitlines()]
    assert stopped == [f"graph {number}" for number, count in enumerate(counts, 1) if count > 4]
    for graph, found in zip(SIX, listed(cli, "forest", SIX, "--limit", 4), strict=True):
        assert set(found) <= truth(graph, "forest")
        assert len(set(found)) == len(found) == min(4, len(truth(graph, "forest")))


def test_complements_samples_and_parts(cli):
    left_out, samples = listed(cli, "forest", SIX, "--complement"), listed(cli, "forest", SIX, "--sample", 300)
    parts = zip(*(listed(cli, "forest", SIX, "--part", part) for part in ("1/2", "2/2")), strict=True)
    for graph, rest, drawn, (one, other) in zip(SIX, left_out, samples, parts, strict=True):
        assert Counter(frozenset(graph) - some for some in rest) == Counter(truth(graph, "forest"))
        assert (len(drawn), set(drawn)) == (300, truth(graph, "forest"))
        assert Counter(one + other) == Counter(truth(graph, "forest"))


def test_a_part_is_announced_once_for_all_graphs(cli):
    Path("three.g6").write_text("Bw\nBw\nBw\n")
    assert cli("count", "forest", "three.g6", "--part", "1/2", "-q").err == "This is part 1/2 only.\n"


def test_frequencies(cli):
    write("g.g6", SIX)
    lines = cli("frequencies", "bipartite", "g.g6", "--json", "--kernel", "python").out.splitlines()
    for number, (graph, facts) in enumerate(zip(SIX, map(json.loads, lines), strict=True), 1):
        assert facts["graph"] == number
        assert dict(facts["frequencies"]) == {v: sum(v in s for s in truth(graph, "bipartite")) for v in graph}


@pytest.mark.parametrize("problem", ["pattern-free", "connected-pattern-free"])
@pytest.mark.parametrize("names", [["K1"], ["K2"], ["P4"], ["K3", "2K2", "C5"], ["C6", "claw"]], ids=str)
def test_patterns(cli, problem, names):
    patterns = [PATTERNS[name] for name in names]

    def valid(part):
        if problem.startswith("connected") and not nx.is_connected(part):
            return False
        return not any(nx.isomorphism.GraphMatcher(part, pattern).subgraph_is_isomorphic() for pattern in patterns)

    graphs = [*SIX[::3], nx.cycle_graph(6), *ATLAS[:5]]
    found = listed(cli, problem, graphs, *(word for name in names for word in ("--forbid", name)))
    for graph, solutions in zip(graphs, found, strict=True):
        expected = oracle.maximal(list(graph), lambda chosen, graph=graph: valid(graph.subgraph(chosen).copy()))
        assert Counter(solutions) == Counter(expected)


def test_every_problem_on_graphs_has_a_table_loader():
    """A new constructor would lose it, and be correct but a hundred times as slow."""
    specs = [spec for spec in PROBLEMS.values() if spec.input in ("graph", "digraph")]
    assert [spec.name for spec in specs if not loader_for(spec.kernel)] == []


def test_orders_follow_each_graphs_own_arcs(cli):
    paths = [nx.DiGraph({0: [], 1: [], 2: []}) for _ in range(6)]
    for graph, order in zip(paths, permutations(range(3)), strict=True):
        nx.add_path(graph, order)
    write("g.g6", paths)
    lines = cli("list", "dag", "g.g6", "--order", "--kernel", "python").out.splitlines()[1::2]
    assert lines == [" ".join(order) for order in permutations("012")]


def test_text_and_csv_number_the_graphs(cli):
    write("g.g6", [nx.complete_graph(3), nx.path_graph(3), nx.complete_graph(3), nx.complete_graph(3)] * 9)
    flags = "list", "clique", "g.g6", "--min-size", 3, "--kernel", "python"
    triangles = [number for number in range(1, 37) if number % 4 != 2]
    assert cli(*flags).out == "".join(f"# graph {n}\n" + "0 1 2\n" * (n in triangles) for n in range(1, 37))
    cli(*flags, "-o", "out.csv")
    assert Path("out.csv").read_text() == "".join(f"{number},0,1,2\n" for number in triangles)


def test_a_graph_that_uses_up_its_steps_gets_a_plan(cli, monkeypatch):
    """With a plan, these disjoint triangles are counted apart."""
    triangles = nx.disjoint_union_all([nx.complete_graph(3)] * 21)
    monkeypatch.setattr("distprox.batch.fast_path.FEW_STEPS", 1)
    write("g.g6", [nx.empty_graph(63), triangles, nx.empty_graph(63), triangles, nx.path_graph(70)])
    counts = cli("count", "forest", "g.g6", "--kernel", "python").out.split()
    assert list(map(int, counts)) == [1, 3**21, 1, 3**21, 1]


@pytest.mark.parametrize("complement", [False, True])
def test_summaries_of_a_file_and_of_objects(tmp_path, complement):
    write(path := tmp_path / "g.g6", graphs := SIX * 3)
    for given in (path, iter(graphs)):
        summaries = distprox.summarize_each(
            given, "forest", kernel="python", complement=complement, containing=[0, 1, 2]
        )
        for graph, summary in zip(graphs, summaries, strict=True):
            solutions = [found for found in truth(graph, "forest") if {0, 1, 2} <= found]
            shown = [frozenset(graph) - found for found in solutions] if complement else solutions
            assert (summary.count, summary.complete, summary.sizes) == (len(shown), True, Counter(map(len, shown)))
            largest = [
                some for some, found in zip(shown, solutions, strict=True) if len(found) == max(map(len, solutions))
            ]
            assert summary.largest in (largest or [None])


@pytest.mark.skipif(not shutil.which("nauty-geng"), reason="it needs nauty")
def test_all_graphs_on_eight_vertices_have_the_known_sum(cli):
    subprocess.run(["nauty-geng", "-q", "8", "g.g6"], check=True)
    counts = list(map(int, cli("count", "forest", "g.g6", "--workers", 3, "--kernel", "compiled").out.split()))
    assert (len(counts), sum(counts), max(counts)) == (12_346, 162_049, 38)


def test_compiled_it_prints_the_same(cli):
    graphs = random.Random(1).sample(ATLAS, 60) + ATLAS[400:500]
    write("g.g6", graphs)
    slow, fast = (cli("list", "forest", "g.g6", "--workers", 1, "--kernel", k).out for k in ("python", "compiled"))
    assert slow == fast


def test_an_option_that_it_does_not_name_goes_to_a_run():
    subject = open_single(nx.cycle_graph(5), "forest", checked({}))
    assert FastPath(True).search_for(Request(checked({"min_size": 2})), subject)
    for name in declared().keys() - SERVED_OPTIONS:
        request = Request({**checked({}), name: "given"})
        assert FastPath(True).search_for(request, subject) is None, name
