"""The command `estimate`."""

import json
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from distprox.cli.runner import Runner
from distprox.errors import naming_graph
from distprox.formats.parsing import counted
from distprox.options import checked
from distprox.runs.advice import TRY_BEST
from distprox.runs.estimate import Estimate, estimate_of
from distprox.runs.progress_text import byte_size, duration


def estimate(given: dict[str, Any]) -> None:
    problem, source = given.pop("problem"), given.pop("source")
    with Runner(given, None) as runner:
        options = checked(given)
        for graph, subject in runner.open(problem, source, options).numbered():
            runner.progress.note(*subject.notes)
            runner.progress.waiting("Estimating")
            with naming_graph(graph):
                found = estimate_of(subject, subject.with_typed_filters(options), runner.progress.update)
            if runner.reporter.style == "json":
                identity = {"graph": graph} if graph else {}
                runner.out.write_line(json.dumps(identity | asdict(found)))
            else:
                runner.out.write_line(_sentence(found))
            if found.count is None:
                runner.progress.note(TRY_BEST)


def _sentence(found: Estimate) -> str:
    if found.count is None:
        return "cannot tell: the trials disagree, or are too few; a longer --time-limit may help"
    if found.high == 0:
        return "no solution passes the filters"
    interval = f"95% interval: {_rounded(found.low)} to {_rounded(found.high)}"
    if found.low == found.high:
        interval = "there was time to count them"
    listing = "an unknown time" if found.seconds is None else f"about {duration(found.seconds)}"
    workers = "one worker" if found.workers == 1 else counted(found.workers, "worker")
    sentence = f"about {_rounded(found.count)} solutions ({interval}); listing them would take {listing} on {workers}"
    if found.compressed_bytes is not None:
        sentence += f", and about {byte_size(found.compressed_bytes)} with --compress"
    return sentence


def _rounded(number: int | None) -> str:
    return f"{Decimal(number or 0):.1e}".replace("+", "")
