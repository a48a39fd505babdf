"""The command `sweep`."""

import contextlib
from collections import Counter
from typing import Any

from distprox.batch.sweeps.cells import SKIPPED, row_of
from distprox.batch.sweeps.plan import read_plan
from distprox.batch.sweeps.sweep import Observer, Sweep
from distprox.batch.sweeps.table import ResultTable, Row
from distprox.cli.runner import start_pool
from distprox.formats.parsing import counted
from distprox.options import checked
from distprox.runs.display import ProgressDisplay
from distprox.runtime.driver.loop import Status

STATUSES = ("failed", "time limit", "limit", "complete", SKIPPED)


class _ProgressObserver(Observer):
    def __init__(self, progress: ProgressDisplay, cells: int) -> None:
        self.progress = progress
        self.cells = cells
        self.statuses: Counter[str] = Counter()

    def batch_status(self, status: Status) -> None:
        self.progress.prefix = f"{counted(self.cells, 'cell')}: "
        self.progress.update_status(status._replace(solutions=self.statuses.total()), noun="row")

    def shared_status(self, cell: int, status: Status) -> None:
        self.progress.prefix = self._prefix(cell)
        self.progress.update_status(status)

    def row_done(self, cell: int, row: Row) -> None:
        self.statuses[row["status"]] += 1
        if row["error"]:
            self.progress.warn(f"{self._prefix(cell)}{row['problem']} on {row['input']} failed: {row['error']}")

    def _prefix(self, cell: int) -> str:
        return f"cell {cell + 1}/{self.cells}: "


def sweep(plan: str, output: str | None, quiet: bool, one_at_a_time: bool, **given: Any) -> int:
    """Return the exit status, which is 1 if a cell has failed."""
    settings = checked(given)
    grid = read_plan(plan)
    with (
        ProgressDisplay(quiet) as progress,
        contextlib.closing(ResultTable(output or grid.output, grid.columns)) as table,
        start_pool(settings, progress) as pool,
    ):
        observer = _ProgressObserver(progress, len(grid.cells))
        Sweep(grid.cells, settings, table, pool, observer).run(one_at_a_time)
        table.sort(row_of(cell, 1) for cell in grid.cells)
        statuses = observer.statuses
        tally = ", ".join(f"{statuses[status]} {status}" for status in STATUSES if statuses[status])
        progress.note(f"{table.path}: {tally}.")
    return int(statuses["failed"] > 0)
