"""From a question and its plan to the runtime's jobs, which know no labels."""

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
from distprox.runtime.methods import BRANCHING
from distprox.runtime.stealing.coordinator import Stealing
from distprox.search.sink import Filter


def collector_of(question: Question, plan: Plan, settings: Settings) -> Collector:
    forced, containing, avoiding = set(plan.forced), set(question.containing), set(question.avoiding)
    possible = containing <= forced.union(plan.searched) and avoiding.isdisjoint(forced | containing)
    base = Tally({len(forced): 1}, {len(forced): 0}) if possible else Tally()
    method, best = plan.schedule.first, question.best
    # With the best size of each group, a least size of the whole gives one for each.
    surveyed = bool(best or (plan.staged and question.min_size > len(forced) and not method.is_proximity))
    jobs = _jobs(question, plan, plan.stages, settings, surveyed)
    sizes = Filter(question.min_size, question.max_size)
    common = jobs, plan.schedule, base, sizes, question.listing, question.part, settings["limit"]
    if not surveyed:
        return Collector(*common)
    apart = plan.groups and not plan.staged and not question.sized
    optimizations = [
        replace(
            job, method=method if method.lists else BRANCHING, wanted=replace(job.wanted, maximizing=True), keep=True
        )
        for job in (_jobs(question, plan, plan.groups, settings, True) if apart else jobs)
    ]
    return OptimizingCollector(*common, optimizations=optimizations, within=best.within if best else None)


def estimable(subject: Subject, job: Job) -> list[Job]:
    """A job, by each method that can guess its count, the best at that first."""
    methods = [job.method] if subject.custom else searches(subject, checked({}), False)  # its kernel serves just one
    wanted = replace(job.wanted, spans=())
    return [replace(job, method=m, wanted=wanted, keep=False) for m in reversed(methods) if isinstance(m, Stealing)]


def _jobs(
    question: Question, plan: Plan, groups: Sequence[Sequence[int]], settings: Settings, weighed: bool
) -> list[Job]:
    """In a count, like groups share one."""
    subject, best, method, forced = question.subject, question.best, plan.schedule.first, len(plan.forced)
    containing, avoiding = set(question.containing), set(question.avoiding)
    sizes = (0, len(plan.searched)) if plan.staged else (question.min_size - forced, question.max_size - forced)
    keep = question.listing or settings["limit"] is not None  # an exact limit may cut a batch
    jobs, memory = list[Job](), cast(int | None, settings["memory_limit"])
    alike: dict[Hashable, Job] = {}
    for group, (shape, build) in zip(groups, _kernels(subject, method, groups), strict=True):
        held, shunned = (set_of(i for i, e in enumerate(group) if e in some) for some in (containing, avoiding))
        weights = tuple(best.weights[e] if best else 1 for e in group) if weighed else ()
        wanted = Filter(*sizes, held, shunned, weights, tallied=question.tallied)
        job = Job(build, len(group), method, wanted, keep, settings["kernel"], memory)
        job.time_limit = settings["time_limit"]
        job.modules = custom.modules_of(subject.custom) if subject.custom else ()
        if question.sample is not None:
            job.draws = question.sample, f"{question.seed} {len(jobs)}"
        jobs.append(job if question.listing else alike.setdefault((shape, wanted), job))
    return jobs


def _kernels(subject: Subject, method: Method, groups: Sequence[Sequence[int]]) -> Iterator[tuple[Hashable, Any]]:
    """For each group: a key that only its equals share, and a function that builds its kernel."""
    kind = cast(Any, kernel_for(subject, method))
    if subject.custom:
        yield None, functools.partial(kind, subject.custom, [subject.elements[v] for v in groups[0]])
        return
    for instance in (subject.instance.on_edges if subject.pairs else subject.instance.on_vertices)(groups):
        shape = instance.key(subject.directed, subject.pairs) if len(groups) > 1 else None
        yield shape, functools.partial(kind, instance)
