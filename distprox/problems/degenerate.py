"""k-degenerate subgraphs: those that vanish if vertices with at most k neighbours are removed, again and again.

What is left of a graph by that is its *core*. In the reverse of the order of removal, each vertex has at most k earlier
neighbours, so v keeps k of its neighbours. Fewer would give a subset of another candidate. Those outside the core of S
+ v are harmless, and always stay.

The connected version runs only by branching: for k = 2 these candidates miss some of its solutions.
"""

from typing import ClassVar, Final

from distprox.bits import (
    Bits,
    Ints,
    SetTable,
    before,
    compilable,
    either,
    has,
    lowest,
    members,
    plus,
    since,
    size_of,
    without,
)
from distprox.problems.graphs import (
    CompletedByWitnesses,
    Induced,
    OnEdges,
    adjacency,
    clique_around,
    edge_surplus,
    smallest,
)
from distprox.problems.instance import Instance
from distprox.search.problem import Candidates


@compilable
def offer_choices(base: Bits, among: Bits, count: int, out: Candidates) -> None:
    """Offer `base` with each choice of `count` members of `among`."""
    choice = smallest(among, count)
    while out.offer(base | choice) and choice:
        gaps = since(among & ~choice, lowest(choice))
        if not gaps:
            return
        run = before(choice, lowest(gaps))  # Its last member moves up into the gap, and the others start again.
        choice = plus(choice & ~run, lowest(gaps)) | smallest(among, size_of(run) - 1)


@compilable
def shrunk(problem: CompletedByWitnesses, within: Bits, v: int) -> tuple[Bits, int]:
    """Return a minimal core through v, as a cut."""
    core = problem.witness(within, v)
    for u in members(without(core, v)):
        if has(core, u):
            smaller = problem.obstruction(without(core, u), v)
            core = smaller if smaller else core
    return core, size_of(core) - 1


class Degenerate(Induced):
    has_surplus: ClassVar[bool] = True

    k: Final[int]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.k = instance.k

    def prepare(self, solution: Bits) -> None:
        self.preferred = solution

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        neighbours = self.adjacent[v] & self.obstruction(plus(solution, v), v)
        offer_choices(plus(solution & ~neighbours, v), neighbours, self.k, out)

    def obstruction(self, within: Bits, v: int) -> Bits:
        return self.core(within, v, self.k)

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        """One more vertex adds at most 1 to a degree, so its core lies within the core for k − 1."""
        tight, blocked = self.core(kept, v, self.k - 1), self.nothing
        if tight:
            for u in members(among):
                if self.core(plus(tight, u), u, self.k):
                    blocked = plus(blocked, u)
        return blocked

    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        """A clique has room for k + 1. Any other core is shrunk to a minimal one."""
        clique = clique_around(self.adjacent, within, v)
        if size_of(clique) > self.k + 1:
            return clique, self.k + 1
        return shrunk(self, within, v)

    def surplus(self, within: Bits, relief: Ints) -> tuple[Bits, int]:
        return edge_surplus(self.adjacent, within, self.k, relief)

    def core(self, within: Bits, v: int, k: int) -> Bits:
        """Return the core of a set for some k if that holds v, and otherwise the empty set."""
        core = todo = within
        while size_of(self.adjacent[v] & core) > k:
            if not todo:
                return core
            exposed = self.nothing
            for u in members(todo):
                loose = size_of(self.adjacent[u] & core) <= k
                core = either(loose, without(core, u), core)
                exposed = either(loose, exposed | self.adjacent[u], exposed)
            todo = exposed & core
        return self.nothing


class ConnectedDegenerate(Degenerate):
    connected: ClassVar[bool] = True
    has_candidates: ClassVar[bool] = False


class EdgeDegenerate(OnEdges, CompletedByWitnesses):
    """The later end of e has at most k − 1 other earlier edges. It takes k ≥ 1: for k = 0 no edge is valid."""

    k: Final[int]
    vertices: Final[Bits]
    adjacent: Final[SetTable]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.k, self.vertices = instance.k, (1 << instance.order) - 1
        self.adjacent = adjacency(instance)

    def prepare(self, solution: Bits) -> None:
        self.preferred = solution

    def candidates(self, solution: Bits, e: int, out: Candidates) -> None:
        core = without(self.obstruction(plus(solution, e), e), e)
        for end in range(2 * e, 2 * e + 2):
            others = self.incident[self.ends[end]] & core
            offer_choices(plus(solution & ~others, e), others, self.k - 1, out)

    def obstruction(self, within: Bits, e: int) -> Bits:
        """Return the edges of the core if it holds e, and otherwise the empty set."""
        first, second = self.incident[self.ends[2 * e]], self.incident[self.ends[2 * e + 1]]
        core, left, todo = within, self.vertices, self.vertices
        while has(core, e) and min(size_of(first & core), size_of(second & core)) > self.k:
            if not todo:
                return core
            exposed = self.nothing
            for u in members(todo):
                loose = size_of(self.incident[u] & core) <= self.k
                core = either(loose, core & ~self.incident[u], core)
                left = either(loose, without(left, u), left)
                exposed = either(loose, exposed | self.adjacent[u], exposed)
            todo = exposed & left
        return self.nothing

    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        return shrunk(self, within, v)
