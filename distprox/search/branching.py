"""Branching: every solution once, in polynomial space, by deciding one element at a time. See docs/algorithms.md.

The work left is a stack of *nodes*, each a task in its own right. A node is three sets:

    kept        in every solution below it
    undecided   each addable to `kept`
    owed        dropped, and not yet blocked by `kept`, as a solution must block them

It can take exponentially many nodes to find few solutions. So it runs on *credit*: each node costs one step, each
solution earns some, and it stops at the very node at which none is left, wherever its slices end.
"""

from typing import Final

from distprox.bits import Bits, Kernel, Rows, Timer, has, lowest, members, plus, size_of, subset, without
from distprox.search.hereditary import DEAD, LEAF, Hereditary
from distprox.search.sink import Sink

SETS = 3
REWARD_SCALE = 4
UNLIMITED = 1 << 62  # a credit that never runs out
FEW = 128  # elements, among which the harmless ones are as quickly kept one by one


class BranchingSearch(Kernel):
    problem: Final[Hereditary]
    sink: Final[Sink]
    timer: Final[Timer]
    nodes: Rows  # a slice adds at most one more node than there are elements
    top: int
    quota: int  # stop once the sink keeps this many
    level: int  # if not 0: only lay the children of this many nodes, from the bottom, on top of the stack
    budget: int
    reward: int  # of a solution, in quarters of a step for each element that it leaves out
    universe: int  # the elements that it could hold

    def __init__(self, problem: Hereditary, sink: Sink, words: int) -> None:
        self.problem, self.sink, self.timer = problem, sink, Timer()
        self.nodes = Rows.zeros(SETS, words)
        self.top = self.quota = self.level = 0
        self.budget, self.reward, self.universe = UNLIMITED, 0, problem.size
        self.burst = 1  # the most solutions of one step

    def run(self) -> None:
        self.search()

    def search(self) -> None:
        for at in range(0, SETS * self.level, SETS):
            self.visit(self.nodes[at], self.nodes[at + 1], self.nodes[at + 2])
        while self.top and not self.level and not self.pausing():
            self.top -= 1
            at = SETS * self.top
            self.step(self.nodes[at], self.nodes[at + 1], self.nodes[at + 2])

    def pausing(self) -> bool:
        return self.budget <= 0 or self.sink.count >= self.quota or self.timer.expired()

    def step(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        """A subclass may go further than to the node's children."""
        self.visit(kept, undecided, owed)

    def visit(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        problem, near, debts = self.problem, self.problem.everything, owed
        self.budget -= 1
        if problem.connected:
            if kept:
                reach = problem.trim(kept | undecided, lowest(kept))
                if not subset(kept, reach):
                    return
                undecided, near = undecided & reach, problem.touching(kept)
            elif not undecided:
                return
            debts = owed & near if kept else kept
        if size_of(kept | undecided) < self.sink.min_size or size_of(kept) + bool(undecided) > self.sink.max_size:
            return
        v = problem.pressing(kept, undecided, debts, near)
        if v == LEAF:
            self.budget += self.reward * (self.universe - size_of(kept)) // REWARD_SCALE
            self.sink.emit(kept)
        elif v != DEAD:
            self.branch(kept, undecided, owed, near, v)

    def branch(self, kept: Bits, undecided: Bits, owed: Bits, near: Bits, v: int) -> None:
        """A subclass may choose another element near `kept`."""
        self.divide(kept, undecided, owed, v)

    def divide(self, kept: Bits, undecided: Bits, owed: Bits, v: int) -> None:
        """Drop v, if anything could block it; and keep it."""
        free = not self.droppable(kept, undecided, v)
        if not free:
            self.settle(kept, without(undecided, v), plus(owed, v), v)
        self.keep(kept, undecided, owed, v, owed if free else without(undecided, v) | owed)

    def droppable(self, kept: Bits, undecided: Bits, v: int) -> bool:
        return (self.problem.connected and not kept) or bool(self.problem.witness(kept | undecided, v))

    def keep(self, kept: Bits, undecided: Bits, owed: Bits, v: int, among: Bits) -> None:
        """`among` holds all that v could block."""
        kept, undecided = plus(kept, v), without(undecided, v)
        if among:
            blocked = self.problem.blocked(kept, v, among)
            undecided, owed = undecided & ~blocked, owed & ~blocked
            if self.problem.size > FEW:
                harmless = self.problem.harmless(kept, v, undecided, owed)
                kept, undecided = kept | harmless, undecided & ~harmless
        self.settle(kept, undecided, owed, v)

    def settle(self, kept: Bits, undecided: Bits, owed: Bits, v: int) -> None:
        """Push a node, with what its decision on v implies."""
        problem = self.problem
        if problem.implies and kept:
            keepers, losers = problem.implied(kept, owed & problem.touching(kept) if problem.connected else owed, v)
            self.keep_all(kept, undecided & ~losers, owed | undecided & losers, undecided & keepers)
        else:
            self.push(kept, undecided, owed)

    def keep_all(self, kept: Bits, undecided: Bits, owed: Bits, keepers: Bits) -> None:
        for v in members(keepers):
            if not has(undecided, v):
                return
            kept, undecided = plus(kept, v), without(undecided, v)
            blocked = self.problem.blocked(kept, v, undecided | owed)
            undecided, owed = undecided & ~blocked, owed & ~blocked
        self.push(kept, undecided, owed)

    def push(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        at = SETS * self.top
        self.nodes[at], self.nodes[at + 1], self.nodes[at + 2] = kept, undecided, owed
        self.top += 1
