"""A back end on a virtual clock. One real worker does the work of all, in turn."""

import heapq
import itertools
import math
import time
from collections import deque
from dataclasses import dataclass
from typing import Any
from unittest import mock

from costs import Costs

from distprox.outputs.writer import REPORT_BYTES
from distprox.runtime.backends.ray.actors import BATCHES
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Done, Event, Joined, Transport
from distprox.runtime.contract.pace import RAY_PACE
from distprox.runtime.sharding.shards import Expand, Ingest
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.workers import worker as workers
from distprox.runtime.workers.worker import Reply

NODE_CPUS = 16


@dataclass
class Work:
    """What the kernels did, and their real seconds."""

    steps: int = 0
    searching: float = 0.0
    neighbours: int = 0
    inserting: float = 0.0
    solutions: int = 0
    making: float = 0.0  # their pieces
    made: int = 0  # the bytes of those


class Simulated:
    """Behaves as `Actors` does: it takes in all the replies that are ready, and then waits again.

    Each step and each neighbour stands for `stretch` of them, which cost what they did in the `sample`. So an outbox
    holds that many times fewer, a byte costs that much more, and every expansion has a batch for every shard.
    Each solution stands for as many too, with the bytes of one in the sample, and a slice ends once they fill a report.
    """

    def __init__(self, size: int, costs: Costs, sample: Work, stretch: float) -> None:
        self.pace, self.costs, self.stretch = RAY_PACE, costs, stretch
        self._step = stretch * (sample.searching + sample.making) / sample.steps
        self._solution_bytes = stretch * sample.made / max(sample.solutions, 1)
        filling = REPORT_BYTES / 2 / sample.made * sample.searching if sample.made else math.inf
        self._longest = filling if size > 1 else math.inf
        self._insertion = stretch * sample.inserting / max(sample.neighbours, 1)
        self.now = self.driver = 0.0
        self.work, self.reports = Work(), 0
        self._order, self._free = itertools.count(), [0.0] * size
        self._arrivals: list[tuple[float, int, Event]] = []
        self._ready: deque[Event] = deque(Joined(worker, str(worker // NODE_CPUS)) for worker in range(size))
        self._left: float | None = None  # when the real driver got control

    def share(self, job: Job) -> None:
        room = workers.BATCH_BYTES * BATCHES / self.stretch if job.method.space == "exponential" else None
        with mock.patch.object(workers, "BATCH_BYTES", int(room or workers.BATCH_BYTES)):
            self._worker = job.method.worker(job, Transport())
        self._worker.compile()
        self._worker.run, self._encoder = self._run, job.encoder
        if self._encoder:
            self._worker.search.quota = self._worker.batch_rows
        self._left = None

    def submit(self, worker: int, request: Any) -> None:
        self._charge(self.costs.message)
        report, seconds = self._answer(request) if request else (None, 0.0)
        self._free[worker] = max(self._free[worker], self.now + self.costs.round_trip / 2) + seconds
        arrival = self._free[worker] + self.costs.round_trip / 2
        heapq.heappush(self._arrivals, (arrival, next(self._order), Done(worker, Reply(report, False))))
        self._left = time.thread_time()

    def poll(self, timeout: float) -> Event:
        self._charge(0)
        if not self._ready:
            self._charge(self.costs.wait * len(self._arrivals))
            self.now = max(self.now, self._arrivals[0][0])
            self._charge(self.costs.wait * len(self._arrivals))
            while self._arrivals and self._arrivals[0][0] <= self.now:
                self._ready.append(heapq.heappop(self._arrivals)[2])
        self._left = time.thread_time()
        return self._ready.popleft()

    def close(self) -> None:
        pass

    def _answer(self, request: Any) -> tuple[Any, float]:
        """The report, and the time that the worker takes for it."""
        costs, work, steps, start = self.costs, self.work, self.work.steps, time.thread_time()
        report, byte = (
            self._listed(request) if self._encoder else self._worker.answer(request),
            costs.byte * self.stretch,
        )
        self.reports, seconds = self.reports + 1, (work.steps - steps) * self._step
        if isinstance(request, Expand):
            if batch_refs := report.batch_refs:
                none = next(iter(batch_refs.values()))[:0]
                batch_refs |= {shard: none for shard in range(request.epoch.shards) if shard not in batch_refs}
            self._charge(costs.batch_ref * len(batch_refs) + byte * request.frontier.nbytes)
            seconds += costs.put * len(batch_refs) + byte * sum(batch_ref.nbytes for batch_ref in batch_refs.values())
        elif isinstance(request, Ingest):
            work.inserting += time.thread_time() - start
            work.neighbours += (neighbours := sum(map(len, request.batch_refs)))
            self._charge(byte * report.found.solutions.nbytes)
            seconds += costs.get * len(request.batch_refs) + self._insertion * neighbours
        elif self._encoder:
            self._charge(costs.piece * self._solution_bytes * report.found.tally.count)
        return report, seconds

    def _listed(self, request: Search) -> Searched:
        """One round, as a stretched slice has few real solutions."""
        work, start = self.work, time.thread_time() - self.work.searching
        report = self._worker.round(request._replace(seconds=min(request.seconds, self._longest)))
        work.making += time.thread_time() - work.searching - start
        work.solutions += report.found.tally.count
        work.made += sum(map(self._encoder.size, report.found.made))
        return report

    def _run(self, seconds: float) -> float:
        """In place of `Worker.run`: a slice is measured in steps."""
        search, allowed, start = self._worker.search, max(1, round(seconds / self._step)), time.thread_time()
        search.timer.countdown, search.timer.deadline = allowed, 0
        search.run()
        self.work.searching += time.thread_time() - start
        self.work.steps += (steps := allowed - search.timer.countdown)
        return steps * self._step

    def _charge(self, seconds: float) -> None:
        if self._left is not None:
            seconds, self._left = seconds + time.thread_time() - self._left, None
        self.now, self.driver = self.now + seconds, self.driver + seconds
