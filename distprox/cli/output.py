"""Data on its way to standard output or to a text file."""

import json
import os
import select
import sys
from collections.abc import Iterator
from typing import Any, BinaryIO

from distprox.bits.batches import Sets
from distprox.cli.progress import Progress
from distprox.errors import DistproxError, InputError
from distprox.formats.spelling import Style
from distprox.inputs.subject import Subject
from distprox.outputs.decoding import Decoder
from distprox.outputs.files import create_locked, is_device, write_all
from distprox.outputs.lines import OrderWriter, line_of
from distprox.runs.makers import Lines, Text
from distprox.runs.ordering import Ordering
from distprox.runs.question import Question
from distprox.runs.summary import Summary, example_name

STYLES: dict[str, Style] = {".txt": "text", ".csv": "csv", ".jsonl": "json"}
STANDARD_OUTPUT = 1
BAR = 40  # characters in the longest bar of a histogram


class Output:
    def __init__(
        self, path: str | None, as_json: bool, force: bool, progress: Progress, styles: dict[str, Style] = STYLES
    ) -> None:
        """A file is created only by `open`, so that bad input costs none."""
        self.path, self.force, self.progress = None if path == "-" else path, force, progress
        self.style: Style = "json" if as_json else "text"
        if self.path is not None:
            style = styles.get(os.path.splitext(self.path)[1].lower())
            if style is None and not is_device(self.path):
                others = "for solutions, in .parquet; or for a run, in .msgpack"
                raise InputError(f"the name {self.path} must end in .jsonl, .csv or .txt; {others}")
            if as_json and style not in (None, "json"):
                raise InputError(f"--json writes to standard output or to a .jsonl file, not to {self.path}")
            self.style = style or self.style
        self._file: BinaryIO | None = None
        self._on_terminal = self.path is None and sys.stdout.isatty()

    @property
    def opened(self) -> bool:
        return self._file is not None

    def open(self) -> None:
        if self.path is not None and self._file is None:
            self._file = create_locked(self.path, self.force)

    def write(self, data: Text) -> None:
        self.open()
        if self._on_terminal and len(data):
            self.progress.hide()
        try:
            write_all(file := self._file or sys.stdout.buffer, data if isinstance(data, bytes) else data.data)
            file.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise DistproxError(f"cannot write {self.path or 'to standard output'}: {error.strerror}") from error

    def line(self, text: str) -> None:
        self.write(f"{text}\n".encode())

    def check_reader(self) -> None:
        """Notice that the other end of a pipe has gone, even when there is nothing to write."""
        poll = select.poll()
        poll.register(STANDARD_OUTPUT, select.POLLERR)
        if self.path is None and any(events & select.POLLERR for _, events in poll.poll(0)):
            raise BrokenPipeError

    def close(self) -> None:
        if self._file:
            self._file.close()


class Listing:
    """Writes the solutions of one question. `graph` numbers it, among the graphs of a file that has several."""

    def __init__(
        self,
        output: Output,
        question: Question,
        decoder: Decoder,
        graph: int | None = None,
        ordering: Ordering | None = None,
    ) -> None:
        self.output, self.maker = output, Lines(decoder, output.style, question.subject.pairs, graph, ordering)
        output.write(heading(graph, output.style))

    def write(self, solutions: Sets) -> None:
        for piece in self.maker.make(solutions):
            self.put(piece)

    def put(self, piece: Text) -> None:
        """One that a worker has made."""
        self.output.write(piece)


def heading(graph: int | None, style: Style) -> bytes:
    return b"# graph %d\n" % graph if graph and style == "text" else b""


def _spelled(subject: Subject, chosen: frozenset[Any], style: Style) -> str:
    return line_of(subject.elements, chosen, style, subject.pairs)


def report(question: Question, summary: Summary, style: Style, detailed: bool, **extra: Any) -> str:
    """The count, as text or as a JSON object that begins with `extra`."""
    if style != "json":
        number = str(summary.count) if summary.complete else f"at least {summary.count}"
        return "\n".join([number, *(_details(question, summary) if detailed else ())])
    largest = None if summary.largest is None else json.loads(_spelled(question.subject, summary.largest, "json"))
    facts = {"count": summary.count, "complete": summary.complete, "sizes": summary.sizes, "largest": largest}
    facts |= {"optimum": summary.optimum, "bound": summary.bound} if question.best else {}
    effort = {"seconds": round(summary.seconds, 6), "workers": summary.workers, "nodes": summary.nodes}
    return json.dumps({**extra, **facts, "method": summary.method, **effort})


def whose(question: Question, graph: int | None) -> dict[str, Any]:
    """The JSON keys of one result among several."""
    part = {"part": "{}/{}".format(*question.part)} if question.part != (1, 1) else {}
    return {"graph": graph, **part} if graph else part


def standing(question: Question, found: float | None, bound: float | None) -> str:
    """Where the search for a best solution stands."""
    if bound is None:
        return "no solution passes the filters"
    left_out = " left out" * question.complement
    if found == bound:
        return f"optimum: {found}{left_out}"
    best = "none yet" if found is None else f"{found}{left_out}"
    return f"best so far: {best}, not proven; bound: {bound}"


def unproven(question: Question, summary: Summary, ordering: Ordering | None) -> list[str]:
    """What a run that stopped has to show for itself, if it was after the best."""
    if not question.best:
        return []
    return [standing(question, summary.optimum, summary.bound), *_example(question, summary, ordering)]


def _details(question: Question, summary: Summary) -> Iterator[str]:
    """The size histogram, the method and an example, as lines."""
    if summary.sizes:
        most, heading = max(summary.sizes.values()), "left out" if question.complement else "size"
        width = max(len(str(most)), len("solutions"))
        yield f"{heading:>8}  {'solutions':>{width}}"
        for size, solutions in summary.sizes.items():
            yield f"{size:>8}  {solutions:>{width}}  {'#' * -(-BAR * solutions // most)}"
    if question.best:
        yield standing(question, summary.optimum, summary.bound)
    yield f"method: {summary.method}"
    yield from _example(question, summary)


def _example(question: Question, summary: Summary, ordering: Ordering | None = None) -> Iterator[str]:
    if summary.largest is None:
        return
    name = f"{example_name(question, summary)}{' leaves out' * question.complement}"
    if ordering:
        order = ordering.of([element in summary.largest for element in question.subject.elements])
        yield f"{name}: {OrderWriter(ordering.labels, 'text').render([order]).decode().rstrip()}"
    else:
        yield f"{name}: {_spelled(question.subject, summary.largest, 'text')}"
