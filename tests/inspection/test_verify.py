import random

import networkx as nx
import numpy as np
import pytest

import distprox
from distprox.inputs.opening import open_single
from distprox.inspection import verify
from distprox.inspection.definitions import definition_of
from distprox.options import checked
from distprox.outputs.result_file.writer import ResultWriter
from distprox.problems.registry import PROBLEMS
from distprox.runs.header import header_of
from distprox.runs.plan import plan_for
from distprox.runs.question import Question
from distprox.runtime.contract.tally import Tally
from distprox.runtime.driver.collector import outcome
from distprox.runtime.driver.product import Product
from distprox.search.sink import Filter
from tests import oracle
from tests.common import PETERSEN
from tests.problems.cases import random_cases

TRIANGLES = [{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}]  # the maximal forests of K4


def forge(solutions, claimed=None):
    """A well-formed file for the forests of K4, with any solutions in it."""
    subject = open_single(nx.complete_graph(4), "forest", checked({}))
    question = Question.ask(subject, checked({}), listing=True)
    plan = plan_for(question, checked({"method": "branching"}))
    rows = [sum(1 << plan.searched.index(v) for v in solution) for solution in solutions]
    writer = ResultWriter.create("r.msgpack", header_of(question, plan), force=True)
    for row in rows:
        writer.write(np.array([[row]], np.uint8))
    writer.checkpoint({**outcome(Product([(0, Tally.of(rows[:claimed]))]), Filter()), "seconds": 0.0}, complete=True)
    writer.close()


@pytest.mark.parametrize(
    ("solutions", "message"),
    [
        ([*TRIANGLES, {0, 1, 2}], "Solution 7 is invalid"),
        ([{3}, *TRIANGLES], "Solution 1 is not maximal: 0 can be added"),
        ([*TRIANGLES, {0, 2}], "Solution 7 is a duplicate: it repeats solution 2"),
    ],
)
@pytest.mark.parametrize("sort_bytes", [1 << 20, 16])
def test_faults_are_found(cli, solutions, message, sort_bytes, monkeypatch):
    monkeypatch.setattr(verify, "SORT_BYTES", sort_bytes)
    forge(TRIANGLES)
    assert cli("verify", "r.msgpack").out.startswith("OK")
    forge(solutions)
    assert message in cli("verify", "r.msgpack", status=1).err


def test_only_a_recount_notices_a_missing_solution(cli):
    forge(TRIANGLES[1:])
    assert cli("verify", "r.msgpack").out.startswith("OK")
    assert "finds 6 solutions" in cli("verify", "r.msgpack", "--recount", status=1).err
    cli("count", "edge-chordal", "nx:cycle_graph(4)", "-o", "c.msgpack")
    assert "Only one method" in cli("verify", "c.msgpack", "--recount", status=2).err


def test_a_solution_of_the_wrong_weight_is_found(cli, monkeypatch):
    monkeypatch.setattr("distprox.runtime.driver.optimizing._with_min_weight", lambda job, *_, **__: job)
    cli("list", "forest", PETERSEN, "--best", "-o", "r.msgpack")
    assert "weighs 6, and the optimum is 7" in cli("verify", "r.msgpack", status=1).err


def test_a_wrong_count_and_an_unfinished_run_fail(cli):
    forge(TRIANGLES, claimed=5)
    assert "recorded count" in cli("verify", "r.msgpack", status=1).err
    cli("list", "tree", PETERSEN, "--limit", 4, "-o", "u.msgpack")
    assert "unfinished" in cli("verify", "u.msgpack", status=1).err


def test_a_sample_still_finds_every_repeat(cli):
    cli("list", "tree", PETERSEN, "-o", "t.msgpack", "--complement")
    passed = cli("verify", "t.msgpack", "--sample", 5)
    assert "a sample of 5" in passed.out
    assert "does not prove" in passed.err
    forge([*TRIANGLES, {0, 2}])
    assert "duplicate" in cli("verify", "r.msgpack", "--sample", 1, status=1).err


def test_counts_and_the_users_problems_are_verified(cli):
    cli("count", "forest", PETERSEN, "-o", "c.msgpack", "--complement")
    cli("list", "tests.common:Independent", PETERSEN, "-o", "u.msgpack")
    assert list(distprox.maximal_subgraphs(nx.empty_graph(0), "forest", output="e.msgpack")) == [set()]
    assert all(cli("verify", f"{name}.msgpack").out.startswith("OK") for name in "cue")


@pytest.mark.parametrize("spec", PROBLEMS.values(), ids=PROBLEMS)
def test_the_definitions_agree_with_the_oracle(spec):
    cases = random_cases(spec.name, 20)
    for seed in range(20):
        chance, k = random.Random(seed), seed % 3 if spec.takes_k else None
        graph = nx.gnp_random_graph(7, 0.45, seed, directed=spec.input == "digraph")
        if spec.input == "points":
            points, obstacles = ([(chance.randint(0, 3), chance.randint(0, 3)) for _ in range(n)] for n in (7, 1))
            edges = list(graph.edges) if spec.name != "hull" else None
            subject, expected = (
                open_single(points, spec.name, checked({"obstacles": obstacles, "edges": edges})),
                oracle.hull_validity(points, obstacles, edges),
            )
        elif spec.input == "sets" or spec.takes_patterns:
            case = next(cases)
            subject, expected = open_single(case.given, spec.name, checked(case.options)), case.validity()
        else:
            subject, expected = (
                open_single(graph, spec.name, checked({"k": k})),
                oracle.validity(graph, spec.name, k),
            )
        valid, size = definition_of(subject).is_valid, len(subject.elements)
        for chosen in (set(chance.sample(range(size), chance.randint(1, size))) for _ in range(15)):
            assert valid(chosen) == expected(frozenset(subject.elements[e] for e in chosen))
            if valid(chosen):
                larger = (e for e in range(size) if e not in chosen and valid(chosen | {e}))
                assert definition_of(subject).addable(chosen) == next(larger, None)
