"""Estimates the size of a search from a random part of it.

A *descent* goes down the search tree level by level. It thins each level to a fixed number of tasks, the *population*,
and gives each survivor the weight of those that it stands for. The weighted sums of the solutions and of the steps are
unbiased estimates. This is Knuth's estimator, with stratified sampling.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport
from distprox.runtime.contract.schedule import SizeEstimate
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.stacks import Stack

MOST_WEIGHT = 1e290  # It fits a float, with room for sums.


def descent(
    worker: Any, root: Stack, population: int, chance: np.random.Generator, deadline: float
) -> SizeEstimate | None:
    """Make one descent. Return None if the monotonic clock passes the deadline first.

    The worker's job must not keep its solutions.
    """
    guess = SizeEstimate(0, 0, True)
    for guess in _levels(worker, root, population, chance, deadline):
        if time.monotonic() > deadline or guess.steps > MOST_WEIGHT:
            return None
    return guess


def probe(job: Job, population: int, levels: int, go_on: Callable[[bool], bool]) -> SizeEstimate | None:
    """Make a descent that is the same every time, and that stops short after `levels` levels.

    Return None once `go_on` says that the time is up.
    """
    method = cast(Stealing, job.method)
    worker = method.worker(replace(job, keep=False, guide=0), Transport())
    root = method.first(job, 1, 1, go_on)
    if root is None or not go_on(worker.due):
        return None
    if worker.due:
        worker.compile()
    guess = SizeEstimate(0, 0, True)
    for depth, guess in enumerate(_levels(worker, root, population, np.random.default_rng(0), math.inf)):
        if not go_on(False):
            return None
        if depth == levels or guess.steps > MOST_WEIGHT:
            return guess._replace(exact=False)
    return guess


def _levels(
    worker: Any, level: Stack, population: int, chance: np.random.Generator, deadline: float
) -> Iterator[SizeEstimate]:
    """Descend, and yield the estimate so far after each level.

    The worker gives each task a *height*, which grows with the likely size of its subtree. A level is the waiting tasks
    of the greatest height, so that a large subtree is not lost among many small ones.
    """
    waiting = defaultdict[int, list[tuple[Stack, float]]](list)  # By height: tasks, and the weight of each of them.
    weight = 1.0
    guess = SizeEstimate(0, 0, True)
    while True:
        if (heights := worker.heights(level)) is not None:
            for height in np.bincount(heights).nonzero()[0].tolist():
                waiting[height].append((level[heights == height], weight))
        elif len(level):
            waiting[0].append((level, weight))
        if not waiting:
            return
        rows, weight = _thinned(waiting.pop(max(waiting)), population, chance)
        found, level = worker.descend(rows, deadline)
        guess = SizeEstimate(
            guess.solutions + weight * found, guess.steps + weight * len(rows), guess.exact and weight == 1
        )
        yield guess


def _thinned(lots: list[tuple[Stack, float]], population: int, chance: np.random.Generator) -> tuple[Stack, float]:
    """Draw at most `population` tasks of equal weight that stand for the given ones, whose weights may differ."""
    stacks, weights = zip(*lots, strict=True)
    rows = np.concatenate(stacks)
    if len(rows) <= population and min(weights) == max(weights):
        return rows, weights[0]
    # Lay the weights end to end, cut that line into equal stretches, and take one random point from each.
    ends = np.repeat(weights, list(map(len, stacks))).cumsum()
    count = min(population, len(rows))
    stride = float(ends[-1]) / count
    picks = ends.searchsorted((np.arange(count) + chance.random(count)) * stride)
    return rows[np.minimum(picks, len(rows) - 1)], stride
