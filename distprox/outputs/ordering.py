"""Turns the solutions of the DAG problems into orders of vertices."""

import heapq
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from distprox.errors import InputError


@dataclass(frozen=True)
class Ordering:
    """Sorts a solution topologically. Of the vertices that could come next, it takes the first in the input."""

    labels: Sequence[Hashable]
    arcs: Sequence[tuple[int, int]]
    on_arcs: bool  # Whether the elements of a solution are arcs, and not vertices.
    connected: bool  # Whether a solution must be connected.

    def order_of(self, held: Sequence[bool]) -> list[int]:
        """Return the numbers of a solution's vertices in order, given whether it holds each element."""
        vertices, arcs = self._subgraph(held)
        unplaced_predecessors = dict.fromkeys(vertices, 0)
        successors: dict[int, list[int]] = {v: [] for v in vertices}
        for tail, head in arcs:
            successors[tail].append(head)
            unplaced_predecessors[head] += 1
        ready = [v for v in vertices if not unplaced_predecessors[v]]
        order = []
        while ready:
            v = heapq.heappop(ready)
            order.append(v)
            for head in successors[v]:
                unplaced_predecessors[head] -= 1
                if not unplaced_predecessors[head]:
                    heapq.heappush(ready, head)
        if len(order) < len(vertices):
            raise InputError("A solution has a cycle, so it has no order. Check the file with `distprox verify`.")
        return order

    def tuples(self, membership: NDArray[np.bool_]) -> Iterator[tuple[Hashable, ...]]:
        """Yield the labels in order, for each row of a Boolean array that has a column for each element."""
        for held in membership:
            yield tuple(self.labels[v] for v in self.order_of(held.tolist()))

    def _subgraph(self, held: Sequence[bool]) -> tuple[Sequence[int], list[tuple[int, int]]]:
        """Return the vertices of a solution, in ascending order, and its arcs.

        A set of arcs ranks every vertex of the graph. If it must be connected, it ranks only the ends of its arcs.
        """
        all_vertices = range(len(self.labels))
        if not self.on_arcs:
            return list(compress(all_vertices, held)), [(u, v) for u, v in self.arcs if held[u] and held[v]]
        arcs = list(compress(self.arcs, held))
        if self.connected:
            return sorted({v for arc in arcs for v in arc}), arcs
        return all_vertices, arcs
