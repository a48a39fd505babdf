"""The kernels of --measure, which time a search from the inside. Other runs use the plain ones, and pay nothing.

A *delay* is the time that a worker searches from one solution to the next. With a visited set it is the time of one
*expansion*, which makes all the neighbours of a solution.

Compiled code cannot call `super()`, so each subclass keeps the method that it overrides under a second name.
"""

from typing import Final

from distprox.bits import Bits, Kernel, compilable
from distprox.bits.timer import nanoseconds, thread_nanoseconds
from distprox.search.problem import Searchable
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

    def begin_delay(self) -> None:
        self.delays += 1
        self.current = 0


# These two are functions, so that a worker can also call them on the compiled copy of a stopwatch.


@compilable
def start(watch: Stopwatch) -> None:
    own_time = thread_nanoseconds()
    watch.lap_start = nanoseconds()
    watch.waited = watch.lap_start - own_time


@compilable
def lap(watch: Stopwatch) -> None:
    """Add the time since the last lap, or since `start`, to the current delay."""
    now = nanoseconds()
    took = now - watch.lap_start
    watch.lap_start = now
    if took > LONG_LAP:
        waited_before = watch.waited
        start(watch)
        took = max(0, took - max(0, watch.waited - waited_before))
    watch.total += took
    watch.current += took
    watch.longest = max(watch.longest, watch.current)


class MeasuringSink(Sink):
    """Each solution that passes the filter ends a delay. The worker starts the stopwatch for each slice."""

    stopwatch: Final[Stopwatch]

    plain_emit = Sink.emit

    def __init__(self, size: int, words: int, wanted: Filter) -> None:
        super().__init__(size, words, wanted)
        self.stopwatch = Stopwatch()
        self.stopwatch.begin_delay()

    def emit(self, solution: Bits) -> bool:
        if not self.plain_emit(solution):
            return False
        lap(self.stopwatch)
        self.stopwatch.begin_delay()
        return True


class MeasuringVisitedSearch(VisitedSearch):
    stopwatch: Final[Stopwatch]
    expanding: Bits  # The solution of the latest expansion, which the next slice may go on with.

    plain_expand = VisitedSearch.expand

    def __init__(self, problem: Searchable, words: int, slots: int, room: int, hurried: bool) -> None:
        super().__init__(problem, words, slots, room, hurried)
        self.stopwatch = Stopwatch()
        self.expanding = 0

    def expand(self, solution: Bits, origin: int) -> bool:
        if solution != self.expanding:
            self.expanding = solution
            self.stopwatch.begin_delay()
        finished = self.plain_expand(solution, origin)
        lap(self.stopwatch)
        return finished
