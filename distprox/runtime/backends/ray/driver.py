"""Makes this process a Ray driver for a while, without Ray's hold on its signals, its output and its environment."""

import logging
import os
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager

from distprox.errors import ClusterError
from distprox.runtime.backends.ray import internals

# The cluster has just answered, so only one that fails at this very moment takes so long.
CONNECT_SECONDS = 30
# Leaving a healthy cluster takes a fraction of this; leaving a dead one may never end.
DISCONNECT_SECONDS = 1.5

_SETTINGS = {
    "RAY_task_events_shutdown_flush_timeout_ms": "200",  # Or Ray waits 5 s to hand its task log to a dead head.
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",  # Or Ray 2.55 warns about GPUs.
}
_SET_BY_RAY = ("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")
_one_at_a_time = threading.Lock()  # A connection waits for the last one's thread, which its caller may not have done.


@contextmanager
def ray_driver(address: str, variables: Mapping[str, str]) -> Iterator[None]:
    """Stay connected to the cluster at `address`, with `variables` in the environment.

    A thread of its own connects and disconnects. There Ray cannot install a signal handler, Ctrl-C cannot leave it
    half initialised, and the caller need not wait for a cluster that has died.
    """
    variables = {**_SETTINGS, **variables}
    connected: Future[None] = Future()
    leave = threading.Event()

    def stay_connected() -> None:
        with _one_at_a_time, ExitStack() as undo:
            try:
                _connect(address, variables, undo)
            except Exception as error:
                connected.set_exception(error)
            else:
                connected.set_result(None)
                leave.wait()

    thread = threading.Thread(target=stay_connected, name="distprox-ray-driver", daemon=True)
    try:
        thread.start()
        try:
            connected.result(CONNECT_SECONDS)
        except Exception as error:
            raise ClusterError(f"The connection to Ray at {address} failed: {str(error) or 'no answer'}") from error
        yield
    finally:
        leave.set()
        thread.join(DISCONNECT_SECONDS)


def _connect(address: str, variables: Mapping[str, str], undo: ExitStack) -> None:
    """Initialise Ray, and note in `undo` how to take back each step."""
    undo.callback(internals.reread_environment)
    for name in (*variables, *_SET_BY_RAY):
        undo.callback(_restore_variable, name, os.environ.get(name))
    os.environ.update(variables)

    import ray

    internals.reread_environment()
    internals.tame_driver(undo)
    ray_logger = logging.getLogger("ray")
    undo.callback(ray_logger.setLevel, ray_logger.level)
    undo.callback(ray.shutdown)
    ray.init(address, log_to_driver=False, logging_level=logging.ERROR)


def _restore_variable(name: str, value: str | None) -> None:
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value
