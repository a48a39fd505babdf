"""Branching where every obstruction is a pair.

There `kept` has no more say once it has blocked its conflicts, so a node is a small problem of its own, on its
undecided and owed elements. As soon as those are few, they are renumbered and searched as narrow sets. For the cliques
of a sparse graph that is the neighbourhood of the first vertex kept.
"""

from typing import Any, ClassVar, Final

from distprox.bits import Bits, Ints, Rows, has, ints, lowest, members, plus, size_of, without
from distprox.search.branching import SETS, BranchingSearch
from distprox.search.hereditary import DEAD, LEAF, Hereditary
from distprox.search.sink import Filter, Sink

NARROW_WORDS = 4
NARROW = 64 * NARROW_WORDS
WIDE_PIVOTS = 16  # the most to try at a node of wider sets
BURST = 1024  # the most narrow steps between two looks at the clock


class Pairwise(Hereditary):
    inverted: ClassVar[bool] = False  # the pairs that do not conflict are the fewer, and it has them as `partners`

    conflicts: Any  # a subclass says whether they may change

    def obstruction(self, within: Bits, v: int) -> Bits:
        others = self.conflicts[v] & within
        return plus(plus(self.nothing, v), lowest(others)) if others else self.nothing

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        conflicts: Bits = self.conflicts[v]
        return among & conflicts

    def choose_element(self, kept: Bits, undecided: Bits, debts: Bits, near: Bits) -> int:
        """Tomita's pivot: a solution holds each element or one of its conflicts, so take the element with fewest."""
        choice, fewest, tries = undecided, self.size + 1, WIDE_PIVOTS if self.size > NARROW else NARROW
        for u in members(debts if debts else undecided):
            ways = plus(self.conflicts[u], u) & undecided
            if not ways:
                return DEAD
            if size_of(ways) < fewest:
                choice, fewest = ways, size_of(ways)
            tries -= 1
            if not tries:
                break
        return lowest(choice) if undecided else LEAF


class Patch(Pairwise):
    conflicts: list[Bits]

    def __init__(self) -> None:
        super().__init__(NARROW)
        self.conflicts = [0] * NARROW


class PatchSearch(BranchingSearch):
    own_words: ClassVar[int] = NARROW_WORDS

    def __init__(self) -> None:
        super().__init__(Patch(), Sink(NARROW, NARROW_WORDS, Filter()), NARROW_WORDS)
        self.nodes, self.quota = Rows.zeros(SETS * (NARROW + 2), NARROW_WORDS), BURST
        self.sink.keep, self.sink.kept = 1, Rows.zeros(BURST, NARROW_WORDS)


class NarrowingSearch(BranchingSearch):
    """One step may keep `BURST` solutions beyond the quota."""

    narrow: Final[PatchSearch]
    elements: Ints  # of the patch
    places: Ints  # in it, from 1, while it is being built; else 0

    def __init__(self, problem: Pairwise, sink: Sink, words: int) -> None:
        super().__init__(problem, sink, words)
        self.narrow, self.elements, self.places = PatchSearch(), ints(NARROW), ints(problem.size)
        self.overshoot = BURST

    def step(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        self.close_in(kept, undecided, owed)

    def close_in(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        if size_of(undecided | owed) > NARROW:
            self.visit(kept, undecided, owed)
        else:
            self.narrow_down(undecided, owed)
            self.search_patch(kept, self.hold(kept))

    def hold(self, kept: Bits) -> int:
        """Prepare to emit solutions with these elements, and return their number."""
        return size_of(kept)

    def emit(self, kept: Bits, held: int, found: Bits) -> None:
        """`found` is a solution of the patch."""
        self.sink.emit(self.widened(kept, found))

    def search_patch(self, kept: Bits, held: int) -> None:
        """If it must pause, the nodes that are left become wide ones."""
        narrow = self.narrow
        narrow.budget, narrow.reward, narrow.universe = self.budget, self.reward, self.universe - held
        while narrow.top:
            narrow.timer.countdown, narrow.sink.count = min(BURST, 16 * self.timer.stride), 0
            narrow.search()
            self.budget = narrow.budget
            for i in range(narrow.sink.count):
                self.emit(kept, held, narrow.sink.kept[i])
            self.timer.countdown = 0 if narrow.top else self.timer.countdown
            if narrow.top and self.pausing():
                break
        nothing = self.problem.nothing
        for at in range(0, SETS * narrow.top, SETS):
            undecided, owed = self.widened(nothing, narrow.nodes[at + 1]), self.widened(nothing, narrow.nodes[at + 2])
            self.push(self.widened(kept, narrow.nodes[at]), undecided, owed)

    def narrow_down(self, undecided: Bits, owed: Bits) -> None:
        """Make the node the root of the narrow search. Conflicts between two owed elements do not matter."""
        problem: Any = self.problem
        patch: Any = self.narrow.problem
        count, both, open_, all_ = 0, undecided | owed, patch.nothing, patch.nothing
        for v in members(both):
            self.elements[count], self.places[v], patch.conflicts[count] = v, count + 1, patch.nothing
            patch.witnesses[count] = patch.nothing
            all_, open_ = plus(all_, count), plus(open_, count) if has(undecided, v) else open_
            count += 1
        for i in members(open_):
            row = problem.conflicts[self.elements[i]]
            for v in members(both & ~row if problem.inverted else both & row):
                j = self.places[v] - 1
                patch.conflicts[i], patch.conflicts[j] = plus(patch.conflicts[i], j), plus(patch.conflicts[j], i)
        self.start_patch(count, open_, all_)

    def start_patch(self, count: int, open_: Bits, all_: Bits) -> None:
        """Its table has the pairs that the problem has fewer of."""
        problem: Any = self.problem
        patch: Any = self.narrow.problem
        for i in range(count):
            self.places[self.elements[i]] = 0
            if problem.inverted:
                patch.conflicts[i] = without(all_ & ~patch.conflicts[i], i)
        self.narrow.top = 0
        self.narrow.push(patch.nothing, open_, all_ & ~open_)

    def widened(self, wide: Bits, narrow: Bits) -> Bits:
        for i in members(narrow):
            wide = plus(wide, self.elements[i])
        return wide
