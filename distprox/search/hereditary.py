"""What branching asks of a problem. The problem must be *hereditary*: subsets of its valid sets are valid.

In a connected problem, that holds for connected subsets. An *obstruction* is a minimal invalid set, connectivity aside,
such as a chordless cycle in a forest. A *witness* for v is any invalid set that was found in looking for an obstruction
through v. A set *blocks* v if it is invalid with v. A *debt* is a dropped element that is yet to be blocked, as it must
be in a maximal set.

A subclass must define `obstruction`. The other methods have defaults, which it may replace by faster ones.
"""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from distprox.bits import Bits, Ints, lowest, members, plus, size_of, subset, without
from distprox.search.problem import Searchable

# `choose_element` may return one of these in place of an element.
DEAD = -1  # The node has no solution.
LEAF = -2  # The node is a solution.
FORCED = -3  # All its solutions hold the undecided elements in the problem's `forced`.
LISTING_STEPS = 256  # A kernel that lists obstructions takes this many steps at a time.

# Runs a kernel once, and returns the kernel to go on with, which may be a compiled copy.
Runner = Callable[[Any], Any]


def interpret(kernel: Any) -> Any:
    """Run a kernel without ever compiling it."""
    kernel.run()
    return kernel


class Hereditary(Searchable):
    implies: ClassVar[bool] = False  # Whether it defines `implied`.
    has_surplus: ClassVar[bool] = False  # Whether it defines `surplus`.
    listable: ClassVar[bool] = False  # Whether it defines `obstructions`.

    witnesses: list[Bits]  # The last one for each element. It is only a cache, so it is never undone or saved.
    forced: Bits = 0  # A `choose_element` that returns FORCED sets this.

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.witnesses = [0] * size

    def obstruction(self, within: Bits, v: int) -> Bits:
        """Return an invalid part of `within`, which holds v. It may be empty only if no obstruction there has v.

        Any such part keeps a search exact. A small one that needs v makes it fast.
        """
        raise NotImplementedError

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
        """Yield each obstruction once, for the components method. This is never compiled.

        If it must search for them, it runs a kernel through `run`. It then yields an empty set after every
        `LISTING_STEPS` steps, so that the caller can stop.
        """
        raise NotImplementedError

    def touching(self, chosen: Bits) -> Bits:
        """In a connected problem, return the elements next to a set."""
        return self.everything

    def witness(self, within: Bits, v: int) -> Bits:
        """Return an invalid part of within + v, as `obstruction` does. The last one usually serves again."""
        within, found = plus(within, v), self.witnesses[v]
        if not (found and subset(found, within)):
            found = self.obstruction(within, v)
            if found:
                self.witnesses[v] = found
        return found

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        """Return the elements of `among` that cannot join `kept`, which is valid. All could before v joined it."""
        for u in members(among):
            if not self.witness(kept, u):
                among = without(among, u)
        return among

    def implied(self, kept: Bits, debts: Bits, v: int) -> tuple[Bits, Bits]:
        """Return the elements that every solution must keep, and those that it must drop, now that v is decided."""
        return self.nothing, self.nothing

    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        """For upper bounds: return a small invalid part of `within`, and how many of its elements can be kept."""
        found = self.witness(within, v)
        return found, size_of(found) - 1

    def surplus(self, within: Bits, relief: Ints) -> tuple[Bits, int]:
        """For upper bounds: return some elements, and how far they are over a limit, such as the edges of a forest.

        It also fills in `relief`, which is the most that dropping each of them can take off that surplus.
        """
        return self.nothing, 0

    def conflict_degree(self, within: Bits, v: int) -> int:
        """Return a measure of how many obstructions dropping v would remove. It only guides the search."""
        return 1

    def harmless(self, kept: Bits, v: int, undecided: Bits, owed: Bits) -> Bits:
        """Return some undecided elements that nothing could block and that can block nothing.

        It is called right after `blocked`, with the same `kept` and v.
        """
        return self.nothing

    def may_be_blocked(self, kept: Bits, undecided: Bits, v: int) -> bool:
        """Return False only if no solution of a node blocks v. `choose_element` has just been given that node."""
        return bool(self.witness(kept | undecided, v))

    def choose_element(self, kept: Bits, undecided: Bits, debts: Bits, near: Bits) -> int:
        """Return the element of `near` to decide next, or DEAD if some debt can no longer be blocked, or LEAF.

        It comes from the witness that is closest to being kept whole. A subclass may also return FORCED.
        """
        choice, fewest = undecided, self.size + 1
        for u in members(debts):
            found = self.witness(kept | undecided, u)
            if not found:
                return DEAD
            found &= undecided
            if size_of(found) < fewest and found & near:
                choice, fewest = found, size_of(found)
        return lowest(choice & near) if undecided else LEAF
