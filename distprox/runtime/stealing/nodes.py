"""The worker of the branching method, which moves nodes between the coordinator's stacks and the kernel.

A row of its stack is a node of `search/branching.py`: the words of the sets `kept`, `undecided` and `owed`, in turn.
"""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Bits, Rows
from distprox.bits.batches import Sets
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import unpack_work
from distprox.runtime.stealing.stacks import Search, Searched, Stack
from distprox.runtime.stealing.worker import ListingWorker
from distprox.runtime.workers.worker import BATCH_BYTES
from distprox.search.branching import SETS, BranchingSearch
from distprox.search.hereditary import Hereditary
from distprox.search.hitting_sets import HittingSetSearch, ListedObstructions
from distprox.search.measuring import MeasuringBranchingSearch
from distprox.search.pairwise import NARROW, ONE_WORD, NarrowingSearch, Pairwise, PairwiseSearch
from distprox.search.partners import ListSink, PartnerSearch, taken_from

HEIGHTS = 2  # In a descent: the number of heights for each doubling of a node's undecided elements.


def stack_of(nodes: Sequence[Sequence[Bits]], size: int, sets: int = SETS) -> Stack:
    """Return the stack that holds some nodes, each of which is `sets` sets over `size` elements."""
    words = -(-size // 64)
    return Rows.of([bits for node in nodes for bits in node], words).words.view(np.int64).reshape(-1, sets * words)


def spans_of(snapshot: bytes, size: int) -> tuple[tuple[Bits, Bits], ...]:
    """Return, for each node of a snapshot, its kept elements and its kept and undecided elements together.

    The solutions that the search has yet to find are exactly those that lie between the two sets of some pair.
    """
    sets = Rows(unpack_work(snapshot, -(-size // 64)).view(np.uint64))
    return tuple((sets[at], sets[at] | sets[at + 1]) for at in range(0, len(sets.words), SETS))


class BranchingWorker(ListingWorker):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.search = self.kernel(cast(Hereditary, self.problem))
        self.search.quota = self.first_quota
        self.used = -(-job.size // 64)  # The words of a set in a stack. The kernel's sets may be wider.
        if job.keep and isinstance(self.sink, ListSink):
            self.batch_rows = BATCH_BYTES // 8
            self.search.quota = self.first_quota
            self.sink.make_room(self.batch_rows + self.search.overshoot)
        elif job.keep:
            self.sink.keep = 1
            self.sink.kept = Rows.zeros(self.batch_rows + self.search.overshoot, self.words)

    def kernel(self, problem: Hereditary) -> BranchingSearch:
        """Return the fastest form of the search that serves the problem."""
        if self.job.measured:  # The other forms count many solutions at once, or have stacks of their own.
            return MeasuringBranchingSearch(problem, self.sink, self.words)
        if isinstance(problem, Pairwise) and problem.size <= self.job.wanted.max_size:
            if problem.size <= ONE_WORD:
                return PairwiseSearch(problem, self.sink, self.words)
            if problem.size <= NARROW or not problem.inverted:
                return NarrowingSearch(problem, self.sink, self.words)
            self.sink = ListSink(problem.size, self.words, self.job.wanted)
            return PartnerSearch(problem, self.sink, self.words)
        if isinstance(problem, ListedObstructions) and problem.keeps_levels:
            return HittingSetSearch(problem, self.sink, self.words)
        return BranchingSearch(problem, self.sink, self.words)

    def most_stored(self) -> int:
        words = self.search.nodes.words
        return SETS * self.most_tasks(words.reshape(-1, SETS * self.words))

    def solutions_in(self, sink: Any) -> Sets:
        return taken_from(sink) if isinstance(self.sink, ListSink) else super().solutions_in(sink)

    def round(self, request: Search) -> Searched:
        self._load(request.stack)
        self.search.budget, self.search.reward = request.budget, request.reward
        self.run(request.seconds)
        return Searched(self.drain(self.search.sink), self._unload(0), self.search.budget - request.budget)

    @property
    def breadth(self) -> int:
        """The least population of a descent. With fewer nodes, the calls for each level cost more than the nodes."""
        return min(max((1 << 16) // self.job.size, 16), 512) if self.compiled else 8

    def heights(self, stack: Stack) -> NDArray[np.intp]:
        """Return the height of each node in a descent. Nodes of one height have about as many undecided elements."""
        undecided = np.bitwise_count(stack[:, self.used : 2 * self.used].view(np.uint64)).sum(axis=1)
        return cast(NDArray[np.intp], (HEIGHTS * np.log2(undecided + 1)).astype(np.intp))

    def descend(self, level: Stack, _deadline: float) -> tuple[int, Stack]:
        """Visit each of some nodes once. Return the number of solutions among them, and the children of the others."""
        self._load(level)
        self.search.level = len(level)
        self.run(0)
        self.search.level = 0
        return self.drain(self.search.sink).tally.count, self._unload(len(level))

    def _load(self, stack: Stack) -> None:
        """Copy a stack into the kernel, and leave room above it for the nodes that a slice or a descent adds."""
        search = self.search
        room = SETS * (3 * len(stack) + self.job.size + 1)
        if len(search.nodes.words) < room:
            search.nodes = Rows.zeros(2 * room, self.words)
        search.top = len(stack)
        search.nodes.words.view(np.int64)[: SETS * len(stack), : self.used] = stack.reshape(-1, self.used)

    def _unload(self, start: int) -> Stack:
        """Return a copy of the kernel's stack, from the node at `start` up."""
        words = self.search.nodes.words.view(np.int64)[SETS * start : SETS * self.search.top, : self.used]
        return cast(Stack, words.reshape(-1, SETS * self.used).copy())
