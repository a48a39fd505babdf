"""Decides what is done next for one group of a local search, and takes in the results.

Three activities take turns, each with a share of the time: annealing finds heavy solutions, the integer program
gives a bound, and branch and bound settles small or dense groups. A fourth gathers alternatives, if those are wanted.
Any number of workers can anneal at once. Each of the two proofs stays with the one worker that holds its state.
"""

from collections import Counter

from distprox.bits import Bits
from distprox.runtime.bounds.worker import STALL_WORK
from distprox.runtime.branching import lists_faster_than_it_bounds
from distprox.runtime.contract.group_best import GroupBest
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import pack_work
from distprox.runtime.local_search.messages import Activity, Goal, TaskResult
from distprox.runtime.local_search.worker import TINY
from distprox.runtime.stealing.stacks import Stack
from distprox.runtime.workers.worker import LARGE

ANNEAL, SOLVE, BRANCH, WALK, LIST = Activity
PROOFS = (SOLVE, BRANCH)

SHARES = {ANNEAL: 0.4, SOLVE: 0.7, BRANCH: 0.2, WALK: 0.15}
LARGE_BRANCH_SHARE = 0.05  # Branch and bound seldom settles a large group, so it gets only this share there.
# Annealing gets a smaller share once it has run this many times as long as it had when the best solution was found.
STALE_FACTOR = 8
STALE_ANNEAL_SHARE = 0.15
# The integer program gets a smaller share once it has had a fair trial, and its bound is still far from the solution:
# by more than this share of the weight that is left out, and by more than the two heaviest elements.
TRIAL_SECONDS = 1.5
FAR_SHARE = 0.02
FAR_SOLVE_SHARE = 0.08
# An activity starts as if it had run for this long already. So annealing goes first, and an easy group ends before
# HiGHS is loaded.
HEAD_STARTS = {ANNEAL: 0.0, SOLVE: 0.02, BRANCH: 0.005, WALK: 0.02}
LARGE_BRANCH_START = 0.2
# If an exact search follows, local search ends once annealing has gone without a better solution for as long as it
# ran before the last one, and also for this long for each element.
PATIENCE_SECONDS_EACH = 0.0003
# A group without branch and bound goes to the exact search if it has at most this many elements, even if none follows.
BRIEF_SEARCH = 32
WALKS_EACH = 10  # Once the best weight is proven, this many walks are made for each alternative that is wanted.
KEPT_EACH = 50  # This many good solutions are kept for each alternative that is wanted.


class GroupSearch:
    def __init__(self, job: Job, best: GroupBest, goal: Goal) -> None:
        self.job = job
        self.best = best
        self.goal = goal
        self.branches = not job.method.is_proximity  # The problem has witnesses, and the user allows branching.
        self.owners: dict[Activity, int] = {}  # This has the worker that holds each proof.
        self.stack: Stack | None = None  # These are the nodes that branch and bound has left.
        self.seconds = 0.0
        self._spent = dict(HEAD_STARTS)
        if job.size > LARGE:
            self._spent[BRANCH] = LARGE_BRANCH_START
        self._finished: Counter[Activity] = Counter()
        self._steps = 0
        self._last_record = 0.0  # Annealing had run for this long when the best solution was found.
        self._total_weight = self._solver_bound = sum(job.weights)

    @property
    def is_tiny(self) -> bool:
        return self.branches and self.job.size <= TINY

    def activities(self) -> list[Activity]:
        """Return what could be done now, the most overdue first. The group is closed once there is nothing."""
        if self.best.proven:
            return self._gathering()
        if self.is_tiny:
            return [BRANCH]
        if self.branches and lists_faster_than_it_bounds(self.job):
            return [] if self.goal.exact else [BRANCH]
        if self.goal.exact and self.branches and self.job.size <= LARGE and self._steps * self.job.size < STALL_WORK:
            return [BRANCH]  # An easy group is settled by steps alone, so its solution does not depend on the clock.
        if self._leaves_it_to_exact_search():
            return self._gathering()
        possible = [ANNEAL]
        if self.branches:
            possible += [proof for proof in PROOFS if not self._finished[proof]]
        if self.goal.alternatives > 1:
            possible.append(WALK)
        return sorted(possible, key=lambda activity: self._spent[activity] / self._share(activity))

    def start_of(self, activity: Activity) -> Bits:
        """A walk starts from the newest solution of the best weight, so that successive walks drift apart."""
        best = self.best
        if activity is not WALK:
            return best.solution
        return next((solution for solution in reversed(best.good) if best.good[solution] == best.weight), best.solution)

    def commit(self, activity: Activity, result: TaskResult, seconds: float) -> None:
        self.seconds += seconds
        self._spent[activity] = self._spent.get(activity, 0) + seconds
        self._spent[SOLVE] = max(self._spent[SOLVE], result.solver_seconds)
        self._finished[activity] += result.finished
        self._steps += result.steps
        for solution in result.solutions:
            self.offer(solution)
        if result.bound is not None:
            if activity is SOLVE:
                self._solver_bound = result.bound
            if not (activity is SOLVE and self.goal.exact):
                self.best.limit(result.bound)
        if activity is BRANCH:
            self.stack = result.stack
            if result.finished:
                self.best.limit(self.best.weight)

    def offer(self, solution: Bits) -> None:
        best, goal = self.best, self.goal
        weight = self.job.wanted.weight(solution)
        if best.offer(solution, weight):
            self._last_record = self._spent[ANNEAL]
            best.good = {other: its for other, its in best.good.items() if its >= weight - goal.within}
        if goal.alternatives > 1 and weight >= best.weight - goal.within:
            best.good[solution] = weight
            if len(best.good) > KEPT_EACH * goal.alternatives:
                del best.good[min(best.good, key=best.good.__getitem__)]

    def hand_over(self) -> None:
        """Leave the nodes of branch and bound to the exact search that follows."""
        if self.stack is not None and not self.best.proven:
            self.best.work = pack_work([self.stack])

    def _share(self, activity: Activity) -> float:
        if activity is BRANCH and self.job.size > LARGE:
            return LARGE_BRANCH_SHARE
        if activity is ANNEAL and self._spent[ANNEAL] > STALE_FACTOR * self._last_record:
            return STALE_ANNEAL_SHARE
        if activity is SOLVE and self._solver_is_far():
            return FAR_SOLVE_SHARE
        return SHARES[activity]

    def _solver_is_far(self) -> bool:
        has_had_trial = self._spent[SOLVE] > TRIAL_SECONDS and self._solver_bound < self._total_weight
        near = max(FAR_SHARE * (self._total_weight - self.best.weight), 2 * max(self.job.weights))
        return has_had_trial and self._solver_bound - self.best.weight > near

    def _leaves_it_to_exact_search(self) -> bool:
        if not self.branches and self.job.size <= BRIEF_SEARCH:
            return True
        if not self.goal.exact:
            return False
        patience = self._last_record + PATIENCE_SECONDS_EACH * self.job.size
        return self.best.weight >= self._solver_bound or self._spent[ANNEAL] - self._last_record > patience

    def _gathering(self) -> list[Activity]:
        if self.goal.alternatives == 1 or self.best.weight < 0:
            return []
        if self.is_tiny:
            return [] if self._finished[LIST] else [LIST]
        return [WALK] if self._finished[WALK] < WALKS_EACH * self.goal.alternatives else []
