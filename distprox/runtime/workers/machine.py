"""The cores and the memory that this process may use, within its container or batch job."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

CGROUPS = Path("/sys/fs/cgroup")
# The files of a control group that hold its limit, its use, and (in memory.stat) the page cache, which the kernel
# takes back, active or not, before it kills anything.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ("inactive_file", "active_file")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_inactive_file", "total_active_file")),
)
# Those that hold its quota of CPU time, which is "max" or -1 if there is none, and then the period.
_CPU_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    bounds = [cores]
    with contextlib.suppress(KeyError, ValueError):  # not every Slurm confines a task to its cores
        bounds.append(int(os.environ["SLURM_CPUS_PER_TASK"]))
    for group in _groups("cpu"):
        for names in _CPU_FILES:
            with contextlib.suppress(OSError, ValueError):
                quota, period = (int(word) for name in names for word in (group / name).read_text().split())
                bounds.append(math.ceil(quota / period))
    return min(bound for bound in bounds if bound > 0)


def spare_memory(share: float) -> int:
    """The bytes that may yet be taken before the machine, or a control group, is that share full."""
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
    """The folders of this process's control group and of its ancestors."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(name.lstrip("/"))
                yield from (CGROUPS / controllers / path for path in (own, *own.parents))
