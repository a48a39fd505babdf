"""Branching where all the obstructions are listed, so that a solution leaves out a minimal hitting set of them.

This follows Murakami and Uno's MMCS, and docs/algorithms.md gives the rules. Only some of the obstructions still matter
at a node, and fewer the deeper it is:

    open sets   those within `kept` and `undecided`: each is yet to be hit
    blockers    those within these and one owed element, which they would block if the rest were kept

A *level* holds both lists for one node, and any node below it filters its own lists from them. Levels are only a cache:
level 0, which has every obstruction, serves any node. Filtering also finds what `kept` blocks, so nodes are pushed
without that having been done.
"""

from collections.abc import Sequence
from typing import Any

from distprox.bits import Bits, Ints, either, has, ints, lowest, meets, members, plus, size_of, subset, without
from distprox.search.bounded import BoundedSearch
from distprox.search.branching import BranchingSearch
from distprox.search.hereditary import Hereditary

# A level outlives the filtering of a node from it only if it has under 3/4 of the sets of the level before. Little is
# lost by that, and all the levels then hold at most five times the sets of the first.
LEVELS_ROOM, MOST_LEVELS = 5, 80


class ListedObstructions(Hereditary):
    """A problem that keeps levels of its obstructions."""

    level: int  # The last level in use.
    within: list[Bits]  # For each level: its node's kept and undecided elements, and its owed ones.
    owed: list[Bits]
    open_starts: Ints  # For each level: where its lists start, which is where those of the level before stop.
    blocker_starts: Ints
    open_sets: list[Bits]
    blockers: list[Bits]
    needed: list[Bits]  # Scratch: the elements that lie in all the blockers of an owed element.

    def __init__(self, size: int, sets: Sequence[Bits] | None) -> None:
        """The sets come smallest first. With None there are no levels, and the plain search must be used."""
        super().__init__(size)
        self.keeps_levels = sets is not None
        sets = sets or ()
        self.level, self.longest = 0, size_of(sets[-1]) if sets else 1
        self.within, self.owed = [self.everything * self.keeps_levels] + [0] * MOST_LEVELS, [0] * MOST_LEVELS
        self.open_starts, self.blocker_starts = ints([0] + [len(sets)] * MOST_LEVELS), ints(MOST_LEVELS)
        self.blockers, self.needed = [0] * (LEVELS_ROOM * len(sets) + 1), [0] * (size * self.keeps_levels)
        self.open_sets = [*sets, *self.blockers]

    def make_level(self, kept: Bits, undecided: Bits, owed: Bits) -> tuple[Bits, Bits, bool]:
        """Make the node's level. Return what is still undecided and owed, and whether `kept` is valid."""
        within, source = kept | undecided, self.level
        while not (subset(within, self.within[source]) and subset(owed & ~self.within[source], self.owed[source])):
            source -= 1
        first, stop = self.open_starts[source], self.open_starts[source + 1]
        blocked, valid = self.nothing, True
        for at in range(first, stop):
            rest = self.open_sets[at] & ~kept
            blocked |= either(size_of(rest) == 1, rest, self.nothing)
            valid &= bool(rest)
        undecided, owed = undecided & ~blocked, owed & ~blocked
        lasting = source == 0 or 4 * self.length(source) < 3 * self.length(source - 1)
        self.level = source + lasting
        self.fill(source, kept | undecided, owed)
        return undecided, owed, valid

    def length(self, level: int) -> int:
        """Return the number of sets in both lists of a level."""
        stops = self.open_starts[level + 1] + self.blocker_starts[level + 1]
        return stops - self.open_starts[level] - self.blocker_starts[level]

    def fill(self, source: int, within: Bits, owed: Bits) -> None:
        """Filter the lists of the current level from those of the level `source`.

        Each set is written, and the end of its list moves on only if it belongs there. That needs no branch.
        """
        level, open_sets, blockers = self.level, self.open_sets, self.blockers
        opened, held = self.open_starts[level], self.blocker_starts[level]
        allowed = within | owed & ~self.within[source]
        for at in range(self.blocker_starts[source], self.blocker_starts[source + 1]):
            blocker = blockers[held] = blockers[at]
            held += subset(blocker, allowed)
        for at in range(self.open_starts[source], self.open_starts[source + 1]):
            chosen = open_sets[opened] = blockers[held] = open_sets[at]
            opened += subset(chosen, within)
            held += (size_of(chosen & ~within) == 1) & meets(chosen, owed)
        self.within[level], self.owed[level] = within, owed
        self.open_starts[level + 1], self.blocker_starts[level + 1] = opened, held

    def essential(self, kept: Bits, owed: Bits) -> tuple[Bits, Bits]:
        """Return the owed elements that `kept` does not block, and the elements that must be kept to block them.

        Those are what lies in all the blockers of one. If one has no blocker, that is everything.
        """
        needed, blockers = self.needed, self.blockers
        essential = paid = self.nothing
        for u in members(owed):
            needed[u] = self.everything
        for at in range(self.blocker_starts[self.level], self.blocker_starts[self.level + 1]):
            debt = blockers[at] & owed
            paid |= either(blockers[at] & ~kept == debt, debt, self.nothing)
            needed[lowest(debt)] &= blockers[at] ^ debt
        for u in members(owed & ~paid):
            essential |= needed[u]
        return owed & ~paid, essential

    def scan_open_sets(self, undecided: Bits) -> tuple[Bits, Bits, Bits]:
        """Return the undecided elements in any open set, those in all, and those of the set that has fewest."""
        anywhere, everywhere = self.nothing, undecided
        tightest, fewest = self.nothing, self.size + 1
        for at in range(self.open_starts[self.level], self.open_starts[self.level + 1]):
            rest = self.open_sets[at] & undecided
            anywhere, everywhere = anywhere | rest, everywhere & rest
            tightest, fewest = either(size_of(rest) < fewest, rest, tightest), min(size_of(rest), fewest)
        return anywhere, everywhere, tightest

    def level_covers(self, within: Bits, most: int) -> bool:
        """Return whether the last level has all the obstructions within a set, among fewer than `most` sets."""
        level = self.level
        return 0 < self.open_starts[level + 1] - self.open_starts[level] < most and subset(within, self.within[level])

    def open_set(self, within: Bits, v: int) -> Bits:
        for at in range(self.open_starts[self.level], self.open_starts[self.level + 1]):
            if has(self.open_sets[at], v) and subset(self.open_sets[at], within):
                return self.open_sets[at]
        return self.nothing

    def open_degree(self, within: Bits, v: int) -> int:
        degree = 0
        for at in range(self.open_starts[self.level], self.open_starts[self.level + 1]):
            degree += has(self.open_sets[at], v) & subset(self.open_sets[at], within)
        return degree


class HittingSetSearch(BranchingSearch):
    def __init__(self, problem: ListedObstructions, *arguments: Any) -> None:
        super().__init__(problem, *arguments)
        self.overshoot = problem.longest

    def visit(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        problem: Any = self.problem
        self.budget -= 1
        if size_of(kept | undecided) < self.sink.min_size or size_of(kept) > self.sink.max_size:
            return
        undecided, owed, valid = problem.make_level(kept, undecided, owed)
        within = kept | undecided
        owed, essential = problem.essential(kept, owed)
        if not valid or meets(essential, owed):
            return
        if problem.open_starts[problem.level] == problem.open_starts[problem.level + 1]:
            self.sink.emit(within)
            return
        anywhere, everywhere, tightest = problem.scan_open_sets(undecided & ~essential)
        for v in members(everywhere):  # Dropping such an element hits all the open sets at once.
            self.sink.emit(without(within, v))
        undecided, tightest = anywhere & ~everywhere, tightest & ~everywhere
        if tightest and size_of(within) - 2 >= self.sink.min_size:
            self.hit(within & ~undecided, undecided, owed, tightest)

    def hit(self, kept: Bits, undecided: Bits, owed: Bits, tightest: Bits) -> None:
        """Push a child for each element of an open set, which drops it and keeps those before it."""
        if self.level:  # An estimate needs nodes with two children.
            self.divide(kept, undecided, owed, lowest(tightest))
            return
        for v in members(tightest):
            undecided = without(undecided, v)
            self.push(kept, undecided, plus(owed, v))
            kept = plus(kept, v)

    def divide(self, kept: Bits, undecided: Bits, owed: Bits, v: int) -> None:
        self.push(kept, without(undecided, v), plus(owed, v))
        self.push(plus(kept, v), without(undecided, v), owed)


class BoundedHittingSetSearch(HittingSetSearch, BoundedSearch):
    def hit(self, kept: Bits, undecided: Bits, owed: Bits, tightest: Bits) -> None:
        self.branch(kept, undecided, owed, self.problem.everything, lowest(tightest))
