"""`show`."""

import contextlib
from collections.abc import Iterator
from typing import Any, cast

from distprox.api.options import Options
from distprox.api.ordering import Ordering
from distprox.api.results import Archive
from distprox.api.selection import Selection
from distprox.api.sources import with_named
from distprox.cli import output
from distprox.cli.output import Listing, Output
from distprox.cli.progress import Progress
from distprox.errors import InputError
from distprox.runtime.contract.messages import Packed


def show(given: dict[str, Any]) -> int:
    """An unfinished file is shown with a warning. Parts with one missing are shown too, but that is a failure."""
    progress = Progress(given["quiet"])
    with contextlib.closing(Output(given["output"], given["as_json"], given["force"], progress)) as out:
        # An order is of the solution, whatever the run reported.
        archive = Archive(given["files"], bool(given["complement"]) if given["order"] else given["complement"])
        question = archive.question
        selection = Selection.asked(question.subject, with_named(question.subject, cast(Options, given)))
        if question.listing and not given["summary"]:
            ordering = Ordering(question.subject, question.complement) if given["order"] else None
            listing = Listing(out, question, archive.decoder, ordering=ordering)
            for rows in _first(
                (rows[selection.of(archive.decoder, rows)] for rows in archive.rows()), given["limit"], progress
            ):
                listing.write(rows)
            if question.best:
                progress.note(output.standing(question, archive.summary.optimum, archive.summary.bound))
        elif selection != Selection(None, None, [], []) or given["limit"] is not None or given["order"]:
            raise InputError("a summary covers the whole run, so it takes no filter, no limit and no order")
        else:
            out.line(output.report(question, archive.summary, out.style, given["summary"] or bool(question.best)))
    for gap in archive.gaps():
        progress.warn(f"Incomplete: {gap}")
    return int(len(archive.files) > 1 and not archive.all_parts)


def _first(batches: Iterator[Packed], limit: int | None, progress: Progress) -> Iterator[Packed]:
    for rows in batches:
        yield rows[:limit]
        if limit is not None and (limit := limit - len(rows)) < 0:
            progress.note("Stopped at the limit; there are more.")
            return
