"""The back end on Ray: one actor for each worker, replaced when it dies, and more of them when nodes join.

A new actor first *greets* the driver with the build of distprox on its node. It joins the run only if that is ours.
"""

import itertools
import math
import os
import pickle
import time
from collections import deque
from typing import Any

import ray
from ray.exceptions import (
    ActorUnschedulableError,
    GetTimeoutError,
    ObjectLostError,
    OutOfMemoryError,
    RayActorError,
    RayError,
    RayTaskError,
)

from distprox.bits.batches import Packed
from distprox.errors import ClusterError, DistproxError, explain, place_of
from distprox.runtime.backends.ray import internals
from distprox.runtime.backends.ray.scaling import ReservedCpus, SharedCpus, cluster_cpus
from distprox.runtime.backends.ray.session import check_cluster
from distprox.runtime.backends.ray.shipping import by_value
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import BatchRef, Done, Event, Joined, Lost, Transport
from distprox.runtime.contract.pace import RAY_PACE
from distprox.runtime.workers.worker import Reply, WorkerHost
from distprox.version import build

CENSUS_SECONDS = 2.0  # How often it looks for new CPUs and replaces dead actors.
# How long a run waits with no worker at all. DISTPROX_WAIT overrides it, for clusters that scale up from nothing.
PATIENCE_SECONDS = 30.0
FETCH_SECONDS = 10.0  # A reply that is ready is on this node already.
BATCHES = 24  # The batches of neighbours from one slice, which is about what the longest slice finds.
MOST_IDLE = 0.1  # A run could use more workers if at most this share of them is idle.
_DEATHS = (RayActorError, ActorUnschedulableError, OutOfMemoryError, GetTimeoutError, ObjectLostError)


class Actors:
    def __init__(self, workers: int | None, lazy: bool) -> None:
        """Without a number of workers, there is one for each CPU that the cluster has at the time."""
        self.pace = RAY_PACE
        self._scaling = SharedCpus(workers) if lazy else ReservedCpus(workers)
        self._numbers = itertools.count()
        self._class = _actor_class()
        self._actors: dict[int, Any] = {}
        self._places: dict[int, str] = {}
        self._replies: dict[int, deque[Any]] = {}  # The replies that each actor owes, in order.
        self._joined: set[int] = set()
        self._ready: deque[int] = deque()
        self._census = -math.inf  # When it last looked for new CPUs.
        self._alone = 0.0  # For how many seconds it has had no worker.
        self._trouble = ""  # Why the last actor was lost.
        self._connection = internals.own_node()
        try:
            self._patience = float(os.environ.get("DISTPROX_WAIT") or PATIENCE_SECONDS)
        except ValueError:
            raise ClusterError("DISTPROX_WAIT must be a number of seconds.") from None

    def share(self, job: Job) -> Any:
        return ray.put(by_value(job, job.modules))

    def submit(self, worker: int, request: Any) -> None:
        if hasattr(request, "modules"):  # Such a request may hold code of the user's own.
            request = by_value(request, request.modules)
        self._replies[worker].append(self._actors[worker].answer.remote(request))

    def poll(self, timeout: float) -> Event | None:
        check_cluster()
        if time.monotonic() - self._census > CENSUS_SECONDS:
            self._recruit()
        if not self._ready:
            self._wait(timeout)
        return self._receive(self._ready.popleft()) if self._ready else None

    def close(self) -> None:
        connected = ray.is_initialized() and internals.own_node() is self._connection
        try:
            check_cluster()
        except ClusterError:  # Without a head, any call of Ray would block.
            connected = False
        self._scaling.close(connected)
        # The last goes first, or an actor that is waiting would take the CPU of one that is killed.
        while connected and self._actors:
            ray.kill(self._actors.popitem()[1])

    def _recruit(self) -> None:
        self._census = time.monotonic()
        for place in self._scaling.vacancies(self._places.values()):
            worker = next(self._numbers)
            self._places[worker] = place
            self._actors[worker] = self._class.options(**self._scaling.options(place)).remote()
            self._replies[worker] = deque([self._actors[worker].greet.remote()])
        if not self._joined and self._alone > self._patience:
            cpus = cluster_cpus()
            cause = self._trouble or (f"none of its {cpus} CPUs is free" if cpus else "it has no CPU")
            raise ClusterError(
                f"The Ray cluster gave no worker in {self._patience:g} s: {cause}. "
                "If nodes are on their way, set DISTPROX_WAIT to the seconds to wait."
            )

    def _wait(self, timeout: float) -> None:
        start = time.monotonic()
        heads = {replies[0]: worker for worker, replies in self._replies.items() if replies}
        if not heads:
            time.sleep(timeout)
        elif ready := ray.wait(list(heads), timeout=timeout)[0]:
            if len(heads) > 1:  # A wait costs time for each reference, so it takes all that are ready.
                ready = ray.wait(list(heads), num_returns=len(heads), timeout=0)[0]
            self._ready.extend(heads[reference] for reference in ready)
        waited, joined = time.monotonic() - start, len(self._joined)
        self._alone = 0.0 if joined else self._alone + waited
        if joined and len(self._replies) - len(heads) <= MOST_IDLE * joined:
            self._scaling.strained(joined, waited)

    def _receive(self, worker: int) -> Event | None:
        """A reply counts only once its bytes are here."""
        try:
            reply = ray.get(self._replies[worker].popleft(), timeout=FETCH_SECONDS)
        except RayTaskError as error:
            if worker not in self._joined:
                raise ClusterError(
                    f"A Ray node cannot load distprox ({error.cause}). Install it on every node."
                ) from None
            if isinstance(error.cause, RayError):
                return self._dismiss(worker, error)
            return Done(worker, error.cause)
        except _DEATHS as error:
            return self._dismiss(worker, error)
        except RayError as error:
            raise ClusterError(f"Ray failed: {_first_line(error)}") from error
        if worker in self._joined:
            return Done(worker, reply)
        theirs, node, address = reply
        if theirs != build():
            raise ClusterError(
                f"The Ray node at {address} runs distprox {theirs}, and this is {build()}. Install one version on all."
            )
        self._joined.add(worker)
        return Joined(worker, node)

    def _dismiss(self, worker: int, error: Exception) -> Lost | None:
        self._trouble = f"the last one failed ({_first_line(error)})"
        ray.kill(self._actors.pop(worker))
        del self._replies[worker], self._places[worker]
        if worker not in self._joined:
            return None
        self._joined.remove(worker)
        return Lost(worker)


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]


def _actor_class() -> Any:
    """A local class travels by value, so that it can greet from a node with another distprox, or with none."""

    class DistproxWorker:
        host: Any = None

        def greet(self) -> tuple[str, str, str]:
            from distprox import version

            address = ray.util.get_node_ip_address()  # type: ignore[no-untyped-call]
            return version.build(), ray.get_runtime_context().get_node_id(), address

        def answer(self, request: Any) -> Any:
            from distprox.runtime.backends.ray import actors

            self.host = self.host or actors.RemoteWorkerHost()
            return self.host.answer(request)

    options: Any = {"enable_task_events": False}
    return ray.remote(**options)(DistproxWorker)


class RemoteWorkerHost:
    """A host whose batches of neighbours wait in its node's object store until their shard fetches them."""

    def __init__(self) -> None:
        self._host = WorkerHost(Transport(ray.put, _fetch, BATCHES))

    def answer(self, request: Any) -> Reply:
        try:
            return self._host.answer(request() if callable(request) else request)
        except (Exception, SystemExit) as error:
            vars(error)["raised_at"] = place_of(error)  # A traceback does not survive pickling.
            if isinstance(error, Exception) and _travels(error):
                raise
            raise DistproxError(explain(error)) from None


def _travels(error: Exception) -> bool:
    """An exception with a constructor of its own may not survive pickling."""
    try:
        pickle.loads(ray.cloudpickle.dumps(error))  # type: ignore[no-untyped-call]
    except Exception:
        return False
    return True


def _fetch(batch_refs: list[BatchRef]) -> list[Packed] | None:
    try:
        return ray.get(batch_refs)
    except RayError:
        return None
