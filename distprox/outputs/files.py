"""Opens the files that a run writes. They are locked against other runs, and never overwritten unasked."""

import contextlib
import fcntl
import os
import shlex
import time
from collections.abc import Iterator
from typing import BinaryIO

from distprox.errors import DistproxError, InputError

FilePath = str | os.PathLike[str]

# A lock is tried this often, with this pause, because `is_being_written` may hold it for an instant.
LOCK_TRIES = 10
LOCK_PAUSE_SECONDS = 0.02


def is_result_file(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".msgpack")


def is_parquet(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".parquet")


def is_device(path: FilePath) -> bool:
    """Return whether the path exists and is not a regular file."""
    return os.path.exists(path) and not os.path.isfile(path)


def refuse_existing(path: FilePath) -> None:
    if not os.path.isfile(path):
        return
    if is_result_file(path):
        quoted = shlex.quote(os.fspath(path))
        raise InputError(f"{path} exists. Go on with `distprox resume {quoted}`, or overwrite it with --force.")
    raise InputError(f"{path} exists. Choose another name, or overwrite it with --force.")


def numbered_path(path: str, graph: int | None) -> str:
    """Return the name of the file for one graph among several, such as r-2.msgpack."""
    stem, suffix = os.path.splitext(path)
    return f"{stem}-{graph}{suffix}" if graph else path


def open_locked(path: FilePath, flags: int) -> BinaryIO:
    """Open a file to write, unbuffered, unless another run has it open."""
    try:
        file = open(os.open(path, os.O_WRONLY | flags, 0o666), "wb", buffering=0)  # noqa: SIM115
    except OSError as error:
        if isinstance(error, FileExistsError):
            refuse_existing(path)
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    if is_device(path):  # Any number of runs may write to /dev/null.
        return file
    for _ in range(LOCK_TRIES):
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(LOCK_PAUSE_SECONDS)
            continue
        except OSError:
            pass  # Some cluster file systems have no locks.
        return file
    file.close()
    raise InputError(f"Another run is writing {path}. Wait for it to end, or choose another name.")


def is_being_written(path: FilePath) -> bool | None:
    """Return whether a run holds the lock on a file, or None if that cannot be told."""
    try:
        with open(path, "rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        return None
    return False


def create_locked(path: FilePath, force: bool) -> BinaryIO:
    """Create an empty file. One that exists is emptied only with `force`, and never while a run is writing it."""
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
        raise DistproxError(f"Cannot write {name}: {error.strerror}.") from error
