"""k-degenerate subgraphs: those with an empty *core*, which is what is left of them once every vertex with at most
k neighbours has been removed, again and again.

In the reverse of that order each vertex has at most k earlier neighbours, so v keeps k of its neighbours. Fewer would
give a subset of another candidate. Those outside the core of S + v are harmless, and always stay.

There is no connected version: for k = 2 these candidates miss solutions.
"""

from typing import Final

from distprox.bits import Bits, Table, before, compilable, either, has, lowest, members, plus, since, size_of, without
from distprox.problems.graphs import Induced, Obstructed, OnEdges, both_ways, table
from distprox.problems.instance import Instance
from distprox.search.problem import Candidates


@compilable
def smallest(among: Bits, count: int) -> Bits:
    """The `count` smallest members of a set that has as many."""
    rest = among
    for _ in range(count):
        rest = without(rest, lowest(rest))
    return among & ~rest


@compilable
def offer_choices(base: Bits, among: Bits, count: int, out: Candidates) -> None:
    """Offer `base` with each choice of `count` members of `among`."""
    choice = smallest(among, count)
    while out.offer(base | choice) and choice:
        gaps = since(among & ~choice, lowest(choice))
        if not gaps:
            return
        run = before(choice, lowest(gaps))  # its last member moves up into the gap, and the others start again
        choice = plus(choice & ~run, lowest(gaps)) | smallest(among, size_of(run) - 1)


class Degenerate(Induced):
    k: Final[int]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.k = instance.k

    def prepare(self, solution: Bits) -> None:
        self.favourites = solution

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        neighbours = self.adjacent[v] & self.obstruction(solution, v)
        offer_choices(plus(solution & ~neighbours, v), neighbours, self.k, out)

    def obstruction(self, chosen: Bits, v: int) -> Bits:
        """The core of chosen + v, which is empty unless it holds v."""
        core = todo = plus(chosen, v)
        while size_of(self.adjacent[v] & core) > self.k:
            if not todo:
                return without(core, v)
            exposed = self.nothing
            for u in members(todo):
                loose = size_of(self.adjacent[u] & core) <= self.k
                core = either(loose, without(core, u), core)
                exposed = either(loose, exposed | self.adjacent[u], exposed)
            todo = exposed & core
        return self.nothing


class EdgeDegenerate(OnEdges, Obstructed):
    """The later end of e has at most k − 1 other earlier edges. It takes k ≥ 1: for k = 0 no edge is valid."""

    k: Final[int]
    vertices: Final[Bits]
    adjacent: Final[Table]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.k, self.vertices = instance.k, (1 << instance.order) - 1
        self.adjacent = table(instance.order, both_ways(instance.edges))

    def prepare(self, solution: Bits) -> None:
        self.favourites = solution

    def candidates(self, solution: Bits, e: int, out: Candidates) -> None:
        core = self.obstruction(solution, e)
        for end in range(2 * e, 2 * e + 2):
            others = self.incident[self.ends[end]] & core
            offer_choices(plus(solution & ~others, e), others, self.k - 1, out)

    def obstruction(self, chosen: Bits, e: int) -> Bits:
        """The edges of the core of chosen + e, which is empty unless it holds e."""
        first, second = self.incident[self.ends[2 * e]], self.incident[self.ends[2 * e + 1]]
        core, left, todo = plus(chosen, e), self.vertices, self.vertices
        while has(core, e) and min(size_of(first & core), size_of(second & core)) > self.k:
            if not todo:
                return without(core, e)
            exposed = self.nothing
            for u in members(todo):
                loose = size_of(self.incident[u] & core) <= self.k
                core, left = either(loose, core & ~self.incident[u], core), either(loose, without(left, u), left)
                exposed = either(loose, exposed | self.adjacent[u], exposed)
            todo = exposed & left
        return self.nothing
