"""Prices for the cuts of an upper bound, from the linear relaxation of the covering program.

The prices are its dual solution. `search/upper_bound.py` checks them in integers, so they need not be right.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from distprox.runtime.bounds.cuts import Cut, CutSource
from distprox.runtime.bounds.odd_cycles import overfull_cycles
from distprox.runtime.bounds.program import CoveringProgram

TOLERANCE = 1e-6
# Cuts are sought among the elements that the answer drops by less than each of these shares, and then in some random
# samples of the elements.
SHARES = (TOLERANCE, 0.2, 1 / 3 - TOLERANCE, 0.5 - TOLERANCE, 0.5 + TOLERANCE, 1 - TOLERANCE)
SAMPLES = 6
STALE_ROUNDS = 8  # The relaxation is as good as it will get if this many rounds do not raise it.
CYCLE_STEPS = 100_000  # A round takes this many steps to find odd cycles, which is about a tenth of a second.


class Pricing:
    def __init__(self, weights: Sequence[int], source: CutSource) -> None:
        self.program = CoveringProgram(weights, source)
        self.program.highs.HandleUserInterrupt = True
        self.prices: list[tuple[Cut, int]] = []
        self.final = False  # Whether the prices will improve no further.
        self._highest_price = sum(weights) / self.program.unit
        self._rivals: dict[int, set[int]] = defaultdict(set)  # Two rivals share a cut that has room for one.
        self._values: list[float] = []  # This has the optimum of each round.
        self._chance = np.random.default_rng(0)
        self._separate(SHARES[:1], samples=0)

    def improve(self, seconds: float, longest_solve: float) -> None:
        """Solve and add cuts for about so long. A solve that takes too long makes the prices final."""
        program = self.program
        deadline = time.monotonic() + seconds
        while not self.final:
            # The limit of a linear solve counts from the first solve of the program.
            program.highs.setOptionValue("time_limit", max(longest_solve, 0.01) + program.highs.getRunTime())
            if not program.solve():
                self.final = True
                return
            duals = program.highs.getSolution().row_dual
            prices = (math.floor(min(dual, self._highest_price) * program.unit) for dual in duals)
            self.prices = [(cut, price) for cut, price in zip(program.cuts, prices, strict=True) if price > 0]
            values = self._values
            values.append(program.highs.getObjectiveValue())
            is_stale = len(values) > STALE_ROUNDS and values[-1] < values[-1 - STALE_ROUNDS] * 1.0001
            if is_stale or not self._separate(SHARES, SAMPLES):
                self.final = True
            if time.monotonic() > deadline:
                return

    def cancel(self) -> None:
        """Stop for good, from another thread."""
        self.final = True
        self.program.highs.cancelSolve()

    def _separate(self, shares: Sequence[float], samples: int) -> bool:
        """Add cuts that the last answer violates, and return whether there were any."""
        return self.program.add_violated(self._likely_cuts(shares, samples))

    def _likely_cuts(self, shares: Sequence[float], samples: int) -> Iterator[Cut]:
        program = self.program
        limits: list[Any] = [*shares, *(self._chance.random(program.size) ** 2 for _ in range(samples))]
        choices = (program.dropped < limit for limit in limits)
        for chosen in {choice.tobytes(): choice for choice in choices}.values():  # Equal choices are searched once.
            for cut in program.source.among(chosen):
                if cut.room == 1:
                    for v in cut.elements:
                        self._rivals[v].update(u for u in cut.elements if u != v)
                yield cut
        yield from overfull_cycles(self._rivals, program.dropped.tolist(), CYCLE_STEPS)
