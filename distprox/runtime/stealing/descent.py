"""Guesses at the size of a search, from a random part of it."""

import time
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from distprox.runtime.stealing.stacks import Stack


class Guess(NamedTuple):
    solutions: float
    seconds: float  # for this worker to find them
    exact: bool  # nothing was left out


def descent(
    worker: Any, level: Stack, population: int, chance: np.random.Generator, deadline: float, rough: bool = False
) -> Guess | None:
    """Go down level by level, thinning each to the population and weighing up the rest. That has no bias.

    A level is the rows of the greatest height, so that a large subtree is not lost among many small ones. In a `rough`
    descent, which is several times as quick, it is those of one depth. The result is None if the monotonic clock passes
    the deadline first. The worker's job must not keep its solutions.
    """
    waiting = defaultdict[int, list[tuple[Stack, float]]](list)  # rows and the weight of each, by height
    weight, solutions, seconds, exact = 1.0, 0.0, 0.0, True
    while True:
        if (heights := None if rough else worker.heights(level)) is not None:
            for height in np.bincount(heights).nonzero()[0].tolist():
                waiting[height].append((level[heights == height], weight))
        elif len(level):
            waiting[0].append((level, weight))
        if not waiting:
            return Guess(solutions, seconds, exact)
        level, weight = _thinned(waiting.pop(max(waiting)), population, chance)
        if time.monotonic() > deadline or weight > 1e290:
            return None
        before, exact = worker.seconds, exact and weight == 1
        found, level = worker.descend(level, deadline)
        solutions, seconds = solutions + weight * found, seconds + weight * (worker.seconds - before)


def _thinned(lots: list[tuple[Stack, float]], population: int, chance: np.random.Generator) -> tuple[Stack, float]:
    """Rows of one weight that stand for those of several."""
    stacks, weights = zip(*lots, strict=True)
    rows = np.concatenate(stacks)
    if len(rows) <= population and min(weights) == max(weights):
        return rows, weights[0]
    ends, count = np.repeat(weights, list(map(len, stacks))).cumsum(), min(population, len(rows))
    picks = ends.searchsorted((np.arange(count) + chance.random(count)) * (stride := float(ends[-1]) / count))
    return rows[np.minimum(picks, len(rows) - 1)], stride
