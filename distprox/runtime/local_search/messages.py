"""What the coordinator and the workers of local search say to each other."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from distprox.bits import Bits
from distprox.runtime.contract.job import Job
from distprox.runtime.stealing.stacks import Stack


class Goal(NamedTuple):
    """What a local search is for."""

    # If this is true, an exact search follows. Local search then takes no bound from floating point, and ends once it
    # stops improving. Otherwise it goes on until it has a proof, or the time is up.
    exact: bool = True
    seed: int = 0
    alternatives: int = 1  # This many different solutions are wanted.
    within: int = 0  # They may be this much lighter than the best.


class Groups(NamedTuple):
    """These are the `tables` of a local search's job."""

    jobs: Sequence[Job]  # There is one for each different group. It has the weights, the filter and the exact method.
    goal: Goal


class Activity(enum.Enum):
    ANNEAL = "Go on cooling, for a heavier solution."
    SOLVE = "Go on with the integer program, for a bound and a hint."
    BRANCH = "Go on with branch and bound, for a heavier solution or a proof."
    WALK = "Reheat a good solution and cool it again, for an alternative."
    LIST = "List the good solutions of a tiny group, as alternatives."


class Task(NamedTuple):
    group: int
    activity: Activity
    seconds: float
    weight: int  # This is the weight of the group's best solution so far.
    solution: Bits  # This is that solution, or the one that a walk starts from.
    seed: int
    seconds_left: float  # The whole search ends after this long.
    stack: Stack | None = None  # These are the nodes that branching has left, if it has begun.


class TaskRequest(NamedTuple):
    tasks: list[Task]
    closed: list[int]  # The worker can forget what it holds for these groups.


class TaskResult(NamedTuple):
    solutions: Sequence[Bits] = ()  # Each is valid and maximal, and passes the filter.
    bound: int | None = None
    finished: bool = False  # Whether the activity has come to its end. A walk that has ended is followed by another.
    stack: Stack | None = None
    steps: int = 0  # Branching has taken this many.
    solver_seconds: float = 0.0  # The integer program has run for this long in all, also between its tasks.


class TaskReport(NamedTuple):
    results: list[TaskResult]  # There is one for each task, or none if the worker must compile first.
    seconds: float
