"""`list`, `count` and `resume`."""

import contextlib
import itertools
import os
from collections.abc import Iterator
from typing import Any

from distprox.batch.driver import hands_of
from distprox.batch.hands import Task
from distprox.cli import many, output
from distprox.cli.output import STYLES, Listing, Output
from distprox.cli.progress import Progress
from distprox.cli.reporting import Reporter, how_to_resume
from distprox.cli.table import Table, refuse_for_table
from distprox.errors import InputError
from distprox.formats.parsing import counted
from distprox.formats.spelling import Style
from distprox.inputs.sources import input_files, subjects, with_named
from distprox.inputs.subject import Subject, load
from distprox.options import Options, Settings, checked, refuse
from distprox.outputs.files import is_parquet, is_result_file, refuse_existing
from distprox.outputs.parquet import check_table
from distprox.runs.advice import on_compressing
from distprox.runs.ordering import Ordering
from distprox.runs.run import Run
from distprox.runs.summary import weight
from distprox.runtime.backends.pool import Pool, open_pool
from distprox.runtime.counting.obstructions import TooLargeError
from distprox.runtime.driver.loop import Status
from distprox.runtime.workers.machine import usable_cores


def search(given: dict[str, Any], listing: bool) -> None:
    problem, source, path = given.pop("problem"), given.pop("source"), given.pop("output")
    saved, resuming = path is not None and is_result_file(path), given.pop("resume")
    tabled = path is not None and is_parquet(path)
    if tabled:
        refuse_for_table(listing, given["as_json"], given["order"])
    with Runner(given, None if saved or tabled else path) as runner:
        options = checked(given)
        if options["compress"] and listing and not saved:
            raise InputError("--compress is for a result file; add -o FILE.msgpack")
        if not listing:
            refuse(options, "a count", "order")
        if saved and options["order"]:
            runner.progress.note("A result file holds sets; `distprox show --order` prints them as orders.")
        if resuming and options["force"]:
            raise InputError("--resume keeps what the file holds, and --force discards it; choose one")
        if resuming and not saved:
            raise InputError("--resume needs -o FILE.msgpack")
        if path is not None and not resuming:
            refuse_overwriting(path, source, options)
        if tabled:
            for graph, subject in read(problem, source, options, runner.progress):
                check_table(len(subject.elements))
                runner.tabulate(Run.start(subject, with_named(subject, options), True), numbered(path, graph), graph)
            return
        if not saved:
            for graph, run in runner.runs(problem, source, Task(options, listing), many.Printer):
                runner.ordering = Ordering.asked(run.question.subject, options)
                runner.run(run, None, graph)
            return
        for graph, subject in read(problem, source, options, runner.progress):
            file = numbered(path, graph)
            runner.ordering = Ordering.asked(subject, options)
            run = Run.start(subject, with_named(subject, {**options, "output": file}), listing, resuming)
            runner.run(run, file, graph)


def resume(given: dict[str, Any]) -> None:
    file, problem = given.pop("file"), given.pop("problem")
    with Runner(given, None) as runner:
        runner.run(Run.resume(file, checked(given), problem and load(problem)), file, None)


def start_pool(settings: Settings, progress: Progress) -> contextlib.AbstractContextManager[Pool]:
    if settings["ray"]:
        progress.waiting("Starting Ray" if settings["ray"] == "local" else "Connecting to Ray")
    return open_pool(settings["workers"] or (None if settings["ray"] else usable_cores()), settings["ray"])


def numbered(path: str, graph: int | None) -> str:
    """The name of a file for one graph among several."""
    stem, suffix = os.path.splitext(path)
    return f"{stem}-{graph}{suffix}" if graph else path


def refuse_overwriting(path: str, source: str, options: Options) -> None:
    inputs = input_files(source, options)
    if os.path.isfile(path) and any(os.path.exists(name) and os.path.samefile(name, path) for name in inputs):
        raise InputError(f"{path} is an input of this run, so it cannot be the output")
    if not options["force"]:
        refuse_existing(path)


def read(problem: str, source: str, options: Options, progress: Progress) -> Iterator[tuple[int | None, Subject]]:
    """Give the notes on each graph of a file, and number them from 1 if there are several."""
    _note_filters(options, progress)
    found = subjects(problem, source, options)
    first = list(itertools.islice(found, 2))
    for number, subject in enumerate(itertools.chain(first, found), 1):
        for note in subject.notes:
            progress.note(note)
        yield number if len(first) > 1 else None, subject


def _note_filters(options: Options, progress: Progress) -> None:
    filtered = options["min_size"] or options["max_size"] is not None or options["containing"] or options["avoiding"]
    if options["complement"] and filtered:
        progress.note("The filters apply to the solutions, not to what they leave out; --max-left-out limits that.")


class Runner(Reporter, contextlib.ExitStack):
    """Runs questions on one pool, and reports on each. It takes its own flags out of `given`."""

    def __init__(self, given: dict[str, Any], path: str | None, styles: dict[str, Style] = STYLES) -> None:
        super().__init__()
        self.summary, self.progress = given.pop("summary", False), Progress(given.pop("quiet"))
        self.out = Output(path, given.pop("as_json"), given.get("force", False), self.progress, styles)
        self.pool: Pool | None = None
        self._suggested = False
        self.enter_context(self.progress)
        self.callback(self.out.close)

    def runs(
        self, problem: str, source: str, task: Task, printer: type[many.Printer]
    ) -> Iterator[tuple[int | None, Run]]:
        """The runs to carry out here: of an input's only graph, or of its long ones. The workers answer the others."""
        _note_filters(task.options, self.progress)
        found = hands_of(problem, source, task)
        if isinstance(found, Subject):
            for note in found.notes:
                self.progress.note(note)
            yield None, Run.start(found, task.options_for(found), task.listing, tallied=task.tallied)
            return
        self.enter_context(contextlib.closing(found))
        self.pool = self.enter_context(start_pool(task.options, self.progress))
        for item, run in many.deal(found, self.pool, self, task.options, printer):
            for note in run.question.subject.notes:
                self.progress.note(note)
            yield item.number, run

    def run(self, run: Run, file: str | None, graph: int | None) -> None:
        printed = self.follow(run, file, graph)
        self.report(run, file, graph, printed)
        self.conclude(run, file, graph, printed)

    def tabulate(self, run: Run, path: str, graph: int | None) -> None:
        """Write its solutions to a Parquet file."""
        self._connect(run)
        with Table(path, run.question, run.decoder, self.out.force) as table:
            self.follow(run, None, graph, table)
            table.complete = run.summary.complete and run.question.part == (1, 1) and run.question.sample is None
        self.report(run, None, graph, True)
        self.conclude(run, None, graph, True)
        if table.complete and not graph:
            self.progress.note(f"{path} is complete, with {counted(run.summary.count, 'solution')}.")

    def _connect(self, run: Run) -> None:
        if self.pool is None and not run.ended:
            self.pool = self.enter_context(start_pool(run.settings, self.progress))

    def follow(self, run: Run, file: str | None, graph: int | None, table: Table | None = None) -> bool:
        """Carry it out, and return whether its solutions were printed."""
        question, outlook, run.tell = run.question, run.outlook(), self.progress.note
        self.progress.prefix = f"graph {graph}: " if graph else ""
        for note in run.notes:
            self.progress.note(note)
        self._connect(run)
        self.out.open()
        listing: Listing | Table | None = table
        if question.listing and not (file or table):
            listing = Listing(self.out, question, run.decoder, graph, self.ordering)
        could_compress = question.listing and not (run.compressed or run.ended) and bool(file or table or self.out.path)
        start = run.summary.seconds if could_compress else 0

        def watch(status: Status) -> None:
            bounds = [weight(question, run.decoder, units) for units in status.bounds or ()]
            standing = output.standing(question, *bounds) if bounds else ""
            self.progress.update(status, standing, None if self.progress.quiet else outlook())
            if could_compress and (advice := on_compressing(status, start, run.decoder.row_bytes if file else 0)):
                self._suggest(advice)
            if listing and not table:
                self.out.check_reader()

        try:
            with contextlib.closing(run.pieces(listing.maker if listing else None, self.pool, watch)) as pieces:
                for piece in pieces:
                    if listing:
                        listing.put(piece)
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt):
                for line in output.unproven(question, run.summary, self.ordering):
                    error.add_note(line)
            if file and run.saving and not isinstance(error, TooLargeError):
                error.add_note(how_to_resume(file, graph))
            elif self.out.path:
                error.add_note(f"{self.out.path} is incomplete.")
            raise
        return listing is not None

    def _suggest(self, advice: str) -> None:
        if not self._suggested:
            self._suggested = True
            self.progress.note(advice)
