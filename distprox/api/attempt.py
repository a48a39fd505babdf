"""`auto` tries to count by components, for a small share of the time that a search would take, and then searches."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from distprox.api.options import Options
from distprox.api.question import Question
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.messages import Post
from distprox.runtime.counting.obstructions import OutgrownError
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.loop import Status
from distprox.runtime.race import GLANCE_SECONDS, SHORTEST_HEAT, SPEED_UP, rate
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import Guess, descent
from distprox.runtime.workers.compiling import COMPILE_SECONDS, NUMBA_SECONDS
from distprox.runtime.workers.worker import MOST_INTERPRETED_SIZE

SHARE = 0.03  # of the search's length, which is a guess
LEAD = 2  # it goes on beyond that while it counts so many times as fast as the search would
FIRST_TURN = 0.05  # seconds. Most counts that succeed take no more, which spares choosing among the searches.
SHORTEST_TURN = 0.006  # seconds. To begin one takes about as long, and a turn must double the one before.
FUTILE_SHARE = 0.8  # of a time limit. With nothing counted by then, a search at least finds some solutions.
# A sample must repeat, so its budget is in the kernel's work: at first, for each solution, and if those are unknown.
FIRST_EFFORT, EFFORT_EACH, BLIND_EFFORT = 2e5, 2, 2e8
GUESS_SECONDS = 0.3  # at most, for the length of a search
LONGEST_COLD_TURN, FEW_OBSTRUCTIONS = 0.5, 1000
COLD_SHARE = 0.25  # of the wait for a search that is interpreted, or yet to be compiled
WORTH_COMPILING = 3 * COMPILE_SECONDS  # the length of a search that repays compiling the counter


class Attempt:
    """It goes in turns, each with a larger budget for a stage. A turn begins that again, and keeps those before."""

    def __init__(
        self, question: Question, options: Options, collector: Collector, tell: Callable[[Status], None]
    ) -> None:
        self.question, self.options, self.collector, self.tell = question, options, collector, tell
        self.branching = cast(Stealing, question.rivals[-1])
        self.search: Method | None = None
        self.guess: Guess | None = None  # at branching on the largest job
        self.budget, self.began, self.stage, self.workers = -math.inf, 0.0, collector.stage, 1
        self.rates: dict[Job, float] = {}  # of the search, on one worker
        self.futile = math.inf if options["time_limit"] is None else FUTILE_SHARE * options["time_limit"]
        self.turns = self._timed() if question.sample is None else self._repeatable()

    def watch(self, status: Status) -> None:
        self.workers = max(self.workers, status.workers)
        if (collector := self.collector).stage != self.stage:
            self.began, self.stage = status.seconds, collector.stage
        if collector.stage >= 0:
            spent, pace = status.seconds - self.began, self.rates.get(collector.job)
            leading = pace is not None and collector.tally.count > LEAD * pace * self.workers * spent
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
        self.search = self.search or self.question.fastest(self.question.rivals, self.options, self.guess)
        return self.search

    def _timed(self) -> Iterator[float]:
        """Nothing is loaded or compiled for this unless a search would need as much."""
        kernel, spent = "python" if self.options["kernel"] == "python" else "compiled", SHORTEST_TURN
        counter, scout = self._ready(self.question.method), self._ready(self.branching)
        if not (counter and scout and (self.options["kernel"] != "auto" or "numba" in sys.modules)):
            if (slow := self._glance()) < NUMBA_SECONDS / 2:
                return
            wait = 0 if any(map(self._ready, self.question.rivals)) else COMPILE_SECONDS
            if not counter:
                yield from self._cold(slow, wait)
            elif not scout:
                yield self._turn(kernel, spent := FIRST_TURN + min(slow, wait) * COLD_SHARE)
            if not scout and (slow < 2 * COMPILE_SECONDS or not self._scouting()):
                return
        ahead = self._ahead()
        guesses = [self.branching.guess(replace(j, method=self.branching, kernel=kernel), GUESS_SECONDS) for j in ahead]
        self.rates = {job: g.solutions / g.seconds for job, g in zip(ahead, guesses, strict=True) if g.solutions}
        length, self.guess = sum(guess.seconds for guess in guesses), guesses[-1]
        if SHARE * length > FIRST_TURN:
            if counter and spent < FIRST_TURN:
                yield self._turn(kernel, spent := FIRST_TURN)
            if (search := self._search()) is not self.branching and ahead[-1] in self.rates:
                self.rates[ahead[-1]] = pace = rate(replace(ahead[-1], method=search, kernel=kernel), SHORTEST_HEAT)
                length = min(length, guesses[-1].solutions / pace)
        if (seconds := SHARE * length / self.workers) > 2 * spent and (counter or length > WORTH_COMPILING):
            yield self._turn(kernel, seconds)

    def _cold(self, slow: float, wait: float) -> Iterator[float]:
        """Turns before the counter is compiled. With few obstructions it is likely to win, so it is compiled first."""
        yield self._turn("python", min(slow / 10, FIRST_TURN + wait / 10 + SHARE * slow / SPEED_UP, LONGEST_COLD_TURN))
        if (tables := self.collector.job.tables) and len(tables.sets) <= FEW_OBSTRUCTIONS:
            seconds = min(COLD_SHARE * slow, 2 * COMPILE_SECONDS)
            yield self._turn("auto" if seconds > COMPILE_SECONDS else "python", seconds)

    def _ready(self, method: Method) -> bool:
        """Whether its kernel takes no decision to compile."""
        job = replace(self.collector.jobs[-1], method=method, tables=None, keep=False)
        return self.options["kernel"] != "auto" or bool(method.worker(job, Post()).account.cached)

    def _glance(self) -> float:
        """The seconds of an interpreted search. A short guess gets a second look, as it may end the attempt."""
        job = replace(self.collector.jobs[-1], method=self.branching, kernel="python")
        if job.size > MOST_INTERPRETED_SIZE:
            return math.inf
        slow = self.branching.length(job, GLANCE_SECONDS)
        return self.branching.length(job, GUESS_SECONDS) if NUMBA_SECONDS < slow < 2 * COMPILE_SECONDS else slow

    def _scouting(self) -> bool:
        """Whether branching is compiled in any case, to search or to race."""
        if self._search() is not self.branching:
            return self._ready(self.branching)
        self.tell(Status(0, self.collector.seconds, 0, 0, compiling=True, dividing=True))
        return True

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
