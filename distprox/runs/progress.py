"""The figures that say how far a run has come. The progress line, the library's `progress=` and `info` show them."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from distprox.runtime.driver.loop import Status

RATE_SECONDS = 5.0  # The rate is the mean over about this long.


@dataclass(frozen=True)
class Progress:
    """How a search stands.

    Attributes
    ----------
    count : int
        The number of solutions so far. For many graphs, it is the number of graphs that are answered.
    seconds : float
        The time spent searching.
    rate : int
        How much the count has lately grown in a second.
    share, seconds_left : float or None
        A guess at the share of the work that is done, from 0 to 1, and at the time that the rest will take.
    busy, workers, nodes : int
        How many workers are searching, how many there are, and on how many machines of a cluster.
    weight, bound : number or None
        In a search for the best, the weight of the best solution so far, and the best that is still possible.
    activity : str
        One of "searching", "loading" (the workers' code, which becomes "compiling" if it lasts a second), "preparing",
        "reading" (a result file) and "estimating".
    """

    count: int
    seconds: float
    rate: int = 0
    share: float | None = None
    busy: int = 0
    workers: int = 0
    nodes: int = 0
    weight: int | float | None = None
    bound: int | float | None = None
    activity: str = "searching"

    @property
    def seconds_left(self) -> float | None:
        return self.seconds * (1 - self.share) / self.share if self.share else None


ProgressWatch = Callable[[Progress], None]


@dataclass
class Remarks:
    """What a checkpoint says of how its run is going. A resumed run needs none of it."""

    progress: Progress | None = None

    def keys(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"time": time.time()}
        if self.progress and self.progress.workers:
            keys |= {"workers": self.progress.workers, "nodes": max(1, self.progress.nodes)}
        if self.progress:
            keys |= {"rate": self.progress.rate, "share": self.progress.share}
        return keys


class Meter:
    """Turns the statuses of a search into its progress. It remembers the recent ones, in order to know the rate."""

    def __init__(self) -> None:
        self._history: deque[Status] = deque()

    def progress(self, status: Status) -> Progress:
        activity = "searching"
        if status.compiling:
            activity = "compiling"
        elif status.preparing:
            activity = "loading" if status.workers else "preparing"
        return Progress(
            count=status.solutions,
            seconds=status.seconds,
            rate=self._rate(status),
            busy=status.busy,
            workers=status.workers,
            nodes=status.nodes,
            activity=activity,
        )

    def _rate(self, status: Status) -> int:
        """The rate is computed in integers, since a count may not fit a float."""
        history = self._history
        if history and (status.seconds < history[-1].seconds or status.solutions < history[-1].solutions):
            history.clear()  # Another run has begun, or the next stage of this one.
        if len(history) > 1 and status.seconds == history[-1].seconds:
            history.pop()  # The clock stands still, and the history must not grow meanwhile.
        history.append(status)
        while len(history) > 2 and status.seconds - history[1].seconds > RATE_SECONDS:
            history.popleft()
        solutions, seconds = status.solutions, status.seconds
        if len(history) > 1:
            solutions -= history[0].solutions
            seconds -= history[0].seconds
        return solutions * 1000 // max(1, round(1000 * seconds))
