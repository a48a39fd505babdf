"""A worker's side of dealing: it reads each graph of a hand, answers it in the cheapest way, and tells the answer.

1. With no plan: one compiled call runs the usual traversal over many graphs, if the problem has a refiller. A graph
   that uses up its steps goes on to the next way, and those steps are lost.
2. By a `Run` in this thread, for a *sitting*. A count then returns its checkpoint, and is dealt again like any graph.
3. By a `Run` on the whole pool, once the dealer finds that the other workers have starved for as long as sharing costs.
   A count goes on from its checkpoint. A listing, frequencies or a visited set has none, so it begins again there
   after its first sitting.
"""

import bisect
import contextlib
import functools
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from distprox.batch import planned
from distprox.batch.answers import Answer, Answers, Teller
from distprox.batch.dealing.messages import Pause, Play, Played
from distprox.batch.dealing.series import MOST_GRAPHS, BreakError, Findings
from distprox.batch.hands import AnyHand, Coded, Item, Items
from distprox.batch.planned import Progress
from distprox.batch.small import Small, Way, misfits, serves_all
from distprox.errors import InputError
from distprox.formats.child_process import ChildProcessCache
from distprox.formats.readers.graph6 import DecodedGraphs
from distprox.inputs.subject import Subject
from distprox.search.small_graphs import FINISHED, GIVEN_UP

FEWEST_TOGETHER = 3  # graphs of one order in a row. Fewer are as quickly taken one by one.
MOST_TRIES = 4  # to find a graph among them whose question stands for the rest

Steps = Iterator[int | Pause]  # how many more graphs are told, or where the next has paused


class Player:
    def __init__(self, teller: Callable[[], Teller]) -> None:
        self.teller, self.keeper = teller(), ChildProcessCache()
        self.small = Small(self.teller.numbers_only)
        self.cancelled, self.allowed = False, 0.0

    @property
    def due(self) -> bool:
        return any(worker.due for worker in self.small.workers.values())

    def compile(self) -> None:
        for worker in self.small.workers.values():
            if worker.due:
                worker.compile()

    def cancel(self) -> None:
        """From another thread."""
        self.cancelled = True
        for worker in list(self.small.workers.values()):
            worker.cancel()
        self.keeper.close()

    def answer(self, request: Play) -> Played:
        start, done, pause = time.monotonic(), 0, None
        self.allowed = request.seconds
        with self.keeper.in_use(), contextlib.suppress(BreakError):
            for step in self._steps(request.hand, request.progress):
                if isinstance(step, Pause):
                    pause = step
                    break
                done += step
                if self.cancelled or time.monotonic() > start + request.seconds:
                    break
        if self.cancelled:
            self.keeper.close()
        return Played(done, self.teller.results(), time.monotonic() - start, pause)

    def _steps(self, hand: AnyHand, progress: Progress | None) -> Steps:
        if progress:
            yield self._tell(hand.head(), self._planned, progress.subject, progress)
        elif isinstance(hand, Items):
            yield from (self._tell(item, self._alone) for item in hand.items)
        else:
            yield from self._lines(hand)

    def _lines(self, hand: Coded) -> Steps:
        done = 0
        try:
            for graphs in hand.decoded():
                yield from self._alike(hand, hand.first + done, graphs)
                done += graphs.number
        except InputError as error:
            self.teller.failed(hand[done:].head(), error)
            yield 1

    def _alike(self, hand: Coded, first: int, graphs: DecodedGraphs) -> Steps:
        """Graphs of one order and format: one by one, until the question of one stands for the rest."""

        def item(at: int) -> Item:
            return Item(hand.task, first + at, functools.partial(hand.subject, graphs, at))

        irregular = set(graphs.irregular())
        for at in range(graphs.number):
            worth_trying = at < MOST_TRIES and graphs.number - at >= FEWEST_TOGETHER and at not in irregular
            if worth_trying and (way := self._common_way(item(at), graphs)):
                yield from self._together(way, graphs, at, item)
                return
            yield self._tell(item(at), self._alone)

    def _common_way(self, item: Item, graphs: DecodedGraphs) -> Way | None:
        try:
            way = self.small.way(item.task, item.subject())
        except Exception:
            return None  # it will fail again, alone
        return way if way and serves_all(way, graphs) else None

    def _together(self, way: Way, graphs: DecodedGraphs, at: int, item: Callable[[int], Item]) -> Steps:
        stops = [*misfits(way, graphs), graphs.number]
        while at < graphs.number:
            stop = stops[bisect.bisect_left(stops, at)]
            if stop == at:
                yield self._tell(item(at), self._alone)
                at += 1
                continue
            part = graphs.part(at, min(stop, at + MOST_GRAPHS))
            found = way.worker.find(part.order, part.starts, part.ends, way.terms)
            yield from self._tell_all(way, found, at, item)
            at += len(found.endings)

    def _tell_all(self, way: Way, found: Findings, at: int, item: Callable[[int], Item]) -> Steps:
        """Runs of finished graphs go to the teller at once, if it takes them, and all others one by one."""
        question, start, count = way.question, 0, len(found.endings)
        at_once = not question.best and question.sample is None and self.teller.takes_many(question)
        singles = np.flatnonzero(found.endings != FINISHED).tolist() if at_once else range(count)
        for stop in [*singles, count]:
            if start < stop:
                self.teller.many(Answers(question, item(at + start).number, found.part(start, stop), way.method))
                yield stop - start
            if stop < count:
                yield self._tell(item(at + stop), self._searched, way, found.part(stop, stop + 1))
            start = stop + 1

    def _tell(self, item: Item, answering: Callable[..., Answer | Pause], *more: Any) -> int | Pause:
        try:
            if isinstance(answer := answering(item, *more), Pause):
                return answer
            self.teller.one(item, answer)
        except BreakError:
            raise
        except (Exception, SystemExit) as error:  # the user's problem may call sys.exit
            self.teller.failed(item, error)
        return 1

    def _alone(self, item: Item) -> Answer | Pause:
        subject = item.subject()
        if way := self.small.way(item.task, subject):
            instance = subject.instance
            found = way.worker.find(instance.order, np.array([0, len(instance.edges)]), instance.ends, way.terms)
            return self._given_up(item, subject, way, found) if found.endings[0] == GIVEN_UP else way.answer(found)
        return self._planned(item, subject)

    def _searched(self, item: Item, way: Way, found: Findings) -> Answer | Pause:
        """The way is that of another graph, with the same vertices."""
        if found.endings[0] == GIVEN_UP:
            return self._given_up(item, None, way, found)
        if way.question.subject.pairs or self.teller.reads_edges:
            way = way.of(item.subject())
        return way.answer(found)

    def _given_up(self, item: Item, subject: Subject | None, way: Way, found: Findings) -> Answer | Pause:
        answer = self._planned(item, subject)
        self.small.learn(way, found, math.inf if isinstance(answer, Pause) else answer.summary.seconds)
        return answer

    def _planned(self, item: Item, subject: Subject | None, progress: Progress | None = None) -> Answer | Pause:
        subject = subject or item.subject()
        run = planned.run_of(item, subject, progress)
        answer = planned.sit(run, self.allowed, lambda: self.cancelled)
        return answer or planned.pause_of(run, None if subject is item.source else subject)
