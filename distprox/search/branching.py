"""Branching: every solution once, in polynomial space, by deciding one element at a time. See docs/algorithms.md.

The work left is a stack of *nodes*, each a task in its own right. A node is three sets:

    kept        in every solution below it
    undecided   each addable to `kept`
    owed        dropped, and not yet blocked by `kept`, as a solution must block them

It can take exponentially many nodes to find few solutions. So the search has a *budget*: each node costs one step, and
each solution earns some. It stops at the very node at which none is left, wherever its slices end.
"""

from typing import Final

from distprox.bits import Bits, Kernel, Rows, Timer, has, lowest, members, plus, size_of, subset, without
from distprox.search.hereditary import DEAD, FORCED, LEAF, Hereditary
from distprox.search.sink import Sink

SETS = 3  # The sets of one node.
REWARD_SCALE = 4  # Rewards are counted in this fraction of a step.
UNLIMITED = 1 << 62  # A budget that never runs out.
FEW = 128  # With at most this many elements, the harmless ones are as quickly kept one by one.


class BranchingSearch(Kernel):
    problem: Final[Hereditary]
    sink: Final[Sink]
    timer: Final[Timer]
    nodes: Rows  # The stack. A slice adds at most one more node than there are elements.
    top: int  # The number of nodes on it.
    quota: int  # The search pauses once the sink keeps this many solutions.
    level: int  # If not 0: only visit this many nodes from the bottom, and push their children. Estimates do that.
    budget: int
    reward: int  # What a solution earns for each element that it leaves out, times REWARD_SCALE.
    universe: int  # The elements that a solution could hold.

    def __init__(self, problem: Hereditary, sink: Sink, words: int) -> None:
        self.problem, self.sink, self.timer = problem, sink, Timer()
        self.nodes = Rows.zeros(SETS, words)
        self.top = self.quota = self.level = 0
        self.budget, self.reward, self.universe = UNLIMITED, 0, problem.size
        self.overshoot = 1  # The most solutions that one step can emit.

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
        """Work on a node that has left the stack. A subclass may go further than to its children."""
        self.visit(kept, undecided, owed)

    def visit(self, kept: Bits, undecided: Bits, owed: Bits) -> None:
        """Emit a node's solution, or give the node up, or push its children."""
        problem = self.problem
        near = problem.everything  # The elements that may be kept next.
        debts = owed  # The dropped elements that could extend a solution.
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
        v = problem.choose_element(kept, undecided, debts, near)
        if v == LEAF:
            self.emit_leaf(kept)
        elif v == FORCED:
            self.keep_all(kept, undecided, owed, problem.forced)
        elif v != DEAD:
            self.branch(kept, undecided, owed, near, v)

    def emit_leaf(self, solution: Bits) -> None:
        self.budget += self.reward * (self.universe - size_of(solution)) // REWARD_SCALE
        self.sink.emit(solution)

    def branch(self, kept: Bits, undecided: Bits, owed: Bits, near: Bits, v: int) -> None:
        """Push the children of a node by deciding v. A subclass may choose another element of `near`."""
        self.divide(kept, undecided, owed, v)

    def divide(self, kept: Bits, undecided: Bits, owed: Bits, v: int) -> None:
        """Push the child that drops v, if anything could block v, and the child that keeps it."""
        free = not self.droppable(kept, undecided, v)
        if not free:
            self.settle(kept, without(undecided, v), plus(owed, v), v)
        self.keep(kept, undecided, owed, v, owed if free else without(undecided, v) | owed)

    def droppable(self, kept: Bits, undecided: Bits, v: int) -> bool:
        return (self.problem.connected and not kept) or self.problem.may_be_blocked(kept, undecided, v)

    def keep(self, kept: Bits, undecided: Bits, owed: Bits, v: int, among: Bits) -> None:
        """Push the child that keeps v. `among` holds all the elements that v could block."""
        kept, undecided = plus(kept, v), without(undecided, v)
        if among:
            blocked = self.problem.blocked(kept, v, among)
            undecided, owed = undecided & ~blocked, owed & ~blocked
            if self.problem.size > FEW:
                harmless = self.problem.harmless(kept, v, undecided, owed)
                kept, undecided = kept | harmless, undecided & ~harmless
        self.settle(kept, undecided, owed, v)

    def settle(self, kept: Bits, undecided: Bits, owed: Bits, v: int) -> None:
        """Push a node, after deciding what its decision on v implies."""
        problem = self.problem
        if problem.implies and kept:
            debts = owed & problem.touching(kept) if problem.connected else owed
            keepers, losers = problem.implied(kept, debts, v)
            self.keep_all(kept, undecided & ~losers, owed | undecided & losers, undecided & keepers)
        else:
            self.push(kept, undecided, owed)

    def keep_all(self, kept: Bits, undecided: Bits, owed: Bits, keepers: Bits) -> None:
        """Push the node that also keeps all of `keepers`, unless they cannot be kept together."""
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
