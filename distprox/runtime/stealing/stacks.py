"""The stacks that work stealing deals in, and the request and the report that carry them.

A stack is an array with a row of numbers for each task, the shallowest task first. What a row means is up to the
method.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.runtime.contract.messages import Found
from distprox.search.branching import UNLIMITED

Stack = NDArray[np.int64]


class Search(NamedTuple):
    """A request to work on a stack for one slice."""

    stack: Stack
    seconds: float
    min_weight: int = 0  # The filter's least weight, as far as any worker has raised it.
    budget: int = UNLIMITED  # All the steps that the job has left.
    reward: int = 0  # What each solution adds to the budget, in the method's own unit.
    workers: int = 1  # How many workers the job has.


class Searched(NamedTuple):
    """The report of one slice."""

    found: Found
    stack: Stack  # The work that is left.
    gain: int = 0  # The change in the budget: the steps that solutions have earned, less those taken.


def capacity(columns: int) -> int:
    """Return the most rows that a worker is given. Searches seldom need more, and a report stays under a megabyte."""
    return min(4096, (1 << 17) // columns)


def deal(stack: Stack, shares: int, together: int = 1) -> list[Stack]:
    """Deal the rows out like cards, `together` at a time, into at most `shares` stacks.

    The first gets the shallowest.
    """
    turns = np.arange(len(stack)) // together % shares
    return [stack[turns == share] for share in range(min(shares, len(stack)))]
