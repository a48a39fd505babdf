"""Runs one cell of a sweep."""

import math
import os
from collections.abc import Iterator

from distprox.api.forbidding import is_path, items
from distprox.api.options import Options, Settings, checked
from distprox.api.run import Run, Watch
from distprox.api.sources import subjects, with_named
from distprox.api.subject import Subject
from distprox.errors import ClusterError, explain
from distprox.experiments.plan import Cell, column_of
from distprox.experiments.table import ResultTable, Row
from distprox.runtime.backends.pool import Pool
from distprox.version import VERSION


def run_cell(cell: Cell, settings: Settings, pool: Pool, table: ResultTable, watch: Watch) -> Iterator[Row | None]:
    """Yield the new row of each graph in the cell's input, or None for one that is finished already."""
    parameters = {column_of(name): value for name, value in cell.parameters.items()}
    common = {"problem": cell.problem, "input": cell.name, **parameters, **cell.options}
    common |= {"time_limit": cell.time_limit, "version": VERSION, "error": None}
    keywords: Row = {**settings, **cell.options, "time_limit": cell.time_limit}
    for name in {"obstacles", "edges", "weights"} & cell.options.keys():
        keywords[name] = os.path.join(cell.folder, str(keywords[name]))
    if "forbid" in cell.options:
        keywords["forbid"] = [os.path.join(cell.folder, x) if is_path(x) else x for x in items(keywords["forbid"])]
    source = cell.name if cell.name.startswith("nx:") else os.path.join(cell.folder or ".", cell.name)
    found, graph = None, 0
    while True:
        row = {**common, "graph": (graph := graph + 1)}
        if cell.name.startswith("nx:") and _finished(table.get(row), cell):
            yield None  # without making the graph
            return
        try:
            found = found or subjects(cell.problem, source, checked(keywords))
            if (subject := next(found, None)) is None:
                return
            if _finished(table.get(row), cell):
                yield None
                continue
            row |= _count(subject, checked(keywords), pool, watch)
        except ClusterError:
            raise  # no fault of this cell, and the others would fare no better
        except (Exception, SystemExit) as error:
            row |= {"complete": False, "status": "failed", "error": explain(error)}
        table.put(row)
        yield row
        if found is None:
            return


def _finished(row: dict[str, str] | None, cell: Cell) -> bool:
    """A cell that ran out of time is tried again only with more of it."""
    if row is not None and row["status"] == "time limit":
        return float(row["time_limit"]) >= (cell.time_limit or math.inf)
    return row is not None and row["status"] != "failed"


def _count(subject: Subject, options: Options, pool: Pool, watch: Watch) -> Row:
    run = Run.start(subject, with_named(subject, options), listing=False)
    summary = run.finish(pool, watch)
    return {
        "vertex_count": subject.instance.order,
        "edge_count": len(subject.instance.sets or subject.instance.edges),
        "count": summary.count,
        "complete": summary.complete,
        "smallest": min(summary.sizes, default=None),
        "largest": max(summary.sizes, default=None),
        "seconds": round(summary.seconds, 6),
        "status": run.stopped_by or "complete",
        "optimum": summary.optimum,
        "bound": summary.bound,
        "method_used": summary.method,
    }
