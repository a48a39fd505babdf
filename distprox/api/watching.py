"""The keyword `progress`, which every public function that searches takes."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

from distprox.errors import InputError
from distprox.runs.display import ProgressDisplay
from distprox.runs.progress import Meter, Progress
from distprox.runs.question import Question
from distprox.runs.run import Run, Watch
from distprox.runtime.driver.loop import Status

ProgressChoice = bool | Callable[[Progress], Any] | None

CALL_SECONDS = 0.1  # The user's function is called at most this often, and once more at the end.
PROGRESS_HELP = """progress : bool or callable
    True shows a progress line, also in a notebook. A function is called with the figures several times a second,
    and once at the end. They have `count`, `seconds`, `rate`, `share`, `seconds_left`, `workers` and more."""


class Watcher:
    """Passes progress on to a display or to the user's function. Leaving its `with` block gives the last figures."""

    def __init__(self, choice: ProgressChoice, noun: str = "solution") -> None:
        if not (choice is None or isinstance(choice, bool) or callable(choice)):
            raise InputError(f"The option progress must be True, False or a function, not {choice!r}.")
        self._function = choice if callable(choice) else None
        self._display = ProgressDisplay(quiet=False) if choice is True else None
        self._noun = noun
        self._meter = Meter()
        self._run: Run | None = None
        self._last = Progress(0, 0.0)
        self._due = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        self.close()
        if kind is not None or not self._is_wanted:
            return
        last = self._run.final_progress(self._last) if self._run else replace(self._last, share=1.0, busy=0)
        if self._display:
            self._display.leave(last, self._question, self._noun)
        elif self._function:
            self._function(last)

    def close(self) -> None:
        """Remove the progress line, and give no last figures."""
        if self._display:
            self._display.hide()

    def of_run(self, run: Run) -> Watch | None:
        """Return the function to give to a run's search."""
        self._run = run
        if not self._is_wanted:
            return None
        return lambda status: self.update(run.progress(status))

    def update_status(self, status: Status) -> None:
        """Take the status of work that is not one run, such as a batch of graphs."""
        if self._is_wanted:
            self.update(self._meter.progress(status))

    def update(self, progress: Progress) -> None:
        self._last = progress
        if self._display:
            self._display.update(progress, self._question, self._noun)
        elif self._function and time.monotonic() >= self._due:
            self._function(progress)
            self._due = time.monotonic() + CALL_SECONDS

    @property
    def _question(self) -> Question | None:
        return self._run.question if self._run else None

    @property
    def _is_wanted(self) -> bool:
        return bool(self._function or self._display)
