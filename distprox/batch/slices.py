"""Carries out an ordinary run on one worker, one time slice at a time, so that a long one can be moved."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from distprox.batch.chunks import GraphTask
from distprox.batch.messages import Pause
from distprox.bits.batches import Sets
from distprox.inputs.subject import Subject
from distprox.runs.run import Run
from distprox.runtime.backends.inline import Inline
from distprox.runtime.backends.pool import Pool
from distprox.runtime.driver.loop import Status
from distprox.runtime.workers.worker import LARGE

# A slice lasts as long as all those before it, within these bounds. Each slice must plan the run again, which speaks
# for long ones. A worker's death loses its slice, which speaks for short ones.
SHORTEST_SLICE = 0.25
LONGEST_SLICE = 2.0
# A listing with more solutions times elements than this is not kept on a worker. It is written as it is found.
MOST_FLAGS = 1 << 24


class PausedRun(NamedTuple):
    checkpoint: dict[str, Any] | None  # Without one, the run begins again.
    # This is the subject if the worker has made it. A generator without a seed would not make the same graph twice.
    subject: Subject | None


class _SliceOverError(Exception):
    """This ends a time slice."""


def continued_run(task: GraphTask, paused: PausedRun) -> Run:
    """Return the run of a task, at the point where it was paused."""
    run = task.request.start(paused.subject or task.subject())
    if paused.checkpoint:
        run.collector.restore(paused.checkpoint)
        if (time_limit := run.settings["time_limit"]) is not None:
            run.settings = {**run.settings, "time_limit": max(0, time_limit - run.collector.seconds)}
    return run


def slice_seconds(spent: float, allowed: float) -> float:
    """The time `allowed` for a chunk is longer on a large cluster, whose coordinator needs fewer reports."""
    return max(min(spent, LONGEST_SLICE), SHORTEST_SLICE, allowed)


def run_slice(run: Run, allowed: float, cancelled: Callable[[], bool]) -> Sequence[Sets] | None:
    """Search for one slice in this thread. Return the listed solutions if that ends the run, and else None."""
    if run.ended:
        return []
    deadline = run.collector.seconds + slice_seconds(run.collector.seconds, allowed)
    room = MOST_FLAGS // max(1, len(run.question.subject.elements))

    def watch(status: Status) -> None:
        if cancelled() or status.seconds > deadline:
            raise _SliceOverError

    run.tell = run.notes.append
    solutions = []
    with (
        contextlib.suppress(_SliceOverError),
        contextlib.closing(Inline()) as backend,
        contextlib.closing(run.batches(Pool(backend), watch)) as batches,
    ):
        for batch in batches:
            solutions.append(batch)
            room -= len(batch)
            if room < 0:
                return None
        return solutions
    return None


def pause_of(task: GraphTask, run: Run) -> Pause:
    """Return what is needed to go on with an unfinished run elsewhere."""
    question, collector = run.question, run.collector
    subject = None if question.subject is task.source else question.subject
    if question.listing or question.tallied or question.measured or collector.method.remembers:
        # A checkpoint holds no solutions, frequencies, delays or visited set, so such a run begins again.
        return Pause(PausedRun(None, subject), one_worker=False)
    # A counter would lose its cache with each slice, and a large input takes long to plan again.
    one_worker = collector.method.lists and len(question.subject.elements) <= LARGE
    return Pause(PausedRun(collector.state(), subject), one_worker)
