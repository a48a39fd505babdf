"""Measurements of distprox itself, with a warm cache."""

import contextlib
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from peers import Measure

import distprox

# With a limit, components are not counted apart, so every solution is really found.
UNREACHABLE = 1 << 62


def warm(graph: Any, problem: str, **options: Any) -> None:
    distprox.summarize(graph, problem, **{"kernel": "compiled", **options, "limit": 2})


def measure(graph: Any, problem: str, **options: Any) -> Measure:
    """All of this process's CPU time counts, planning included."""
    warm(graph, problem, **options)
    start = time.process_time()
    summary = distprox.summarize(graph, problem, **{"kernel": "compiled", "limit": UNREACHABLE, **options})
    return Measure(summary.count, summary.complete, time.process_time() - start)


def fastest(graph: Any, problem: str, repeats: int, **options: Any) -> tuple[Measure, str]:
    """The best of a count and so many repeats, as the first may load kernels; and its method."""
    runs = []
    for _ in range(repeats + 1):
        start = time.process_time()
        summary = distprox.summarize(graph, problem, kernel="compiled", **options)
        runs.append((Measure(summary.count, summary.complete, time.process_time() - start), summary.method))
    return min(runs, key=lambda run: run[0].seconds)


class Process(NamedTuple):
    seconds: float  # on the wall clock
    cpu_seconds: float
    first_seconds: float  # until its first output
    peak_bytes: int


def command(*arguments: Any, stall: float = 0, kernel: str | None = "compiled", cache: str | None = None) -> Process:
    """Run the command, and discard its output, after leaving it unread for `stall` seconds."""
    start = time.perf_counter()
    line = [
        sys.executable,
        "-m",
        "distprox",
        *map(str, arguments),
        *(["--kernel", kernel, "--quiet"] if kernel else []),
    ]
    environment = {**os.environ, "DISTPROX_CACHE": cache} if cache else None
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as process:
        assert process.stdout
        peak = ThreadPoolExecutor(1).submit(_peak_bytes, process.pid)
        process.stdout.read(1)
        first = time.perf_counter() - start
        time.sleep(stall)
        while process.stdout.read1(1 << 20):
            pass
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{line} failed")
    return Process(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, first, peak.result())


def _peak_bytes(pid: int) -> int:
    """The peak in a child's rusage includes its parent's, so watch its own until it ends."""
    peak = 0
    with contextlib.suppress(OSError):
        while match := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            peak = 1024 * int(match[1])
            time.sleep(0.01)
    return peak
