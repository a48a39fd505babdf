"""Finds the occurrences of forbidden patterns before a run is planned. That is a search, so it has a time limit."""

import time
from collections.abc import Callable

from distprox.inputs.subject import Subject
from distprox.runs.plan import Plan
from distprox.runs.question import Question
from distprox.runs.summary import Summary
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.driver.loop import Status
from distprox.runtime.methods import BRANCHING

FREE_SECONDS = 0.5  # This much of it is not charged to the time limit, so that a small input is always planned.
OUT_OF_TIME = "The time limit came while the occurrences of the patterns were being found, so nothing was searched."


class OutOfTimeError(Exception):
    """The time limit has come before the run could be planned."""


def prepare(subject: Subject, time_limit: float | None, watch: Callable[[Status], None] | None) -> float | None:
    """Find the occurrences, if the subject has patterns. Return what is left of the time limit."""
    start = time.monotonic()

    def time_left() -> float | None:
        return None if time_limit is None else time_limit - max(0, time.monotonic() - start - FREE_SECONDS)

    def on_step() -> None:
        if watch:
            watch(Status(0, time.monotonic() - start, 0, 0, compiling=False, preparing=True))
        if (left := time_left()) is not None and left < 0:
            raise OutOfTimeError

    subject.instance.find_occurrences(on_step)
    left = time_left()
    return None if left is None else max(0, left)


def unplanned(question: Question) -> tuple[Plan, Summary]:
    """Return an empty plan and an incomplete summary, for a run that had no time to be planned."""
    bound = None
    if objective := question.best:
        bound = objective.value(0 if question.complement else sum(objective.weights))
    nothing = Summary(0, complete=False, sizes={}, largest=None, seconds=0.0, method=BRANCHING.name, bound=bound)
    return Plan([], [], staged=False, schedule=Schedule(search=BRANCHING)), nothing
