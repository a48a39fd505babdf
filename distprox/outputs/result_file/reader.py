"""Reads a result file up to its last checkpoint, in constant memory."""

import contextlib
import os
from collections.abc import Callable, Iterator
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
from distprox.outputs.result_file.tail import last_checkpoint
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
    """What follows the last checkpoint is not committed, and is ignored."""

    def __init__(self, path: FilePath, only_ends: bool = False, watch: Callable[[int], None] | None = None) -> None:
        """Check every record, or with `only_ends` just the header and the last checkpoint.

        `watch` is told the position in the file after each record that is checked.
        """
        self.name = os.fspath(path)
        self.checkpoint: dict[str, Any] | None = None  # In a complete file, this is the trailer.
        with self._opened() as file:
            found = records(file, self.name)
            first = next(found, None)
            if first is None:
                raise EmptyResultError(
                    f"{self.name} is cut off within its header, so it holds nothing. Start the run again."
                )
            if first.kind != HEADER:
                raise damaged(self.name, first.start)
            self.header = self._header(first)
            last = last_checkpoint(file, self.name, first) if only_ends else self._last_checked(found, watch)
        self._searched = searched_in(self.header)
        self.end = (last or first).end  # The committed records end here.
        self.checksum = (last or first).checksum  # This covers the committed records.
        if last:
            self.checkpoint = self._decode(last)

    @property
    def complete(self) -> bool:
        return bool(self.checkpoint and self.checkpoint["complete"])

    def batches(self, start: int = 0) -> Iterator[Batch]:
        """Yield the committed batches, from a position in the file on."""
        end = 0
        with self._opened() as file:
            for record in records(file, self.name):
                if record.kind in BATCHES and record.end > start:
                    yield self._batch(record)
                if (end := record.end) >= self.end:
                    break
        if end != self.end or record.checksum != self.checksum:
            raise InputError(f"{self.name} was replaced while it was being read.")

    @contextlib.contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        try:
            with open(self.name, "rb") as file:
                yield file
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror or error}.") from None

    def _last_checked(self, after_header: Iterator[Record], watch: Callable[[int], None] | None) -> Record | None:
        """Check the order of the records, and return the last that is not a batch."""
        last = None
        for record in after_header:
            if record.kind not in (*BATCHES, CHECKPOINT, TRAILER) or (last and last.kind == TRAILER):
                raise damaged(self.name, record.start)
            if record.kind not in BATCHES:
                last = record
            if watch:
                watch(record.end)
        return last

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
