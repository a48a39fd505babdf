"""--measure. The clocks are replaced by ones that count the calls of a problem, so no test depends on speed."""

import csv
import json
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.search import measuring
from tests import oracle
from tests.common import PETERSEN, Independent, perrin

WAYS = {"polynomial": {"space": "polynomial"}, "exponential": {"space": "exponential"}}
WAYS["branching"] = {"method": "branching"}


@pytest.mark.parametrize("kernel", ["python", pytest.param("compiled", marks=pytest.mark.slow)])
@pytest.mark.parametrize("way", WAYS)
def test_a_measured_count_is_right_and_stores_what_its_space_allows(way, kernel):
    graph = nx.disjoint_union(nx.petersen_graph(), nx.complete_graph(3))
    expected = oracle.solutions(graph, "forest")
    for workers, filters in ((1, {}), (2, {}), (1, {"min_size": 9})):
        found = distprox.summarize(
            graph, "forest", measure=True, kernel=kernel, workers=workers, **WAYS[way], **filters
        )
        assert found.count == sum(len(s) >= filters.get("min_size", 0) for s in expected)
        assert 0 < found.mean_delay <= found.longest_delay
        if way == "exponential":
            assert found.most_stored == len(expected)
        else:
            assert 1 < found.most_stored <= 3 * (len(graph) + 1)


@pytest.fixture
def ticks(monkeypatch):
    """A tick is a millisecond. The first number is the monotonic clock, and the second the thread's own."""
    clocks = [0, 0]
    monkeypatch.setattr(measuring, "nanoseconds", lambda: clocks[0] * 10**6)
    monkeypatch.setattr(measuring, "thread_nanoseconds", lambda: clocks[1] * 10**6)
    return clocks


def ticking_problem(graph, ticks):
    """Each call of `candidates` works for a tick, and waits for a processor for five."""

    class Ticking(Independent):
        def candidates(self, solution, v):
            ticks[0] += 6
            ticks[1] += 1
            return super().candidates(solution, v)

    return Ticking(graph)


@pytest.mark.parametrize("sliced", [False, True])
def test_in_exponential_space_a_delay_is_one_expansion(ticks, sliced, request):
    if sliced:
        request.getfixturevalue("tiny_slices")
    graph = nx.star_graph(6)  # One solution leaves out six vertices, and the other one.
    found = distprox.summarize(ticking_problem(graph, ticks), measure=True, space="exponential")
    assert (found.count, found.most_stored) == (2, 2)
    assert found.mean_delay == pytest.approx(ticks[1] / 2 / 1000)
    assert 0.006 <= found.longest_delay <= (ticks[1] - 1) / 1000


def test_in_polynomial_space_the_delays_cover_the_search_however_it_is_sliced(ticks, request):
    problem = ticking_problem(nx.cycle_graph(9), ticks)
    whole = distprox.summarize(problem, measure=True)
    assert (whole.count, whole.method) == (perrin(9), "proximity")
    assert whole.mean_delay * (whole.count + 1) == pytest.approx(ticks[1] / 1000)
    request.getfixturevalue("tiny_slices")
    sliced = distprox.summarize(problem, measure=True)
    assert sliced.mean_delay == pytest.approx(whole.mean_delay)
    assert sliced.mean_delay < sliced.longest_delay <= 3 * 5 / 1000  # Three expansions, of at most five ticks.


def test_the_stack_of_branching_on_a_matching_has_a_node_for_each_edge():
    matching = nx.Graph([(2 * i, 2 * i + 1) for i in range(7)])
    found = distprox.summarize(matching, "independent-set", measure=True, method="branching", kernel="python")
    assert (found.count, found.most_stored) == (2**7, 3 * (7 + 1))


def test_the_command_and_a_sweep(cli):
    job = ["forest", PETERSEN, "--kernel", "python"]
    assert json.loads(cli("count", *job, "--json").out)["mean_delay"] is None
    assert json.loads(cli("count", *job, "--json", "--measure", "--space", "exponential").out)["most_stored"] == 35
    assert cli("count", *job, "--measure").out.startswith("35\nmethod: proximity\nmean delay: ")
    for flags in (["--best"], ["-o", "r.msgpack"], ["--method", "components"]):
        assert "--measure" in cli("count", *job, "--measure", *flags, status=2).err
    assert "Only a count" in cli("list", *job, "--measure", status=2).err
    Path("plan.toml").write_text(
        'problems = "independent-set"\n'
        'inputs = { generator = "grid_2d_graph", n = { from = 1, to = 3 }, m = "n" }\n'
        'options = { measure = true, space = "exponential", kernel = "python" }'
    )
    cli("sweep", "plan.toml")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert [(row["n"], row["m"], row["count"]) for row in rows] == [("1", "1", "1"), ("2", "2", "2"), ("3", "3", "10")]
    assert [row["most_stored"] for row in rows] == ["1", "2", "10"]
    assert float(rows[2]["longest_delay"]) > 0


def test_polynomial_space_says_when_it_means_branching(cli):
    note = "--space polynomial runs branching"
    job = ["--space", "polynomial", "--kernel", "python"]
    Path("two.g6").write_text("C~\nC~\n")
    for source in (PETERSEN, "two.g6"):
        assert cli("count", "degenerate", source, "-k", 1, *job).err.count(note) == 1
    assert note not in cli("count", "degenerate", PETERSEN, "-k", 1, *job, "--method", "branching").err
    assert note not in cli("count", "forest", PETERSEN, *job).err


def test_problems_shows_the_spaces_of_each_method_within_100_columns(cli):
    lines = cli("problems").out.splitlines()
    assert max(map(len, lines)) <= 100
    assert ["degenerate", "exponential", "polynomial"] in [line.split()[:3] for line in lines]
