"""The loop that connects a pool, a coordinator and the collector.

It turns in the consumer's thread, between the batches that it yields, so a slow consumer slows the workers.
"""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from distprox.errors import DistproxError, PoisonError
from distprox.runtime.backends.pool import Pool
from distprox.runtime.contract.job import Coordinator, Job, Start, StepBudget
from distprox.runtime.contract.messages import Event, Found, Lost
from distprox.runtime.contract.schedule import SizeEstimate
from distprox.runtime.contract.tally import Tally
from distprox.runtime.counting.obstructions import TooLargeError
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.stage_state import StageState
from distprox.runtime.stealing.descent import probe

POLL_SECONDS = 0.1
CHECKPOINT_SECONDS = 2.0
# Checkpoints grow with the workers. Large ones come less often, so that they add under 2 GB to a file in a day.
CHECKPOINT_BYTES_A_SECOND = 20_000
# Losing every worker at once is bad luck. Losing this many more, with nothing done in between, is a poisonous task.
FUTILE_LOSSES = 3


class Status(NamedTuple):
    solutions: int
    seconds: float
    busy: int
    workers: int
    compiling: bool
    preparing: bool = False  # into parts, or otherwise preparing in the driver
    nodes: int = 0  # of a cluster
    bounds: tuple[int | None, int | None] | None = None  # as the collector has them
    waited: float = 0.0  # the seconds of this sitting's search in which the driver had nothing to do


class _TimeUpError(Exception):
    """The time limit has ended a probe."""


class Loop:
    def __init__(
        self, collector: Collector, pool: Pool, time_limit: float | None, watch: Callable[[Status], None] | None
    ) -> None:
        self.collector, self.pool, self.watch = collector, pool, watch
        self.deadline = math.inf if time_limit is None else collector.seconds + time_limit
        self.coordinator: Coordinator | None = None
        self.consistent = True  # the collector and the coordinator agree, so a checkpoint may be written
        self._clock, self._ticking = time.monotonic(), False
        self._next_checkpoint = self._clock + CHECKPOINT_SECONDS
        self._most_workers = self._losses = 0
        self._waited = 0.0

    def batches(self) -> Generator[Any, None, None]:
        """Search until the end or a limit, and yield the pieces if the solutions are wanted.

        However it stops, it writes a last checkpoint, unless it stops in the middle of a commit.
        """
        collector, solved = self.collector, dict[Job, StageState]()
        try:
            while not collector.complete:
                job = collector.stage_job
                if job not in solved and not (yield from self._stage()):
                    break
                with self._changing():  # like groups share one job
                    collector.stage_state, self.coordinator = solved.setdefault(job, collector.stage_state), None
                    collector.end_stage()
        except BaseException:
            if self.consistent:
                with contextlib.suppress(DistproxError):  # the first error says more
                    self._save_work()  # even with no file, as the collector may go on elsewhere
                    self._checkpoint()
            raise
        else:
            self._checkpoint()

    def _stage(self) -> Generator[Any, None, bool]:
        """Run one stage, by one method after another, and return whether it finished."""
        collector, stage_state = self.collector, self.collector.stage_state
        if collector.job.size == 0:
            yield from self._trivial(collector.job)
            return not len(collector.held)
        probe = functools.cache(self._probe)
        while True:
            try:
                if (
                    yield from self._search(
                        collector.equipped(collector.job), stage_state.grant(collector.stage_job, probe)
                    )
                ):
                    return True
            except _TimeUpError:
                return False
            except TooLargeError:
                if not stage_state.schedule.search:
                    raise
                stage_state.counter_gave_up = self.consistent = True
            else:
                if collector.full or collector.seconds >= self.deadline:
                    return False
            with self._changing():
                self._save_work()
                self.coordinator = None
                collector.change_method()

    def _probe(self, population: int, levels: int) -> SizeEstimate:
        search = self.collector.stage_state.schedule.search
        assert search
        guess = probe(replace(self.collector.stage_job, method=search), population, levels, self._preparing)
        if guess is None:
            raise _TimeUpError
        return guess

    def _search(self, job: Job, budget: StepBudget) -> Generator[Any, None, bool]:
        """Run one method, for as long as it may, and return whether it finished."""
        collector, stage_state = self.collector, self.collector.stage_state
        if stage_state.outlasted:
            return False
        pace = self.pool.backend.pace.afresh()
        start = Start(stage_state.current.work, collector.remembered(), collector.part, pace, self._preparing, budget)
        if (coordinator := job.method.coordinator(job, start)) is None:
            return False
        with contextlib.closing(coordinator):
            return (yield from self._follow(coordinator, self._events(job)))

    def _follow(self, coordinator: Coordinator, events: Iterator[Event | None]) -> Generator[Any, None, bool]:
        collector, stage_state = self.collector, self.collector.stage_state
        with self._changing():
            self.coordinator, pieces = coordinator, collector.release()
        while True:
            yield from pieces
            if stage_state.outlasted:
                return False
            if coordinator.finished or stage_state.spent or collector.full or collector.seconds >= self.deadline:
                return coordinator.finished and not len(collector.held)
            event, pieces = next(events), ()
            if event:
                with self._changing():
                    pieces = self._handle(coordinator, event)
            self._tick()

    def _trivial(self, job: Job) -> Iterator[Any]:
        """With nothing to choose among, the one solution is empty."""
        with self._changing():
            pieces, current = self.collector.release(), self.collector.stage_state.current
            if current.work is None and self.collector.part[0] == 1:
                empty = np.zeros((int(job.wanted.passes(0)), 0), np.uint8)
                pieces = self.collector.commit(Found(Tally.of([0] * len(empty)), empty, empty[:0]))
            current.work = b""
        yield from pieces

    def _preparing(self, compiling: bool) -> bool:
        """Keep the clock and the progress going while the driver prepares a search. Return whether there is time."""
        self._advance_clock(not compiling)
        if self.watch:
            self.watch(Status(0, self.collector.seconds, 0, 0, compiling, preparing=True))
        return self.collector.seconds < self.deadline

    def _advance_clock(self, ticking: bool) -> None:
        now = time.monotonic()
        self.collector.seconds += (now - self._clock) * self._ticking
        self._clock, self._ticking = now, ticking

    def _events(self, job: Job) -> Iterator[Event | None]:
        yield from self.pool.begin(job)
        while True:
            start, used = time.monotonic(), time.thread_time()
            event = self.pool.poll(max(0, min(POLL_SECONDS, self.deadline - self.collector.seconds)))
            self._waited += self._ticking * (time.monotonic() - start - (time.thread_time() - used))
            yield event

    def _handle(self, coordinator: Coordinator, event: Event) -> Iterable[Any]:
        progress = coordinator.progress
        pieces: Iterable[Any] = ()
        for instruction in coordinator.handle(event):
            if isinstance(instruction, Found):
                pieces = self.collector.commit(instruction)
            elif not (self.collector.full or self.collector.stage_state.outlasted):
                self.pool.send(*instruction)
        self._losses = 0 if coordinator.progress > progress else self._losses + isinstance(event, Lost)
        return pieces

    def _tick(self) -> None:
        """The run's clock stands still while no worker searches, as when they compile or have yet to start."""
        pool, collector = self.pool, self.collector
        self._advance_clock(pool.busy > 0)
        self._most_workers = max(self._most_workers, len(pool.workers))
        if self._losses > self._most_workers + FUTILE_LOSSES:
            raise PoisonError(
                f"{self._losses} workers died in a row without progress: the problem crashes them, or memory is short"
            )
        if self._clock >= self._next_checkpoint:
            self._checkpoint()
        if self.watch:
            status = Status(collector.count, collector.seconds, pool.busy, len(pool.workers), pool.compiling)
            self.watch(status._replace(nodes=len(pool.nodes), bounds=collector.bounds, waited=self._waited))

    def _checkpoint(self) -> None:
        if (collector := self.collector).writer:
            with self._changing():
                self._save_work()
                size = collector.checkpoint()
            self._next_checkpoint = time.monotonic() + max(CHECKPOINT_SECONDS, size / CHECKPOINT_BYTES_A_SECOND)

    def _save_work(self) -> None:
        if self.coordinator:
            self.collector.stage_state.current.work = self.coordinator.snapshot()

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        self.consistent = False
        yield
        self.consistent = True
