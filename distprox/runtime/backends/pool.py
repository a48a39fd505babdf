"""The pool, which keeps the workers of a back end from one job to the next.

A coordinator only sends requests and receives reports. The pool does the rest: it loads the current job into a worker
before its first request, gives a worker time to compile when that asks for it, and drops replies to earlier jobs.
"""

import contextlib
import importlib.util
import time
import warnings
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from distprox.errors import ClusterError
from distprox.runtime.backends.threads import Threads
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.measurement import Measurement
from distprox.runtime.contract.messages import Done, Event, Joined, Lost
from distprox.runtime.contract.pace import Pace

NOTICE_SECONDS = 1.0  # A worker that takes longer than this to prepare is compiling.
NO_RAY = (
    "Ray is not installed. It comes with distprox only on Linux (x86-64 or ARM64) and on Macs with Apple silicon. "
    "Leave out --ray to run on threads, and use --part to share a job among machines."
)


class Backend(Protocol):
    """Somewhere for workers to run. Each has a `WorkerHost`, which answers its requests in order."""

    pace: Pace

    def share(self, job: Job) -> Any:
        """Return what to submit to each worker in order to give it a job."""

    def submit(self, worker: int, request: Any) -> None: ...

    def poll(self, timeout: float) -> Event | None:
        """Return the next event, if one comes in time. `Done` carries a worker's `Reply`, or its exception."""

    def close(self) -> None: ...


@dataclass
class _Record:
    """What the pool knows of one worker."""

    node: str
    job: int = -1  # The number of the last job that was sent to it.
    # For each unanswered request: the number of its job, and whether it only prepares the worker.
    requests: deque[tuple[int, bool]] = field(default_factory=deque)
    due: bool = False  # Whether it is to compile before its next slice. A run that ends first is spared that.


class Pool:
    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.workers: dict[int, _Record] = {}
        self.participants: dict[int, str] = {}  # The node of each worker that has reported.
        self.measurement = Measurement()  # What the workers of measured jobs have reported, until it is taken.
        self.nodes: Counter[str] = Counter()  # The number of workers on each node of a cluster.
        self._searching: set[int] = set()
        self._preparing: dict[int, float] = {}  # The workers that are loading a job or compiling, and since when.
        self._job = -1  # The number of the current job.
        self._shared = None  # What gives a worker that job.
        self._warned = False

    @property
    def busy(self) -> int:
        return len(self._searching)

    @property
    def preparing(self) -> bool:
        """Whether no worker searches because they are loading a job, or compiling."""
        return bool(self._preparing) and not self._searching

    @property
    def compiling(self) -> bool:
        """Whether that has lasted too long for loading alone."""
        return self.preparing and any(time.monotonic() - t > NOTICE_SECONDS for t in self._preparing.values())

    def take_measurement(self) -> Measurement:
        measurement = self.measurement
        self.measurement = Measurement()
        return measurement

    def begin(self, job: Job) -> list[Joined]:
        """Change to a job, and return the workers so far. What they were doing is dropped."""
        self._job += 1
        self._shared = self.backend.share(job)
        self._searching.clear()
        return [Joined(worker, record.node) for worker, record in self.workers.items()]

    def send(self, worker: int, request: Any) -> None:
        record = self.workers[worker]
        if record.job != self._job:
            record.job, record.due = self._job, False
            self._submit(worker, self._shared, True)
        elif record.due:
            record.due = False
            self._submit(worker, None, True)
        self._submit(worker, request, False)

    def poll(self, timeout: float) -> Event | None:
        """Return the next event of the current job, if one comes in time. A worker's exception is raised here."""
        match event := self.backend.poll(timeout):
            case Joined(worker, node):
                self.workers[worker] = _Record(node)
                self.nodes += Counter([node] if node else [])
            case Lost(worker):
                self.workers[worker].requests.clear()
                self._observe(worker)
                self.nodes -= Counter([self.workers.pop(worker).node])
            case Done(worker, reply):
                record = self.workers[worker]
                job, prepared = record.requests.popleft()
                self._observe(worker)
                if job != self._job:
                    return None
                if isinstance(reply, BaseException):
                    raise reply
                record.due |= reply.due
                if reply.warning and not self._warned:
                    self._warned = True
                    warnings.warn(reply.warning, RuntimeWarning, stacklevel=1)
                if prepared:
                    return None
                self.participants[worker] = record.node
                if reply.measurement:
                    self.measurement = self.measurement.joined(reply.measurement)
                return Done(worker, reply.report)
        return event

    def _submit(self, worker: int, request: Any, prepares: bool) -> None:
        self.workers[worker].requests.append((self._job, prepares))
        self._observe(worker)
        self.backend.submit(worker, request)

    def _observe(self, worker: int) -> None:
        """Note whether a worker is now preparing, searching or neither, from its oldest unanswered request."""
        requests = self.workers[worker].requests
        self._searching.discard(worker)
        if requests and requests[0][1]:
            self._preparing.setdefault(worker, time.monotonic())
        else:
            self._preparing.pop(worker, None)
            if requests and requests[0][0] == self._job:
                self._searching.add(worker)


@contextlib.contextmanager
def open_pool(workers: int | None, ray: Any, lazy: bool = False) -> Iterator[Pool]:
    """Open a pool of threads, one by default, or of actors on the Ray at an address, by default one for each CPU.

    The pool of a `lazy` run stays open while the caller's own code runs, so it reserves no CPUs.
    """
    with contextlib.ExitStack() as stack:
        backend: Backend
        if ray is None:
            backend = Threads(workers or 1)
        else:
            if not importlib.util.find_spec("ray"):
                raise ClusterError(NO_RAY)
            from distprox.runtime.backends.ray.session import ray_session

            stack.enter_context(ray_session(ray, workers))
            from distprox.runtime.backends.ray.actors import Actors  # Ray reads its settings on import.

            backend = Actors(workers, lazy)
        stack.callback(backend.close)
        yield Pool(backend)
