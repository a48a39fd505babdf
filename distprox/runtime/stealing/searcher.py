"""A worker of a method that lists from a stack."""

import time

from distprox.runtime.contract.making import REPORT_BYTES, Maker
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.workers.worker import Worker

FIRST_QUOTA = 64  # solutions, until it is known how large their pieces are


class Searcher(Worker):
    """A *round* ends once the kernel has kept its quota. If those need not travel, the slice goes on with another."""

    @property
    def first_quota(self) -> int:
        return min(FIRST_QUOTA, self.batch_rows) if self.job.maker else self.batch_rows

    def round(self, request: Search) -> Searched:
        raise NotImplementedError

    def answer(self, request: Search) -> Searched:
        if not (maker := self.job.maker):
            return self.round(request)
        deadline = time.perf_counter() + request.seconds
        report, size = self._measured(request, maker)
        while not self.job.raw and len(report.stack) and size < REPORT_BYTES // 2:
            seconds, budget = deadline - time.perf_counter(), request.budget + report.gain
            if seconds <= 0 or budget <= 0 or self.search.timer.cancelled:
                break
            more, more_size = self._measured(
                request._replace(stack=report.stack, seconds=seconds, budget=budget), maker
            )
            report.found.tally.add(more.found.tally)
            made = maker.merged([*(report.found.made or ()), *(more.found.made or ())])
            report, size = (
                Searched(report.found._replace(made=made), more.stack, report.gain + more.gain),
                size + more_size,
            )
        return report

    def _measured(self, request: Search, maker: Maker) -> tuple[Searched, int]:
        """A round, and the size of its pieces. The next gets a quota whose pieces should fit a report."""
        report = self.round(request)
        size = REPORT_BYTES * self.drained if report.found.made is None else sum(map(maker.size, report.found.made))
        if self.drained:
            self.search.quota = min(max(1, REPORT_BYTES * self.drained // max(1, size)), self.batch_rows)
        return report, size
