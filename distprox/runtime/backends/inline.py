"""A back end of one worker, which is the caller's own thread: for a run inside another back end's worker."""

from collections import deque
from typing import Any

from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Done, Event, Joined, Transport
from distprox.runtime.contract.pace import Pace
from distprox.runtime.workers.worker import WorkerHost

SLICE_SECONDS = 0.02  # No one can end a slice early, so this is how far a time limit may be overrun.


class Inline:
    def __init__(self) -> None:
        self.pace = Pace(longest=SLICE_SECONDS)
        self._host = WorkerHost(Transport())
        self._joined = False
        self._requests: deque[Any] = deque()

    def share(self, job: Job) -> Any:
        return job

    def submit(self, worker: int, request: Any) -> None:
        self._requests.append(request)

    def poll(self, timeout: float) -> Event | None:
        if not self._joined:
            self._joined = True
            return Joined(0)
        return Done(0, self._host.answer(self._requests.popleft())) if self._requests else None

    def close(self) -> None:
        self._host.cancel()
