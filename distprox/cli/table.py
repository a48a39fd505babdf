"""Solutions on their way to a Parquet file."""

from types import TracebackType
from typing import Self

from distprox.bits.batches import Packed, Sets
from distprox.errors import InputError
from distprox.formats.spelling import spell_elements
from distprox.outputs.decoding import Decoder
from distprox.outputs.parquet import ParquetWriter
from distprox.runs.makers import Arranging
from distprox.runs.question import Question


def refuse_for_table(listing: bool, as_json: bool, order: bool) -> None:
    if not listing:
        raise InputError("a Parquet file holds solutions, so only a listing can write one")
    if as_json or order:
        raise InputError(
            f"a Parquet file has a Boolean column for each element, so it takes no --{'order' if order else 'json'}"
        )


class Table:
    """As `Listing`. Its metadata says that it is incomplete, unless it is told otherwise before it closes."""

    def __init__(self, path: str, question: Question, decoder: Decoder, force: bool) -> None:
        self.question, self.maker, self.complete = question, Arranging(decoder), False
        self._writer = ParquetWriter(path, spell_elements(decoder.elements, "text", question.subject.pairs), force)

    def write(self, solutions: Sets) -> None:
        for piece in self.maker.make(solutions):
            self.put(piece)

    def put(self, piece: Packed) -> None:
        self._writer.write(piece)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, _: TracebackType | None) -> None:
        facts = {
            "complete": self.complete,
            "problem": self.question.subject.problem,
            "complement": self.question.complement,
        }
        texts = {name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in facts.items()}
        if error:
            error.add_note(f"{self._writer.path} is incomplete.")
        self._writer.close({f"distprox.{name}": text for name, text in texts.items()})
