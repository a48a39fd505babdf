"""A short race between two methods, where no rule on the input can tell which is faster."""

import math
import sys
from dataclasses import replace
from typing import cast

from distprox.runtime.backends.pool import open_pool
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Post
from distprox.runtime.contract.tally import Tally
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.loop import Loop
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import Guess
from distprox.runtime.workers.compiling import COMPILE_SECONDS, NUMBA_SECONDS
from distprox.runtime.workers.worker import MOST_INTERPRETED_SIZE
from distprox.search.sink import Filter

GLANCE_SECONDS = 0.03  # for a guess at the job's length; four times that if it could save a compilation
SPEED_UP = 80  # of a compiled kernel, roughly
WORTH_RACING_SECONDS, WORTH_COMPILING_SECONDS = 0.05, 20.0
HEAT_SHARE, SHORTEST_HEAT, LONGEST_HEAT = 0.03, 0.015, 0.25  # of the job's length, and in seconds
FEW = 10_000  # solutions, which come too soon for a race to matter, or for its first moments to foretell them
START, START_SECONDS = 64, 0.5  # solutions that branching finds in that time, interpreted, unless it is stalling
MARGIN = 1.15  # by which the favourite must lose
FRESH_MARGIN = 1.75  # to a visited set, which slows as ever fewer neighbours are new


def race(
    scouted: Job, rival: Job, favourite: Job, limit: int | None, time_limit: float | None, whole: Guess | None
) -> Job:
    """The faster of one job by two methods. Nothing is compiled for this unless the job is long.

    The first is by branching, whose first moments flatter it. So descents judge it, if the job is likely to finish.
    `whole` is their guess, if they have been made.
    """
    for job in (scouted, rival):
        job.problem()  # so that its copies share the tables
    ready = {job: job.method.worker(replace(job, keep=False), Post()).account.cached for job in (scouted, rival)}
    cached, interpreted = all(ready.values()), favourite.kernel == "python"
    worthwhile = WORTH_RACING_SECONDS if cached else WORTH_COMPILING_SECONDS
    length, method = math.inf if time_limit is None else time_limit, cast(Stealing, scouted.method)
    if length < worthwhile:
        return favourite
    pace, small = 0.0, scouted.size <= MOST_INTERPRETED_SIZE
    if small and (interpreted or not (cached and "numba" in sys.modules)):
        glance = method.length(replace(scouted, kernel="python"), GLANCE_SECONDS * (1 if cached else 4))
        if glance < (2 * NUMBA_SECONDS if ready[favourite] and not cached else COMPILE_SECONDS):
            return scouted  # interpreted, it is nearly always the faster
        if glance / SPEED_UP < worthwhile:
            return favourite
    if interpreted:
        return favourite
    if small:
        whole = whole or method.guess(replace(scouted, kernel="compiled"), LONGEST_HEAT)
        if whole.seconds < worthwhile:
            return scouted
        if whole.seconds < 4 * length and whole.solutions < 4 * (limit or math.inf):
            pace, length = whole.solutions / whole.seconds, min(length, whole.seconds)
    heat, ends = min(max(HEAT_SHARE * length, SHORTEST_HEAT), LONGEST_HEAT), pace > 0
    if (pace := pace or rate(scouted, heat)) == math.inf or (limit or math.inf) / pace < worthwhile:
        return scouted
    steady = ends or rival.method.space == "polynomial"
    margin = 1 / MARGIN if favourite is rival else MARGIN if steady else FRESH_MARGIN
    return rival if rate(rival, heat, ends) > margin * pace else scouted


def rate(job: Job, seconds: float, settled: bool = False) -> float:
    """Solutions a second, on one thread. It is infinite if the job ends in that time.

    A visited set finds solutions long before it expands them. So the rate of a whole job is that of the `settled` ones.
    """
    loop = _trial(replace(job, kernel="python" if job.kernel == "python" else "compiled"), seconds, None)
    collector, share = loop.collector, 1 - loop.coordinator.backlog if settled and loop.coordinator else 1
    return math.inf if collector.complete else (collector.count * share + 1) / max(collector.seconds, seconds)


def stalls(job: Job, limit: int) -> bool:
    """Whether branching is slow to find its first solutions. On a ring lattice the gaps grow exponentially."""
    collector = _trial(replace(job, kernel="python"), START_SECONDS, min(limit, START)).collector
    return not (collector.complete or collector.full)


def _trial(job: Job, seconds: float, limit: int | None) -> Loop:
    collector = Collector([replace(job, keep=False, memory_limit=None)], Tally.of([0]), Filter(), False, (1, 1), limit)
    with open_pool(1, None) as pool:
        for _ in (loop := Loop(collector, pool, seconds, None)).batches():
            pass
    return loop
