"""The coordinator that assigns whole graphs to workers. It is a state machine that never waits.

Each graph has a position in the input, and belongs to exactly one `Assignment` until it has an outcome. A worker's
report replaces its assignment with results and with what is left, in one step. The assignment of a worker that is lost
is given out again. So each graph gets exactly one outcome.

A graph that takes long is paused, and given out again. Once the other workers have lacked work for as long as it would
cost to share that graph among them, it becomes a `LongGraph`.
"""

import heapq
from dataclasses import dataclass, field, replace
from typing import Any

from distprox.batch.messages import Answered, Chunk, ChunkReport, ChunkRequest, FatalGraph, LongGraph, Outcome
from distprox.runtime.contract.messages import Done, Event, Joined, Lost, Send
from distprox.runtime.contract.pace import Pace

GROWTH = 8  # A chunk grows by at most this factor from one report to the next.
OVERTIME = 2  # A chunk is meant to last one time slice, and may take this many, so that few come back unfinished.
WINDOW = 8  # For each worker, this many outcomes may wait for an earlier one. That bounds the memory.
BUSY_SHARE = 0.75  # The workers are starving if there is work for no more than this share of them.
SHARING_SLICES = 3  # It costs about this many time slices to spread one graph over all workers and gather them again.
UNSEEN_SECONDS = 2.0  # After this long even a lone worker's graph is shared, so that the user sees its progress.
MOST_DEATHS = 4  # If this many workers die in a row on one graph alone, that is not bad luck.


@dataclass(order=True, frozen=True)
class Assignment:
    start: int  # This is the position of its first graph.
    chunk: Chunk = field(compare=False)
    # The rest is for an assignment of a single graph.
    state: Any = field(default=None, compare=False)  # This is set if the graph was paused.
    starved: float = field(default=0, compare=False)  # It has run for this long while other workers were starving.
    deaths: int = field(default=0, compare=False)

    def part(self, start: int, stop: int) -> "Assignment":
        return Assignment(self.start + start, self.chunk[start:stop])


class BatchCoordinator:
    def __init__(self, pace: Pace, ordered: bool) -> None:
        """If `ordered`, the outcomes are released in the order of the input."""
        self.pace = pace
        self.ordered = ordered
        self.waiting: list[Assignment] = []  # This is a heap.
        self.running: dict[int, Assignment] = {}  # The keys are workers.
        self.idle: dict[int, None] = {}  # This is an ordered set of workers.
        self.ready: dict[
            int, tuple[int, Outcome]
        ] = {}  # For a position, this has a number of graphs and their outcome.
        self.added = 0  # The number of graphs that were added.
        self.released = 0  # The number of graphs whose outcome was released.
        self.chunk_size = 1  # By the latest report, this many graphs take one time slice.
        self.starving = False

    @property
    def finished(self) -> bool:
        return self.released == self.added

    @property
    def wants_more(self) -> bool:
        """Whether more graphs should be added before the next call of `assign`."""
        return not self._draining and self._assignable_chunks() < len(self.idle) and self._in_window(self.added)

    def add(self, chunk: Chunk) -> None:
        self._wait(Assignment(self.added, chunk))
        self.added += len(chunk)

    def handle(self, event: Event) -> None:
        match event:
            case Joined(worker):
                self.idle[worker] = None
            case Lost(worker):
                self.idle.pop(worker, None)
                if worker in self.running:
                    self._recover(self.running.pop(worker))
            case Done(worker, report):
                self.pace.advance(self._workers)
                self._commit(self.running[worker], report)
                del self.running[worker]
                self.idle[worker] = None

    def assign(self) -> list[Send]:
        """Give work to the idle workers."""
        if self._draining:
            return []
        self._share_paused_graphs()
        sends = []
        seconds = OVERTIME * self._slice_seconds
        while self.idle and self.waiting and self._in_window(self.waiting[0].start):
            assignment = heapq.heappop(self.waiting)
            if len(assignment.chunk) > self.chunk_size:
                self._wait(assignment.part(self.chunk_size, len(assignment.chunk)))
                assignment = assignment.part(0, self.chunk_size)
            worker, _ = self.idle.popitem()
            self.running[worker] = assignment
            sends.append(Send(worker, ChunkRequest(assignment.chunk, seconds, assignment.state)))
        return sends

    def release(self) -> Outcome | None:
        """Return the next outcome, if there is one yet. After a `LongGraph`, the workers must join again."""
        starts = [self.released] if self.ordered else sorted(self.ready)
        for start in starts:
            must_wait = self.running and self._is_long(start)
            if start in self.ready and not must_wait:
                graphs, outcome = self.ready.pop(start)
                self.released += graphs
                if isinstance(outcome, LongGraph):
                    self.idle.clear()
                return outcome
        return None

    @property
    def _workers(self) -> int:
        return len(self.running) + len(self.idle)

    @property
    def _slice_seconds(self) -> float:
        return self.pace.seconds(self._workers, False)

    @property
    def _draining(self) -> bool:
        """Whether the next outcome is a long graph, for which all workers must first fall idle."""
        return self.ordered and self._is_long(self.released)

    def _assignable_chunks(self) -> int:
        sizes = (len(assignment.chunk) for assignment in self.waiting if self._in_window(assignment.start))
        return sum(-(-size // self.chunk_size) for size in sizes)

    def _is_long(self, start: int) -> bool:
        return start in self.ready and isinstance(self.ready[start][1], LongGraph)

    def _in_window(self, start: int) -> bool:
        """Return whether a position is not too far ahead of the outcomes that were released."""
        window = WINDOW * self._workers
        return len(self.ready) < window or sum(other < start for other in self.ready) < window

    def _wait(self, assignment: Assignment) -> None:
        if len(assignment.chunk):
            heapq.heappush(self.waiting, assignment)

    def _commit(self, assignment: Assignment, report: ChunkReport) -> None:
        done, pause = report.done, report.pause
        if not (done or pause):  # The worker has stopped only in order to compile.
            self._wait(assignment)
            return
        if done:
            self.ready[assignment.start] = done, Answered(report.results)
        fitting = self._slice_seconds * max(1, done) / max(report.seconds, 1e-9)
        largest = max(self.chunk_size, GROWTH * done)
        self.chunk_size = max(1, int(min(fitting, largest)))
        untouched = done
        if pause:
            untouched += 1
            starved = assignment.starved + report.seconds if self.starving else 0
            paused = replace(assignment.part(done, done + 1), state=pause.state, starved=starved)
            if pause.one_worker:
                self._wait(paused)
            else:
                self._share(paused)
        self._wait(assignment.part(untouched, len(assignment.chunk)))

    def _recover(self, assignment: Assignment) -> None:
        """Give out a lost assignment in two halves, so that a graph that kills its workers is soon alone."""
        size = len(assignment.chunk)
        if size > 1:
            self._wait(assignment.part(0, size // 2))
            self._wait(assignment.part(size // 2, size))
        elif assignment.deaths + 1 < MOST_DEATHS:
            self._wait(replace(assignment, deaths=assignment.deaths + 1))
        else:
            self.ready[assignment.start] = 1, FatalGraph(assignment.chunk, MOST_DEATHS)

    def _share_paused_graphs(self) -> None:
        busy = len(self.running) + self._assignable_chunks()
        self.starving = self._workers == 1 or busy <= BUSY_SHARE * self._workers
        if not self.starving:
            return
        cost = UNSEEN_SECONDS if self._workers == 1 else (busy - 1) * SHARING_SLICES * self.pace.longest
        for assignment in list(self.waiting):
            if assignment.state is not None and assignment.starved >= cost:
                self.waiting.remove(assignment)
                self._share(assignment)
        heapq.heapify(self.waiting)

    def _share(self, assignment: Assignment) -> None:
        self.ready[assignment.start] = 1, LongGraph(assignment.chunk, assignment.state)
