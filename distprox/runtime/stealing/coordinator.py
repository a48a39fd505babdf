"""The coordinator of the methods whose work is a stack, and what it asks of them.

It knows the stack that each worker began its slice with. A report replaces that stack and commits the slice's
solutions in one step, and a lost worker's stack goes to another. Idle workers steal from the stacks as these
are reported. A few shares are set aside ahead of need, so that a worker seldom waits for someone else's report.
"""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from distprox.runtime.contract.job import Coordinator, Job, Method, Start
from distprox.runtime.contract.messages import Done, Event, Instruction, Joined, Lost, Send, pack_work, unpack_work
from distprox.runtime.stealing import stacks
from distprox.runtime.stealing.stacks import Search, Stack
from distprox.search.branching import UNLIMITED

MOST_SHARES = 8  # More would make the shares so small that the thieves come straight back.
# A worker with a new share may take this many steps for each element before it finds a solution. Work is shared only
# as far as the budget covers that, or many workers together would spend it before any of them had earned a step.
STEPS_TO_START = 4


class Stealing(Method):
    """A method whose work is a stack: an array with a row of numbers for each task."""

    @abstractmethod
    def columns(self, size: int) -> int:
        """Return the length of a row, in a job with `size` elements."""

    @abstractmethod
    def first(self, job: Job, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack | None:
        """Return the work that one of `parts` parts begins with, or None once `go_on` says that the time is up."""

    def split(self, stack: Stack, shares: int, size: int) -> list[Stack]:
        """Divide a stack among at most `shares` workers."""
        return stacks.deal(stack, shares)

    def coordinator(self, job: Job, start: Start) -> Coordinator | None:
        if start.work is None:
            work = self.first(job, *start.part, start.go_on)
        else:
            work = unpack_work(start.work, self.columns(job.size))
        return None if work is None else StealingCoordinator(self, job.size, work, start)


class StealingCoordinator(Coordinator):
    def __init__(self, method: Stealing, size: int, work: Stack, start: Start) -> None:
        self.method = method
        self.size = size
        self.pace = start.pace
        self.budget = start.budget
        shares = -(-len(work) // stacks.capacity(work.shape[1]))
        self.waiting = np.array_split(work, shares) if shares else []  # The stacks that no worker has.
        self.running: dict[int, Stack] = {}  # The stack that each busy worker began its slice with.
        self.idle: dict[int, None] = {}  # The last worker to fall idle is the first to get work.
        self.progress = 0
        self.min_weight = 0  # The highest that any committed report has raised the filter's least weight to.

    @property
    def finished(self) -> bool:
        return not (self.waiting or self.running)

    def snapshot(self) -> bytes:
        return pack_work([*self.waiting, *self.running.values()])

    def handle(self, event: Event) -> list[Instruction]:
        instructions: list[Instruction] = []
        match event:
            case Joined(worker):
                self.idle[worker] = None
            case Lost(worker):
                self.idle.pop(worker, None)
                if worker in self.running:
                    self.waiting.append(self.running.pop(worker))
            case Done(worker, report):
                self.pace.advance(len(self.running) + len(self.idle))
                del self.running[worker]
                self.idle[worker] = None
                self.progress += 1
                self.min_weight = max(self.min_weight, report.found.min_weight)
                self.budget.steps = min(self.budget.steps + report.gain, UNLIMITED)
                instructions.append(report.found)
                self._share_out(report.stack)
        return instructions + self._assign()

    def _assign(self) -> list[Instruction]:
        """Give the waiting stacks to idle workers, unless the budget is spent."""
        instructions: list[Instruction] = []
        workers = len(self.running) + len(self.idle)
        budget = self.budget
        while self.idle and self.waiting and budget.steps > 0:
            worker, _ = self.idle.popitem()
            self.running[worker] = self.waiting.pop()
            seconds = self.pace.seconds(workers, len(self.idle) > len(self.waiting))
            request = Search(self.running[worker], seconds, self.min_weight, budget.steps, budget.reward, workers)
            instructions.append(Send(worker, request))
        return instructions

    def _share_out(self, stack: Stack) -> None:
        """Put a reported stack among the waiting ones, divided if the idle workers and the spares call for that."""
        if len(stack):
            spares = (len(self.running) + len(self.idle)) // 2
            wanted = len(self.idle) + spares - len(self.waiting)
            affordable = self.budget.steps // (STEPS_TO_START * self.size) - len(self.running) - len(self.waiting)
            takers = min(wanted, affordable, MOST_SHARES)
            self.waiting += self.method.split(stack, takers, self.size) if takers > 1 else [stack]
