"""Appends to a result file, which it holds locked."""

import contextlib
import errno
import fcntl
import os
from collections.abc import Iterator
from typing import Any, BinaryIO, Self

from distprox.errors import DistproxError, InputError
from distprox.formats.results.reader import FORMAT, Batch, FilePath, ResultFile
from distprox.formats.results.records import CHECKPOINT, HEADER, MAGIC, SOLUTIONS, TRAILER, VISITED, frame
from distprox.formats.results.values import encode
from distprox.version import VERSION


def refuse_existing(path: FilePath) -> None:
    if os.path.isfile(path):
        resume = "`distprox resume` finishes it, and " if os.fspath(path).lower().endswith(".msgpack") else ""
        raise InputError(f"{path} exists; {resume}--force overwrites it")


def open_locked(path: FilePath, flags: int) -> BinaryIO:
    """Open a file to write, unbuffered, unless another run has it open."""
    try:
        file = open(os.open(path, os.O_WRONLY | flags, 0o666), "wb", buffering=0)  # noqa: SIM115
    except OSError as error:
        if isinstance(error, FileExistsError):
            refuse_existing(path)
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(f"another run is writing {path}") from None
    except OSError:
        pass  # some cluster file systems have no locks
    return file


def create_locked(path: FilePath, force: bool) -> BinaryIO:
    """An empty file. One that exists is emptied only with `force`, and never while a run is writing it."""
    device = os.path.exists(path) and not os.path.isfile(path)
    file = open_locked(path, os.O_CREAT | (0 if force or device else os.O_EXCL))
    if not device:
        file.truncate(0)
    return file


def write_all(file: BinaryIO, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


class ResultWriter:
    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name, self._file, self._checksum = name, file, 0

    @classmethod
    def create(cls, path: FilePath, header: dict[str, Any], force: bool) -> Self:
        body = encode({"format": FORMAT, **header, "version": VERSION})
        writer = cls(create_locked(path, force), os.fspath(path))
        try:
            writer._append(HEADER, body, MAGIC)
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
        writer._checksum = past.checksum
        return writer, past

    def batch(self, batch: Batch) -> None:
        if len(batch.rows):
            body = encode([batch.stage, len(batch.rows), batch.rows.tobytes()])
            self._append(SOLUTIONS if batch.listed else VISITED, body)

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

    def _append(self, kind: bytes, body: bytes, before: bytes = b"") -> None:
        head, self._checksum = frame(kind, body, self._checksum)
        with self._failures():
            write_all(self._file, before + head + body)

    def _sync(self) -> None:
        with self._failures():
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                if error.errno != errno.EINVAL:  # a pipe or a device
                    raise

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DistproxError(f"cannot write {self.name}: {error.strerror}") from error
