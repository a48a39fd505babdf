"""A worker of a batch. It answers each graph of a chunk in the cheapest way, and gives the answer to its formatter.

1. A small graph takes the fast path, together with its neighbours if they have the same vertices.
2. Any other graph, and one that the fast path gives up on, gets an ordinary run for one time slice.
3. A run that is not finished by then is paused. The coordinator decides where it goes on.
"""

import bisect
import contextlib
import functools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from distprox.batch.chunks import AnyChunk, Graph6Chunk, GraphTask, TaskChunk
from distprox.batch.fast_kernel import MOST_GRAPHS, FoundSolutions, StopChunkError
from distprox.batch.fast_path import FastAnswers, FastPath, FastSearch
from distprox.batch.formatter import Formatter
from distprox.batch.messages import ChunkReport, ChunkRequest, Pause
from distprox.batch.slices import PausedRun, continued_run, pause_of, run_slice
from distprox.errors import InputError
from distprox.formats.child_process import ChildProcessCache
from distprox.formats.readers.graph6 import DecodedGraphs
from distprox.inputs.subject import Subject
from distprox.runs.question import Question
from distprox.runs.run import Run

FEWEST_TOGETHER = 3  # Fewer graphs with the same vertices than this are searched as quickly one by one.
MOST_TRIES = 4  # This many graphs of a group are tried, to find one whose search serves the others.

Step = int | Pause  # This says how many more graphs are answered, or that the next one was paused.


class BatchWorker:
    def __init__(self, make_formatter: Callable[[], Formatter]) -> None:
        self.formatter = make_formatter()
        self.fast_path = FastPath(self.formatter.shows_solutions)
        self.generators = ChildProcessCache()  # This keeps the process that makes `nx:` graphs.
        self.cancelled = False
        self._allowed_seconds = 0.0

    @property
    def due(self) -> bool:
        """Whether it is time to compile."""
        return any(kernel.due for kernel in self.fast_path.kernels.values())

    def compile(self) -> None:
        for kernel in self.fast_path.kernels.values():
            if kernel.due:
                kernel.compile()

    def cancel(self) -> None:
        """Stop for good. This is called from another thread."""
        self.cancelled = True
        for kernel in list(self.fast_path.kernels.values()):
            kernel.cancel()
        self.generators.close()

    def answer(self, request: ChunkRequest) -> ChunkReport:
        start = time.monotonic()
        done = 0
        pause = None
        self._allowed_seconds = request.seconds
        with self.generators.in_use(), contextlib.suppress(StopChunkError):
            for step in self._steps(request.chunk, request.state):
                if isinstance(step, Pause):
                    pause = step
                    break
                done += step
                if self.cancelled or time.monotonic() > start + request.seconds:
                    break
        if self.cancelled:
            self.generators.close()
        return ChunkReport(done, self.formatter.take_results(), time.monotonic() - start, pause)

    def _steps(self, chunk: AnyChunk, paused: PausedRun | None) -> Iterator[Step]:
        if paused:
            yield self._guarded(self._continue, chunk.first_task(), paused)
        elif isinstance(chunk, TaskChunk):
            for task in chunk.tasks:
                yield self._guarded(self._answer_alone, task)
        else:
            yield from self._graph6_steps(chunk)

    def _graph6_steps(self, chunk: Graph6Chunk) -> Iterator[Step]:
        done = 0
        try:
            for graphs in chunk.decoded():
                yield from self._group_steps(chunk[done:], graphs)
                done += graphs.number
        except InputError as error:
            self.formatter.add_error(chunk[done:].first_task(), error)
            yield 1

    def _group_steps(self, chunk: Graph6Chunk, graphs: DecodedGraphs) -> Iterator[Step]:
        """Answer graphs that have the same vertices: one by one, until the search for one serves the others."""

        def task_at(index: int) -> GraphTask:
            return GraphTask(chunk.request, chunk.first + index, functools.partial(chunk.subject, graphs, index))

        irregular = set(graphs.irregular())
        for index in range(graphs.number):
            if index < MOST_TRIES and graphs.number - index >= FEWEST_TOGETHER and index not in irregular:
                search = None
                with contextlib.suppress(Exception):  # An error comes again below, where it is reported.
                    search = self._fast_search(task_at(index), task_at(index).subject())
                if search and search.serves_group(chunk.request, graphs):
                    yield from self._search_together(search, graphs, index, task_at)
                    return
            yield self._guarded(self._answer_alone, task_at(index))

    def _search_together(
        self, search: FastSearch, graphs: DecodedGraphs, index: int, task_at: Callable[[int], GraphTask]
    ) -> Iterator[Step]:
        """Answer the graphs from an index on, with one call of the kernel for many."""
        stops = [*search.misfits(graphs), graphs.number]
        while index < graphs.number:
            stop = stops[bisect.bisect_left(stops, index)]
            if stop == index:
                yield self._guarded(self._answer_alone, task_at(index))
                index += 1
                continue
            part = graphs.part(index, min(stop, index + MOST_GRAPHS))
            found = search.kernel.find(part.order, part.starts, part.ends, search.limits)
            yield from self._format_found(search, found, index, task_at)
            index += len(found.finished)

    def _format_found(
        self, search: FastSearch, found: FoundSolutions, first: int, task_at: Callable[[int], GraphTask]
    ) -> Iterator[Step]:
        """Consecutive graphs go to the formatter at once, unless it needs each by itself or one was given up."""
        count = len(found.finished)
        one_by_one = self.formatter.needs_own_graph(search.question)
        singles = range(count) if one_by_one else np.flatnonzero(~found.finished).tolist()
        start = 0
        for single in [*singles, count]:
            if start < single:
                self._add_fast(task_at(first + start), search, search.question, found.part(start, single))
                yield single - start
            if single < count:
                yield self._guarded(self._finish_found, task_at(first + single), search, found.part(single, single + 1))
            start = single + 1

    def _guarded(self, answer: Callable[..., Step], task: GraphTask, *arguments: Any) -> Step:
        """Answer one graph. An error becomes that graph's result."""
        try:
            return answer(task, *arguments)
        except StopChunkError:
            raise
        except (Exception, SystemExit) as error:  # The user's problem may call sys.exit.
            self.formatter.add_error(task, error)
            return 1

    def _fast_search(self, task: GraphTask, subject: Subject) -> FastSearch | None:
        if not self.formatter.takes_fast_answers(task.request):
            return None
        return self.fast_path.search_for(task.request, subject)

    def _answer_alone(self, task: GraphTask) -> Step:
        subject = task.subject()
        search = self._fast_search(task, subject)
        if search is None:
            return self._run(task, task.request.start(subject))
        instance = subject.instance
        found = search.kernel.find(instance.order, np.array([0, len(instance.edges)]), instance.ends, search.limits)
        return self._finish_found(task, search, found, subject)

    def _finish_found(
        self, task: GraphTask, search: FastSearch, found: FoundSolutions, subject: Subject | None = None
    ) -> Step:
        """Format what the fast path has found in one graph, or start a run if it gave up."""
        subject = subject or task.subject()
        if found.finished[0]:
            self._add_fast(task, search, replace(search.question, subject=subject), found)
            return 1
        run = task.request.start(subject)
        step = self._run(task, run)
        self.fast_path.learn(
            search, found, math.inf if isinstance(step, Pause) else run.summarize(histogram=False).seconds
        )
        return step

    def _add_fast(self, first: GraphTask, search: FastSearch, question: Question, found: FoundSolutions) -> None:
        self.formatter.add_fast_answers(first, FastAnswers(question, found, search.kernel.job.method.name))

    def _continue(self, task: GraphTask, paused: PausedRun) -> Step:
        return self._run(task, continued_run(task, paused))

    def _run(self, task: GraphTask, run: Run) -> Step:
        solutions = run_slice(run, self._allowed_seconds, lambda: self.cancelled)
        if solutions is None:
            return pause_of(task, run)
        self.formatter.add_run(task, run, solutions)
        return 1
