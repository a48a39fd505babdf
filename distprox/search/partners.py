"""The cliques of a large sparse graph. Each element has few *partners*, which are those that it does not conflict with.

The root keeps each element in turn, which leaves a subproblem on its partners, as `pairwise.py` describes. That is
built from lists of partners, and a solution is kept as a list too, so neither costs time in the size of the universe.
"""

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Bits, Ints, Kernel, ints, listed, members, plus, since, size_of
from distprox.bits.batches import Listed
from distprox.search.branching import SETS
from distprox.search.pairwise import NARROW, NarrowingSearch, Pairwise
from distprox.search.sink import Filter, Sink

BLOCKED, UNDECIDED, OWED = range(3)


class Partners(Kernel):
    """The sorted list of each element's partners.

    It can stand in for the table of conflicts, which may be far larger.
    """

    everything: Final[Bits]
    items: Final[Ints]
    starts: Final[Ints]  # Where each list begins in `items`, and where the last one ends.
    laters: Final[Ints]  # Where the partners greater than the element itself begin in each list.

    def __init__(self, size: int, pairs: NDArray[np.int64]) -> None:
        tails, heads = pairs.T.astype(np.uint32)
        keys = np.sort(np.concatenate((tails << 16 | heads, heads << 16 | tails))).astype(np.int64)
        firsts = np.arange(size + 1) << 16
        self.everything, self.items = (1 << size) - 1, ints(keys & 0xFFFF)
        starts, laters = keys.searchsorted(firsts), keys.searchsorted(firsts[:-1] + np.arange(size))
        self.starts, self.laters = ints(starts), ints(laters)
        self.largest = 1 + int((starts[1:] - laters).max(initial=0))  # No solution has more elements.

    def row(self, v: int) -> Bits:
        """Return the conflicts of v."""
        return self.everything & ~plus(listed(self.everything, self.items, self.starts[v], self.starts[v + 1]), v)

    __getitem__ = row


class ListSink(Sink):
    """It keeps a solution as its size and its members. `count` is the number of those, all together."""

    lengths: Ints
    items: Ints
    used: int  # The number of items.

    def __init__(self, size: int, words: int, wanted: Filter) -> None:
        super().__init__(size, words, wanted)
        self.lengths, self.items, self.used = ints(0), ints(0), 0

    def make_room(self, count: int) -> None:
        self.keep, self.lengths, self.items = 1, ints(count), ints(count)

    def store(self, solution: Bits) -> None:
        for at, v in enumerate(members(solution)):
            self.items[self.used + at] = v
        self.close_list(size_of(solution))

    def emit_list(self, chosen: Ints, size: int) -> None:
        """Take a solution as a list. It is made into a set only for a filter, or to be the example of its size."""
        if not (self.unfiltered and self.sizes[size]):
            self.emit(listed(self.avoiding, chosen, 0, size))
            return
        self.sizes[size] += 1
        for at in range(size if self.tallied else 0):
            self.holding[chosen[at]] += 1
        if self.keep:
            for at in range(size):
                self.items[self.used + at] = chosen[at]
            self.close_list(size)

    def close_list(self, size: int) -> None:
        self.lengths[self.count - self.used] = size
        self.used += size
        self.count += size + 1


def taken_from(sink: Any) -> Listed:
    """Take the lists out of a `ListSink`, or out of its compiled copy."""
    sizes, items = np.frombuffer(sink.lengths, np.int64), np.frombuffer(sink.items, np.int64)
    lists = Listed(sizes[: sink.count - sink.used].copy(), items[: sink.used].astype(np.uint16))
    sink.used = 0
    return lists


class PartnerSearch(NarrowingSearch):
    roles: Ints  # Whether each element is blocked, undecided or owed at the root.
    chosen: Ints  # The members of the solution at hand, the kept ones first.

    def __init__(self, problem: Pairwise, sink: ListSink, words: int) -> None:
        super().__init__(problem, sink, words)
        partnered: Any = problem
        self.roles, self.chosen = ints(problem.size), ints(partnered.partners.largest)
        self.overshoot *= 1 + partnered.partners.largest

    def step(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        if kept:
            self.narrow_or_visit(kept, undecided, owed)
        else:
            self.fan_out(undecided, owed)

    def fan_out(self, undecided: Bits, owed: Bits) -> None:
        """Keep each undecided element in turn, and then owe it. It stops at one that leaves nodes on the stack."""
        for v in range(self.problem.size):
            self.roles[v] = BLOCKED
        for v in members(owed):
            self.roles[v] = OWED
        for v in members(undecided):
            self.roles[v] = UNDECIDED
        place = self.top  # The rest of this node goes here, below those.
        self.top += 1
        for v in members(undecided):
            self.budget -= 1
            self.roles[v], self.chosen[0] = OWED, v
            kept = plus(self.problem.nothing, v)
            if self.make_neighbourhood(v):
                self.search_subproblem(kept, 1)
            else:
                partners, rest = self.problem.everything & ~self.conflicts(v), since(undecided, v + 1)
                self.push(kept, rest & partners, (owed | undecided) & partners & ~(rest | kept))
            if self.top > place + 1 or self.pausing():
                rest, at = since(undecided, v + 1), SETS * place
                self.nodes[at], self.nodes[at + 1] = self.problem.nothing, rest
                self.nodes[at + 2] = owed | undecided & ~rest
                return
        self.top = place

    def conflicts(self, v: int) -> Bits:
        problem: Any = self.problem
        conflicts: Bits = problem.conflicts[v]
        return conflicts

    def make_neighbourhood(self, v: int) -> bool:
        """Make v's partners the root of the inner search, or return False if they are too many."""
        problem: Any = self.problem
        small: Any = self.inner.problem
        partners = problem.partners
        count = 0
        open_ = all_ = small.nothing
        if partners.starts[v + 1] - partners.starts[v] > NARROW:
            return False
        for at in range(partners.starts[v], partners.starts[v + 1]):
            u = partners.items[at]
            if self.roles[u] != BLOCKED:
                self.elements[count], self.places[u] = u, count + 1
                small.conflicts[count] = small.nothing
                all_ = plus(all_, count)
                if self.roles[u] == UNDECIDED:
                    open_ = plus(open_, count)
                count += 1
        for i in range(count if open_ else 0):
            u = self.elements[i]
            for at in range(partners.laters[u], partners.starts[u + 1]):
                j = self.places[partners.items[at]] - 1
                if j >= 0:
                    small.conflicts[i], small.conflicts[j] = plus(small.conflicts[i], j), plus(small.conflicts[j], i)
        self.start_subproblem(count, open_, all_)
        return True

    def hold(self, kept: Bits) -> int:
        for at, v in enumerate(members(kept)):
            self.chosen[at] = v
        return size_of(kept)

    def emit(self, kept: Bits, held: int, found: Bits) -> None:
        sink: Any = self.sink
        for i in members(found):
            self.chosen[held] = self.elements[i]
            held += 1
        sink.emit_list(self.chosen, held)
