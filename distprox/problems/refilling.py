"""Writes a small graph into the tables of a problem that is there already, as its constructor would have.

A refiller stands for certain constructors. A problem with any other has none, and gets a new kernel for each graph.
"""

from typing import Any

from distprox.bits import Bits, Ints, compilable, plus
from distprox.problems.bipartite import EdgeBipartite
from distprox.problems.chordal import Chordal, EdgeChordal
from distprox.problems.dag import Dag, EdgeDag
from distprox.problems.degenerate import Degenerate, EdgeDegenerate
from distprox.problems.graphs import OnVertices
from distprox.problems.instance import Instance
from distprox.problems.interval import ProperInterval
from distprox.problems.pairwise import IndependentSet
from distprox.search.series import SMALL, Refiller

# As many vertices, edges, and neighbours of one vertex as a small graph can need room for.
ROOMY = Instance(SMALL, [*((0, v) for v in range(1, SMALL)), (1, 2)])


@compilable
def first(nothing: Bits, count: int) -> Bits:
    for v in range(count):
        nothing = plus(nothing, v)
    return nothing


@compilable
def clear(rows: list[Bits], count: int) -> None:
    for v in range(count):
        rows[v] ^= rows[v]


@compilable
def link(forward: list[Bits], back: list[Bits], order: int, ends: Ints, start: int, stop: int) -> None:
    """The successors and the predecessors of each vertex; or, if the two tables are one, its neighbours."""
    clear(forward, order)
    clear(back, order)
    for e in range(start, stop):
        u, v = ends[2 * e], ends[2 * e + 1]
        forward[u] = plus(forward[u], v)
        back[v] = plus(back[v], u)


@compilable
def attach(leaving: list[Bits], entering: list[Bits], order: int, ends: Ints, start: int, stop: int) -> None:
    """The same, with the edges at each vertex in place of their other ends."""
    clear(leaving, order)
    clear(entering, order)
    for e in range(start, stop):
        u, v = ends[2 * e], ends[2 * e + 1]
        leaving[u] = plus(leaving[u], e - start)
        entering[v] = plus(entering[v], e - start)


@compilable
def resize(problem: Any, size: int) -> None:
    problem.size, problem.everything = size, first(problem.nothing, size)


@compilable
def forget(problem: Any) -> None:
    """The witnesses were of another graph."""
    clear(problem.witnesses, problem.size)


@compilable
def fill_vertices(problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
    resize(problem, order)
    forget(problem)
    link(problem.adjacent, problem.adjacent, order, ends, start, stop)


@compilable
def number_edges(problem: Any, ends: Ints, start: int, stop: int) -> None:
    resize(problem, stop - start)
    for end in range(2 * start, 2 * stop):
        problem.ends[end - 2 * start] = ends[end]


class Vertices(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)


class Levels(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)
        problem.levels[0] = problem.everything


class Conflicts(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        resize(problem, order)
        forget(problem)
        link(problem.conflicts, problem.conflicts, order, ends, start, stop)
        for v in range(order if problem.inverted else 0):
            problem.conflicts[v] = problem.everything & ~plus(problem.conflicts[v], v)


class DirectedVertices(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)
        link(problem.successors, problem.predecessors, order, ends, start, stop)
        for v in range(order):
            problem.mutual[v] = problem.successors[v] & problem.predecessors[v]


class Arcs(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        leaving, entering = problem.leaving, problem.entering
        number_edges(problem, ends, start, stop)
        forget(problem)
        attach(leaving, entering, order, ends, start, stop)
        for e in range(problem.size):
            tail, head = problem.ends[2 * e], problem.ends[2 * e + 1]
            problem.adjacent[e] = leaving[tail] | entering[tail] | leaving[head] | entering[head]
            problem.successors[e], problem.predecessors[e] = leaving[head], entering[tail]
            problem.mutual[e] = leaving[head] & entering[tail]


class Edges(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        forget(problem)
        attach(problem.incident, problem.incident, order, ends, start, stop)


class EdgesAndNeighbours(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        forget(problem)
        attach(problem.incident, problem.incident, order, ends, start, stop)
        link(problem.adjacent, problem.adjacent, order, ends, start, stop)
        problem.vertices = first(problem.nothing, order)


class LinkedEdges(Refiller):
    def refill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        attach(problem.incident, problem.incident, order, ends, start, stop)
        clear(problem.linked, order)
        clear(problem.prepared, order)
        problem.vertices = first(problem.nothing, order)
        problem.linked_edges = problem.prepared_edges = problem.nothing


_REFILLERS: dict[Any, type[Refiller]] = {
    OnVertices.__init__: Vertices,
    Degenerate.__init__: Vertices,
    ProperInterval.__init__: Vertices,
    Chordal.__init__: Levels,
    IndependentSet.__init__: Conflicts,
    Dag.__init__: DirectedVertices,
    EdgeDag.__init__: Arcs,
    EdgeBipartite.__init__: Edges,
    EdgeDegenerate.__init__: EdgesAndNeighbours,
    EdgeChordal.__init__: LinkedEdges,
}


def refiller_for(kernel: Any) -> type[Refiller] | None:
    return _REFILLERS.get(kernel.__init__)
