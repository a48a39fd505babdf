"""Runs the cells that a table lacks, and gives it each row as soon as that is known."""

import contextlib
import functools
import itertools
import math
import os
from collections.abc import Iterable, Iterator
from typing import Protocol

from distprox.batch import planned
from distprox.batch.answers import Answer
from distprox.batch.dealing.loop import Standing
from distprox.batch.driver import Hands, Shared, hands_of, numbered, results
from distprox.batch.hands import AnyHand, Item, Task, gathered
from distprox.batch.sweeps import cells
from distprox.batch.sweeps.cells import SEVERAL, SKIPPED, Entry, Recorder
from distprox.batch.sweeps.plan import Cell
from distprox.batch.sweeps.table import ResultTable, Row
from distprox.errors import ClusterError, PoisonError
from distprox.formats.child_process import ChildProcessCache
from distprox.formats.source import load_source
from distprox.inputs.sources import input_files
from distprox.inputs.subject import Subject
from distprox.options import Settings
from distprox.problems.registry import built_in
from distprox.runs.run import Run
from distprox.runtime.backends.pool import Pool
from distprox.runtime.driver.loop import Status

MOST_SENT_BYTES = 1 << 20  # of a file that a worker reads. A larger one may be a stream, or is likely to be shared.


class Observer(Protocol):
    def dealing(self, standing: Standing) -> None: ...

    def sharing(self, cell: int, status: Status) -> None: ...

    def ended(self, cell: int, row: Row) -> None:
        """Its status may be SKIPPED."""


class Sweep:
    def __init__(
        self, plan: list[Cell], settings: Settings, table: ResultTable, pool: Pool, observer: Observer
    ) -> None:
        self.cells, self.settings, self.table, self.pool, self.observer = plan, settings, table, pool, observer
        self._left: list[int] = []  # the cells whose input the driver must read
        self._several: set[int] = set()
        self._firsts: dict[int, Row] = {}

    def run(self, one_at_a_time: bool) -> None:
        with contextlib.closing(ChildProcessCache()) as keeper, keeper.in_use():
            if one_at_a_time:
                self._run_in_turn(self._read(filter(self._is_wanted, range(len(self.cells)))))
            else:
                self._deal(gathered(self._unread()))
                self._deal(self._read(sorted(self._left)))

    def _run_in_turn(self, hands: Hands) -> None:
        for hand in hands:
            for at in range(len(hand)):
                self._share(hand[at : at + 1].head())

    def _deal(self, hands: Hands) -> None:
        with contextlib.closing(results(hands, self.pool, Recorder, False, self.observer.dealing)) as pieces:
            for piece in pieces:
                if isinstance(piece, Shared):
                    self._share(*piece)
                else:
                    self._record(piece)

    def _share(self, item: Item, run: Run | None = None) -> None:
        cell = item.task.tag
        try:
            run = run or planned.run_of(item, item.subject(), None)
            run.finish(self.pool, functools.partial(self.observer.sharing, cell))
            entry = cells.entry_of(item, Answer.of(run))
        except (Exception, SystemExit) as error:
            if isinstance(error, ClusterError) and not isinstance(error, PoisonError):
                raise  # no fault of this cell, and the others would fare no better
            entry = cells.failure_of(cell, item.number, error)
        self._record(entry)

    def _unread(self) -> Iterator[Item]:
        """The cells that a worker can read for itself. The others are left for `_read`."""
        for index in filter(self._is_wanted, range(len(self.cells))):
            cell, source = self.cells[index], cells.source_of(self.cells[index])
            try:
                options = cells.options_of(cell, self.settings)
                small = cell.generated or (os.path.isfile(source) and os.path.getsize(source) <= MOST_SENT_BYTES)
                if not (small and built_in(cell.problem) and input_files(source, options) == [source]):
                    self._left.append(index)
                    continue
                content = source if cell.generated else load_source(source)
            except Exception:
                self._left.append(index)  # where it will fail again
                continue
            read = functools.partial(cells.only_subject, cell.problem, content, options, self._is_finished(index, 1))
            yield Item(Task(options, tag=index), 1, read)

    def _read(self, indices: Iterable[int]) -> Hands:
        for index in indices:
            cell, graphs = self.cells[index], 0
            try:
                task = Task(cells.options_of(cell, self.settings), tag=index)
                found = hands_of(cell.problem, cells.source_of(cell), task)
                if isinstance(found, Subject):
                    found = numbered(task, [found])
                else:
                    self._several.add(index)
                with contextlib.closing(found):
                    for hand in found:
                        yield from self._unfinished(index, hand, graphs + 1)
                        graphs += len(hand)
            except (Exception, SystemExit) as error:
                self._record(cells.failure_of(index, graphs + 1, error))

    def _unfinished(self, index: int, hand: AnyHand, first: int) -> Iterator[AnyHand]:
        if not len(hand):
            yield hand
        for finished, run in itertools.groupby(range(len(hand)), lambda at: self._is_finished(index, first + at)):
            places = list(run)
            if not finished:
                yield hand[places[0] : places[-1] + 1]
            for at in places if finished else ():
                self._record(Entry(index, first + at, {"status": SKIPPED}))

    def _is_wanted(self, index: int) -> bool:
        """A generator is not called again if its only graph is finished."""
        if self.cells[index].generated and self._is_finished(index, 1) and not self._old_row(index, 2):
            self._record(Entry(index, 1, {"status": SKIPPED}))
            return False
        return True

    def _is_finished(self, index: int, graph: int) -> bool:
        """A cell that ran out of time is tried again only with more of it."""
        row = self._old_row(index, graph)
        if row is not None and row["status"] == "time limit":
            return float(row["time_limit"]) >= (self.cells[index].time_limit or math.inf)
        return row is not None and row["status"] != "failed"

    def _old_row(self, index: int, graph: int) -> dict[str, str] | None:
        return self.table.get(cells.row_of(self.cells[index], graph))

    def _record(self, entry: Entry) -> None:
        index, graph, facts = entry
        if facts["status"] == SEVERAL:
            self._left.append(index)
            return
        row = cells.row_of(self.cells[index], graph) | facts
        if facts["status"] != SKIPPED:
            self._put(index, graph, row)
        self.observer.ended(index, row)

    def _put(self, index: int, graph: int, row: Row) -> None:
        """A generator's first row waits for its second, as it would pass for the only one."""
        if graph == 1 and index in self._several and self.cells[index].generated and not self._old_row(index, 2):
            self._firsts[index] = row
            return
        self.table.put(row)
        if graph == 2 and index in self._firsts:
            self.table.put(self._firsts.pop(index))
