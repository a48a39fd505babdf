"""The summaries of many graphs, for the library."""

import contextlib
import os
import warnings
from collections.abc import Generator, Iterable, Mapping
from typing import Any

import networkx as nx

from distprox.batch.answers import Answer, Answers, Failure, Teller
from distprox.batch.driver import Hands, Shared, hands_of, numbered, results
from distprox.batch.hands import Item, Task
from distprox.errors import InputError
from distprox.inputs.sources import subject_of
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.runs.question import Question
from distprox.runs.summary import Summary
from distprox.runtime.backends.pool import open_pool


class Summarizer(Teller):
    """Its results are summaries, notes and failures."""

    def __init__(self) -> None:
        self.pieces: list[Any] = []
        self.noted: set[str] = set()

    def one(self, item: Item, answer: Answer) -> None:
        self._note(answer.question)
        self.pieces.append(answer.summary)

    def takes_many(self, question: Question) -> bool:
        return not question.subject.pairs

    def many(self, answers: Answers) -> None:
        self._note(answers.question)
        self.pieces += answers.summaries()

    def failed(self, item: Item, error: BaseException) -> None:
        error.add_note(f"This is graph {item.number}.")
        self.pieces.append(Failure(error))

    def results(self) -> list[Any]:
        pieces, self.pieces = self.pieces, []
        return pieces

    def _note(self, question: Question) -> None:
        self.pieces += [note for note in _notes(question) if note not in self.noted]
        self.noted.update(_notes(question))


def _notes(question: Question) -> list[str]:
    return [*question.subject.notes, *question.notes]


def check_many(graphs: Any) -> None:
    if isinstance(graphs, nx.Graph | Mapping) or not isinstance(graphs, Iterable | os.PathLike):
        raise InputError("summarize_each takes an iterable of graphs, or a file; for one graph there is `summarize`")


def summaries(graphs: Any, problem: Any, options: Options) -> Generator[Summary, None, None]:
    with contextlib.ExitStack() as stack:
        hands = stack.enter_context(contextlib.closing(_hands(graphs, problem, options)))
        pool = stack.enter_context(open_pool(options["workers"], options["ray"], lazy=True))
        for piece in stack.enter_context(contextlib.closing(results(hands, pool, Summarizer))):
            if isinstance(piece, Summary):
                yield piece
            elif isinstance(piece, Failure):
                raise piece.error
            elif isinstance(piece, Shared):
                for note in _notes(piece.run.question):
                    warnings.warn(note, stacklevel=3)
                yield piece.run.finish(pool)
            else:
                warnings.warn(piece, stacklevel=3)


def _hands(graphs: Any, problem: Any, options: Options) -> Hands:
    """An object is converted as it comes, since its owner may go on to change it."""
    task = Task(options, typed=False)
    if not isinstance(graphs, str | os.PathLike):
        return numbered(task, (subject_of(graph, problem, options) for graph in graphs))
    found = hands_of(problem, os.fspath(graphs), task)
    return numbered(task, [found]) if isinstance(found, Subject) else found
