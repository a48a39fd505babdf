"""`list`, `count` and `resume`."""

import contextlib
import itertools
import os
import shlex
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from distprox.api.execution import Execution
from distprox.api.options import Options, Settings
from distprox.api.sources import Reading, named
from distprox.api.subject import Subject, load
from distprox.cli import output
from distprox.cli.output import Listing, Output
from distprox.cli.progress import Progress
from distprox.errors import InputError
from distprox.formats.files import is_result_file, refuse_existing
from distprox.formats.parsing import counted
from distprox.runtime.crew import Crew, open_crew
from distprox.runtime.machine import usable_cores
from distprox.runtime.run import Status


def search(given: dict[str, Any], listing: bool) -> None:
    problem, source, path, reading = given.pop("problem"), given.pop("source"), given.pop("output"), Reading.take(given)
    saved, resuming = path is not None and is_result_file(path), given.pop("resume")
    with _Runner(given, None if saved else path) as runner:
        options = Options(**given)
        if resuming and options.force:
            raise InputError("--resume keeps what the file holds, and --force discards it; choose one")
        if resuming and not saved:
            raise InputError("--resume needs -o FILE.msgpack")
        if path is not None and not resuming:
            _refuse_overwriting(path, options.force, [source, reading.obstacles, reading.edges])
        if options.complement and (
            options.min_size or options.max_size is not None or options.containing or options.avoiding
        ):
            runner.progress.note("The filters apply to the solutions, not to what they leave out.")
        for graph, subject in _numbered(reading.subjects(problem, source, options.k)):
            for note in subject.notes:
                runner.progress.note(note)
            wanted: Any = {name: named(subject, getattr(options, name)) for name in ("containing", "avoiding")}
            stem, suffix = os.path.splitext(path or "")
            file = None if not saved else f"{stem}-{graph}{suffix}" if graph else path
            execution = Execution.start(subject, replace(options, output=file, **wanted), listing, resuming)
            runner.run(execution, file, graph)


def resume(given: dict[str, Any]) -> None:
    file, problem = given.pop("file"), given.pop("problem")
    with _Runner(given, None) as runner:
        runner.run(Execution.resume(file, Settings(**given), problem and load(problem)), file, None)


def start_crew(settings: Settings, progress: Progress) -> contextlib.AbstractContextManager[Crew]:
    if settings.ray:
        progress.waiting("Starting Ray" if settings.ray == "local" else "Connecting to Ray")
    return open_crew(settings.workers or (None if settings.ray else usable_cores()), settings.ray)


def _refuse_overwriting(path: str, force: bool, inputs: list[str | None]) -> None:
    if os.path.isfile(path) and any(name and os.path.exists(name) and os.path.samefile(name, path) for name in inputs):
        raise InputError(f"{path} is an input of this run, so it cannot be the output")
    if not force:
        refuse_existing(path)


def _numbered(subjects: Iterator[Subject]) -> Iterator[tuple[int | None, Subject]]:
    """Number the graphs of a file from 1, if it has several."""
    first = list(itertools.islice(subjects, 2))
    if len(first) == 1:
        return iter([(None, first[0])])
    return enumerate(itertools.chain(first, subjects), 1)


class _Runner(contextlib.ExitStack):
    """Runs executions on one crew, and reports on each. It takes its own flags out of `given`."""

    def __init__(self, given: dict[str, Any], path: str | None) -> None:
        super().__init__()
        self.summary, self.progress = given.pop("summary"), Progress(given.pop("quiet"))
        self.out = Output(path, given.pop("as_json"), given.get("force", False), self.progress)
        self.crew: Crew | None = None
        self.enter_context(self.progress)
        self.callback(self.out.close)

    def run(self, execution: Execution, file: str | None, graph: int | None) -> None:
        question = execution.question
        self.progress.prefix = f"graph {graph}: " if graph else ""
        if self.crew is None and not execution.ended:
            self.crew = self.enter_context(start_crew(execution.settings, self.progress))
        self.out.open()
        listing = Listing(self.out, question, graph) if question.listing and not file else None

        def watch(status: Status) -> None:
            self.progress.update(status)
            if listing:
                self.out.check_reader()

        try:
            with contextlib.closing(execution.batches(self.crew, watch)) as batches:
                for rows in batches:
                    if listing:
                        listing.write(rows)
        except BaseException as error:
            if file and execution.saving:
                error.add_note(_how_to_resume(file, graph))
            elif self.out.path:
                error.add_note(f"{self.out.path} is incomplete.")
            raise
        self._report(execution, file, graph, listing is not None)

    def _report(self, execution: Execution, file: str | None, graph: int | None, printed: bool) -> None:
        question, summary, out, progress = execution.question, execution.summary, self.out, self.progress
        extra: dict[str, Any] = {"graph": graph} if graph else {}
        if question.part != (1, 1):
            extra["part"] = "{}/{}".format(*question.part)
            progress.warn(f"This is part {extra['part']} only.")
        details = list(output.details(question, summary)) if self.summary else []
        if out.style == "json" and not printed:
            out.line(output.as_json(question, summary, **extra))
        elif not question.listing:
            out.line("\n".join([output.number(summary), *details]))
        elif self.summary:
            progress.warn("\n".join([f"{progress.prefix}solutions: {output.number(summary)}", *details]))
        if limit := execution.stopped_by:
            found = counted(summary.count, "solution")
            advice = f" {_how_to_resume(file, graph)}" if file else ""
            progress.warn(f"{progress.prefix}Stopped at the {limit} after {found}; the result is incomplete.{advice}")
        elif question.listing and (file or out.path) and not graph:
            progress.note(f"{file or out.path} is complete, with {counted(summary.count, 'solution')}.")


def _how_to_resume(file: str, graph: int | None) -> str:
    if graph:
        return "To go on with this graph and the rest, repeat the command with --resume."
    return f"To go on: distprox resume {shlex.quote(file)}"
