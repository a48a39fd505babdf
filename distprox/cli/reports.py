"""`info`, `verify`, `draw` and `check`."""

import json
import os
import re
from typing import Any

import click

from distprox.api.checker import check as find_counterexample
from distprox.cli.canvas import Canvas
from distprox.cli.messages import say
from distprox.cli.progress import Progress
from distprox.cli.search import start_pool
from distprox.errors import InputError
from distprox.formats.parsing import counted
from distprox.inputs.describe import descriptions
from distprox.inputs.subject import load
from distprox.inspection.verify import recount as count_again
from distprox.inspection.verify import verify as find_faults
from distprox.options import checked
from distprox.runs.stored import Archive

MOST_DRAWN = 48


def info(source: str, as_json: bool, **reading: Any) -> None:
    for index, facts in enumerate(descriptions(source, checked(reading))):
        declared = facts.pop("declared", None)
        if as_json:
            click.echo(json.dumps(facts))
            continue
        notes = facts.pop("notes")
        if "directed" in facts:
            facts["directed"] = {True: "yes", False: "no", None: "not declared"}[declared]
        click.echo("\n" * (index > 0) + "\n".join([*(f"{name:<10}{value}" for name, value in facts.items()), *notes]))


def verify(
    files: tuple[str, ...],
    sample: int | None,
    seed: int,
    recount: bool,
    problem: str | None,
    quiet: bool,
    **workers: Any,
) -> int:
    with Progress(quiet) as progress:
        progress.waiting("Reading")
        archive = Archive(files)
        verdict = find_faults(
            archive,
            sample,
            seed,
            problem and load(problem),
            lambda done: progress.waiting(f"{done:,} solutions tested"),
        )
        again = None
        if recount and not verdict.faults:
            with start_pool(settings := checked(workers), progress) as pool:
                run = count_again(archive, settings)
                method = run.plan.schedule.first
                if method.is_proximity or (method.lists and not run.question.best):
                    progress.note(f"The recount is by {method.name}, and must visit every solution.")
                again, ours = run.finish(pool, progress.update), archive.summary
            if (again.sizes, again.optimum) != (ours.sizes, ours.optimum):
                found = f"{again.count:,} solutions, of sizes {again.sizes}"
                found += f", and the optimum {again.optimum}" * (again.optimum != ours.optimum)
                verdict.faults.append(f"A recount by {again.method} finds {found}; the file has {ours.sizes}.")
    for fault in verdict.faults:
        say(fault)
    if verdict.faults:
        click.echo("FAILED")
        return 1
    tested, total = verdict.tested, archive.summary.count
    if not archive.question.listing:
        click.echo("OK: the count is complete, and its one example is valid and maximal. It holds no other solution.")
    else:
        which = "all are" if tested == total else f"a sample of {tested:,} is"
        click.echo(
            f"OK: the run is complete, with {counted(total, 'solution')}; none repeats, and {which} valid and maximal."
        )
    if again:
        click.echo(f"OK: a recount by {again.method} gives the same number of each size.")
    else:
        progress.note("This does not prove that no solution is missing; --recount tests that.")
    return 0


def draw(
    files: tuple[str, ...],
    output: str | None,
    solutions: str | None,
    histogram: bool,
    complement: bool | None,
    force: bool,
) -> None:
    canvas = Canvas(output or f"{os.path.splitext(files[0])[0]}.png", force)
    archive = Archive(files, complement)
    listed = archive.summary.count if archive.question.listing else 0
    usual = [None] * bool(archive.summary.count) + sorted({1 + listed * quarter // 4 for quarter in range(4) if listed})
    if archive.question.subject.instance.sets is not None:  # a family has no graph to draw them on
        usual = []
    picture = canvas.pictures.draw(archive, usual if solutions is None else _chosen(solutions), histogram, canvas.kind)
    canvas.save(picture.data, [*(f"Incomplete: {gap}" for gap in archive.gaps()), *picture.notes])


def _chosen(text: str) -> list[int | None]:
    """Line numbers, with None for the largest solution."""
    chosen: list[int | None] = []
    for word in [] if text == "none" else text.replace(" ", "").split(","):
        if word == "largest":
            chosen.append(None)
        elif (match := re.fullmatch(r"([1-9]\d*)(?:-(\d+))?", word)) and int(match[2] or match[1]) >= int(match[1]):
            chosen += range(int(match[1]), int(match[2] or match[1]) + 1)[: MOST_DRAWN + 1]
        else:
            raise InputError(
                f"--solutions takes numbers from 1, ranges and `largest`, as in 1,4-6,largest; got {word!r}"
            )
    if len(chosen) > MOST_DRAWN:
        raise InputError(f"one picture holds at most {MOST_DRAWN} solutions")
    return chosen


def check(problem: str, directed: bool) -> int:
    if ":" not in problem:
        raise InputError(f"check takes a problem of your own, as module:Name, not {problem!r}")
    counterexample = find_counterexample(load(problem), directed=directed)
    click.echo(counterexample or "No counterexample: it agrees with brute force on the small graphs.")
    return int(counterexample is not None)
