"""Runs the annealing kernel for one group: it starts each cooling, and turns the sets that it finds into solutions.

A *cooling* is one run of simulated annealing, from a starting temperature (its *heat*) down to the lowest. Each of its
moves *draws* an element at random. A *walk* is a short cooling from a good solution, which looks for a different one.
To *complete* a set is to add elements to it until it is maximal.
"""

import random
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Bits, ints
from distprox.bits.batches import flags_of
from distprox.runtime.contract.job import Job
from distprox.runtime.local_search.messages import Task, TaskResult
from distprox.runtime.workers.worker import Worker
from distprox.search.annealing import FULL_HEAT, CandidateAnnealer, WitnessAnnealer
from distprox.search.hereditary import Hereditary

FIRST_DRAWS = 100  # The first cooling draws each element this often.
# A short cooling has no time to recover from full heat. So the first is only this hot, and each later one is hotter.
FIRST_HEAT = FULL_HEAT // 2
HEAT_STEP = FULL_HEAT // 25
GROWTH = 2  # Each cooling is this many times as long as the one before, except for the final one.
LEAST_GROWTH = 0.5  # The final cooling is at least this many times as long as the one before.
USABLE_SHARE = 0.9  # The final cooling is planned to take this share of the time that is left.
WALK_DRAWS = 150  # A walk draws each element this often.
INTERPRETED_SIZE = 128  # A group with more elements is compiled at once, since it needs many millions of moves.
SLICE_SECONDS = 0.05
# The first solution is found without compiling, unless that takes longer than this. Compiling is then the quicker way.
LONGEST_INTERPRETED_START = 1.5


class AnnealingWorker(Worker):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        problem = self.problem
        if isinstance(problem, Hereditary):
            self.search = WitnessAnnealer(problem, job.wanted)
            conflicts = [problem.conflict_degree(problem.everything, v) for v in range(job.size)]
        else:
            self.search = CandidateAnnealer(problem, job.wanted)
            conflicts = [0] * job.size
        # Completion first tries what the filter demands, then the elements with the most weight for each conflict.
        demanded = job.wanted.containing
        merits = [weight / (1 + degree) for weight, degree in zip(job.weights, conflicts, strict=True)]
        self._order = sorted(range(job.size), key=lambda v: (not (demanded and demanded >> v & 1), -merits[v]))
        self._cooling_began = 0.0
        self._completed_weight = -1  # The best set of this cooling was last completed when it weighed this much.

    @property
    def due(self) -> bool:
        return super().due or (self.may_compile and self.job.size > INTERPRETED_SIZE)

    def first_solution(self, go_on: Callable[[bool], bool]) -> list[Bits]:
        """Return a greedy solution, unless the filter refuses it or `go_on` says that the time is up."""
        self._begin_completion(0, self._order)
        while self.search.completing:
            is_slow = self.seconds > (SLICE_SECONDS if self.policy.cached else LONGEST_INTERPRETED_START)
            compiling = is_slow and self.due
            if self.seconds > SLICE_SECONDS and not go_on(compiling):
                return []
            if compiling:
                self.compile()
            self.run(SLICE_SECONDS)
        return self._completed()

    def solution_near(self, hint: NDArray[np.bool_]) -> list[Bits]:
        """Return a solution that keeps what it can of some elements, unless the filter refuses it."""
        hinted = (hint | flags_of(self.job.wanted.containing, self.job.size)).tolist()
        return self._complete(0, sorted(self._order, key=lambda v: not hinted[v]))

    def anneal(self, task: Task) -> TaskResult:
        """Go on with the current cooling, or begin the next. Return a solution at its end, or a new best one."""
        search = self.search
        if not search.draws:
            search.chosen = task.solution or self._any_start()
            self._begin_cooling(FIRST_DRAWS * self.job.size, FIRST_HEAT, task.seed)
        elif search.drawn == search.draws:
            draws = round(search.draws * self._growth(task.seconds_left))
            self._begin_cooling(draws, min(search.heat + HEAT_STEP, FULL_HEAT), task.seed)
        self.run(task.seconds)
        is_record = search.best_weight > max(task.weight, self._completed_weight)
        if not (is_record or search.drawn == search.draws):
            return TaskResult()
        self._completed_weight = search.best_weight
        return TaskResult(self._complete(search.best or search.chosen, self._order))

    def walk(self, task: Task) -> TaskResult:
        """Go on with a short cooling from a good solution. A cool one stays near it, and a hot one starts afresh."""
        search = self.search
        if search.drawn == search.draws:
            search.chosen = task.solution or self._any_start()
            self._begin_cooling(WALK_DRAWS * self.job.size, random.Random(task.seed).randrange(FULL_HEAT), task.seed)
        self.run(task.seconds)
        if search.drawn < search.draws:
            return TaskResult()
        ends = dict.fromkeys([search.best or search.chosen, search.chosen])
        return TaskResult([found for end in ends for found in self._complete(end, self._order)], finished=True)

    def _any_start(self) -> Bits:
        """Return a maximal set, even if it breaks the filter."""
        self._complete(0, self._order)
        return int(self.search.grown)

    def _growth(self, seconds_left: float) -> float:
        """Return how much longer the next cooling is than the last. The final one is fitted to the time left."""
        last_seconds = max(1e-6, time.monotonic() - self._cooling_began)
        growth_that_fits = USABLE_SHARE * seconds_left / last_seconds
        has_room_for_two_more = growth_that_fits > GROWTH + GROWTH**2
        return GROWTH if has_room_for_two_more else max(LEAST_GROWTH, growth_that_fits)

    def _begin_cooling(self, draws: int, heat: int, seed: int) -> None:
        search = self.search
        search.draws = max(draws, self.job.size)
        search.drawn = 0
        search.heat = heat
        search.random_state = random.Random(seed).getrandbits(48)
        search.best = 0
        search.best_weight = self._completed_weight = -1
        self._cooling_began = time.monotonic()

    def _complete(self, start: Bits, order: list[int]) -> list[Bits]:
        self._begin_completion(start, order)
        while self.search.completing:
            if self.search.timer.cancelled:
                return []
            self.run(SLICE_SECONDS)
        return self._completed()

    def _begin_completion(self, start: Bits, order: list[int]) -> None:
        search = self.search
        search.order[:] = ints(order)
        search.grown = start
        search.untried = self.problem.everything & ~self.job.wanted.avoiding
        search.cursor = 0
        search.completing = 1

    def _completed(self) -> list[Bits]:
        solution, wanted = self.search.grown, self.job.wanted
        passes = not self.search.grown_faults and wanted.min_size <= solution.bit_count() <= wanted.max_size
        return [solution] if passes else []
