"""One Ray connection for the process, shared by every run that needs it."""

import atexit
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from distprox.errors import ClusterError
from distprox.runtime.backends.ray.driver import ray_driver
from distprox.runtime.backends.ray.local_cluster import LocalCluster
from distprox.runtime.backends.ray.probe import probe
from distprox.runtime.backends.ray.watch import RayWatch
from distprox.runtime.workers.machine import usable_cores


class _Connection:
    """What the open sessions share: the first to enter opens it, and the last to leave closes it."""

    def __init__(self) -> None:
        # The garbage collector may close an abandoned run while its thread holds the lock.
        self.lock = threading.RLock()
        self.users = 0
        self.watch: RayWatch | None = None
        self._resources = ExitStack()

    def open(self, address: str | None, cpus: int | None) -> None:
        with ExitStack() as stack:
            if "ray" in sys.modules and sys.modules["ray"].is_initialized():
                pass  # The caller's own connection is used as it is.
            elif address is None:
                raise ClusterError("Ray is not initialised, and no address was given.")
            elif address == "local":
                cluster = stack.enter_context(LocalCluster())
                cluster.add_node(cpus or usable_cores())
                stack.enter_context(ray_driver(cluster.address, cluster.variables))
            else:
                stack.enter_context(ray_driver(probe(address), {}))
            self.watch = stack.enter_context(RayWatch())
            self._resources = stack.pop_all()
        atexit.register(self.close)  # This is for a run that is never closed. It runs before Ray's own hook.

    def close(self) -> None:
        atexit.unregister(self.close)
        self.watch = None
        self._resources.close()


_connection = _Connection()


@contextmanager
def ray_session(address: str | None, cpus: int | None = None) -> Iterator[None]:
    """Keep Ray usable inside the block, or raise ClusterError.

    `address` is "local" for a private Ray with `cpus` CPUs (by default the usable cores), which stops afterwards, or
    "auto" or HOST:PORT for a cluster, which is left running. If Ray is already initialised, by the caller or by a
    session that is still open, it is used as it is and both arguments are ignored. Sessions may overlap in any order
    and on any threads.
    """
    with _connection.lock:
        if _connection.watch is None or _connection.watch.outdated:
            _connection.close()
            _connection.open(address, cpus)
        _connection.users += 1
    try:
        check_cluster()
        yield
    finally:
        with _connection.lock:
            _connection.users -= 1
            if _connection.users == 0:
                _connection.close()


def check_cluster() -> None:
    """Raise ClusterError if the head, or this machine's node, has died. It costs nothing: call it between waits."""
    if (watch := _connection.watch) and watch.loss:
        raise ClusterError(watch.loss)
