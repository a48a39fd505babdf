"""Appends to a result file, which it holds locked."""

import errno
import fcntl
import os
from collections.abc import Callable
from typing import Any, BinaryIO, Self

from distprox.bits.batches import Sets, in_rows
from distprox.outputs.files import FilePath, create_locked, open_locked, write_all, writing
from distprox.outputs.result_file.compression import Compressed
from distprox.outputs.result_file.reader import ResultFile, searched_in
from distprox.outputs.result_file.records import (
    CHECKPOINT,
    COMPRESSED,
    HEADER,
    MAGIC,
    SOLUTIONS,
    TRAILER,
    VISITED,
    frame,
)
from distprox.outputs.result_file.values import encode, ending_in
from distprox.version import VERSION

_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.ENOTTY, errno.ENODEV)  # by a pipe, a device or a share


class ResultWriter:
    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name, self._file, self._checksum = name, file, 0
        self.position = 0  # of the next record
        self.compressed, self._searched = False, 0

    @classmethod
    def create(cls, path: FilePath, header: dict[str, Any], force: bool) -> Self:
        body = encode({"format": 1, **header, "version": VERSION})
        writer = cls(create_locked(path, force), os.fspath(path))
        writer._follow(header)
        try:
            writer._append(HEADER, body, before=MAGIC)
        except BaseException:
            writer.close()
            if os.path.isfile(path):
                os.unlink(path)  # it holds nothing, and would stand in the way of the next try
            raise
        return writer

    @classmethod
    def reopen(cls, path: FilePath) -> tuple[Self | None, ResultFile]:
        """Go on from the last checkpoint. A complete file gets no writer, and may be read-only."""
        if not os.access(path, os.W_OK) and (past := ResultFile(path)).complete:
            return None, past
        writer = cls(open_locked(path, 0), os.fspath(path))
        try:
            if (past := ResultFile(path)).complete:
                writer.close()
                return None, past
            writer._file.truncate(writer._file.seek(past.end))
        except BaseException:
            writer.close()
            raise
        writer._checksum, writer.position = past.checksum, past.end
        writer._follow(past.header)
        return writer, past

    def batch(self, listed: bool, stage: int, sets: Sets | Compressed) -> None:
        """Sets that are not listed are only remembered for the search."""
        if isinstance(sets, Compressed):
            self._append(COMPRESSED, *ending_in([stage, sets.sets, sets.layout], memoryview(sets.data)))
            return
        for rows in in_rows(sets, self._searched):
            self._append(SOLUTIONS if listed else VISITED, *ending_in([stage, len(rows)], rows.ravel().data))

    def checkpoint(self, state: dict[str, Any], complete: bool) -> int:
        """Commit all that was written, on disk. Return the bytes that this took."""
        # The body ends in a byte that is never zero, so damage to it cannot pass for a torn tail.
        body = encode({**state, "complete": complete})
        self._sync()  # or a power cut could keep the checkpoint and lose the solutions before it
        self._append(TRAILER if complete else CHECKPOINT, body)
        self._sync()
        return len(body)

    def close(self) -> None:
        self._file.close()

    def _follow(self, header: dict[str, Any]) -> None:
        self.compressed, self._searched = header.get("compressed", False), searched_in(header)

    def _append(self, kind: bytes, body: bytes, rest: bytes | memoryview = b"", before: bytes = b"") -> None:
        head, self._checksum = frame(kind, body, rest, self._checksum)
        with writing(self.name):
            write_all(self._file, before + head + body)
            write_all(self._file, rest)
        self.position += len(before) + len(head) + len(body) + len(rest)

    def _sync(self) -> None:
        calls: list[Callable[[int], object]] = [os.fsync]
        if full := getattr(fcntl, "F_FULLFSYNC", None):  # on macOS, fsync leaves the data in the drive's own cache
            calls.insert(0, lambda descriptor: fcntl.fcntl(descriptor, full))
        with writing(self.name):
            for call in calls:
                try:
                    call(self._file.fileno())
                    return
                except OSError as error:
                    if error.errno not in _UNSUPPORTED:
                        raise
