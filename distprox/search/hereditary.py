"""The contract of a problem that branching serves: subsets, or connected subsets, of its valid sets are valid.

An *obstruction* is a minimal invalid set, connectivity aside. A *witness* for v is any invalid set that was found in
looking for an obstruction through v.
"""

from collections.abc import Iterator
from typing import ClassVar

from distprox.bits import Bits, Ints, has, lowest, members, plus, size_of, subset, without
from distprox.search.problem import Searchable

DEAD, LEAF = -1, -2


class Hereditary(Searchable):
    implies: ClassVar[bool] = False  # it has `implied`
    dense: ClassVar[bool] = False  # it has `surplus`
    listable: ClassVar[bool] = False  # it has `obstructions`

    witnesses: list[Bits]  # the last one for each element: a cache, so nothing is undone, sent or saved

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.witnesses = [0] * size

    def obstruction(self, within: Bits, v: int) -> Bits:
        """An invalid part of `within`, which holds v. It may be nothing only if no obstruction there goes through v.

        Any such part keeps a search exact. A small one that needs v makes it fast.
        """
        raise NotImplementedError

    def obstructions(self) -> Iterator[Bits]:
        """For counting by components: each once, with empty sets between them if it may be long. It is not compiled."""
        raise NotImplementedError

    def touching(self, chosen: Bits) -> Bits:
        """In a connected problem: the elements next to a set."""
        return self.everything

    def witness(self, within: Bits, v: int) -> Bits:
        """An invalid part of within + v, as `obstruction` promises. The last one usually serves again."""
        within, found = plus(within, v), self.witnesses[v]
        if not (found and subset(found, within)):
            found = self.obstruction(within, v)
            if found:
                self.witnesses[v] = found
        return found

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        """Those of some elements that cannot join `kept`, which is valid. All could before v did."""
        for u in members(among):
            if not self.witness(kept, u):
                among = without(among, u)
        return among

    def implied(self, kept: Bits, debts: Bits, v: int) -> tuple[Bits, Bits]:
        """Elements that every solution must keep, and must drop, now that v is kept or a debt."""
        return self.nothing, self.nothing

    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        """For ceilings: a small part of `within`, as `obstruction` promises, and how much of it can be kept."""
        found = self.witness(within, v)
        return found, size_of(found) - 1

    def surplus(self, within: Bits, relief: Ints) -> tuple[Bits, int]:
        """For ceilings: some elements, and a sum that the `relief` of those dropped must reach. It fills that in."""
        return self.nothing, 0

    def load(self, within: Bits, v: int) -> int:
        """How much dropping v would help."""
        return 1

    def harmless(self, kept: Bits, v: int, undecided: Bits, owed: Bits) -> Bits:
        """Now that v is kept: some undecided elements that nothing could block, and that can block nothing."""
        return self.nothing

    def openings(self, kept: Bits, undecided: Bits, u: int, witness: Bits) -> Bits:
        """For a debt that its witness does not need: elements to decide in its place, or nothing if it is lost."""
        return witness

    def pressing(self, kept: Bits, undecided: Bits, debts: Bits, near: Bits) -> int:
        """The element near `kept` to decide next. It is DEAD if some debt can no longer be blocked.

        It comes from the witness that is closest to being kept whole.
        """
        choice, fewest = undecided, self.size + 1
        for u in members(debts):
            found = self.witness(kept | undecided, u)
            if found and not has(found, u):
                found = self.openings(kept, undecided, u, found)
            if not found:
                return DEAD
            found &= undecided
            if size_of(found) < fewest and found & near:
                choice, fewest = found, size_of(found)
        return lowest(choice & near) if undecided else LEAF
