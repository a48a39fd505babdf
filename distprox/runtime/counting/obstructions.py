"""Lists a job's obstructions, which are its minimal invalid sets, for the components method.

That is done once, in the driver. Elements that lie in exactly the same obstructions are merged into a *class*: a
solution drops at most one of them, and any one would do.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple, cast

from distprox.bits import Bits, has, members, set_of
from distprox.errors import InputError
from distprox.runtime.contract.job import Job, StepBudget
from distprox.search.hereditary import Hereditary

MOST_OBSTRUCTIONS = 50_000  # One decision of the kernel takes time in the square of their number.
# A step of listing takes about as long as the kernel takes to handle STEP_WORK sets. The first steps are charged far
# less, so that even a short turn can list the obstructions of most real graphs.
STEP_WORK = 400
FIRST_STEPS, FIRST_STEP_WORK = 4000, 50
PAUSE_SECONDS = 0.002  # The time between two calls of `go_on`.


class TooLargeError(InputError):
    """The input is too large for the components method, however long it may take. A search has no such limit."""


class Obstructions(NamedTuple):
    """The obstructions of a job, as sets of classes."""

    # The elements of each class, in the order of their least elements. An element that the filter names is a class of
    # its own.
    classes: list[list[int]]
    sets: list[Bits]

    def of_classes(self, elements: Bits) -> Bits:
        """Return the classes whose least elements are in a set."""
        return set_of(c for c, alike in enumerate(self.classes) if has(elements, alike[0]))


def obstructions_of(job: Job, budget: StepBudget, go_on: Callable[[bool], bool]) -> Obstructions | None:
    """List the obstructions. Return None once `go_on` says that the time is up, or once the budget is spent."""
    sets: list[Bits] = []
    homes: list[list[int]] = [[] for _ in range(job.size)]  # The obstructions that hold each element.
    pause = 0.0
    for step, found in enumerate(cast(Hereditary, job.problem()).obstructions()):
        if min(step, FIRST_STEPS) * FIRST_STEP_WORK + max(0, step - FIRST_STEPS) * STEP_WORK > budget.steps:
            budget.steps = 0
            return None
        if time.monotonic() > pause:
            if not go_on(False):
                return None
            pause = time.monotonic() + PAUSE_SECONDS
        if found:
            for v in members(found):
                homes[v].append(len(sets))
            sets.append(found)
            if len(sets) > MOST_OBSTRUCTIONS:
                raise TooLargeError(
                    f"This input has over {MOST_OBSTRUCTIONS:,} obstructions, which is too many for "
                    "--method components. Use --method branching."
                )
    return _over_classes(sets, homes, named=job.wanted.containing | job.wanted.avoiding)


def _over_classes(sets: list[Bits], homes: list[list[int]], named: Bits) -> Obstructions:
    """Merge the elements that lie in the same obstructions, except for those in `named`."""
    alike = defaultdict(list)
    for v, home in enumerate(homes):
        alike[v if has(named, v) else tuple(home)].append(v)
    if len(alike) < len(homes):
        sets = [0] * len(sets)
        for c, (v, *_) in enumerate(alike.values()):
            for at in homes[v]:
                sets[at] |= 1 << c
    return Obstructions(list(alike.values()), sets)
