"""Branching under a floor: a node is given up once its ceiling shows that nothing below it weighs enough."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Final

from distprox.bits import Bits, Ints, Rows, has, ints, lowest, members, since
from distprox.search.branching import SETS, BranchingSearch
from distprox.search.hereditary import Hereditary
from distprox.search.sink import Sink, weigh
from distprox.search.upper_bound import UpperBound

SEARCH, APPRAISE, GATHER = range(3)


class BoundedSearch(BranchingSearch):
    """Independent groups are decided one after another, so only one of them needs a ceiling at a time."""

    upper_bound: Final[UpperBound]
    least: Final[int]  # a floor besides the sink's
    first: Final[Ints]  # for each element: where its group begins and ends, and the most that later groups weigh
    stop: Final[Ints]
    later: Final[Ints]
    guide: Bits  # a solution to head for first
    mode: int  # what `run` does. Except to search, it looks at the bottom node, and leaves its answer here:
    bound: int
    gathered: Rows
    rooms: Ints

    def __init__(
        self,
        problem: Hereditary,
        sink: Sink,
        words: int,
        weights: Sequence[int],
        least: int,
        groups: Sequence[tuple[int, int]],
    ) -> None:
        """`groups` has the size of each, and the weight of its best solution."""
        super().__init__(problem, sink, words)
        self.upper_bound, self.least = UpperBound(problem, weights, words), least
        self.first, self.stop, self.later = ints(0), ints(0), ints(0)
        later = sum(best for _, best in groups)
        for (size, best), stop in zip(groups, accumulate(size for size, _ in groups), strict=True):
            later -= best
            for column, value in ((self.first, stop - size), (self.stop, stop), (self.later, later)):
                column.extend([value] * size)
        self.guide = self.mode = self.bound = 0
        self.gathered, self.rooms = Rows.zeros(problem.size, words), ints(problem.size)

    def run(self) -> None:
        if self.mode == SEARCH:
            self.search()
        elif self.mode == APPRAISE:
            self.appraise(self.nodes[0], self.nodes[1])
        else:
            self.gather(self.nodes[0], self.nodes[1])

    def appraise(self, kept: Bits, undecided: Bits) -> None:
        total = weigh(self.upper_bound.weights, kept | undecided)
        loss = max(
            self.upper_bound.loss(kept, undecided, total, False), self.upper_bound.loss(kept, undecided, total, True)
        )
        self.bound = (total - loss) // self.upper_bound.scale

    def gather(self, kept: Bits, undecided: Bits) -> None:
        """A fresh cut for each undecided element, if it has one."""
        for v in members(undecided):
            self.problem.witnesses[v] = self.problem.nothing
            self.gathered[v], self.rooms[v] = self.problem.cut(kept | undecided, v)

    def branch(self, kept: Bits, undecided: Bits, owed: Bits, near: Bits, v: int) -> None:
        upper_bound, min_weight, u = self.upper_bound, max(self.least, self.sink.min_weight), lowest(undecided)
        upto = self.problem.everything & ~since(self.problem.everything, self.stop[u])
        group = since(upto, self.first[u])
        if min_weight > self.later[u]:
            spare = (
                weigh(upper_bound.weights, (kept | undecided) & upto) - (min_weight - self.later[u]) * upper_bound.scale
            )
            for turn in range(2 if self.problem.dense else 1):
                loss = upper_bound.loss(kept & group, undecided & group, spare, self.problem.dense and turn == 0)
                if loss > spare:
                    return
                dear = upper_bound.dear(undecided & group, spare - loss)
                if dear:
                    self.keep_all(kept, undecided, owed, dear)
                    return
        v, base = self.busiest(kept | undecided, undecided & group & near), self.top
        self.divide(kept, undecided, owed, v)
        if self.top == base + 2 and not has(self.guide, v):
            for at in range(SETS * base, SETS * base + SETS):  # drop it first
                self.nodes[at], self.nodes[at + SETS] = self.nodes[at + SETS], self.nodes[at]

    def busiest(self, within: Bits, among: Bits) -> int:
        best, most = 0, -1.0
        for v in members(among):
            score = self.problem.load(within, v) / (self.upper_bound.weights[v] + 1)
            if score > most:
                best, most = v, score
        return best
