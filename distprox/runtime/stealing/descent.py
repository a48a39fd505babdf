"""Guesses at the size of a search, from a random part of it."""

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

MOST_WEIGHT = 1e290  # within a float, with room for sums


def descent(
    worker: Any, root: Stack, population: int, chance: np.random.Generator, deadline: float
) -> SizeEstimate | None:
    """None if the monotonic clock passes the deadline first. The worker's job must not keep its solutions."""
    guess = SizeEstimate(0, 0, True)
    for guess in _levels(worker, root, population, chance, deadline):
        if time.monotonic() > deadline or guess.steps > MOST_WEIGHT:
            return None
    return guess


def probe(job: Job, population: int, levels: int, go_on: Callable[[bool], bool]) -> SizeEstimate | None:
    """A descent that is the same every time, or None once `go_on` says no. After so many levels it ends, short."""
    method = cast(Stealing, job.method)
    worker, root = method.worker(replace(job, keep=False, guide=0), Transport()), method.first(job, 1, 1, go_on)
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
    """Go down level by level, thinning each to the population and weighing up the rest. That has no bias.

    A level is the rows of the greatest height, so that a large subtree is not lost among many small ones. After each
    comes the guess so far.
    """
    waiting = defaultdict[int, list[tuple[Stack, float]]](list)  # rows and the weight of each, by height
    weight, guess = 1.0, SizeEstimate(0, 0, True)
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
    """Rows of one weight that stand for those of several."""
    stacks, weights = zip(*lots, strict=True)
    rows = np.concatenate(stacks)
    if len(rows) <= population and min(weights) == max(weights):
        return rows, weights[0]
    ends, count = np.repeat(weights, list(map(len, stacks))).cumsum(), min(population, len(rows))
    picks = ends.searchsorted((np.arange(count) + chance.random(count)) * (stride := float(ends[-1]) / count))
    return rows[np.minimum(picks, len(rows) - 1)], stride
