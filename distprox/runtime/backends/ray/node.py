"""The program behind one node of a `LocalCluster`: it runs Ray's processes for as long as its parent lives.

It is started as a script, as the leader of a new POSIX session, with its settings as JSON in its one argument. It
prints the cluster's address, or a problem, as JSON.

If the node's raylet dies, as it does with any of its agents, Ray ends the parent from C++, with no word and no way to
catch that. So this program then tells the user, on the parent's standard error.
"""

import json
import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from distprox.runtime.backends.ray import internals

# Slices are small messages, and Ray's default would reserve 30% of the machine's memory.
OBJECT_STORE_BYTES = 256 * 2**20
# The batches of the visited-set search need more on a large machine. Ray refuses over 2 GiB on a Mac.
STORE_BYTES_A_CPU, MOST_STORE_BYTES = 48 * 2**20, 2 * 10**9
# How soon an orphaned node notices.
PARENT_POLL_SECONDS = 0.05
LAST_WORDS = (
    b"Error: The local Ray has died, and has ended this program. Any output is incomplete. "
    b"A result file can be finished with `distprox resume`.\n"
)


def remove_node(leader: int, folder: Path) -> None:
    """Kill the processes in the session of `leader`, except the caller, and delete the node's folder.

    The session is the one grouping that holds them all: Ray gives each worker a process group, and a worker whose
    raylet has died is no longer a descendant. A node holds nothing worth an orderly shutdown, which takes seconds.
    """
    while members := [pid for pid in psutil.pids() if pid != os.getpid() and _runs_in_session(pid, leader)]:
        for pid in members:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        time.sleep(0.01)
    shutil.rmtree(folder, ignore_errors=True)


def _runs_in_session(pid: int, leader: int) -> bool:
    try:
        return os.getsid(pid) == leader and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except (OSError, psutil.Error):
        return False


def _start_ray(folder: Path, cpus: int, ip: str, head: str | None, system_config: dict[str, Any]) -> str:
    """Start Ray's processes and return the cluster's address. `head` is None on the head itself."""
    # A second guard, should a later Ray start its API server anyway: it probes nothing if it finds this file in its
    # home, and reports nothing about a cluster marked `ray_init_cluster`. The workers get the real home back.
    home = str(Path.home())
    (folder / "ray_bootstrap_config.yaml").write_text("{}")
    os.environ["HOME"] = str(folder)

    return internals.start_node(
        head,
        system_config,
        node_ip_address=ip,
        num_cpus=cpus,
        num_gpus=0,
        resources={"TPU": 0},  # Ray asks a metadata server about any TPU that it finds
        object_store_memory=min(max(OBJECT_STORE_BYTES, STORE_BYTES_A_CPU * cpus), MOST_STORE_BYTES),
        temp_dir=str(folder),
        raylet_socket_name=str(folder / "raylet"),
        plasma_store_socket_name=str(folder / "store"),
        dashboard_agent_listen_port=0,
        include_dashboard=False,
        include_log_monitor=False,
        no_monitor=True,
        env_vars={"HOME": home},
    )


def _outlive(parent: int, stderr: int) -> None:
    """Wait until the parent has ended. If the raylet ended first, say so."""
    raylet = None
    while os.getppid() == parent:
        raylet = raylet or _find_raylet()
        time.sleep(PARENT_POLL_SECONDS if raylet else 4 * PARENT_POLL_SECONDS)
    if raylet and not _runs_in_session(raylet, os.getpid()):
        with suppress(OSError):
            os.write(stderr, LAST_WORDS)


def _find_raylet() -> int | None:
    with suppress(psutil.Error):
        for process in psutil.Process().children(recursive=True):
            if process.name() == "raylet":
                return process.pid
    return None


def _main(parent: int, stderr: int, folder: str, **settings: Any) -> None:
    # Ray runs in a child, so that this process is free to clean up at any moment of Ray's start.
    if os.fork() == 0:
        os.close(stderr)
        with open(os.dup(1), "w") as pipe:
            os.dup2(2, 1)
            try:
                answer = {"address": _start_ray(Path(folder), **settings)}
            except Exception as error:
                answer = {"problem": str(error) or repr(error)}
            print(json.dumps(answer), file=pipe)
        while True:  # On Linux, Ray's processes die with the one that started them.
            signal.pause()
    try:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        os.close(1)  # The parent must see the pipe end if the child is killed.
        _outlive(parent, stderr)
    finally:
        remove_node(os.getpid(), Path(folder))


if __name__ == "__main__":
    _main(**json.loads(sys.argv[1]))
