"""What reverse search asks of a problem: a rank, and the walks that follow it. docs/algorithms.md gives the argument.

A *rank* orders the elements, given those chosen so far. To *walk* a valid set is to take its best-ranked remaining
element, again and again. The elements of the universe that outranked a pick are *skipped*. A solution's *last
deviation* is the last pick w of its walk before which a skipped element z could have been added. The part of the walk
before w is the *core*, and the solution's parent is the completion of core + z.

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
- In `bipartite` on at most 64 vertices, one pass along the parent's walk does the first steps of that search for every
  w at once.
"""

from typing import NamedTuple

from distprox.bits import Bits, before, compilable, has, lowest, members, plus, since, without
from distprox.search.problem import Searchable

NONE = -1  # No element.


class Prefix(NamedTuple):
    """The start of a walk, with what a problem wants to carry along it."""

    chosen: Bits
    blocked: Bits  # Elements that are known not to be addable.
    near: Bits  # The elements that touch the component being grown.
    side: Bits  # For the problem's own use.


class Ranked(Searchable):
    """A hereditary problem, or a connected one whose rank prefers touching elements.

    `complete` must depend on its argument alone. Checkpoints rely on the rank and on `complete`: to change either
    takes a new version of the result format.
    """

    most_candidates = 1  # The most that one solution has through one element.

    def start(self) -> Prefix:
        return Prefix(self.nothing, self.nothing, self.nothing, self.nothing)

    def best(self, prefix: Prefix, among: Bits) -> int:
        """Return the best-ranked element of a set, or NONE if it has none that a connected problem could add."""
        raise NotImplementedError

    def outranking(self, prefix: Prefix, v: int) -> Bits:
        """Return the elements ranked better than v. Chosen ones may be among them."""
        raise NotImplementedError

    def add(self, prefix: Prefix, v: int) -> Prefix:
        raise NotImplementedError

    def unblocked(self, prefix: Prefix, among: Bits) -> Bits:
        """Return the elements of a set that may be addable, as far as quick tests can tell."""
        return among & ~prefix.blocked

    def fits(self, chosen: Bits, v: int) -> bool:
        """Return whether an unblocked element is addable."""
        return True

    def follows(self, chosen: Bits, v: int) -> bool:
        """Do what `fits` does, for the best-ranked element after a walk that has skipped nothing addable."""
        return self.fits(chosen, v)

    def first_addable(self, prefix: Prefix, among: Bits) -> int:
        for v in members(self.unblocked(prefix, among)):
            if self.fits(prefix.chosen, v):
                return v
        return NONE

    def finish(self, prefix: Prefix, within: Bits) -> Bits:
        """Add the best-ranked addable element while there is one. Return the empty set if one is outside `within`."""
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
        """Return the start of a walk: the seed in a connected problem, and otherwise the empty set."""
        return self.add(self.start(), seed) if self.connected else self.start()

    def seeds(self, candidate: Bits, w: int) -> Bits:
        """In a connected problem, return the elements that can be the smallest of a child reached through w."""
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

    def gives_no_child(self, solution: Bits, candidate: Bits, w: int) -> bool:
        """Return whether a candidate of the prepared solution surely gives no child. Connected problems use `seeds`."""
        return False

    def hopeless(self, prefix: Prefix, skipped: Bits, w: int) -> bool:
        """Return whether this walk is bound to end in a core that does not complete to the prepared solution."""
        return False

    def completes_to(self, core: Prefix, z: int, solution: Bits) -> bool:
        """Return whether core + z completes to the solution. The walk of the core must be left as it is."""
        return self.complete(plus(core.chosen, z)) == solution

    def extenders(self, solution: Bits) -> Bits:
        """Prepare a solution, and return the elements w through which it may have children."""
        self.prepare(solution)
        return self.everything & ~solution

    def last_deviation(self, solution: Bits) -> tuple[Bits, int, int]:
        """Return the core, w and z of a solution's last deviation. For a root, which has none, w is NONE."""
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
        """Only elements after the last deviation qualify, since those before it complete to another solution."""
        outsiders = since(self.everything & ~solution, self.last_deviation(solution)[1] + 1)
        self.prepare(solution)
        return outsiders


@compilable
def prefix_of(problem: Ranked, chosen: Bits) -> Prefix:
    """Return the prefix that holds a valid set, with its elements added by id."""
    prefix = problem.start()
    for v in members(chosen):
        prefix = problem.add(prefix, v)
    return prefix
