"""A graph's ordinary run: on one worker for a while, and then, if it is long, on another or on all."""

from collections.abc import Callable
from typing import Any, NamedTuple

from distprox.batch.answers import Answer
from distprox.batch.dealing.messages import Pause
from distprox.batch.hands import Item
from distprox.inputs.subject import Subject
from distprox.runs.run import Run
from distprox.runtime.backends.inline import Inline
from distprox.runtime.backends.pool import Pool
from distprox.runtime.driver.loop import Status
from distprox.runtime.workers.worker import LARGE

# A sitting lasts as long as all those before it, within these bounds. Each plans anew, and a death loses one.
SHORTEST_SITTING, LONGEST_SITTING = 0.25, 2.0
MOST_FLAGS = 1 << 24  # solutions times elements. A longer listing is written as it is found, so the driver runs it.


class Progress(NamedTuple):
    state: dict[str, Any] | None  # as in a checkpoint. With none, the run begins again.
    subject: Subject | None  # if the worker made it. A generator without a seed would not make it twice.


class _EnoughError(Exception):
    """Ends a sitting."""


def run_of(item: Item, subject: Subject, progress: Progress | None) -> Run:
    task = item.task
    options = task.options_for(subject)
    run = Run.start(subject, options, task.listing, tallied=task.tallied)
    if progress and progress.state:
        run.collector.restore(progress.state)
        if (time_limit := options["time_limit"]) is not None:
            run.settings = {**run.settings, "time_limit": max(0, time_limit - run.collector.seconds)}
    return run


def sitting(before: float, allowed: float) -> float:
    """Its seconds. Those `allowed` for a hand are more on a large cluster, whose driver needs fewer reports."""
    return max(min(before, LONGEST_SITTING), SHORTEST_SITTING, allowed)


def sit(run: Run, allowed: float, cancelled: Callable[[], bool]) -> Answer | None:
    """One sitting in this thread. None if it does not end the run."""
    until = run.collector.seconds + sitting(run.collector.seconds, allowed)
    most = MOST_FLAGS // max(1, len(run.question.subject.elements)) if run.question.listing else None

    def watch(status: Status) -> None:
        if cancelled() or status.seconds > until:
            raise _EnoughError

    rows, notes, held = [], list[str](), 0
    run.tell = notes.append
    batches = run.batches(Pool(Inline()), watch)
    try:
        for batch in batches:
            rows.append(batch)
            if most and (held := held + len(batch)) > most:
                return None
    except _EnoughError:
        return None
    finally:
        batches.close()
    return Answer.of(run, rows, notes)


def pause_of(run: Run, subject: Subject | None) -> Pause:
    """A checkpoint holds no listing, frequencies or visited set. A counter would lose its memory at each sitting."""
    question, collector = run.question, run.collector
    if question.listing or question.tallied or collector.method.remembers:
        return Pause(Progress(None, subject), alone=False)
    alone = collector.method.lists and len(question.subject.elements) <= LARGE
    return Pause(Progress(collector.state(), subject), alone)
