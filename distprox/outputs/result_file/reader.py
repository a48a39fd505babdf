"""Reads a result file up to its last checkpoint, in constant memory."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from distprox.bits.batches import Sets
from distprox.errors import InputError
from distprox.outputs.files import FilePath
from distprox.outputs.result_file.compression import Compressed, expand
from distprox.outputs.result_file.records import (
    BATCHES,
    CHECKPOINT,
    COMPRESSED,
    HEADER,
    TRAILER,
    VISITED,
    Record,
    damaged,
    records,
)
from distprox.outputs.result_file.values import decode

FORMAT = 4  # This is the newest format. A header that names none is written as format 1.


class EmptyResultError(InputError):
    """A result file ends within its header."""


class Batch(NamedTuple):
    listed: bool  # Whether the rows are results, and not just remembered for the search.
    stage: int
    sets: Sets


def searched_in(header: dict[str, Any]) -> int:
    """Return the number of elements that the rows of a listing have bits for."""
    return sum(map(len, header["plan"]["groups"]))


class ResultFile:
    """Opening it checks every record. What follows the last checkpoint is not committed, and is ignored."""

    def __init__(self, path: FilePath) -> None:
        self.name = os.fspath(path)
        self.header: dict[str, Any] = {}
        self.checkpoint: dict[str, Any] | None = None  # In a complete file, this is the trailer.
        self.end = 0  # The committed records end here.
        self.checksum = 0  # This covers the committed records.
        self._searched = 0
        last = None  # The last record that is not a batch.
        expected: tuple[bytes, ...] = (HEADER,)
        with self._records() as found:
            for record in found:
                if record.kind not in expected:
                    raise damaged(self.name, record.start)
                if record.kind == HEADER:
                    self.header = self._header(record)
                    self._searched = searched_in(self.header)
                if record.kind not in BATCHES:
                    last = record
                    self.end = record.end
                    self.checksum = record.checksum
                expected = () if record.kind == TRAILER else (*BATCHES, CHECKPOINT, TRAILER)
        if last is None:
            raise EmptyResultError(
                f"{self.name} is cut off within its header, so it holds nothing. Start the run again."
            )
        if last.kind != HEADER:
            self.checkpoint = self._decode(last)

    @property
    def complete(self) -> bool:
        return bool(self.checkpoint and self.checkpoint["complete"])

    def batches(self, start: int = 0) -> Iterator[Batch]:
        """Yield the committed batches, from a position in the file on."""
        end = 0
        with self._records() as found:
            for record in found:
                if record.kind in BATCHES and record.end > start:
                    yield self._batch(record)
                if (end := record.end) >= self.end:
                    break
        if end != self.end or record.checksum != self.checksum:
            raise InputError(f"{self.name} was replaced while it was being read.")

    @contextlib.contextmanager
    def _records(self) -> Iterator[Iterator[Record]]:
        file: BinaryIO
        try:
            with open(self.name, "rb") as file:
                yield records(file, self.name)
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror or error}.") from None

    def _header(self, record: Record) -> dict[str, Any]:
        header: dict[str, Any] = self._decode(record)
        if header["format"] > FORMAT:
            raise InputError(
                f"{self.name} has format {header['format']}, from distprox {header['version']}. Upgrade to read it."
            )
        return header

    def _batch(self, record: Record) -> Batch:
        body = self._decode(record)
        try:
            if record.kind == COMPRESSED:
                return Batch(True, body[0], expand(Compressed(*body[1:]), self._searched))
            stage, count, data = body
            return Batch(
                record.kind != VISITED, stage, np.frombuffer(data, np.uint8).reshape(count, len(data) // count)
            )
        except ValueError as error:
            raise damaged(self.name, record.start, str(error)) from None
        except (TypeError, LookupError, ZeroDivisionError):
            raise damaged(self.name, record.start, "it is no batch") from None

    def _decode(self, record: Record) -> Any:
        try:
            return decode(record.body)
        except ValueError:
            raise damaged(self.name, record.start) from None
