"""The local search method and its coordinator.

Its job holds all the independent groups of a question, so that each gets its turns however hard the others are. The
driver first gives every group a greedy solution. The workers then improve those, one task at a time.

There is no work to lose or to repeat: a report can only raise a group's best weight, or lower its bound.
"""

import math
import random
import time
from collections import Counter, deque
from collections.abc import Sequence
from typing import cast

from distprox.runtime.contract.job import Coordinator, Job, Method, Start
from distprox.runtime.contract.messages import Done, Event, Instruction, Joined, Lost, Send, Transport
from distprox.runtime.contract.pace import Pace
from distprox.runtime.local_search.annealing import AnnealingWorker
from distprox.runtime.local_search.group import PROOFS, GroupSearch
from distprox.runtime.local_search.messages import Activity, Groups, Task, TaskReport, TaskRequest
from distprox.runtime.local_search.worker import LocalSearchWorker
from distprox.search.problem import Searchable

TINY_AT_ONCE = 512  # One request holds this many tiny groups.
SLICE_SHARE = 0.25  # A group's slices grow with the time that it has had, up to the pace's longest.


class LocalSearch(Method):
    name = "local search"

    def serves(self, problem: type[Searchable]) -> bool:
        return True

    def worker(self, job: Job, transport: Transport) -> LocalSearchWorker:
        return LocalSearchWorker(job.tables)

    def coordinator(self, job: Job, start: Start) -> Coordinator | None:
        """Unless an exact search follows, every group gets its greedy solution even if the time is up."""
        jobs, goal = cast(Groups, job.tables)
        deadline = time.monotonic() + (math.inf if job.time_limit is None else job.time_limit)

        def go_on(compiling: bool) -> bool:
            return start.go_on(compiling) or not goal.exact

        groups = [GroupSearch(group, best, goal) for group, best in zip(jobs, start.bests, strict=True)]
        for group in groups:
            if group.best.weight < 0:
                for solution in AnnealingWorker(group.job).first_solution(go_on):
                    group.offer(solution)
            if len(groups) > TINY_AT_ONCE and not go_on(False):
                return None
        return LocalSearchCoordinator(groups, start.pace, goal.seed, deadline)


class LocalSearchCoordinator(Coordinator):
    def __init__(self, groups: Sequence[GroupSearch], pace: Pace, seed: int, deadline: float) -> None:
        self.groups = groups
        self.pace = pace
        self.deadline = deadline
        self.progress = 0
        self.seeds = random.Random(seed)
        still_open = [number for number, group in enumerate(groups) if group.activities()]
        self.tiny = deque(number for number in still_open if groups[number].is_tiny)  # These wait for a worker.
        self.others = deque(number for number in still_open if not groups[number].is_tiny)  # These take turns.
        self.open = set(still_open)
        self.idle: dict[int, None] = {}
        self.running: dict[int, list[Task]] = {}
        self.held: dict[int, set[int]] = {}  # For each worker, this has the groups that it keeps kernels for.
        self.proofs_owned: Counter[int] = Counter()

    @property
    def finished(self) -> bool:
        return not self.open

    def snapshot(self) -> bytes:
        return b""

    def handle(self, event: Event) -> list[Instruction]:
        match event:
            case Joined(worker):
                self.idle[worker] = None
                self.held[worker] = set()
                self.proofs_owned[worker] = 0
            case Lost(worker):
                self._forget(worker)
            case Done(worker, report):
                self.idle[worker] = None
                self._commit(self.running.pop(worker), report)
        instructions: list[Instruction] = []
        for worker in list(self.idle):
            if tasks := self._tasks_for(worker):
                del self.idle[worker]
                self.running[worker] = tasks
                closed = self.held[worker] - self.open
                self.held[worker] -= closed
                instructions.append(Send(worker, TaskRequest(tasks, sorted(closed))))
        return instructions

    def _forget(self, worker: int) -> None:
        self.idle.pop(worker, None)
        self.proofs_owned.pop(worker, None)
        self.tiny += [task.group for task in self.running.pop(worker, []) if self.groups[task.group].is_tiny]
        for number in self.held.pop(worker, ()):
            group = self.groups[number]
            group.owners = {proof: owner for proof, owner in group.owners.items() if owner != worker}

    def _commit(self, tasks: list[Task], report: TaskReport) -> None:
        for task, result in zip(tasks, report.results, strict=False):
            self.progress += 1
            group = self.groups[task.group]
            group.commit(task.activity, result, report.seconds / len(tasks))
            if task.group not in self.open:
                continue
            if not group.activities():
                group.hand_over()
                self.open.remove(task.group)
            elif group.is_tiny:
                self.tiny.append(task.group)

    def _tasks_for(self, worker: int) -> list[Task]:
        if self.tiny:
            numbers = [self.tiny.popleft() for _ in range(min(TINY_AT_ONCE, len(self.tiny)))]
            return [self._task(number, self.groups[number].activities()[0]) for number in numbers]
        for _ in range(len(self.others)):
            number = self.others.popleft()
            if number not in self.open:
                continue
            self.others.append(number)
            activities = self.groups[number].activities()
            for activity in activities:
                if self._may_take(worker, self.groups[number], activity, is_only_one=len(activities) == 1):
                    self.held[worker].add(number)
                    return [self._task(number, activity)]
        return []

    def _may_take(self, worker: int, group: GroupSearch, activity: Activity, is_only_one: bool) -> bool:
        """A new proof goes to a worker that holds the fewest, so that proofs run side by side where they can."""
        if activity not in PROOFS:
            return True
        holds_fewest = self.proofs_owned[worker] == min(self.proofs_owned.values())
        if activity not in group.owners and (holds_fewest or is_only_one):
            group.owners[activity] = worker
            self.proofs_owned[worker] += 1
        return group.owners.get(activity) == worker

    def _task(self, number: int, activity: Activity) -> Task:
        group = self.groups[number]
        longest = max(self.pace.longest, self.pace.per_worker * len(self.held))
        return Task(
            number,
            activity,
            seconds=min(max(SLICE_SHARE * group.seconds, self.pace.shortest), longest),
            weight=group.best.weight,
            solution=group.start_of(activity),
            seed=self.seeds.getrandbits(48),
            seconds_left=self.deadline - time.monotonic(),
            stack=group.stack if activity is Activity.BRANCH else None,
        )
