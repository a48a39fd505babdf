"""Estimates the number of a job's solutions from *descents*, which are random walks down its search tree.

A descent follows a *population* of nodes on each level. A larger population takes longer, and gives a better guess.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport
from distprox.runtime.contract.schedule import SizeEstimate
from distprox.runtime.driver.collector import Collector
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import descent

FEWEST_DESCENTS = 6  # An estimate needs this many descents.
FEWEST_FOR_A_HINT = 2  # A rough guess, such as that of the progress line, needs this many.
MOST_WORDS = 1 << 22  # The nodes of one level take at most this many words.
MOST_ERROR = 0.4  # With a greater relative error, a few lucky descents would decide the mean.

FIRST_GUESS_AFTER = 2.0  # The share done is first guessed after this many seconds.
# One guess takes the first of these times. If no descent ends in it, it doubles up to the second.
FIRST_GUESS_SECONDS = 0.04
LONGEST_GUESS_SECONDS = 0.5
SHARE_OF_DRIVER = 0.04  # The guesses take this share of the driver's time. The workers go on meanwhile.
REFUTED = math.log(1.1)  # A guess is not shown once the search has passed it by this much.


class Interval(NamedTuple):
    """An estimate in natural logarithms, since a count may be too large for a float."""

    middle: float
    error: float  # This is half the width of a 95% interval.


class Estimator:
    def __init__(self, job: Job, seed: int | list[int]) -> None:
        self.worker = job.method.worker(
            replace(job, kernel="python" if job.kernel == "python" else "compiled"), Transport()
        )
        root = cast(Stealing, job.method).first(job, 1, 1, lambda _: True)
        assert root is not None
        self.root, self.chance = root, np.random.default_rng(seed)
        self.population = 0
        self.guesses: list[SizeEstimate] = []  # These were all made with that population.

    def work(self, seconds: float, each: float) -> bool:
        """Descend for so long, and say whether any descent ended. The population grows until one takes about `each`."""
        if self.worker.due:
            self.worker.compile()
        self.population = self.population or self.worker.breadth
        deadline, ended = time.monotonic() + seconds, self.exact
        while not self.exact and (start := time.monotonic()) < deadline:
            if (guess := descent(self.worker, self.root, self.population, self.chance, deadline)) is None:
                break
            self.guesses.append(guess)
            ended = True
            growth = min(
                8, each / max(time.monotonic() - start, 1e-6), MOST_WORDS / self.root.shape[1] / self.population
            )
            if growth >= 2 and len(self.guesses) == 1 and not guess.exact:
                self.population, self.guesses = int(self.population * growth), []
        return ended

    @property
    def exact(self) -> bool:
        return bool(self.guesses) and self.guesses[-1].exact

    def interval(self, fewest: int = FEWEST_DESCENTS) -> Interval | None:
        """Return None if the descents are too few, disagree, or find nothing."""
        counts = np.array([guess.solutions for guess in self.guesses])
        if self.exact:
            return Interval(math.log(counts[-1]) if counts[-1] else -math.inf, 0)
        if len(counts) < fewest or not counts.any():
            return None
        counts, top = counts / counts.max(), counts.max()
        error = counts.std(ddof=1) / counts.mean() / math.sqrt(len(counts))
        # This is roughly Student's factor. It grows with the spread, which comes from a long and mostly unseen tail.
        factor = (2.2 + 3 / (len(counts) - 1)) * (1 + counts.std() / counts.mean())
        return None if error > MOST_ERROR else Interval(math.log(counts.mean()) + math.log(top), factor * error)


class ProgressEstimator:
    """Guesses how far a long search has come, in a small share of the driver's time. It never compiles a kernel."""

    def __init__(self, collector: Collector, jobs: Callable[[], list[Job]]) -> None:
        self.collector, self.jobs = collector, jobs
        self.estimator: Estimator | None = None
        self.interval: Interval | None = None
        self._due = time.monotonic() + FIRST_GUESS_AFTER
        self._seconds = FIRST_GUESS_SECONDS

    def share(self) -> float | None:
        collector = self.collector
        in_largest_stage = collector.stage == len(collector.jobs) - 1
        if not (in_largest_stage and collector.tally.count):
            return None
        if time.monotonic() > self._due:
            self._refine()
            self._due = time.monotonic() + self._seconds / SHARE_OF_DRIVER
        if self.interval is None:
            return None
        total = self.interval.middle - math.log(collector.part[1])
        total = min(total, math.log(collector.limit or math.inf))
        share = math.log(collector.tally.count) - total
        return None if share > REFUTED else math.exp(min(share, math.log(0.99)))

    def _refine(self) -> None:
        if self.estimator is None:
            estimators = (Estimator(job, 0) for job in self.jobs())
            self.estimator = next((e for e in estimators if not e.worker.due or e.worker.policy.cached), None)
        if self.estimator:
            if not self.estimator.work(self._seconds, self._seconds / 3):
                self._seconds = min(2 * self._seconds, LONGEST_GUESS_SECONDS)
            self.interval = self.estimator.interval(FEWEST_FOR_A_HINT)
