"""A short race between two methods, where no rule on the input can tell which is faster."""

import math
from dataclasses import replace

from distprox.runtime.backends.pool import open_pool
from distprox.runtime.collector import Collector
from distprox.runtime.job import Job
from distprox.runtime.loop import Loop
from distprox.runtime.messages import Post
from distprox.runtime.tally import Tally
from distprox.runtime.worker import MOST_INTERPRETED_SIZE
from distprox.search.sink import Filter

GLANCE_SECONDS = 0.03  # for a guess at the job's length; four times that if it could save a compilation
SPEED_UP = 80  # of a compiled kernel, roughly
WORTH_COMPILING_SECONDS = 20.0
HEAT_SHARE, SHORTEST_HEAT, LONGEST_HEAT = 0.04, 0.01, 0.25  # of the job's length, and in seconds
FEW = 10_000  # solutions, which come too soon for a race to matter, or for its first moments to foretell them
MARGIN = 1.15  # by which the rival must win


def race(favourite: Job, rival: Job, limit: int | None, time_limit: float | None) -> Job:
    """The faster of one job by two methods. Nothing is compiled for this unless the job is long."""
    if favourite.kernel == "python" or (limit is not None and limit < FEW):
        return favourite
    for job in (favourite, rival):
        job.problem()  # so that its copies share the tables
    cached = all(job.method.worker(replace(job, keep=False), Post()).account.cached for job in (favourite, rival))
    worthwhile = 4 * SHORTEST_HEAT if cached else WORTH_COMPILING_SECONDS
    length = math.inf if time_limit is None else time_limit
    if length >= worthwhile and favourite.size <= MOST_INTERPRETED_SIZE:
        guess = favourite.method.length(replace(favourite, kernel="python"), GLANCE_SECONDS * (1 if cached else 4))
        length = min(length, (guess or 0) / SPEED_UP)
    if length < worthwhile:
        return favourite
    pace = _rate(favourite, heat := min(max(HEAT_SHARE * length, SHORTEST_HEAT), LONGEST_HEAT))
    if pace == math.inf or (limit or math.inf) / pace < worthwhile:
        return favourite
    return rival if _rate(rival, heat) > MARGIN * pace else favourite


def _rate(job: Job, seconds: float) -> float:
    """Solutions a second, on one thread. It is infinite if the job ends in that time."""
    job = replace(job, kernel="compiled", keep=False, memory_limit=None)
    collector = Collector([job], Tally.of([0]), Filter(), False, (1, 1), None)
    with open_pool(1, None) as pool:
        for _ in Loop(collector, pool, seconds, None).batches():
            pass
    return math.inf if collector.complete else (collector.count + 1) / max(collector.seconds, seconds)
