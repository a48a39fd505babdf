"""The coordinator that deals whole graphs. It is a state machine that never waits.

Each graph has a position, and is in just one *lot* until it has an outcome. A report replaces a worker's lot with
results and what is left, in one step, and a lost worker's lot is dealt again. So each graph gets one outcome.
"""

import heapq
from dataclasses import dataclass, field, replace
from typing import Any

from distprox.batch.dealing.messages import Deadly, Hand, Long, Outcome, Play, Played, Results
from distprox.runtime.contract.messages import Done, Event, Joined, Lost, Send
from distprox.runtime.contract.pace import Pace

GROWTH = 8  # of a chunk, at most, from one report to the next
OVERTIME = 2  # slices. A chunk is meant to last one, and few should have to come back unfinished.
WINDOW = 8  # outcomes for each worker, which may wait for an earlier one. It bounds the memory.
BUSY_SHARE = 0.75  # of the workers. With work for no more than that, they starve.
SHARING_SLICES = 3  # about what it costs to spread one graph over all the workers, and to gather them again
UNSEEN_SECONDS = 2.0  # after which even a lone worker's graph is run by the driver, which can show its progress
MOST_DEATHS = 4  # in a row, over one graph alone. More than that is no bad luck.


@dataclass(order=True, frozen=True)
class Lot:
    start: int
    hand: Hand = field(compare=False)
    progress: Any = field(default=None, compare=False)  # of a paused graph
    starved: float = field(default=0, compare=False)  # its seconds since the other workers began to starve
    deaths: int = field(default=0, compare=False)

    def part(self, start: int, stop: int) -> "Lot":
        return Lot(self.start + start, self.hand[start:stop])


class Dealer:
    def __init__(self, pace: Pace, ordered: bool) -> None:
        self.pace, self.ordered = pace, ordered
        self.waiting: list[Lot] = []  # a heap
        self.running: dict[int, Lot] = {}
        self.idle: dict[int, None] = {}
        self.ready: dict[int, tuple[int, Outcome]] = {}  # by position: the number of graphs, and their outcome
        self.added = self.released = 0  # graphs
        self.chunk = 1  # the graphs that last a slice, by the latest report
        self.starving = False

    @property
    def finished(self) -> bool:
        return self.released == self.added

    @property
    def hungry(self) -> bool:
        """Whether to `add` more before the next `deal`."""
        return not self._holding and self._chunks() < len(self.idle) and self._may_deal(self.added)

    def add(self, hand: Hand) -> None:
        self._wait(Lot(self.added, hand))
        self.added += len(hand)

    def handle(self, event: Event) -> None:
        match event:
            case Joined(worker):
                self.idle[worker] = None
            case Lost(worker):
                self.idle.pop(worker, None)
                if worker in self.running:
                    self._recover(self.running.pop(worker))
            case Done(worker, report):
                self.pace.advance(self._workers)
                self._commit(self.running[worker], report)
                del self.running[worker]
                self.idle[worker] = None

    def deal(self) -> list[Send]:
        if self._holding:
            return []
        self._recall()
        sends, seconds = [], OVERTIME * self._slice
        while self.idle and self.waiting and self._may_deal(self.waiting[0].start):
            lot = heapq.heappop(self.waiting)
            if len(lot.hand) > self.chunk:
                self._wait(lot.part(self.chunk, len(lot.hand)))
                lot = lot.part(0, self.chunk)
            worker, _ = self.idle.popitem()
            self.running[worker] = lot
            sends.append(Send(worker, Play(lot.hand, seconds, lot.progress)))
        return sends

    def release(self) -> Outcome | None:
        """The next outcome, if there is one yet. After a `Long`, the workers must join again."""
        for start in [self.released] if self.ordered else sorted(self.ready):
            if start in self.ready and not (self.running and self._is_long(start)):
                count, outcome = self.ready.pop(start)
                self.released += count
                if isinstance(outcome, Long):
                    self.idle.clear()
                return outcome
        return None

    @property
    def _workers(self) -> int:
        return len(self.running) + len(self.idle)

    @property
    def _slice(self) -> float:
        return self.pace.seconds(self._workers, False)

    @property
    def _holding(self) -> bool:
        """Whether the next outcome is a long graph, for which the workers must fall idle."""
        return self.ordered and self._is_long(self.released)

    def _chunks(self) -> int:
        """Those that could be dealt now."""
        return sum(-(-len(lot.hand) // self.chunk) for lot in self.waiting if self._may_deal(lot.start))

    def _is_long(self, start: int) -> bool:
        return start in self.ready and isinstance(self.ready[start][1], Long)

    def _may_deal(self, start: int) -> bool:
        """Not too far ahead of what has been released."""
        window = WINDOW * self._workers
        return len(self.ready) < window or sum(other < start for other in self.ready) < window

    def _wait(self, lot: Lot) -> None:
        if len(lot.hand):
            heapq.heappush(self.waiting, lot)

    def _commit(self, lot: Lot, report: Played) -> None:
        done, pause = report.done, report.pause
        if done:
            self.ready[lot.start] = done, Results(report.results)
        if done or pause:
            fitting = self._slice * max(1, done) / max(report.seconds, 1e-9)
            self.chunk = max(1, int(min(fitting, max(self.chunk, GROWTH * done))))
        else:
            self._wait(lot)  # its worker only wants to compile
            return
        if pause:
            starved = lot.starved + report.seconds if self.starving else 0
            paused = replace(lot.part(done, done + 1), progress=pause.progress, starved=starved)
            if pause.alone:
                self._wait(paused)
            else:
                self._share(paused)
        self._wait(lot.part(done + bool(pause), len(lot.hand)))

    def _recover(self, lot: Lot) -> None:
        """By halves, so that a graph that kills its workers is soon alone."""
        if (size := len(lot.hand)) > 1:
            self._wait(lot.part(0, size // 2))
            self._wait(lot.part(size // 2, size))
        elif lot.deaths + 1 < MOST_DEATHS:
            self._wait(replace(lot, deaths=lot.deaths + 1))
        else:
            self.ready[lot.start] = 1, Deadly(lot.hand, MOST_DEATHS)

    def _recall(self) -> None:
        """Set paused graphs aside for all the workers, once those have starved as long as sharing them would cost."""
        busy = len(self.running) + self._chunks()
        self.starving = self._workers == 1 or busy <= BUSY_SHARE * self._workers
        if self.starving:
            cost = UNSEEN_SECONDS if self._workers == 1 else (busy - 1) * SHARING_SLICES * self.pace.longest
            for lot in [lot for lot in self.waiting if lot.progress is not None and lot.starved >= cost]:
                self.waiting.remove(lot)
                self._share(lot)
            heapq.heapify(self.waiting)

    def _share(self, lot: Lot) -> None:
        self.ready[lot.start] = 1, Long(lot.hand, lot.progress)
