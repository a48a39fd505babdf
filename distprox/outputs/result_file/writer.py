"""Appends records to a result file, which it holds locked.

A result file takes solutions as any other writer does. It also takes checkpoints, and the solutions that a search only
needs to remember, so that the run can be resumed.
"""

import errno
import fcntl
import os
from collections.abc import Callable
from typing import Any, BinaryIO, Self

from distprox.bits.batches import Sets, in_rows
from distprox.outputs.files import FilePath, create_locked, open_locked, write_all, writing
from distprox.outputs.result_file.compression import Compressed, CompressingEncoder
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
from distprox.outputs.writer import SolutionWriter
from distprox.version import VERSION

# A pipe, a device or a network share may answer a request to sync with one of these errors.
_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.ENOTTY, errno.ENODEV)


class ResultWriter(SolutionWriter):
    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        self.position = 0  # The next record begins here.
        self.compressed = False
        self._file = file
        self._checksum = 0  # This covers all the records so far.
        self._searched = 0  # The number of elements that a row has bits for.

    @classmethod
    def create(cls, path: FilePath, header: dict[str, Any], force: bool) -> Self:
        body = encode({"format": 1, **header, "version": VERSION})
        writer = cls(create_locked(path, force), os.fspath(path))
        writer._adopt_header(header)
        try:
            writer._append(HEADER, body, before=MAGIC)
        except BaseException:
            writer.close()
            if os.path.isfile(path):
                os.unlink(path)  # It holds nothing, and would stand in the way of the next try.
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
        writer._checksum = past.checksum
        writer.position = past.end
        writer._adopt_header(past.header)
        return writer, past

    def write(self, piece: Sets | Compressed) -> None:
        """Append listed solutions. A listing has just one stage, whose number is 0."""
        if isinstance(piece, Compressed):
            self._append(COMPRESSED, *ending_in([0, piece.sets, piece.layout], memoryview(piece.data)))
        else:
            self._append_rows(SOLUTIONS, 0, piece)

    def remember(self, stage: int, sets: Sets) -> None:
        """Append solutions that are not results, but that a resumed search must know it has visited."""
        self._append_rows(VISITED, stage, sets)

    def checkpoint(self, state: dict[str, Any], complete: bool) -> int:
        """Commit all that was written, on disk. Return the bytes that this took."""
        # The body ends in a byte that is never zero, so damage to it cannot pass for a torn tail.
        body = encode({**state, "complete": complete})
        self._sync()  # Otherwise a power cut could keep the checkpoint and lose the solutions before it.
        self._append(TRAILER if complete else CHECKPOINT, body)
        self._sync()
        return len(body)

    def close(self) -> None:
        self._file.close()

    def _adopt_header(self, header: dict[str, Any]) -> None:
        self.compressed = header.get("compressed", False)
        self.encoder = CompressingEncoder() if self.compressed else None
        self._searched = searched_in(header)

    def _append_rows(self, kind: bytes, stage: int, sets: Sets) -> None:
        for rows in in_rows(sets, self._searched):
            self._append(kind, *ending_in([stage, len(rows)], rows.ravel().data))

    def _append(self, kind: bytes, body: bytes, rest: bytes | memoryview = b"", before: bytes = b"") -> None:
        head, self._checksum = frame(kind, body, rest, self._checksum)
        with writing(self.name):
            write_all(self._file, before + head + body)
            write_all(self._file, rest)
        self.position += len(before) + len(head) + len(body) + len(rest)

    def _sync(self) -> None:
        calls: list[Callable[[int], object]] = [os.fsync]
        if full := getattr(fcntl, "F_FULLFSYNC", None):  # On macOS, fsync leaves the data in the drive's own cache.
            calls.insert(0, lambda descriptor: fcntl.fcntl(descriptor, full))
        with writing(self.name):
            for call in calls:
                try:
                    call(self._file.fileno())
                    return
                except OSError as error:
                    if error.errno not in _UNSUPPORTED:
                        raise
