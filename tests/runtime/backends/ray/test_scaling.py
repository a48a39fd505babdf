"""Growth, under Ray's own autoscaler and its fake provider, which starts nodes on this machine."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest
import ray

import distprox
from distprox.runtime.backends.pool import Pool
from distprox.runtime.backends.ray import internals, scaling
from distprox.runtime.backends.ray.actors import Actors
from distprox.runtime.backends.ray.node import OBJECT_STORE_BYTES, remove_node
from distprox.runtime.backends.ray.scaling import ReservedCpus, SharedCpus
from tests.clusters import all_on_loopback, ray_cluster
from tests.common import wait_for

HEAD = "f" * 51 + "00000"


def configuration(address):
    def kind(cpus, most):
        resources = {"CPU": cpus, "object_store_memory": OBJECT_STORE_BYTES}
        return {"resources": resources, "node_config": {}, "min_workers": 0, "max_workers": most}

    provider = {
        "type": "external",  # Ray's wheel lacks the defaults of the type `fake_multinode`
        "module": "ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider",
        "gcs_address": address,
        "use_node_id_as_ip": True,
        "disable_node_updaters": True,
        "disable_launch_config_check": True,
        "launch_multiple": True,
    }
    return {
        **{f"{role}setup_commands": [] for role in ("", "head_", "worker_")},
        **{f"{role}_start_ray_commands": [] for role in ("head", "worker")},
        "cluster_synced_files": [],
        "file_mounts": {},
        "auth": {},
        "cluster_name": "fake",
        "provider": provider,
        "max_workers": 3,
        "idle_timeout_minutes": 0.03,
        "available_node_types": {"ray.head.default": kind(1, 0), "worker": kind(1, 3)},
        "head_node_type": "ray.head.default",
    }


@pytest.fixture(scope="class")
def autoscaling():
    """A head with one CPU, which may get three more nodes of one. It gives the autoscaler's process."""
    head = {"RAY_enable_autoscaler_v2": "1", "RAY_CLOUD_INSTANCE_ID": HEAD, "RAY_NODE_TYPE_NAME": "ray.head.default"}
    with pytest.MonkeyPatch.context() as patch:
        for name, value in head.items():
            patch.setenv(name, value)
        with ray_cluster(head=1) as cluster, cluster.driver():
            folder = Path(tempfile.mkdtemp())
            (folder / "config").write_text(json.dumps(configuration(cluster.address)))
            arguments = [f"--gcs-address={cluster.address}", f"--autoscaling-config={folder / 'config'}"]
            monitor = subprocess.Popen(
                [
                    sys.executable,
                    "-m",
                    "ray.autoscaler.v2.monitor",
                    *arguments,
                    f"--logs-dir={folder}",
                    "--logging-rotate-bytes=0",
                    "--logging-rotate-backup-count=0",
                ],
                env={
                    **cluster.environment,
                    "RAY_FAKE_CLUSTER": "1",
                    "AUTOSCALER_UPDATE_INTERVAL_S": "1",
                    "RAY_TMPDIR": str(folder),
                },
                start_new_session=True,
            )
            try:
                yield psutil.Process(monitor.pid)
            finally:
                remove_node(monitor.pid, folder)
                monitor.wait()


def nodes():
    return sum(node["Alive"] for node in ray.nodes())


def endless():
    """A slow problem with some 10^17 solutions."""

    def candidates(solution, v):
        time.sleep(0.01)
        return [solution - {u} | {v} for u in solution]

    return distprox.Problem(range(60), lambda chosen: len(chosen) <= 30, candidates)


@pytest.mark.xdist_group("autoscaling")
class TestAutoscaling:
    @pytest.mark.slow
    def test_a_long_count_grows_the_cluster_to_the_cap_and_gives_it_back(self, autoscaling, monkeypatch):
        monkeypatch.setattr(scaling, "GROW_SECONDS", 0.2)
        monkeypatch.setattr(scaling, "MOST_DEMANDED", 2)
        poll = Pool.poll

        def poll_until_grown(pool, timeout):
            if len(set(pool.participants.values())) == 2:
                raise InterruptedError
            return poll(pool, timeout)

        monkeypatch.setattr(Pool, "poll", poll_until_grown)
        with pytest.raises(InterruptedError):
            distprox.count(endless(), ray="auto", time_limit=120)
        wait_for(lambda: nodes() == 1)
        assert len(ray.nodes()) == 2

    @pytest.mark.slow
    def test_an_iterator_grows_it_to_its_workers_and_gives_it_back(self, autoscaling):
        with distprox.maximal_sets(endless(), ray="auto", workers=2, time_limit=120) as solutions:
            assert any(solutions.summary.nodes == 2 for _ in solutions)
            assert all_on_loopback([autoscaling, *autoscaling.children(recursive=True)])
        assert solutions.summary.workers == 2
        wait_for(lambda: nodes() == 1)


def test_demand_doubles_with_the_workers_up_to_the_cap(monkeypatch):
    monkeypatch.setattr(scaling, "cluster_cpus", lambda: 8)
    plan, given, asked = ReservedCpus(None), ReservedCpus(3), []
    for workers, seconds in [(8, 29), (8, 1), (8, 30), (16, 30), (200, 30)]:
        plan.strained(workers, seconds)
        given.strained(workers, seconds)
        asked.append(len(plan.vacancies([])))
    assert asked == [8, 16, 16, 32, 256]
    assert len(given.vacancies([""])) == 2


def test_open_iterators_keep_each_others_requests(monkeypatch):
    sent = []
    monkeypatch.setattr(scaling, "request_resources", lambda num_cpus: sent.append(num_cpus))
    monkeypatch.setattr(ray, "nodes", list)
    large, small, last = SharedCpus(8), SharedCpus(3), SharedCpus(2)
    for borrower in (large, small, last, small):
        borrower.vacancies([])
    for borrower in (small, large, large, last):
        borrower.close(connected=True)
    assert sent == [8, 8, 8, 8, 2, 0]


@pytest.mark.parametrize("closed_in_between", [True, False])
def test_an_iterator_that_outlives_its_cluster_asks_nothing_of_the_next(monkeypatch, closed_in_between):
    sent = []
    monkeypatch.setattr(scaling, "request_resources", lambda num_cpus: sent.append(num_cpus))
    monkeypatch.setattr(ray, "nodes", list)

    def connect(node):
        monkeypatch.setattr(internals, "own_node", lambda: node)
        monkeypatch.setattr(ray, "is_initialized", lambda: node is not None)

    def iterator(workers):
        backend = Actors(workers, lazy=True)
        backend.poll(0)
        return backend

    connect("first cluster")
    old = iterator(64)
    connect(None)
    if closed_in_between:
        old.close()
    connect("second cluster")
    new = iterator(2)
    old.close()
    new.close()
    assert sent == [64, 2, 0]
