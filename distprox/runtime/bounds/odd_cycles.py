"""Cuts that follow from others: a cycle of 2k + 1 elements, each in conflict with the next, has room for k."""

import functools
import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence

from distprox.runtime.bounds.cuts import Cut

LEAST_EXCESS = 0.01  # An answer must overfill a cycle by this much.
LEAST_LENGTH = 1e-4  # Each conflict is at least this long, so that short cycles come first.

Visit = tuple[int, int]  # This is an element, and the parity of the number of steps that led to it.


def overfull_cycles(rivals: Mapping[int, Iterable[int]], dropped: Sequence[float], steps: int) -> Iterator[Cut]:
    """Yield odd cycles of which an answer keeps more than they have room for, as far as so many steps find them.

    The length of a conflict is how much more than one of its two ends the answer drops. An overfull cycle is then
    shorter than 1, so Dijkstra's search finds it, as a way back to its start with an odd number of steps.
    """
    fractional = {v for v in rivals if LEAST_EXCESS < dropped[v] < 1 - LEAST_EXCESS}

    @functools.cache
    def conflicts(u: int) -> list[tuple[int, float]]:
        others = sorted(fractional.intersection(rivals[u]))
        return [(v, max(dropped[u] + dropped[v] - 1, 0) + LEAST_LENGTH) for v in others]

    for start in sorted(fractional):
        heap = [(0.0, start, 0, start)]
        before: dict[Visit, int] = {}
        while heap and (start, 1) not in before:
            length, u, parity, previous = heapq.heappop(heap)
            if (u, parity) in before:
                continue
            before[u, parity] = previous
            steps -= len(conflicts(u))
            if steps < 0:
                return
            for v, more in conflicts(u):
                if length + more < 1 - LEAST_EXCESS and (v, 1 - parity) not in before:
                    heapq.heappush(heap, (length + more, v, 1 - parity, u))
        if (start, 1) in before:
            walk = _closed_walk(before, start)
            if len(set(walk)) == len(walk):
                yield Cut(tuple(sorted(walk)), len(walk) // 2)


def _closed_walk(before: dict[Visit, int], start: int) -> list[int]:
    walk = [before[start, 1]]
    parity = 0
    while (walk[-1], parity) != (start, 0):
        walk.append(before[walk[-1], parity])
        parity = 1 - parity
    return walk
