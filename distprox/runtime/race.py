"""A short race between two methods, where no rule on the input can tell which is faster."""

import math
import time
from dataclasses import replace
from typing import Any, cast

import numpy as np

from distprox.runtime.backends.pool import open_pool
from distprox.runtime.collector import Collector
from distprox.runtime.job import Job
from distprox.runtime.loop import Loop
from distprox.runtime.messages import Post
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import descent
from distprox.runtime.tally import Tally
from distprox.runtime.worker import MOST_INTERPRETED_SIZE
from distprox.search.sink import Filter

GLANCE_SECONDS = 0.02  # for a guess at the job's length
BRIEF_SECONDS = 2.0  # interpreted: a job so short gains nothing from any choice
WORTH_COMPILING_SECONDS = 20.0
HEAT_SHARE, SHORTEST_HEAT, LONGEST_HEAT = 0.04, 0.01, 0.25  # of the job's length, and in seconds
MARGIN = 1.15  # by which the rival must win


def race(favourite: Job, rival: Job, limit: int | None, time_limit: float | None) -> Job:
    """The faster of one job by two methods. The rival is compiled only if the job is long."""
    small = favourite.size <= MOST_INTERPRETED_SIZE
    if favourite.kernel == "python" or (small and _length(favourite, "python", limit) < BRIEF_SECONDS):
        return favourite
    length = min(_length(favourite, "compiled", limit), math.inf if time_limit is None else time_limit)
    if length < 4 * SHORTEST_HEAT or (length < WORTH_COMPILING_SECONDS and not _worker(rival, "compiled").cached()):
        return favourite
    heat = min(max(HEAT_SHARE * length, SHORTEST_HEAT), LONGEST_HEAT)
    pace = rate_of(favourite, heat)
    return rival if pace < math.inf and rate_of(rival, heat) > MARGIN * pace else favourite


def _worker(job: Job, kernel: str) -> Any:
    return job.method.worker(replace(job, kernel=kernel, keep=False), Post())


def _length(job: Job, kernel: str, limit: int | None) -> float:
    """Roughly, in seconds."""
    worker, root = _worker(job, kernel), cast(Stealing, job.method).first(job, 1, 1, lambda _: True)
    if worker.due:
        worker.compile()
    assert root is not None
    population = 64 if worker.compiled else 4
    guess = descent(worker, root, population, np.random.default_rng(0), time.monotonic() + GLANCE_SECONDS)
    if guess is None and worker.compiled:  # the search is deep, which need not mean long
        rate = rate_of(job, 4 * SHORTEST_HEAT)
        return 0 if rate == math.inf else (limit or math.inf) / rate
    if guess is None:
        return math.inf
    return guess.seconds * (1 if limit is None else min(1, limit / max(1, guess.solutions)))


def rate_of(job: Job, seconds: float) -> float:
    """Solutions a second, on one thread. It is infinite if the job ends in that time."""
    job = replace(job, kernel="compiled", keep=False, memory_limit=None)
    collector = Collector([job], Tally.of([0]), Filter(), False, (1, 1), None)
    with open_pool(1, None) as pool:
        for _ in Loop(collector, pool, seconds, None).batches():
            pass
    return math.inf if collector.complete else (collector.count + 1) / max(collector.seconds, seconds)
