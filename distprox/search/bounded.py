"""Branch and bound: branching that wants only the solutions of some least weight.

A node is given up once an upper bound, from `upper_bound.py`, shows that nothing below it is heavy enough. The worker
also runs this kernel to get the bound of the root.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Final

from distprox.bits import Bits, Ints, has, ints, lowest, members, since
from distprox.search.branching import SETS, BranchingSearch
from distprox.search.hereditary import Hereditary
from distprox.search.sink import Sink, weigh
from distprox.search.upper_bound import UpperBound


class BoundedSearch(BranchingSearch):
    """Independent groups are decided one after another, so only one of them needs an upper bound at a time."""

    upper_bound: Final[UpperBound]
    least: Final[int]  # A least weight besides the sink's.
    # For each element: where its group begins and ends, and the most that all later groups can weigh.
    first: Final[Ints]
    stop: Final[Ints]
    later: Final[Ints]
    guide: Bits  # A solution to head for first.
    only_bounding: int  # If this is set, `run` does not search. It sets `bound` for the bottom node of the stack.
    bound: int

    def __init__(
        self,
        problem: Hereditary,
        sink: Sink,
        words: int,
        weights: Sequence[int],
        least: int,
        groups: Sequence[tuple[int, int]],
    ) -> None:
        """`groups` has the size of each independent group, and the weight of its best solution."""
        super().__init__(problem, sink, words)
        self.upper_bound, self.least = UpperBound(problem, weights, words), least
        self.first, self.stop, self.later = ints(0), ints(0), ints(0)
        later = sum(best for _, best in groups)
        for (size, best), stop in zip(groups, accumulate(size for size, _ in groups), strict=True):
            later -= best
            for column, value in ((self.first, stop - size), (self.stop, stop), (self.later, later)):
                column.extend([value] * size)
        self.guide = self.only_bounding = self.bound = 0

    def run(self) -> None:
        if self.only_bounding:
            self.compute_bound(self.nodes[0], self.nodes[1])
        else:
            self.search()

    def compute_bound(self, kept: Bits, undecided: Bits) -> None:
        total = weigh(self.upper_bound.weights, kept | undecided)
        by_cuts = self.upper_bound.loss(kept, undecided, total, False)
        by_surplus = self.upper_bound.loss(kept, undecided, total, True)
        self.bound = (total - max(by_cuts, by_surplus)) // self.upper_bound.scale

    def branch(self, kept: Bits, undecided: Bits, owed: Bits, near: Bits, v: int) -> None:
        upper_bound = self.upper_bound
        min_weight = max(self.least, self.sink.min_weight)
        u = lowest(undecided)
        upto = self.problem.everything & ~since(self.problem.everything, self.stop[u])
        group = since(upto, self.first[u])
        if min_weight > self.later[u]:
            needed = (min_weight - self.later[u]) * upper_bound.scale
            spare = weigh(upper_bound.weights, (kept | undecided) & upto) - needed  # The weight that may yet be lost.
            for turn in range(2 if self.problem.has_surplus else 1):
                loss = upper_bound.loss(kept & group, undecided & group, spare, self.problem.has_surplus and turn == 0)
                if loss > spare:
                    return
                indispensable = upper_bound.indispensable(undecided & group, spare - loss)
                if indispensable:
                    self.keep_all(kept, undecided, owed, indispensable)
                    return
        v = self.most_in_conflict(kept | undecided, undecided & group & near)
        base = self.top
        self.divide(kept, undecided, owed, v)
        if self.top == base + 2 and not has(self.guide, v):
            for at in range(SETS * base, SETS * base + SETS):  # Swap the children, so that v is dropped first.
                self.nodes[at], self.nodes[at + SETS] = self.nodes[at + SETS], self.nodes[at]

    def most_in_conflict(self, within: Bits, among: Bits) -> int:
        """Return the element with the most conflicts for its weight."""
        best, most = 0, -1.0
        for v in members(among):
            score = self.problem.conflict_degree(within, v) / (self.upper_bound.weights[v] + 1)
            if score > most:
                best, most = v, score
        return best
