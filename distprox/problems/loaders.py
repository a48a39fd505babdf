"""Loaders, which write a small graph into the tables of an existing kernel, as its constructor would have.

`search/small_graphs.py` uses them to search many graphs in one compiled call. Each loader stands for certain
constructors. A problem with any other constructor has no loader, and gets a new kernel for each graph.
"""

from dataclasses import replace
from itertools import permutations
from math import comb
from typing import Any, ClassVar

from distprox.bits import Bits, Ints, SetTable, compilable, has, ints, members, plus
from distprox.problems.bipartite import EdgeBipartite
from distprox.problems.chordal import Chordal, EdgeChordal
from distprox.problems.colouring import TwoColoured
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

# A graph with as many vertices, edges, and neighbours of one vertex as a small graph can need room for.
LARGEST = Instance(SMALL, [*((0, v) for v in range(1, SMALL)), (1, 2)])

BEGINS, OCCURS = 1, 2  # Whether some vertices, in their order, are the beginning of a pattern or a whole one.


@compilable
def first_elements(nothing: Bits, count: int) -> Bits:
    for v in range(count):
        nothing = plus(nothing, v)
    return nothing


@compilable
def clear(rows: list[Bits], count: int) -> None:
    for v in range(count):
        rows[v] ^= rows[v]


@compilable
def link(forward: list[Bits], back: list[Bits], order: int, ends: Ints, start: int, stop: int) -> None:
    """Fill in the successors and the predecessors of each vertex or, if the two tables are one, its neighbours."""
    clear(forward, order)
    clear(back, order)
    for e in range(start, stop):
        u, v = ends[2 * e], ends[2 * e + 1]
        forward[u] = plus(forward[u], v)
        back[v] = plus(back[v], u)


@compilable
def attach(leaving: list[Bits], entering: list[Bits], order: int, ends: Ints, start: int, stop: int) -> None:
    """Do as `link` does, with the edges at each vertex in place of their other ends."""
    clear(leaving, order)
    clear(entering, order)
    for e in range(start, stop):
        u, v = ends[2 * e], ends[2 * e + 1]
        leaving[u] = plus(leaving[u], e - start)
        entering[v] = plus(entering[v], e - start)


@compilable
def resize(problem: Any, size: int) -> None:
    problem.size, problem.everything = size, first_elements(problem.nothing, size)


@compilable
def clear_witnesses(problem: Any) -> None:
    """The cached witnesses were of another graph."""
    clear(problem.witnesses, problem.size)


@compilable
def fill_vertices(problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
    resize(problem, order)
    clear_witnesses(problem)
    link(problem.adjacent, problem.adjacent, order, ends, start, stop)


@compilable
def number_edges(problem: Any, ends: Ints, start: int, stop: int) -> None:
    resize(problem, stop - start)
    for end in range(2 * start, 2 * stop):
        problem.ends[end - 2 * start] = ends[end]


class GraphLoader(TableLoader):
    most_vertices: ClassVar[int] = SMALL

    def __init__(self, instance: Instance) -> None:
        """The instance is any one of the graphs, and gives what they all have in common."""
        self.k = instance.k

    def make_problem(self, kernel: Any) -> Any:
        """Return a kernel of this class with room for any small graph."""
        return kernel(replace(LARGEST, k=self.k))


class VertexLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)


class ColouringLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)
        problem.colour(problem.nothing)  # The cached colouring was of another graph.


class ChordalLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)
        problem.levels[0] = problem.everything


class ConflictLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        resize(problem, order)
        clear_witnesses(problem)
        link(problem.conflicts, problem.conflicts, order, ends, start, stop)
        for v in range(order if problem.inverted else 0):
            problem.conflicts[v] = problem.everything & ~plus(problem.conflicts[v], v)


class DagLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        fill_vertices(problem, order, ends, start, stop)
        link(problem.successors, problem.predecessors, order, ends, start, stop)
        for v in range(order):
            problem.mutual[v] = problem.successors[v] & problem.predecessors[v]


class EdgeDagLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        leaving, entering = problem.leaving, problem.entering
        number_edges(problem, ends, start, stop)
        clear_witnesses(problem)
        attach(leaving, entering, order, ends, start, stop)
        for e in range(problem.size):
            tail, head = problem.ends[2 * e], problem.ends[2 * e + 1]
            problem.adjacent[e] = leaving[tail] | entering[tail] | leaving[head] | entering[head]
            problem.successors[e], problem.predecessors[e] = leaving[head], entering[tail]
            problem.mutual[e] = leaving[head] & entering[tail]


class EdgeLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        clear_witnesses(problem)
        attach(problem.incident, problem.incident, order, ends, start, stop)


class EdgeDegenerateLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        clear_witnesses(problem)
        attach(problem.incident, problem.incident, order, ends, start, stop)
        link(problem.adjacent, problem.adjacent, order, ends, start, stop)
        problem.vertices = first_elements(problem.nothing, order)


class EdgeChordalLoader(GraphLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        number_edges(problem, ends, start, stop)
        attach(problem.incident, problem.incident, order, ends, start, stop)
        clear(problem.linked, order)
        clear(problem.prepared, order)
        problem.vertices = first_elements(problem.nothing, order)
        problem.linked_edges = problem.prepared_edges = problem.nothing


class PatternLoader(GraphLoader):
    """Finds the occurrences of patterns by trying the sets of vertices depth first.

    The *code* of a set is a 1, followed by a bit for each pair in it that says whether the pair is an edge.
    """

    most_vertices: ClassVar[int] = 16  # with more, the sets to try are too many

    verdicts: Ints  # BEGINS, OCCURS or 0, for each code.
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
        problem, most = kernel(replace(LARGEST, sets=Family.of_blocks([]))), comb(self.most_vertices, MOST_VERTICES)
        problem.rows, problem.through = SetTable([0] * most), ints(MOST_VERTICES * most + 1)
        return problem

    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        self.fill(problem, order, ends, start, stop)

    def fill(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        resize(problem, order)
        clear_witnesses(problem)
        link(self.adjacent, self.adjacent, order, ends, start, stop)
        sets, at = self.find(problem.rows, order), 0
        for v in range(order):
            for s in range(sets):
                problem.through[at] = s  # The entry stays only if the set holds v.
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


class ConnectedPatternLoader(PatternLoader):
    def load_graph(self, problem: Any, order: int, ends: Ints, start: int, stop: int) -> None:
        self.fill(problem, order, ends, start, stop)
        link(problem.adjacent, problem.adjacent, order, ends, start, stop)


_LOADERS: dict[Any, type[GraphLoader]] = {
    OnVertices.__init__: VertexLoader,
    Degenerate.__init__: VertexLoader,
    ProperInterval.__init__: VertexLoader,
    TwoColoured.__init__: ColouringLoader,
    Chordal.__init__: ChordalLoader,
    IndependentSet.__init__: ConflictLoader,
    Clique.__init__: ConflictLoader,
    Dag.__init__: DagLoader,
    EdgeDag.__init__: EdgeDagLoader,
    EdgeBipartite.__init__: EdgeLoader,
    EdgeDegenerate.__init__: EdgeDegenerateLoader,
    EdgeChordal.__init__: EdgeChordalLoader,
    SetFree.__init__: PatternLoader,
    ConnectedSetFree.__init__: ConnectedPatternLoader,
}


def loader_for(kernel: Any) -> type[GraphLoader] | None:
    return _LOADERS.get(kernel.__init__)
