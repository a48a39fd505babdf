"""Runs on real Ray actors, which are killed, as are their nodes."""

import contextlib
import itertools
import math
import operator
import os
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import psutil
import pytest
import ray

import distprox
from distprox.runtime.backends.ray import actors
from distprox.runtime.contract.pace import Pace
from tests import oracle
from tests.clusters import ray_cluster
from tests.common import COMMAND, Independent, exactly, is_every_independent_set, lines, perrin, wait_for
from tests.graph6 import write

pytestmark = pytest.mark.xdist_group("ray")
WAYS = {"reverse": {"space": "polynomial"}, "visited": {"space": "exponential"}, "branching": {"method": "branching"}}
N = 40


def actors_of(*nodes):
    found = []
    for process in (child for node in nodes for child in psutil.Process(node.pid).children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            if " ".join(process.cmdline()).startswith("ray::DistproxWorker"):
                found.append(process)
    return found


def listing(way, path, request):
    options = {**way, "ray": "auto", "output": path, "kernel": "compiled"}
    solutions = distprox.maximal_subgraphs(nx.cycle_graph(N), "independent-set", **options)
    request.addfinalizer(solutions.close)
    return solutions


@pytest.fixture
def short_slices(monkeypatch):
    """So that a run is far from its end when the consumer has taken a few solutions."""
    monkeypatch.setattr(Pace, "seconds", lambda *_: 0.001)


@pytest.fixture(scope="class")
def cluster():
    with ray_cluster(head=1, nodes=[1]) as cluster, cluster.driver():
        yield cluster


class TestOnTwoNodes:
    @pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
    @pytest.mark.slow(except_for=["branching"])
    def test_a_closure_runs_on_the_actors_and_one_of_them_dies_in_it(self, cluster, way, tmp_path):
        """The reducer writes into its arrays, and the value outlives the run."""
        driver, mark = os.getpid(), tmp_path / "died"

        def mapper(batch, elements):
            assert os.getpid() != driver and elements == list(range(N))
            if len(batch) > 20 and not mark.exists():
                mark.touch()
                os._exit(1)
            return batch.sum(axis=0)

        options = {**way, "ray": "auto", "kernel": "compiled"}
        sums = distprox.map_reduce(nx.cycle_graph(N), "independent-set", mapper, operator.iadd, **options)
        held = sum(math.comb(k, N - 2 * k) for k in range(N // 3, N // 2 + 1))
        assert mark.exists() and sums.tolist() == [held] * N and sums.flags.writeable

    def test_best_runs_on_the_actors(self, cluster):
        found = distprox.best(nx.cycle_graph(41), "independent-set", ray="auto", kernel="python", time_limit=math.inf)
        assert (found.weight, found.proven) == (20, True)
        graph = nx.gnp_random_graph(30, 0.3, 1)
        found = distprox.best(graph, "forest", alternatives=2, ray="auto", kernel="python", time_limit=math.inf)
        assert found.proven and all(nx.is_forest(graph.subgraph(solution)) for solution in found.solutions)

    def test_a_handover_and_lines_and_a_failing_mapper(self, cluster, cli):
        ring = "nx:circulant_graph(24,[1,2,3])"
        listed = cli("list", "chordal", ring, "--complement", "--summary", "--ray", "auto", "--kernel", "python")
        assert exactly(lines(listed.out), {frozenset((v + step) % 24 for step in range(3)) for v in range(24)})
        assert "method: proximity" in listed.err
        with pytest.raises(ZeroDivisionError):
            distprox.map_reduce(nx.petersen_graph(), "forest", lambda *_: 1 / 0, ray="auto")

    @pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
    @pytest.mark.slow(except_for=["reverse"])
    def test_a_killed_actor_costs_nothing(self, cluster, way, tmp_path, short_slices, request):
        solutions = listing(way, tmp_path / "r.msgpack", request)
        taken = list(itertools.islice(solutions, 5000))
        assert solutions.summary.count < perrin(N) / 2
        for actor in wait_for(lambda: actors_of(*cluster.nodes)):
            actor.kill()
        taken += solutions
        assert len(taken) == len(set(taken)) == perrin(N)
        assert is_every_independent_set(tmp_path / "r.msgpack", N)

    @pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
    @pytest.mark.slow(except_for=["visited"])
    def test_a_node_dies_and_a_later_one_finishes(self, cluster, way, tmp_path, short_slices, request):
        wait_for(lambda: not actors_of(*cluster.nodes))
        solutions = listing(way, tmp_path / "r.msgpack", request)
        taken = list(itertools.islice(solutions, 5000))
        assert solutions.summary.count < perrin(N) / 2
        wait_for(lambda: actors_of(cluster.nodes[-1]))
        cluster.kill_node(cluster.nodes.pop())
        late = cluster.add_node(1)
        wait_for(lambda: taken.extend(itertools.islice(solutions, 100)) or actors_of(late), 60)
        taken += solutions
        assert len(taken) == len(set(taken)) == perrin(N)
        assert is_every_independent_set(tmp_path / "r.msgpack", N)
        assert 1 <= solutions.summary.nodes <= solutions.summary.workers <= 3

    @pytest.mark.slow
    def test_many_graphs_keep_their_order_through_killed_actors(self, cluster, tmp_path, short_slices):
        orders = [3 + number % 7 for number in range(70) for _ in range(5)]
        write(path := tmp_path / "g.g6", map(nx.cycle_graph, orders))
        with distprox.summarize_each(path, "independent-set", ray="auto", kernel="python") as summaries:
            taken = list(itertools.islice(summaries, 20))
            for actor in wait_for(lambda: actors_of(*cluster.nodes)):
                actor.kill()
            taken += summaries
        assert [summary.count for summary in taken] == list(map(perrin, orders))

    def test_many_graphs_with_the_users_problem_and_its_error(self, cluster):
        class Fussy(Independent):
            def candidates(self, solution, v):
                yield from super().candidates(solution, v) if len(self.universe) < 7 else 1 / 0

        summaries = distprox.summarize_each(map(nx.cycle_graph, range(3, 9)), Fussy, ray="auto")
        assert [summary.count for summary in itertools.islice(summaries, 4)] == [3, 2, 5, 5]
        with pytest.raises(ZeroDivisionError):
            next(summaries)

    def test_the_users_problem_with_filters_and_an_exact_limit(self, cluster):
        graph = nx.petersen_graph()
        expected = {s for s in oracle.solutions(graph, "independent-set") if 0 not in s}
        assert exactly(distprox.maximal_subgraphs(graph, Independent, ray="auto", avoiding=0), expected)
        found = list(distprox.maximal_subgraphs(graph, Independent, ray="auto", space="exponential", limit=7))
        assert len(found) == len(set(found)) == 7
        assert ray.is_initialized()

    @pytest.mark.parametrize("workers", [None, 2])
    def test_an_open_iterator_leaves_the_cpus_to_the_callers_tasks(self, cluster, workers):
        size = ray.remote(lambda solution: len(solution))
        with distprox.maximal_subgraphs(nx.cycle_graph(5), "forest", ray="auto", workers=workers) as forests:
            first = next(forests)
            wait_for(lambda: all(map(actors_of, cluster.nodes)))
            assert [ray.get(size.remote(forest), timeout=60) for forest in (first, *forests)] == [4] * 5

    def test_best_solutions(self, cluster):
        graph = nx.petersen_graph()
        expected = {s for s in oracle.solutions(graph, "forest") if len(s) == 7}
        assert exactly(distprox.maximal_subgraphs(graph, "forest", best=True, ray="auto"), expected)

    def test_the_users_error_ends_the_run(self, cluster):
        with pytest.raises(ZeroDivisionError):
            distprox.count(distprox.Problem("abc", lambda s: len(s) < 3, lambda s, v: 1 / 0), ray="auto", workers=1)

    def test_an_error_that_cannot_be_pickled_keeps_its_message(self, cluster):
        class OddError(Exception):
            def __init__(self, one, two):
                super().__init__(f"{one} and {two}")

        def candidates(solution, v):
            raise OddError(1, 2)

        with pytest.raises(distprox.DistproxError, match="OddError: 1 and 2"):
            distprox.count(distprox.Problem("abc", lambda s: len(s) < 3, candidates), ray="auto", workers=1)

    def test_another_version_is_refused(self, cluster, monkeypatch):
        monkeypatch.setattr(actors, "build", lambda: "0.0.1")
        with pytest.raises(distprox.ClusterError, match=r"runs distprox .* this is 0\.0\.1"):
            distprox.count(nx.cycle_graph(5), "forest", ray="auto", workers=1)

    @pytest.mark.slow
    def test_a_file_from_threads_is_finished_by_the_command_on_ray(self, cluster, tmp_path):
        path = tmp_path / "r.msgpack"
        list(
            distprox.maximal_subgraphs(
                nx.cycle_graph(20), "independent-set", space="exponential", output=path, limit=99
            )
        )
        subprocess.run([*COMMAND, "resume", path, "--ray", cluster.address], env=cluster.environment, check=True)
        assert is_every_independent_set(path, 20)

    def test_a_cluster_without_a_free_cpu_gives_a_message(self, cluster, monkeypatch):
        from ray.util import placement_group, remove_placement_group

        monkeypatch.setenv("DISTPROX_WAIT", "1")
        taken = placement_group([{"CPU": 1}] * 2)
        assert taken.wait(60)
        with pytest.raises(distprox.ClusterError, match="CPUs is free"):
            distprox.count(nx.cycle_graph(5), "forest", ray="auto")
        remove_placement_group(taken)


def test_the_command_on_a_private_ray_under_uv_with_a_problem_from_a_file(tmp_path):
    """Ray looks for an ancestor called `uv run`, and would then refuse to upload so large a folder."""
    shutil.copy(Path(__file__).parents[3] / "common.py", tmp_path / "mine.py")
    with open(tmp_path / "large.msgpack", "wb") as large:
        large.truncate(600 << 20)
    (tmp_path / "run").write_text('"$@" || exit')
    arguments = ["count", "mine:Independent", "nx:cycle_graph(14)", "--ray", "local", "--workers", "2"]
    command = ["uv", "run", *COMMAND, *arguments]
    run = subprocess.run(command, executable="/bin/sh", cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, f"{perrin(14)}\n"), run.stderr
    assert " on 1 node took part." in run.stderr
