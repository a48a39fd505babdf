"""About how many solutions there are, and how long listing them would take."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal

from distprox.inputs.subject import Subject
from distprox.options import Options, refuse
from distprox.runs.jobs import collector_of, estimable
from distprox.runs.run import Run
from distprox.runs.summary import Summary
from distprox.runtime.contract.job import Job
from distprox.runtime.driver.estimating import FEWEST_FOR_A_HINT, Estimator, Interval
from distprox.runtime.workers.compiling import BEFORE_COMPILING

SECONDS = 3.0
# Of that time: for a count, which may just finish; and for each of two listings. The descents get the rest.
COUNTING_SHARE, LISTING_SHARE = 0.2, 0.06
DESCENTS = 12  # in each half of that
GOOD_ERROR = math.log(2)


@dataclass(frozen=True)
class Estimate:
    """Each is None if it could not be told."""

    count: int | None = None
    low: int | None = None  # the ends of a 95% interval. They meet if there was time to count.
    high: int | None = None
    seconds: float | None = None  # that listing would take on one worker


def estimate_of(subject: Subject, options: Options) -> Estimate:
    refuse(options, "an estimate", "best", "within", "limit", "part", "output", "sample", "ray")
    seconds = SECONDS if options["time_limit"] is None else options["time_limit"]
    options = {**options, "workers": 1, "time_limit": LISTING_SHARE * seconds}
    visiting: Options = {**options, "limit": 1 << 62}  # a limit makes it visit every solution
    if options["method"] == "components":
        visiting["method"] = "auto"
    run = Run.start(subject, visiting, listing=False)
    if (listed := run.finish()).complete:
        return Estimate(listed.count, listed.count, listed.count, listed.seconds)
    counted = Run.start(subject, {**options, "time_limit": COUNTING_SHARE * seconds}, listing=False).finish()
    ends = [counted.count] * 3
    if not counted.complete:
        interval = _interval(run, options, (1 - COUNTING_SHARE - 2 * LISTING_SHARE) * seconds)
        if interval is None:
            return Estimate()
        middle, error = interval
        ends = [round(Decimal(value).exp()) for value in (middle, middle - error, middle + error)]
        if ends[2] < (known := max(listed.count, counted.count)):
            return Estimate()
        ends = [max(end, known) for end in ends]
    if options["kernel"] == "auto" and not subject.custom and _seconds(ends[0], listed) > BEFORE_COMPILING:
        listed = Run.start(subject, {**visiting, "kernel": "compiled"}, listing=False).finish()  # as a long one is
    return Estimate(ends[0], ends[1], ends[2], listing if (listing := _seconds(ends[0], listed)) < math.inf else None)


def _seconds(count: int, listed: Summary) -> float:
    """For so many solutions, at the pace of a listing."""
    return float(Decimal(count) * Decimal(listed.seconds) / listed.count) if listed.count else math.inf


def _interval(run: Run, options: Options, seconds: float) -> Interval | None:
    """Independent groups are estimated apart, each in time that grows with its size."""
    question = run.question
    plan = replace(run.plan, staged=len(run.plan.groups) > 1 and not question.sized)
    jobs, found = collector_of(question, plan, options).jobs, dict[Job, Interval]()
    left = sum(job.size**2 for job in set(jobs))
    for number, job in enumerate(dict.fromkeys(jobs)):
        half = max(0.01, seconds * job.size**2 / left / 2)
        estimators = [Estimator(way, [options["seed"] or 0, number]) for way in estimable(question.subject, job)]
        for turn in (0, 1) if estimators else ():  # another method gets the second half if the first does badly
            early = estimators[0].interval(FEWEST_FOR_A_HINT)
            estimator = estimators[-turn if not early or early.error > GOOD_ERROR else 0]
            estimator.work(half, half / DESCENTS)
            other = estimator is not estimators[0] and job in found
            if (interval := estimator.interval()) and not (other and interval.error > found[job].error):
                found[job] = interval
        if job not in found:
            return None
    errors = (found[job].error * jobs.count(job) for job in found)
    return Interval(sum(found[job].middle for job in jobs), math.hypot(*errors))
