"""The benchmark's section on the default method, against each method by name."""

import math
import random
import statistics
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

import click
import inputs
import networkx as nx
from families import families
from product import UNREACHABLE
from table import Rows, at_most

import distprox
from distprox.problems.registry import PROBLEMS
from distprox.runtime.driver import loop
from distprox.runtime.methods import COMPONENTS
from distprox.runtime.workers import worker

SECONDS = 6  # The default's time limit. A method by name runs only for as long as it could be the faster.
MOST_RUNS, REPEAT_SECONDS = 5, 1  # A run is repeated until there are this many, or they have taken this long.
SEARCHES = ("branching", "proximity")
FACTOR, GRACE_SECONDS, MEAN_FACTOR = 1.4, 0.3, 1.15  # The targets for each row, and for the geometric mean.
BRIEF_SECONDS = 0.1  # A shorter run mostly measures the fixed cost of starting each method.
# Time limits go by this clock, or a busy machine would stop a method by name before it could show that it is faster.
CPU_CLOCK = SimpleNamespace(monotonic=time.process_time, thread_time=time.thread_time)


def default(only: Sequence[str], counts: str | None, **_: Any) -> Rows:
    """If no method by name is faster than the default, the ratio of the row counts as 1."""
    yield "problem", "graph", "asked", "solutions", "default", "CPU seconds", "faster method", "its seconds", "within"
    times = []
    for name, given, problem, options in inputs.listed(Path(counts)) if counts else _generated():
        if only and problem not in only:
            continue
        asks = [("count", options, ("components", *SEARCHES))]
        # A listed question has too many solutions to visit. Without components, a count is a visit already.
        if not counts and COMPONENTS.serves(PROBLEMS[problem].kernel):
            asks.append(("visit", {**options, "limit": UNREACHABLE}, SEARCHES))
        for asked, more, methods in asks:
            ours, summary = _timed(given, problem, SECONDS, **more)
            best, faster = ours, "none"
            for method in methods:
                seconds, other = _timed(given, problem, min(best, SECONDS / FACTOR), **more, method=method)
                if summary.complete and other and other.complete and other.sizes != summary.sizes:
                    raise click.ClickException(f"The methods disagree on {problem}, {name}.")
                if seconds < best:
                    best, faster = seconds, method
            if summary.complete:
                times.append((ours, best))
            found = f"{summary.count:,}" if summary.complete else "unfinished"
            within = "yes" if ours <= FACTOR * best + GRACE_SECONDS else "**no**"
            yield problem, name, asked, found, summary.method, f"{ours:.3f}", faster, f"{best:.3f}", within
    for title, least in (("all finished rows", 0), (f"those of over {BRIEF_SECONDS} s", BRIEF_SECONDS)):
        if ratios := [ours / best for ours, best in times if ours > least]:
            mean = at_most(statistics.geometric_mean(ratios), MEAN_FACTOR)
            yield f"*geometric mean of {title}*", f"{len(ratios)} rows", "", "", "", "", "", "", mean


def _generated() -> Iterator[inputs.Asked]:
    for problem, order, density, seed in (
        ("bipartite", 40, 0.3, 11),
        ("bipartite", 44, 0.4, 3),
        ("forest", 36, 0.3, 11),
        ("clique", 200, 0.65, 1),
    ):
        yield f"G({order}, {density}), seed {seed}", nx.gnp_random_graph(order, density, seed), problem, {}
    chance = random.Random(1)
    for sets, share in ((16_000, 0.9), (2000, 0.7), (200, 0.5)):
        family = [[v for v in range(50) if chance.random() < share] for _ in range(sets)]
        yield f"{sets:,} sets of {share:.0%} of 50 elements", family, "set-free", {}
    for problem in inputs.PLAN:
        options = {"k": 2} if "degenerate" in problem else {}
        rows = (case.graph() for case in inputs.CASES if case.problem == problem)
        for name, graph in (*families(problem), *rows):
            yield name, graph, problem, options


def _timed(given: Any, problem: str, most: float, **options: Any) -> tuple[float, Any]:
    """Return the least CPU seconds of some runs, since the noise of a single one would count against the default."""
    runs = [_timed_once(given, problem, most, **options)]
    while len(runs) < MOST_RUNS and sum(spent for _, spent, _ in runs) < REPEAT_SECONDS:
        runs.append(_timed_once(given, problem, most, **options))
    seconds, _, summary = min(runs, key=lambda run: run[0])
    return seconds, summary


def _timed_once(given: Any, problem: str, most: float, **options: Any) -> tuple[float, float, Any]:
    """Return the CPU seconds to finish, those spent, and the summary. A run that had to compile is repeated."""
    while True:
        loaded = _loaded_kernels()
        start = time.process_time()
        try:
            with mock.patch.object(loop, "time", CPU_CLOCK):
                summary = distprox.summarize(given, problem, kernel="compiled", workers=1, time_limit=most, **options)
        except distprox.InputError:  # The method does not serve the problem.
            return math.inf, math.inf, None
        seconds = time.process_time() - start
        if _loaded_kernels() == loaded:
            return seconds if summary.complete else math.inf, seconds, summary


def _loaded_kernels() -> int:
    return sum(policy.loaded for policy in worker._policies.values())
