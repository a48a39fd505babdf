"""The number of a job's solutions, from repeated descents of its search."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from distprox.runtime.collector import Collector
from distprox.runtime.job import Job
from distprox.runtime.messages import Post
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import Guess, descent

FEWEST_DESCENTS = 6
FIRST_POPULATION, MOST_WORDS = 16, 1 << 22  # of one level
MOST_ERROR = 0.4  # relative; beyond it a few lucky descents decide the mean
OUTLOOK_AFTER, OUTLOOK_EVERY, OUTLOOK_SHARE = 3.0, 1.0, 0.02  # seconds, seconds, and of the driver's time


class Interval(NamedTuple):
    """In natural logarithms, as counts may be too large for a float."""

    middle: float
    error: float  # half the width of a 95% interval


class Estimator:
    def __init__(self, job: Job, seed: int | list[int]) -> None:
        self.worker = job.method.worker(replace(job, kernel="python" if job.kernel == "python" else "compiled"), Post())
        root = cast(Stealing, job.method).first(job, 1, 1, lambda _: True)
        assert root is not None
        self.root, self.chance = root, np.random.default_rng(seed)
        self.population = FIRST_POPULATION
        self.guesses: list[Guess] = []  # all with that population

    def work(self, seconds: float, each: float) -> None:
        """Descend for so long. The population grows until one descent takes about `each`."""
        if self.worker.due:
            self.worker.compile()
        deadline = time.monotonic() + seconds
        while not self.exact and (start := time.monotonic()) < deadline:
            if (guess := descent(self.worker, self.root, self.population, self.chance, deadline)) is None:
                return
            self.guesses.append(guess)
            growth = min(
                8, each / max(time.monotonic() - start, 1e-6), MOST_WORDS / self.root.shape[1] / self.population
            )
            if growth >= 2 and len(self.guesses) == 1 and not guess.exact:
                self.population, self.guesses = int(self.population * growth), []

    @property
    def exact(self) -> bool:
        return bool(self.guesses) and self.guesses[-1].exact

    def interval(self) -> Interval | None:
        """None if the descents disagree, or find nothing."""
        counts = np.array([guess.solutions for guess in self.guesses])
        if self.exact:
            return Interval(math.log(counts[-1]) if counts[-1] else -math.inf, 0)
        if len(counts) < FEWEST_DESCENTS or not counts.any():
            return None
        counts, top = counts / counts.max(), counts.max()
        error = counts.std(ddof=1) / counts.mean() / math.sqrt(len(counts))
        # Student's factor, roughly; and more as the spread grows, since it then comes from a long tail, mostly unseen.
        factor = (2.2 + 3 / (len(counts) - 1)) * (1 + counts.std() / counts.mean())
        return None if error > MOST_ERROR else Interval(math.log(counts.mean()) + math.log(top), factor * error)


class Outlook:
    """Guesses how far a long search has come, in a small share of the driver's time. It never compiles a kernel."""

    def __init__(self, collector: Collector, jobs: Callable[[], list[Job]]) -> None:
        self.collector, self.jobs = collector, jobs
        self.estimator: Estimator | None = None
        self.interval: Interval | None = None
        self._due = time.monotonic() + OUTLOOK_AFTER

    def share(self) -> float | None:
        collector = self.collector
        if collector.stage != len(collector.jobs) - 1 or not collector.tally.count:  # the last is the largest
            return None
        if time.monotonic() > self._due:
            self._refine()
            self._due = time.monotonic() + OUTLOOK_EVERY
        if self.interval is None:
            return None
        total = self.interval.middle - math.log(collector.part[1])
        total = min(total, math.log(collector.limit or math.inf))
        return math.exp(min(math.log(collector.tally.count) - total, math.log(0.99)))

    def _refine(self) -> None:
        if self.estimator is None:
            estimators = (Estimator(job, 0) for job in self.jobs())
            self.estimator = next((e for e in estimators if not e.worker.due or e.worker.account.cached), None)
        if self.estimator:
            seconds = OUTLOOK_SHARE * OUTLOOK_EVERY
            self.estimator.work(seconds, seconds / 3)
            self.interval = self.estimator.interval()
