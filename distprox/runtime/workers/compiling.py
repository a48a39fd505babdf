"""When a kind of kernel is worth compiling.

Where the cost is known and the work left is not, to pay once as much has been spent interpreted is never far wrong. A
spare core does better: another process compiles into the cache, and the search goes on meanwhile.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from dataclasses import replace

from distprox.bits import cache
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Post
from distprox.runtime.workers.machine import usable_cores

# About what it takes to load Numba, to load a cached kernel after that, and to compile one.
NUMBA_SECONDS, LOAD_SECONDS, COMPILE_SECONDS = 0.3, 0.02, 4.0
FIRST_LOAD_SECONDS = 0.9  # for Numba and the first kernel together
GLANCE_SECONDS = 0.3  # a shorter job is not worth a look at what is left of it


class Account:
    """Of one kind of kernel, over all the jobs in this process, so that many small jobs get compiled too."""

    def __init__(self, kind: str) -> None:
        self.kind, self.spent, self.loaded = kind, 0.0, False
        self._left: float | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    @property
    def cached(self) -> bool:
        return self.loaded or cache.is_noted(self.kind)

    def due(self, job: Job) -> bool:
        """It may start the other process."""
        with self._lock:
            if self._child:
                return self._child.poll() is not None
            if self.cached and (self.loaded or "numba" in sys.modules):
                return self.loaded or self.spent >= LOAD_SECONDS
            if self.spent < GLANCE_SECONDS:
                return False
            if self._left is None:
                self._left = job.method.length(replace(job, kernel="python"), GLANCE_SECONDS / 5) or 0
            if self.cached:  # a method that cannot guess gives 0
                return not self._left or max(self._left - GLANCE_SECONDS, self.spent) > FIRST_LOAD_SECONDS
            # Interpreted threads take one core between them. Ray's actors take all.
            spare = job.on_threads and usable_cores() > 1 and cache.writable(cache.place().parent)
            if spare and (self._left > COMPILE_SECONDS / 2 or self.spent > COMPILE_SECONDS / 4):
                self._child = _compile_elsewhere(job)
                return self._child is None
            return max(self._left, self.spent) > COMPILE_SECONDS

    def settle(self) -> None:
        """Note that it has been compiled here."""
        self.loaded = True
        cache.note(self.kind)


def _compile_elsewhere(job: Job) -> subprocess.Popen[bytes] | None:
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with contextlib.suppress(OSError):
        command, none = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=none, stderr=none, env=environment)
        assert child.stdin
        pickle.dump(replace(job, kernel="compiled", keep=False), child.stdin)
        child.stdin.flush()
        return child
    return None


def _main() -> None:
    """Compile the job on standard input, unless that ends first, as it does with the parent."""
    job = pickle.load(sys.stdin.buffer)

    def watch() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    job.method.worker(job, Post()).compile()
    os._exit(0)


if __name__ == "__main__":
    _main()
