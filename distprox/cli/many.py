"""The output for an input with many graphs. The workers write it, and the driver only passes it on."""

import functools
import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from distprox.batch.answers import Answer, Answers, Failure, Teller
from distprox.batch.dealing.loop import Standing
from distprox.batch.driver import Hands, Shared, results
from distprox.batch.hands import Item
from distprox.cli import output
from distprox.cli.output import Listing, Output
from distprox.cli.progress import Progress
from distprox.cli.reporting import Reporter
from distprox.formats.parsing import counted
from distprox.formats.spelling import Style
from distprox.options import Options
from distprox.outputs.lines import of_graph
from distprox.runs.makers import Text
from distprox.runs.ordering import Ordering
from distprox.runs.question import Question
from distprox.runtime.backends.pool import Pool
from distprox.runtime.driver.loop import Status


class Message(NamedTuple):
    text: str
    once: bool


Piece = bytes | Message | Failure


class _KeptOutput(Output):
    def __init__(self, pieces: list[Piece], style: Style, path: str | None) -> None:
        self.pieces, self.style, self.path = pieces, style, path

    def write(self, data: Text) -> None:
        self.pieces.append(bytes(data))


class _KeptProgress(Progress):
    def __init__(self, pieces: list[Piece], quiet: bool) -> None:
        self.pieces, self.quiet, self.prefix, self._said = pieces, quiet, "", set()

    def note(self, text: str) -> None:
        """One that names its graph cannot come twice, so no one need remember it."""
        if not self.quiet:
            self.warn(text, once=not text.startswith(self.prefix))

    def _say(self, text: str, once: bool) -> None:
        self.pieces.append(Message(text, once))


class Printer(Reporter, Teller):
    """For `count` and `list`."""

    def __init__(self, options: Options, style: Style, path: str | None, summary: bool, quiet: bool) -> None:
        self.options, self.summary, self.pieces = options, summary, list[Piece]()
        self.out, self.progress = _KeptOutput(self.pieces, style, path), _KeptProgress(self.pieces, quiet)
        self.reads_edges, self.numbers_only = options["order"], style != "json" and not summary

    def one(self, item: Item, answer: Answer) -> None:
        question, graph = answer.question, item.number
        self.ordering = Ordering.asked(question.subject, self.options)
        self._begin(graph, *question.subject.notes, *answer.notes)
        if question.listing:
            listing = Listing(self.out, question, answer.decoder, graph, self.ordering)
            for rows in answer.rows:
                listing.write(rows)
        self.report(answer, None, graph, question.listing)
        self.conclude(answer, None, graph, question.listing)

    def takes_many(self, question: Question) -> bool:
        if self.summary or question.tallied or self.options["order"]:
            return False
        return not question.subject.pairs if question.listing else self.out.style != "json"

    def many(self, answers: Answers) -> None:
        question = answers.question
        self._begin(answers.first, *question.subject.notes, *question.notes)
        if question.listing:
            self.out.write(b"".join(_listings(answers, self.out.style)))
        else:
            self.out.line("\n".join(map(str, answers.counts)))

    def failed(self, item: Item, error: BaseException) -> None:
        self.pieces.append(Failure(error))

    def results(self) -> list[Piece]:
        """Data is joined, so that the driver has little to write."""
        pieces: list[Piece] = []
        for is_data, run in itertools.groupby(self.pieces, lambda piece: isinstance(piece, bytes)):
            alike: Any = run
            pieces += [b"".join(alike)] if is_data else alike
        self.pieces.clear()
        return pieces

    def _begin(self, graph: int, *notes: str) -> None:
        self.progress.prefix = f"graph {graph}: "
        for note in notes:
            self.progress.note(note)


def _listings(answers: Answers, style: Style) -> Iterator[bytes]:
    """All the solutions are rendered at once, and then cut apart."""
    pieces: list[Any] = []
    Listing(_KeptOutput(pieces, style, None), answers.question, answers.decoder).write(answers.rows)
    text = b"".join(pieces)
    starts = np.append(0, np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1)
    cuts = itertools.pairwise(starts[answers.findings.firsts].tolist())
    for graph, (start, stop) in enumerate(cuts, answers.first):
        yield output.heading(graph, style) + of_graph(text[start:stop], graph, style)


def deal(
    hands: Hands, pool: Pool, reporter: Reporter, options: Options, printer: Callable[..., Printer]
) -> Iterator[Shared]:
    """Write the results, and yield each long graph when its turn comes."""
    out, progress, start = reporter.out, reporter.progress, time.monotonic()
    teller = functools.partial(printer, options, out.style, out.path, reporter.summary, progress.quiet)
    participants = pool.participants

    def watch(standing: Standing) -> None:
        progress.prefix = ""
        progress.update(status_of(standing, pool, start), noun="graphs")
        out.check_reader()

    try:
        for piece in results(hands, pool, teller, watch=watch):
            if isinstance(piece, bytes):
                out.write(piece)
            elif isinstance(piece, Message):
                progress.warn(piece.text, piece.once)
            elif isinstance(piece, Failure):
                raise piece.error
            else:
                yield piece
                participants |= pool.participants
                pool.participants = participants
    except (Exception, KeyboardInterrupt) as error:
        if out.path and out.opened:
            error.add_note(f"{out.path} is incomplete.")
        raise
    out.open()
    if options["ray"]:
        nodes = len(set(participants.values()))
        progress.note(f"{counted(len(participants), 'worker')} on {counted(nodes, 'node')} took part.")


def status_of(standing: Standing, pool: Pool, start: float) -> Status:
    graphs, busy, workers, compiling = standing
    return Status(graphs, time.monotonic() - start, busy, workers, compiling, nodes=len(pool.nodes))
