"""Files that released versions wrote, named FORMAT_PROBLEM_HOW. Never write them again."""

import shutil
import warnings
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.runtime.counting import obstructions
from tests import oracle
from tests.common import exactly
from tests.released.inputs import case_of

HERE = Path(__file__).parent


def samples(folder):
    return pytest.mark.parametrize("sample", sorted(HERE.glob(f"{folder}/*.msgpack")), ids=lambda path: path.stem)


def opens_and_finishes(sample, expected, folder):
    path = shutil.copy(sample, folder)
    with warnings.catch_warnings(action="ignore"):
        before = distprox.read_results(path).summary
    assert before.count > 0
    assert "stopped" not in sample.stem or not before.complete
    assert distprox.resume(path, kernel="python").count == len(expected)
    assert "count" in sample.stem or exactly(distprox.read_results(path), expected)


@samples("petersen")
def test_of_the_petersen_graph(sample, tmp_path):
    opens_and_finishes(sample, oracle.solutions(nx.petersen_graph(), sample.stem.split("_")[1]), tmp_path)


@samples("unfinished")
def test_of_every_problem(sample, tmp_path):
    opens_and_finishes(sample, case_of(sample.stem.split("_")[1]).expected(), tmp_path)


@pytest.mark.parametrize(
    ("problem", "graph", "total"),
    [("bipartite", nx.gnp_random_graph(40, 0.3, seed=1), 242425), ("clique", nx.gnp_random_graph(150, 0.5, 1), None)],
)
@pytest.mark.slow(except_for=["bipartite-graph0-242425"])
def test_a_released_part_and_one_of_ours_make_the_whole(problem, graph, total, tmp_path):
    """The jobs are large enough for the division to stop well above the leaves."""
    theirs = HERE / "parts" / f"1_{problem}_count.msgpack"
    distprox.count(graph, problem, part=(2, 2), output=tmp_path / "ours.msgpack", kernel="compiled")
    summary = distprox.read_results(theirs, tmp_path / "ours.msgpack").summary
    assert (summary.count, summary.complete) == (total or sum(1 for _ in nx.find_cliques(graph)), True)


def finished(name, folder):
    path = shutil.copy(HERE / "others" / f"{name}.msgpack", folder)
    assert distprox.resume(path, kernel="python").complete
    return distprox.read_results(path)


def test_a_count_that_was_attempting_components_can_still_fall_back(tmp_path, monkeypatch):
    assert finished("2_attempt", tmp_path).summary.count == 2  # the largest independent sets of an even cycle
    monkeypatch.setattr(obstructions, "MOST_OBSTRUCTIONS", 10)
    summary = finished("2_attempt", tmp_path).summary
    assert (summary.count, summary.method) == (2, "branching")


def test_the_largest_independent_sets_of_an_odd_cycle(tmp_path):
    largest = {frozenset((v + 2 * step) % 31 for step in range(15)) for v in range(31)}
    assert exactly(finished("2_best", tmp_path), largest)


def test_compressed_lists_of_the_cliques_of_a_cycle(tmp_path):
    assert exactly(finished("3_lists", tmp_path), set(map(frozenset, nx.cycle_graph(300).edges)))
