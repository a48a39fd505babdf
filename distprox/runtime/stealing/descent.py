"""Guesses at the size of a search, from a random part of it."""

import time
from typing import Any, NamedTuple

import numpy as np

from distprox.runtime.stealing.stacks import Stack


class Guess(NamedTuple):
    solutions: float
    seconds: float  # for this worker to find them
    exact: bool  # nothing was left out


def descent(worker: Any, level: Stack, population: int, chance: np.random.Generator, deadline: float) -> Guess | None:
    """Go down level by level, thinning each to the population and weighing up the rest. That has no bias.

    None if the monotonic clock passes the deadline first. The worker's job must not keep its solutions.
    """
    weight, solutions, seconds = 1.0, 0.0, 0.0
    while len(level):
        if time.monotonic() > deadline or weight > 1e300:
            return None
        if (stride := len(level) / population) > 1:
            picks = ((np.arange(population) + chance.random(population)) * stride).astype(np.intp)
            level, weight = level[np.minimum(picks, len(level) - 1)], weight * stride
        before = worker.seconds
        found, level = worker.descend(level, deadline)
        solutions, seconds = solutions + weight * found, seconds + weight * (worker.seconds - before)
    return Guess(solutions, seconds, weight == 1)
