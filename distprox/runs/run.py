"""A run carries out the plan for one question: from the start, or from the last checkpoint of a result file."""

import contextlib
import functools
import os
import warnings
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any, Self

from distprox.bits.batches import Sets
from distprox.errors import IncompleteError, InputError
from distprox.inputs.custom import recover_problem
from distprox.inputs.subject import Subject
from distprox.options import Options, Settings
from distprox.outputs.files import FilePath, refuse_existing
from distprox.outputs.result_file.compression import CompressingEncoder, expand
from distprox.outputs.result_file.reader import EmptyResultError
from distprox.outputs.result_file.writer import ResultWriter
from distprox.outputs.writer import Encoder, SolutionWriter
from distprox.runs.advice import Adviser, notes_on
from distprox.runs.header import difference, from_header, header_of
from distprox.runs.jobs import collector_of, estimable
from distprox.runs.methods import notes_on_space
from distprox.runs.plan import Plan, plan_for
from distprox.runs.preparing import OUT_OF_TIME, OutOfTimeError, prepare, unplanned
from distprox.runs.progress import Meter, Progress, Remarks
from distprox.runs.question import Question
from distprox.runs.stored import refuse_mapped, summary_of
from distprox.runs.summary import Summary, shown_weight, summarized, with_measurement
from distprox.runtime.backends.pool import Pool, open_pool
from distprox.runtime.contract.measurement import Measurement
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.driver.collector import Collector
from distprox.runtime.driver.estimating import ProgressEstimator
from distprox.runtime.driver.loop import Loop, Status
from distprox.runtime.driver.sampling import draw_sample
from distprox.runtime.methods import named

Watch = Callable[[Status], None]  # This is called several times a second while a run searches.


class Run:
    """Make one with `start` or `resume`. It searches only in `search`, `finish`, `write`, `batches` or `pieces`."""

    def __init__(self, question: Question, plan: Plan, settings: Settings, result: Summary | None = None) -> None:
        """With a `result`, this stands for a run that is over: one that a file shows complete, or that had no time."""
        self.question = question
        self.plan = plan
        self.settings = settings
        self.ended = result is not None
        self.decoder = plan.decoder(question)
        self.notes = notes_on(question, plan)
        self.tell: Callable[[str], None] = warnings.warn  # This gets the notes that arise during the search.
        self.compressed = False  # Whether its result file is compressed.
        self._state = result or collector_of(question, plan, settings)
        self._create_file: Callable[[], ResultWriter] | None = None
        self._participants: dict[int, str] = {}  # This has the machine of each worker that has reported.
        self._meter = Meter()
        self._measurement = Measurement()

    @classmethod
    def start(
        cls,
        subject: Subject,
        options: Options,
        listing: bool,
        resume: bool = False,
        tallied: bool = False,
        mapped: bool = False,
        watch: Watch | None = None,
    ) -> Self:
        """Plan a new run. With `resume`, go on with the output file instead, if that holds this very question.

        `watch` is called while a long preparation goes on.
        """
        path, force = options["output"], options["force"]
        if path is not None and not (force or resume):
            refuse_existing(path)
        question = Question.ask(subject, options, listing, tallied, mapped)
        if options["compress"] and path is None:
            raise InputError("--compress is for a result file. Add -o FILE.msgpack.")
        try:
            options = {**options, "time_limit": prepare(subject, options["time_limit"], watch)}
        except OutOfTimeError:
            return cls._out_of_time(question, options)
        plan = plan_for(question, options)
        if path is not None and resume and os.path.isfile(path):
            try:
                return cls.resume(path, options, subject.custom, question)
            except EmptyResultError:
                force = True
        run = cls(question, plan, options)
        run.notes += notes_on_space(subject, options)
        if path is not None:
            run.compressed = options["compress"]
            header = header_of(question, plan, run.compressed, options["limit"])
            if (header["labels"], header["universe"]) != (subject.labels, subject.universe):
                run.notes.append(f"{path} cannot hold some labels as they are, so it has them as text.")
            run._create_file = functools.partial(ResultWriter.create, path, header, force)
        return run

    @classmethod
    def resume(cls, path: FilePath, settings: Settings, factory: Any = None, asked: Question | None = None) -> Self:
        """Go on with a result file.

        `factory` makes the user's own problem, if its name in the file is not enough. If a question is `asked`, the
        file must hold that one.
        """
        with contextlib.ExitStack() as on_error:
            writer, past = ResultWriter.reopen(path)
            if writer:
                on_error.callback(writer.close)
            question, plan = from_header(past.header)
            if asked:
                plan = _plan_as_asked(path, question, plan, asked, settings)
            else:
                refuse_mapped(past)
            if writer is None:
                return cls(question, plan, settings, summary_of(question, plan, [past]))
            if plan.staged and settings["limit"] is not None:
                raise InputError(f"{path} multiplies the counts of separate components, so it takes no limit.")
            if plan.schedule.counter and settings["limit"] is not None:
                raise InputError(f"{path} counts without visiting the solutions, so it takes no limit.")
            if question.subject.universe is not None:
                question.subject.custom = recover_problem(question.subject, factory)
            run = cls(question, plan, settings)
            run.compressed = writer.compressed
            run.collector.resume(writer, past)
            on_error.pop_all()
        return run

    @classmethod
    def _out_of_time(cls, question: Question, settings: Settings) -> Self:
        if question.sample is not None:
            raise IncompleteError(OUT_OF_TIME)
        plan, nothing = unplanned(question)
        run = cls(question, plan, settings, nothing)
        run.notes.append(OUT_OF_TIME)
        return run

    @property
    def collector(self) -> Collector:
        assert isinstance(self._state, Collector)
        return self._state

    @property
    def saving(self) -> bool:
        """Whether it has a result file that it could be resumed from."""
        return not self.ended and self.collector.writer is not None

    @property
    def stopped_by(self) -> str | None:
        """After a run that did not finish, this is "limit" or "time limit"."""
        if self._state.complete:
            return None
        return "limit" if not self.ended and self.collector.full else "time limit"

    @property
    def summary(self) -> Summary:
        """The summary of the solutions so far."""
        return self.summarize(histogram=True)

    def summarize(self, histogram: bool) -> Summary:
        """Without `histogram`, the sizes may be left empty. With thousands of groups, they take long to compute."""
        state = self._state
        if isinstance(state, Summary):
            return state
        outcome = state.outcome(histogram)
        summary = summarized(self.question, self.decoder, outcome, state.complete, state.seconds, state.method.name)
        if self.question.measured:
            summary = with_measurement(summary, self._measurement, state.visited)
        return replace(summary, workers=len(self._participants), nodes=len(set(self._participants.values())))

    @property
    def has_all_solutions(self) -> bool:
        """Whether it has given every solution: it is finished, and is neither a part nor a sample."""
        return self._state.complete and not self.question.divided and self.question.sample is None

    @property
    def frequencies(self) -> list[int]:
        """In a run that tallies them, how many solutions show each element."""
        if self.ended:
            return self.decoder.frequencies(0, {})
        total = self.collector.total()
        return self.decoder.frequencies(total.count, total.holding())

    def progress(self, status: Status) -> Progress:
        """Return the figures for a status of this run. Its guess at the share done takes a little of the time."""
        if status.preparing:  # Such a status has no count of its own.
            status = status._replace(solutions=self.collector.count)
        progress = self._meter.progress(status)
        if status.bounds:
            weight, bound = (shown_weight(self.question, self.decoder, units) for units in status.bounds)
            progress = replace(progress, weight=weight, bound=bound)
        if not self.question.goal:
            progress = replace(progress, share=self._share_estimator.share())
        return progress

    def final_progress(self, last: Progress) -> Progress:
        """Bring the last figures up to date, once the search has stopped."""
        summary = self.summarize(histogram=False)
        count = 0 if self.question.goal else summary.count
        last = replace(last, count=count, seconds=summary.seconds, weight=summary.optimum, bound=summary.bound)
        return replace(last, share=1.0 if summary.complete else last.share, busy=0, activity="searching")

    @functools.cached_property
    def _share_estimator(self) -> ProgressEstimator:
        subject, collector = self.question.subject, self.collector
        return ProgressEstimator(collector, lambda: estimable(subject, collector.job))

    def finish(self, pool: Pool | None = None, watch: Watch | None = None, encoder: Encoder | None = None) -> Summary:
        """Call `search`, and return the summary."""
        self.search(pool, watch, encoder)
        return self.summary

    def search(self, pool: Pool | None = None, watch: Watch | None = None, encoder: Encoder | None = None) -> None:
        """Search to the end or to a limit, and hand no solutions to the caller."""
        with contextlib.closing(self.pieces(encoder, pool, watch, lazy=False)) as pieces:
            for _ in pieces:
                pass

    def write(self, writer: SolutionWriter, pool: Pool | None = None, watch: Watch | None = None) -> None:
        """Search to the end or to a limit, and give the solutions to a writer."""
        with contextlib.closing(self.pieces(writer.encoder, pool, watch, lazy=False)) as pieces:
            for piece in pieces:
                writer.write(piece)
        if self.has_all_solutions:
            writer.mark_complete()

    def batches(
        self, pool: Pool | None = None, watch: Watch | None = None, lazy: bool = True
    ) -> Generator[Sets, None, None]:
        """Search, and yield batches of solutions. The arguments are those of `pieces`."""
        with contextlib.closing(self.pieces(None, pool, watch, lazy)) as pieces:
            for piece in pieces:
                yield expand(piece, len(self.plan.searched)) if self.compressed else piece

    def pieces(
        self, encoder: Encoder | None, pool: Pool | None = None, watch: Watch | None = None, lazy: bool = True
    ) -> Generator[Any, None, None]:
        """Search, and yield what the encoder makes of the solutions. Closing the generator stops the search.

        Without an encoder, the pieces are batches of solutions in the form that the result file gets them in. Without
        a pool, the run opens its own; `open_pool` explains `lazy`.
        """
        if self.ended:
            return
        collector, sample = self.collector, self.question.sample
        if sample is None:
            collector.encoder = CompressingEncoder() if self.compressed else encoder
        adviser = Adviser(self.question, collector, self.tell)

        remarks = Remarks()
        collector.remarks = remarks.keys

        def watch_and_advise(status: Status) -> None:
            adviser.watch(status)
            if self.saving:
                remarks.progress = self.progress(status)
            if watch:
                watch(status)

        with contextlib.ExitStack() as stack:
            stack.callback(collector.close)
            pool = pool or stack.enter_context(open_pool(self.settings["workers"], self.settings["ray"], lazy))
            self._participants = pool.participants = {}
            stack.callback(self._keep_measurement, pool)
            # The file is created only now, so that a cluster that cannot be reached leaves none behind.
            if self._create_file and not self.saving:
                collector.writer = self._create_file()
            loop = Loop(collector, pool, self._time_limit(), watch_and_advise)
            pieces = stack.enter_context(contextlib.closing(loop.batches()))
            if sample is None:
                yield from pieces
            elif len(rows := draw_sample(collector, pieces, sample, self.question.seed)):
                yield from encoder.encode(rows) if encoder else [rows]

    def _keep_measurement(self, pool: Pool) -> None:
        self._measurement = self._measurement.joined(pool.take_measurement())

    def _time_limit(self) -> float | None:
        """Return the seconds that the search may take, once its workers are there."""
        return self.settings["time_limit"]


def _plan_as_asked(path: FilePath, question: Question, plan: Plan, asked: Question, options: Any) -> Plan:
    """Return the file's plan, if the file answers the question that is asked, by a method that the options admit."""
    if what := difference(question, asked):
        raise InputError(f"{path} holds another job: its {what} is not the same.")
    first = plan.schedule.first
    admitted = named(options["method"], options["space"])
    if first not in admitted:
        raise InputError(f"{path} holds another job: its options are --method {first.name} --space {first.space}.")
    if admitted == [plan.schedule.counter]:  # The user now names the counter, so it goes on alone.
        return replace(plan, schedule=Schedule(first))
    return plan
