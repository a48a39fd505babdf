"""Files that released versions wrote, named FORMAT_PROBLEM_HOW. Never write them again."""

import shutil
import warnings
from pathlib import Path

import networkx as nx
import pytest

import distprox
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
def test_a_released_part_and_one_of_ours_make_the_whole(problem, graph, total, tmp_path):
    """The jobs are large enough for the division to stop well above the leaves."""
    theirs = HERE / "parts" / f"1_{problem}_count.msgpack"
    distprox.count(graph, problem, part=(2, 2), output=tmp_path / "ours.msgpack", kernel="compiled")
    summary = distprox.read_results(theirs, tmp_path / "ours.msgpack").summary
    assert (summary.count, summary.complete) == (total or sum(1 for _ in nx.find_cliques(graph)), True)
