"""Progress: one live line on a terminal, and an occasional plain one in a log."""

import datetime
import sys
import time
from collections import deque
from typing import Any, Self

from distprox.cli.messages import say
from distprox.formats.parsing import counted
from distprox.runtime.driver.loop import Status

CALM_SECONDS = 0.5  # a run, or a pause in its output, that is shorter shows nothing
REDRAW_SECONDS = 0.1
RATE_SECONDS = 5.0
FIRST_LINE_SECONDS, MOST_LINE_SECONDS = 10.0, 600.0  # the gaps in a log double from one to the other
UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60))
COMPILING = "Compiling the kernel, or loading it if an earlier run has"
DIVIDING = "Listing obstructions, or dividing the search into parts"


def duration(seconds: float) -> str:
    """Roughly."""
    unit, length = next(((unit, length) for unit, length in UNITS if seconds >= 2 * length), ("s", 1))
    number = seconds / length
    return f"{number:.0f} {unit}" if 10 <= number < 1e4 else f"{number:.2g} {unit}".replace("+0", "").replace("+", "")


class Progress:
    def __init__(self, quiet: bool) -> None:
        self.quiet, self.terminal = quiet, sys.stderr.isatty()
        self.prefix = ""
        self._start = time.monotonic()
        self._gap = FIRST_LINE_SECONDS
        self._due = self._start + (CALM_SECONDS if self.terminal else self._gap)
        self._history: deque[Status] = deque()
        self._said: set[str] = set()
        self._live: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.hide()

    def note(self, text: str) -> None:
        """Say something once, unless asked to be quiet."""
        if not self.quiet:
            self.warn(text, once=True)

    def warn(self, text: str, once: bool = False) -> None:
        if once:
            if text in self._said:
                return
            self._said.add(text)
        self._say(text, once)

    def _say(self, text: str, once: bool) -> None:
        self.hide()
        say(text)

    def waiting(self, text: str) -> None:
        """Show what is going on while there is no status."""
        if self.terminal and not self.quiet:
            self._draw(text)

    def update(self, status: Status, more: str = "", share: float | None = None, noun: str = "solutions") -> None:
        """`more` ends the line. `share` is a guess at how much is done. `noun` is what the status counts."""
        if share:
            left = duration(status.seconds * (1 - share) / share)
            more = f"about {share:.0%} done, {left} left" + (more and f"; {more}")
        now = time.monotonic()
        if status.compiling and not self.terminal:
            self.note(f"{COMPILING}.")
        if self.quiet or (now < self._due and not (status.compiling and status.preparing and self.terminal)):
            return
        if self.terminal:
            self._due = now + REDRAW_SECONDS
            self._draw(COMPILING if status.compiling else self._line(status, noun) + (more and f"; {more}"))
        else:
            self._gap = min(2 * self._gap, MOST_LINE_SECONDS)
            self._due = now + self._gap
            say(self._line(status, noun) + (more and f"; {more}"))

    def hide(self) -> None:
        """Make way for other output on the terminal."""
        if self.terminal:
            self._due = time.monotonic() + CALM_SECONDS
        if self._live:
            self._live.stop()
            self._live = None

    def _line(self, status: Status, noun: str) -> str:
        if status.preparing:
            return f"{self.prefix}{DIVIDING}"
        history = self._history
        if history and (status.seconds < history[-1].seconds or status.solutions < history[-1].solutions):
            history.clear()  # another run, or its next stage
        history.append(status)
        while len(history) > 2 and status.seconds - history[1].seconds > RATE_SECONDS:
            history.popleft()
        solutions, seconds = history[0][:2] if len(history) > 1 else (0, 0.0)
        solutions, seconds = status.solutions - solutions, status.seconds - seconds
        rate = f"{solutions * 1000 // max(1, round(1000 * seconds)):,}/s"
        elapsed = datetime.timedelta(seconds=int(time.monotonic() - self._start))
        workers = f"{status.busy}/{status.workers} workers busy" if status.workers else "waiting for a worker"
        nodes = f" on {counted(status.nodes, 'node')}" if status.nodes else ""
        return f"{self.prefix}{status.solutions:,} {noun}, {rate}, {elapsed}, {workers}{nodes}"

    def _draw(self, text: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        if not self._live:
            self._spinner = Spinner("dots")
            console = Console(stderr=True)
            self._live = Live(
                self._spinner, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
            )
        self._spinner.update(text=Text(text, no_wrap=True, overflow="ellipsis"))
        self._live.start(refresh=True)
