"""Carries out the runs of one command: it holds the workers, the output and the progress display.

`Runner.answer_all` is the usual path. A single graph gets one run, which `Runner.answer` carries out and reports on.
Several graphs go to the workers as a batch, and only the long ones come back to `Runner.answer`.
"""

import contextlib
import functools
import os
from collections.abc import Iterator
from typing import Any

from distprox.batch.chunks import Request, chunks_of
from distprox.batch.driver import batch_results
from distprox.batch.printing import TextFormatter
from distprox.errors import InputError, naming_graph
from distprox.formats.spelling import Style
from distprox.inputs.opening import Input, input_files, open_input
from distprox.options import Options, Settings, is_given
from distprox.outputs.files import is_parquet, refuse_existing
from distprox.outputs.messages import Message
from distprox.outputs.parquet import ParquetWriter
from distprox.outputs.text import STYLES, LineEncoder, TextFile, TextWriter, style_of
from distprox.outputs.writer import SolutionWriter
from distprox.runs.advice import on_compressing
from distprox.runs.display import ProgressDisplay
from distprox.runs.report import Destination, Reporter, participants_note
from distprox.runs.run import Run, Watch
from distprox.runs.summary_text import best_status, example_lines
from distprox.runtime.backends.pool import Pool, open_pool
from distprox.runtime.counting.obstructions import TooLargeError
from distprox.runtime.driver.loop import Status
from distprox.runtime.workers.machine import usable_cores


class Runner(contextlib.ExitStack):
    def __init__(self, given: dict[str, Any], path: str | None, styles: dict[str, Style] = STYLES) -> None:
        """Text goes to `path`, or to standard output. The flags that are only about text are taken out of `given`."""
        super().__init__()
        self.force = given.get("force", False)
        self.reporter = Reporter(style_of(path, given.pop("as_json"), styles), given.pop("summary", False))
        self.progress = self.enter_context(ProgressDisplay(given.pop("quiet")))
        self.out = TextFile(path, self.force, self.progress.hide)
        self.callback(self.out.close)
        self._pool: Pool | None = None
        self._advised_compression = False

    def open(self, problem: str, source: str, options: Options) -> Input:
        filtered = any(is_given(options, name) for name in ("min_size", "max_size", "containing", "avoiding"))
        if options["complement"] and filtered:
            self.progress.note(
                "The filters apply to the solutions, not to what they leave out. "
                "To filter by the number of elements left out, use --max-left-out."
            )
        return self.enter_context(contextlib.closing(open_input(source, problem, options)))

    def pool(self, settings: Settings) -> Pool:
        """Return the workers, which start on first use."""
        if self._pool is None:
            self._pool = self.enter_context(start_pool(settings, self.progress))
        return self._pool

    def answer_all(self, opened: Input, request: Request) -> None:
        """Write the answer for each graph of an input, as text."""
        if opened.single:
            self.progress.note(*opened.single.notes)
            self.answer(request.start(opened.single, self.progress.update_status), Destination(path=self.out.path))
            return
        with self._noting_incomplete_output():
            self._answer_batch(opened, request)

    def answer(self, run: Run, destination: Destination) -> None:
        """Carry out one run on all the workers, and report on it."""
        self.progress.prefix = destination.prefix
        self.progress.note(*run.notes)
        run.tell = self.progress.note
        pool = None if run.ended else self.pool(run.settings)
        self.out.open()
        with naming_graph(destination.graph), self._noting_what_is_left(run, destination):
            watch = self._watcher(run, destination)
            if run.question.listing and not destination.resumable:
                with contextlib.closing(self._writer(run, destination)) as writer:
                    run.write(writer, pool, watch)
            else:
                run.search(pool, watch)  # A run with a result file writes that itself, between its checkpoints.
        if (answer := self.reporter.answer(run, destination)) is not None:
            self.out.write_line(answer)
        for message in self.reporter.messages(run, destination):
            self.progress.show(message)

    def _answer_batch(self, opened: Input, request: Request) -> None:
        pool = self.pool(request.options)
        participants = pool.participants

        def watch(status: Status) -> None:
            self.progress.prefix = ""
            self.progress.update_status(status, noun="graph")
            self.out.check_reader()

        make_formatter = functools.partial(TextFormatter, self.reporter)
        results = batch_results(chunks_of(opened, request), pool, make_formatter, watch=watch)
        for result in self.enter_context(contextlib.closing(results)):
            if isinstance(result, bytes):
                self.out.write(result)
            elif isinstance(result, Message):
                self.progress.show(result)
            else:
                task, run = result
                self.progress.note(*run.question.subject.notes)
                self.answer(run, Destination(task.number, self.out.path))
                participants |= pool.participants  # The run has begun a record of its own.
                pool.participants = participants
        self.out.open()  # Even an input with no graphs leaves its empty output.
        if request.options["ray"]:
            self.progress.show(participants_note(len(participants), len(set(participants.values()))))

    def _writer(self, run: Run, destination: Destination) -> SolutionWriter:
        question = run.question
        if destination.path and is_parquet(destination.path):
            return ParquetWriter(destination.path, question.subject.problem, run.decoder, self.force)
        encoder = LineEncoder(run.decoder, self.reporter.style, destination.graph, question.ordering)
        return TextWriter(self.out.write, encoder)

    def _watcher(self, run: Run, destination: Destination) -> Watch:
        show_progress = self.progress.watcher(run)
        listing = run.question.listing and not run.ended
        could_compress = listing and destination.path and not run.compressed
        started_at = run.collector.seconds if could_compress else 0
        row_bytes = run.decoder.row_bytes if destination.resumable else 0

        def watch(status: Status) -> None:
            show_progress(status)
            if listing and not destination.path:
                self.out.check_reader()
            advice = on_compressing(status, started_at, row_bytes) if could_compress else None
            if advice and not self._advised_compression:
                self._advised_compression = True
                self.progress.note(advice)

        return watch

    @contextlib.contextmanager
    def _noting_what_is_left(self, run: Run, destination: Destination) -> Iterator[None]:
        """Add to an error or an interrupt what the run has to show, and how to go on."""
        try:
            yield
        except BaseException as error:
            notes = []
            if isinstance(error, KeyboardInterrupt) and run.question.best:
                summary = run.summarize(histogram=False)
                notes += [best_status(run.question, summary.optimum, summary.bound)]
                notes += example_lines(run.question, summary)
            if not destination.resumable:
                notes += _incomplete_file_notes(destination.path, error)
            elif run.saving and not isinstance(error, TooLargeError):
                notes.append(destination.how_to_resume(run.settings))
            for note in notes:
                error.add_note(note)
            raise

    @contextlib.contextmanager
    def _noting_incomplete_output(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            for note in _incomplete_file_notes(self.out.path if self.out.created else None, error):
                error.add_note(note)
            raise


def _incomplete_file_notes(path: str | None, error: BaseException) -> list[str]:
    note = f"{path} is incomplete."
    is_news = path and os.path.exists(path) and note not in getattr(error, "__notes__", ())
    return [note] if is_news else []


def start_pool(settings: Settings, progress: ProgressDisplay) -> contextlib.AbstractContextManager[Pool]:
    """Unlike the library, the command uses every core by default."""
    if not settings["ray"]:
        return open_pool(settings["workers"] or usable_cores(), None)
    progress.waiting("Starting Ray" if settings["ray"] == "local" else "Connecting to Ray")
    return open_pool(settings["workers"], settings["ray"])


def refuse_overwriting(path: str, source: str, options: Options) -> None:
    """Refuse an output that exists, before any work is done. Not even --force overwrites an input."""
    inputs = [name for name in input_files(source, options) if os.path.exists(name)]
    if os.path.isfile(path) and any(os.path.samefile(name, path) for name in inputs):
        raise InputError(f"{path} is an input of this run, so it cannot be the output.")
    if not options["force"]:
        refuse_existing(path)
