"""Decides when a kernel is worth compiling. That changes no output, so it may go by the clock.

The cost of compiling is known, but the work that is left is not. So a kernel runs interpreted until it has spent a good
part of that cost, and is compiled then. This is never far from the best choice. It errs towards filling the cache, from
which every later run gains.
"""

import contextlib
import sys
import threading
from collections.abc import Iterator

from distprox.bits import cache

# The seconds of interpreted search before the change to compiled code.
BEFORE_COMPILING = 0.75  # The kernel is not in the cache.
BEFORE_NUMBA = 0.1  # It is in the cache, but Numba has yet to be imported.
BEFORE_LOADING = 0.01  # It is in the cache, and Numba has been imported.
# The wait is at most this share of a time limit, or a short run could be repeated for ever and never fill the cache.
SHARE_OF_TIME_LIMIT = 0.25

_compiling_threads: set[int] = set()
_compiler_done = threading.Condition()


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Mark the calling thread as compiling."""
    _compiling_threads.add(threading.get_ident())
    try:
        yield
    finally:
        with _compiler_done:
            _compiling_threads.remove(threading.get_ident())
            _compiler_done.notify_all()


def is_compiling() -> bool:
    return bool(_compiling_threads)


def wait_for_compiler() -> None:
    """Wait until no thread of this process compiles. A run that ends sooner would otherwise never fill the cache."""
    with _compiler_done:
        _compiler_done.wait_for(lambda: not _compiling_threads)


class CompilePolicy:
    """Adds up the interpreted time of one kind of kernel over all jobs, so that many small jobs get compiled too."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.spent = 0.0  # The seconds that this process has spent interpreting it.
        self.loaded = False  # Whether this process has its compiled code.

    @property
    def cached(self) -> bool:
        """Whether the compiled code can probably be had without compiling."""
        return self.loaded or cache.is_noted(self.kind)

    def due(self, time_limit: float | None) -> bool:
        """Return whether it is time to change to compiled code."""
        if self.loaded:
            return True
        patience = BEFORE_COMPILING
        if self.cached:
            patience = BEFORE_LOADING if "numba" in sys.modules else BEFORE_NUMBA
        if time_limit:
            patience = min(patience, SHARE_OF_TIME_LIMIT * time_limit)
        return self.spent >= patience

    def settle(self) -> None:
        """Note that the kernel has been compiled or loaded, for this process and for later ones."""
        self.loaded = True
        cache.note(self.kind)
