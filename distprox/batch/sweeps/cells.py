"""One cell of a sweep: its question, and the rows that a worker makes of its answers."""

import itertools
import os
from typing import Any, NamedTuple

from distprox.batch.answers import Answer, Teller
from distprox.batch.hands import Item
from distprox.batch.sweeps.plan import Cell, column_of
from distprox.batch.sweeps.table import Row
from distprox.errors import explain
from distprox.inputs.patterns import is_path, items
from distprox.inputs.sources import subjects
from distprox.inputs.subject import Subject
from distprox.options import Options, Settings, checked
from distprox.version import VERSION


def options_of(cell: Cell, settings: Settings) -> Options:
    keywords: Row = {**settings, **cell.options, "time_limit": cell.time_limit}
    for name in {"obstacles", "edges", "weights"} & cell.options.keys():
        keywords[name] = os.path.join(cell.folder, str(keywords[name]))
    if "forbid" in cell.options:
        keywords["forbid"] = [os.path.join(cell.folder, x) if is_path(x) else x for x in items(keywords["forbid"])]
    return checked(keywords)


def source_of(cell: Cell) -> str:
    return cell.name if cell.generated else os.path.join(cell.folder or ".", cell.name)


def row_of(cell: Cell, graph: int) -> Row:
    """All that is known before it runs."""
    parameters = {column_of(name): value for name, value in cell.parameters.items()}
    common = {"problem": cell.problem, "input": cell.name, "graph": graph, **parameters, **cell.options}
    return common | {"time_limit": cell.time_limit, "version": VERSION, "error": None}


class SeveralError(Exception):
    """The input has several graphs, which the driver should deal."""


class FinishedError(Exception):
    """The input has one graph, whose row is in the table already."""


def only_subject(problem: str, source: str, options: Options, finished: bool) -> Subject:
    """For a worker to call."""
    found = subjects(problem, source, options)
    first = next(found)
    try:
        several = any(itertools.islice(found, 1))
    except Exception:
        several = True
    if several:
        raise SeveralError
    if finished:
        raise FinishedError
    return first


class Entry(NamedTuple):
    cell: int  # its place in the plan
    graph: int
    facts: Row  # with a `status`, which may also be SEVERAL or SKIPPED


SEVERAL, SKIPPED = "several", "skipped"


def entry_of(item: Item, answer: Answer) -> Entry:
    instance, summary = answer.question.subject.instance, answer.summary
    facts = {
        "vertex_count": instance.order,
        "edge_count": len(instance.sets or instance.edges),
        "count": summary.count,
        "complete": summary.complete,
        "smallest": min(summary.sizes, default=None),
        "largest": max(summary.sizes, default=None),
        "seconds": round(summary.seconds, 6),
        "status": answer.stopped_by or "complete",
        "optimum": summary.optimum,
        "bound": summary.bound,
        "method_used": summary.method,
        "workers": max(1, summary.workers),
    }
    return Entry(item.task.tag, item.number, facts)


def failure_of(cell: int, graph: int, error: BaseException) -> Entry:
    if isinstance(error, SeveralError | FinishedError):
        return Entry(cell, graph, {"status": SEVERAL if isinstance(error, SeveralError) else SKIPPED})
    return Entry(cell, graph, {"complete": False, "status": "failed", "error": explain(error)})


class Recorder(Teller):
    reads_edges = numbers_only = True

    def __init__(self) -> None:
        self.entries: list[Entry] = []

    def one(self, item: Item, answer: Answer) -> None:
        self.entries.append(entry_of(item, answer))

    def failed(self, item: Item, error: BaseException) -> None:
        self.entries.append(failure_of(item.task.tag, item.number, error))

    def results(self) -> list[Any]:
        entries, self.entries = self.entries, []
        return entries
