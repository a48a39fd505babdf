"""Shows progress and messages on standard error: one live line on a terminal, and an occasional plain one in a log."""

import datetime
import sys
import time
from collections import deque
from decimal import Decimal
from typing import Any, Self

from distprox.formats.parsing import counted
from distprox.outputs.messages import Message, say
from distprox.runs.run import Run, Watch
from distprox.runs.summary import shown_weight
from distprox.runs.summary_text import LONGEST_NUMBER, best_status, solutions_text
from distprox.runtime.driver.loop import Status

CALM_SECONDS = 0.5  # A run, or a pause in its output, that is shorter than this shows no progress.
REDRAW_SECONDS = 0.1
RATE_SECONDS = 5.0  # The rate is the mean over about this long.
# In a log, the gap between two lines doubles from the first of these to the second.
FIRST_LINE_SECONDS = 10.0
MOST_LINE_SECONDS = 600.0
UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60))
COMPILING = "Compiling the search, or loading it if an earlier run has compiled it"
PREPARING = "Preparing the search"


def duration(seconds: float) -> str:
    """Return a rough time, in a unit that suits it."""
    unit, length = next(((unit, length) for unit, length in UNITS if seconds >= 2 * length), ("s", 1))
    number = seconds / length
    if 10 <= number < 1e4:
        return f"{number:.0f} {unit}"
    return f"{number:.2g} {unit}".replace("+0", "").replace("+", "")


def _rate_text(rate: int) -> str:
    return f"{rate:,}/s" if rate < 10**LONGEST_NUMBER else f"{Decimal(rate):.0e}/s".replace("+", "")


class ProgressDisplay:
    """If it is `quiet`, it shows only warnings."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.terminal = sys.stderr.isatty()
        self.prefix = ""  # This begins the progress line, as in "graph 3: ".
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

    def show(self, message: Message) -> None:
        if (self.quiet and not message.is_warning) or message.text in self._said:
            return
        if message.once:
            self._said.add(message.text)
        self.hide()
        say(message.text)

    def note(self, *texts: str) -> None:
        """Say each text once, unless the display is quiet."""
        for text in texts:
            self.show(Message(text))

    def warn(self, text: str) -> None:
        self.show(Message(text, is_warning=True, once=False))

    def waiting(self, text: str) -> None:
        """Show on a terminal what is going on, while there is no search to show."""
        if self.terminal and not self.quiet:
            self._draw(text)

    def watcher(self, run: Run) -> Watch:
        """Return the function that shows a run's progress."""
        share_done = run.share_estimator()

        def watch(status: Status) -> None:
            if self.quiet:
                return
            remark = ""
            if status.bounds:
                found, bound = (shown_weight(run.question, run.decoder, units) for units in status.bounds)
                remark = best_status(run.question, found, bound)
            self.update(status, remark, share_done(), noun=None if run.question.goal else "solution")

        return watch

    def update(
        self, status: Status, remark: str = "", share: float | None = None, noun: str | None = "solution"
    ) -> None:
        """`remark` ends the line. `share` is a guess at how much is done. `noun` is what is counted, if anything."""
        if status.compiling and not self.terminal:
            self.note(f"{COMPILING}.")  # A log gets this once, in place of lines that would show no work.
            return
        now = time.monotonic()
        # If the user's own process compiles, no further update comes until it is done.
        is_urgent = status.compiling and status.preparing and self.terminal
        if self.quiet or (now < self._due and not is_urgent):
            return
        parts = [self._figures(status, noun)]
        if share:
            parts.append(f"about {share:.0%} done, {duration(status.seconds * (1 - share) / share)} left")
        if remark:
            parts.append(remark)
        line = self.prefix + "; ".join(parts)
        if self.terminal:
            self._due = now + REDRAW_SECONDS
            self._draw(line)
        else:
            self._gap = min(2 * self._gap, MOST_LINE_SECONDS)
            self._due = now + self._gap
            say(line)

    def hide(self) -> None:
        """Make way for other output on the terminal."""
        if self.terminal:
            self._due = time.monotonic() + CALM_SECONDS
        if self._live:
            self._live.stop()
            self._live = None

    def _figures(self, status: Status, noun: str | None) -> str:
        if status.compiling:
            return COMPILING
        if status.preparing:
            return PREPARING
        elapsed = datetime.timedelta(seconds=int(time.monotonic() - self._start))
        workers = f"{status.busy}/{status.workers} workers busy" if status.workers else "waiting for a worker"
        if status.nodes:
            workers += f" on {counted(status.nodes, 'node')}"
        if noun is None:
            return f"{elapsed}, {workers}"
        return f"{solutions_text(status.solutions, noun)}, {_rate_text(self._rate(status))}, {elapsed}, {workers}"

    def _rate(self, status: Status) -> int:
        """Return the solutions in a second of late. It is computed in integers, since a count may not fit a float."""
        history = self._history
        if history and (status.seconds < history[-1].seconds or status.solutions < history[-1].solutions):
            history.clear()  # Another run has begun, or the next stage of this one.
        history.append(status)
        while len(history) > 2 and status.seconds - history[1].seconds > RATE_SECONDS:
            history.popleft()
        solutions, seconds = status.solutions, status.seconds
        if len(history) > 1:
            solutions -= history[0].solutions
            seconds -= history[0].seconds
        return solutions * 1000 // max(1, round(1000 * seconds))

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
