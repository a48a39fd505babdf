"""The cores and the memory that this process may use, within its container or batch job."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

CGROUPS = Path("/sys/fs/cgroup")
# The files of a control group that hold its limit, its use, and (in memory.stat) the part that can be reclaimed.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        with contextlib.suppress(OSError, ValueError):
            quota, period = map(int, (group / "cpu.max").read_text().split())
            cores = min(cores, math.ceil(quota / period))
    return cores


def spare_memory(share: float) -> int:
    """The bytes that may yet be taken before the machine, or a control group, is that share full."""
    machine = psutil.virtual_memory()
    spare = share * machine.total - (machine.total - machine.available)
    for group in _groups("memory"):
        for limit, usage, reclaimable in _MEMORY_FILES:
            with contextlib.suppress(OSError, ValueError, KeyError):
                statistics = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
                used = int((group / usage).read_text()) - int(statistics[reclaimable])
                spare = min(spare, share * int((group / limit).read_text()) - used)
    return int(spare)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of its ancestors."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(name.lstrip("/"))
                yield from (CGROUPS / controllers / path for path in (own, *own.parents))
