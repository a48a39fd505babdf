"""`estimate`."""

import json
from dataclasses import asdict
from decimal import Decimal
from typing import Any

import click

from distprox.cli.progress import Progress, duration
from distprox.cli.search import read
from distprox.inputs.sources import with_named
from distprox.options import checked
from distprox.runs.estimate import Estimate, estimate_of


def estimate(given: dict[str, Any]) -> None:
    problem, source, as_json = given.pop("problem"), given.pop("source"), given.pop("as_json")
    with Progress(given.pop("quiet")) as progress:
        options = checked(given)
        for graph, subject in read(problem, source, options, progress):
            progress.waiting("Estimating")
            found = estimate_of(subject, with_named(subject, options))
            progress.hide()
            click.echo(json.dumps(({"graph": graph} if graph else {}) | asdict(found)) if as_json else _sentence(found))


def _sentence(found: Estimate) -> str:
    if found.count is None:
        return "cannot tell: the trials disagree, or are too few; a longer --time-limit may help"
    if found.high == 0:
        return "no solution passes the filters"
    count, low, high = (
        f"{Decimal(number or 0):.1e}".replace("+", "") for number in (found.count, found.low, found.high)
    )
    interval = "there was time to count them" if found.low == found.high else f"95% interval: {low} to {high}"
    listing = "an unknown time" if found.seconds is None else f"about {duration(found.seconds)}"
    return f"about {count} solutions ({interval}); listing them would take {listing} on one worker"
