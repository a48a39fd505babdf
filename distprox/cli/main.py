"""The command's entry point. It handles signals, prints errors without a traceback, and sets the exit status."""

import contextlib
import os
import signal
import sys
import threading
import time
from types import FrameType

from distprox.errors import InputError, explain
from distprox.outputs.messages import say

FAILED = 1
BAD_INPUT = 2
SIGNALLED = 128  # The status after a signal is this plus the signal's number.
# A second signal after this long means that stopping is stuck. Sooner, it is one stop that arrived twice.
IMPATIENT_SECONDS = 2.0


class _Signals:
    """Turns the first signal to stop into KeyboardInterrupt, which Ray lets through."""

    def __init__(self) -> None:
        self.number = int(signal.SIGINT)
        self.since = 0.0  # This is when the first signal came, if one has.
        signal.signal(signal.SIGINT, self._handle)
        signal.signal(signal.SIGTERM, self._handle)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Under nohup it is ignored, and stays so.
            signal.signal(signal.SIGHUP, self._handle)

    def _handle(self, number: int, _frame: FrameType | None) -> None:
        if not self.since:
            self.number = number
            self.since = time.monotonic()
            raise KeyboardInterrupt
        if time.monotonic() - self.since > IMPATIENT_SECONDS:
            os._exit(SIGNALLED + number)


def main() -> None:
    signals = _Signals()
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The caller has closed it.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt as interruption:
        say("Interrupted.", *getattr(interruption, "__notes__", ()))
        status = SIGNALLED + signals.number
    if signals.since and status:  # An import may turn the interrupt into an error of its own.
        status = SIGNALLED + signals.number
    if status > SIGNALLED or any(thread.name.startswith("distprox_") for thread in threading.enumerate()):
        with contextlib.suppress(OSError):
            sys.stderr.flush()
        os._exit(status)  # Python would wait for a worker that is compiling, or for a reader that has stalled.
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run a command, and return its exit status."""
    import click

    from distprox.cli.commands import commands

    sys.set_int_max_str_digits(0)  # A count may have any number of digits.
    try:
        with commands.make_context("distprox", arguments) as context:
            return int(commands.invoke(context) or 0)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except BrokenPipeError:
        return SIGNALLED + signal.SIGPIPE
    except (Exception, SystemExit) as error:  # The user's problem may call sys.exit.
        if os.environ.get("DISTPROX_TRACEBACK"):
            raise
        say(f"Error: {explain(error)}", *getattr(error, "__notes__", ()))
        return BAD_INPUT if isinstance(error, InputError) else FAILED
