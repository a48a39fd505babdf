"""A worker's side of the loop over small graphs: one kernel, which serves graph after graph."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Ints, ints
from distprox.runtime.contract.job import Job
from distprox.runtime.methods import BRANCHING, REVERSE, VISITED_SET
from distprox.runtime.workers.worker import Worker
from distprox.search.sink import Filter, Sink
from distprox.search.small_graphs import (
    SMALL,
    RestartableBranching,
    RestartableReverse,
    RestartableVisited,
    SmallGraphSearch,
    TableLoader,
)

MOST_GRAPHS = 2048  # in one call
SLICE_SECONDS = 0.02
TRAVERSALS: dict[Any, Any] = {
    BRANCHING: RestartableBranching,
    REVERSE: RestartableReverse,
    VISITED_SET: RestartableVisited,
}

Numbers = NDArray[np.int64]


class BreakError(Exception):
    """The worker should compile before it goes on, or has been cancelled."""


class Terms(NamedTuple):
    """For each graph."""

    wanted: Filter  # by size and by members only
    steps: int
    limit: int
    patience: int  # in nanoseconds


class Findings(NamedTuple):
    """Of some graphs in a row."""

    rows: NDArray[np.uint64]  # their solutions
    firsts: Numbers  # the first row of each graph, and then the number of rows
    endings: Numbers
    took: Numbers  # nanoseconds

    def part(self, start: int, stop: int) -> "Findings":
        firsts = self.firsts[start : stop + 1]
        rows = self.rows[firsts[0] : firsts[-1]]
        return Findings(rows, firsts - firsts[0], self.endings[start:stop], self.took[start:stop])


class SeriesWorker(Worker):
    """Its job must be its own, as it writes into the problem's tables."""

    def __init__(self, job: Job, loader: TableLoader) -> None:
        super().__init__(job)
        self.sink, self._terms = Sink(SMALL, 1, Filter()), Terms(Filter(), 0, 0, 0)
        self.search = SmallGraphSearch(loader, TRAVERSALS[job.method](self.problem, self.sink), MOST_GRAPHS)

    def kind(self) -> str:
        return f"{TRAVERSALS[self.job.method].__name__} {type(self.problem).__name__}"

    def find(self, order: int, starts: Numbers, ends: Numbers, terms: Terms) -> Findings:
        """Search the first graph, and as many more as a slice allows. There are at most `MOST_GRAPHS`."""
        search = self.search
        self._agree(terms)
        search.order, search.starts, search.ends = order, _ints(starts), _ints(ends)
        search.at, search.stop, search.left, search.traversal.sink.count = 0, len(starts) - 1, 0, 0
        self._run()
        while search.left:
            search.stop = search.at + 1
            self._run()
        done = search.at
        firsts = np.frombuffer(search.firsts, np.int64, done + 1).copy()
        endings, took = (np.frombuffer(values, np.int64, done).copy() for values in (search.endings, search.took))
        return Findings(search.traversal.sink.kept.words[: firsts[-1], 0].copy(), firsts, endings, took)

    def _run(self) -> None:
        if self.due:
            raise BreakError
        self.run(SLICE_SECONDS)
        if self.search.timer.cancelled:
            raise BreakError

    def _agree(self, terms: Terms) -> None:
        if terms != self._terms:
            search, self._terms = self.search, terms
            search.steps, search.limit, search.patience = terms[1:]
            for name in ("min_size", "max_size", "containing", "avoiding"):
                setattr(search.traversal.sink, name, getattr(terms.wanted, name))


def _ints(values: Numbers) -> Ints:
    made = ints(0)
    made.frombytes(np.ascontiguousarray(values).ravel().view(np.uint8).data)
    return made
