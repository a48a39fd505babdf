"""`best`, in the library and as a command, against brute force."""

import itertools
import json
import math
import random
import signal
import subprocess
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.problems.registry import PROBLEMS
from distprox.runs.best import BestRun
from distprox.runtime.backends.pool import Pool
from distprox.runtime.local_search import group, worker
from tests import oracle
from tests.common import COMMAND, PETERSEN, Independent, exactly, lines
from tests.problems.cases import random_cases
from tests.runtime.test_schedules import Chaos

HARD = "nx:gnp_random_graph(120,0.1,seed=1)"


@pytest.fixture(params=["tiny", "in turns", "without branching"])
def activities(request, monkeypatch):
    """Small groups are settled in one task, or treated as large ones are, or left to HiGHS where it can prove them."""
    if request.param != "tiny":
        monkeypatch.setattr(group, "TINY", 0)
        monkeypatch.setattr(worker, "TINY", 0)
    if request.param == "without branching":
        monkeypatch.setattr(group, "HEAD_STARTS", {**group.HEAD_STARTS, group.SOLVE: -0.2, group.BRANCH: 0.02})


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_proves_the_optimum_with_weights_and_filters(problem, activities):
    chance = random.Random(1)
    for case in random_cases(problem, 3):
        weights = {element: chance.randint(0, 9) for element in case.elements}
        containing, avoiding = (chance.sample(case.elements, chance.randint(0, 1)) for _ in range(2))
        wanted = [found for found in case.expected() if found.issuperset(containing) and found.isdisjoint(avoiding)]
        options = {"weight": weights, "containing": containing, "avoiding": avoiding, "kernel": "python"}
        found = distprox.best(case.given, problem, **case.options, **options, time_limit=math.inf)
        optimum = max((sum(map(weights.get, solution)) for solution in wanted), default=None)
        assert (found.weight, found.bound, found.proven) == (optimum, optimum, True), case
        assert found.solution in (wanted or [None])
        assert found.solution is None or sum(map(weights.get, found.solution)) == optimum


@pytest.mark.parametrize("seed", range(8))
def test_workers_may_die_and_answer_in_any_order(seed, activities):
    graph = nx.disjoint_union_all(nx.gnp_random_graph(7, 0.6, 3 * seed + piece) for piece in range(3))
    pieces = (graph.subgraph(range(7 * piece, 7 * piece + 7)) for piece in range(3))
    optimum = sum(max(map(len, oracle.solutions(piece, "forest"))) for piece in pieces)
    options = checked({"kernel": "python", "time_limit": math.inf})
    run = BestRun(open_single(graph, "forest", options), options, 1)
    run.search(Pool(Chaos(random.Random(seed), Counter())))
    found = run.result()
    assert (found.weight, found.proven, nx.is_forest(graph.subgraph(found.solution))) == (optimum, True, True)


@pytest.mark.parametrize("within", [0, 1])
@pytest.mark.parametrize("wanted", [2, 7, 500])
def test_alternatives_are_distinct_good_and_as_many_as_there_are(wanted, within):
    graph = nx.disjoint_union_all([nx.path_graph(5), nx.cycle_graph(6), nx.cycle_graph(4)])
    solutions = oracle.solutions(graph, "independent-set")
    good = {found for found in solutions if len(found) >= max(map(len, solutions)) - within}
    found = distprox.best(graph, "independent-set", alternatives=wanted, within=within).solutions
    assert len(set(found)) == len(found) == min(wanted, len(good))
    assert set(found) <= good
    assert list(map(len, found)) == sorted(map(len, found), reverse=True)


def test_alternatives_in_a_larger_group_lie_far_apart():
    graph = nx.cycle_graph(41)
    found = distprox.best(graph, "independent-set", alternatives=3, kernel="python", time_limit=math.inf).solutions
    assert [(len(solution), graph.subgraph(solution).size()) for solution in found] == [(20, 0)] * 3
    assert min(len(a ^ b) for a, b in itertools.combinations(found, 2)) >= 10


def test_with_no_time_there_is_a_maximal_solution_that_is_not_called_proven(cli):
    graph = nx.gnp_random_graph(120, 0.1, seed=1)
    outcome = cli("best", "forest", HARD, "--time-limit", 0, "--complement", "-q")
    [left_out] = lines(outcome.out)
    kept = set(graph) - left_out
    assert nx.is_forest(graph.subgraph(kept))
    assert not any(nx.is_forest(graph.subgraph({*kept, v})) for v in left_out)
    assert f"leaves out {len(left_out)} elements. It is not proven" in outcome.err


def test_an_interrupt_gives_the_best_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Pool, "poll", interrupt)
    found = distprox.best(HARD, "forest", time_limit=math.inf)
    assert (len(found.solution), found.proven) == (found.weight, False)
    assert "not proven" in repr(found)


def test_the_command_prints_its_solution_at_a_signal():
    script = "\n".join(
        [
            "import sys",
            "from distprox.runtime.local_search.method import LocalSearchCoordinator as Coordinator",
            "handle = Coordinator.handle",
            "Coordinator.handle = lambda *given: (print('searching', file=sys.stderr), handle(*given))[1]",
            "from distprox.cli.main import main; main()",
        ]
    )
    line = [COMMAND[0], "-c", script, "best", "forest", HARD, "--time-limit", "inf", "--kernel", "python"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline() == "searching\n"
        process.send_signal(signal.SIGTERM)
        out, err = process.communicate()
    assert (len(lines(out)), "not proven" in err, process.returncode) == (1, True, 128 + signal.SIGTERM)


def test_json_orders_files_and_several_graphs(cli):
    facts = json.loads(cli("best", "forest", PETERSEN, "--complement", "--json").out)
    assert list(facts) == ["solutions", "weight", "bound", "proven", "seconds"]
    assert (len(facts["solutions"][0]), facts["weight"], facts["bound"], facts["proven"]) == (3, 3, 3, True)
    Path("g.csv").write_text("from,to,weight\na,b,3\nb,c,2\nc,a,1\n")
    cli("best", "edge-dag", "g.csv", "--weight", "weight", "--order", "-o", "order.txt")
    assert Path("order.txt").read_text() == "a b c\n"
    assert distprox.best("g.csv", "edge-dag", weight="weight", order=True).solution == ("a", "b", "c")
    Path("g.g6").write_text("Bw\nB?\n")
    outcome = cli("best", "clique", "g.g6", "--containing", 0)
    assert (outcome.out, outcome.err) == ("# graph 1\n0 1 2\n# graph 2\n0\n", "")
    assert "No solution passes" in cli("best", "forest", "nx:path_graph(3)", "--avoiding", 0, "-q").err
    assert "must end in" in cli("best", "forest", PETERSEN, "-o", "r.msgpack", status=2).err


def test_problems_of_ones_own():
    graph = nx.petersen_graph()
    for own in (Independent(graph), distprox.Problem(graph, oracle.validity(graph, "independent-set"))):
        found = distprox.best(own, time_limit=math.inf)
        assert (found.weight, found.proven) == (4, True)
        assert found.solution in oracle.solutions(graph, "independent-set")


@pytest.mark.parametrize("command", ["list", "count"])
def test_one_best_solution_needs_no_second_search_and_is_not_found_again(cli, command):
    flags = "independent-set", "nx:cycle_graph(35)", "--best", "--kernel", "python"
    outcome = cli(command, *flags, "--limit", 1, "-o", "r.msgpack")
    assert "proven best" in outcome.err and "incomplete" not in outcome.err
    assert json.loads(cli("show", "r.msgpack", "--summary", "--json").out)["complete"] is False
    assert distprox.resume("r.msgpack", limit=1).count == 1
    assert distprox.resume("r.msgpack", limit=9).count == 9
    assert distprox.resume("r.msgpack").count == 35
    if command == "list":
        rotations = {frozenset((start + 2 * step) % 35 for step in range(17)) for start in range(35)}
        assert exactly(distprox.read_results("r.msgpack"), rotations)


def test_what_stops_short_points_to_best(cli):
    assert "distprox best" in cli("list", "forest", HARD, "--best", "--time-limit", 0).err
    assert "order of the search" in cli("frequencies", "forest", PETERSEN, "--limit", 3).err


def test_many_groups_need_no_histogram_and_may_pass_the_limit_on_elements(cli, monkeypatch):
    monkeypatch.setattr("distprox.inputs.subject.MAX_ELEMENTS", 100)
    nx.write_edgelist(nx.disjoint_union_all([nx.path_graph(3)] * 300), "g.txt", data=False)
    sizes = distprox.summarize("g.txt", "independent-set").sizes
    assert sizes == {300 + extra: math.comb(300, extra) for extra in range(301)}
    monkeypatch.delattr("distprox.runtime.driver.product._product_of_powers")
    assert cli("count", "independent-set", "g.txt").out == f"{2**300}\n"
    assert distprox.best("g.txt", "independent-set").weight == 600
    assert "the limit is 100" in cli("list", "independent-set", "g.txt", status=2).err
    assert "the limit is 100" in cli("count", "independent-set", "nx:cycle_graph(101)", status=2).err


def test_the_heaviest_clique_of_a_large_sparse_graph():
    graph = nx.powerlaw_cluster_graph(600, 4, 0.7, seed=1)
    weights = [1 + v % 5 for v in graph]
    cliques = Counter(sum(weights[v] for v in clique) for clique in nx.find_cliques(graph))
    found = distprox.best(graph, "clique", weight=weights, kernel="python", time_limit=math.inf)
    assert (found.weight, found.proven) == (max(cliques), True)
    assert distprox.count(graph, "clique", weight=weights, best=True, kernel="python") == cliques[max(cliques)]
