"""The commands `verify`, which checks a result file, and `check`, which checks a problem of the user's own."""

from typing import Any

import click

from distprox.api.checker import check as find_counterexample
from distprox.cli.runner import start_pool
from distprox.errors import InputError
from distprox.formats.parsing import counted
from distprox.inputs.custom import load_problem
from distprox.inspection.verify import Verdict, find_faults, recount_run
from distprox.options import Settings, checked
from distprox.outputs.messages import say
from distprox.runs.display import ProgressDisplay
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary


def verify(
    files: tuple[str, ...],
    sample: int | None,
    seed: int,
    recount: bool,
    problem: str | None,
    quiet: bool,
    **workers: Any,
) -> int:
    """Return the exit status, which is 1 if there is a fault."""
    with ProgressDisplay(quiet) as progress:

        def show_tested(tested: int) -> None:
            progress.waiting(f"{counted(tested, 'solution')} tested")

        progress.waiting("Reading")
        stored = StoredRun(files)
        verdict = find_faults(stored, sample, seed, problem and load_problem(problem), show_tested)
        recounted = None
        if recount and not verdict.faults:
            recounted = _recount(stored, checked(workers), progress)
            verdict.faults += _differences(recounted, stored.summary)
    if verdict.faults:
        say(*verdict.faults)
        click.echo("FAILED")
        return 1
    click.echo(_success(stored, verdict))
    if recounted:
        click.echo(f"OK: a recount by {recounted.method} gives the same number of each size.")
    else:
        progress.note("This does not prove that no solution is missing; --recount tests that.")
    return 0


def check(problem: str, directed: bool) -> int:
    """Return the exit status, which is 1 if there is a counterexample."""
    if ":" not in problem:
        raise InputError(f"check takes a problem of your own, as module:Name, not {problem!r}.")
    counterexample = find_counterexample(load_problem(problem), directed=directed)
    click.echo(counterexample or "No counterexample: it agrees with brute force on the small graphs.")
    return int(counterexample is not None)


def _recount(stored: StoredRun, settings: Settings, progress: ProgressDisplay) -> Summary:
    with start_pool(settings, progress) as pool:
        run = recount_run(stored, settings)
        method = run.plan.schedule.first
        if method.is_proximity or (method.lists and not run.question.best):
            progress.note(f"The recount is by {method.name}, and must visit every solution.")
        return run.finish(pool, progress.update_status)


def _differences(recounted: Summary, stored: Summary) -> list[str]:
    if (recounted.sizes, recounted.optimum) == (stored.sizes, stored.optimum):
        return []
    found = f"{counted(recounted.count, 'solution')}, of sizes {recounted.sizes}"
    if recounted.optimum != stored.optimum:
        found += f", and the optimum {recounted.optimum}"
    return [f"A recount by {recounted.method} finds {found}; the file has {stored.sizes}."]


def _success(stored: StoredRun, verdict: Verdict) -> str:
    if not stored.question.listing:
        return "OK: the count is complete, and its one example is valid and maximal. It holds no other solution."
    total = stored.summary.count
    tested = "all are" if verdict.tested == total else f"a sample of {verdict.tested:,} is"
    return f"OK: the run is complete, with {counted(total, 'solution')}; none repeats, and {tested} valid and maximal."
