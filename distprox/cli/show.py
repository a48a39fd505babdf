"""`show`."""

import contextlib
from collections.abc import Iterator
from typing import Any, cast

from distprox.bits.batches import Sets
from distprox.cli import output
from distprox.cli.output import Listing, Output
from distprox.cli.progress import Progress
from distprox.cli.table import Table, refuse_for_table
from distprox.errors import InputError
from distprox.inputs.sources import with_named
from distprox.options import Options
from distprox.outputs.files import is_parquet
from distprox.runs.ordering import Ordering
from distprox.runs.selection import Selection
from distprox.runs.stored import Archive

EVERYTHING = Selection(None, None, [], [])


def show(given: dict[str, Any]) -> int:
    """An unfinished file is shown with a warning. Parts with one missing are shown too, but that is a failure."""
    progress, path = Progress(given["quiet"]), given["output"]
    tabled = path is not None and is_parquet(path)
    with contextlib.closing(Output(None if tabled else path, given["as_json"], given["force"], progress)) as out:
        # An order is of the solution, whatever the run reported.
        archive = Archive(given["files"], bool(given["complement"]) if given["order"] else given["complement"])
        question = archive.question
        selection = Selection.asked(question.subject, with_named(question.subject, cast(Options, given)))
        listing = question.listing and not given["summary"]
        if tabled:
            refuse_for_table(listing, given["as_json"], given["order"])
            with Table(path, question, archive.decoder, given["force"]) as table:
                whole = _copy(_selected(archive, selection), table, given["limit"], progress)
                table.complete = whole and archive.summary.complete
        elif listing:
            ordering = Ordering(question.subject, question.complement) if given["order"] else None
            lines = Listing(out, question, archive.decoder, ordering=ordering)
            _copy(_selected(archive, selection), lines, given["limit"], progress)
        elif selection != EVERYTHING or given["limit"] is not None or given["order"]:
            raise InputError("a summary covers the whole run, so it takes no filter, no limit and no order")
        else:
            out.line(output.report(question, archive.summary, out.style, given["summary"] or bool(question.best)))
        if listing and question.best:
            progress.note(output.standing(question, archive.summary.optimum, archive.summary.bound))
    for gap in archive.gaps():
        progress.warn(f"Incomplete: {gap}")
    return int(len(archive.files) > 1 and not archive.all_parts)


def _selected(archive: Archive, selection: Selection) -> Iterator[Sets]:
    if selection == EVERYTHING:
        return archive.sets()
    return (rows[selection.of(archive.decoder, rows)] for rows in archive.rows())


def _copy(batches: Iterator[Sets], target: Listing | Table, limit: int | None, progress: Progress) -> bool:
    """Return whether the limit let all of them through."""
    for sets in batches:
        target.write(sets[:limit])
        if limit is not None and (limit := limit - len(sets)) < 0:
            progress.note("Stopped at the limit; there are more.")
            return False
    return True
