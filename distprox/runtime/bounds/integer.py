"""Solves the covering program in whole numbers, for a bound on the best weight and for hints at a best solution.

HiGHS cannot be stopped and then continued, but a worker must work in short slices. So HiGHS runs in a thread of its
own, which takes turns with the worker's thread: it pauses inside a callback once its slice is over. Its presolve and
its first linear program make no callbacks, and may take seconds. The worker does not wait for those, so then both run.

HiGHS computes in floating point. Its bound is weakened by all that its tolerance could hide, so with large or finely
graded weights it proves nothing exactly. Its answers are only hints, from which our own code builds solutions.
"""

import itertools
import math
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from distprox.runtime.bounds.cuts import Cut, CutSource
from distprox.runtime.bounds.program import CoveringProgram

TOLERANCE = 1e-6  # HiGHS takes a variable that is this close to a whole number for that number.
CUTS_EACH = 8  # A round seeks this many cuts through each element.
OVERRUN_SECONDS = 0.05  # The worker waits this much longer than a slice for HiGHS to pause.
UNWINDING_SECONDS = 0.05  # A solver that is cancelled is given this long to end.


class IntegerSolver:
    def __init__(self, weights: Sequence[int], source: CutSource) -> None:
        self.program = CoveringProgram(weights, source)
        self.finished = False  # Whether it has nothing more to find.
        self.running = False  # Whether its thread may be running. If so, the source of cuts must be left alone.
        self.incumbent: NDArray[np.bool_] | None = None  # The caller sets this to its best solution.
        self._possible_weight = sum(np.array(weights)[source.kept | source.undecided].tolist())
        self._least_cost = 0.0  # This is HiGHS's bound, in its own units.
        self._hints: deque[NDArray[np.bool_]] = deque(maxlen=1)
        self._past_seconds = 0.0
        self._resumed_at: float | None = None  # This is None while it is paused.
        self._slice_end = 0.0
        self._deadline = math.inf
        self._cancelled = False
        self._error: BaseException | None = None
        self._solver_may_run = threading.Semaphore(0)
        self._worker_may_run = threading.Semaphore(0)
        self._thread = threading.Thread(target=self._run, name="distprox_highs", daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        """The time that its thread has run for."""
        resumed_at = self._resumed_at
        return self._past_seconds + (0 if resumed_at is None else time.monotonic() - resumed_at)

    @property
    def bound(self) -> int:
        """No solution weighs more than this."""
        hidden = TOLERANCE * (self._possible_weight + self.program.unit)
        return self._possible_weight - max(0, math.ceil(self._least_cost * self.program.unit - hidden))

    def work(self, seconds: float, seconds_left: float = math.inf) -> None:
        """Let HiGHS run for about so long. It may be `running` still, but it ends after `seconds_left`."""
        self._deadline = time.monotonic() + seconds_left
        if not (self.finished or self._cancelled):
            if not self.running:
                self.running = True
                self._resumed_at = time.monotonic()
                self._slice_end = self._resumed_at + seconds
                self._solver_may_run.release()
            if self._worker_may_run.acquire(timeout=seconds + OVERRUN_SECONDS):
                self.running = False
        if self._error:
            raise self._error

    def take_hint(self) -> NDArray[np.bool_] | None:
        """Return the elements that its latest answer keeps, if that is new."""
        return self._hints.pop() if self._hints else None

    def cancel(self) -> None:
        """Stop for good, from any thread."""
        self._cancelled = True
        self.program.source.cancel()
        self._solver_may_run.release()
        self._thread.join(UNWINDING_SECONDS)

    def _run(self) -> None:
        self._solver_may_run.acquire()
        try:
            if not self._cancelled:
                self._solve_and_add_cuts()
        except BaseException as error:  # The user's own problem runs here too.
            self._error = error
        self.finished = True
        self._end_turn()

    def _end_turn(self) -> None:
        self._past_seconds = self.seconds
        self._resumed_at = None
        self._worker_may_run.release()

    def _solve_and_add_cuts(self) -> None:
        program, highs, source = self.program, self.program.highs, self.program.source
        highs.changeColsIntegrality(program.size, np.arange(program.size), np.ones(program.size, np.uint8))
        highs.setOptionValue("mip_rel_gap", 0)
        highs.cbMipInterrupt.subscribe(self._on_progress)
        highs.cbMipImprovingSolution.subscribe(self._on_answer)
        has_new_cuts = program.add_violated(source.listed())
        while program.add_violated(self._cuts_of_last_answer()) or has_new_cuts:
            has_new_cuts = False
            if not self._take_turns():
                return
            if self.incumbent is not None:
                start = highspy.HighsSolution()
                start.col_value = (source.undecided & ~self.incumbent).astype(float)
                highs.setSolution(start)
            highs.setOptionValue("time_limit", max(0.01, self._deadline - time.monotonic()))
            if not program.solve():
                return
            self._note_bound(highs.getInfo().mip_dual_bound)
            self._hints.append(program.dropped < 0.5)
            self._slice_end = 0  # The worker should see this bound at once, since it may end the search.
            if not self._take_turns():
                return

    def _cuts_of_last_answer(self) -> Iterator[Cut]:
        cuts = self.program.source.among(self.program.dropped < 0.5, CUTS_EACH)
        return itertools.takewhile(lambda _: self._take_turns(), cuts)

    def _on_progress(self, event: Any) -> None:
        self._note_bound(event.data_out.mip_dual_bound)
        if not self._take_turns():
            event.interrupt()

    def _on_answer(self, event: Any) -> None:
        self._hints.append(np.array(event.data_out.mip_solution) < 0.5)

    def _note_bound(self, cost: float) -> None:
        if math.isfinite(cost):
            self._least_cost = max(self._least_cost, cost)

    def _take_turns(self) -> bool:
        """Pause until the next slice, if this one is over. Return whether to go on."""
        if time.monotonic() > self._slice_end and not self._cancelled:
            self._end_turn()
            self._solver_may_run.acquire()
        return not self._cancelled
