"""The solutions of the DAG problems as orders of vertices."""

import heapq
from collections.abc import Hashable, Iterator, Sequence
from itertools import compress
from typing import Self

import numpy as np
from numpy.typing import NDArray

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options


class Ordering:
    """Sorts a solution topologically. Of the vertices that could come next, it takes the first in the input."""

    def __init__(self, subject: Subject, complement: bool = False) -> None:
        if subject.universe is not None or subject.spec.input != "digraph":
            raise InputError(f"--order is for the DAG problems, and {subject.problem} is not one")
        if complement:
            raise InputError("--order arranges a solution, and --complement gives what it leaves out; choose one")
        self.labels, self._arcs, self._pairs = subject.labels, subject.instance.edges, subject.pairs
        self._connected = subject.spec.kernel.connected

    @classmethod
    def asked(cls, subject: Subject, options: Options) -> Self | None:
        return cls(subject, options["complement"]) if options["order"] else None

    def of(self, held: Sequence[bool]) -> list[int]:
        """The numbers of a solution's vertices, given whether it holds each element."""
        vertices, arcs = self._subgraph(held)
        waiting = dict.fromkeys(vertices, 0)
        successors: dict[int, list[int]] = {v: [] for v in vertices}
        for tail, head in arcs:
            successors[tail].append(head)
            waiting[head] += 1
        ready, order = [v for v in vertices if not waiting[v]], []
        while ready:
            order.append(v := heapq.heappop(ready))
            for head in successors[v]:
                waiting[head] -= 1
                if not waiting[head]:
                    heapq.heappush(ready, head)
        if len(order) < len(vertices):
            raise InputError("a solution has a cycle, and so no order; `distprox verify` checks a result file")
        return order

    def tuples(self, membership: NDArray[np.bool_]) -> Iterator[tuple[Hashable, ...]]:
        """The labels in order, for each row of a Boolean array with a column for each element."""
        for held in membership:
            yield tuple(self.labels[v] for v in self.of(held.tolist()))

    def _subgraph(self, held: Sequence[bool]) -> tuple[Sequence[int], list[tuple[int, int]]]:
        """The vertices, ascending, and the arcs. Arcs rank the whole graph, or their component if they must connect."""
        everyone = range(len(self.labels))
        if not self._pairs:
            return list(compress(everyone, held)), [(u, v) for u, v in self._arcs if held[u] and held[v]]
        arcs = list(compress(self._arcs, held))
        return sorted({v for arc in arcs for v in arc}) if self._connected else everyone, arcs
