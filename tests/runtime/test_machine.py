import os

import pytest

from distprox.runtime.workers import machine


@pytest.fixture
def group(tmp_path, monkeypatch):
    """Write the files of the control group of a process on 64 cores."""
    monkeypatch.setattr(machine, "_groups", lambda _: [tmp_path])
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).write_text(f"{text}\n")

    return write


@pytest.mark.parametrize(
    ("limit", "usage", "prefix", "none"),
    [("memory.max", "memory.current", "", "max"), ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_", 2**63)],
)
def test_a_control_group_bounds_the_memory_and_its_page_cache_is_free(group, limit, usage, prefix, none):
    free = machine.spare_memory(1.0)
    group({"memory.stat": f"shmem 50\n{prefix}inactive_file 300\n{prefix}active_file 550", usage: 950, limit: none})
    assert machine.spare_memory(1.0) > free / 2 > 1000
    group({limit: 1000})
    assert machine.spare_memory(0.5) == 400


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "50000 100000"}, 1),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.cfs_quota_us": 250000, "cpu.cfs_period_us": 100000}, 3),
        ({"cpu.cfs_quota_us": -1, "cpu.cfs_period_us": 100000}, 64),
    ],
)
def test_a_quota_bounds_the_cores(group, files, cores):
    group(files)
    assert machine.usable_cores() == cores


@pytest.mark.parametrize(("given", "cores"), [("8", 8), ("128", 64), ("0", 64), ("", 64)])
def test_slurm_bounds_the_cores(group, monkeypatch, given, cores):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", given)
    assert machine.usable_cores() == cores
