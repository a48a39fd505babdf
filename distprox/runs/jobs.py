"""Turns a question and its plan into the runtime's jobs, which know no labels, and into their collector."""

import functools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from distprox.bits import set_of
from distprox.inputs.subject import Subject
from distprox.options import Settings, checked
from distprox.problems import custom
from distprox.runs.methods import kernel_for, searches
from distprox.runs.plan import Plan
from distprox.runs.question import Question
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.tally import Tally
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.optimizing import OptimizingCollector
from distprox.runtime.driver.product import Product
from distprox.runtime.local_search.messages import Goal
from distprox.runtime.methods import BRANCHING
from distprox.runtime.stealing.coordinator import Stealing
from distprox.search.sink import Filter


def collector_of(question: Question, plan: Plan, settings: Settings) -> Collector:
    method, objective = plan.schedule.first, question.best
    # With the best size of each group, a least size for the whole solution gives one for each group.
    has_least_size = plan.staged and question.min_size > len(plan.forced) and not method.is_proximity
    optimizes = bool(objective or has_least_size)
    jobs = _jobs(question, plan, plan.stages, settings, weighted=optimizes)
    common: dict[str, Any] = {
        "schedule": plan.schedule,
        "product": Product([(0, _forced_tally(question, plan))]),
        "wanted": Filter(question.min_size, question.max_size),
        "listing": question.listing,
        "part": question.part,
        "limit": settings["limit"],
    }
    if not optimizes:
        return Collector(jobs, **common)
    # Groups that are searched together are still optimized apart, unless a filter on the size ties them.
    apart = len(plan.groups) > 1 and not plan.staged and not question.sized
    group_jobs = _jobs(question, plan, plan.groups, settings, weighted=True) if apart else jobs
    optimization_of = {job: _optimization(job) for job in dict.fromkeys(group_jobs)}
    return OptimizingCollector(
        [] if question.goal else jobs,
        **common,
        optimizations=[optimization_of[job] for job in group_jobs],
        within=objective.within if objective else None,
        goal=question.goal or Goal(),
    )


def estimable(subject: Subject, job: Job) -> list[Job]:
    """Return a job once for each method that can estimate its count. The method that is best at that comes first."""
    # The kernel of the user's own problem serves only the method that it was made for.
    methods = [job.method] if subject.custom else searches(subject, checked({}), best=False)
    wanted = replace(job.wanted, spans=())
    able = [method for method in reversed(methods) if isinstance(method, Stealing)]
    return [replace(job, method=method, wanted=wanted, keep=False, measured=False) for method in able]


def _forced_tally(question: Question, plan: Plan) -> Tally:
    """Return one solution of no searched elements, or none if the elements that are not searched break the filter."""
    forced, containing, avoiding = set(plan.forced), set(question.containing), set(question.avoiding)
    if containing <= forced.union(plan.searched) and avoiding.isdisjoint(forced | containing):
        return Tally({len(forced): 1}, {len(forced): 0})
    return Tally()


def _optimization(job: Job) -> Job:
    """Return the job that finds one heaviest solution."""
    method = job.method if job.method.lists else BRANCHING
    return replace(job, method=method, wanted=replace(job.wanted, maximizing=True), keep=True)


def _jobs(
    question: Question, plan: Plan, groups: Sequence[Sequence[int]], settings: Settings, weighted: bool
) -> list[Job]:
    """Return a job for each group. Equal groups share one, unless each must give its own sample."""
    subject, method = question.subject, plan.schedule.first
    containing, avoiding = set(question.containing), set(question.avoiding)
    weights = question.best.weights if question.best else [1] * len(subject.elements)
    min_size = 0 if plan.staged else question.min_size - len(plan.forced)
    max_size = len(plan.searched) if plan.staged else question.max_size - len(plan.forced)
    kernel = settings["kernel"]
    if question.measured and kernel == "auto":  # An interpreted start would have the longest delays.
        kernel = "compiled"
    jobs: list[Job] = []
    shared: dict[Hashable, Job] = {}
    for group, (instance_key, build) in zip(groups, _kernels(subject, method, groups), strict=True):
        wanted = Filter(
            min_size,
            max_size,
            containing=set_of(bit for bit, element in enumerate(group) if element in containing),
            avoiding=set_of(bit for bit, element in enumerate(group) if element in avoiding),
            weights=tuple(weights[element] for element in group) if weighted else (),
            tallied=question.tallied,
        )
        key = len(jobs) if question.sample is not None else (instance_key, wanted)
        if key not in shared:
            shared[key] = Job(
                build,
                len(group),
                method,
                wanted,
                keep=question.listing or settings["limit"] is not None,  # An exact limit may have to cut a batch.
                kernel=kernel,
                memory_limit=cast(int | None, settings["memory_limit"]),
                modules=custom.modules_of(subject.custom) if subject.custom else (),
                time_limit=settings["time_limit"],
                draws=None if question.sample is None else (question.sample, f"{question.seed} {len(jobs)}"),
                measured=question.measured,
            )
        jobs.append(shared[key])
    return jobs


def _kernels(subject: Subject, method: Method, groups: Sequence[Sequence[int]]) -> Iterator[tuple[Hashable, Any]]:
    """For each group, yield a key that only equal groups share, and a function that builds its kernel."""
    kernel = cast(Any, kernel_for(subject, method))
    if subject.custom:
        yield None, functools.partial(kernel, subject.custom, [subject.elements[v] for v in groups[0]])
        return
    split = subject.instance.on_edges if subject.pairs else subject.instance.on_vertices
    for instance in split(groups):
        key = instance.key(subject.directed, subject.pairs) if len(groups) > 1 else None
        yield key, functools.partial(kernel, instance)
