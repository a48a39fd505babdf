"""The collector of a run that must know the best weight of each independent group before it counts or lists.

Its stages begin below 0:

1. One stage of local search gives every group a good solution, and settles the easy groups.
2. Each other group gets an *optimization*: an exact search whose least weight rises with each solution that it finds.

What these prove fixes the least weights of the ordinary stages, from 0 on. `best` has no such stages.
"""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import numpy as np

from distprox.bits import Bits
from distprox.bits.batches import as_rows, each_set, flags_of
from distprox.runtime.contract.group_best import NO_WEIGHT, GroupBest
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Found
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.contract.tally import Tally, to_bytes
from distprox.runtime.driver.collector import SMALL_SEARCH, Collector
from distprox.runtime.driver.product import Product
from distprox.runtime.driver.stage_state import StageState
from distprox.runtime.local_search.messages import Goal, Groups
from distprox.runtime.local_search.method import LocalSearch
from distprox.search.problem import Searchable

LOCAL_SEARCH = LocalSearch()
# A run that is resumed goes back to local search only if it has searched for less than this many seconds.
BARELY_BEGUN = 1.0


@dataclass
class OptimizingCollector(Collector):
    # There is a job for each group, in the order of their elements, which are those of `jobs`. Equal groups share one.
    optimizations: Sequence[Job] = ()
    # The solutions wanted are this close to the best weight. With None, each element weighs 1, and the solutions wanted
    # are those of the least size in `wanted`.
    within: int | None = None
    goal: Goal = field(default_factory=Goal)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.counts_waiting = not self.goal.exact
        self._best_of = {job: GroupBest(job.heaviest) for job in dict.fromkeys(self.optimizations)}
        self.bests = [self._best_of[job] for job in self.optimizations]
        self._by_size = sorted(range(len(self.bests)), key=lambda group: self.optimizations[group].size)
        self._local_stage = -len(self.bests) - 1
        self._whole_part = self.part
        self._possible = bool(self.product.count)
        self._forced = self.product.size_range().start  # This is the number of forced elements.
        # This solution was committed without a search, so the search must not commit it again.
        self._given: Bits | None = None
        self._enter(self._local_stage)

    def restore(self, state: dict[str, Any]) -> None:
        for best, (bound, weight, solution) in zip(self.bests, state["findings"], strict=True):
            best.offer(int.from_bytes(solution, "little"), weight)
            best.limit(bound)
        self._given = int.from_bytes(state["given"], "little") if "given" in state else None
        if state["stage"] == -len(self.bests) and state["work"] is None:  # No optimization has begun.
            self.seconds = state["seconds"]
            self._enter(self._local_stage if self.seconds < BARELY_BEGUN else state["stage"])
            return
        self._enter(min(0, state["stage"]))
        if self.stage <= state["stage"]:  # Otherwise an equal group has proven this one.
            super().restore(state)
        self.seconds = state["seconds"]

    @property
    def stage_job(self) -> Job:
        return self._early_job if self.stage < 0 else super().stage_job

    @property
    def group_bests(self) -> Sequence[GroupBest]:
        return [best for job, best in self._best_of.items() if job.size]

    @property
    def full(self) -> bool:
        return self.stage >= 0 and super().full

    @property
    def bounds(self) -> tuple[int | None, int | None] | None:
        if self.within is None:
            return None
        bounds = [best.bound for best in self.bests]
        if not self._possible or NO_WEIGHT in bounds:
            return None, None
        weights = [best.weight for best in self.bests]
        return None if NO_WEIGHT in weights else sum(weights), sum(bounds)

    def equipped(self, job: Job) -> Job:
        if self._given is None:
            return super().equipped(job)
        return replace(job, keep=True)  # The solutions are encoded here, once the given one is taken out.

    def begin_stage(self) -> Iterable[Any]:
        """If a single best solution is wanted, the one that was proven will do."""
        job = self.job
        wants_one = self.stage == 0 and self.limit == 1 and self.within is not None and self.part == (1, 1)
        has_begun = self.stage_state.current.work is not None or self._given is not None
        may_record_it = not self.past or self.past.header["format"] >= 4
        if not (wants_one and may_record_it) or has_begun or job.method.remembers or job.size <= SMALL_SEARCH:
            return ()
        solution = self.joined([best.solution for best in self.bests])
        row = np.packbits(flags_of(solution, job.size), bitorder="little")
        pieces = self.commit(self.found_of(row[None]))
        self._given = solution
        return pieces

    def commit(self, found: Found) -> Iterable[Any]:
        if self.stage >= 0:
            return super().commit(found if self._given is None else self._without_given(found))
        if self.stage > self._local_stage:
            best = self._current_best
            for solution in each_set(found.solutions, self.job.size):
                best.offer(solution, self.job.wanted.weight(solution))
            if found.bound is not None:
                best.limit(found.bound)
            self._remember(found, listed=False)
        return ()

    def end_stage(self) -> None:
        if self.stage >= 0:
            super().end_stage()
            return
        if self.stage > self._local_stage:
            self._current_best.limit(NO_WEIGHT)
        self._enter(self.stage + 1)

    def total(self) -> Product:
        """Nothing counts before it is proven best."""
        return Product([(0, Tally())]) if self.stage < 0 else super().total()

    def outcome(self, histogram: bool = True) -> dict[str, Any]:
        facts = super().outcome(histogram)
        if bounds := self.bounds:
            facts["optimum"], facts["bound"] = bounds
            solution = None if bounds[0] is None else self.joined([best.solution for best in self.bests])
            facts["largest"] = None if solution is None else to_bytes(solution)
        return facts

    def state(self) -> dict[str, Any]:
        state = super().state()
        state["findings"] = [(best.bound, best.weight, to_bytes(best.solution)) for best in self.bests]
        if state.get("stage") == self._local_stage:  # A file knows this only as a first optimization yet to begin.
            state |= {"stage": self._local_stage + 1, "work": None, "held": (0, b"")}
        if self._given is not None:
            state["given"] = to_bytes(self._given)
        return state

    def joined(self, solutions: Sequence[Bits]) -> Bits:
        """Join one solution of each group into a solution of the whole."""
        offsets = accumulate((job.size for job in self.optimizations), initial=0)
        return sum(solution << offset for solution, offset in zip(solutions, offsets, strict=False))

    @property
    def _current_best(self) -> GroupBest:
        return self.bests[self._by_size[self.stage]]

    def _first(self, stage: int) -> Tally:
        return Tally.of([self.bests[stage].solution])

    def _without_given(self, found: Found) -> Found:
        rows = as_rows(found.solutions, self.job.size)
        is_new = [solution != self._given for solution in each_set(rows, self.job.size)]
        if all(is_new):
            return found
        self._given = None
        return self.found_of(rows[is_new])

    def _enter(self, stage: int) -> None:
        """Begin this stage, or the first after it that has something to do. Every part does the early stages whole."""
        self.stage = stage
        if stage == self._local_stage and not self.group_bests:
            self.stage += 1
        while self._local_stage < self.stage < 0 and self._current_best.proven:
            self.stage += 1
        if any(best.bound == NO_WEIGHT for best in self._best_of.values()):
            self.product = Product([(0, Tally())])
        if self.stage >= 0:
            self._enter_ordinary_stages()
            return
        self.part = (1, 1)
        self._early_job = self._local_job() if self.stage == self._local_stage else self._optimization()
        self.stage_state = StageState(Schedule(search=self._early_job.method))
        if self.stage > self._local_stage:
            self.stage_state.current.work = self._current_best.work

    def _local_job(self) -> Job:
        jobs = [job for job in self._best_of if job.size]
        no_problem = functools.partial(Searchable, 0)
        job = Job(no_problem, sum(job.size for job in jobs), LOCAL_SEARCH, tables=Groups(jobs, self.goal))
        return replace(job, modules=jobs[0].modules, time_limit=None if self.goal.exact else jobs[0].time_limit)

    def _optimization(self) -> Job:
        best = self._current_best
        return _with_min_weight(self.optimizations[self._by_size[self.stage]], best.weight + 1, guide=best.solution)

    def _enter_ordinary_stages(self) -> None:
        self.part = self._whole_part
        self.stage_state = StageState(self.schedule)
        weights = [best.weight for best in self.bests]
        slack = self._forced + sum(weights) - self.wanted.min_size if self.within is None else self.within
        if len(self.jobs) == 1:
            groups = tuple((job.size, weight) for job, weight in zip(self.optimizations, weights, strict=True))
            guide = self.joined([best.solution for best in self.bests])
            self.jobs = [_with_min_weight(self.jobs[0], sum(weights) - slack, groups=groups, guide=guide)]
        elif self.jobs:
            weight_of = dict(zip(self.jobs, weights, strict=True))
            new_jobs = {
                job: _with_min_weight(job, weight - slack, groups=((job.size, weight),))
                for job, weight in weight_of.items()
            }
            self.jobs = [new_jobs[job] for job in self.jobs]
            if slack:  # Groups are counted apart with some slack only if each element weighs 1.
                self.wanted = replace(self.wanted, min_size=self._forced + sum(weights) - slack)


def _with_min_weight(job: Job, min_weight: int, **hints: Any) -> Job:
    return replace(job, wanted=replace(job.wanted, min_weight=max(0, min_weight)), **hints)
