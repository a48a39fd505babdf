"""Searches many small graphs, one after another, in a single call of compiled code.

For a graph with a few vertices, setting up a search takes far longer than the search. So the problem's kernel is made
once, with room for any small graph, and a *loader* writes each graph into its tables. The traversals are the usual
ones, with a way to begin again. The solutions of all the graphs are kept in one array.
"""

from typing import Any, ClassVar

from distprox.bits import Ints, Kernel, Rows, Timer, ints
from distprox.bits.timer import nanoseconds
from distprox.search.branching import SETS, BranchingSearch
from distprox.search.hereditary import Hereditary
from distprox.search.problem import Searchable
from distprox.search.ranked import Ranked
from distprox.search.reverse import ReverseSearch
from distprox.search.sink import Sink
from distprox.search.store import Inserter
from distprox.search.visited import FIRST, VisitedSearch

SMALL = 64  # The most vertices, and the most elements, so that a set is one word.
BURST = 1024  # The steps between two looks at the clock.
MOST_SOLUTIONS = 1 << 19  # A graph with more is given up.
ROWS_AT_ONCE = 1 << 16  # No graph is begun once the sink keeps this many solutions.
OVERSHOOT = 1024  # The most solutions that a traversal keeps beyond its quota.
SLOTS = 1 << 15  # The size of the visited set.
# How the search of a graph can end.
FINISHED, GIVEN_UP = range(2)


class TableLoader(Kernel):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        """Give the problem the tables that its constructor would, for the edges from `start` to `stop`.

        Edge e has its ends at 2e and 2e + 1. There is at least one element, no loop, and no repeated edge.
        """
        raise NotImplementedError


class RestartableBranching(BranchingSearch):
    def __init__(self, problem: Hereditary, sink: Sink) -> None:
        super().__init__(problem, sink, 1)
        self.nodes = Rows.zeros(SETS * (SMALL + 2), 1)

    def restart(self) -> None:
        problem, avoiding = self.problem, self.sink.avoiding
        self.top = 0
        self.keep_all(problem.nothing, problem.everything & ~avoiding, avoiding, self.sink.containing)

    def advance(self) -> bool:
        """Search until the timer or the quota says no more, and return whether nothing is left."""
        self.search()
        return self.top == 0


class RestartableReverse(ReverseSearch):
    def __init__(self, problem: Ranked, sink: Sink) -> None:
        super().__init__(problem, sink, 1, OVERSHOOT // 2)

    def restart(self) -> None:
        self.top = 0
        self.push(self.problem.nothing, 0, self.problem.size, 0, 0)

    def advance(self) -> bool:
        self.run()
        return self.top == 0


class RestartableVisited(VisitedSearch):
    """Both halves of the visited-set traversal, with one shard. The frontier holds every solution so far."""

    sink: Sink
    inserter: Inserter
    known: int
    quota: int

    def __init__(self, problem: Searchable, sink: Sink) -> None:
        super().__init__(problem, 1, slots=256, room=256, hurried=False)
        self.sink, self.inserter, self.frontier = sink, Inserter(sink, 1), Rows.zeros(SLOTS, 1)
        self.inserter.table, self.inserter.slots = Rows.zeros(SLOTS, 1), SLOTS
        self.known = self.quota = 0

    def restart(self) -> None:
        nothing, table = self.problem.nothing, self.inserter.table
        for i in range(self.known):
            slot = self.inserter.home(self.frontier[i])
            while table[slot]:
                table[slot] = nothing
                slot = (slot + 1) % SLOTS
        for slot in range(self.slots):
            self.recent[slot] = nothing
        self.problem.prepare(nothing)  # Or the last graph's solution would steer the first completion.
        self.position, self.skip, self.stop, self.known = FIRST, 0, 0, 0

    def advance(self) -> bool:
        if 4 * self.known > 3 * SLOTS:
            self.timer.countdown = 0  # With a full table, it lets its steps run out.
            return False
        self.sent = 0
        self.run()
        for i in range(self.sent):
            if self.inserter.insert(self.outbox[i]):
                self.frontier[self.known] = self.outbox[i]
                self.known += 1
                self.sink.emit(self.outbox[i])
        self.stop = self.known * self.problem.size
        return self.position >= self.stop


class SmallGraphSearch(Kernel):
    """Searches graphs of one order. No clock affects the answer for a graph, unless it outlasts the `patience`."""

    rewrites_tables: ClassVar[bool] = True

    loader: TableLoader
    traversal: Any
    timer: Timer
    order: int
    ends: Ints
    starts: Ints  # The first edge of each graph, and then the number of edges.
    steps: int  # The most steps for one graph.
    patience: int  # The most nanoseconds for one graph.
    at: int  # The graph at hand.
    stop: int
    left: int  # The steps that it has left, or 0 if it is yet to begin.
    # For each graph: where its solutions begin in the sink, how its search ended, and the nanoseconds that it took.
    firsts: Ints
    endings: Ints
    took: Ints

    def __init__(self, loader: TableLoader, traversal: Any, most_graphs: int) -> None:
        self.loader, self.traversal, self.timer = loader, traversal, Timer()
        traversal.sink.keep, traversal.sink.kept = 1, Rows.zeros(ROWS_AT_ONCE + MOST_SOLUTIONS + OVERSHOOT, 1)
        self.ends, self.starts = ints(0), ints(0)
        self.firsts, self.endings, self.took = (ints(most_graphs + 1) for _ in range(3))
        self.order = self.steps = self.patience = self.at = self.stop = self.left = 0

    def run(self) -> None:
        clock = nanoseconds()
        while self.at < self.stop and not self.timer.cancelled:
            if not self.left:
                if self.traversal.sink.count >= ROWS_AT_ONCE:
                    return
                self.begin()
            finished, before = self.take_steps(), clock
            clock = nanoseconds()
            self.took[self.at] += clock - before
            self.judge(finished)
            if clock >= self.timer.deadline:
                return

    def begin(self) -> None:
        traversal, at = self.traversal, self.at
        self.loader.load_graph(traversal.problem, self.order, self.ends, self.starts[at], self.starts[at + 1])
        traversal.restart()
        traversal.quota = traversal.sink.count + MOST_SOLUTIONS
        self.left, self.took[at] = self.steps, 0

    def take_steps(self) -> bool:
        timer = self.traversal.timer  # Its deadline is always past, so it expires when its countdown ends.
        timer.countdown = BURST
        finished: bool = self.traversal.advance()
        self.left -= BURST - timer.countdown
        return finished

    def judge(self, finished: bool) -> None:
        """End the graph, unless it should take more steps."""
        found = self.traversal.sink.count - self.firsts[self.at]
        if finished:
            self.end(FINISHED, found)
        elif self.left <= 0 or found >= MOST_SOLUTIONS or self.took[self.at] > self.patience:
            self.end(GIVEN_UP, 0)

    def end(self, ending: int, kept: int) -> None:
        self.endings[self.at], self.left = ending, 0
        self.traversal.sink.count = self.firsts[self.at + 1] = self.firsts[self.at] + kept
        self.at += 1
