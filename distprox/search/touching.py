"""The rank that takes touching elements first, so that a walk grows one component at a time.

`ranked.py` defines ranks, walks and deviations. The bipartite problems, forests, trees and connected hulls use this
one.
"""

from distprox.bits import Bits, Ints, before, either, has, ints, lowest, meets, plus, subset, without
from distprox.search.ranked import NONE, Prefix, Ranked


class TouchingFirst(Ranked):
    """Unless the problem is connected, `add` must keep `blocked` exact, and each component must block on its own."""

    # No part of the prepared solution completes to it without an element of `late`. The rest is the start of its
    # walk, which no element before `barrier` can extend.
    late: Bits = 0
    barrier: int = NONE
    picked_at: Ints  # When the walk picks each of its elements.
    picks: Ints  # Those elements, in that order.

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.picked_at, self.picks = ints(size), ints(size)

    def best(self, prefix: Prefix, among: Bits) -> int:
        pool = among & prefix.near
        if not self.connected:
            pool = either(bool(pool), pool, among)
        return lowest(pool) if pool else NONE

    def outranking(self, prefix: Prefix, v: int) -> Bits:
        if self.connected:
            return before(prefix.near, v)
        return either(has(prefix.near, v), before(prefix.near, v), prefix.near | before(self.everything, v))

    def complete(self, chosen: Bits) -> Bits:
        return self.complete_within(chosen, self.everything)

    def complete_within(self, chosen: Bits, within: Bits) -> Bits:
        """Run `finish` from the start, taking in each component of `chosen` as soon as it is touched.

        Return the empty set once an element lies outside `within`.
        """
        prefix = self.add(self.start(), lowest(chosen))
        while prefix.chosen != chosen:
            prefix = self.add(prefix, self.best(prefix, chosen & ~prefix.chosen))
        if self.connected:
            return self.finish(prefix, within)
        free = self.unblocked(prefix, self.everything & ~chosen)
        if subset(chosen, prefix.near) and not before(free, lowest(chosen)):
            return self.finish(prefix, within)  # Starting again would only retrace these steps.
        prefix = self.start()
        while True:
            v = self.best(prefix, either(meets(chosen, prefix.near), chosen, chosen | free))
            if v == NONE:
                return prefix.chosen
            if not has(within, v):
                return self.nothing
            prefix = self.add(prefix, v)
            chosen, free = without(chosen, v), self.unblocked(prefix, without(free, v))

    def completes_to(self, core: Prefix, z: int, solution: Bits) -> bool:
        chosen = plus(core.chosen, z)
        if not meets(chosen, self.late):
            return False
        if self.connected or subset(chosen, core.near):
            return self.finish(self.add(core, z), solution) == solution
        return self.complete_within(chosen, solution) == solution

    def hopeless(self, prefix: Prefix, skipped: Bits, w: int) -> bool:
        # Once w touches the prefix, all that is picked or skipped before w touches it too, and is smaller than w.
        return (w <= self.barrier) & has(prefix.near, w) & (not meets(prefix.chosen | skipped, self.late))

    def extenders(self, solution: Bits) -> Bits:
        """Also find `barrier`: the largest pick, up to the last deviation, in that deviation's component."""
        prefix, missed = self.begin(lowest(solution)), self.nothing
        record, early = NONE, self.nothing  # The largest pick in the component so far, and the picks before it.
        barrier, late = NONE, solution
        turn = 0
        while prefix.chosen != solution:
            v = self.best(prefix, solution & ~prefix.chosen)
            if v > record or not has(prefix.near, v):
                record, early = v, prefix.chosen
            missed = self.unblocked(prefix, missed | self.outranking(prefix, v) & ~solution)
            if missed:
                barrier, late = record, solution & ~early
            prefix = self.add(prefix, v)
            self.picked_at[v], self.picks[turn] = turn, v
            turn += 1
        self.barrier, self.late = barrier, late
        self.prepare(solution)
        return self.promising(solution, (prefix.near if self.connected else self.everything) & ~solution)

    def promising(self, solution: Bits, outsiders: Bits) -> Bits:
        """Return the outsiders through which the prepared solution may have children. A problem may rule some out."""
        return outsiders
