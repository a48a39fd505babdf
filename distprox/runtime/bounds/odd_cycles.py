"""Cuts that follow from others: a cycle of 2k + 1 elements, each in conflict with the next, has room for k."""

import functools
import heapq
from collections.abc import Iterator, Mapping, Sequence

from distprox.bits import Bits, members, set_of

LEAST_EXCESS = 0.01  # by which an answer must overfill a cycle
LEAST_LENGTH = 1e-4  # of a conflict, so that short cycles come first


def overfull_cycles(rivals: Mapping[int, Bits], dropped: Sequence[float], steps: int) -> Iterator[tuple[Bits, int]]:
    """Odd cycles of which more is kept than they have room for, as far as so many steps find them.

    Give a conflict the length by which its ends are dropped more than once. Such a cycle is then shorter than 1.
    """
    split = set_of(v for v in rivals if LEAST_EXCESS < dropped[v] < 1 - LEAST_EXCESS)

    @functools.cache
    def conflicts(u: int) -> list[tuple[int, float]]:
        return [(v, max(dropped[u] + dropped[v] - 1, 0) + LEAST_LENGTH) for v in members(rivals[u] & split)]

    for start in members(split):
        # Dijkstra's search, among pairs of an element and the parity of the way to it.
        heap, before = [(0.0, start, 0, start)], dict[tuple[int, int], int]()
        while heap and (start, 1) not in before:
            length, u, parity, previous = heapq.heappop(heap)
            if (u, parity) in before:
                continue
            before[u, parity] = previous
            if (steps := steps - len(conflicts(u))) < 0:
                return
            for v, more in conflicts(u):
                if length + more < 1 - LEAST_EXCESS and (v, 1 - parity) not in before:
                    heapq.heappush(heap, (length + more, v, 1 - parity, u))
        if (start, 1) in before:
            walk, parity = [before[start, 1]], 0
            while (walk[-1], parity) != (start, 0):
                walk.append(before[walk[-1], parity])
                parity = 1 - parity
            if len(set(walk)) == len(walk):
                yield set_of(walk), len(walk) // 2
