"""Exact upper bounds for a *narrow* family of forbidden sets, which is one of small treewidth, by variable elimination.

The last element is eliminated first. An element's *scope* is the earlier ones that share a set with it, or a later
element's scope. Nothing else about the earlier decisions matters to it. So a table over its scope can hold its
*regret*: how much more is lost in the end by dropping it than by keeping it, if all later decisions are the best ones.

The search decides the elements from the first on, and subtracts the regret of each worse choice from the optimum.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from distprox.bits import (
    Bits,
    Ints,
    Kernel,
    SetTable,
    before,
    has,
    ints,
    lowest,
    members,
    plus,
    shared,
    size_of,
    without,
)
from distprox.search.hitting_sets import HittingSetSearch, ListedObstructions
from distprox.search.sink import Sink, weigh

MOST_WIDTH = 24  # All tables together have at most 2 to this power entries: 128 MiB, made in about a second.
ELEMENTS_A_DOUBLING = 3  # Few elements get fewer entries, since a plain search would settle them sooner.
MOST_SETS_EACH = 32  # The most sets for each element. Each set takes a pass over part of a table.


def most_entries(size: int) -> int:
    return 1 << min(MOST_WIDTH, size // ELEMENTS_A_DOUBLING)


def narrow_order(elements: Sequence[int], sets: Iterable[Bits]) -> list[int] | None:
    """Return an order with small scopes, or None. It eliminates next the element that links the fewest new pairs."""
    linked = [0] * (max(elements, default=0) + 1)
    for found in sets:
        for v in members(found):
            linked[v] |= without(found, v)

    def cost(v: int) -> tuple[int, int, int]:
        width = size_of(linked[v])
        if width > MOST_WIDTH:
            return len(linked) ** 2, width, v
        return sum(size_of(linked[v] & ~linked[u]) - 1 for u in members(linked[v])), width, v

    costs = {v: cost(v) for v in elements}
    heap = sorted(costs.values())
    order = []
    entries = 0
    while costs:
        least = heapq.heappop(heap)
        if costs.get(v := least[-1]) != least:
            continue
        del costs[v]
        order.append(v)
        scope = linked[v]
        entries += 1 << size_of(scope)
        if entries > most_entries(len(elements)):
            return None
        for u in members(scope):
            linked[u] = without(without(linked[u] | scope, u), v)
        for u in members(scope | shared(linked, scope)[1]):
            costs[u] = cost(u)
            heapq.heappush(heap, costs[u])
    return order[::-1]


class Regrets(Kernel):
    """The tables of regrets, for the solutions below one node."""

    undecided: Final[Bits]
    scopes: Final[SetTable]
    starts: Final[Ints]  # Where each element's table begins.
    tables: Final[Ints]
    best: Final[int]  # The weight of the heaviest valid set.

    def __init__(
        self, kept: Bits, undecided: Bits, sets: Sequence[Bits], scopes: Sequence[Bits], weights: Sequence[int]
    ) -> None:
        """`sets` are the forbidden sets that are yet to be hit, less what is kept."""
        self.undecided, self.scopes = undecided, SetTable(scopes)
        self.starts, self.tables = ints(len(scopes)), ints(0)
        kind = np.min_scalar_type(-sum(weights) - 1)
        ending = defaultdict(list)  # The sets, by their last element.
        # Tables of the least that later elements lose, each with its scope, by the last element of that scope.
        losses: defaultdict[int, list[tuple[Bits, NDArray[Any]]]] = defaultdict(list)
        for found in sets:
            ending[found.bit_length() - 1].append(found)
        for v in sorted(members(undecided), reverse=True):
            axes = sorted(members(scopes[v]), reverse=True)
            loss = np.zeros([2] * (1 + len(axes)), kind)
            for scope, table in losses.pop(v, ()):
                loss += table.reshape([1 + has(scope, u) for u in (v, *axes)])
            if_kept, if_dropped = loss[:1], loss[1:] + weights[v]
            for found in ending[v]:  # It cannot be kept along with all the rest of a set.
                place = _all_kept(found, (v, *axes))
                if_kept[place] = if_dropped[place]
            self._store(v, if_dropped - if_kept)
            losses[scopes[v].bit_length() - 1].append((scopes[v], np.minimum(if_kept, if_dropped)))
        self.best = weigh(ints(weights), kept | undecided) - sum(table.item() for _, table in losses[-1])

    def _store(self, v: int, table: NDArray[Any]) -> None:
        self.starts[v] = len(self.tables)
        self.tables.frombytes(table.astype(np.int64).tobytes())

    def of(self, v: int, dropped: Bits) -> int:
        """Return the regret of v. All the earlier elements must be decided."""
        at, stride = self.starts[v], 1
        for u in members(self.scopes[v]):
            at += stride * has(dropped, u)
            stride *= 2
        return self.tables[at]

    def upper_bound(self, dropped: Bits, first: int) -> int:
        """Return the most that a valid set can weigh, given the decisions on all the elements before `first`."""
        most = self.best
        for v in members(before(self.undecided, first)):
            regret = self.of(v, dropped)
            most -= max(0, regret if has(dropped, v) else -regret)
        return most


def _all_kept(found: Bits, axes: Sequence[int]) -> tuple[int | slice, ...]:
    return tuple(0 if has(found, u) else slice(None) for u in axes)


def scopes_of(size: int, sets: Iterable[Bits]) -> list[Bits] | None:
    """Return the scope of each element, or None if the tables would be too large."""
    scopes, entries = [0] * size, 0
    for found in sets:
        _join(scopes, found)
    for scope in reversed(scopes):
        entries += 1 << size_of(scope)
        if entries > most_entries(size):
            return None
        _join(scopes, scope)
    return scopes


def _join(scopes: list[Bits], linked: Bits) -> None:
    if linked:
        last = linked.bit_length() - 1
        scopes[last] |= without(linked, last)


class RegretSearch(HittingSetSearch):
    """Decides the elements in order, the better way first."""

    regrets: Final[Regrets]
    least: Final[int]  # A least weight besides the sink's.

    def __init__(self, problem: ListedObstructions, sink: Sink, words: int, regrets: Regrets, least: int) -> None:
        super().__init__(problem, sink, words)
        self.regrets, self.least = regrets, least

    def hit(self, kept: Bits, undecided: Bits, owed: Bits, tightest: Bits) -> None:
        v = lowest(undecided)
        dropped = self.problem.everything & ~(kept | undecided)
        spare = self.regrets.upper_bound(dropped, v) - max(self.least, self.sink.min_weight)
        regret, undecided = self.regrets.of(v, dropped), without(undecided, v)
        if 0 <= regret <= spare:
            self.push(kept, undecided, plus(owed, v))
        if max(0, -regret) <= spare:
            self.push(plus(kept, v), undecided, owed)
        if regret < 0 <= spare:
            self.push(kept, undecided, plus(owed, v))
