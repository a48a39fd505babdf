"""Branching where every obstruction is a pair, as for cliques and independent sets. It is Bron–Kerbosch with a pivot.

The kept elements of such a node have no more say once their conflicts are blocked. So the node is a small problem of
its own, on its undecided and owed elements. As soon as those fit into narrower sets, they are renumbered and searched
as a *subproblem*: first in four words, and then in one. Renumbering keeps their order, so the search makes the same
decisions at any width.
"""

from typing import Any, ClassVar, Final

from distprox.bits import Bits, Ints, Rows, either, has, ints, lowest, meets, members, plus, size_of, without
from distprox.search.branching import SETS, BranchingSearch
from distprox.search.hereditary import DEAD, LEAF, Hereditary
from distprox.search.sink import Filter, Sink

# The elements that fit into the two widths of subproblems.
ONE_WORD = 64
NARROW = 256
WIDE_PIVOTS = 16  # The most pivots to try at a node whose sets are wider than that.
BURST = 1024  # The most steps of a subproblem before its solutions are passed on.
FEWEST_TO_RENUMBER = 10  # With fewer undecided elements, a subproblem in one word does not repay its making.


class Pairwise(Hereditary):
    inverted: ClassVar[bool] = False  # Whether most pairs conflict. It then has the others as `partners`.

    conflicts: Any  # The table of each element's conflicts. A subclass says whether it may change.

    def obstruction(self, within: Bits, v: int) -> Bits:
        others = self.conflicts[v] & within
        return plus(plus(self.nothing, v), lowest(others)) if others else self.nothing

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        conflicts: Bits = self.conflicts[v]
        return among & conflicts

    def choose_element(self, kept: Bits, undecided: Bits, debts: Bits, near: Bits) -> int:
        """Tomita's pivot: a solution holds each element or one of its conflicts, so take the element with fewest."""
        choice, fewest = undecided, self.size + 1
        tries = WIDE_PIVOTS if self.size > NARROW else NARROW
        for u in members(debts if debts else undecided):
            options = plus(self.conflicts[u], u) & undecided
            choice = either(size_of(options) < fewest, options, choice)
            fewest = min(size_of(options), fewest)
            tries -= 1
            if not (tries and fewest):
                break
        if not fewest:
            return DEAD
        return lowest(choice) if undecided else LEAF


class PairwiseSearch(BranchingSearch):
    """It settles a child with no undecided element at once, without the stack. Most nodes are such."""

    def divide(self, kept: Bits, undecided: Bits, owed: Bits, v: int) -> None:
        problem: Any = self.problem
        conflicts = problem.conflicts[v]
        undecided = without(undecided, v)
        if meets(conflicts, undecided):
            self.push(kept, undecided, plus(owed, v))
        kept, undecided, owed = plus(kept, v), undecided & ~conflicts, owed & ~conflicts
        if undecided:
            self.push(kept, undecided, owed)
        elif not owed:
            self.emit_leaf(kept)


class Subproblem(Pairwise):
    conflicts: list[Bits]

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.conflicts = [0] * size


def _make_room(search: BranchingSearch) -> None:
    """Give the search of a subproblem a stack, and room for the solutions of one burst."""
    words = search.own_words
    search.nodes = Rows.zeros(SETS * (search.problem.size + 2), words)
    search.quota = BURST
    search.sink.kept = Rows.zeros(BURST + search.overshoot, words)


class OneWordSearch(PairwiseSearch):
    own_words: ClassVar[int] = 1

    def __init__(self) -> None:
        super().__init__(Subproblem(ONE_WORD), Sink(ONE_WORD, 1, Filter()), 1)
        _make_room(self)


class NarrowingSearch(PairwiseSearch):
    """It hands each node that is small enough to the search of a subproblem."""

    inner: Final[BranchingSearch]
    elements: Ints  # The element that each one of the subproblem stands for.
    places: Ints  # While the subproblem is being made: each element's number in it, plus 1. Otherwise 0.

    def __init__(self, problem: Pairwise, sink: Sink, words: int) -> None:
        super().__init__(problem, sink, words)
        self.inner = FourWordSearch() if problem.size > NARROW else OneWordSearch()
        self.elements, self.places = ints(self.inner.problem.size), ints(problem.size)
        self.overshoot = BURST + self.inner.overshoot

    def step(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        self.narrow_or_visit(kept, undecided, owed)

    def narrow_or_visit(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        room = self.inner.problem.size
        if (room == ONE_WORD and size_of(undecided) < FEWEST_TO_RENUMBER) or size_of(undecided | owed) > room:
            self.visit(kept, undecided, owed)
        else:
            self.make_subproblem(undecided, owed)
            self.search_subproblem(kept, self.hold(kept))

    def hold(self, kept: Bits) -> int:
        """Prepare to emit solutions with these elements, and return their number."""
        return size_of(kept)

    def emit(self, kept: Bits, held: int, found: Bits) -> None:
        """Emit the kept elements together with a solution of the subproblem."""
        self.sink.emit(self.widened(kept, found))

    def search_subproblem(self, kept: Bits, held: int) -> None:
        """Search until the subproblem is done. If this search must pause first, it takes over the nodes left."""
        inner, sink = self.inner, self.sink
        inner.budget, inner.reward, inner.universe = self.budget, self.reward, self.universe - held
        inner.sink.keep = int(sink.keep or sink.tallied or not sink.unfiltered)
        inner.timer.stride = min(BURST, 16 * self.timer.stride)
        while inner.top:
            inner.timer.countdown = inner.timer.stride  # Its deadline is always past, so it stops after these steps.
            inner.search()
            self.budget = inner.budget
            self.pass_on(kept, held)
            if inner.top and self.pausing():
                break
        nothing = self.problem.nothing
        for at in range(0, SETS * inner.top, SETS):
            undecided, owed = self.widened(nothing, inner.nodes[at + 1]), self.widened(nothing, inner.nodes[at + 2])
            self.push(self.widened(kept, inner.nodes[at]), undecided, owed)

    def pass_on(self, kept: Bits, held: int) -> None:
        """Empty the subproblem's sink into ours. For a plain count, one solution of each size stands for all."""
        found = self.inner.sink
        if found.keep:
            for i in range(found.count):
                self.emit(kept, held, found.kept[i])
            found.count = 0
            return
        for size in range(found.largest + 1):
            if found.sizes[size]:
                if not self.sink.sizes[held + size]:
                    self.emit(kept, held, found.examples[size])
                    found.sizes[size] -= 1
                self.sink.sizes[held + size] += found.sizes[size]
                found.sizes[size] = 0
        found.largest = 0

    def make_subproblem(self, undecided: Bits, owed: Bits) -> None:
        """Make a node the root of the inner search. Conflicts between two owed elements do not matter."""
        problem: Any = self.problem
        small: Any = self.inner.problem
        both = undecided | owed
        count = 0
        open_ = all_ = small.nothing
        for v in members(both):
            self.elements[count], self.places[v] = v, count + 1
            small.conflicts[count] = small.nothing
            all_ = plus(all_, count)
            open_ = either(has(undecided, v), plus(open_, count), open_)
            count += 1
        for i in members(open_):
            row = problem.conflicts[self.elements[i]]
            for v in members(both & ~row if problem.inverted else both & row):
                j = self.places[v] - 1
                small.conflicts[i], small.conflicts[j] = plus(small.conflicts[i], j), plus(small.conflicts[j], i)
        self.start_subproblem(count, open_, all_)

    def start_subproblem(self, count: int, open_: Bits, all_: Bits) -> None:
        """Push the inner search's root. If the problem is inverted, the table so far has the pairs without conflict."""
        problem: Any = self.problem
        small: Any = self.inner.problem
        for i in range(count):
            self.places[self.elements[i]] = 0
            if problem.inverted:
                small.conflicts[i] = without(all_ & ~small.conflicts[i], i)
        self.inner.top = 0
        self.inner.push(small.nothing, open_, all_ & ~open_)

    def widened(self, wide: Bits, narrow: Bits) -> Bits:
        """Return a set of this search with the elements that a set of the subproblem stands for."""
        for i in members(narrow):
            wide = plus(wide, self.elements[i])
        return wide


class FourWordSearch(NarrowingSearch):
    own_words: ClassVar[int] = 4

    def __init__(self) -> None:
        super().__init__(Subproblem(NARROW), Sink(NARROW, 4, Filter()), 4)
        _make_room(self)
