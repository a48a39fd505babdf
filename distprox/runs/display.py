"""Shows progress and messages on standard error.

A terminal and a notebook get one line that is redrawn. A log gets a plain line now and then, with the time of day.
"""

import sys
import time
from typing import Any, Self

from distprox.outputs.messages import Message, say
from distprox.runs.progress import Meter, Progress, ProgressWatch
from distprox.runs.progress_text import COLUMNS, COMPILING, progress_line
from distprox.runs.question import Question
from distprox.runs.run import Run, Watch
from distprox.runs.summary_text import best_status
from distprox.runtime.driver.loop import Status

CALM_SECONDS = 0.5  # A run, or a pause in its output, that is shorter than this shows no progress.
REDRAW_SECONDS = 0.1
# In a log, the gap between two lines doubles from the first of these to the second.
FIRST_LINE_SECONDS = 10.0
MOST_LINE_SECONDS = 600.0
SPINNER_COLUMNS = 2


class _TerminalLine:
    """A line with a spinner, which goes on turning while this thread is busy."""

    def __init__(self) -> None:
        self._live: Any = None

    def draw(self, text: str) -> None:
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

    def erase(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None


class _NotebookLine:
    """A notebook cannot move a cursor, but it overwrites a line after a carriage return."""

    def __init__(self) -> None:
        self._length = 0

    def draw(self, text: str) -> None:
        print("\r" + text.ljust(self._length), end="", file=sys.stderr, flush=True)
        self._length = len(text)

    def erase(self) -> None:
        if self._length:
            self.draw("")
            print("\r", end="", file=sys.stderr, flush=True)


def _live_line() -> _TerminalLine | _NotebookLine | None:
    """Return None if standard error is a log."""
    if any(kind.__module__.startswith("ipykernel.") for kind in type(sys.stderr).__mro__):
        return _NotebookLine()
    return _TerminalLine() if sys.stderr.isatty() else None


class ProgressDisplay:
    """If it is `quiet`, it shows only warnings."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.prefix = ""  # This begins the progress line, as in "graph 3: ".
        self._line = _live_line()
        self._start = time.monotonic()
        self._gap = FIRST_LINE_SECONDS
        self._due = self._start + (CALM_SECONDS if self._line else self._gap)
        self._meter = Meter()
        self._said: set[str] = set()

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
        if self._line and not self.quiet:
            self._line.draw(text)

    def watcher(self, run: Run) -> Watch:
        """Return the function that shows a run's progress."""

        def watch(status: Status) -> None:
            if not self.quiet:
                self.update(run.progress(status), run.question)

        return watch

    def update_status(self, status: Status, noun: str = "solution") -> None:
        """Show the progress of work that is not one run, such as a batch of graphs."""
        self.update(self._meter.progress(status), noun=noun)

    @property
    def reading(self) -> ProgressWatch | None:
        """The function that shows how far result files have been read."""
        return None if self.quiet else self.update

    def update(self, progress: Progress, question: Question | None = None, noun: str = "solution") -> None:
        """Show the progress if that is due. `noun` is what is counted."""
        is_compiling = progress.activity == "compiling"
        if is_compiling and not self._line:
            self.note(f"{COMPILING}.")  # A log gets this once, in place of lines that would show no work.
            return
        now = time.monotonic()
        # If the user's own process compiles, it has no workers to show, and no update comes until it is done.
        is_urgent = is_compiling and not progress.workers
        if self.quiet or (now < self._due and not is_urgent):
            return
        if self._line:
            self._due = now + REDRAW_SECONDS
            self._line.draw(self._text(progress, question, noun, COLUMNS - SPINNER_COLUMNS))
        else:
            self._gap = min(2 * self._gap, MOST_LINE_SECONDS)
            self._due = now + self._gap
            self.leave(progress, question, noun)

    def leave(self, progress: Progress, question: Question | None = None, noun: str = "solution") -> None:
        """Print a progress line that stays."""
        self.hide()
        stamp = "" if self._line else time.strftime("%b %d %H:%M:%S ")
        say(stamp + self._text(progress, question, noun, COLUMNS - len(stamp)))

    def hide(self) -> None:
        """Make way for other output on the terminal."""
        if self._line:
            self._due = time.monotonic() + CALM_SECONDS
            self._line.erase()

    def _text(self, progress: Progress, question: Question | None, noun: str, room: int) -> str:
        remark = ""
        if question and progress.bound is not None:
            remark = best_status(question, progress.weight, progress.bound)
        counts_nothing = (question and question.goal) or (progress.activity == "reading" and not progress.count)
        elapsed = time.monotonic() - self._start
        room -= len(self.prefix)
        return self.prefix + progress_line(progress, None if counts_nothing else noun, remark, elapsed, room)
