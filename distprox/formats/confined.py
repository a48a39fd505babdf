"""Runs code that we cannot count in, such as networkx's generators, in a process that is ended if it takes too much."""

import gc
import os
import signal
import warnings
from collections.abc import Callable, Iterator
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn, TypeVar

import psutil

from distprox.errors import InputError
from distprox.formats.limits import MAX_GENERATOR_BYTES

_POLL_SECONDS = 0.02  # in which a process can fill some tens of megabytes

_Raw = TypeVar("_Raw")
_Item = TypeVar("_Item")


def confined(make: Callable[[], Iterator[_Raw]], pack: Callable[[_Raw], _Item], seconds: float) -> Iterator[_Item]:
    """Each item of `make()`, packed. Making one is held to the limits; `pack` must bound itself.

    Both may raise only `InputError`. The caller merely waits meanwhile, so that signals reach it at once.
    """
    receiver, sender = Pipe(duplex=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads, whose locks the child avoids
        pid = os.fork()
    if not pid:
        receiver.close()
        _serve(make, pack, seconds, sender)
    try:
        sender.close()
        child = psutil.Process(pid)
        most = psutil.Process().memory_info().rss + MAX_GENERATOR_BYTES
        while True:
            while not receiver.poll(_POLL_SECONDS):
                if child.memory_info().rss > most:
                    raise _too_much(seconds)
            if not _receive(receiver):
                return
            yield _receive(receiver)
    except (EOFError, psutil.Error):
        raise _too_much(seconds) from None
    finally:
        receiver.close()
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def _receive(receiver: Connection) -> Any:
    if isinstance(message := receiver.recv(), InputError):
        raise message
    return message


def _serve(
    make: Callable[[], Iterator[_Raw]], pack: Callable[[_Raw], _Item], seconds: float, sender: Connection
) -> NoReturn:
    """Send True and an item for each, and then False. The timer ends this process even if its parent is gone."""
    try:
        gc.freeze()  # the parent's garbage is not ours to finalize
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGPROF, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_PROF, seconds)
        for raw in make():
            signal.setitimer(signal.ITIMER_PROF, 0)
            sender.send(True)
            sender.send(pack(raw))
            signal.setitimer(signal.ITIMER_PROF, seconds)
        sender.send(False)
    except InputError as error:
        sender.send(error)
    finally:
        os._exit(0)


def _too_much(seconds: float) -> InputError:
    return InputError(
        f"making the graph takes more than {seconds} seconds or {MAX_GENERATOR_BYTES // 2**20} MiB, "
        "which is the limit; make it in Python and save it (for sparse random graphs, see fast_gnp_random_graph)"
    )
