"""Branching where all the obstructions are listed. docs/algorithms.md gives the rules.

Only some of them still matter at a node, and fewer the deeper it is:

    open sets   those within `kept` and `undecided`: each is yet to be hit
    ways        those within these and one owed element, which they would block if the rest were kept

A *level* holds both lists for one node, and any node below it is *sifted* from them. Levels are a cache: level 0, which
is every obstruction, serves any node. Sifting finds what `kept` blocks, so these nodes are pushed without that.
"""

from collections.abc import Sequence
from typing import Any

from distprox.bits import Bits, Ints, either, has, ints, lowest, meets, members, plus, size_of, subset, without
from distprox.search.bounded import BoundedSearch
from distprox.search.branching import BranchingSearch
from distprox.search.hereditary import Hereditary

# A level outlives the sifting of a node from it only if it has under 3/4 of the sets of the level before. Little is
# lost by that, and all the levels then hold at most five times the sets of the first.
ROOM, MOST_LEVELS = 5, 80


class Sifted(Hereditary):
    level: int
    within: list[Bits]  # for each level: its node's `kept` and `undecided`,
    owed: list[Bits]
    open_starts: Ints  # and where its lists start, which is where those of the level before stop
    way_starts: Ints
    open_sets: list[Bits]
    ways: list[Bits]
    needed: list[Bits]  # scratch: what lies in all the ways of a debt

    def __init__(self, size: int, sets: Sequence[Bits] | None) -> None:
        """The sets come smallest first. With None, it is searched as any other problem is."""
        super().__init__(size)
        self.sifts, sets = sets is not None, sets or ()
        self.level, self.longest = 0, size_of(sets[-1]) if sets else 1
        self.within, self.owed = [self.everything * self.sifts] + [0] * MOST_LEVELS, [0] * MOST_LEVELS
        self.open_starts, self.way_starts = ints([0] + [len(sets)] * MOST_LEVELS), ints(MOST_LEVELS)
        self.ways, self.needed = [0] * (ROOM * len(sets) + 1), [0] * (size * self.sifts)
        self.open_sets = [*sets, *self.ways]

    def sift(self, kept: Bits, undecided: Bits, owed: Bits) -> tuple[Bits, Bits, bool]:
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
        stops = self.open_starts[level + 1] + self.way_starts[level + 1]
        return stops - self.open_starts[level] - self.way_starts[level]

    def fill(self, source: int, within: Bits, owed: Bits) -> None:
        """Each set is written, and the end of its list moves on only if it belongs there. That needs no branch."""
        level, open_sets, ways = self.level, self.open_sets, self.ways
        opened, held = self.open_starts[level], self.way_starts[level]
        allowed = within | owed & ~self.within[source]
        for at in range(self.way_starts[source], self.way_starts[source + 1]):
            way = ways[held] = ways[at]
            held += subset(way, allowed)
        for at in range(self.open_starts[source], self.open_starts[source + 1]):
            chosen = open_sets[opened] = ways[held] = open_sets[at]
            opened += subset(chosen, within)
            held += (size_of(chosen & ~within) == 1) & meets(chosen, owed)
        self.within[level], self.owed[level] = within, owed
        self.open_starts[level + 1], self.way_starts[level + 1] = opened, held

    def essential(self, kept: Bits, owed: Bits) -> tuple[Bits, Bits]:
        """The debts that `kept` does not block, and what lies in all the ways of one: everything, if it has none."""
        needed, ways, essential, paid = self.needed, self.ways, self.nothing, self.nothing
        for u in members(owed):
            needed[u] = self.everything
        for at in range(self.way_starts[self.level], self.way_starts[self.level + 1]):
            debt = ways[at] & owed
            paid |= either(ways[at] & ~kept == debt, debt, self.nothing)
            needed[lowest(debt)] &= ways[at] ^ debt
        for u in members(owed & ~paid):
            essential |= needed[u]
        return owed & ~paid, essential

    def survey(self, undecided: Bits) -> tuple[Bits, Bits, Bits]:
        """Of the undecided elements: those in any open set, those in all, and those of the set with fewest."""
        anywhere, everywhere, tightest, fewest = self.nothing, undecided, self.nothing, self.size + 1
        for at in range(self.open_starts[self.level], self.open_starts[self.level + 1]):
            rest = self.open_sets[at] & undecided
            anywhere, everywhere = anywhere | rest, everywhere & rest
            tightest, fewest = either(size_of(rest) < fewest, rest, tightest), min(size_of(rest), fewest)
        return anywhere, everywhere, tightest

    def sifted_for(self, within: Bits, most: int) -> bool:
        """Whether the last level has all the obstructions within a set, among fewer than `most`."""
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


class SiftingSearch(BranchingSearch):
    def __init__(self, problem: Sifted, *arguments: Any) -> None:
        super().__init__(problem, *arguments)
        self.burst = problem.longest

    def visit(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        problem: Any = self.problem
        self.budget -= 1
        if size_of(kept | undecided) < self.sink.min_size or size_of(kept) > self.sink.max_size:
            return
        undecided, owed, valid = problem.sift(kept, undecided, owed)
        within = kept | undecided
        owed, essential = problem.essential(kept, owed)
        if not valid or meets(essential, owed):
            return
        if problem.open_starts[problem.level] == problem.open_starts[problem.level + 1]:
            self.sink.emit(within)
            return
        anywhere, everywhere, tightest = problem.survey(undecided & ~essential)
        for v in members(everywhere):
            self.sink.emit(without(within, v))
        undecided, tightest = anywhere & ~everywhere, tightest & ~everywhere
        if tightest and size_of(within) - 2 >= self.sink.min_size:
            self.hit(within & ~undecided, undecided, owed, tightest)

    def hit(self, kept: Bits, undecided: Bits, owed: Bits, tightest: Bits) -> None:
        if self.level:
            self.divide(kept, undecided, owed, lowest(tightest))
            return
        for v in members(tightest):
            undecided = without(undecided, v)
            self.push(kept, undecided, plus(owed, v))
            kept = plus(kept, v)

    def divide(self, kept: Bits, undecided: Bits, owed: Bits, v: int) -> None:
        self.push(kept, without(undecided, v), plus(owed, v))
        self.push(plus(kept, v), without(undecided, v), owed)


class BoundedSiftingSearch(SiftingSearch, BoundedSearch):
    def hit(self, kept: Bits, undecided: Bits, owed: Bits, tightest: Bits) -> None:
        self.branch(kept, undecided, owed, self.problem.everything, lowest(tightest))
