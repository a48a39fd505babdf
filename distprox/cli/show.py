"""The command `show`."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from distprox.bits.batches import Sets
from distprox.options import checked, refuse
from distprox.outputs.files import is_parquet
from distprox.outputs.parquet import ParquetWriter, check_parquet_flags
from distprox.outputs.text import LineEncoder, TextFile, TextWriter, style_of
from distprox.outputs.writer import SolutionWriter
from distprox.runs.display import ProgressDisplay
from distprox.runs.selection import Selection
from distprox.runs.stored import StoredRun
from distprox.runs.summary_text import best_status, count_report


def show(given: dict[str, Any]) -> int:
    """Return the exit status. An unfinished file is shown with a warning, but a missing part is a failure too."""
    files, path = given.pop("files"), given.pop("output")
    as_json, detailed = given.pop("as_json"), given.pop("summary")
    complement, quiet = given.pop("complement"), given.pop("quiet")
    options = checked(given)
    if options["order"]:  # An order is always of the solution, even if the run reported what its solutions leave out.
        complement = bool(complement)
    to_parquet = path is not None and is_parquet(path)
    text_path = None if to_parquet else path
    style = style_of(text_path, as_json)
    with (
        ProgressDisplay(quiet) as progress,
        contextlib.closing(TextFile(text_path, options["force"], progress.hide)) as out,
    ):
        stored = StoredRun(files, complement, progress.reading)
        selection = Selection(stored, stored.question.subject.with_typed_filters(options))
        question = selection.question
        listing = question.listing and not detailed
        if to_parquet:
            check_parquet_flags(listing, as_json, options["order"])
        if listing:
            writer: SolutionWriter
            if to_parquet:
                writer = ParquetWriter(path, question.subject.problem, stored.decoder, options["force"])
            else:
                ordering = replace(question, ordered=options["order"]).ordering
                writer = TextWriter(out.write, LineEncoder(stored.decoder, style, ordering=ordering))
            with contextlib.closing(writer):
                _list(selection, writer, options["limit"], progress)
        else:
            refuse(options, "A summary", "limit", "order", "sample")
            out.write_line(count_report(question, selection.summary, style, detailed or bool(question.best)))
        for gap in stored.gaps():
            progress.warn(f"Incomplete: {gap}")
    return int(len(stored.files) > 1 and not stored.all_parts)


def _list(selection: Selection, writer: SolutionWriter, limit: int | None, progress: ProgressDisplay) -> None:
    if not _copy(selection.batches(), writer, limit):
        progress.note("Stopped at the limit; there are more.")
    elif selection.stored.summary.complete and selection.sample is None:
        writer.mark_complete()
    if selection.question.best:
        progress.note(best_status(selection.question, *selection.optimum_and_bound))


def _copy(batches: Iterator[Sets], writer: SolutionWriter, limit: int | None) -> bool:
    """Write solutions up to a limit, and return whether that was all of them."""
    for sets in batches:
        writer.write_solutions(sets[:limit])
        if limit is not None:
            limit -= len(sets)
            if limit < 0:
                return False
    return True
