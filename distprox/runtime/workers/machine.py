"""Finds the cores and the memory that this process may use.

A container or a batch job may allow less than the machine has.
"""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

CGROUPS = Path("/sys/fs/cgroup")
# For each version of control groups: the file with the limit, the file with the use, and the entries of memory.stat
# that count the page cache. The system takes that cache back before it kills anything.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ("inactive_file", "active_file")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_inactive_file", "total_active_file")),
)
# The files that hold the quota of CPU time, which is "max" or -1 if there is none, and then its period.
_CPU_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))


def usable_cores() -> int:
    """Return the least number of cores that the affinity mask, Slurm and the control groups allow."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    bounds = [cores]
    with contextlib.suppress(KeyError, ValueError):  # Not every Slurm confines a task to its cores.
        bounds.append(int(os.environ["SLURM_CPUS_PER_TASK"]))
    for group in _groups("cpu"):
        for names in _CPU_FILES:
            with contextlib.suppress(OSError, ValueError):
                quota, period = (int(word) for name in names for word in (group / name).read_text().split())
                bounds.append(math.ceil(quota / period))
    return min(bound for bound in bounds if bound > 0)


def spare_memory(share: float) -> int:
    """Return the bytes that may yet be taken before the machine, or a control group, is `share` full."""
    machine = psutil.virtual_memory()
    spare = share * machine.total - (machine.total - machine.available)
    for group in _groups("memory"):
        for limit, usage, cache in _MEMORY_FILES:
            with contextlib.suppress(OSError, ValueError, KeyError):
                statistics = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
                used = int((group / usage).read_text()) - sum(int(statistics[name]) for name in cache)
                spare = min(spare, share * int((group / limit).read_text()) - used)
    return int(spare)


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's control group and of its ancestors."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(name.lstrip("/"))
                yield from (CGROUPS / controllers / path for path in (own, *own.parents))
