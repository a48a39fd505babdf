"""Proximity search in polynomial space, which is a reverse search: the method and its worker.

A row of its stack is a frame of `search/reverse.py`: four numbers, and then the words of a solution.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np

from distprox.bits import Rows
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport
from distprox.runtime.stealing import stacks
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.parts import part_of_forest
from distprox.runtime.stealing.stacks import Search, Searched, Stack
from distprox.runtime.stealing.worker import ListingWorker
from distprox.runtime.workers.worker import LARGE
from distprox.search.measuring import MeasuringReverseSearch
from distprox.search.problem import Searchable
from distprox.search.ranked import Ranked
from distprox.search.reverse import CLIMB, CURSOR, END, NUMBERS, UNEMITTED, ReverseSearch
from distprox.search.sink import Filter


class Reverse(Stealing):
    name = "proximity"
    is_proximity = True

    def serves(self, problem: type[Searchable]) -> bool:
        return issubclass(problem, Ranked)

    def worker(self, job: Job, transport: Transport) -> "ReverseWorker":
        return ReverseWorker(job, stacks.capacity(self.columns(job.size)))

    def columns(self, size: int) -> int:
        return NUMBERS + -(-size // 64)

    def first(self, job: Job, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack | None:
        top = np.zeros((1, self.columns(job.size)), np.int64)  # The empty set stands for the parent of all roots.
        top[0, END] = job.size
        if parts == 1:
            return top
        plain = replace(job, wanted=Filter(), keep=True, encoder=None, raw=True, measured=False)
        return part_of_forest(self.worker(plain, Transport()), top, part, parts, go_on)

    def split(self, stack: Stack, shares: int, size: int) -> list[Stack]:
        """Deal the frames out, or split a lone frame by the range of elements through which it has children.

        The last share of a lone frame keeps its ancestors, and the duty to emit its solution.
        """
        if len(stack) > 1:
            # Adjacent frames emit their solutions on entry and on exit in turn, which bounds the delay. So they are
            # dealt in pairs where there are enough.
            return stacks.deal(stack, shares, 2 if len(stack) >= 2 * shares else 1)
        cursor = int(stack[0, CURSOR])
        stop = size if stack[0, CLIMB] else int(stack[0, END])
        shares = max(1, min(shares, stop - cursor))
        cuts = [cursor + (stop - cursor) * share // shares for share in range(shares)]
        pieces = np.repeat(stack, shares, axis=0)
        for piece, (start, end) in zip(pieces, pairwise(cuts), strict=False):
            piece[[CURSOR, END, CLIMB, UNEMITTED]] = start, end, 0, 0
        pieces[-1, CURSOR] = cuts[-1]
        return np.split(pieces, shares)


class ReverseWorker(ListingWorker):
    quick_start = True
    breadth = 8  # The least population of a descent.

    def __init__(self, job: Job, capacity: int) -> None:
        super().__init__(job)
        kind = MeasuringReverseSearch if job.measured else ReverseSearch
        self.search = kind(cast(Ranked, self.problem), self.sink, self.words, capacity)
        self.search.quota = self.first_quota
        if job.keep:
            self.sink.keep = 1
            self.sink.kept = Rows.zeros(self.batch_rows + capacity + 2, self.words)

    def most_stored(self) -> int:
        return self.most_tasks(self.search.solutions.words)

    def heights(self, stack: Stack) -> None:
        """Frames have no heights in a descent, since a frame shows nothing of how much lies below it."""

    def descend(self, level: Stack, deadline: float) -> tuple[int, Stack]:
        """Expand each of some frames once. Return the number of solutions that they emit, and the frames that they
        leave.
        """
        self.search.once = 1
        reports = [self.answer(Search(frame, max(0, deadline - time.monotonic()))) for frame in level[:, None]]
        self.search.once = 0
        return sum(found.tally.count for found, *_ in reports), np.concatenate([report.stack for report in reports])

    def round(self, request: Search) -> Searched:
        search, stack = self.search, request.stack
        # The first solutions of a large search matter most, and shallow frames have the most children.
        if self.job.size > LARGE and len(stack) < search.capacity * 3 // 4:
            stack = np.roll(stack, -1, axis=0)
        numbers = np.frombuffer(search.numbers, np.int64).reshape(-1, NUMBERS)
        solutions = search.solutions.words.view(np.int64)[:, : stack.shape[1] - NUMBERS]
        search.top = top = len(stack)
        numbers[:top], solutions[:top] = stack[:, :NUMBERS], stack[:, NUMBERS:]
        self.run(request.seconds)
        top = search.top
        return Searched(self.drain(search.sink), np.concatenate((numbers[:top], solutions[:top]), axis=1))
