"""The text that `list`, `count` and `frequencies` print for many graphs. The workers make it."""

import itertools
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from distprox.batch.chunks import GraphTask, Request
from distprox.batch.fast_path import FastAnswers
from distprox.batch.formatter import Formatter
from distprox.bits.batches import Sets
from distprox.outputs.lines import with_graph_number
from distprox.outputs.messages import Message
from distprox.outputs.text import LineEncoder, Text, TextWriter, heading
from distprox.runs.question import Question
from distprox.runs.report import Destination, Reporter
from distprox.runs.run import Run


class TextFormatter(Formatter):
    """Its results are bytes for the output, and messages."""

    def __init__(self, reporter: Reporter) -> None:
        super().__init__()
        sys.set_int_max_str_digits(0)  # A count may have any number of digits, on a worker of Ray too.
        self.reporter = reporter
        self.shows_solutions = False  # A count that is served by the fast path prints only its number.
        self._said: set[str] = set()

    def takes_fast_answers(self, request: Request) -> bool:
        is_bare_count = self.reporter.style != "json"
        return not self.reporter.detailed and (request.listing or is_bare_count)

    def needs_own_graph(self, question: Question) -> bool:
        return question.listing and question.subject.pairs

    def add_run(self, task: GraphTask, run: Run, solutions: Sequence[Sets]) -> None:
        question, destination = run.question, Destination(task.number)
        self._add_notes([*question.subject.notes, *run.notes])
        if question.listing:
            encoder = LineEncoder(run.decoder, self.reporter.style, task.number, question.ordering)
            writer = TextWriter(self._add_text, encoder)
            for batch in solutions:
                writer.write_solutions(batch)
        if (answer := self.reporter.answer(run, destination)) is not None:
            self._add_text(f"{answer}\n".encode())
        self.results += self.reporter.messages(run, destination)

    def add_fast_answers(self, first: GraphTask, answers: FastAnswers) -> None:
        self._add_notes(answers.notes)
        if answers.question.listing:
            self._add_text(b"".join(self._listings(first.number, answers)))
        else:
            self._add_text(("\n".join(map(str, answers.counts)) + "\n").encode())

    def take_results(self) -> list[Any]:
        """Neighbouring pieces of text are joined, so that the user's process makes few writes."""
        joined: list[Any] = []
        for is_text, group in itertools.groupby(super().take_results(), lambda result: isinstance(result, bytes)):
            results = list(group)
            joined += [b"".join(results)] if is_text else results
        return joined

    def _add_text(self, text: Text) -> None:
        self.results.append(bytes(text))

    def _add_notes(self, notes: list[str]) -> None:
        self.results += [Message(note) for note in notes if note not in self._said]
        self._said.update(notes)

    def _listings(self, first: int, answers: FastAnswers) -> Iterator[bytes]:
        """Render the solutions of all the graphs at once, and then cut the text apart."""
        style = self.reporter.style
        text = b"".join(map(bytes, LineEncoder(answers.decoder, style).encode(answers.rows)))
        line_ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        line_starts = np.append(0, line_ends + 1)
        cuts = line_starts[answers.found.firsts].tolist()
        for graph, (start, stop) in enumerate(itertools.pairwise(cuts), first):
            yield heading(graph, style) + with_graph_number(text[start:stop], graph, style)
