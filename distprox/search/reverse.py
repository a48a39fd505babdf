"""Reverse search: every solution once, in polynomial space, by walking a forest in which each solution has one parent.

`ranked.py` defines the parent, and docs/algorithms.md gives the argument. The work left is a stack of *frames*, each a
task in its own right. A frame holds a solution and four numbers:

    cursor, end   its children through the elements w in [cursor, end) are yet to be found
    climb         this many of its ancestors are unfinished too, and not on the stack; `end` is then the highest one's
    unemitted     the solution is to be emitted when the frame is finished

The empty set stands for the parent of all roots. Children go on the stack while it has room. When it has none, the
frame itself descends and `parent` recovers the way up, so memory does not depend on the depth of the forest.

Adjacent frames, and the steps of a climb, emit their solutions on entry and on exit in turn. So some solution is
emitted in any few expansions, which bounds the delay.
"""

from typing import Final

from distprox.bits import Bits, Ints, Kernel, Rows, Timer, before, has, ints, lowest, members, plus, since, subset
from distprox.search.problem import Candidates
from distprox.search.ranked import NONE, Ranked
from distprox.search.sink import Sink

CURSOR, END, CLIMB, UNEMITTED = range(4)
NUMBERS = 4


class ReverseSearch(Kernel):
    problem: Final[Ranked]
    sink: Final[Sink]
    timer: Final[Timer]
    out: Final[Candidates]
    capacity: Final[int]
    solutions: Rows
    numbers: Ints
    top: int  # The number of frames on the stack.
    quota: int  # The search pauses once the sink keeps this many solutions. One step may add `capacity` more.
    once: int  # If not 0, the search pauses after one frame.
    last_done: Bits  # Unless it is empty, the children up to this one in lexicographic order are ignored.
    first_child: Bits  # The first of the other children.

    def __init__(self, problem: Ranked, sink: Sink, words: int, capacity: int) -> None:
        self.problem, self.sink, self.timer = problem, sink, Timer()
        self.out = Candidates(problem.most_candidates)
        self.capacity, self.solutions, self.numbers = capacity, Rows.zeros(capacity, words), ints(NUMBERS * capacity)
        self.top = self.quota = self.once = self.last_done = self.first_child = 0

    def run(self) -> None:
        while self.top:
            self.top -= 1
            at = NUMBERS * self.top
            cursor, end = self.numbers[at + CURSOR], self.numbers[at + END]
            climb, unemitted = self.numbers[at + CLIMB], self.numbers[at + UNEMITTED]
            if not self.expand(self.solutions[self.top], cursor, end, climb, unemitted) or self.once:
                return

    def expand(self, solution: Bits, cursor: int, end: int, climb: int, unemitted: int) -> bool:
        """Work on a frame that has left the stack. Return False if it is back because the slice is over."""
        problem = self.problem
        stop = problem.size if climb else end
        if cursor < stop:
            todo = since(problem.extenders(solution) if solution else problem.everything, cursor)
            for w in members(todo & ~since(todo, stop)):
                if self.sink.count >= self.quota or self.timer.expired():
                    self.push(solution, w, end, climb, unemitted)
                    return False
                base = self.top
                self.children(solution, w)
                if self.top == base:
                    continue
                if self.top >= self.capacity:  # The children do not fit, as the last place is this frame's.
                    self.top = base
                    self.enter(self.first_child, end, climb + 1, 1 - unemitted)
                    return True
                self.open_frames(base)
        if unemitted:
            self.sink.emit(solution)
        if climb:
            self.ascend(solution, end, climb, unemitted)
        return self.sink.count < self.quota and not self.timer.expired()

    def open_frames(self, base: int) -> None:
        """Make frames of the children that lie on the stack from `base` up."""
        stop, self.top = self.top, base
        for i in range(base, stop):
            unemitted = 1 - self.numbers[NUMBERS * (i - 1) + UNEMITTED] if i else 0
            self.enter(self.solutions[i], self.problem.size, 0, unemitted)

    def ascend(self, solution: Bits, end: int, climb: int, unemitted: int) -> None:
        """Go on to the next sibling through the same element, or else back to the parent."""
        parent, w = self.parent(solution)
        if parent:
            self.problem.extenders(parent)
        base, self.last_done = self.top, solution
        self.children(parent, w)
        found = self.top > base
        self.top, self.last_done = base, self.problem.nothing
        if found:
            self.enter(self.first_child, end, climb, unemitted)
        else:
            self.push(parent, w + 1, end, climb - 1, 1 - unemitted)

    def parent(self, solution: Bits) -> tuple[Bits, int]:
        """Return the parent, and the element through which the solution is its child."""
        problem = self.problem
        core, w, z = problem.last_deviation(solution)
        if w == NONE:
            return problem.nothing, lowest(solution) if problem.connected else 0
        return problem.complete(plus(core, z)), w

    def children(self, parent: Bits, w: int) -> None:
        """Hand the children through w to `add_child`."""
        problem, out, base = self.problem, self.out, self.top
        if not parent:
            if problem.connected or w == 0:
                root = problem.finish(problem.begin(w), since(problem.everything, w))
                if root:
                    self.add_child(root, base)
            return
        out.offered = 0
        problem.candidates(parent, w, out)
        for i in range(out.offered):
            if self.timer.cancelled:
                return
            if problem.connected:
                for seed in members(problem.seeds(out.sets[i], w)):
                    self.try_child(parent, w, i, seed, base)
            elif not problem.gives_no_child(parent, out.sets[i], w):
                self.try_child(parent, w, i, 0, base)

    def try_child(self, parent: Bits, w: int, i: int, seed: int, base: int) -> None:
        """Add the child that candidate i leads to from a seed, if there is one and this is its parent."""
        problem = self.problem
        core, skipped = problem.walk(self.out.sets[i], seed, w)
        dropped = skipped & parent
        if not dropped:
            return
        z = lowest(dropped)  # It is addable to the core, as the parent holds both. It must be the first such.
        if problem.first_addable(core, before(skipped, z)) != NONE:
            return
        prefix = problem.add(core, w)
        if problem.first_addable(prefix, skipped) != NONE:
            return
        for earlier in range(i):
            if subset(prefix.chosen, self.out.sets[earlier]):
                return
        if problem.completes_to(core, z, parent):
            child = problem.finish(prefix, since(problem.everything, seed))
            if child:
                self.add_child(child, base)

    def add_child(self, child: Bits, base: int) -> None:
        """Lay a child on the stack if it fits, count it in any case, and remember the first child."""
        last_done, first_child = self.last_done, self.first_child
        if last_done and (child == last_done or has(child, lowest(child ^ last_done))):
            return
        if self.top == base or has(child, lowest(child ^ first_child)):
            self.first_child = child
        if self.top < self.capacity:
            self.solutions[self.top] = child
        self.top += 1

    def enter(self, solution: Bits, end: int, climb: int, unemitted: int) -> None:
        if not unemitted:
            self.sink.emit(solution)
        self.push(solution, 0, end, climb, unemitted)

    def push(self, solution: Bits, cursor: int, end: int, climb: int, unemitted: int) -> None:
        at = NUMBERS * self.top
        self.solutions[self.top] = solution
        self.numbers[at + CURSOR], self.numbers[at + END] = cursor, end
        self.numbers[at + CLIMB], self.numbers[at + UNEMITTED] = climb, unemitted
        self.top += 1
