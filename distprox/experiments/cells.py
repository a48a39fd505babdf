"""Runs one cell of a sweep."""

import math
import os
from collections.abc import Iterator
from dataclasses import asdict

from distprox.api.execution import Execution, Watch
from distprox.api.options import Options, Settings
from distprox.api.sources import Reading, named
from distprox.api.subject import Subject
from distprox.errors import ClusterError, explain
from distprox.experiments.plan import Cell, column_of
from distprox.experiments.table import ResultTable, Row
from distprox.runtime.crew import Crew
from distprox.version import VERSION


def run_cell(cell: Cell, settings: Settings, crew: Crew, table: ResultTable, watch: Watch) -> Iterator[Row | None]:
    """Yield the new row of each graph in the cell's input, or None for one that is finished already."""
    parameters = {column_of(name): value for name, value in cell.parameters.items()}
    common = {"problem": cell.problem, "input": cell.name, **parameters, **cell.options}
    common |= {"time_limit": cell.time_limit, "version": VERSION, "error": None}
    keywords = {**asdict(settings), **cell.options, "time_limit": cell.time_limit}
    for name in {"obstacles", "edges"} & keywords.keys():
        keywords[name] = os.path.join(cell.folder, str(keywords[name]))
    source = cell.name if cell.name.startswith("nx:") else os.path.join(cell.folder or ".", cell.name)
    subjects = Reading.take(keywords).subjects(cell.problem, source, cell.options.get("k"))
    graph = 0
    while True:
        row = {**common, "graph": (graph := graph + 1)}
        if cell.name.startswith("nx:") and _finished(table.get(row), cell):
            yield None  # without making the graph
            return
        try:
            if (subject := next(subjects, None)) is None:
                return
            if _finished(table.get(row), cell):
                yield None
                continue
            row |= _count(subject, keywords, crew, watch)
        except ClusterError:
            raise  # no fault of this cell, and the others would fare no better
        except (Exception, SystemExit) as error:
            row |= {"complete": False, "status": "failed", "error": explain(error)}
        table.put(row)
        yield row


def _finished(row: dict[str, str] | None, cell: Cell) -> bool:
    """A cell that ran out of time is tried again only with more of it."""
    if row is not None and row["status"] == "time limit":
        return float(row["time_limit"]) >= (cell.time_limit or math.inf)
    return row is not None and row["status"] != "failed"


def _count(subject: Subject, keywords: Row, crew: Crew, watch: Watch) -> Row:
    wanted: Row = {}
    for name in {"containing", "avoiding"} & keywords.keys():
        wanted[name] = named(
            subject, map(str, keywords[name] if isinstance(keywords[name], list) else [keywords[name]])
        )
    execution = Execution.start(subject, Options(**keywords | wanted), listing=False)
    summary = execution.finish(crew, watch)
    return {
        "vertex_count": subject.instance.order,
        "edge_count": len(subject.instance.edges),
        "count": summary.count,
        "complete": summary.complete,
        "smallest": min(summary.sizes, default=None),
        "largest": max(summary.sizes, default=None),
        "seconds": round(summary.seconds, 6),
        "status": execution.stopped_by or "complete",
    }
