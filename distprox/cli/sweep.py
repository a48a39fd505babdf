"""`sweep`."""

import contextlib
import time
from collections import Counter
from typing import Any

from distprox.batch.dealing.loop import Standing
from distprox.batch.sweeps.cells import SKIPPED, row_of
from distprox.batch.sweeps.plan import read_plan
from distprox.batch.sweeps.sweep import Observer, Sweep
from distprox.batch.sweeps.table import ResultTable, Row
from distprox.cli.many import status_of
from distprox.cli.progress import Progress
from distprox.cli.search import start_pool
from distprox.options import checked
from distprox.runtime.backends.pool import Pool
from distprox.runtime.driver.loop import Status

STATUSES = ("failed", "time limit", "limit", "complete", SKIPPED)


class _Observer(Observer):
    def __init__(self, progress: Progress, pool: Pool, cells: int) -> None:
        self.progress, self.pool, self.cells = progress, pool, cells
        self.outcomes, self.start = Counter[str](), time.monotonic()

    def dealing(self, standing: Standing) -> None:
        self.progress.prefix = f"{self.cells:,} cells: "
        status = status_of(standing._replace(graphs=self.outcomes.total()), self.pool, self.start)
        self.progress.update(status, noun="rows")

    def sharing(self, cell: int, status: Status) -> None:
        self.progress.prefix = self._name(cell)
        self.progress.update(status)

    def ended(self, cell: int, row: Row) -> None:
        self.outcomes[row["status"]] += 1
        if row["error"]:
            self.progress.warn(f"{self._name(cell)}{row['problem']} on {row['input']} failed: {row['error']}")

    def _name(self, cell: int) -> str:
        return f"cell {cell + 1}/{self.cells}: "


def sweep(plan: str, output: str | None, quiet: bool, one_at_a_time: bool, **given: Any) -> int:
    """It fails if a cell does."""
    settings, grid = checked(given), read_plan(plan)
    with contextlib.ExitStack() as stack:
        progress = stack.enter_context(Progress(quiet))
        table = stack.enter_context(contextlib.closing(ResultTable(output or grid.output, grid.columns)))
        pool = stack.enter_context(start_pool(settings, progress))
        observer = _Observer(progress, pool, len(grid.cells))
        Sweep(grid.cells, settings, table, pool, observer).run(one_at_a_time)
        table.settle(row_of(cell, 1) for cell in grid.cells)
        outcomes = observer.outcomes
        progress.note(f"{table.path}: {', '.join(f'{outcomes[s]} {s}' for s in STATUSES if outcomes[s])}.")
    return int(outcomes["failed"] > 0)
