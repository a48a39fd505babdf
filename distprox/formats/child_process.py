"""Runs code whose cost cannot be known beforehand, such as networkx's generators, in a process that can be ended.

The child limits its own processor time with a timer, and the parent watches the child's memory. The child is forked
only if no other thread runs, since it would inherit the locks that such a thread holds, and wait for them for ever.
Otherwise it is a new interpreter, which takes a few tenths of a second longer.
"""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from enum import Enum, auto
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn, TypeVar

import psutil

from distprox.errors import DistproxError, InputError
from distprox.formats.limits import MAX_GENERATOR_BYTES

_POLL_SECONDS = 0.02  # In this time a process can fill some tens of megabytes.
_REUSABLE_SHARE = 1 / 8  # A child that keeps more than this share of the memory limit after a call is not used again.
_MOST_FILES = 4096
_NEW_INTERPRETER = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from distprox.formats.child_process import Connection, serve; serve(Connection(int(sys.argv[1])))"
)

_Raw = TypeVar("_Raw")
_Item = TypeVar("_Item")

_current_cache: ContextVar["ChildProcessCache | None"] = ContextVar("current_cache", default=None)


class _ChildSays(Enum):
    """What the child sends besides items and errors."""

    STARTED = auto()  # It has the call, and has imported what that needs.
    ITEM = auto()  # An item follows.
    DONE = auto()


class ChildProcessCache:
    """Keeps the process of one call for the next, since starting one costs more than a small graph."""

    def __init__(self) -> None:
        self.idle: _Child | None = None

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """Serve the calls that this thread begins within the `with` block."""
        token = _current_cache.set(self)
        try:
            yield
        finally:
            _current_cache.reset(token)

    def take(self) -> "_Child | None":
        child, self.idle = self.idle, None
        return child

    def close(self) -> None:
        if child := self.take():
            child.end()


def run_in_child(make: Callable[[], Iterator[_Raw]], pack: Callable[[_Raw], _Item], seconds: float) -> Iterator[_Item]:
    """Yield each item of `make()`, packed. Making one is held to the limits; `pack` must bound itself.

    Both functions are pickled, and may raise only `InputError`. The caller merely waits, so signals reach it at once.
    """
    cache = _current_cache.get()
    child = (cache.take() if cache else None) or _Child()
    reusable = False
    try:
        child.start((make, pack, seconds))
        while (message := child.receive()) is _ChildSays.ITEM:
            message = child.connection.recv()
            if isinstance(message, MemoryError):
                raise message
            if isinstance(message, InputError):
                break
            yield message
        reusable = child.growth() < _REUSABLE_SHARE * MAX_GENERATOR_BYTES
        if isinstance(message, InputError):
            raise message
    except MemoryError:
        raise _over_the_limits(seconds) from None
    except (EOFError, OSError, psutil.Error):
        raise _cause_of_death(child.end(), seconds) from None
    finally:
        if cache and reusable:
            cache.idle = child
        else:
            child.end()


class _Child:
    """The parent's handle on a child. `end` ends the child, and returns its exit code if that is known."""

    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            interpreter = None if threading.active_count() == 1 else _start_interpreter(theirs)
            pid = interpreter.pid if interpreter else _fork(self.connection, theirs)
        self.end = weakref.finalize(self, _end, pid, interpreter, self.connection)
        self._pid = pid
        self._memory_at_start: int | None = None

    def start(self, call: tuple[Any, ...]) -> None:
        self.connection.send(call)
        self.connection.recv()  # It is `STARTED`.
        if self._memory_at_start is None:
            self._memory_at_start = psutil.Process(self._pid).memory_info().rss

    def growth(self) -> int:
        """Return the bytes that the child has gained since its first call began."""
        return psutil.Process(self._pid).memory_info().rss - (self._memory_at_start or 0)

    def receive(self) -> Any:
        """Wait for the next message. Raise `MemoryError` if the child grows beyond the limit meanwhile."""
        while not self.connection.poll(_POLL_SECONDS):
            if self.growth() > MAX_GENERATOR_BYTES:
                raise MemoryError
        message = self.connection.recv()
        if isinstance(message, MemoryError):
            raise message
        return message


def _start_interpreter(theirs: Connection) -> "subprocess.Popen[bytes]":
    """Start a child in a process group of its own, so that Ctrl-C does not reach it while it starts."""
    command = [sys.executable, "-c", _NEW_INTERPRETER, str(theirs.fileno()), *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], process_group=0)


def _fork(ours: Connection, theirs: Connection) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Python also counts the threads of libraries like BLAS.
        pid = os.fork()
    if pid:
        return pid
    try:
        gc.freeze()  # The parent's garbage is not the child's to finalize.
        ours.close()
        os.closerange(3, theirs.fileno())  # Nor are the parent's locked files the child's to keep locked.
        os.closerange(theirs.fileno() + 1, _MOST_FILES)
        signal.set_wakeup_fd(-1)
        serve(theirs)
    finally:
        os._exit(1)


def _end(pid: int, interpreter: "subprocess.Popen[bytes] | None", connection: Connection) -> int | None:
    """A child that is dying already keeps its own exit code."""
    try:
        if interpreter:
            interpreter.kill()
            return interpreter.wait() or None
        os.kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    except (ProcessLookupError, ChildProcessError):  # A Ray worker reaps its children for itself.
        return None
    finally:
        connection.close()


def serve(connection: Connection) -> NoReturn:
    """Answer calls, in the child. The end of the connection ends it, and so does the timer, even without a parent."""
    try:
        for number in (signal.SIGPROF, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        while True:
            _answer(connection, *connection.recv())
    finally:
        os._exit(1)


def _answer(
    connection: Connection, make: Callable[[], Iterator[_Raw]], pack: Callable[[_Raw], Any], seconds: float
) -> None:
    connection.send(_ChildSays.STARTED)
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        for raw in make():
            signal.setitimer(signal.ITIMER_PROF, 0)
            connection.send(_ChildSays.ITEM)
            connection.send(pack(raw))
            signal.setitimer(signal.ITIMER_PROF, seconds)
        connection.send(_ChildSays.DONE)
    except InputError as error:
        connection.send(error)
    except MemoryError:
        connection.send(MemoryError())
    signal.setitimer(signal.ITIMER_PROF, 0)


def _over_the_limits(seconds: float) -> InputError:
    return InputError(
        f"Making the graph takes more than {seconds} seconds or {MAX_GENERATOR_BYTES // 2**20} MiB, "
        "which is the limit. Make it in Python and save it. For sparse random graphs, see fast_gnp_random_graph."
    )


def _cause_of_death(exit_code: int | None, seconds: float) -> DistproxError:
    if exit_code == -signal.SIGPROF:
        return _over_the_limits(seconds)
    if exit_code is None:
        return InputError(
            f"The process that makes the graph has ended. Either it took more than {seconds} seconds, "
            "which is the limit, or it was killed."
        )
    how = f"was killed by signal {-exit_code}" if exit_code < 0 else f"ended with status {exit_code}"
    return DistproxError(f"The process that makes the graph {how}. It was within the limits, so try again.")
