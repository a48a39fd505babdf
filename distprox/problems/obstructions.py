"""Lists the cycles that obstruct forests, bipartite, chordal and acyclic subgraphs, for the components method.

A kernel extends chordless paths until they close. Finding the next cycle can take long, so the kernel stops after a
fixed number of steps. Each function here then yields an empty set, at which its caller can stop too.
"""

from collections.abc import Iterator, Sequence
from typing import Final

from distprox.bits import (
    Bits,
    Ints,
    Kernel,
    SetTable,
    first_sets,
    has,
    ints,
    lowest,
    meets,
    members,
    plus,
    set_of,
    since,
    size_of,
    without,
)
from distprox.problems.graphs import spread, table
from distprox.search.hereditary import LISTING_STEPS, Runner


class CycleSearch(Kernel):
    """Finds each chordless cycle once, as a path that starts at its least vertex.

    In an undirected graph, the two tables are one object.
    """

    size: Final[int]
    directed: Final[int]
    everything: Final[Bits]
    forward: Final[SetTable]
    back: Final[SetTable]
    first: int  # The vertex at which the current paths start.
    seconds: Bits  # Its later neighbours that no path has gone through yet.
    goals: Bits  # The vertices that close the current paths to cycles.
    # The stack of paths. Each has its vertices, its last vertex, and the vertices that can still follow.
    paths: list[Bits]
    lasts: Ints
    allowed: list[Bits]
    top: int
    cycles: list[Bits]  # The cycles that the last `run` has found.
    count: int

    def __init__(self, forward: SetTable, back: SetTable) -> None:
        self.size = len(forward)
        self.directed = int(forward is not back)
        self.everything = (1 << self.size) - 1
        self.forward, self.back = forward, back
        self.first = -1
        self.seconds = self.goals = self.top = self.count = 0
        # A vertex that ends a path on the stack can follow no later one, so the stack needs a row for each vertex.
        self.paths, self.lasts, self.allowed = [0] * self.size, ints(self.size), [0] * self.size
        self.cycles = [0] * (LISTING_STEPS + self.size)

    def run(self) -> None:
        self.count = 0
        for _ in range(LISTING_STEPS):
            if self.top:
                self.top -= 1
                self.extend(self.paths[self.top], self.lasts[self.top], self.allowed[self.top])
            elif self.seconds:
                second = lowest(self.seconds)
                self.seconds = without(self.seconds, second)
                self.begin(second)
            elif self.first + 1 < self.size:
                self.first += 1
                self.seconds = since(self.forward[self.first], self.first + 1)
            else:
                self.first = self.size  # This tells the caller that the search is over.
                return
            if self.count >= LISTING_STEPS:
                return

    def begin(self, second: int) -> None:
        """Start a path with the edge from `first` to a later neighbour."""
        following = self.forward[self.first]
        path = plus(plus(following ^ following, self.first), second)
        if self.directed and has(self.back[self.first], second):
            self.report(path)
            return
        allowed = since(self.everything & ~following, self.first + 1)
        if not self.directed:  # The cycle must end at a later neighbour, so it is found in one direction only.
            allowed |= since(following, second + 1)
        self.goals = self.back[self.first] & allowed
        self.push(path, second, allowed)

    def extend(self, path: Bits, last: int, allowed: Bits) -> None:
        """Report the cycles that one more vertex closes, and push the longer paths."""
        goals = self.goals
        steps = self.forward[last] & allowed
        if self.directed:
            steps &= ~self.back[last]
        allowed &= ~(self.forward[last] | self.back[last])
        for v in members(steps & goals):
            self.report(plus(path, v))
        steps &= ~goals
        if size_of(steps) > 1:  # Most paths lead nowhere, so those that cannot reach a goal are cut.
            leading = spread(self.back, allowed & ~goals, allowed & goals)
            steps &= leading
            allowed &= leading | goals
        for v in members(steps):
            self.push(plus(path, v), v, allowed)

    def push(self, path: Bits, last: int, allowed: Bits) -> None:
        if meets(allowed, self.goals):
            self.paths[self.top], self.lasts[self.top], self.allowed[self.top] = path, last, allowed
            self.top += 1

    def report(self, cycle: Bits) -> None:
        self.cycles[self.count] = cycle
        self.count += 1


def chordless_cycles(forward: SetTable, back: SetTable, run: Runner) -> Iterator[Bits]:
    """Yield the minimal vertex sets that hold a cycle. In an undirected graph, the two tables are one object."""
    search = CycleSearch(forward, back)
    while search.first < len(forward):
        search = run(search)
        yield from first_sets(search.cycles, search.count)
        yield 0


def odd_cycles(order: int, ends: Sequence[int], run: Runner) -> Iterator[Bits]:
    """Yield the odd cycles as sets of edges, where edge e has its ends at 2e and 2e + 1.

    They are chordless cycles in the graph of arcs, where arc a leaves the end at a along its edge.
    """
    leaving = table(order, ((v, a) for a, v in enumerate(ends)))
    entering = table(order, ((v, a ^ 1) for a, v in enumerate(ends)))
    forward = SetTable(without(leaving[ends[a ^ 1]], a ^ 1) for a in range(len(ends)))
    back = SetTable(without(entering[v], a ^ 1) for a, v in enumerate(ends))
    for arcs in chordless_cycles(forward, back, run):
        if not arcs:
            yield arcs
        elif size_of(arcs) % 2 and lowest(arcs) % 2:  # Only one direction counts.
            yield set_of(a // 2 for a in members(arcs))
