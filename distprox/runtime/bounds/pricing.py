"""Prices for a ceiling, and guesses at a best solution, from HiGHS. The search checks both, so neither need be right.

The program drops the least weight that leaves no cut overfull. It starts with no cuts, and gains those that its answers
violate. Its linear relaxation gives the prices, and its integer form the guesses.
"""

import math
import statistics
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import highspy
import numpy as np

from distprox.bits import Bits, members, set_of, without
from distprox.runtime.bounds.odd_cycles import overfull_cycles

Cut = tuple[Bits, int]  # and its room

TOLERANCE = 1e-6
# Cuts are sought among the elements that the answer drops by less than each of these, and then in random samples.
SHARES = (TOLERANCE, 0.2, 1 / 3 - TOLERANCE, 0.5 - TOLERANCE, 0.5 + TOLERANCE, 1 - TOLERANCE)
SAMPLES = 6
STALE_ROUNDS = 8  # the relaxation is as good as it will get, if so many do not raise it
CYCLE_STEPS = 100_000  # in a round, which then spends about a tenth of a second on odd cycles
MOST_CUTS_EACH = 32  # for each element


class Program:
    def __init__(self, weights: Sequence[int], undecided: Bits, gather: Callable[[Bits], Iterable[Cut]]) -> None:
        """`gather` gives cuts within the kept elements and some undecided ones."""
        self.undecided, self.gather, self.size = undecided, gather, len(weights)
        # Costs are in units of the median. In units of the largest, one outlier would put the rest under the tolerance.
        self.unit = statistics.median_low([weights[v] for v in members(undecided) if weights[v]] or [1])
        self._total = sum(weights) / self.unit  # no price need be higher
        self.cuts: dict[Cut, None] = {}
        self._rivals: dict[int, Bits] = {}  # those with which an element shares a cut with room for one
        self.dropped: Any = np.zeros(self.size)  # the last answer
        self.prices: list[tuple[Cut, int]] = []
        self.relaxed = self.solved = self._integral = False
        self._values, self._chance = list[float](), np.random.default_rng(0)
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.HandleUserInterrupt = True
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.highs.setOptionValue("threads", 1)  # or else each worker would start a pool, of half the machine's cores
        self.highs.addVars(self.size, np.zeros(self.size), np.ones(self.size))
        self.highs.changeColsCost(self.size, np.arange(self.size), np.array(weights) / self.unit)
        self._separate(SHARES[:1])

    def relax(self, seconds: float, longest_solve: float) -> None:
        """Improve the prices, for about that long. A solve that lasts too long ends that for good."""
        deadline = time.monotonic() + seconds
        while not self.relaxed and self._solve(longest_solve):
            duals = self.highs.getSolution().row_dual
            prices = (math.floor(min(dual, self._total) * self.unit) for dual in duals)
            self.prices = [(cut, price) for cut, price in zip(self.cuts, prices, strict=True) if price > 0]
            self._values.append(value := self.highs.getObjectiveValue())
            stale = len(self._values) > STALE_ROUNDS and value < self._values[-1 - STALE_ROUNDS] * 1.0001
            self.relaxed |= stale or not self._separate(SHARES, SAMPLES)
            if time.monotonic() > deadline:
                return
        self.relaxed = True

    def guess(self, seconds: float) -> None:
        """Look for a whole answer, for about that long."""
        self.highs.changeColsIntegrality(self.size, np.arange(self.size), np.ones(self.size, np.uint8))
        self._integral = True
        deadline = time.monotonic() + seconds
        while not self.solved and time.monotonic() < deadline:
            optimal = self._solve(deadline - time.monotonic())
            self.solved |= not self._separate([0.5]) and optimal

    def cancel(self) -> None:
        """From another thread."""
        self.relaxed = self.solved = True
        self.highs.cancelSolve()

    def _solve(self, seconds: float) -> bool:
        # The limit of an integer solve counts from its own start, and that of a linear one from the first solve.
        elapsed = 0 if self._integral else self.highs.getRunTime()
        self.highs.setOptionValue("time_limit", max(seconds, 0.01) + elapsed)
        if self.highs.run() == highspy.HighsStatus.kError:
            # Other code has started a pool on this thread, and HiGHS refuses any other size.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        if (solution := self.highs.getSolution()).value_valid:
            self.dropped = np.array(solution.col_value)
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _gathered(self, undecided: Bits) -> Iterator[Cut]:
        for cut, room in self.gather(undecided):
            for v in members(cut & self.undecided) if room == 1 else ():
                self._rivals[v] = self._rivals.get(v, 0) | without(cut, v)
            yield cut, room

    def _separate(self, shares: Sequence[float], samples: int = 0) -> bool:
        """Add cuts that the last answer violates, and return whether there were any."""
        dropped, known = self.dropped, len(self.cuts)
        limits: list[Any] = [*shares, *(self._chance.random(self.size) ** 2 for _ in range(samples))]
        amounts, starts, columns, demands = dropped.tolist(), [], list[int](), []
        amongs = dict.fromkeys(set_of((dropped < limit).nonzero()[0].tolist()) for limit in limits)
        sources = [self._gathered(among & self.undecided) for among in amongs]
        for source in [*sources, overfull_cycles(self._rivals, amounts, CYCLE_STEPS)]:
            for cut in source:
                if cut not in self.cuts and len(self.cuts) < MOST_CUTS_EACH * self.size:
                    payers, demand = list(members(cut[0] & self.undecided)), cut[0].bit_count() - cut[1]
                    if sum(amounts[v] for v in payers) < demand - 1000 * TOLERANCE:
                        self.cuts[cut] = None
                        starts.append(len(columns))
                        columns += payers
                        demands.append(demand)
        rows = len(demands), np.array(demands, float), np.full(len(demands), np.inf)
        self.highs.addRows(
            *rows, len(columns), np.array(starts, np.int32), np.array(columns, np.int32), np.ones(len(columns))
        )
        return len(self.cuts) > known
