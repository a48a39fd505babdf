"""A run carries out a question: from the start, or from a result file's last checkpoint."""

import contextlib
import os
import random
import warnings
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import Any, Self, cast

from distprox.api.attempt import Attempt
from distprox.api.options import Options, Settings
from distprox.api.question import Question, Summary
from distprox.api.results import summary_of
from distprox.api.subject import Subject, load, make_problem
from distprox.errors import IncompleteError, InputError
from distprox.formats.files import FilePath, refuse_existing
from distprox.formats.results.reader import EmptyResultError
from distprox.formats.results.values import storable
from distprox.formats.results.writer import ResultWriter
from distprox.problems.custom import Problem
from distprox.runtime.backends.pool import Pool, open_pool
from distprox.runtime.contract.messages import Packed
from distprox.runtime.counting.obstructions import OutgrownError
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.estimating import Outlook
from distprox.runtime.driver.loop import Loop, Status
from distprox.runtime.driver.sampling import Reservoir, joined

Watch = Callable[[Status], None]


class Run:
    """Nothing starts before `batches` is iterated."""

    def __init__(self, question: Question, settings: Settings, collector: Collector | Summary) -> None:
        """A summary stands for a run that is complete already."""
        self.question, self.settings, self._state = question, settings, collector
        self.ended = isinstance(collector, Summary)  # before it was resumed
        self.tell: Callable[[str], None] = warnings.warn  # for the notes that arise while it runs
        self._create: Callable[[bool], ResultWriter] | None = None  # the file; with True, in place of its own
        self._took_part: dict[int, str] = {}

    @classmethod
    def start(
        cls, subject: Subject, options: Options, listing: bool, resume: bool = False, tallied: bool = False
    ) -> Self:
        """With `resume`, go on with the output file if it holds this very job."""
        path, force = options["output"], options["force"]
        if path is not None and not (force or resume):
            refuse_existing(path)
        question = Question.ask(subject, options, listing, tallied)
        if path is not None and resume and os.path.isfile(path):
            try:
                return cls.resume(path, options, subject.custom, question)
            except EmptyResultError:
                force = True
        run = cls(question, options, question.collector(options))
        if path is not None:
            header = question.header()
            if (header["labels"], header["universe"]) != (subject.labels, subject.universe):
                warnings.warn(f"{path} cannot hold some labels as they are, so it has them as text.", stacklevel=4)
            run._create = lambda again: ResultWriter.create(
                path, question.header() if again else header, again or force
            )
        return run

    @classmethod
    def resume(cls, path: FilePath, settings: Settings, maker: Any = None, asked: Question | None = None) -> Self:
        """`maker` gives the user's own problem, if its name in the file does not. The file must hold any `asked`."""
        with contextlib.ExitStack() as stack:
            writer, past = ResultWriter.reopen(path)
            if writer:
                stack.callback(writer.close)
            question = Question.from_header(past.header)
            if asked and (difference := question.differs(asked)):
                raise InputError(f"{path} holds another job: its {difference} is not the same")
            name, space = question.method.name, question.method.space
            if asked and {settings.get("method"), settings.get("space")} - {"auto", name, space}:
                raise InputError(f"{path} holds another job: its options are --method {name} --space {space}")
            if writer is None:
                return cls(question, settings, summary_of(question, [past]))
            if question.staged and settings["limit"] is not None:
                raise InputError(f"{path} multiplies the counts of separate components, so it takes no limit")
            if not question.method.lists and settings["limit"] is not None:
                raise InputError(f"{path} counts without visiting the solutions, so it takes no limit")
            if question.subject.universe is not None:
                question.subject.custom = recover(question.subject, maker)
            if settings.get("method") == name:
                question.rivals = ()
            collector = question.collector(settings)
            collector.take_up(writer, past)
            stack.pop_all()
        run = cls(question, settings, collector)
        run._create = lambda _: ResultWriter.create(path, question.header(), True)
        return run

    @property
    def saving(self) -> bool:
        """Whether it has a result file to resume from."""
        return isinstance(self._state, Collector) and self._state.writer is not None

    @property
    def stopped_by(self) -> str | None:
        """After a run that did not finish: "limit" or "time limit"."""
        if isinstance(state := self._state, Summary) or state.complete:
            return None
        return "limit" if state.full else "time limit"

    @property
    def summary(self) -> Summary:
        """Of the solutions so far."""
        if isinstance(state := self._state, Summary):
            return state
        summary = self.question.summary(state.outcome(), state.complete, state.seconds)
        return replace(summary, workers=len(self._took_part), nodes=len(set(self._took_part.values())))

    @property
    def frequencies(self) -> list[int]:
        """Of each element, in a run that tallies them."""
        assert isinstance(self._state, Collector)
        total = self._state.total()
        return self.question.frequencies(total.count, total.holding())

    def outlook(self) -> Callable[[], float | None]:
        """A function that guesses the share of the search that is done, if it can."""
        if not isinstance(collector := self._state, Collector):
            return lambda: None
        return Outlook(collector, lambda: self.question.estimable(collector.job)).share

    def batches(
        self, pool: Pool | None = None, watch: Watch | None = None, lazy: bool = True
    ) -> Generator[Packed, None, None]:
        """Run, on the given pool or on one of its own, for which see `open_pool`. Closing the generator stops it."""
        if isinstance(collector := self._state, Summary):
            return
        with contextlib.ExitStack() as stack:
            stack.callback(collector.close)
            pool = pool or stack.enter_context(open_pool(self.settings["workers"], self.settings["ray"], lazy))
            self._took_part = pool.took_part = {}
            if self._create and not self.saving:  # only now, so that a cluster that cannot be reached costs no file
                collector.writer = self._create(False)
            batches = stack.enter_context(contextlib.closing(self._found(collector, pool, watch)))
            yield from batches if self.question.sample is None else self._drawn(batches, collector)

    def _found(self, collector: Collector, pool: Pool, watch: Watch | None) -> Generator[Packed, None, None]:
        """If an attempt fails, a search takes over, and the file begins again to say so."""
        question, limit, told = self.question, self.settings["time_limit"], len(self.question.notes)
        options = cast(Options, self.settings)
        attempt = Attempt(question, options, collector, watch or (lambda _: None)) if question.rivals else None
        begun = collector.stage if collector.tally.count else None  # a turn would discard what was counted and saved

        def watching(status: Status) -> None:
            if watch:
                watch(status)
            if attempt and collector.stage != begun:
                attempt.watch(status)

        while attempt:
            before = collector.seconds
            with contextlib.suppress(OutgrownError):
                yield from Loop(collector, pool, limit, watching).batches()
                return
            begun = None
            limit = None if limit is None else max(0, limit - (collector.seconds - before))
            if not attempt.go_on():
                attempt = None
                for note in question.notes[told:]:
                    self.tell(note)
                if self._create:
                    collector.close()
                    collector.writer = None  # in case there can be no other
                    collector.writer = self._create(True)
        yield from Loop(collector, pool, limit, watch).batches()

    def _drawn(self, batches: Iterator[Packed], collector: Collector) -> Iterator[Packed]:
        """Each group gives its own draws. A search that stops short gives none, as they would not be uniform."""
        chance = random.Random(cast(Options, self.settings)["seed"] or 0)
        reservoirs = [Reservoir(self.question.sample or 0, random.Random(chance.random())) for _ in collector.jobs]
        drawn: dict[int, Packed] = {}  # by a method that draws for itself
        for rows in batches:
            if collector.job.method.lists or not collector.job.size:
                reservoirs[collector.stage].offer(rows)
            else:
                drawn[collector.stage] = rows
        if not collector.complete:
            raise IncompleteError("the time limit stopped the search before a uniform sample could be drawn")
        if collector.product.sizes and self.question.sample:
            draws = [drawn[stage] if stage in drawn else reservoir.draw() for stage, reservoir in enumerate(reservoirs)]
            yield joined(draws, [job.size for job in collector.jobs])

    def finish(self, pool: Pool | None = None, watch: Watch | None = None) -> Summary:
        with contextlib.closing(self.batches(pool, watch, lazy=False)) as batches:
            for _ in batches:
                pass
        return self.summary


def recover(subject: Subject, maker: Any) -> Problem:
    """The user's own problem, for a subject from a result file."""
    if maker is None:
        advice = "name it with --problem module:Name, or pass it as `problem`"
        try:
            maker = load(subject.problem)
        except InputError as error:
            raise InputError(f"{error}; {advice}") from None
        # A file may come from anyone, so it cannot have just any function called.
        if maker is Problem or not (isinstance(maker, type) and issubclass(maker, Problem)):
            raise InputError(f"the file's problem, {subject.problem}, is not a subclass of Problem; {advice}")
    problem = make_problem(maker, subject.graph())
    originals = dict(zip(storable(problem.universe), problem.universe, strict=True))
    if originals.keys() != set(subject.elements):
        raise InputError(f"the problem's universe is not the one that {subject.problem} had when the run began")
    subject.elements[:] = [originals[element] for element in subject.elements]
    return problem
