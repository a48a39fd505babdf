"""Turns a cell of a sweep into an input and options, and turns its answers into the entries of the table."""

import contextlib
import os
from collections.abc import Sequence
from typing import NamedTuple

from distprox.batch.chunks import GraphTask
from distprox.batch.fast_path import FastAnswers
from distprox.batch.formatter import Formatter
from distprox.batch.sweeps.plan import Cell, column_of
from distprox.batch.sweeps.table import Row
from distprox.bits.batches import Sets
from distprox.errors import explain
from distprox.formats.source import Source
from distprox.inputs.opening import open_input
from distprox.inputs.patterns import is_pattern_file, pattern_items
from distprox.inputs.subject import Subject
from distprox.options import Options, Settings, checked
from distprox.runs.question import Question
from distprox.runs.run import Run
from distprox.runs.summary import Summary
from distprox.runs.summary_text import measurement_facts
from distprox.version import VERSION

# An entry may have one of these two statuses, which never reach the table.
SEVERAL = "several"  # The input has several graphs, so the user's process must read it and hand them out.
SKIPPED = "skipped"  # The table has this row already.


class Entry(NamedTuple):
    cell: int  # This is the cell's position in the plan.
    graph: int
    facts: Row  # These include a `status`.


class _NotRunError(Exception):
    """A worker does not run this cell. The error's one argument is the status SEVERAL or SKIPPED."""


def options_of(cell: Cell, settings: Settings) -> Options:
    """Return the cell's options. A path in a plan starts from the plan's folder."""
    keywords: Row = {**settings, **cell.options, "time_limit": cell.time_limit}
    for name in {"obstacles", "edges", "weights"} & cell.options.keys():
        keywords[name] = os.path.join(cell.folder, str(keywords[name]))
    if "forbid" in cell.options:
        items = pattern_items(keywords["forbid"])
        keywords["forbid"] = [os.path.join(cell.folder, item) if is_pattern_file(item) else item for item in items]
    return checked(keywords)


def source_of(cell: Cell) -> str:
    return cell.name if cell.generated else os.path.join(cell.folder or ".", cell.name)


def row_of(cell: Cell, graph: int) -> Row:
    """Return the part of a row that is known before the cell runs."""
    parameters = {column_of(name): value for name, value in cell.parameters.items()}
    identity = {"problem": cell.problem, "input": cell.name, "graph": graph, **parameters, **cell.options}
    return identity | {"time_limit": cell.time_limit, "version": VERSION, "error": None}


def read_on_worker(problem: str, source: Source, options: Options, has_row: bool) -> Subject:
    """Return the subject of an input that has one graph, unless the table `has_row` for that already."""
    with contextlib.closing(open_input(source, problem, options)) as opened:
        if opened.single is None:
            raise _NotRunError(SEVERAL)
        if has_row:
            raise _NotRunError(SKIPPED)
        return opened.single


def run_entry(task: GraphTask, run: Run) -> Entry:
    return _entry(task, run.question.subject, run.summary, run.stopped_by or "complete")


def error_entry(cell: int, graph: int, error: BaseException) -> Entry:
    if isinstance(error, _NotRunError):
        return Entry(cell, graph, {"status": error.args[0]})
    return Entry(cell, graph, {"complete": False, "status": "failed", "error": explain(error)})


def _entry(task: GraphTask, subject: Subject, summary: Summary, status: str) -> Entry:
    instance = subject.instance
    facts = {
        "vertex_count": instance.order,
        "edge_count": len(instance.sets or instance.edges),
        "count": summary.count,
        "complete": summary.complete,
        "smallest": min(summary.sizes, default=None),
        "largest": max(summary.sizes, default=None),
        "seconds": round(summary.seconds, 6),
        "status": status,
        "optimum": summary.optimum,
        "bound": summary.bound,
        "method_used": summary.method,
        "workers": max(1, summary.workers),
        **measurement_facts(summary),
    }
    return Entry(task.request.tag, task.number, facts)


class EntryFormatter(Formatter):
    """Its results are entries. An error is an entry too, so that one cell cannot stop the others."""

    shows_solutions = False

    def needs_own_graph(self, question: Question) -> bool:
        return True  # A row has the number of edges.

    def add_run(self, task: GraphTask, run: Run, solutions: Sequence[Sets]) -> None:
        self.results.append(run_entry(task, run))

    def add_fast_answers(self, first: GraphTask, answers: FastAnswers) -> None:
        [summary] = answers.summaries()
        self.results.append(_entry(first, answers.question.subject, summary, "complete"))

    def add_error(self, task: GraphTask, error: BaseException) -> None:
        self.results.append(error_entry(task.request.tag, task.number, error))
