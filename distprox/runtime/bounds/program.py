"""The covering program of a job, in HiGHS: drop the least weight that leaves no cut with more than it has room for.

It has a variable for each element, which is 1 if the element is dropped. There are far too many cuts to list, so it
starts with a few, and gains those that its answers violate. Whichever cuts it has, its optimum is a lower bound on the
weight that a solution drops. `pricing.py` solves it in fractions, and `integer.py` in whole numbers.
"""

import statistics
from collections.abc import Iterable, Sequence
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from distprox.runtime.bounds.cuts import Cut, CutSource

LEAST_VIOLATION = 1e-3  # A cut is added if an answer overfills it by this much.
MOST_CUTS_EACH = 64  # The program holds at most this many cuts for each element.


class CoveringProgram:
    def __init__(self, weights: Sequence[int], source: CutSource) -> None:
        self.source = source
        self.size = len(weights)
        # Costs are in units of the median. In units of the largest, one outlier would put the rest under the tolerance.
        undecided_weights = np.array(weights)[source.undecided].tolist()
        self.unit = statistics.median_low([weight for weight in undecided_weights if weight] or [1])
        self.cuts: dict[Cut, None] = {}  # These are the rows, in order.
        self.dropped: NDArray[np.float64] = np.zeros(self.size)  # This is the last answer.
        self.highs: Any = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("threads", 1)  # Otherwise each worker would start a pool of half the machine's cores.
        self.highs.addVars(self.size, np.zeros(self.size), np.ones(self.size))
        self.highs.changeColsCost(self.size, np.arange(self.size), np.array(weights) / self.unit)

    def solve(self) -> bool:
        """Run HiGHS, keep its answer if it has one, and return whether that is optimal."""
        if self.highs.run() == highspy.HighsStatus.kError:
            # Other code has started a pool on this thread, and HiGHS refuses any other size.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        solution = self.highs.getSolution()
        if solution.value_valid:
            self.dropped = np.array(solution.col_value)
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def add_violated(self, cuts: Iterable[Cut]) -> bool:
        """Add those cuts that the last answer violates, and return whether there were any."""
        dropped = self.dropped.tolist()
        undecided = self.source.undecided.tolist()
        starts = []
        columns: list[int] = []
        demands = []
        for cut in cuts:
            if cut in self.cuts or len(self.cuts) >= MOST_CUTS_EACH * self.size:
                continue
            droppable = [v for v in cut.elements if undecided[v]]
            demand = len(cut.elements) - cut.room
            if sum(dropped[v] for v in droppable) < demand - LEAST_VIOLATION:
                self.cuts[cut] = None
                starts.append(len(columns))
                columns += droppable
                demands.append(demand)
        bounds = np.array(demands, float), np.full(len(demands), np.inf)
        matrix = np.array(starts, np.int32), np.array(columns, np.int32), np.ones(len(columns))
        self.highs.addRows(len(demands), *bounds, len(columns), *matrix)
        return bool(demands)
