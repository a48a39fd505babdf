"""The loop that connects the chunks of an input, the batch coordinator and a pool of workers.

It runs in the thread that consumes the outcomes, so a slow consumer slows the workers down.
"""

import functools
import time
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any

from distprox.batch.coordinator import BatchCoordinator
from distprox.batch.messages import Chunk, LongGraph, Outcome
from distprox.runs.run import Watch
from distprox.runtime.backends.pool import Pool
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.messages import Transport
from distprox.runtime.driver.loop import Status
from distprox.search.problem import Searchable

POLL_SECONDS = 0.1
INPUT_POLL_SECONDS = 0.02  # An input that has nothing yet is looked at again after this long.


@dataclass
class BatchMethod(Method):
    """To the pool, all the graphs are one job. Its workers answer a `ChunkRequest` with a `ChunkReport`."""

    make_worker: Callable[[], Any]
    name = "batch"

    def worker(self, job: Job, transport: Transport) -> Any:
        return self.make_worker()


def outcomes_of(
    chunks: Iterator[Chunk], pool: Pool, make_worker: Callable[[], Any], ordered: bool, watch: Watch | None = None
) -> Generator[Outcome, None, None]:
    """Yield outcomes until each graph has had one. The status that `watch` gets counts graphs, not solutions.

    An empty chunk means that more may come later. An error in the input is raised after the graphs before it.
    """
    job = Job(functools.partial(Searchable, 0), 0, BatchMethod(make_worker))  # type: ignore[abstract]
    coordinator = BatchCoordinator(pool.backend.pace.afresh(), ordered)
    feed = _Feed(chunks)
    start = time.monotonic()
    workers_have_job = False
    while not (feed.ended and coordinator.finished):
        if not workers_have_job:
            for joined in pool.begin(job):
                coordinator.handle(joined)
        feed.fill(coordinator)
        for send in coordinator.assign():
            pool.send(*send)
        outcome = coordinator.release()
        workers_have_job = not isinstance(outcome, LongGraph)  # The consumer gives them that graph as their job.
        if outcome:
            yield outcome
        elif not (feed.ended and coordinator.finished) and (event := pool.poll(feed.poll_seconds)):
            coordinator.handle(event)
        if watch:
            seconds = time.monotonic() - start
            status = Status(coordinator.released, seconds, pool.busy, len(pool.workers), pool.compiling)
            watch(status._replace(nodes=len(pool.nodes), preparing=pool.preparing))
    if feed.error:
        raise feed.error


class _Feed:
    """Reads only as many chunks as the coordinator wants, and keeps an error of the input for later."""

    def __init__(self, chunks: Iterator[Chunk]) -> None:
        self.chunks = chunks
        self.ended = False
        self.error: Exception | None = None
        self.poll_seconds = POLL_SECONDS

    def fill(self, coordinator: BatchCoordinator) -> None:
        self.poll_seconds = POLL_SECONDS
        while not self.ended and coordinator.wants_more:
            try:
                chunk = next(self.chunks, None)
            except Exception as error:
                chunk = None
                self.error = error
            if chunk is None:
                self.ended = True
            elif len(chunk):
                coordinator.add(chunk)
            else:
                self.poll_seconds = INPUT_POLL_SECONDS
                return
