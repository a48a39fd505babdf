"""A worker's side of branching under a floor. If its greedy prices stall, it gets better ones for itself."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

import numpy as np

from distprox.bits import Bits, Rows, has, ints, members
from distprox.runtime.contract.job import Job
from distprox.runtime.stealing.nodes import BranchingWorker, stack_of
from distprox.runtime.stealing.roots import keep, root_of
from distprox.runtime.stealing.stacks import Search, Searched, Stack
from distprox.runtime.workers.worker import LARGE
from distprox.search.bounded import COMPUTE_BOUND, FIND_CUTS, SEARCH, BoundedSearch
from distprox.search.hereditary import Hereditary
from distprox.search.hitting_sets import BoundedHittingSetSearch, ListedObstructions

if TYPE_CHECKING:
    from distprox.runtime.bounds.pricing import Program

# A search has stalled once its steps times its elements reach this. Loading HiGHS takes several times as long.
STALL_WORK = 1 << 19
# HiGHS then gets a turn each time that the steps have grown by this factor, for as long as the search has had.
PATIENCE = 2
LEAST_TURN, LONGEST_TURN = 0.25, 8.0


class BoundedWorker(BranchingWorker):
    def __init__(self, job: Job) -> None:
        self.weights = job.weights
        super().__init__(job)
        self.search.guide = job.guide
        self.root = root_of(cast(Hereditary, self.problem), job.wanted) or (0, 0, 0)
        self.program: Program | None = None
        self.bound: int | None = None
        self.heaviest = job.heaviest
        self.steps, self.next_turn = 0, -(-STALL_WORK // job.size)
        # Prices change the order of the solutions. Where that must not depend on the clock, the search waits for them.
        self.steady = not job.wanted.maximizing and job.size <= LARGE

    def kernel(self, problem: Hereditary) -> BoundedSearch:
        job = self.job
        keeps_levels = isinstance(problem, ListedObstructions) and problem.keeps_levels
        kind: type[BoundedSearch] = BoundedHittingSetSearch if keeps_levels else BoundedSearch
        return kind(problem, self.sink, self.words, self.weights, job.least_weight, job.groups or [(job.size, 0)])

    def answer(self, request: Search) -> Searched:
        maximizing, stack = self.job.wanted.maximizing, request.stack
        if self.steps >= self.next_turn:
            if not self._consult(request.seconds):
                return Searched(self.drain(self.search.sink), stack)
            if maximizing:  # a solution found twice does no harm here
                stack = np.concatenate((stack, self._rounded()))
        if maximizing and self.bound is None:
            self.bound = self._run_in_mode(COMPUTE_BOUND, self.root[1]).bound
        self.search.sink.min_weight = max(self.job.wanted.min_weight, request.min_weight)
        if self.search.sink.min_weight > self.heaviest:
            stack = stack[:0]
        budget = min(request.budget, self.next_turn - self.steps)
        searched = super().answer(request._replace(stack=stack, budget=budget))
        self.steps -= searched.gain  # a search under a floor earns nothing
        return searched._replace(found=searched.found._replace(bound=self.bound))

    def cancel(self) -> None:
        super().cancel()
        if self.program:
            self.program.cancel()

    def _consult(self, seconds: float) -> bool:
        """Return whether the turn is over. A steady worker's lasts until the prices are final, a slice at a time."""
        from distprox.runtime.bounds.pricing import Program

        upper_bound, turn = self.search.upper_bound, min(max(self.seconds, LEAST_TURN), LONGEST_TURN)
        program = self.program = self.program or Program(upper_bound.weights, self.root[1], self._gather)
        if not program.relaxed:
            program.relax(*((seconds, math.inf) if self.steady else (turn, max(1.0, turn))))
            if self.steady and not program.relaxed:
                return False
            cuts, prices = [cut for cut, _ in program.prices], [price for _, price in program.prices]
            if sum(price * cut.bit_count() for (cut, _), price in program.prices) < 1 << 62:
                upper_bound.cuts = Rows.of([cut for cut, _ in cuts], self.words)
                upper_bound.rooms, upper_bound.prices, upper_bound.priced = (
                    ints(room for _, room in cuts),
                    ints(prices),
                    len(cuts),
                )
                self.bound = None
        elif self.job.wanted.maximizing:
            program.guess(turn)
        self.next_turn = PATIENCE * self.steps + 1
        return True

    def _rounded(self) -> Stack:
        """A leaf that keeps what it can, in the order in which the program's answer does."""
        assert self.program
        node, dropped = self.root, self.program.dropped.round(6)
        for v in sorted(members(node[1]), key=lambda v: (dropped[v], -self.weights[v])):
            if has(node[1], v):
                node = keep(cast(Hereditary, self.problem), node, v)
        self.search.guide = node[0]
        return stack_of([node], self.job.size)

    def _gather(self, undecided: Bits) -> Iterator[tuple[Bits, int]]:
        search = self._run_in_mode(FIND_CUTS, undecided)
        cuts, rooms = search.gathered, search.rooms
        return ((cut, rooms[v]) for v in members(undecided) if (cut := cuts[v]))

    def _run_in_mode(self, mode: int, undecided: Bits) -> BoundedSearch:
        search: BoundedSearch = self.search
        search.nodes[0], search.nodes[1], search.mode = self.root[0], undecided, mode
        search.run()
        search.mode = SEARCH
        return search
