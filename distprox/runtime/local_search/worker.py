"""A worker of local search. It keeps a kernel for each group and activity that it has been given.

What it keeps is only a cache. If it is lost, another worker begins those coolings and that integer program again.
"""

import time
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from distprox.bits.batches import each_set, flags_of
from distprox.runtime.bounds.cuts import CutSource
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport
from distprox.runtime.local_search.annealing import AnnealingWorker
from distprox.runtime.local_search.messages import Activity, Groups, Task, TaskReport, TaskRequest, TaskResult
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.stacks import Search
from distprox.runtime.workers.worker import Worker

if TYPE_CHECKING:
    from distprox.runtime.bounds.integer import IntegerSolver

TINY = 16  # A group of at most this many elements is searched whole in one task, interpreted.


class LocalSearchWorker:
    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self._kernels: dict[tuple[int, Activity], Worker] = {}
        self._solvers: dict[int, IntegerSolver] = {}
        self._to_compile: list[Worker] = []
        self._cancelled = False

    @property
    def due(self) -> bool:
        return bool(self._to_compile)

    def compile(self) -> None:
        while self._to_compile:
            self._to_compile.pop().compile()

    def cancel(self) -> None:
        """Stop for good, from another thread."""
        self._cancelled = True
        for part in [*self._kernels.values(), *self._solvers.values()]:
            cast(Worker, part).cancel()

    def answer(self, request: TaskRequest) -> TaskReport:
        for group in request.closed:
            self._forget(group)
        start = time.perf_counter()
        results = []
        for task in request.tasks:
            if self.groups.jobs[task.group].size <= TINY and task.activity in (Activity.BRANCH, Activity.LIST):
                results.append(self._search_whole(task))
                continue
            kernel = self._kernel(task, task.activity)
            solver = self._solvers.get(task.group) if task.activity is Activity.SOLVE else None
            if kernel.due and not (solver and solver.running):
                self._to_compile.append(kernel)
                break
            results.append(self._carry_out(task, kernel))
        if self._cancelled:
            self.cancel()  # This reaches a solver that was made in the meantime.
        return TaskReport(results, time.perf_counter() - start)

    def _carry_out(self, task: Task, kernel: Worker) -> TaskResult:
        match task.activity:
            case Activity.ANNEAL:
                return cast(AnnealingWorker, kernel).anneal(task)
            case Activity.WALK:
                return cast(AnnealingWorker, kernel).walk(task)
            case Activity.SOLVE:
                return self._solve(task, cast(CutSource, kernel))
        return _branch(kernel, task, task.weight + 1)

    def _kernel(self, task: Task, activity: Activity) -> Worker:
        group = task.group
        if (group, activity) not in self._kernels:
            job = self.groups.jobs[group]
            if activity is Activity.BRANCH:
                kernel = job.method.worker(replace(job, guide=task.solution), Transport())
            else:
                kernel = CutSource(job) if activity is Activity.SOLVE else AnnealingWorker(job)
            self._kernels[group, activity] = kernel
        return self._kernels[group, activity]

    def _solve(self, task: Task, source: CutSource) -> TaskResult:
        from distprox.runtime.bounds.integer import IntegerSolver  # This imports HiGHS, which most runs never need.

        job = self.groups.jobs[task.group]
        if task.group not in self._solvers:
            self._solvers[task.group] = IntegerSolver(job.weights, source)
        solver = self._solvers[task.group]
        if task.weight >= 0:
            solver.incumbent = flags_of(task.solution, job.size)
        solver.work(task.seconds, task.seconds_left)
        finished = solver.finished  # This is read first, so that a last hint or bound cannot be missed.
        solutions = []
        if (hint := solver.take_hint()) is not None:
            solutions = cast(AnnealingWorker, self._kernel(task, Activity.ANNEAL)).solution_near(hint)
        return TaskResult(solutions, solver.bound, finished, solver_seconds=solver.seconds)

    def _search_whole(self, task: Task) -> TaskResult:
        """Find the best solution of a tiny group, or with LIST all its good ones."""
        job = replace(self.groups.jobs[task.group], kernel="python", guide=task.solution)
        min_weight = task.weight + 1
        if task.activity is Activity.LIST:
            min_weight = max(0, task.weight - self.groups.goal.within)
            job.wanted = replace(job.wanted, maximizing=False, min_weight=min_weight)
        kernel = job.method.worker(job, Transport())
        result = _branch(kernel, task, min_weight)
        solutions = list(result.solutions)
        while not (result.finished or self._cancelled):
            result = _branch(kernel, task._replace(stack=result.stack), min_weight)
            solutions += result.solutions
        return TaskResult(solutions, finished=True)

    def _forget(self, group: int) -> None:
        if solver := self._solvers.pop(group, None):
            solver.cancel()
        for activity in Activity:
            self._kernels.pop((group, activity), None)


def _branch(kernel: Worker, task: Task, min_weight: int) -> TaskResult:
    """Run one slice of branch and bound."""
    job: Job = kernel.job
    stack = task.stack
    if stack is None:
        stack = cast(Stealing, job.method).first(job, 1, 1, lambda _: True)
        assert stack is not None
    found, stack, gain = kernel.answer(Search(stack, task.seconds, min_weight))
    return TaskResult(each_set(found.solutions, job.size), found.bound, not len(stack), stack, -gain)
