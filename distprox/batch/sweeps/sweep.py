"""Runs the cells that a sweep's table lacks, and gives the table each row as soon as it is known.

There are two passes. In the first, the workers read the inputs themselves: generators, and small files. In the second,
the user's process reads the others and hands out their graphs. Those are large files, inputs with several graphs, and
cells that need further files or the user's own code.
"""

import contextlib
import functools
import itertools
import math
import os
from collections.abc import Iterable, Iterator
from typing import Protocol

from distprox.batch.chunks import AnyChunk, Chunks, GraphTask, Request, chunks_of, task_chunks
from distprox.batch.driver import SharedRun, batch_results
from distprox.batch.sweeps import cells
from distprox.batch.sweeps.cells import SEVERAL, SKIPPED, Entry, EntryFormatter
from distprox.batch.sweeps.plan import Cell
from distprox.batch.sweeps.table import ResultTable, Row
from distprox.errors import ClusterError, PoisonError
from distprox.formats.child_process import ChildProcessCache
from distprox.formats.source import load_source
from distprox.inputs.opening import input_files, open_input
from distprox.options import Settings
from distprox.problems.registry import built_in
from distprox.runs.run import Run
from distprox.runtime.backends.pool import Pool
from distprox.runtime.driver.loop import Status

MOST_SENT_BYTES = 1 << 20  # A larger file is not sent to a worker. It may be a stream, or is likely to need them all.


class Observer(Protocol):
    def batch_status(self, status: Status) -> None:
        """Each worker is running cells of its own."""

    def shared_status(self, cell: int, status: Status) -> None:
        """All workers are running this one cell."""

    def row_done(self, cell: int, row: Row) -> None:
        """A row is known. Its status may be SKIPPED."""


class Sweep:
    def __init__(
        self, plan: list[Cell], settings: Settings, table: ResultTable, pool: Pool, observer: Observer
    ) -> None:
        self.cells = plan
        self.settings = settings
        self.table = table
        self.pool = pool
        self.observer = observer
        self._second_pass: list[int] = []  # Cells are known by their positions in the plan.
        self._with_several_graphs: set[int] = set()
        self._held_first_rows: dict[int, Row] = {}

    def run(self, one_at_a_time: bool) -> None:
        wanted = filter(self._is_wanted, range(len(self.cells)))
        with contextlib.closing(ChildProcessCache()) as generators, generators.in_use():
            if one_at_a_time:
                for chunk in self._read_here(wanted):
                    for index in range(len(chunk)):
                        self._run_on_all(chunk[index : index + 1].first_task())
            else:
                self._run_batch(task_chunks(self._tasks_for_workers_to_read(wanted)))
                self._run_batch(self._read_here(sorted(self._second_pass)))

    def _run_batch(self, chunks: Chunks) -> None:
        results = batch_results(chunks, self.pool, EntryFormatter, ordered=False, watch=self.observer.batch_status)
        with contextlib.closing(results):
            for result in results:
                if isinstance(result, SharedRun):
                    self._run_on_all(result.task, result.run)
                else:
                    self._record(result)

    def _run_on_all(self, task: GraphTask, run: Run | None = None) -> None:
        cell = task.request.tag
        try:
            run = run or task.request.start(task.subject())
            run.finish(self.pool, functools.partial(self.observer.shared_status, cell))
            entry = cells.run_entry(task, run)
        except (Exception, SystemExit) as error:
            if isinstance(error, ClusterError) and not isinstance(error, PoisonError):
                raise  # This cell is not at fault, and the others would fare no better.
            entry = cells.error_entry(cell, task.number, error)
        self._record(entry)

    def _tasks_for_workers_to_read(self, indices: Iterable[int]) -> Iterator[GraphTask]:
        for index in indices:
            task = None
            with contextlib.suppress(Exception):  # An error comes again in the second pass, where it is recorded.
                task = self._task_for_worker_to_read(index)
            if task:
                yield task
            else:
                self._second_pass.append(index)

    def _task_for_worker_to_read(self, index: int) -> GraphTask | None:
        cell = self.cells[index]
        source = cells.source_of(cell)
        options = cells.options_of(cell, self.settings)
        is_small = cell.generated or (os.path.isfile(source) and os.path.getsize(source) <= MOST_SENT_BYTES)
        needs_nothing_else = built_in(cell.problem) and input_files(source, options) == [source]
        if not (is_small and needs_nothing_else):
            return None
        content = source if cell.generated else load_source(source)
        read = functools.partial(cells.read_on_worker, cell.problem, content, options, self._is_finished(index, 1))
        return GraphTask(Request(options, tag=index), 1, read)

    def _read_here(self, indices: Iterable[int]) -> Chunks:
        for index in indices:
            cell = self.cells[index]
            graphs_read = 0
            try:
                request = Request(cells.options_of(cell, self.settings), tag=index)
                opened = open_input(cells.source_of(cell), cell.problem, request.options)
                if not opened.single:
                    self._with_several_graphs.add(index)
                with contextlib.closing(opened), contextlib.closing(chunks_of(opened, request)) as chunks:
                    for chunk in chunks:
                        yield from self._unfinished_parts(index, chunk, graphs_read + 1)
                        graphs_read += len(chunk)
            except (Exception, SystemExit) as error:
                self._record(cells.error_entry(index, graphs_read + 1, error))

    def _unfinished_parts(self, index: int, chunk: AnyChunk, first: int) -> Iterator[AnyChunk]:
        """Yield the parts of a chunk that the table has no rows for. `first` is the number of its first graph."""
        if not len(chunk):
            yield chunk  # This tells the consumer that the input has nothing new yet.
        for finished, group in itertools.groupby(range(len(chunk)), lambda at: self._is_finished(index, first + at)):
            places = list(group)
            if finished:
                for place in places:
                    self._record(Entry(index, first + place, {"status": SKIPPED}))
            else:
                yield chunk[places[0] : places[-1] + 1]

    def _is_wanted(self, index: int) -> bool:
        """A generator is not called again if its only graph is finished."""
        if self.cells[index].generated and self._is_finished(index, 1) and not self._old_row(index, 2):
            self._record(Entry(index, 1, {"status": SKIPPED}))
            return False
        return True

    def _is_finished(self, index: int, graph: int) -> bool:
        """A cell that ran out of time is tried again only if it now has more."""
        row = self._old_row(index, graph)
        if row is None:
            return False
        if row["status"] == "time limit":
            return float(row["time_limit"]) >= (self.cells[index].time_limit or math.inf)
        return row["status"] != "failed"

    def _old_row(self, index: int, graph: int) -> dict[str, str] | None:
        return self.table.get(cells.row_of(self.cells[index], graph))

    def _record(self, entry: Entry) -> None:
        index, graph, facts = entry
        if facts["status"] == SEVERAL:
            self._second_pass.append(index)
            return
        row = cells.row_of(self.cells[index], graph) | facts
        if facts["status"] != SKIPPED:
            self._put(index, graph, row)
        self.observer.row_done(index, row)

    def _put(self, index: int, graph: int, row: Row) -> None:
        """The first row of a generator of several graphs waits for the second, or it would pass for the only one."""
        generates_several = self.cells[index].generated and index in self._with_several_graphs
        if graph == 1 and generates_several and not self._old_row(index, 2):
            self._held_first_rows[index] = row
            return
        self.table.put(row)
        if graph == 2 and index in self._held_first_rows:
            self.table.put(self._held_first_rows.pop(index))
