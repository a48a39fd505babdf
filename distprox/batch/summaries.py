"""The summary of each of many graphs, for the library's `summarize_each`."""

import contextlib
from collections.abc import Callable, Generator, Sequence

from distprox.batch.chunks import GraphTask, Request, chunks_of
from distprox.batch.driver import SharedRun, batch_results
from distprox.batch.fast_path import FastAnswers
from distprox.batch.formatter import Formatter
from distprox.bits.batches import Sets
from distprox.errors import naming_graph
from distprox.inputs.opening import Input
from distprox.options import Options
from distprox.runs.run import Run, Watch
from distprox.runs.summary import Summary
from distprox.runtime.backends.pool import open_pool
from distprox.runtime.driver.loop import Status


class SummaryFormatter(Formatter):
    """Its results are summaries, and the texts of warnings."""

    def add_run(self, task: GraphTask, run: Run, solutions: Sequence[Sets]) -> None:
        self.results += [*run.question.subject.notes, *run.notes, run.summary]

    def add_fast_answers(self, first: GraphTask, answers: FastAnswers) -> None:
        self.results += [*answers.notes, *answers.summaries()]


def summaries(
    opened: Input, options: Options, warn: Callable[[str], None], watch: Watch
) -> Generator[Summary, None, None]:
    """Yield the summary of each graph, in order. `warn` gets each distinct note once, and `watch` counts graphs."""
    warned: set[str] = set()

    def warn_once(*notes: str) -> None:
        for note in notes:
            if note not in warned:
                warned.add(note)
                warn(note)

    with contextlib.closing(opened), open_pool(options["workers"], options["ray"], lazy=True) as pool:
        chunks = chunks_of(opened, Request(options, typed=False))
        with contextlib.closing(batch_results(chunks, pool, SummaryFormatter, watch=watch)) as results:
            for result in results:
                if isinstance(result, Summary):
                    yield result
                elif isinstance(result, SharedRun):
                    warn_once(*result.run.question.subject.notes, *result.run.notes)
                    with naming_graph(result.task.number):
                        summary = result.run.finish(pool, _counting_graphs(watch, result.task.number - 1))
                    yield summary
                else:
                    warn_once(result)


def _counting_graphs(watch: Watch, answered: int) -> Watch:
    """Return a watch for the run of one long graph, which shows the number of graphs before it as the count."""

    def watch_run(status: Status) -> None:
        watch(status._replace(solutions=answered))

    return watch_run
