"""The methods that a job may pass through, and when one gives way to another.

No method is the fastest on every input, and which one is cannot be read from the input. So a job may try several, each
with a budget of steps. `runs/plan.py` chooses the schedule, and `driver/stage_state.py` follows it.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from distprox.runtime.contract.job import Job, Method, StepBudget


class SizeEstimate(NamedTuple):
    """An estimate of the size of a search."""

    solutions: float
    steps: float
    exact: bool  # Whether the whole search was done, so that the figures are no estimates.


# Estimates the job's search from a seeded sample. It takes the most nodes to follow on a level, and the most levels.
Probe = Callable[[int, int], SizeEstimate]


class BudgetPolicy(Protocol):
    """Sets the length of each turn. All lengths are in steps or in solutions, so none depends on the machine."""

    def search(self, job: Job) -> StepBudget:
        """Return the budget of a search that has a fallback."""

    def count(self, job: Job, turn: int, probe: Probe) -> StepBudget:
        """Return the budget of one of the counter's turns, which are numbered from 0."""

    def solutions(self, job: Job, turn: int, probe: Probe) -> float:
        """Return how many solutions the search may find in all before its turn ends. With 0 it skips the turn."""


class Schedule(NamedTuple):
    """The methods of a job.

    The counter, which counts without listing, takes turns with the search until one of them finishes. A search that
    spends its budget hands over to the fallback for good.
    """

    counter: Method | None = None
    search: Method | None = None
    fallback: Method | None = None
    budgets: BudgetPolicy | None = None  # It is needed only if there are several methods.

    @property
    def methods(self) -> list[Method]:
        return [method for method in (self.counter, self.search, self.fallback) if method]

    @property
    def first(self) -> Method:
        return self.methods[0]
