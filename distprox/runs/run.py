"""A run carries out a plan: from the start, or from a result file's last checkpoint."""

import contextlib
import os
import random
import warnings
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import Any, Self

from distprox.bits.batches import Packed, Sets, in_rows
from distprox.errors import IncompleteError, InputError
from distprox.inputs.subject import Subject, load, make_problem
from distprox.options import Options, Settings
from distprox.outputs.decoding import Decoder
from distprox.outputs.files import FilePath, refuse_existing
from distprox.outputs.result_file.compression import expand
from distprox.outputs.result_file.reader import EmptyResultError
from distprox.outputs.result_file.values import storable
from distprox.outputs.result_file.writer import ResultWriter
from distprox.problems.custom import Problem
from distprox.runs.advice import Adviser, notes_on
from distprox.runs.header import difference, from_header, header_of
from distprox.runs.jobs import collector_of, estimable
from distprox.runs.makers import Compressing
from distprox.runs.plan import Plan, plan_for
from distprox.runs.question import Question
from distprox.runs.stored import refuse_mapped, summary_of
from distprox.runs.summary import Summary, summarized
from distprox.runtime.backends.pool import Pool, open_pool
from distprox.runtime.contract.making import Maker
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.estimating import ProgressEstimator
from distprox.runtime.driver.loop import Loop, Status
from distprox.runtime.driver.sampling import Reservoir, joined
from distprox.runtime.methods import named

Watch = Callable[[Status], None]


class Run:
    """Nothing starts before `batches` is iterated."""

    def __init__(self, question: Question, plan: Plan, settings: Settings, ended: Summary | None = None) -> None:
        """A summary stands for a run that is complete already."""
        self.question, self.plan, self.settings, self.ended = question, plan, settings, ended is not None
        self.decoder, self.notes = Decoder.of(question, plan), notes_on(question, plan)
        self.tell: Callable[[str], None] = warnings.warn  # for the notes that arise while it runs
        self._state = ended or collector_of(question, plan, settings)
        self.compressed = False  # its result file
        self._create: Callable[[], ResultWriter] | None = None  # the file
        self._took_part: dict[int, str] = {}

    @classmethod
    def start(
        cls,
        subject: Subject,
        options: Options,
        listing: bool,
        resume: bool = False,
        tallied: bool = False,
        mapped: bool = False,
    ) -> Self:
        """With `resume`, go on with the output file if it holds this very job."""
        path, force = options["output"], options["force"]
        if path is not None and not (force or resume):
            refuse_existing(path)
        question = Question.ask(subject, options, listing, tallied, mapped)
        if options["compress"] and path is None:
            raise InputError("--compress is for a result file; add -o FILE.msgpack")
        plan = plan_for(question, options)
        if path is not None and resume and os.path.isfile(path):
            try:
                return cls.resume(path, options, subject.custom, question)
            except EmptyResultError:
                force = True
        run = cls(question, plan, options)
        if path is not None:
            header, run.compressed = header_of(question, plan, options["compress"]), options["compress"]
            if (header["labels"], header["universe"]) != (subject.labels, subject.universe):
                warnings.warn(f"{path} cannot hold some labels as they are, so it has them as text.", stacklevel=4)
            run._create = lambda: ResultWriter.create(path, header, force)
        return run

    @classmethod
    def resume(cls, path: FilePath, settings: Settings, maker: Any = None, asked: Question | None = None) -> Self:
        """`maker` gives the user's own problem, if its name in the file does not. The file must hold any `asked`."""
        with contextlib.ExitStack() as stack:
            writer, past = ResultWriter.reopen(path)
            if writer:
                stack.callback(writer.close)
            question, plan = from_header(past.header)
            if asked:
                plan = _as_asked(path, question, plan, asked, settings)
            else:
                refuse_mapped(past)
            if writer is None:
                return cls(question, plan, settings, summary_of(question, plan, [past]))
            if plan.staged and settings["limit"] is not None:
                raise InputError(f"{path} multiplies the counts of separate components, so it takes no limit")
            if plan.schedule.counter and settings["limit"] is not None:
                raise InputError(f"{path} counts without visiting the solutions, so it takes no limit")
            if question.subject.universe is not None:
                question.subject.custom = recover(question.subject, maker)
            run = cls(question, plan, settings)
            run.compressed = past.header.get("compressed", False)
            run.collector.resume(writer, past)
            stack.pop_all()
        return run

    @property
    def collector(self) -> Collector:
        assert isinstance(self._state, Collector)
        return self._state

    @property
    def saving(self) -> bool:
        """Whether it has a result file to resume from."""
        return not self.ended and self.collector.writer is not None

    @property
    def stopped_by(self) -> str | None:
        """After a run that did not finish: "limit" or "time limit"."""
        if self.ended or self.collector.complete:
            return None
        return "limit" if self.collector.full else "time limit"

    @property
    def summary(self) -> Summary:
        """Of the solutions so far."""
        if isinstance(state := self._state, Summary):
            return state
        facts = state.outcome(), state.complete, state.seconds, state.method.name
        summary = summarized(self.question, self.decoder, *facts)
        return replace(summary, workers=len(self._took_part), nodes=len(set(self._took_part.values())))

    @property
    def frequencies(self) -> list[int]:
        """Of each element, in a run that tallies them."""
        total = self.collector.total()
        return self.decoder.frequencies(total.count, total.holding())

    def outlook(self) -> Callable[[], float | None]:
        """A function that guesses the share of the search that is done, if it can."""
        if self.ended:
            return lambda: None
        return ProgressEstimator(self.collector, lambda: estimable(self.question.subject, self.collector.job)).share

    def batches(
        self, pool: Pool | None = None, watch: Watch | None = None, lazy: bool = True
    ) -> Generator[Sets, None, None]:
        """Run, and yield the solutions. The arguments are those of `pieces`."""
        with contextlib.closing(self.pieces(None, pool, watch, lazy)) as pieces:
            for piece in pieces:
                yield expand(piece, len(self.plan.searched)) if self.compressed else piece

    def pieces(
        self, maker: Maker | None, pool: Pool | None = None, watch: Watch | None = None, lazy: bool = True
    ) -> Generator[Any, None, None]:
        """Run, on the given pool or on one of its own, for which see `open_pool`. Closing the generator stops it.

        It yields what the workers make of the solutions; without a maker, what goes into a result file.
        """
        if self.ended:
            return
        if self.question.sample is None:
            self.collector.maker = Compressing() if self.compressed else maker
        collector, adviser = self.collector, Adviser(self.question, self.collector, self.tell)

        def watching(status: Status) -> None:
            adviser.watch(status)
            if watch:
                watch(status)

        with contextlib.ExitStack() as stack:
            stack.callback(collector.close)
            pool = pool or stack.enter_context(open_pool(self.settings["workers"], self.settings["ray"], lazy))
            self._took_part = pool.participants = {}
            if self._create and not self.saving:  # only now, so that a cluster that cannot be reached costs no file
                collector.writer = self._create()
            loop = Loop(collector, pool, self.settings["time_limit"], watching)
            batches = stack.enter_context(contextlib.closing(loop.batches()))
            if self.question.sample is None:
                yield from batches
                return
            for rows in self._drawn(batches):
                yield from maker.make(rows) if maker else [rows]

    def _drawn(self, batches: Iterator[Sets]) -> Iterator[Packed]:
        """Each group gives its own draws. A search that stops short gives none, as they would not be uniform."""
        collector, chance = self.collector, random.Random(self.question.seed)
        reservoirs = [Reservoir(self.question.sample or 0, random.Random(chance.random())) for _ in collector.jobs]
        drawn: dict[int, Packed] = {}  # by a method that draws for itself
        solutions: dict[int, int] = {}  # that a search has found
        for rows in (rows for sets in batches for rows in in_rows(sets, collector.job.size)):
            if collector.job.method.lists or not collector.job.size:
                reservoirs[collector.stage].offer(rows)
                solutions[collector.stage] = collector.tally.count
            else:
                drawn[collector.stage] = rows
        if not collector.complete:
            raise IncompleteError("the time limit stopped the search before a uniform sample could be drawn")
        if collector.product.sizes and self.question.sample:
            draws = [drawn[s] if s in drawn else reservoir.draw(solutions[s]) for s, reservoir in enumerate(reservoirs)]
            yield joined(draws, [job.size for job in collector.jobs])

    def finish(self, pool: Pool | None = None, watch: Watch | None = None, maker: Maker | None = None) -> Summary:
        with contextlib.closing(self.pieces(maker, pool, watch, lazy=False)) as pieces:
            for _ in pieces:
                pass
        return self.summary


def _as_asked(path: FilePath, question: Question, plan: Plan, asked: Question, options: Any) -> Plan:
    """The file's plan, if it answers the question as the options ask. A counter that they name goes on alone."""
    if what := difference(question, asked):
        raise InputError(f"{path} holds another job: its {what} is not the same")
    first, admitted = plan.schedule.first, named(options["method"], options["space"])
    if first not in admitted:
        raise InputError(f"{path} holds another job: its options are --method {first.name} --space {first.space}")
    return replace(plan, schedule=Schedule(first)) if admitted == [plan.schedule.counter] else plan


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
