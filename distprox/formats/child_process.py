"""Runs code that we cannot count in, such as networkx's generators, in a process that is ended if it takes too much."""

import contextlib
import gc
import os
import signal
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn, TypeVar

import psutil

from distprox.errors import InputError
from distprox.formats.limits import MAX_GENERATOR_BYTES

_POLL_SECONDS = 0.02  # in which a process can fill some tens of megabytes
_LEFTOVERS = 1 / 8  # of the limit. A process that keeps more after a call serves no other.

MOST_FILES = 4096

_Raw = TypeVar("_Raw")
_Item = TypeVar("_Item")

_forking = threading.Lock()  # or two children could each hold open the other's line to a parent that has died
_keeper: ContextVar["ChildProcessCache | None"] = ContextVar("keeper", default=None)


class ChildProcessCache:
    """Keeps the process of one call for the next, as forking costs more than a small graph."""

    def __init__(self) -> None:
        self.idle: _Child | None = None

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """For the calls that this thread begins meanwhile."""
        token = _keeper.set(self)
        try:
            yield
        finally:
            _keeper.reset(token)

    def close(self) -> None:
        child, self.idle = self.idle, None
        if child:
            child.end()


def run_in_child(make: Callable[[], Iterator[_Raw]], pack: Callable[[_Raw], _Item], seconds: float) -> Iterator[_Item]:
    """Each item of `make()`, packed. Making one is held to the limits; `pack` must bound itself.

    Both are pickled, and may raise only `InputError`. The caller merely waits, so that signals reach it at once.
    """
    keeper, child, reusable = _keeper.get(), None, False
    if keeper:
        child, keeper.idle = keeper.idle, None
    child = child or _Child()
    try:
        child.line.send((make, pack, seconds))
        while (sign := child.next_sign()) is True:
            if isinstance(sign := child.line.recv(), InputError):
                break
            yield sign
        reusable = child.growth() < _LEFTOVERS * MAX_GENERATOR_BYTES
        if isinstance(sign, InputError):
            raise sign
    except (EOFError, ConnectionError, MemoryError, psutil.Error):
        raise _too_much(seconds) from None
    finally:
        if keeper and reusable:
            keeper.idle = child
        else:
            child.end()


class _Child:
    def __init__(self) -> None:
        with _forking, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads, whose locks it avoids
            self.line, theirs = Pipe()
            if not (pid := os.fork()):
                self.line.close()
                _serve(theirs)
            theirs.close()
        self.end = weakref.finalize(self, _end, pid, self.line)
        self._process, self._inherited = psutil.Process(pid), psutil.Process().memory_info().rss

    def growth(self) -> int:
        return int(self._process.memory_info().rss - self._inherited)

    def next_sign(self) -> Any:
        """True before an item, False after the last, or an error."""
        while not self.line.poll(_POLL_SECONDS):
            if self.growth() > MAX_GENERATOR_BYTES:
                raise MemoryError
        return self.line.recv()


def _end(pid: int, line: Connection) -> None:
    line.close()
    with contextlib.suppress(ProcessLookupError, ChildProcessError):  # a Ray worker reaps its children for itself
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def _serve(line: Connection) -> NoReturn:
    """The timer ends this process even if its parent is gone, and so does the end of the line."""
    try:
        gc.freeze()  # the parent's garbage is not ours to finalize
        os.closerange(3, line.fileno())  # nor are its locked files ours to keep locked
        os.closerange(line.fileno() + 1, MOST_FILES)
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGPROF, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        while True:
            _answer(line, *line.recv())
    finally:
        os._exit(0)


def _answer(line: Connection, make: Callable[[], Iterator[_Raw]], pack: Callable[[_Raw], Any], seconds: float) -> None:
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        for raw in make():
            signal.setitimer(signal.ITIMER_PROF, 0)
            line.send(True)
            line.send(pack(raw))
            signal.setitimer(signal.ITIMER_PROF, seconds)
        line.send(False)
    except InputError as error:
        line.send(error)
    signal.setitimer(signal.ITIMER_PROF, 0)


def _too_much(seconds: float) -> InputError:
    return InputError(
        f"making the graph takes more than {seconds} seconds or {MAX_GENERATOR_BYTES // 2**20} MiB, "
        "which is the limit; make it in Python and save it (for sparse random graphs, see fast_gnp_random_graph)"
    )
