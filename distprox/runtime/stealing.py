"""The coordinator of polynomial space.

It knows the stack that each worker began its slice with. A report replaces that stack and commits the slice's
solutions in one step, and a lost worker's stack goes to another. Idle workers steal from the stacks as these
are reported. A few shares are set aside ahead of need, so that a worker seldom waits for someone else's report.
"""

import numpy as np

from distprox.runtime import frames
from distprox.runtime.frames import Frames
from distprox.runtime.messages import Done, Event, Instruction, Joined, Lost, Search, Send
from distprox.runtime.pace import Pace

MOST_SHARES = 8  # more would make shares so small that the thieves come straight back


class StealingCoordinator:
    def __init__(self, size: int, work: Frames, pace: Pace) -> None:
        self.size, self.pace = size, pace
        self.waiting = np.array_split(work, -(-len(work) // frames.capacity(size))) if len(work) else []
        self.running: dict[int, Frames] = {}
        self.idle: dict[int, None] = {}  # the last to fall idle is the first to work
        self.progress = 0

    @property
    def finished(self) -> bool:
        return not (self.waiting or self.running)

    def snapshot(self) -> bytes:
        return frames.freeze([*self.waiting, *self.running.values()])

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
                instructions.append(report.found)
                self._share_out(report.frames)
        while self.idle and self.waiting:
            worker, _ = self.idle.popitem()
            self.running[worker] = self.waiting.pop()
            seconds = self.pace.seconds(len(self.running) + len(self.idle), len(self.idle) > len(self.waiting))
            instructions.append(Send(worker, Search(self.running[worker], seconds)))
        return instructions

    def _share_out(self, stack: Frames) -> None:
        if len(stack):
            spares = (len(self.running) + len(self.idle)) // 2
            takers = min(len(self.idle) + spares - len(self.waiting), MOST_SHARES)
            self.waiting += frames.split(stack, takers, self.size) if takers > 1 else [stack]
