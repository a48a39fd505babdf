"""Notices when the parts of Ray that a driver cannot do without have died.

Ray tells a driver nothing. Calls that need the head block, and after a minute Ray ends the whole process from C++.
"""

import logging
import socket
import threading
import time
from typing import Self

from distprox.runtime.backends.ray import internals

PING_SECONDS = 1.0
# Long enough to sit out a hiccup of the network, and well before Ray ends the process.
SILENCE_SECONDS = 20.0
# A run that is not stuck inside Ray has asked for the news, and left, by then.
UNHEARD_SECONDS = 5.0

_log = logging.getLogger(__name__)


class RayWatch:
    """A context manager, for a connected driver, that sets `loss` to a message once the head or its own node is gone.

    It only opens TCP connections, which the system accepts however busy Ray is, so load raises no false alarm.
    """

    def __init__(self) -> None:
        self.loss: str | None = None
        self._stop = threading.Event()
        self._node = internals.own_node()
        self._parts: dict[str, tuple[str, int]] = {}
        if self._node:  # There is none behind Ray Client.
            head, own = internals.endpoints(self._node)
            host, _, port = head.rpartition(":")
            self._parts = {
                f"The Ray head at {head}": (host.strip("[]"), int(port)),
                "The Ray node on this machine": own,
            }

    @property
    def outdated(self) -> bool:
        """Whether the program has ended the watched connection itself, with `ray.shutdown`."""
        return internals.own_node() is not self._node

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, name="distprox-ray-watch", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()

    def _watch(self) -> None:
        while self.loss is None:
            if self._stop.wait(PING_SECONDS) or self.outdated:
                return
            self.loss = self._ping()
        if not (self._stop.wait(UNHEARD_SECONDS) or self.outdated):
            _log.error("%s Ray will end this process unless it disconnects.", self.loss)

    def _ping(self) -> str | None:
        for name, endpoint in self._parts.items():
            deadline = time.monotonic() + SILENCE_SECONDS
            while True:
                try:
                    socket.create_connection(endpoint, timeout=2 * PING_SECONDS).close()
                    break
                except ConnectionRefusedError:
                    return f"{name} has stopped."
                except OSError:
                    if time.monotonic() > deadline or self._stop.wait(PING_SECONDS):
                        return f"{name} has not answered for {SILENCE_SECONDS:.0f} s."
        return None
