"""Calls the kernel of the fast path, which searches many small graphs in one compiled call."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Ints, ints
from distprox.runtime.contract.job import Job
from distprox.runtime.methods import BRANCHING, REVERSE, VISITED_SET
from distprox.runtime.workers.worker import Worker
from distprox.search.sink import Filter, Sink
from distprox.search.small_graphs import (
    FINISHED,
    SMALL,
    RestartableBranching,
    RestartableReverse,
    RestartableVisited,
    SmallGraphSearch,
    TableLoader,
)

MOST_GRAPHS = 2048  # One call searches at most this many.
SLICE_SECONDS = 0.02
TRAVERSALS: dict[Any, Any] = {
    BRANCHING: RestartableBranching,
    REVERSE: RestartableReverse,
    VISITED_SET: RestartableVisited,
}

Numbers = NDArray[np.int64]


class StopChunkError(Exception):
    """The worker should compile before it goes on, or it has been cancelled."""


class SearchLimits(NamedTuple):
    """These apply to each graph. The search gives up on a graph that needs more steps or more time."""

    wanted: Filter  # Only its sizes, `containing` and `avoiding` are used.
    steps: int
    nanoseconds: int


class FoundSolutions(NamedTuple):
    """What the kernel has found in some consecutive graphs."""

    rows: NDArray[np.uint64]  # These are the solutions of all the graphs, one word each.
    firsts: Numbers  # This has the first row of each graph, and then the number of rows.
    finished: NDArray[np.bool_]  # This is false for each graph that was given up.
    nanoseconds: Numbers

    def part(self, start: int, stop: int) -> "FoundSolutions":
        firsts = self.firsts[start : stop + 1]
        rows = self.rows[firsts[0] : firsts[-1]]
        return FoundSolutions(rows, firsts - firsts[0], self.finished[start:stop], self.nanoseconds[start:stop])


class FastKernel(Worker):
    """It must not share its job, because it loads each graph into the tables of the job's problem."""

    def __init__(self, job: Job, loader: TableLoader) -> None:
        super().__init__(job)
        self.sink = Sink(SMALL, 1, Filter())
        self.search = SmallGraphSearch(loader, TRAVERSALS[job.method](self.problem, self.sink), MOST_GRAPHS)
        self._limits: SearchLimits | None = None

    def kind(self) -> str:
        return f"{TRAVERSALS[self.job.method].__name__} {type(self.problem).__name__}"

    def find(self, order: int, starts: Numbers, ends: Numbers, limits: SearchLimits) -> FoundSolutions:
        """Search the first graph, and as many more as a time slice allows.

        Every graph has `order` vertices. The edges of graph i are the rows of `ends` from `starts[i]` on.
        """
        search = self.search
        self._set_limits(limits)
        search.order = order
        search.starts = _as_ints(starts)
        search.ends = _as_ints(ends)
        search.at = 0
        search.stop = len(starts) - 1
        search.left = 0
        search.traversal.sink.count = 0
        self._run_slice()
        while search.left:  # The slice has ended within a graph, so finish just that one.
            search.stop = search.at + 1
            self._run_slice()
        done = search.at
        firsts = np.frombuffer(search.firsts, np.int64, done + 1).copy()
        rows = search.traversal.sink.kept.words[: firsts[-1], 0].copy()
        finished = np.frombuffer(search.endings, np.int64, done) == FINISHED
        return FoundSolutions(rows, firsts, finished, np.frombuffer(search.took, np.int64, done).copy())

    def _run_slice(self) -> None:
        if self.due:
            raise StopChunkError
        self.run(SLICE_SECONDS)
        if self.search.timer.cancelled:
            raise StopChunkError

    def _set_limits(self, limits: SearchLimits) -> None:
        if limits == self._limits:
            return
        self._limits = limits
        self.search.steps = limits.steps
        self.search.patience = limits.nanoseconds
        for name in ("min_size", "max_size", "containing", "avoiding"):
            setattr(self.search.traversal.sink, name, getattr(limits.wanted, name))


def _as_ints(values: Numbers) -> Ints:
    made = ints(0)
    made.frombytes(np.ascontiguousarray(values).ravel().view(np.uint8).data)
    return made
