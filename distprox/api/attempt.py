"""`auto` tries to count by components, for a small share of the time that a search would take, and then searches."""

import functools
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from distprox.api.options import Options
from distprox.api.question import Question
from distprox.runtime.collector import Collector
from distprox.runtime.compiling import COMPILE_SECONDS, NUMBA_SECONDS
from distprox.runtime.counting.obstructions import OutgrownError
from distprox.runtime.job import Job, Method
from distprox.runtime.loop import Status
from distprox.runtime.messages import Post
from distprox.runtime.race import GLANCE_SECONDS
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import descent
from distprox.runtime.worker import MOST_INTERPRETED_SIZE

SHARE = 0.035  # of the search's length, which is a guess
LEAD = 2  # it goes on beyond that while it counts so many times as fast as the search would
FIRST_TURN = 0.02  # seconds. Most counts that succeed take no more, which spares choosing among the searches.
SHORTEST_TURN = 0.008  # seconds. To begin one takes about as long.
FUTILE_SHARE = 0.8  # of a time limit. With nothing counted by then, a search at least finds some solutions.
# A sample must repeat, so its budget is in the kernel's work: at first, for each solution, and if those are unknown.
FIRST_EFFORT, EFFORT_EACH, BLIND_EFFORT = 2e5, 2, 2e8
GUESS_SECONDS = 0.3  # at most, for the length of a search


class Attempt:
    """It goes in turns, each with a larger budget for a stage. A turn begins that again, and keeps those before."""

    def __init__(self, question: Question, options: Options, collector: Collector) -> None:
        self.question, self.options, self.collector = question, options, collector
        self.branching = cast(Stealing, question.rivals[-1])
        self.search: Method | None = None
        self.budget, self.began, self.stage, self.workers = -math.inf, 0.0, collector.stage, 1
        self.rates: dict[Job, float] = {}  # of the search, on one worker
        self.futile = math.inf if options["time_limit"] is None else FUTILE_SHARE * options["time_limit"]
        self.turns = self._timed() if question.sample is None else self._repeatable()

    def watch(self, status: Status) -> None:
        self.workers = max(self.workers, status.workers)
        if (collector := self.collector).stage != self.stage:
            self.began, self.stage = status.seconds, collector.stage
        if collector.stage >= 0:
            spent, rate = status.seconds - self.began, self.rates.get(collector.job)
            leading = rate is not None and collector.tally.count > LEAD * rate * self.workers * spent
            if (spent > self.budget and not leading) or self._hopeless():
                raise OutgrownError

    def go_on(self) -> bool:
        """Once a turn is over: begin the next, or else hand the jobs to a search and return False."""
        self.collector.restart_stage()
        if not self._hopeless() and (seconds := next(self.turns, None)) is not None:
            self.began, self.budget = self.collector.seconds, seconds
            return True
        self.question.take(self._search())
        for job in self.collector.jobs:
            job.method, job.kernel, job.tables = self.question.method, self.options["kernel"], None
        return False

    def _hopeless(self) -> bool:
        return self.collector.seconds >= self.futile and not self.collector.tally.count and self.question.sample is None

    def _search(self) -> Method:
        self.search = self.search or self.question.fastest(self.question.rivals, self.options)
        return self.search

    def _timed(self) -> Iterator[float]:
        """Nothing is loaded or compiled for this unless a search would need as much."""
        largest, asked, spent = self.collector.jobs[-1], self.options["kernel"], 0.0
        searched, warm = (
            replace(largest, method=self.branching, kernel="python"),
            asked != "python" and _cached(largest),
        )
        small = asked == "auto" and largest.size <= MOST_INTERPRETED_SIZE
        interpreted = functools.cache(lambda: self.branching.length(searched, GLANCE_SECONDS) if small else math.inf)
        if small and not (warm and "numba" in sys.modules):
            if interpreted() < NUMBA_SECONDS / 2:
                return
            if not warm:
                yield self._turn("python", min(interpreted(), COMPILE_SECONDS) / 10)
        kernel, known = "python" if asked == "python" else "compiled", _cached(searched)
        if warm and not known:  # which may spare compiling the search
            yield self._turn("compiled", spent := FIRST_TURN)
        if not known and interpreted() < COMPILE_SECONDS:
            return
        length = self._length(self.branching, kernel)
        if warm and not spent and SHARE * length > FIRST_TURN:
            yield self._turn("compiled", spent := FIRST_TURN)
        if (
            SHARE * length > FIRST_TURN
            and isinstance(search := self._search(), Stealing)
            and search is not self.branching
        ):
            length = self._length(search, kernel)
        if (seconds := SHARE * length / self.workers) > max(spent, SHORTEST_TURN):
            yield self._turn(kernel if warm or length > 3 * COMPILE_SECONDS else "python", seconds)

    def _length(self, search: Stealing, kernel: str) -> float:
        """In seconds, on one worker. It also notes the rates."""
        ahead = self._ahead()
        guesses = [search.guess(replace(job, method=search, kernel=kernel), GUESS_SECONDS) for job in ahead]
        self.rates = {job: g.solutions / g.seconds for job, g in zip(ahead, guesses, strict=True) if g.solutions}
        return sum(guess.seconds for guess in guesses)

    def _repeatable(self) -> Iterator[float]:
        yield self._effort(FIRST_EFFORT)
        kernel = "python" if self.options["kernel"] == "python" else "compiled"
        jobs = (replace(job, method=self.branching, kernel=kernel, guide=0) for job in self._ahead())
        guesses = [descent(*self.branching.scout(job), 256, np.random.default_rng(0), math.inf) for job in jobs]
        effort = max(EFFORT_EACH * g.solutions if g and (g.solutions or g.exact) else BLIND_EFFORT for g in guesses)
        if effort > FIRST_EFFORT:
            yield self._effort(effort)

    def _ahead(self) -> Sequence[Job]:
        """The job at hand, and the largest."""
        return list(dict.fromkeys((self.collector.job, self.collector.jobs[-1])))

    def _turn(self, kernel: str, seconds: float) -> float:
        for job in self.collector.jobs:
            job.kernel = kernel
        return seconds

    def _effort(self, effort: float) -> float:
        for job in self.collector.jobs:
            job.effort = effort
        return math.inf


def _cached(job: Job) -> bool:
    return bool(job.method.worker(replace(job, tables=None, keep=False), Post()).account.cached)
