"""The batch as the user's process sees it: chunks go in, and results and long graphs come out."""

import contextlib
import functools
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from distprox.batch.chunks import Chunks, GraphTask
from distprox.batch.formatter import Failure, Formatter
from distprox.batch.loop import outcomes_of
from distprox.batch.messages import FatalGraph, LongGraph
from distprox.batch.slices import continued_run
from distprox.batch.worker import BatchWorker
from distprox.errors import PoisonError, name_graph
from distprox.runs.run import Run, Watch
from distprox.runtime.backends.pool import Pool


class SharedRun(NamedTuple):
    """The run of a long graph. The consumer carries it out on the pool before it asks for the next result."""

    task: GraphTask
    run: Run


def batch_results(
    chunks: Chunks,
    pool: Pool,
    make_formatter: Callable[[], Formatter],
    ordered: bool = True,
    watch: Watch | None = None,
) -> Generator[Any, None, None]:
    """Yield all that the workers' formatters make, and a `SharedRun` for each long graph.

    A `Failure` among the results is raised when its turn comes.
    """
    outcomes = outcomes_of(chunks, pool, functools.partial(BatchWorker, make_formatter), ordered, watch)
    with contextlib.closing(chunks), contextlib.closing(outcomes):
        for outcome in outcomes:
            if isinstance(outcome, LongGraph):
                task = outcome.chunk.first_task()
                yield SharedRun(task, continued_run(task, outcome.state))
                continue
            results = _fatal_results(outcome, make_formatter()) if isinstance(outcome, FatalGraph) else outcome.results
            for result in results:
                if isinstance(result, Failure):
                    name_graph(result.error, result.graph)
                    raise result.error
                yield result


def _fatal_results(fatal: FatalGraph, formatter: Formatter) -> list[Any]:
    task = fatal.chunk.first_task()
    cause = "The problem crashes them, or memory is short."
    formatter.add_error(task, PoisonError(f"{fatal.deaths} workers died in a row on graph {task.number}. {cause}"))
    return formatter.take_results()
