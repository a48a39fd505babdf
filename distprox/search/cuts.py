"""Finds cuts for a linear or integer program. A *cut* is a set of elements that has *room* for only some of them.

A cycle of a forest is a cut with room for all its vertices but one. A clique is one with room for two.
"""

from typing import Final

from distprox.bits import Bits, Ints, Kernel, Timer, has, ints, lowest, members, size_of, without
from distprox.search.hereditary import Hereditary

BUFFER_NUMBERS = 1 << 16
# A cut with more elements than this is slow to find, and most of them would lead to it again. So it serves them all.
LONG_CUT = 8


class CutFinder(Kernel):
    problem: Final[Hereditary]
    timer: Final[Timer]
    within: Bits  # The cuts lie in this set.
    todo: Bits  # Cuts through these elements are yet to be sought.
    each: int  # The most cuts through one element. They have nothing else in common.
    found: Ints  # For each cut in turn, this has its room, its size and its members.
    used: int  # The length of that list. `run` returns once it has outgrown `BUFFER_NUMBERS`.

    def __init__(self, problem: Hereditary) -> None:
        self.problem = problem
        self.timer = Timer()
        self.found = ints(BUFFER_NUMBERS + 3 * problem.size + 2)
        self.within = self.todo = self.each = self.used = 0

    def run(self) -> None:
        while self.todo and self.used < BUFFER_NUMBERS and not self.timer.expired():
            v = lowest(self.todo)
            self.todo = without(self.todo, v)
            self.find_through(v)

    def find_through(self, v: int) -> None:
        problem, within = self.problem, self.within
        for turn in range(self.each):
            problem.witnesses[v] = problem.nothing  # A fresh witness is a smaller one.
            cut, room = problem.cut(within, v)
            if not cut:
                if turn == 0:  # No obstruction holds v, so the later searches need not pass through it.
                    self.within = without(within, v)
                return
            self.record(cut, room)
            if size_of(cut) > LONG_CUT:
                self.todo &= ~cut
            if not has(cut, v) or self.used >= BUFFER_NUMBERS:
                return
            within &= ~without(cut, v)

    def record(self, cut: Bits, room: int) -> None:
        self.found[self.used] = room
        self.found[self.used + 1] = size_of(cut)
        self.used += 2
        for u in members(cut):
            self.found[self.used] = u
            self.used += 1
