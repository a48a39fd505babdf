"""`sweep`."""

import contextlib
from collections import Counter
from typing import Any

from distprox.api.options import checked
from distprox.cli.progress import Progress
from distprox.cli.search import start_pool
from distprox.experiments.cells import run_cell
from distprox.experiments.plan import read_plan
from distprox.experiments.table import ResultTable


def sweep(plan: str, output: str | None, quiet: bool, **given: Any) -> int:
    """It fails if a cell does."""
    settings, grid, outcomes = checked(given), read_plan(plan), Counter[str]()
    with contextlib.ExitStack() as stack:
        progress = stack.enter_context(Progress(quiet))
        table = stack.enter_context(contextlib.closing(ResultTable(output or grid.output, grid.columns)))
        pool = stack.enter_context(start_pool(settings, progress))
        for number, cell in enumerate(grid.cells, 1):
            progress.prefix = f"cell {number}/{len(grid.cells)}: "
            for row in run_cell(cell, settings, pool, table, progress.update):
                outcomes[row["status"] if row else "skipped"] += 1
                if row and row["error"]:
                    progress.warn(f"{progress.prefix}{cell.problem} on {cell.name} failed: {row['error']}")
        progress.note(f"{table.path}: " + ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()) + ".")
    return int(outcomes["failed"] > 0)
