"""A worker's side of branching under a floor. If its greedy prices stall, it gets better ones for itself."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

import numpy as np

from distprox.bits import Bits, Rows, has, ints, members
from distprox.runtime.contract.job import Job
from distprox.runtime.stealing.nodes import BranchingWorker, stack_of
from distprox.runtime.stealing.roots import keep, root_of
from distprox.runtime.stealing.stacks import Search, Searched, Stack
from distprox.search.bounded import APPRAISE, GATHER, SEARCH, BoundedSearch
from distprox.search.hereditary import Hereditary

if TYPE_CHECKING:
    from distprox.runtime.stealing.pricing import Program

# A search that has lasted this long has stalled. Loading HiGHS takes several times as long.
STALL_SECONDS = 0.03
SLOWER = 15  # so much more slowly does time count while the kernel is yet to be compiled, which may be all it needs
# HiGHS then gets a turn each time that the search has lasted this much longer, and as long as the search has had.
PATIENCE = 2
LEAST_TURN, LONGEST_TURN = 0.25, 8.0


class BoundedWorker(BranchingWorker):
    def __init__(self, job: Job) -> None:
        self.weights = job.wanted.weights or (1,) * job.size
        super().__init__(job)
        self.search.guide = job.guide
        self.root = root_of(cast(Hereditary, self.problem), job.wanted) or (0, 0, 0)
        self.program: Program | None = None
        self.bound: int | None = None
        self.heaviest = job.heaviest
        self.searched, self.next_turn = 0.0, STALL_SECONDS

    def kernel(self, problem: Hereditary) -> BoundedSearch:
        job = self.job
        least = job.wanted.min_size if set(self.weights) == {1} else 0
        return BoundedSearch(problem, self.sink, self.words, self.weights, least, job.groups or [(job.size, 0)])

    def answer(self, request: Search) -> Searched:
        rising, stack = self.job.wanted.rising, request.stack
        if self.searched >= self.next_turn:
            self._consult()
            if rising:  # a solution found twice does no harm here
                stack = np.concatenate((stack, self._rounded()))
        if rising and self.bound is None:
            self.bound = self._errand(APPRAISE, self.root[1]).bound
        self.search.sink.floor, before = max(self.job.wanted.floor, request.floor), self.seconds
        if self.search.sink.floor > self.heaviest:
            stack = stack[:0]
        found, stack = super().answer(request._replace(stack=stack))
        awaiting = not self.compiled and self.job.kernel == "auto" and self.problem.compiles
        self.searched += (self.seconds - before) / (SLOWER if awaiting else 1)
        return Searched(found._replace(bound=self.bound), stack)

    def cancel(self) -> None:
        super().cancel()
        if self.program:
            self.program.cancel()

    def _consult(self) -> None:
        from distprox.runtime.stealing.pricing import Program

        ceiling, turn = self.search.ceiling, min(max(self.searched, LEAST_TURN), LONGEST_TURN)
        self.next_turn = PATIENCE * self.searched
        program = self.program = self.program or Program(ceiling.weights, self.root[1], self._gather)
        if not program.relaxed:
            program.relax(turn)
            cuts, prices = [cut for cut, _ in program.prices], [price for _, price in program.prices]
            if sum(price * cut.bit_count() for (cut, _), price in program.prices) < 1 << 62:
                ceiling.cuts = Rows.of([cut for cut, _ in cuts], self.words)
                ceiling.rooms, ceiling.prices, ceiling.priced = ints(room for _, room in cuts), ints(prices), len(cuts)
                self.bound = None
        elif self.job.wanted.rising:
            program.guess(turn)

    def _rounded(self) -> Stack:
        """A leaf that keeps what it can, in the order in which the program's answer does."""
        assert self.program
        node, dropped = self.root, self.program.dropped.round(6)
        for v in sorted(members(node[1]), key=lambda v: (dropped[v], -self.weights[v])):
            if has(node[1], v):
                node = keep(cast(Hereditary, self.problem), node, v)
        kept = node[0]
        self.search.guide = kept
        return stack_of([(kept, 0, self.problem.everything & ~kept)], self.job.size)

    def _gather(self, undecided: Bits) -> Iterator[tuple[Bits, int]]:
        search = self._errand(GATHER, undecided)
        cuts, rooms = search.gathered, search.rooms
        return ((cut, rooms[v]) for v in members(undecided) if (cut := cuts[v]))

    def _errand(self, errand: int, undecided: Bits) -> BoundedSearch:
        search: BoundedSearch = self.search
        search.nodes[0], search.nodes[1], search.errand = self.root[0], undecided, errand
        search.run()
        search.errand = SEARCH
        return search
