"""A private Ray cluster on this machine: on loopback, behind a fresh token, and gone when its owner is."""

import json
import os
import secrets
import select
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from distprox.errors import ClusterError
from distprox.runtime.backends.ray import node as ray_node

LOOPBACK = "127.0.0.1"
# Ray's own waits during a start add up to less, so this ends only a start that is stuck.
START_SECONDS = 120
# A node's Unix sockets lie in its folder, and the path of a socket may have about 100 bytes.
LONGEST_TEMP_PATH = 64

_OFFLINE = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # On any system, Ray then seeks no outward address.
    "RAY_USAGE_STATS_ENABLED": "0",
}
_SYSTEM_CONFIG = {
    "enable_metrics_collection": False,
    "prestart_worker_first_driver": False,  # Or ray.init, which cannot be interrupted, waits for workers.
}
# Set for some other cluster, these would tie the private one to it.
_FOREIGN = ("RAY_ADDRESS", "RAY_REDIS_ADDRESS", "RAY_GCS_SERVER_PORT")


def python_path() -> str:
    """Return the PYTHONPATH with which another process imports what this one does."""
    return os.pathsep.join(os.path.abspath(entry) for entry in sys.path)


class LocalNode:
    """A handle on one node's processes. `launcher` is a command to start them under, which must exec its arguments."""

    def __init__(self, environment: Mapping[str, str], launcher: Sequence[str], **settings: object) -> None:
        roomy = len(os.fsencode(tempfile.gettempdir())) <= LONGEST_TEMP_PATH
        self.folder = Path(tempfile.mkdtemp(prefix="distprox-ray-", dir=None if roomy else "/tmp"))
        self._log = self.folder / "node.log"
        # The node gets our standard error too, for the one message that we could not give ourselves.
        stderr = os.dup(sys.__stderr__.fileno()) if sys.__stderr__ else os.open(os.devnull, os.O_WRONLY)
        argument = json.dumps({"parent": os.getpid(), "stderr": stderr, "folder": str(self.folder), **settings})
        inherited = {name: value for name, value in os.environ.items() if name not in _FOREIGN}
        with open(stderr, "wb"), self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [*launcher, sys.executable, "-P", ray_node.__file__, argument],
                env={**inherited, **environment, "PYTHONPATH": python_path()},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                pass_fds=[stderr],
                start_new_session=True,  # This also keeps a terminal's Ctrl-C away from Ray.
            )

    @property
    def pid(self) -> int:
        """The process from which all the node's others descend."""
        return self._process.pid

    def wait_until_up(self) -> str:
        """Return the address of the cluster that the node has joined."""
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            poller = select.poll()
            poller.register(pipe, select.POLLIN)
            if not poller.poll(1000 * START_SECONDS):
                raise ClusterError(f"The local Ray did not start within {START_SECONDS} s.")
            answer: dict[str, str] = json.loads(pipe.readline() or "{}")
        if "address" not in answer:
            problem = answer.get("problem") or self._log.read_text(errors="replace").strip() or "it was killed"
            raise ClusterError(f"The local Ray did not start: {problem}")
        return answer["address"]

    def kill(self) -> None:
        """End the node at once, as a power cut would."""
        if self._process.returncode is None:  # Until it is waited for, no other process can get the leader's id.
            ray_node.remove_node(self.pid, self.folder)
            self._process.wait()


class LocalCluster:
    """A context manager for Ray nodes on this machine. The first node added is the head.

    Workers inherit this process's `sys.path`, working directory and environment, and so its kernel cache. A driver
    needs `address`, and `variables` in its environment. `system_config` overrides Ray's internal settings.
    """

    def __init__(self, system_config: Mapping[str, object] | None = None) -> None:
        self.address = ""
        self.nodes: list[LocalNode] = []
        self.variables = {**_OFFLINE, "RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        self._system_config = {**_SYSTEM_CONFIG, **(system_config or {})}

    def add_node(self, cpus: int, ip: str = LOOPBACK, launcher: Sequence[str] = ()) -> LocalNode:
        """Start a node and wait until it has joined. `ip` and `launcher` can place it in a network namespace."""
        config = {} if self.address else self._system_config
        try:
            node = LocalNode(
                self.variables, launcher, cpus=cpus, ip=ip, head=self.address or None, system_config=config
            )
        except OSError as error:
            raise ClusterError(f"The local Ray did not start: {error}") from error
        self.nodes.append(node)
        self.address = node.wait_until_up()
        return node

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for node in reversed(self.nodes):
            node.kill()
