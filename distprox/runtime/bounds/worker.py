"""The worker of branch and bound, which wants only the solutions of some least weight.

Its kernel bounds each node by prices that it finds greedily. If the search stalls with those, the worker gets better
prices from a linear program.
"""

import math
from typing import TYPE_CHECKING, cast

from distprox.bits import Rows, ints, set_of
from distprox.runtime.bounds.cuts import CutSource
from distprox.runtime.contract.job import Job
from distprox.runtime.stealing.nodes import BranchingWorker
from distprox.runtime.stealing.roots import root_of
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.workers.worker import LARGE
from distprox.search.bounded import BoundedSearch
from distprox.search.hereditary import Hereditary
from distprox.search.hitting_sets import BoundedHittingSetSearch, ListedObstructions

if TYPE_CHECKING:
    from distprox.runtime.bounds.pricing import Pricing

# A search has stalled once its steps times its elements reach this. Loading HiGHS takes several times as long.
STALL_WORK = 1 << 19
# The linear program then gets a turn each time that the steps have grown by this factor. A turn lasts as long as the
# search has so far, within the two bounds in seconds.
PATIENCE = 2
LEAST_TURN = 0.25
LONGEST_TURN = 8.0


class BoundedWorker(BranchingWorker):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.search.guide = job.guide
        self.root = root_of(cast(Hereditary, self.problem), job.wanted) or (0, 0, 0)
        self.cut_source: CutSource | None = None  # These two are made once the search has stalled.
        self.pricing: Pricing | None = None
        self.bound: int | None = None  # No solution of the job weighs more than this.
        self.heaviest = job.heaviest
        self.steps = 0
        self.next_turn = -(-STALL_WORK // job.size)
        # Prices change the order of the solutions. Where that order must not depend on the clock, the search waits
        # until they are final.
        self.waits_for_prices = not job.wanted.maximizing and job.size <= LARGE

    def kernel(self, problem: Hereditary) -> BoundedSearch:
        job = self.job
        keeps_levels = isinstance(problem, ListedObstructions) and problem.keeps_levels
        kind: type[BoundedSearch] = BoundedHittingSetSearch if keeps_levels else BoundedSearch
        return kind(problem, self.sink, self.words, job.weights, job.least_weight, job.groups or [(job.size, 0)])

    @property
    def due(self) -> bool:
        return super().due or bool(self.cut_source and self.cut_source.due)

    def compile(self) -> None:
        if super().due:
            super().compile()
        if self.cut_source and self.cut_source.due:
            self.cut_source.compile()

    def answer(self, request: Search) -> Searched:
        wanted, stack = self.job.wanted, request.stack
        if self.steps >= self.next_turn and not self._improve_prices(request.seconds):
            return Searched(self.drain(self.search.sink), stack)
        if wanted.maximizing and self.bound is None:
            self.bound = self._bound_of_root()
        self.search.sink.min_weight = max(wanted.min_weight, request.min_weight)
        if self.search.sink.min_weight > self.heaviest:
            stack = stack[:0]
        budget = min(request.budget, self.next_turn - self.steps)
        searched = super().answer(request._replace(stack=stack, budget=budget))
        self.steps -= searched.gain  # This search earns no steps, so its gain is minus the steps that it took.
        return searched._replace(found=searched.found._replace(bound=self.bound))

    def cancel(self) -> None:
        super().cancel()
        if self.cut_source:
            self.cut_source.cancel()
        if self.pricing:
            self.pricing.cancel()

    def _improve_prices(self, seconds: float) -> bool:
        """Give the linear program its turn, or one slice of that. Return whether the turn is over."""
        from distprox.runtime.bounds.pricing import Pricing  # This imports HiGHS, which most runs never need.

        if self.cut_source is None:
            self.cut_source = CutSource(self.job)
            return False  # The pool may now give it time to compile.
        pricing = self.pricing = self.pricing or Pricing(self.search.upper_bound.weights, self.cut_source)
        if not pricing.final:
            if self.waits_for_prices:
                pricing.improve(seconds, longest_solve=math.inf)
            else:
                turn = min(max(self.seconds, LEAST_TURN), LONGEST_TURN)
                pricing.improve(turn, longest_solve=max(1.0, turn))
            if self.waits_for_prices and not pricing.final:
                return False
            self._adopt_prices(pricing)
        self.next_turn = PATIENCE * self.steps + 1
        return True

    def _adopt_prices(self, pricing: "Pricing") -> None:
        if sum(price * len(cut.elements) for cut, price in pricing.prices) >= 1 << 62:
            return  # The kernel's sums could overflow.
        upper_bound = self.search.upper_bound
        upper_bound.cuts = Rows.of([set_of(cut.elements) for cut, _ in pricing.prices], self.words)
        upper_bound.rooms = ints(cut.room for cut, _ in pricing.prices)
        upper_bound.prices = ints(price for _, price in pricing.prices)
        upper_bound.priced = len(pricing.prices)
        self.bound = None

    def _bound_of_root(self) -> int:
        search: BoundedSearch = self.search
        search.nodes[0], search.nodes[1], _ = self.root
        search.only_bounding = 1
        search.run()
        search.only_bounding = 0
        return search.bound
