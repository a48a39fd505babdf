"""A job's obstructions, over classes of interchangeable elements."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple, cast

from distprox.bits import Bits, has, members, set_of
from distprox.errors import InputError
from distprox.runtime.contract.job import Job, StepBudget
from distprox.search.hereditary import Hereditary

MOST_OBSTRUCTIONS = 50_000  # a decision takes time in their square
STEP_WORK = 50  # a step of listing them takes about as long as the kernel does for so many sets
PAUSE_SECONDS = 0.002  # between calls of `go_on`


class TooLargeError(InputError):
    """The input is too much for the method, however long it may take. A search has no such limit."""


class Obstructions(NamedTuple):
    """Elements in just the same obstructions are a class. A solution drops one of them at most, and any would do."""

    classes: list[list[int]]  # by their least elements. An element that a filter names is a class of its own.
    sets: list[Bits]  # of classes

    def of_classes(self, elements: Bits) -> Bits:
        return set_of(c for c, alike in enumerate(self.classes) if has(elements, alike[0]))


def obstructions_of(job: Job, budget: StepBudget, go_on: Callable[[bool], bool]) -> Obstructions | None:
    """None once `go_on` says no, or if listing them would take more than the credit, which is then spent."""
    sets, homes, pause = list[Bits](), [list[int]() for _ in range(job.size)], 0.0
    for step, found in enumerate(cast(Hereditary, job.problem()).obstructions()):
        if step * STEP_WORK > budget.steps:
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
                    f"this input has over {MOST_OBSTRUCTIONS:,} obstructions, which is too many for "
                    "--method components; use --method branching"
                )
    named, alike = job.wanted.containing | job.wanted.avoiding, defaultdict(list)
    for v, home in enumerate(homes):
        alike[v if has(named, v) else tuple(home)].append(v)
    if len(alike) < job.size:
        sets = [0] * len(sets)
        for c, (v, *_) in enumerate(alike.values()):
            for at in homes[v]:
                sets[at] |= 1 << c
    return Obstructions(list(alike.values()), sets)
