"""Writes a small graph into the tables of a problem that is there already, as its constructor would have.

A refiller stands for certain constructors. A problem with any other has none, and gets a new kernel for each graph.
"""

from dataclasses import replace
from itertools import permutations
from math import comb
from typing import Any, ClassVar

from distprox.bits import Bits, Ints, SetTable, compilable, has, ints, members, plus
from distprox.problems.bipartite import EdgeBipartite
from distprox.problems.chordal import Chordal, EdgeChordal
from distprox.problems.dag import Dag, EdgeDag
from distprox.problems.degenerate import Degenerate, EdgeDegenerate
from distprox.problems.family import Family
from distprox.problems.graphs import OnVertices
from distprox.problems.instance import Instance
from distprox.problems.interval import ProperInterval
from distprox.problems.pairwise import Clique, IndependentSet
from distprox.problems.patterns import MOST_VERTICES
from distprox.problems.set_free import ConnectedSetFree, SetFree
from distprox.search.small_graphs import SMALL, TableLoader

# As many vertices, edges, and neighbours of one vertex as a small graph can need room for.
ROOMY = Instance(SMALL, [*((0, v) for v in range(1, SMALL)), (1, 2)])

BEGINS, OCCURS = 1, 2  # what a set of vertices does to some pattern, with its vertices in some order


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


class Tables(TableLoader):
    most_vertices: ClassVar[int] = SMALL

    def __init__(self, instance: Instance) -> None:
        """Of one graph, for what all have in common."""
        self.k = instance.k

    def make_problem(self, kernel: Any) -> Any:
        """The problem to refill."""
        return kernel(replace(ROOMY, k=self.k))


class Vertices(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)


class Levels(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)
        problem.levels[0] = problem.everything


class Conflicts(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        resize(problem, order)
        forget(problem)
        link(problem.conflicts, problem.conflicts, order, ends, start, stop)
        for v in range(order if problem.inverted else 0):
            problem.conflicts[v] = problem.everything & ~plus(problem.conflicts[v], v)


class DirectedVertices(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)
        link(problem.successors, problem.predecessors, order, ends, start, stop)
        for v in range(order):
            problem.mutual[v] = problem.successors[v] & problem.predecessors[v]


class Arcs(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        leaving, entering = problem.leaving, problem.entering
        number_edges(problem, ends, start, stop)
        forget(problem)
        attach(leaving, entering, order, ends, start, stop)
        for e in range(problem.size):
            tail, head = problem.ends[2 * e], problem.ends[2 * e + 1]
            problem.adjacent[e] = leaving[tail] | entering[tail] | leaving[head] | entering[head]
            problem.successors[e], problem.predecessors[e] = leaving[head], entering[tail]
            problem.mutual[e] = leaving[head] & entering[tail]


class Edges(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        forget(problem)
        attach(problem.incident, problem.incident, order, ends, start, stop)


class EdgesAndNeighbours(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        forget(problem)
        attach(problem.incident, problem.incident, order, ends, start, stop)
        link(problem.adjacent, problem.adjacent, order, ends, start, stop)
        problem.vertices = first(problem.nothing, order)


class LinkedEdges(Tables):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        attach(problem.incident, problem.incident, order, ends, start, stop)
        clear(problem.linked, order)
        clear(problem.prepared, order)
        problem.vertices = first(problem.nothing, order)
        problem.linked_edges = problem.prepared_edges = problem.nothing


class Occurrences(Tables):
    """It tries the sets of vertices depth first. The *code* of one is a 1, and then a bit for each pair in it."""

    most_vertices: ClassVar[int] = 16  # with more, the sets to try are too many

    verdicts: Ints  # by code
    adjacent: list[Bits]
    # For each depth: the set so far, its code, and the next vertex to try.
    chosen: list[Bits]
    codes: Ints
    nexts: Ints

    def __init__(self, instance: Instance) -> None:
        self.verdicts, self.adjacent = ints(2 << comb(MOST_VERTICES, 2)), [0] * SMALL
        self.chosen, self.codes, self.nexts = [0] * MOST_VERTICES, ints([1] * MOST_VERTICES), ints(MOST_VERTICES)
        for pattern in instance.patterns:
            for image in permutations(range(pattern.order)):
                code = 1
                for depth, v in enumerate(image):
                    self.verdicts[code] = BEGINS
                    for u in image[:depth]:
                        code = 2 * code + pattern.joins(u, v)
                self.verdicts[code] = OCCURS

    def make_problem(self, kernel: Any) -> Any:
        """No occurrence holds another, so by the LYM inequality this is room for all."""
        problem, most = kernel(replace(ROOMY, sets=Family.of_blocks([]))), comb(self.most_vertices, MOST_VERTICES)
        problem.rows, problem.through = SetTable([0] * most), ints(MOST_VERTICES * most + 1)
        return problem

    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        self.fill(problem, order, ends, start, stop)

    def fill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        resize(problem, order)
        forget(problem)
        link(self.adjacent, self.adjacent, order, ends, start, stop)
        sets, at = self.find(problem.rows, order), 0
        for v in range(order):
            for s in range(sets):
                problem.through[at] = s  # which stays only if it holds v
                at += has(problem.rows[s], v)
            problem.firsts[v + 1] = at

    def find(self, rows: list[Bits], order: int) -> int:
        """Fill the rows with the occurrences, and return their number."""
        sets = depth = self.nexts[0] = 0
        while depth >= 0:
            v, chosen, code = self.nexts[depth], self.chosen[depth], self.codes[depth]
            if v == order:
                depth -= 1
                continue
            self.nexts[depth] = v + 1
            for u in members(chosen):
                code = 2 * code + has(self.adjacent[v], u)
            if self.verdicts[code] == OCCURS:
                rows[sets] = plus(chosen, v)
                sets += 1
            elif self.verdicts[code] == BEGINS:
                depth += 1
                self.chosen[depth], self.codes[depth], self.nexts[depth] = plus(chosen, v), code, v + 1
        return sets


class OccurrencesAndNeighbours(Occurrences):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        self.fill(problem, order, ends, start, stop)
        link(problem.adjacent, problem.adjacent, order, ends, start, stop)


_LOADERS: dict[Any, type[Tables]] = {
    OnVertices.__init__: Vertices,
    Degenerate.__init__: Vertices,
    ProperInterval.__init__: Vertices,
    Chordal.__init__: Levels,
    IndependentSet.__init__: Conflicts,
    Clique.__init__: Conflicts,
    Dag.__init__: DirectedVertices,
    EdgeDag.__init__: Arcs,
    EdgeBipartite.__init__: Edges,
    EdgeDegenerate.__init__: EdgesAndNeighbours,
    EdgeChordal.__init__: LinkedEdges,
    SetFree.__init__: Occurrences,
    ConnectedSetFree.__init__: OccurrencesAndNeighbours,
}


def loader_for(kernel: Any) -> type[Tables] | None:
    return _LOADERS.get(kernel.__init__)
