"""The contract of a problem that also runs in polynomial space: a rank, and the walks that follow it.

A *rank* orders the elements, given those chosen so far. To *walk* a valid set is to take its best-ranked remaining
element, again and again; the elements of the universe that outranked a pick are *skipped*.

These tests spare the reverse search work, and change no parent:

- By id, a child's w comes after the parent's own w: the elements before that one complete to another solution.
- In `independent-set` and `clique`, a core must keep each vertex that alone blocks a smaller one. That rules out every
  w that precedes the vertex or conflicts with it. And an empty core completes to the root, so elsewhere w must be
  compatible with some member.
- Touching first, core + z must reach the late part of the parent's walk, since the early part alone completes to
  another solution. A walk stops once it is sure to fall short.
- A search around w foresees most such walks: in `connected-bipartite` and `tree` it selects the seeds, and in
  `bipartite` and `forest` on more than 64 vertices the candidates. There it also rejects a w that is the smallest of
  its component: picked before its neighbours, it blocks none of the vertices dropped for it.
"""

from typing import NamedTuple

from distprox.bits import Bits, before, compilable, has, lowest, members, plus, since, without
from distprox.search.problem import Searchable

NONE = -1  # no element


class Prefix(NamedTuple):
    """The start of a walk, with what a problem wants to carry along it."""

    chosen: Bits
    blocked: Bits  # known not to be addable
    near: Bits  # touching the component being grown
    side: Bits  # for the problem's own use


class Ranked(Searchable):
    """A hereditary problem, or a connected one whose rank prefers touching elements.

    `complete` must depend on its argument alone. Checkpoints rely on the rank and on `complete`: to change either
    takes a new version of the result format.
    """

    most_candidates = 1  # for one solution and one v

    def start(self) -> Prefix:
        return Prefix(self.nothing, self.nothing, self.nothing, self.nothing)

    def best(self, prefix: Prefix, among: Bits) -> int:
        """The best-ranked element of a set. NONE if it is empty or, in a connected problem, out of touch."""
        raise NotImplementedError

    def outranking(self, prefix: Prefix, v: int) -> Bits:
        """The elements ranked better than v. Chosen ones may be among them."""
        raise NotImplementedError

    def add(self, prefix: Prefix, v: int) -> Prefix:
        raise NotImplementedError

    def unblocked(self, prefix: Prefix, among: Bits) -> Bits:
        """The elements of a set that may be addable, by bit tests alone."""
        return among & ~prefix.blocked

    def fits(self, chosen: Bits, v: int) -> bool:
        """Whether an unblocked element is addable."""
        return True

    def follows(self, chosen: Bits, v: int) -> bool:
        """`fits`, for the best-ranked element after a walk that has skipped nothing addable."""
        return self.fits(chosen, v)

    def first_addable(self, prefix: Prefix, among: Bits) -> int:
        for v in members(self.unblocked(prefix, among)):
            if self.fits(prefix.chosen, v):
                return v
        return NONE

    def finish(self, prefix: Prefix, within: Bits) -> Bits:
        """Add the best-ranked addable element while there is one. Give nothing if one lies outside `within`."""
        free = self.everything & ~prefix.chosen
        while True:
            free = self.unblocked(prefix, free)
            v = self.best(prefix, free)
            if v == NONE:
                return prefix.chosen
            free = without(free, v)
            if self.follows(prefix.chosen, v):
                if not has(within, v):
                    return self.nothing
                prefix = self.add(prefix, v)

    def begin(self, seed: int) -> Prefix:
        """Where a walk starts: at the seed in a connected problem, and otherwise at the empty set."""
        return self.add(self.start(), seed) if self.connected else self.start()

    def seeds(self, candidate: Bits, w: int) -> Bits:
        """In a connected problem: the elements that can be the smallest of a child reached through w."""
        return before(candidate, w)

    def walk(self, candidate: Bits, seed: int, w: int) -> tuple[Prefix, Bits]:
        """Walk a candidate up to w. Return the core, which stops short of w, and the skipped elements.

        A walk that cannot lead to a child may give up, and return no skipped element.
        """
        prefix, skipped = self.begin(seed), self.nothing
        while True:
            v = self.best(prefix, candidate & ~prefix.chosen)
            if v < seed or self.hopeless(prefix, skipped, w):
                return prefix, self.nothing
            skipped |= self.outranking(prefix, v)
            if v == w:
                return prefix, skipped & ~candidate
            prefix = self.add(prefix, v)

    def barren(self, solution: Bits, candidate: Bits, w: int) -> bool:
        """Unless the problem is connected: whether a candidate of the prepared solution is sure to give no child."""
        return False

    def hopeless(self, prefix: Prefix, skipped: Bits, w: int) -> bool:
        """Whether this walk is bound to end in a core that does not complete to the prepared solution."""
        return False

    def completes_to(self, core: Prefix, z: int, solution: Bits) -> bool:
        """Whether core + z completes to the solution. It must leave the walk of the core as it is."""
        return self.complete(plus(core.chosen, z)) == solution

    def extenders(self, solution: Bits) -> Bits:
        """Prepare a solution, and return the elements w through which it may have children."""
        self.prepare(solution)
        return self.everything & ~solution

    def last_deviation(self, solution: Bits) -> tuple[Bits, int, int]:
        """The last pick w of a solution's walk before which a skipped element was addable.

        Return the core (the prefix before w), w, and the smallest such element; w is NONE for a root.
        """
        prefix, missed = self.begin(lowest(solution)), self.nothing
        core, w, z = self.nothing, NONE, NONE
        while prefix.chosen != solution:
            v = self.best(prefix, solution & ~prefix.chosen)
            missed = self.unblocked(prefix, missed | self.outranking(prefix, v) & ~solution)
            first = self.first_addable(prefix, missed)
            if first != NONE:
                core, w, z = prefix.chosen, v, first
            prefix = self.add(prefix, v)
        return core, w, z


class ById(Ranked):
    """The rank that ignores what is chosen. A walk is then a prefix by id, and completion is `finish`."""

    def best(self, prefix: Prefix, among: Bits) -> int:
        return lowest(among) if among else NONE

    def outranking(self, prefix: Prefix, v: int) -> Bits:
        return before(self.everything, v)

    def complete(self, chosen: Bits) -> Bits:
        return self.finish(prefix_of(self, chosen), self.everything)

    def walk(self, candidate: Bits, seed: int, w: int) -> tuple[Prefix, Bits]:
        return prefix_of(self, before(candidate, w)), before(self.everything & ~candidate, w)

    def completes_to(self, core: Prefix, z: int, solution: Bits) -> bool:
        return self.finish(self.add(core, z), solution) == solution

    def extenders(self, solution: Bits) -> Bits:
        """The outsiders after the last deviation: the elements before it complete to another solution."""
        outsiders = since(self.everything & ~solution, self.last_deviation(solution)[1] + 1)
        self.prepare(solution)
        return outsiders


@compilable
def prefix_of(problem: Ranked, chosen: Bits) -> Prefix:
    """Add the elements by id."""
    prefix = problem.start()
    for v in members(chosen):
        prefix = problem.add(prefix, v)
    return prefix
