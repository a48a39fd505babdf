"""Frequencies, samples and estimates."""

import json
import math
import random
import time
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
from scipy.stats import chisquare

import distprox
from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.problems.registry import PROBLEMS
from distprox.runs.jobs import estimable
from distprox.runs.run import Run
from distprox.runtime.driver import estimating
from distprox.runtime.stealing.descent import SizeEstimate, descent
from tests import oracle
from tests.common import PETERSEN, perrin
from tests.problems.cases import random_cases, ways

pytestmark = pytest.mark.filterwarnings("ignore:To draw this sample", "ignore:Proximity search cannot skip")
PIECES = nx.disjoint_union_all([nx.wheel_graph(5), nx.cycle_graph(3), nx.cycle_graph(3), nx.empty_graph(1)])


def held(elements, solutions):
    return {element: sum(element in solution for solution in solutions) for element in elements}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_frequencies_by_each_search(problem):
    for case in random_cases(problem, 3, size=7):
        for way in ways(problem):
            found = distprox.frequencies(case.given, problem, kernel="python", **case.options, **way)
            assert found == held(case.elements, case.expected())


@pytest.mark.parametrize("method", ["proximity", "branching"])
def test_frequencies_of_several_groups_with_filters_and_from_a_file(method, tmp_path):
    solutions, chance, path = oracle.solutions(PIECES, "forest"), random.Random(0), tmp_path / "r.msgpack"
    list(distprox.maximal_subgraphs(PIECES, "forest", output=path, kernel="python"))
    for _ in range(30):
        least, within, v = chance.choice([None, 8]), chance.choice([None, 0, 1]), chance.randrange(11)
        options = {"min_size": least, "within": within, "avoiding": [v], "complement": chance.random() < 0.5}
        wanted = [s for s in solutions if len(s) >= (least or 0) and v not in s]
        wanted = [s for s in wanted if within is None or len(s) >= max(map(len, wanted)) - within]
        expected = held(PIECES, [set(PIECES) - s if options["complement"] else s for s in wanted])
        assert distprox.frequencies(PIECES, "forest", method=method, kernel="python", **options) == expected
        assert distprox.frequencies(path, **options) == expected


def test_compiled_kernels_tally_on_several_threads():
    found = distprox.frequencies(
        nx.cycle_graph(40), "independent-set", method="branching", kernel="compiled", workers=3
    )
    sizes = distprox.summarize(nx.cycle_graph(40), "independent-set", space="polynomial", kernel="compiled").sizes
    assert set(found.values()) == {sum(size * number for size, number in sizes.items()) // 40}


def test_the_table_of_frequencies(cli):
    Path("g.csv").write_text("from,to\n=a,b\nb,c\nc,=a\nc,d\nd,b\n")
    job = ["frequencies", "dag", "g.csv", "--best", "--complement"]
    assert cli("frequencies", "forest", "nx:karate_club_graph", "--best").out.count(" none\n") == 4
    assert [line.split() for line in cli(*job).out.splitlines()[2:]] == [
        ["b", "1", "50.0%", "some"],
        ["c", "1", "50.0%", "some"],
        ["'=a'", "0", "0.0%", "none"],
        ["d", "0", "0.0%", "none"],
    ]
    cli(*job, "-o", "f.csv")
    assert Path("f.csv").read_text().splitlines()[::3] == ["element,solutions,share,in", "'=a',0,0,none"]
    facts = json.loads(cli(*job, "--json").out)
    assert (facts["count"], facts["complete"], facts["frequencies"]) == (
        2,
        True,
        [["=a", 0], ["b", 1], ["c", 1], ["d", 0]],
    )
    cli("list", "tree", PETERSEN, "--limit", 1, "-o", "r.msgpack")
    for stopped in (cli("frequencies", "r.msgpack"), cli("frequencies", "tree", PETERSEN, "--limit", 1)):
        assert "at least 1" in stopped.out and stopped.out.count(" so far") == 10 and "ncomplete" in stopped.err
    with pytest.raises(distprox.IncompleteError):
        distprox.frequencies("r.msgpack")


@pytest.mark.parametrize(
    ("graph", "problem", "options"),
    [(PIECES, "forest", {}), (PIECES, "forest", {"min_size": 8}), (nx.wheel_graph(5), "edge-chordal", {})],
)
def test_samples_are_uniform_and_repeatable(graph, problem, options):
    def draws(number, seed, **more):
        more |= {"kernel": "python", "method": more.get("method", "proximity"), **options}
        return list(distprox.maximal_subgraphs(graph, problem, sample=number, seed=seed, **more))

    expected = [s for s in oracle.solutions(graph, problem) if len(s) >= options.get("min_size", 0)]
    for drawn in (draws(4000, 1), [s for seed in range(60) for s in draws(5, seed)]):
        seen = Counter(drawn)
        assert seen.keys() <= set(expected)
        assert 0.001 < chisquare([seen[s] for s in expected]).pvalue < 0.999
    assert draws(9, 3) == draws(9, 3, workers=3, space="exponential") != draws(9, 4)
    assert draws(0, 1) == draws(3, 1, containing=list(graph.edges if "edge" in problem else graph)) == []


def test_a_sample_says_that_it_searches_and_is_never_partial(cli):
    drawn = cli("list", "tree", PETERSEN, "--sample", 50, "--seed", 2)
    assert len(drawn.out.splitlines()) == 50 and "visit every solution" in drawn.err
    stopped = cli(
        "list", "tree", "nx:grid_2d_graph(9,9)", "--sample", 5, "--time-limit", 0.1, "--kernel", "python", status=1
    )
    assert stopped.out == "" and "uniform" in stopped.err
    assert "takes no --limit" in cli("list", "tree", PETERSEN, "--sample", 5, "--limit", 2, status=2).err


@pytest.mark.parametrize(("way", "order", "population"), [(0, 60, 16), (1, 26, 8)])
def test_the_interval_holds_the_truth(way, order, population):
    options = checked({"method": "branching", "kernel": "python"})
    run = Run.start(open_single(nx.cycle_graph(order), "independent-set", options), options, True)
    job, held = estimable(run.question.subject, run.collector.job)[way], 0
    for seed in range(10):
        guesser = estimating.Estimator(job, seed)
        deadline = time.monotonic() + 1000
        guesser.guesses = [
            descent(guesser.worker, guesser.root, population, guesser.chance, deadline) for _ in range(12)
        ]
        middle, error = guesser.interval()
        held += abs(middle - math.log(perrin(order))) <= error < 2
    assert held >= 9


def test_descents_that_disagree_give_no_interval():
    options = checked({"method": "branching", "kernel": "python"})
    run = Run.start(open_single(PIECES, "forest", options), options, True)
    guesser = estimating.Estimator(run.collector.job, 0)
    for counts in ([0] * 20, [0] * 19 + [1e9], [5, 5]):
        guesser.guesses = [SizeEstimate(count, 1, False) for count in counts]
        assert guesser.interval() is None


def test_an_estimate_never_prints_like_a_count(cli):
    assert cli("estimate", "forest", PETERSEN).out.startswith("about 3.5e1 solutions")
    unknown = ["estimate", "edge-chordal", "nx:grid_2d_graph(5,5)", "--time-limit", 0.1, "--kernel", "python"]
    assert cli(*unknown).out.startswith("cannot tell")
    assert json.loads(cli(*unknown, "--json").out) == {"workers": 1} | dict.fromkeys(
        ["count", "low", "high", "seconds", "compressed_bytes"]
    )


def test_a_long_search_shows_its_share_and_the_time_left(cli, monkeypatch):
    for name, value in (("FIRST_GUESS_AFTER", 0), ("FIRST_GUESS_SECONDS", 0.2), ("SHARE_OF_DRIVER", 20)):
        monkeypatch.setattr(estimating, name, value)
    for name in ("FIRST_LINE_SECONDS", "MOST_LINE_SECONDS"):
        monkeypatch.setattr(f"distprox.runs.display.{name}", 0)
    job = ["independent-set", "nx:cycle_graph(30)", "--method", "branching", "--kernel", "python"]
    assert "% done, " in cli("count", *job).err
