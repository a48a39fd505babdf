"""Files that a run writes: locked against other runs, and never overwritten unasked."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from typing import BinaryIO

from distprox.errors import DistproxError, InputError

FilePath = str | os.PathLike[str]


def is_result_file(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".msgpack")


def is_parquet(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".parquet")


def is_device(path: FilePath) -> bool:
    """Whether it exists, and is not a regular file."""
    return os.path.exists(path) and not os.path.isfile(path)


def refuse_existing(path: FilePath) -> None:
    if os.path.isfile(path):
        resume = "`distprox resume` finishes it, and " if is_result_file(path) else ""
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
    device = is_device(path)
    file = open_locked(path, os.O_CREAT | (0 if force or device else os.O_EXCL))
    if not device:
        file.truncate(0)
    return file


def write_all(file: BinaryIO, data: bytes | memoryview) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


@contextlib.contextmanager
def writing(name: str) -> Iterator[None]:
    """Turn a failure to write into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise DistproxError(f"cannot write {name}: {error.strerror}") from error
