"""What every problem provides, and what proximity search with a visited set asks of it.

The *universe* is the elements 0 to size − 1, each of which is valid alone. A *solution* is a maximal valid set.
Proximity search goes from one solution to the next by adding an element v, dropping enough others to get a valid
*candidate*, and completing that. `hereditary.py` and `ranked.py` add what branching and reverse search need.
"""

import sys
from typing import Any, ClassVar, Final

from distprox.bits import Bits, Kernel

UNBOUNDED = sys.maxsize  # The `most_candidates` of a problem that cannot say. Such a problem must run interpreted.


class Candidates(Kernel):
    """Where a problem puts its candidates. It holds a window of them, called a page, so none can overrun it."""

    capacity: Final[int]
    sets: list[Bits]
    offered: int  # Counted from the start of the page, so it is negative until the page begins.

    def __init__(self, capacity: int) -> None:
        growing: Any = {}
        self.capacity, self.offered = capacity, 0
        self.sets = growing if capacity == UNBOUNDED else [0] * capacity

    def offer(self, candidate: Bits) -> bool:
        """Take a candidate. False means that the page is full, and the problem may stop."""
        if 0 <= self.offered < self.capacity:
            self.sets[self.offered] = candidate
        self.offered += 1
        return self.offered <= self.capacity


class Searchable(Kernel):
    """What every problem has, and what the visited-set traversal needs."""

    compiles: ClassVar[bool] = True
    connected: ClassVar[bool] = False  # Whether a valid set must also be connected.
    has_candidates: ClassVar[bool] = True  # If not, proximity search cannot serve it.

    size: Final[int]
    nothing: Final[Bits]
    everything: Final[Bits]

    def __init__(self, size: int) -> None:
        self.size, self.nothing, self.everything = size, 0, (1 << size) - 1
        self.width = size  # The most elements in any set that the kernel handles.
        self.heavy = False  # Whether one interpreted step can take long, however few the elements are.

    def prepare(self, solution: Bits) -> None:
        """Compute what `candidates` needs to know of this solution, once for all v."""

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        """Offer valid subsets of solution + v that contain v, in a fixed order.

        For every other solution, one of them, for some v, must hold a longer prefix of its canonical order.
        """
        raise NotImplementedError

    def trim(self, candidate: Bits, v: int) -> Bits:
        """Make a candidate connected, if the problem asks for that."""
        return candidate

    def complete(self, chosen: Bits) -> Bits:
        """Return a solution that contains a valid set, which must not be empty."""
        raise NotImplementedError
