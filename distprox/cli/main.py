"""The entry point: signals, errors and the exit status."""

import contextlib
import os
import signal
import sys
import threading
import time
from types import FrameType

from distprox.cli.messages import say
from distprox.errors import InputError, explain

FAILED, BAD_INPUT = 1, 2
# A second signal after this long means that stopping is stuck. Sooner, it is one stop that arrived twice.
IMPATIENT_SECONDS = 2.0


class _Signals:
    """Turns the first signal to stop into KeyboardInterrupt, which Ray lets through."""

    def __init__(self) -> None:
        self.number, self.since = int(signal.SIGINT), 0.0
        hang_up = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]  # under nohup
        for number in (signal.SIGINT, signal.SIGTERM, *hang_up):
            signal.signal(number, self._handle)

    def _handle(self, number: int, _frame: FrameType | None) -> None:
        if not self.since:
            self.number, self.since = number, time.monotonic()
            raise KeyboardInterrupt
        if time.monotonic() - self.since > IMPATIENT_SECONDS:
            os._exit(128 + number)


def main() -> None:
    signals = _Signals()
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt as interruption:
        say("Interrupted.", *getattr(interruption, "__notes__", ()))
        status = 128 + signals.number
    if signals.since and status:  # an import may turn the interruption into an error of its own
        status = 128 + signals.number
    if status > 128 or any(thread.name.startswith("distprox_") for thread in threading.enumerate()):
        with contextlib.suppress(OSError):
            sys.stderr.flush()
        os._exit(status)  # Python would wait for a worker that is compiling, or for a reader that has stalled
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run a command, and return its exit status."""
    import click

    from distprox.cli.commands import commands

    sys.set_int_max_str_digits(0)  # counts have any length
    try:
        with commands.make_context("distprox", arguments) as context:
            return int(commands.invoke(context) or 0)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except (Exception, SystemExit) as error:  # the user's problem may call sys.exit
        if os.environ.get("DISTPROX_TRACEBACK"):
            raise
        say(f"Error: {explain(error)}", *getattr(error, "__notes__", ()))
        return BAD_INPUT if isinstance(error, InputError) else FAILED
