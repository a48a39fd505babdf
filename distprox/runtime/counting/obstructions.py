"""Lists a job's obstructions, which are its minimal invalid sets, for the components method.

That is done once, in the driver. Elements that lie in exactly the same obstructions are merged into a *class*: a
solution drops at most one of them, and any one would do.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple, cast

from distprox.bits import Bits, has, members, set_of, words_for
from distprox.errors import InputError
from distprox.runtime.contract.job import Job, StepBudget
from distprox.runtime.workers.worker import Worker
from distprox.search.hereditary import LISTING_STEPS, Hereditary

MOST_OBSTRUCTIONS = 50_000  # One decision of the kernel takes time in the square of their number.
# Counting takes at least ten times as long as listing. So a turn is given up once the listing shows that it is too
# short: each step foretells that the counter will handle this many sets. An obstruction counts as a step.
STEP_WORK = 50
STEPS_BETWEEN_LOOKS = 512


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


class _Lister(Worker):
    """Runs the kernel with which a problem searches for its obstructions, and compiles it once that pays."""

    heavy = False

    def __init__(self, job: Job, go_on: Callable[[bool], bool]) -> None:
        super().__init__(job)
        self.go_on = go_on

    def advance(self, kernel: Any) -> Any:
        self.search = kernel
        self.words = words_for(kernel.size)
        if self.due and self.go_on(True):
            self.compile()
            self.go_on(False)
        self.run_kernel()
        return self.search


def obstructions_of(job: Job, budget: StepBudget, go_on: Callable[[bool], bool]) -> Obstructions | None:
    """List the obstructions. Return None once `go_on` says that the time is up, or once the budget is spent."""
    if budget.steps <= 0:
        return None
    lister = _Lister(job, go_on)
    sets: list[Bits] = []
    steps = 0
    next_look = 0  # It looks at the clock after this many steps.
    for found in cast(Hereditary, lister.problem).obstructions(lister.advance):
        if found:
            sets.append(found)
        steps += 1 if found else LISTING_STEPS
        if len(sets) > MOST_OBSTRUCTIONS:
            raise TooLargeError(
                f"This input has over {MOST_OBSTRUCTIONS:,} obstructions, which is too many for "
                "--method components. Use --method branching."
            )
        if steps * STEP_WORK > budget.steps:
            budget.steps = 0
            return None
        if steps >= next_look:
            if not go_on(False):
                return None
            next_look = steps + STEPS_BETWEEN_LOOKS
    return _over_classes(sets, job.size, named=job.wanted.containing | job.wanted.avoiding)


def _over_classes(sets: list[Bits], size: int, named: Bits) -> Obstructions:
    """Merge the elements that lie in the same obstructions, except for those in `named`."""
    homes: list[list[int]] = [[] for _ in range(size)]  # The obstructions that hold each element.
    for at, found in enumerate(sets):
        for v in members(found):
            homes[v].append(at)
    alike = defaultdict(list)
    for v, home in enumerate(homes):
        alike[v if has(named, v) else tuple(home)].append(v)
    if len(alike) < len(homes):
        sets = [0] * len(sets)
        for c, (v, *_) in enumerate(alike.values()):
            for at in homes[v]:
                sets[at] |= 1 << c
    return Obstructions(list(alike.values()), sets)
