"""The collector of a run that needs to know the best weights first.

Its stages begin below 0, with a *survey* of each independent group: a job whose floor rises with each solution found.
What the surveys prove fixes the floors of the stages proper, which are then searches like any other.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

from distprox.bits import Bits
from distprox.bits.batches import as_rows
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Found
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.contract.tally import Tally, to_bytes
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.stage_state import StageState

MOST_GUESSED = 1024  # elements; with more, even one solution may take long, interpreted


@dataclass
class GroupBest:
    """What is known of one group."""

    bound: int
    weight: int = -1  # of the solution, if there is one
    solution: Bits = 0


@dataclass
class OptimizingCollector(Collector):
    optimizations: Sequence[Job] = ()  # in the order of their elements, which are those of the jobs
    within: int | None = None  # of the best weight. With None, the elements weigh 1, and `wanted` gives the floor.

    def __post_init__(self) -> None:
        super().__post_init__()
        self.findings = [GroupBest(job.heaviest) for job in self.optimizations]
        self.order = sorted(
            range(len(self.optimizations)), key=lambda g: self.optimizations[g].size
        )  # the hardest comes last
        self.stage, self.whole_part, self.forced = (
            -len(self.optimizations),
            self.part,
            min(self.product.sizes, default=0),
        )
        self.possible, self._guessed = bool(self.product.sizes), False
        self._enter()

    def restore(self, state: dict[str, Any]) -> None:
        self.findings = [GroupBest(b, w, int.from_bytes(bits, "little")) for b, w, bits in state["findings"]]
        self.stage = min(0, state["stage"])
        self._enter()
        super().restore(state)

    @property
    def stage_job(self) -> Job:
        return self._survey if self.stage < 0 else super().stage_job

    @property
    def full(self) -> bool:
        return self.stage >= 0 and super().full

    @property
    def bounds(self) -> tuple[int | None, int | None] | None:
        if self.within is None:
            return None
        if not self.possible or any(finding.bound < 0 for finding in self.findings):
            return None, None
        self._guess()
        weights = [finding.weight for finding in self.findings]
        return sum(weights) if min(weights, default=0) >= 0 else None, sum(finding.bound for finding in self.findings)

    def commit(self, found: Found) -> Iterable[Any]:
        if self.stage >= 0:
            return super().commit(found)
        finding = self.findings[self.order[self.stage]]
        for row in as_rows(found.solutions, self.job.size):
            self._offer(finding, self.job, int.from_bytes(row.tobytes(), "little"))
        if found.bound is not None:
            finding.bound = max(-1, min(finding.bound, found.bound))
        self._remember(found, listed=False)
        return ()

    def end_stage(self) -> None:
        if self.stage >= 0:
            return super().end_stage()
        finding = self.findings[self.order[self.stage]]
        finding.bound, self.stage = finding.weight, self.stage + 1
        if finding.weight < 0:
            self.product = Tally()
        return self._enter()

    def total(self) -> Tally:
        """Nothing counts before it is proven best."""
        return Tally() if self.stage < 0 else super().total()

    def outcome(self) -> dict[str, Any]:
        state = super().outcome()
        if bounds := self.bounds:
            state |= {"optimum": bounds[0], "bound": bounds[1]}
            state["largest"] = None if bounds[0] is None else to_bytes(self._heaviest())
        return state | {"findings": [(f.bound, f.weight, to_bytes(f.solution)) for f in self.findings]}

    def _first(self, stage: int) -> Tally:
        return Tally.of([self.findings[stage].solution])

    def _enter(self) -> None:
        """Make the job of the stage that begins. Every part does the whole of a survey."""
        self.part = (1, 1) if self.stage < 0 else self.whole_part
        if self.stage < 0:
            job, finding = self.optimizations[self.order[self.stage]], self.findings[self.order[self.stage]]
            self._survey = replace(
                job, wanted=replace(job.wanted, min_weight=finding.weight + 1), guide=finding.solution
            )
            self.stage_state = StageState(Schedule(search=job.method))
            return
        self.stage_state = StageState(self.schedule)
        bests = [finding.weight for finding in self.findings]
        slack = self.forced + sum(bests) - self.wanted.min_size if self.within is None else self.within
        if len(self.jobs) == 1:
            groups = tuple((job.size, best) for job, best in zip(self.optimizations, bests, strict=True))
            self.jobs = [_floored(self.jobs[0], sum(bests) - slack, groups=groups, guide=self._heaviest())]
            return
        pairs = zip(self.jobs, bests, strict=True)
        alike = {job: _floored(job, best - slack, groups=((job.size, best),)) for job, best in pairs}
        self.jobs = [alike[job] for job in self.jobs]
        if slack:  # groups are counted apart with some slack only if each element weighs 1
            self.wanted = replace(self.wanted, min_size=self.forced + sum(bests) - slack)

    def _heaviest(self) -> Bits:
        offsets = accumulate((job.size for job in self.optimizations), initial=0)
        return sum(finding.solution << offset for finding, offset in zip(self.findings, offsets, strict=False))

    def _guess(self) -> None:
        """Give the groups that are yet to be surveyed some solution, so that there is one of the whole."""
        if not self._guessed and self.stage < 0:
            self._guessed = True
            for g in self.order[self.stage :]:
                for solution in (
                    self.optimizations[g].some_solution() if self.optimizations[g].size <= MOST_GUESSED else ()
                ):
                    self._offer(self.findings[g], self.optimizations[g], solution)

    @staticmethod
    def _offer(finding: GroupBest, job: Job, solution: Bits) -> None:
        if (weight := job.wanted.weight(solution)) > finding.weight:
            finding.weight, finding.solution = weight, solution


def _floored(job: Job, min_weight: int, **hints: Any) -> Job:
    return replace(job, wanted=replace(job.wanted, min_weight=max(0, min_weight)), **hints)
