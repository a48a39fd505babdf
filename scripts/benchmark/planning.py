"""The benchmark's section on the default method, against each method by name."""

import math
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import inputs
from families import families
from product import UNREACHABLE
from table import Rows

import distprox
from distprox.runtime.workers import worker

SECONDS = 20  # for the default. A method by name gets as long as would matter.
SEARCHES = ("branching", "proximity")


def default(only: Sequence[str], counts: str | None, **_: Any) -> Rows:
    """The default should take at most twice as long as the better method, and a second more."""
    yield "problem", "graph", "asked", "solutions", "default", "CPU seconds", "better method", "its seconds", "within"
    for name, given, problem, options in inputs.listed(Path(counts)) if counts else _generated():
        if only and problem not in only:
            continue
        for asked, more, methods in (
            ("count", {}, ("components", *SEARCHES)),
            ("visit", {"limit": UNREACHABLE}, SEARCHES),
        )[: 1 if counts else 2]:
            ours, summary = _timed(given, problem, SECONDS, **options, **more)
            best, better = math.inf, "none finishes" if ours == math.inf else "none that matters"
            for method in methods if ours > 1 else ():
                patience = min(best, (min(ours, SECONDS) - 1) / 2)
                seconds, other = _timed(given, problem, patience, **options, **more, method=method)
                if summary.complete and other and other.complete and other.sizes != summary.sizes:
                    raise click.ClickException(f"the methods disagree on {problem}, {name}")
                best, better = min((best, better), (seconds, method)) if seconds < math.inf else (best, better)
            found = f"{summary.count:,}" if summary.complete else "unfinished"
            within = "yes" if ours <= 2 * best + 1 else "**no**"
            yield problem, name, asked, found, summary.method, f"{ours:.2f}", better, f"{best:.2f}", within


def _generated() -> Iterator[inputs.Asked]:
    for problem in inputs.PLAN:
        options = {"k": 2} if "degenerate" in problem else {}
        rows = (case.graph() for case in inputs.CASES if case.problem == problem)
        for name, graph in (*families(problem), *rows):
            yield name, graph, problem, options


def _timed(given: Any, problem: str, most: float, **options: Any) -> tuple[float, Any]:
    """Its seconds are infinite unless it finishes. A run that had to compile is repeated."""
    while True:
        start = time.process_time()
        try:
            summary = distprox.summarize(given, problem, kernel="compiled", workers=1, time_limit=most, **options)
        except distprox.InputError:  # the method does not serve
            return math.inf, None
        seconds = time.process_time() - start
        if not _compiled_anew():
            return seconds if summary.complete else math.inf, summary


_known: set[str] = set()


def _compiled_anew() -> bool:
    kinds = {kind for kind, account in worker._accounts.items() if account.loaded} - _known
    _known.update(kinds)
    return bool(kinds)
