"""The loop that connects a pool of workers, a method's coordinator and the collector.

It takes each event from the pool to the coordinator, and carries out the coordinator's instructions: it gives solutions
to the collector, and sends requests to the workers. It runs in the thread that consumes the solutions, between the
batches that it yields, so a slow consumer slows the workers down.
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
from distprox.runtime.contract.job import Coordinator, Job, Start
from distprox.runtime.contract.messages import Event, Found, Lost
from distprox.runtime.contract.schedule import Probe, SizeEstimate
from distprox.runtime.contract.tally import Tally
from distprox.runtime.counting.obstructions import TooLargeError
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.stage_state import StageState
from distprox.runtime.stealing.descent import probe

POLL_SECONDS = 0.1
CHECKPOINT_SECONDS = 2.0
# Checkpoints grow with the number of workers. Large ones come less often, so that they add under 2 GB to a file a day.
CHECKPOINT_BYTES_A_SECOND = 20_000
# To lose every worker at once is bad luck. To lose this many more, with nothing done in between, is the job's fault.
FUTILE_LOSSES = 3


class Status(NamedTuple):
    """How a run stands, for showing its progress."""

    solutions: int
    seconds: float
    busy: int  # This many workers are searching.
    workers: int
    compiling: bool
    preparing: bool = False  # Whether the driver, or the workers if there are any, are getting ready to search.
    nodes: int = 0  # This is the number of machines, on a cluster.
    bounds: tuple[int | None, int | None] | None = None  # These are the collector's.
    waited: float = 0.0  # The driver has had nothing to do for this many seconds of the search.


class _TimeUpError(Exception):
    """The time limit has ended a probe."""


class Loop:
    def __init__(
        self, collector: Collector, pool: Pool, time_limit: float | None, watch: Callable[[Status], None] | None
    ) -> None:
        self.collector = collector
        self.pool = pool
        self.watch = watch
        self.deadline = math.inf if time_limit is None else collector.seconds + time_limit
        self.coordinator: Coordinator | None = None
        self.consistent = True  # Whether the collector and the coordinator agree, so that a checkpoint may be written.
        self._clock = time.monotonic()
        self._ticking = collector.counts_waiting
        self._next_checkpoint = self._clock + CHECKPOINT_SECONDS
        self._most_workers = 0
        self._losses = 0  # This many workers have died since work was last done for good.
        self._waited = 0.0

    def batches(self) -> Generator[Any, None, None]:
        """Search until the end or a limit, and yield the pieces if the solutions are wanted.

        However it stops, it writes a last checkpoint, unless it stops in the middle of a commit.
        """
        collector = self.collector
        solved: dict[Job, StageState] = {}  # Equal groups share one job, which is searched only once.
        try:
            while not collector.complete:
                job = collector.stage_job
                if job not in solved and not (yield from self._run_stage()):
                    break
                with self._changing():
                    collector.stage_state = solved.setdefault(job, collector.stage_state)
                    self.coordinator = None
                    collector.end_stage()
        except BaseException:
            if self.consistent:
                with contextlib.suppress(DistproxError):  # The first error says more.
                    self._save_work()  # This is needed even without a file, since the collector may go on elsewhere.
                    self._checkpoint()
            raise
        self._checkpoint()

    @property
    def _must_stop(self) -> bool:
        return self.collector.full or self.collector.seconds >= self.deadline

    def _run_stage(self) -> Generator[Any, None, bool]:
        """Run one stage, by one method after another, and return whether it finished."""
        collector, stage_state = self.collector, self.collector.stage_state
        if collector.job.size == 0:
            yield from self._run_empty_stage(collector.job)
            return not len(collector.held)
        with self._changing():
            pieces = list(collector.begin_stage())
        yield from pieces
        if collector.full and stage_state.current.work is None and collector.tally.count:
            return False
        cached_probe = functools.cache(self._probe)
        while True:
            try:
                if (yield from self._run_turn(cached_probe)):
                    return True
                if self._must_stop:
                    return False
            except _TimeUpError:
                return False
            except TooLargeError:
                if not stage_state.schedule.search:
                    raise
                stage_state.counter_gave_up = True
            with self._changing():
                self._save_work()
                self.coordinator = None
                collector.change_method()

    def _run_turn(self, probe: Probe) -> Generator[Any, None, bool]:
        """Run the current method for as long as it may, and return whether it finished."""
        collector, stage_state = self.collector, self.collector.stage_state
        job = collector.equipped(collector.job)
        budget = stage_state.grant(collector.stage_job, probe)
        if stage_state.outlasted:
            return False
        start = Start(
            work=stage_state.current.work,
            remembered=collector.remembered(),
            part=collector.part,
            pace=self.pool.backend.pace.afresh(),
            go_on=self._preparing,
            budget=budget,
            bests=collector.group_bests,
        )
        coordinator = job.method.coordinator(job, start)
        if coordinator is None:
            return False
        with contextlib.closing(coordinator):
            return (yield from self._follow(coordinator, self._events(job)))

    def _follow(self, coordinator: Coordinator, events: Iterator[Event | None]) -> Generator[Any, None, bool]:
        collector, stage_state = self.collector, self.collector.stage_state
        with self._changing():
            self.coordinator = coordinator
            pieces = collector.release()
        while True:
            yield from pieces
            if stage_state.outlasted:
                return False
            if coordinator.finished or stage_state.spent or self._must_stop:
                return coordinator.finished and not len(collector.held)
            pieces = ()
            if event := next(events):
                with self._changing():
                    pieces = self._handle(coordinator, event)
            self._tick()

    def _run_empty_stage(self, job: Job) -> Iterator[Any]:
        """With no element to choose, the only solution is the empty set. It belongs to the first part."""
        collector, current = self.collector, self.collector.stage_state.current
        with self._changing():
            pieces = collector.release()
            if current.work is None and collector.part[0] == 1:
                count = int(job.wanted.passes(0))
                rows = np.zeros((count, 0), np.uint8)
                pieces = collector.commit(Found(Tally.of([0] * count), rows, rows[:0]))
            current.work = b""
        yield from pieces

    def _probe(self, population: int, levels: int) -> SizeEstimate:
        search = self.collector.stage_state.schedule.search
        assert search
        guess = probe(replace(self.collector.stage_job, method=search), population, levels, self._preparing)
        if guess is None:
            raise _TimeUpError
        return guess

    def _preparing(self, compiling: bool) -> bool:
        """Keep the clock and the progress going while the driver prepares a search. Return whether there is time."""
        self._advance_clock(not compiling)
        if self.watch:
            self.watch(Status(0, self.collector.seconds, 0, 0, compiling, preparing=True))
        return self.collector.seconds < self.deadline

    def _advance_clock(self, searching: bool) -> None:
        """The run's clock stands still while no worker searches, as when they compile or have yet to start."""
        now = time.monotonic()
        if self._ticking:
            self.collector.seconds += now - self._clock
        self._clock = now
        self._ticking = searching or self.collector.counts_waiting

    def _events(self, job: Job) -> Iterator[Event | None]:
        """Give the workers a job, and yield their events, or None now and then if there is none."""
        yield from self.pool.begin(job)
        while True:
            start, cpu_start = time.monotonic(), time.thread_time()
            event = self.pool.poll(max(0, min(POLL_SECONDS, self.deadline - self.collector.seconds)))
            if self._ticking:
                self._waited += time.monotonic() - start - (time.thread_time() - cpu_start)
            yield event

    def _handle(self, coordinator: Coordinator, event: Event) -> Iterable[Any]:
        progress = coordinator.progress
        pieces: Iterable[Any] = ()
        for instruction in coordinator.handle(event):
            if isinstance(instruction, Found):
                pieces = self.collector.commit(instruction)
            elif not (self.collector.full or self.collector.stage_state.outlasted):
                self.pool.send(*instruction)
        if coordinator.progress > progress:
            self._losses = 0
        elif isinstance(event, Lost):
            self._losses += 1
        return pieces

    def _tick(self) -> None:
        """Do what is due after each event: advance the clock, write a checkpoint, and show the progress."""
        pool, collector = self.pool, self.collector
        self._advance_clock(pool.busy > 0)
        self._most_workers = max(self._most_workers, len(pool.workers))
        if self._losses > self._most_workers + FUTILE_LOSSES:
            raise PoisonError(
                f"{self._losses} workers died in a row without progress. The problem crashes them, or memory is short."
            )
        if self._clock >= self._next_checkpoint:
            self._checkpoint()
        if self.watch:
            status = Status(collector.count, collector.seconds, pool.busy, len(pool.workers), pool.compiling)
            status = status._replace(preparing=pool.preparing)
            self.watch(status._replace(nodes=len(pool.nodes), bounds=collector.bounds, waited=self._waited))

    def _checkpoint(self) -> None:
        if self.collector.writer:
            with self._changing():
                self._save_work()
                size = self.collector.checkpoint()
            self._next_checkpoint = time.monotonic() + max(CHECKPOINT_SECONDS, size / CHECKPOINT_BYTES_A_SECOND)

    def _save_work(self) -> None:
        if self.coordinator:
            self.collector.stage_state.current.work = self.coordinator.snapshot()

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        """An error in this block leaves the loop inconsistent, so that no checkpoint is written after it."""
        self.consistent = False
        yield
        self.consistent = True
