"""A SIMULATION of a polynomial-space count on a large Ray cluster. No such cluster is used.

The coordinator, the collector, the checkpoints and the search forest are the real ones. The workers take turns on one
core, against a virtual clock on which each step of the search is stretched so that the job lasts as long as asked.
The driver is charged its own measured time, plus Ray's costs, which are first measured on a private local Ray.
Starting the actors and compiling are not simulated.
"""

import heapq
import itertools
import statistics
import tempfile
import time
from collections import deque
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest import mock

import click
import numpy as np

from distprox.api.options import checked
from distprox.api.run import Run
from distprox.api.sources import subjects
from distprox.api.subject import Subject
from distprox.runtime import loop
from distprox.runtime.backends.pool import Pool
from distprox.runtime.backends.ray.session import ray_session
from distprox.runtime.job import Job
from distprox.runtime.messages import Done, Event, Found, Joined, Post
from distprox.runtime.pace import RAY_PACE
from distprox.runtime.stealing.reverse import ReverseWorker
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.tally import Tally
from distprox.runtime.worker import Reply


class Costs(NamedTuple):
    """In seconds."""

    round_trip: float
    message: float  # of the driver's own time, to send a request and take in its reply
    wait: float  # for each reply that one call of ray.wait looks at


def measure_costs(frames: int = 200, pending: int = 1024) -> Costs:
    with ray_session("local", 1):
        import ray

        class Echo:
            def answer(self, request: Search) -> Reply:
                nothing = np.zeros((0, 8), np.uint8)
                tally = Tally.of([(1 << size) - 1 for size in range(12)])
                return Reply(Searched(Found(tally, nothing, nothing), request.stack), False)

            def sleep(self, seconds: float) -> None:
                time.sleep(seconds)

        actor: Any = ray.remote(Echo).options(enable_task_events=False).remote()
        request, trips, used = Search(np.ones((frames, 5), np.int64), 1.0), [], 0.0
        for turn in range(1100):
            if turn == 100:  # warm
                trips, used = [], time.process_time()
            start = time.perf_counter()
            ray.get(ray.wait([actor.answer.remote(request)])[0])
            trips.append(time.perf_counter() - start)
        message = (time.process_time() - used) / len(trips)
        replies = [actor.sleep.remote(60) for _ in range(pending)]
        start = time.perf_counter()
        for _ in range(50):
            ray.wait(replies, num_returns=pending, timeout=0)
        return Costs(statistics.mean(trips), message, (time.perf_counter() - start) / 50 / pending)


class CountedWorker(ReverseWorker):
    """Its slices are measured in steps."""

    steps = 0

    def run(self, seconds: float) -> float:
        timer = self.search.timer
        timer.countdown, timer.deadline = int(seconds), 0
        self.search.run()
        self.steps = int(seconds) - timer.countdown
        return 0.0


class Simulated:
    """Behaves as `Actors` does: it takes in all the replies that are ready, and then waits again."""

    def __init__(self, workers: int, step: float, costs: Costs) -> None:
        self.pace, self.workers, self.step, self.costs = RAY_PACE, workers, step, costs
        self.now = self.driver = 0.0
        self.steps = self.reports = 0
        self._order = itertools.count()
        self._arrivals: list[tuple[float, int, Event]] = []
        self._ready: deque[Event] = deque(Joined(worker) for worker in range(workers))
        self._left: float | None = None  # when the real driver got control

    def share(self, job: Job) -> None:
        self._worker = CountedWorker(job, job.method.worker(job, Post()).search.capacity)
        self._worker.compile()

    def submit(self, worker: int, request: Search | None) -> None:
        self._charge(self.costs.message)
        reply, seconds = Reply(None, False), 0.0
        if request:
            steps = max(1, round(request.seconds / self.step))
            reply = Reply(self._worker.answer(Search(request.stack, steps)), False)
            seconds = self._worker.steps * self.step
            self.steps, self.reports = self.steps + self._worker.steps, self.reports + 1
        heapq.heappush(
            self._arrivals, (self.now + self.costs.round_trip + seconds, next(self._order), Done(worker, reply))
        )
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

    def _charge(self, seconds: float) -> None:
        if self._left is not None:
            seconds, self._left = seconds + time.thread_time() - self._left, None
        self.now, self.driver = self.now + seconds, self.driver + seconds


def simulate(subject: Subject, pool: Simulated) -> int:
    """Return the count."""
    clock = mock.patch.object(loop, "time", SimpleNamespace(monotonic=lambda: pool.now))
    with tempfile.TemporaryDirectory() as folder, clock:
        options = checked({"space": "polynomial", "output": Path(folder, "result.msgpack")})
        return Run.start(subject, options, listing=False).finish(Pool(pool)).count


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--problem", default="bipartite")
@click.option("--input", "source", default="nx:gnp_random_graph(54,0.3,seed=1)")
@click.option("--minutes", default=10.0, help="The job's length at each size, if no time were lost.")
@click.option("--workers", "sizes", multiple=True, type=int, default=[16, 64, 256, 1024], help="May be repeated.")
def main(problem: str, source: str, minutes: float, sizes: list[int]) -> None:
    subject, costs = next(subjects(problem, source, checked({}))), measure_costs()
    alone = Simulated(1, 1e-6, costs)
    expected = simulate(subject, alone)
    click.echo(f"SIMULATION of {problem} on {source}: {expected:,} solutions, {alone.steps:,} steps")
    click.echo(
        f"Measured on a local Ray: {1e3 * costs.round_trip:.2f} ms a round trip, {1e3 * costs.message:.2f} ms of the "
        f"driver's CPU a message, {1e6 * costs.wait:.1f} µs for each reply waited on\n"
    )
    click.echo("| workers | simulated seconds | efficiency | reports | driver busy |\n|--:|--:|--:|--:|--:|")
    for workers in sizes:
        pool = Simulated(workers, 60 * minutes * workers / alone.steps, costs)
        if (count := simulate(subject, pool)) != expected:
            raise click.ClickException(f"{workers} workers counted {count}")
        cells = f"{pool.now:.0f} | {60 * minutes / pool.now:.1%} | {pool.reports:,} | {pool.driver / pool.now:.0%}"
        click.echo(f"| {workers:,} | {cells} |")


if __name__ == "__main__":
    main()
