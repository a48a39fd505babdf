"""The methods that a job may pass through, and when one gives way to another."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from distprox.runtime.contract.job import Job, Method, StepBudget


class SizeEstimate(NamedTuple):
    """At the size of a search."""

    solutions: float
    steps: float
    exact: bool  # nothing was left out


Probe = Callable[
    [int, int], SizeEstimate
]  # a seeded descent of the search, with some population and of at most some levels


class Budgets(Protocol):
    """All are in steps or in solutions, so they do not depend on the machine."""

    def search(self, job: Job) -> StepBudget:
        """For a search that has a successor."""

    def count(self, job: Job, turn: int, probe: Probe) -> StepBudget:
        """For the counter's turn, from 0."""

    def solutions(self, turn: int, probe: Probe) -> float:
        """The search gives way to the counter again once it has found more than these in all. With 0, at once."""


class Schedule(NamedTuple):
    """The counter and the search take turns until one finishes. A search that stalls hands over to its successor."""

    counter: Method | None = None
    search: Method | None = None
    fallback: Method | None = None
    budgets: Budgets | None = None  # if there are several methods

    @property
    def methods(self) -> list[Method]:
        return [method for method in (self.counter, self.search, self.fallback) if method]

    @property
    def first(self) -> Method:
        return self.methods[0]
