"""The work of a search outside its kernel: an array with a row for each task, shallowest first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.runtime.contract.messages import Found
from distprox.search.branching import UNLIMITED

Stack = NDArray[np.int64]


class Search(NamedTuple):
    stack: Stack
    seconds: float
    min_weight: int = 0  # as far as any worker has raised it
    budget: int = UNLIMITED  # in steps: all that the job has left
    reward: int = 0
    workers: int = 1


class Searched(NamedTuple):
    found: Found
    stack: Stack  # the work left
    gain: int = 0  # the credit earned, less the steps taken


def capacity(columns: int) -> int:
    """The most rows that a worker is given. Searches seldom need more, and a report stays under a megabyte."""
    return min(4096, (1 << 17) // columns)


def deal(stack: Stack, shares: int, together: int = 1) -> list[Stack]:
    """Deal the rows in turn, some together, into at most `shares`. The first share has the shallowest work."""
    turns = np.arange(len(stack)) // together % shares
    return [stack[turns == share] for share in range(min(shares, len(stack)))]
