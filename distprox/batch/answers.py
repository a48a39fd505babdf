"""What a worker has found, and the teller that makes it into results there."""

import itertools
import pickle
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from distprox.batch.dealing.series import Findings
from distprox.batch.hands import Item
from distprox.bits.batches import Packed, Sets
from distprox.errors import DistproxError, explain, place_of
from distprox.options import Settings
from distprox.outputs.decoding import Decoder
from distprox.runs.question import Question
from distprox.runs.run import Run
from distprox.runs.summary import Summary


class Answer(NamedTuple):
    """For one graph, under the names that a `Run` has."""

    question: Question
    decoder: Decoder
    settings: Settings
    summary: Summary
    stopped_by: str | None
    notes: Sequence[str]
    rows: Sequence[Sets] = ()  # of a listing
    frequencies: Sequence[int] = ()  # if they were tallied

    @classmethod
    def of(cls, run: Run, rows: Sequence[Sets] = (), notes: Sequence[str] = ()) -> Self:
        frequencies = run.frequencies if run.question.tallied else ()
        facts = run.summary, run.stopped_by, [*run.notes, *notes]
        return cls(run.question, run.decoder, run.settings, *facts, rows, frequencies)


class Answers(NamedTuple):
    """Complete ones, for graphs in a row. The question is that of one graph, and has the vertices of them all."""

    question: Question
    first: int  # the number of the first
    findings: Findings
    method: str

    @property
    def counts(self) -> list[int]:
        counts: list[int] = np.diff(self.findings.firsts).tolist()
        return counts

    @property
    def rows(self) -> Packed:
        """Of a problem on vertices. Bit i stands for vertex i."""
        return packed(self.findings.rows, len(self.question.subject.elements))

    @property
    def decoder(self) -> Decoder:
        return plain_decoder(self.question)

    def summaries(self) -> Iterator[Summary]:
        """Of a problem on vertices."""
        findings, size = self.findings, len(self.question.subject.elements)
        graphs, counts = len(findings.took), np.diff(findings.firsts)
        held = np.bitwise_count(findings.rows).astype(np.int64)
        owners, largest = np.repeat(np.arange(graphs), counts), np.zeros(graphs, np.int64)
        np.maximum.at(largest, owners, held)
        tops = (held == largest[owners]).nonzero()[0]
        examples = self.decoder.sets(self.rows[tops[np.diff(owners[tops], prepend=-1) > 0]])
        shown = size - held if self.question.complement else held
        histograms = np.bincount(owners * (size + 1) + shown, minlength=graphs * (size + 1)).reshape(graphs, -1)
        for count, numbers, took in zip(counts.tolist(), histograms.tolist(), findings.took.tolist(), strict=True):
            sizes = dict(itertools.compress(enumerate(numbers), numbers))
            yield Summary(count, True, sizes, next(examples) if count else None, took / 1e9, self.method, **ALONE)


ALONE: dict[str, Any] = {"workers": 1, "nodes": 1}


def packed(rows: NDArray[np.uint64], size: int) -> Packed:
    return rows.view(np.uint8).reshape(-1, 8)[:, : -(-size // 8)]


def plain_decoder(question: Question) -> Decoder:
    """For a search of all the elements, in their own order."""
    elements = question.subject.elements
    return Decoder(elements, [], range(len(elements)), question.complement)


class Failure:
    """An error among the results. It can be pickled, even if the error cannot."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        vars(self.error)["raised_at"] = place_of(self.error)  # a traceback does not travel
        try:
            return Failure, (pickle.loads(pickle.dumps(self.error)),)
        except Exception:
            return Failure, (DistproxError(explain(self.error)),)


class Teller(Protocol):
    """Each worker has one, which it gives the graphs of a hand in order."""

    reads_edges: bool = False  # of a problem on vertices. If not, an answer may have the subject of another graph.
    numbers_only: bool = False  # of a count it tells no example, so the order of a search does not show

    def one(self, item: Item, answer: Answer) -> None: ...

    def takes_many(self, question: Question) -> bool:
        return False

    def many(self, answers: Answers) -> None:
        """Do at once what `one` would do for each."""
        raise NotImplementedError

    def failed(self, item: Item, error: BaseException) -> None: ...

    def results(self) -> list[Any]:
        """All since the last call."""
