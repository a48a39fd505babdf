"""Estimates how many solutions there are, and how long listing them would take.

It first tries a short listing and a short count, either of which may simply finish. The rest of the time goes to
*descents*: random walks down the search tree, whose branching shows about how many solutions lie below.
"""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from distprox.bits.batches import Listed
from distprox.formats.limits import MAX_ELEMENTS
from distprox.inputs.subject import Subject
from distprox.options import Options, refuse
from distprox.outputs.result_file.compression import CompressingEncoder
from distprox.outputs.result_file.values import encode
from distprox.runs.header import header_of
from distprox.runs.jobs import collector_of, estimable
from distprox.runs.preparing import FREE_SECONDS, OutOfTimeError, prepare
from distprox.runs.progress import Progress, ProgressWatch
from distprox.runs.progress_text import short_number
from distprox.runs.run import Run, Watch
from distprox.runs.summary import Summary, solutions_text
from distprox.runtime.contract.job import Job
from distprox.runtime.driver.estimating import FEWEST_FOR_A_HINT, Estimator, Interval
from distprox.runtime.driver.loop import Status
from distprox.runtime.workers.compiling import BEFORE_COMPILING

DEFAULT_SECONDS = 3.0
# These shares of the time go to the count, and to each of the three listings that measure speed and size.
COUNTING_SHARE = 0.2
LISTING_SHARE = 0.06
DESCENT_SHARE = 1 - COUNTING_SHARE - 3 * LISTING_SHARE
DESCENTS = 12  # About this many are made in each half of their time.
GOOD_ERROR = math.log(2)  # An estimate is good if it is within a factor of two.
SETUP_SHARE = 0.5  # Each later step plans again and builds its own tables. They are skipped if that takes more.
NO_LIMIT = 1 << 62
MOST_COMPRESSED = 50_000  # This many solutions are enough to show how well they compress.


@dataclass(frozen=True)
class Estimate:
    """About how many solutions there are. Each attribute is None if it could not be told.

    Attributes
    ----------
    count : int or None
        The estimate.
    low, high : int or None
        The ends of a 95% interval. They are equal if there was time to count the solutions.
    seconds : float or None
        How long listing the solutions would take, if the work divides evenly among the workers.
    workers : int
        The number of workers that `seconds` is for.
    compressed_bytes : int or None
        The size of a compressed result file that holds all the solutions.
    """

    count: int | None = None
    low: int | None = None
    high: int | None = None
    seconds: float | None = None
    workers: int = 1
    compressed_bytes: int | None = None

    def __repr__(self) -> str:
        if self.count is None or self.low is None or self.high is None:
            return "<Estimate: it could not be told>"
        if self.low == self.high:
            return f"<Estimate: {solutions_text(self.count)}, counted exactly>"
        count, low, high = map(short_number, (self.count, self.low, self.high))
        return f"<Estimate: about {count} solutions; 95% interval {low} to {high}>"


def estimate_of(subject: Subject, options: Options, watch: ProgressWatch | None = None) -> Estimate:
    refuse(options, "An estimate", "best", "within", "limit", "part", "output", "sample", "order", "ray", "measure")
    seconds = DEFAULT_SECONDS if options["time_limit"] is None else options["time_limit"]
    workers = options["workers"] or 1
    options = {**options, "workers": 1}
    start = time.monotonic()

    def tick(_status: Status | None = None) -> None:
        if watch:
            watch(Progress(0, time.monotonic() - start, workers=1, activity="estimating"))

    found = _on_one_worker(subject, options, seconds, tick)
    if found.count is None:
        return replace(found, workers=workers)
    size = _compressed_bytes(subject, {**options, "time_limit": LISTING_SHARE * seconds}, found.count, tick)
    return replace(found, seconds=found.seconds and found.seconds / workers, workers=workers, compressed_bytes=size)


def _on_one_worker(subject: Subject, options: Options, seconds: float, tick: Callable[..., None]) -> Estimate:
    start = time.monotonic()
    try:
        prepare(subject, seconds, tick)
    except OutOfTimeError:
        return Estimate()
    # With a limit, a count visits every solution as a listing would.
    visiting: Options = {**options, "limit": NO_LIMIT, "time_limit": LISTING_SHARE * seconds}
    if options["method"] == "components":
        visiting["method"] = "auto"
    run = Run.start(subject, visiting, listing=False)
    if run.collector.jobs[-1].size:
        run.collector.jobs[-1].problem()
    setup_seconds = time.monotonic() - start
    listed = run.finish(watch=tick)
    if listed.complete:
        return Estimate(listed.count, listed.count, listed.count, listed.seconds)
    if setup_seconds > max(FREE_SECONDS, SETUP_SHARE * seconds):
        return Estimate()

    counting = Run.start(subject, {**options, "time_limit": COUNTING_SHARE * seconds}, listing=False)
    counting.search(watch=tick)
    counted = counting.summarize(histogram=False)
    count = low = high = counted.count
    if not counted.complete:
        interval = _interval(run, options, DESCENT_SHARE * seconds, tick)
        if interval is None:
            return Estimate()
        already_seen = max(listed.count, counted.count)
        high = _exponential(interval.middle + interval.error)
        if high < already_seen:
            return Estimate()
        count = max(already_seen, _exponential(interval.middle))
        low = max(already_seen, _exponential(interval.middle - interval.error))

    may_compile = options["kernel"] == "auto" and not subject.custom
    if may_compile and _listing_seconds(count, listed) > BEFORE_COMPILING:
        # A listing this long would be compiled, so its speed is measured compiled.
        listed = Run.start(subject, {**visiting, "kernel": "compiled"}, listing=False).finish(watch=tick)
    listing_seconds = _listing_seconds(count, listed)
    return Estimate(count, low, high, listing_seconds if listing_seconds < math.inf else None)


def _compressed_bytes(subject: Subject, options: Options, count: int, watch: Watch) -> int | None:
    """Compress the first solutions of a listing, and scale their size up."""
    if len(subject.elements) > MAX_ELEMENTS:  # So many cannot be listed.
        return None
    method = "auto" if options["method"] == "components" else options["method"]
    run = Run.start(subject, {**options, "method": method, "limit": MOST_COMPRESSED}, listing=True)
    batches = list(run.batches(watch=watch, lazy=False))
    size = len(encode(header_of(run.question, run.plan)))
    if not batches:
        return None if count else size
    # A long listing has large batches, which compress better than the small ones that it begins with.
    rows = [batch for batch in batches if not isinstance(batch, Listed)]
    joined = [np.concatenate(rows)] if len(rows) == len(batches) else batches
    encoder = CompressingEncoder()
    compressed = sum(encoder.size(piece) for sets in joined for piece in encoder.encode(sets))
    return size + count * compressed // sum(map(len, batches))


def _exponential(logarithm: float) -> int:
    return round(Decimal(logarithm).exp())  # The result may be too large for a float.


def _listing_seconds(count: int, listed: Summary) -> float:
    """Return the time for so many solutions, at the speed of a listing."""
    return float(Decimal(count) * Decimal(listed.seconds) / listed.count) if listed.count else math.inf


def _interval(run: Run, options: Options, seconds: float, tick: Callable[[], None]) -> Interval | None:
    """Estimate each independent group apart, in a share of the time that grows with its size, and multiply."""
    question = run.question
    plan = replace(run.plan, staged=len(run.plan.groups) > 1 and not question.sized)
    copies = Counter(collector_of(question, plan, options).jobs)  # Equal groups share one job.
    all_shares = sum(job.size**2 for job in copies)
    middle = 0.0
    errors = []
    for number, job in enumerate(copies):
        tick()
        seed = [options["seed"] or 0, number]
        interval = _job_interval(question.subject, job, seed, seconds * job.size**2 / all_shares)
        if interval is None:
            return None
        middle += interval.middle * copies[job]
        errors.append(interval.error * copies[job])
    return Interval(middle, math.hypot(*errors))


def _job_interval(subject: Subject, job: Job, seed: list[int], seconds: float) -> Interval | None:
    """The most promising method gets the first half of the time. If it does badly, another gets the second half."""
    estimators = [Estimator(variant, seed) for variant in estimable(subject, job)]
    if not estimators:
        return None
    half = max(0.01, seconds / 2)
    first = estimators[0]
    first.work(half, half / DESCENTS)
    early = first.interval()
    hint = first.interval(FEWEST_FOR_A_HINT)
    second = first if hint and hint.error <= GOOD_ERROR else estimators[-1]
    second.work(half, half / DESCENTS)
    late = second.interval()
    if early and late and second is not first:
        return min(late, early, key=lambda interval: interval.error)
    return late or early
