"""Reads a result file up to its last checkpoint, in constant memory."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.errors import InputError
from distprox.formats.files import FilePath
from distprox.formats.results.records import CHECKPOINT, HEADER, SOLUTIONS, TRAILER, VISITED, Record, damaged, records
from distprox.formats.results.values import decode

FORMAT = 3  # the newest; a header that names none is written as format 1


class EmptyResultError(InputError):
    """A result file ends within its header."""


class Batch(NamedTuple):
    listed: bool  # whether the rows are results, and not just remembered for the search
    stage: int
    rows: NDArray[np.uint8]


class ResultFile:
    """Opening it checks every record. What follows the last checkpoint is not committed, and is ignored."""

    def __init__(self, path: FilePath) -> None:
        self.name = os.fspath(path)
        self.header: dict[str, Any] = {}
        self.checkpoint: dict[str, Any] | None = None  # the trailer, in a complete file
        self.end = self.checksum = 0  # of the committed records
        last, start, ended = None, 0, False
        with self._records() as found:
            for record in found:
                expected = () if ended else (SOLUTIONS, VISITED, CHECKPOINT, TRAILER) if start else (HEADER,)
                if record.kind not in expected:
                    raise damaged(self.name, start)
                if record.kind == HEADER:
                    self.header = self._header(record)
                if record.kind not in (SOLUTIONS, VISITED):
                    last, self.end, self.checksum = record, record.end, record.checksum
                start, ended = record.end, record.kind == TRAILER
        if last is None:
            raise EmptyResultError(
                f"{self.name} is cut off within its header, so it holds nothing; start the run again"
            )
        if last.kind != HEADER:
            self.checkpoint = self._decode(last)

    @property
    def complete(self) -> bool:
        return bool(self.checkpoint and self.checkpoint["complete"])

    def batches(self, start: int = 0) -> Iterator[Batch]:
        """Those from a position in the file on."""
        end = 0
        with self._records() as found:
            for record in found:
                if record.kind in (SOLUTIONS, VISITED) and record.end > start:
                    stage, count, data = self._decode(record)
                    rows = np.frombuffer(data, np.uint8).reshape(count, len(data) // count)
                    yield Batch(record.kind == SOLUTIONS, stage, rows)
                if (end := record.end) >= self.end:
                    break
        if end != self.end or record.checksum != self.checksum:
            raise InputError(f"{self.name} was replaced while it was being read")

    @contextlib.contextmanager
    def _records(self) -> Iterator[Iterator[Record]]:
        file: BinaryIO
        try:
            with open(self.name, "rb") as file:
                yield records(file, self.name)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror or error}") from None

    def _header(self, record: Record) -> dict[str, Any]:
        header: dict[str, Any] = self._decode(record)
        if header["format"] > FORMAT:
            raise InputError(f"{self.name} has format {header['format']}, from distprox {header['version']}; upgrade")
        return header

    def _decode(self, record: Record) -> Any:
        try:
            return decode(record.body)
        except ValueError:
            raise damaged(self.name, record.end - len(record.body)) from None
