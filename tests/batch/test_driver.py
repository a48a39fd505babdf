"""Many graphs on threads: their order, long ones, errors and laziness."""

import itertools
import json
import re
import subprocess
import threading
import warnings
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.batch import slices
from tests import oracle
from tests.common import COMMAND, Independent, perrin
from tests.graph6 import ATLAS, listings, write

ORDERS = [5, 21, 6, 7, 22, 23, 8, 9, 10, 20]


@pytest.fixture
def long_graphs(monkeypatch, tiny_slices):
    """Every graph with more than a few solutions gets a plan, and pauses again and again."""
    monkeypatch.setattr("distprox.search.small_graphs.BURST", 30)
    monkeypatch.setattr("distprox.batch.fast_path.STEPS", 30)
    monkeypatch.setattr(slices, "SHORTEST_SLICE", 1e-9)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("way", [{}, {"space": "polynomial"}, {"space": "exponential"}, {"best": True}], ids=str)
def test_long_counts_go_on_from_where_they_paused(long_graphs, workers, way):
    orders = [order - 6 * (order > 10) for order in ORDERS]
    graphs = list(map(nx.cycle_graph, orders))
    found = distprox.summarize_each(graphs, "independent-set", workers=workers, kernel="python", **way)
    expected = [(n if n % 2 else 2) if way.get("best") else perrin(n) for n in orders]
    assert [(summary.count, summary.complete) for summary in found] == [(count, True) for count in expected]


def test_a_count_by_components_is_shared(long_graphs):
    found = distprox.summarize_each(map(nx.cycle_graph, (26, 5, 30)), "independent-set", workers=2, kernel="python")
    assert [summary.count for summary in found] == [perrin(26), 5, perrin(30)]


def test_the_last_long_graph_gets_all_the_workers(long_graphs):
    graphs = map(nx.cycle_graph, (5, 22))
    short, long = distprox.summarize_each(graphs, "independent-set", workers=3, kernel="python")
    assert (short.workers, long.count, long.workers > 1) == (1, perrin(22), True)


def test_long_listings_and_frequencies_keep_their_place(cli, long_graphs):
    orders = [5, 15, 6, 16, 4]
    write("g.g6", map(nx.cycle_graph, orders))
    job = "independent-set", "g.g6", "--json", "--workers", 3, "--kernel", "python"
    found = listings(cli("list", *job).out, len(orders))
    assert [(len(some), len(set(some))) for some in found] == [(perrin(n), perrin(n)) for n in orders]
    for line, solutions in zip(cli("frequencies", *job).out.splitlines(), found, strict=True):
        assert dict(json.loads(line)["frequencies"]) == Counter(itertools.chain(*solutions))


def test_a_time_limit_is_for_each_graph(monkeypatch):
    monkeypatch.setattr(slices, "SHORTEST_SLICE", 0.02)
    graphs = [nx.grid_2d_graph(9, 9), nx.cycle_graph(5), nx.grid_2d_graph(8, 8), nx.cycle_graph(6)]
    found = list(distprox.summarize_each(graphs, "tree", workers=2, kernel="python", time_limit=0.3))
    assert [summary.complete for summary in found] == [False, True, False, True]
    assert min(found[0].seconds, found[2].seconds) >= 0.3


def test_a_problem_of_ones_own_from_a_file_or_from_objects(tmp_path):
    write(path := tmp_path / "g.g6", graphs := ATLAS[:40])
    expected = [len(oracle.solutions(graph, "independent-set")) for graph in graphs]
    for given in (path, graphs):
        assert [summary.count for summary in distprox.summarize_each(given, Independent, workers=2)] == expected


def test_other_formats_with_several_graphs(cli):
    assert cli("count", "clique", "nx:nonisomorphic_trees(7)", "--kernel", "python").out == "6\n" * 11


def test_an_endless_input_is_read_lazily_and_its_workers_end():
    before, graph = threading.active_count(), nx.empty_graph(1)

    def growing():
        """One object, which changes."""
        for v in itertools.count(1):
            graph.add_edge(0, v % 50 + 1)
            yield graph

    with distprox.summarize_each(growing(), "clique", workers=2, kernel="python") as summaries:
        assert [summary.count for summary in itertools.islice(summaries, 20)] == list(range(1, 21))
    assert threading.active_count() <= before


@pytest.mark.parametrize(
    ("bad", "options", "message"),
    [(nx.DiGraph([(0, 1)]), {}, "undirected"), (nx.empty_graph(1), {"containing": 2}, "no element 2")],
)
def test_an_error_comes_after_the_results_before_it_and_stays(bad, options, message):
    graphs = [*[nx.cycle_graph(3)] * 30, bad, nx.cycle_graph(3)]
    summaries = distprox.summarize_each(graphs, "clique", workers=2, kernel="python", **options)
    assert [summary.count for summary in itertools.islice(summaries, 30)] == [1] * 30
    for _ in range(2):
        with pytest.raises(distprox.InputError, match=message):
            next(summaries)


@pytest.mark.parametrize(
    ("graphs", "options"), [(nx.path_graph(3), {}), (3, {}), ([], {"output": "r.msgpack"}), ([], {"sample": 1})]
)
def test_refused_calls(graphs, options):
    with pytest.raises(distprox.InputError, match="summarize_each takes"):
        distprox.summarize_each(graphs, "forest", **options)


def test_a_bad_line_is_named_after_the_results_before_it(cli):
    Path("g.g6").write_text("Bw\n" * 50 + "\nBww\nBw\n")
    outcome = cli("count", "forest", "g.g6", "--workers", 3, "--kernel", "python", status=2)
    assert outcome.out == "3\n" * 50
    assert "g.g6: line 52: " in outcome.err


def test_results_appear_before_a_pipe_ends():
    line = [*COMMAND, "count", "forest", "-", "--kernel", "python"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"Bw\nB?\n")
        assert [process.stdout.readline(), process.stdout.readline()] == [b"3\n", b"1\n"]
        process.stdin.write(b"C~\n")
        assert process.stdout.readline() == b"6\n"
        process.stdin.close()
        assert process.wait() == 0


@pytest.mark.parametrize("name", ["r.msgpack", "r.parquet"])
def test_the_graphs_before_a_bad_line_get_their_files(cli, name):
    Path("b.g6").write_text("Bw\nBww\n")
    assert "line 2" in cli("list", "forest", "b.g6", "-o", name, status=2).err
    assert [path.name for path in Path().glob("r*")] == [name.replace("r.", "r-1.", 1)]
    if name.endswith("msgpack"):
        assert len(cli("show", "r-1.msgpack").out.splitlines()) == 3


@pytest.mark.parametrize("output", [(), ("-o", "r.msgpack")])
def test_an_error_names_its_graph(cli, output):
    write("g.g6", [nx.complete_graph(3), nx.complete_graph(3), nx.path_graph(2)])
    assert "graph 3 of the input" in cli("count", "forest", "g.g6", "--containing", 2, *output, status=2).err


def test_frequencies_of_several_graphs_are_one_json_array(cli):
    write("g.g6", [nx.complete_graph(3), nx.path_graph(3)])
    cli("frequencies", "forest", "g.g6", "-o", "f.json")
    assert [(each["graph"], each["count"]) for each in json.loads(Path("f.json").read_text())] == [(1, 3), (2, 1)]


@pytest.mark.parametrize(
    ("text", "problem", "options"),
    [
        ("a b\nb a\nb c\nc c\na b\n", "forest", {}),
        ("digraph { a -> b; b -> c }", "clique", {"weight": [1, 2, 3]}),
        ("x,y\n0,0\n4,0\n0,4\n", "hull", {"obstacles": [(1, 1)]}),
    ],
)
def test_summarize_and_summarize_each_read_a_file_alike(tmp_path, text, problem, options):
    (path := tmp_path / "input.txt").write_text(text)
    with warnings.catch_warnings(record=True) as alone:
        warnings.simplefilter("always")
        summary = distprox.summarize(path, problem, **options)
    with warnings.catch_warnings(record=True) as among_many:
        warnings.simplefilter("always")
        [same] = distprox.summarize_each(path, problem, **options)
    assert (same.count, same.sizes) == (summary.count, summary.sizes)
    assert [(str(w.message), w.filename) for w in among_many] == [(str(w.message), __file__) for w in alone]


FLAGS = [
    "",
    "--limit 1",
    "--limit 4",
    "--best",
    "--best --limit 1",
    "--within 1 --complement",
    "--min-size 4 --max-size 5",
    "--max-left-out 1",
    "--method proximity --space exponential",
    "--time-limit 100 --complement",
]


@pytest.mark.parametrize("problem", ["forest", "edge-chordal", "connected-bipartite"])
@pytest.mark.parametrize("flags", FLAGS)
def test_a_graph_gets_the_same_output_alone_and_in_a_stream(cli, problem, flags):
    """Solutions come in no fixed order, so the lines of a listing are compared sorted."""
    codes = ["E@Iw", "EFzw", "Ehd?", "E@Iw"]
    Path("all.g6").write_text("\n".join(codes))
    given = *flags.split(), "--kernel", "python", "--workers", 1
    counts, listings_alone = [], []
    for code in codes:
        Path("one.g6").write_text(code)
        counts.append(cli("count", problem, "one.g6", *given).out)
        listings_alone.append(sorted(cli("list", problem, "one.g6", *given).out.splitlines()))
    assert cli("count", problem, "all.g6", *given).out == "".join(counts)
    _, *listed = re.split(r"# graph \d+\n", cli("list", problem, "all.g6", *given).out)
    assert [sorted(text.splitlines()) for text in listed] == listings_alone
