"""A worker's side of dealing: it reads each graph of a hand, answers it in the cheapest way, and tells the answer."""

import bisect
import functools
import time
from collections.abc import Callable, Iterator

import numpy as np

from distprox.api.many import planned
from distprox.api.many.answers import Answers, Teller
from distprox.api.many.hands import AnyHand, Coded, Item, Items
from distprox.api.many.planned import Progress
from distprox.api.many.small import Small, Way, misfits, serves_all
from distprox.api.question import Question
from distprox.errors import InputError
from distprox.formats.confined import Keeper
from distprox.formats.readers.graph6 import Graphs
from distprox.runtime.dealing.messages import Pause, Play, Played
from distprox.runtime.dealing.series import MOST_GRAPHS, BreakError, Findings
from distprox.search.series import FINISHED, GIVEN_UP

FEWEST_TOGETHER = 4  # graphs of one order in a row. Fewer are as quickly taken one by one.
MOST_TRIES = 4  # to find a graph among them whose question stands for the rest

Steps = Iterator[int | Pause]  # how many more graphs are told, or where the next has paused


class Player:
    def __init__(self, teller: Callable[[], Teller]) -> None:
        self.teller, self.small, self.keeper = teller(), Small(), Keeper()
        self.cancelled = False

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
        with self.keeper.keeping():
            try:
                for step in self._steps(request.hand, request.progress):
                    if isinstance(step, Pause):
                        pause = step
                        break
                    done += step
                    if self.cancelled or time.monotonic() > start + request.seconds:
                        break
            except BreakError:
                pass
        if self.cancelled:
            self.keeper.close()
        return Played(done, self.teller.results(), time.monotonic() - start, pause)

    def _steps(self, hand: AnyHand, progress: Progress | None) -> Steps:
        if progress:
            yield self._one(hand.head(), progress, small=False)
        elif isinstance(hand, Items):
            yield from map(self._one, hand.items)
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

    def _alike(self, hand: Coded, first: int, graphs: Graphs) -> Steps:
        """Graphs of one order and format: one by one, until the question of one stands for the rest."""

        def item(at: int) -> Item:
            return Item(hand.task, first + at, functools.partial(hand.subject, graphs, at))

        irregular = set(graphs.irregular())
        for at in range(graphs.number):
            worth_trying = at < MOST_TRIES and graphs.number - at >= FEWEST_TOGETHER and at not in irregular
            if worth_trying and (common := self._common(item(at), graphs)):
                yield from self._together(*common, graphs, at, item)
                return
            yield self._one(item(at))

    def _common(self, item: Item, graphs: Graphs) -> tuple[Question, Way] | None:
        try:
            subject = item.subject()
            options = item.task.options_for(subject)
            question = Question.ask(subject, options, item.task.listing, item.task.tallied)
            if not (self.teller.takes_many(question) and serves_all(question, options, graphs)):
                return None
            way = self.small.way(question, options)
        except Exception:
            return None  # it will fail again, alone
        return (question, way) if way and way.refills else None

    def _together(self, question: Question, way: Way, graphs: Graphs, at: int, item: Callable[[int], Item]) -> Steps:
        stops = [*misfits(question, graphs), graphs.number]
        while at < graphs.number:
            stop = stops[bisect.bisect_left(stops, at)]
            if stop == at:
                yield self._one(item(at))
                at += 1
                continue
            part = graphs.part(at, min(stop, at + MOST_GRAPHS))
            found = way.worker.find(part.order, part.starts, part.ends, way.terms)
            yield from self._tell(question, way, found, at, item)
            at += len(found.endings)

    def _tell(self, question: Question, way: Way, found: Findings, at: int, item: Callable[[int], Item]) -> Steps:
        """The graphs that are finished go to the teller in runs, and those between them one by one."""
        start, count = 0, len(found.endings)
        for stop in [*np.flatnonzero(found.endings != FINISHED).tolist(), count]:
            if start < stop:
                task, number, _ = item(at + start)
                self.teller.many(task, Answers(question, number, found.part(start, stop), way.worker.job.method.name))
                yield stop - start
            if stop < count:
                yield self._one(item(at + stop), small=found.endings[stop] != GIVEN_UP)
            start = stop + 1

    def _one(self, item: Item, progress: Progress | None = None, small: bool = True) -> int | Pause:
        task = item.task
        try:
            subject = (progress and progress.subject) or item.subject()
            answer = None
            if small and not subject.custom:
                options = task.options_for(subject)
                answer = self.small.answer(Question.ask(subject, options, task.listing, task.tallied), options)
            if answer is None:
                run = planned.run_of(item, subject, progress)
                if (answer := planned.sit(run, lambda: self.cancelled)) is None:
                    return planned.pause_of(run, None if subject.custom or subject is item.source else subject)
            self.teller.one(item, answer)
        except BreakError:
            raise
        except (Exception, SystemExit) as error:  # the user's problem may call sys.exit
            self.teller.failed(item, error)
        return 1
