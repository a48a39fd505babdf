"""Each Ray here is started by the test that uses it, on loopback. A start takes seconds, so tests share them."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import textwrap
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import ray

from distprox.errors import ClusterError
from distprox.runtime.backends.ray import internals, local_cluster
from distprox.runtime.backends.ray import probe as ray_probe
from distprox.runtime.backends.ray.session import check_cluster, ray_session
from tests.clusters import all_on_loopback, ray_cluster
from tests.common import wait_for

PRELUDE = "import os, signal, sys, time\nfrom distprox.runtime.backends.ray.session import ray_session\n"


def running(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


def named(name, processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.name() == name:
                found.append(process)
    return found


@pytest.fixture
def sandbox():
    """An empty home and temporary folder. Pytest's own folders have paths too long for Ray's sockets."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextmanager
def program(source, sandbox, **variables):
    """Run a driver as a terminal would, in a process group of its own."""
    with subprocess.Popen(
        [sys.executable, "-c", PRELUDE + textwrap.dedent(source)],
        env={**os.environ, "HOME": str(sandbox), "TMPDIR": str(sandbox), **variables},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


class TestLocal:
    def test_is_private_quiet_and_leaves_nothing(self, sandbox):
        source = """
            def note_signal(*_): print("signal")
            signal.signal(signal.SIGTERM, note_signal)
            before = dict(os.environ)
            with ray_session("local", 1):
                import ray

                @ray.remote(num_cpus=1)
                class Noisy:
                    def speak(self): print("out"); print("err", file=sys.stderr)
                    def die(self): os._exit(1)

                actor = Noisy.remote()
                ray.get(actor.speak.remote())
                print("up", flush=True)
                input()
                ray.wait([actor.die.remote()])
                signal.raise_signal(signal.SIGTERM)
            print(dict(os.environ) == before, ray.is_initialized())
        """
        with program(source, sandbox) as driver:
            assert driver.stdout.readline() == "up\n"
            processes = [psutil.Process(driver.pid), *psutil.Process(driver.pid).children(recursive=True)]
            assert all_on_loopback(processes)
            assert driver.communicate("\n") == ("signal\nTrue False\n", "")
        assert running(processes) == []
        assert list(sandbox.iterdir()) == []

    @pytest.mark.slow
    def test_is_shared_by_overlapping_sessions_and_its_workers_resemble_the_driver(self, tmp_path, monkeypatch):
        (tmp_path / "only_on_this_path.py").write_text("ANSWER = 42")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("DISTPROX_CACHE", "relative")

        def surroundings():
            import only_on_this_path
            import platformdirs

            cache = platformdirs.user_cache_dir("distprox")
            return only_on_this_path.ANSWER, os.path.abspath(os.environ["DISTPROX_CACHE"]), cache

        first = ray_session("local", 3)
        with ThreadPoolExecutor() as pool:
            pool.submit(first.__enter__).result()
        with ray_session("local", 1):
            first.__exit__(None, None, None)
            assert ray.cluster_resources()["CPU"] == 3
            assert ray.get(ray.remote(surroundings).remote()) == surroundings()
        assert not ray.is_initialized()

    @pytest.mark.parametrize("moment", ["gcs_server", "up"])
    @pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=lambda how: how.name)
    @pytest.mark.slow(except_for=["SIGKILL-gcs_server", "SIGINT-up"])
    def test_ends_with_its_driver(self, sandbox, moment, how):
        source = """
            signal.signal(signal.SIGINT, signal.default_int_handler)
            try:
                with ray_session("local", 1):
                    print("up", flush=True)
                    input()
            except KeyboardInterrupt:
                sys.exit(130)
        """
        with program(source, sandbox) as driver:
            descendants = psutil.Process(driver.pid).children
            if moment == "up":
                assert driver.stdout.readline() == "up\n"
            else:
                wait_for(lambda: named(moment, descendants(recursive=True)))
            processes = descendants(recursive=True)
            os.killpg(driver.pid, how)
            assert driver.wait() == (130 if how == signal.SIGINT else -how)
            assert driver.stderr.read() == ""
        wait_for(lambda: not running(processes) and not list(sandbox.iterdir()))

    def test_says_so_when_ray_ends_the_driver(self, sandbox):
        source = """
            with ray_session("local", 1):
                import ray
                print("up", flush=True)
                input()
                os._exit(1)  # Ray does this itself, at some moment after its raylet has died.
        """
        with program(source, sandbox) as driver:
            assert driver.stdout.readline() == "up\n"
            descendants = psutil.Process(driver.pid).children
            [raylet] = named("raylet", descendants(recursive=True))
            wait_for(lambda: named("ray::RuntimeEnvAgent", descendants(recursive=True)))[0].kill()
            wait_for(lambda: not running([raylet]))
            assert "Any output is incomplete" in driver.communicate("\n")[1]
            assert driver.returncode == 1

    def test_a_failed_start_says_why(self, sandbox, monkeypatch):
        monkeypatch.setattr(tempfile, "tempdir", str(sandbox))
        with pytest.raises(ClusterError, match=r"did not start.*nonnegative"), ray_session("local", -1):
            pass
        assert list(sandbox.iterdir()) == []


def test_a_cosmetic_switch_of_rays_may_be_gone(monkeypatch):
    from ray._private import ray_constants, worker

    monkeypatch.delattr(worker, "_worker_logs_enabled")
    monkeypatch.delattr(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER")
    with ExitStack() as undo:
        internals.tame_driver(undo)
        assert not ray_constants.ENABLE_RAY_CLUSTER


def refusal(address):
    with pytest.raises(ClusterError) as caught, ray_session(address):
        pass
    assert not ray.is_initialized()
    return str(caught.value)


class TestBadAddress:
    @pytest.fixture
    def port(self):
        with socket.socket() as port:
            port.bind((local_cluster.LOOPBACK, 0))
            yield port

    def test_none(self):
        assert "not initialised" in refusal(None)

    def test_malformed(self):
        assert "HOST:PORT" in refusal("no-port")

    def test_ray_client(self, port):
        assert "run on a node" in refusal("ray://{}:{}".format(*port.getsockname()))

    def test_refusing(self, port):
        assert "unreachable" in refusal("{}:{}".format(*port.getsockname()))

    def test_silent(self, port, monkeypatch):
        monkeypatch.setattr(ray_probe, "PROBE_SECONDS", 1)
        monkeypatch.setenv("RAY_AUTH_TOKEN", "any")
        port.listen()
        assert "no answer" in refusal("{}:{}".format(*port.getsockname()))


@pytest.fixture(scope="class")
def shared_cluster():
    with ray_cluster(head=1) as cluster:
        yield cluster


class TestExistingCluster:
    @pytest.fixture
    def cluster(self, shared_cluster, monkeypatch):
        for name, value in {**shared_cluster.variables, "RAY_ADDRESS": shared_cluster.address}.items():
            monkeypatch.setenv(name, value)
        return shared_cluster

    def test_is_left_running(self, cluster):
        for address in (cluster.address, "auto"):
            with ray_session(address):
                assert ray.get_runtime_context().gcs_address == cluster.address
            assert not ray.is_initialized()

    def test_the_callers_connection_is_used_and_kept(self, cluster):
        with cluster.driver():
            for address in (None, "local"):
                with ray_session(address):
                    assert ray.get_runtime_context().gcs_address == cluster.address
                assert ray.is_initialized()

    def test_an_abandoned_session_does_not_outlive_the_callers_connection(self, cluster):
        abandoned = ray_session(None)
        with cluster.driver():
            abandoned.__enter__()
        with ray_session("auto"):
            assert ray.is_initialized()
        abandoned.__exit__(None, None, None)
        assert not ray.is_initialized()

    def test_wrong_token(self, cluster, monkeypatch):
        monkeypatch.setenv("RAY_AUTH_TOKEN", "wrong")
        assert "Token authentication failed" in refusal(cluster.address)

    def test_other_version(self, cluster, tmp_path, monkeypatch):
        (tmp_path / "sitecustomize.py").write_text("import ray; ray.__version__ = '1.2.3'")
        monkeypatch.syspath_prepend(tmp_path)
        message = refusal(cluster.address)
        assert f"It runs Ray {ray.__version__}" in message
        assert "this program runs Ray 1.2.3" in message


@pytest.mark.slow
def test_nodes_join_and_die_and_the_heads_death_is_reported():
    with ray_cluster(head=0) as cluster, cluster.driver(), ray_session(None):
        node = cluster.add_node(2)
        wait_for(lambda: ray.cluster_resources().get("CPU") == 2)
        cluster.kill_node(node)
        wait_for(lambda: not all(each["Alive"] for each in ray.nodes()))
        check_cluster()

        cluster.kill_node(cluster.nodes[0])
        with pytest.raises(ClusterError, match="has stopped"):
            wait_for(check_cluster)
