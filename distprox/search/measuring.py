"""The kernels of --measure, which time a search from the inside. Other runs use the plain ones, and pay nothing.

A *delay* is the time that a worker searches from one solution to the next. With a visited set it is the time of one
*expansion*, which makes all the neighbours of a solution.

Compiled code cannot call `super()`, so each subclass keeps the method that it overrides under a second name.
"""

from typing import Any, Final

from distprox.bits import Bits, Kernel
from distprox.bits.timer import nanoseconds, thread_nanoseconds
from distprox.search.branching import BranchingSearch
from distprox.search.problem import Searchable
from distprox.search.reverse import ReverseSearch
from distprox.search.sink import Filter, Sink
from distprox.search.visited import VisitedSearch

# The clock of the thread's own time is slow to read, so it is read only after a lap of at least this many nanoseconds.
LONG_LAP = 20_000


class Stopwatch(Kernel):
    """Adds up delays, in nanoseconds. It leaves out the time for which its thread had to wait for a processor."""

    total: int
    longest: int
    delays: int  # The number of delays that have begun.
    current: int  # The length of the latest delay so far. It may span several slices.
    lap_start: int
    waited: int  # The monotonic clock was this far ahead of the thread's own clock when both were last read.

    def __init__(self) -> None:
        self.total = self.longest = self.delays = self.current = self.lap_start = self.waited = 0

    def start(self) -> None:
        own_time = thread_nanoseconds()
        self.lap_start = nanoseconds()
        self.waited = self.lap_start - own_time

    def lap(self) -> None:
        """Add the time since the last lap, or since `start`, to the current delay."""
        now = nanoseconds()
        took = now - self.lap_start
        self.lap_start = now
        if took > LONG_LAP:
            waited_before = self.waited
            self.start()
            took = max(0, took - max(0, self.waited - waited_before))
        self.total += took
        self.current += took
        self.longest = max(self.longest, self.current)

    def begin_delay(self) -> None:
        self.delays += 1
        self.current = 0


class MeasuringSink(Sink):
    """Each solution that passes the filter ends a delay. It goes with one of the next two searches."""

    stopwatch: Final[Stopwatch]

    plain_emit = Sink.emit

    def __init__(self, size: int, words: int, wanted: Filter) -> None:
        super().__init__(size, words, wanted)
        self.stopwatch = Stopwatch()
        self.stopwatch.begin_delay()

    def emit(self, solution: Bits) -> bool:
        if not self.plain_emit(solution):
            return False
        self.stopwatch.lap()
        self.stopwatch.begin_delay()
        return True


class MeasuringBranchingSearch(BranchingSearch):
    plain_run = BranchingSearch.run

    def run(self) -> None:
        sink: Any = self.sink
        sink.stopwatch.start()
        self.plain_run()
        sink.stopwatch.lap()


class MeasuringReverseSearch(ReverseSearch):
    plain_run = ReverseSearch.run

    def run(self) -> None:
        sink: Any = self.sink
        sink.stopwatch.start()
        self.plain_run()
        sink.stopwatch.lap()


class MeasuringVisitedSearch(VisitedSearch):
    stopwatch: Final[Stopwatch]
    expanding: Bits  # The solution of the latest expansion, which the next slice may go on with.

    plain_run = VisitedSearch.run
    plain_expand = VisitedSearch.expand

    def __init__(self, problem: Searchable, words: int, slots: int, room: int, hurried: bool) -> None:
        super().__init__(problem, words, slots, room, hurried)
        self.stopwatch = Stopwatch()
        self.expanding = 0

    def run(self) -> None:
        self.stopwatch.start()
        self.plain_run()

    def expand(self, solution: Bits, origin: int) -> bool:
        if solution != self.expanding:
            self.expanding = solution
            self.stopwatch.begin_delay()
        finished = self.plain_expand(solution, origin)
        self.stopwatch.lap()
        return finished
