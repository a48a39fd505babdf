import json
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.runtime.driver.optimizing import OptimizingCollector
from tests.common import PETERSEN, lines

HARD = ["forest", "nx:gnp_random_graph(60,0.3,seed=1)", "--best", "--kernel", "python"]
IMPORTS = "from,to,uses\na,b,0.1\nb,c,0.2\nc,a,0.3\nc,d,0.2\nd,b,0.1\n"


def test_ties_are_exact_and_a_protected_edge_stays(cli):
    Path("g.csv").write_text(IMPORTS)
    job = ["edge-dag", "g.csv", "--complement", "--json"]
    facts = json.loads(cli("count", *job, "--best", "--weight", "uses").out)
    assert (facts["count"], facts["optimum"], facts["bound"], facts["method"]) == (2, 0.2, 0.2, "branching")
    assert json.loads(cli("count", *job, "--within", "0.1", "--weight", "uses").out)["count"] == 3
    found = cli("list", *job, "--best", "--weight", "uses", "--containing", "b,c")
    assert json.loads(found.out) == [["a", "b"], ["d", "b"]] and found.err.endswith("optimum: 0.2 left out\n")
    assert "--weight uses" in cli("count", *job, "--best").err
    assert "without --best" in cli("count", *job, "--weight", "uses").err


def test_weights_too_fine_are_rounded_with_a_note():
    with pytest.warns(UserWarning, match="rounded"):
        summary = distprox.summarize(nx.path_graph(2), "independent-set", best=True, weight={0: 1e-30, 1: 7})
    assert (summary.count, summary.optimum) == (1, 7)


def test_a_run_that_stops_shows_its_best_and_its_bound_and_lists_nothing(cli):
    stopped = cli("list", *HARD, "--time-limit", 0.05)
    assert stopped.out == "" and "not proven; bound" in stopped.err and "the best so far: " in stopped.err
    assert "optim" not in stopped.err
    facts = json.loads(cli("count", *HARD, "--time-limit", 0.05, "--json", "-o", "r.msgpack").out)
    assert (facts["count"], facts["complete"]) == (0, False)
    assert len(facts["largest"]) == facts["optimum"] < facts["bound"]
    assert "not proven" in cli("show", "r.msgpack").out
    assert "the largest so far" in cli("count", "tree", PETERSEN, "--limit", 3, "--summary").out


def test_an_interrupted_run_does_too(cli, monkeypatch):
    def interrupt(self, found):
        raise KeyboardInterrupt

    monkeypatch.setattr(OptimizingCollector, "commit", interrupt)
    with pytest.raises(KeyboardInterrupt) as raised:
        cli("count", *HARD)
    assert ["not proven" in raised.value.__notes__[0], raised.value.__notes__[1][:16]] == [True, "the best so far:"]


@pytest.mark.parametrize("method", ["branching", "proximity"])
def test_it_resumes_from_any_step_and_verifies(cli, method, tiny_slices):
    job = ["list", "forest", PETERSEN, "--best", "-o", "r.msgpack", "--resume", "--kernel", "python", "--workers", 1]
    outcome, sittings = cli(*job, "--method", method, "--time-limit", 0), 0
    while "is complete" not in outcome.err:
        outcome, sittings = cli(*job, "--time-limit", 0.002), sittings + 1
    shown = cli("show", "r.msgpack")
    assert sittings > 2 and "optimum: 7" in shown.err
    assert len(set(lines(shown.out))) == len(lines(shown.out)) == 20
    assert json.loads(cli("show", "r.msgpack", "--summary", "--json").out)["method"] == method
    assert "a recount by" in cli("verify", "r.msgpack", "--recount").out
    assert "another job" in cli(*job, "--within", 1, status=2).err
    assert "another job" in cli(*job, "--method", {"branching": "proximity"}.get(method, "branching"), status=2).err


def test_parts_and_sweeps(cli):
    for part in (1, 2):
        cli("list", "forest", PETERSEN, "--best", "--part", f"{part}/2", "--kernel", "python", "-o", f"{part}.msgpack")
    assert "20 solutions" in cli("verify", "1.msgpack", "2.msgpack", "--recount").out
    Path("p.toml").write_text(f'problems=["forest"]\ninputs=["{PETERSEN}"]\n[options]\nwithin=[0,1]\ncomplement=true')
    cli("sweep", "p.toml")
    header, *rows = (line.split(",") for line in Path("p.csv").read_text().splitlines())
    assert [[row[header.index(name)] for name in ("count", "optimum")] for row in rows] == [["20", "3"], ["35", "3"]]


def test_weights_beyond_a_float_are_refused():
    with pytest.raises(distprox.InputError, match="Scale them down"):
        distprox.summarize(nx.path_graph(2), "independent-set", best=True, weight={0: 10**400, 1: 0.5})


def test_a_greatest_size_caps_the_bound():
    wheels = nx.disjoint_union_all([nx.wheel_graph(6)] * 20)
    assert distprox.summarize(wheels, "forest", best=True, max_size=70, time_limit=0, kernel="python").bound <= 70
