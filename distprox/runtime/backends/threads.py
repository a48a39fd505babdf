"""The back end with a thread for each worker.

Compiled kernels release the GIL, so they use all of the machine's cores.
"""

import contextlib
import functools
import queue
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Done, Event, Joined, Transport
from distprox.runtime.contract.pace import Pace
from distprox.runtime.workers.worker import Reply, WorkerHost

# A cancelled slice ends at once. A compiler cannot be cancelled, and is left to finish on its own.
CLOSE_SECONDS = 0.5


class Threads:
    def __init__(self, workers: int) -> None:
        self.pace = Pace()
        self._hosts = [WorkerHost(Transport()) for _ in range(workers)]
        self._threads = [ThreadPoolExecutor(1, "distprox") for _ in range(workers)]  # Each starts on first use.
        self._latest: dict[int, Future[Reply]] = {}
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        for worker in range(workers):
            self._events.put(Joined(worker))

    def share(self, job: Job) -> Any:
        return job

    def submit(self, worker: int, request: Any) -> None:
        self._latest[worker] = future = self._threads[worker].submit(self._hosts[worker].answer, request)
        future.add_done_callback(functools.partial(_deliver, self._events, worker))

    def poll(self, timeout: float) -> Event | None:
        with contextlib.suppress(queue.Empty):
            return self._events.get(timeout=timeout)
        return None

    def close(self) -> None:
        for host in self._hosts:
            host.cancel()
        stuck = wait(self._latest.values(), CLOSE_SECONDS).not_done
        for thread in self._threads:
            thread.shutdown(wait=not stuck, cancel_futures=True)
        self._hosts.clear()


def _deliver(events: queue.SimpleQueue[Event], worker: int, future: Future[Reply]) -> None:
    if not future.cancelled():
        events.put(Done(worker, future.exception() or future.result()))
