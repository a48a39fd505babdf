"""The command `show`."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from distprox.bits.batches import Sets
from distprox.errors import InputError
from distprox.options import Options
from distprox.outputs.files import is_parquet
from distprox.outputs.parquet import ParquetWriter, check_parquet_flags
from distprox.outputs.text import LineEncoder, TextFile, TextWriter, style_of
from distprox.outputs.writer import SolutionWriter
from distprox.runs.progress import ProgressDisplay
from distprox.runs.selection import Selection
from distprox.runs.stored import StoredRun
from distprox.runs.summary_text import best_status, count_report


def show(given: dict[str, Any]) -> int:
    """Return the exit status. An unfinished file is shown with a warning, but a missing part is a failure too."""
    progress = ProgressDisplay(given["quiet"])
    path = given["output"]
    to_parquet = path is not None and is_parquet(path)
    text_path = None if to_parquet else path
    style = style_of(text_path, given["as_json"])
    # An order is always of the solution, even if the run reported what its solutions leave out.
    stored = StoredRun(given["files"], bool(given["complement"]) if given["order"] else given["complement"])
    question, summary = stored.question, stored.summary
    selection = Selection.asked(question.subject, question.subject.with_typed_filters(cast(Options, given)))
    listing = question.listing and not given["summary"]
    if to_parquet:
        check_parquet_flags(listing, given["as_json"], given["order"])
    with contextlib.closing(TextFile(text_path, given["force"], progress.hide)) as out:
        if listing:
            writer: SolutionWriter
            if to_parquet:
                writer = ParquetWriter(path, question.subject.problem, stored.decoder, given["force"])
            else:
                ordering = replace(question, ordered=given["order"]).ordering
                writer = TextWriter(out.write, LineEncoder(stored.decoder, style, ordering=ordering))
            with contextlib.closing(writer):
                if not _copy(_selected(stored, selection), writer, given["limit"]):
                    progress.note("Stopped at the limit; there are more.")
                elif summary.complete:
                    writer.mark_complete()
            if question.best:
                progress.note(best_status(question, summary.optimum, summary.bound))
        elif selection.keeps_all and given["limit"] is None and not given["order"]:
            out.write_line(count_report(question, summary, style, detailed=given["summary"] or bool(question.best)))
        else:
            raise InputError("A summary covers the whole run, so it takes no filter, no limit and no order.")
    for gap in stored.gaps():
        progress.warn(f"Incomplete: {gap}")
    return int(len(stored.files) > 1 and not stored.all_parts)


def _selected(stored: StoredRun, selection: Selection) -> Iterator[Sets]:
    if selection.keeps_all:
        return stored.sets()
    return (rows[selection.passes(stored.decoder, rows)] for rows in stored.rows())


def _copy(batches: Iterator[Sets], writer: SolutionWriter, limit: int | None) -> bool:
    """Write solutions up to a limit, and return whether that was all of them."""
    for sets in batches:
        writer.write_solutions(sets[:limit])
        if limit is not None:
            limit -= len(sets)
            if limit < 0:
                return False
    return True
