"""What the workers of branching and of reverse search share: they keep the output of a slice within one report.

A kernel stops once it has kept its *quota* of solutions, which ends a *round*. The worker turns them into output, and
learns from its size how many solutions fit a report. If only the output travels to the driver, and it is still small,
the slice goes on with another round.
"""

import time
from typing import Any

from numpy.typing import NDArray

from distprox.outputs.writer import REPORT_BYTES, Encoder
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.workers.worker import Worker
from distprox.search.measuring import MeasuringSink
from distprox.search.sink import Sink

FIRST_QUOTA = 64  # The solutions of a round, until it is known how large their output is.


class ListingWorker(Worker):
    """A worker that lists solutions from a stack. A subclass defines `round`."""

    _most_tasks = 0  # In a job that is measured, its stack has held this many tasks.

    def make_sink(self) -> Sink:
        kind = MeasuringSink if self.job.measured else Sink
        return kind(self.job.size, self.words, self.job.wanted)

    @property
    def stopwatch(self) -> Any:
        return self.search.sink.stopwatch

    def most_tasks(self, room: NDArray[Any]) -> int:
        """Return the greatest height that the stack has had, given the kernel's array with a row for each task.

        The array begins as zeros, and no task above the first is all zeros. So the kernel need not keep count.
        """
        self._most_tasks = max(1, self._most_tasks)
        while self._most_tasks < len(room) and room[self._most_tasks].any():
            self._most_tasks += 1
        return self._most_tasks

    @property
    def first_quota(self) -> int:
        return min(FIRST_QUOTA, self.batch_rows) if self.job.encoder else self.batch_rows

    def round(self, request: Search) -> Searched:
        """Run the kernel once, until the time or the quota is used up."""
        raise NotImplementedError

    def answer(self, request: Search) -> Searched:
        if not (encoder := self.job.encoder):
            return self.round(request)
        deadline = time.perf_counter() + request.seconds
        report, size = self._sized_round(request, encoder)
        while not self.job.raw and len(report.stack) and size < REPORT_BYTES // 2:
            seconds = deadline - time.perf_counter()
            budget = request.budget + report.gain
            if seconds <= 0 or budget <= 0 or self.search.timer.cancelled:
                break
            rest = request._replace(stack=report.stack, seconds=seconds, budget=budget)
            more, more_size = self._sized_round(rest, encoder)
            report.found.tally.add(more.found.tally)
            made = encoder.merged([*(report.found.made or ()), *(more.found.made or ())])
            report = Searched(report.found._replace(made=made), more.stack, report.gain + more.gain)
            size += more_size
        return report

    def _sized_round(self, request: Search, encoder: Encoder) -> tuple[Searched, int]:
        """Run a round, and return it with the bytes of its output.

        Set the next quota so that its output fits a report.
        """
        report = self.round(request)
        size = REPORT_BYTES * self.drained if report.found.made is None else sum(map(encoder.size, report.found.made))
        if self.drained:
            self.search.quota = min(max(1, REPORT_BYTES * self.drained // max(1, size)), self.batch_rows)
        return report, size
