"""A graph as the readers hand it over, and the builder through which they all make one."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from distprox.formats.limits import MAX_EDGES, check_size
from distprox.formats.parsing import broken_promise, counted, line_error, whole

if TYPE_CHECKING:
    import networkx as nx

Edge = tuple[int, int]


@dataclass
class Graph:
    """A simple graph on the indices of `labels`.

    `edges` are distinct, without loops, in the order and orientation of the file. If `directed` is False each
    unordered pair appears once. It is None if the file does not say; then, as for True, u→v and v→u are two entries.
    `merged` counts the entries of the file that repeated an earlier edge or loop.
    """

    labels: list[Hashable]
    edges: list[Edge]
    loops: list[int] = field(default_factory=list)
    directed: bool | None = None
    format: str = ""
    notes: list[str] = field(default_factory=list)
    merged: int = 0

    def undirected(self) -> Graph:
        """This graph without directions: of two opposite arcs, the first stays."""
        if self.directed is False:
            return self
        edges = _without_opposites(self.edges)
        opposite = len(self.edges) - len(edges)
        notes = [f"Merged {counted(opposite, 'pair')} of opposite arcs."] if opposite else []
        return replace(self, edges=edges, directed=False, notes=self.notes + notes, merged=self.merged + opposite)


class GraphBuilder:
    """Collects vertices and edges within the limits, and merges what repeats.

    `directed` is what the file declares. `unordered` says that the order of an edge's ends means nothing in this
    format, so that an edge that is read as directed all the same becomes two arcs.
    """

    def __init__(self, format: str, directed: bool | None = None, *, unordered: bool = False) -> None:
        self.format = format
        self.directed = directed
        self.unordered = unordered
        self.labels: list[Hashable] = []
        self.notes: list[str] = []
        self.entries = 0
        self._index: dict[Hashable, int] = {}
        self._pairs: dict[Edge, None] = {}
        self._undirected_pairs: set[Edge] = set()
        self._has_arcs = False

    def vertex(self, label: Hashable) -> int:
        """The index of the vertex with this label, which is added if it is new."""
        index = self._index.get(label)
        if index is None:
            index = self._index[label] = len(self.labels)
            check_size(vertices=index + 1)
            self.labels.append(label)
        return index

    def number_vertices(self, count: int, first: int = 1) -> None:
        """Declare all vertices at once, for a format that numbers them."""
        check_size(vertices=count)
        self.labels = list(range(first, first + count))

    def numbered(self, word: str, line: int) -> int:
        """The index of the vertex that a word of the file names, in a format that numbers vertices from 1."""
        number = whole(word, line)
        if not 1 <= number <= len(self.labels):
            raise line_error(line, f"there is no vertex {number}: the header declares 1 to {len(self.labels)}")
        return number - 1

    def add(self, u: int, v: int, directed: bool | None = None) -> None:
        """Add an edge. `directed` is for formats in which each edge declares its own direction."""
        self.entries += 1
        self._pairs[u, v] = None
        if len(self._pairs) > MAX_EDGES:
            check_size(edges=len(self._pairs))
        if directed:
            self._has_arcs = True
        elif directed is not None:
            self._undirected_pairs.add((u, v))

    def is_symmetric(self) -> bool:
        """Whether every edge is there in both directions."""
        return all((v, u) in self._pairs for u, v in self._pairs)

    def check_edge_count(self, promised: int, line: int) -> None:
        """Hold the file to the edge count in its header, which may count each undirected edge in both directions."""
        if self.entries < promised:
            loops = sum(u == v for u, v in self._pairs)
            each_once = len(_without_opposites(self._pairs)) == self.entries
            both_ways = promised in (2 * self.entries, 2 * self.entries - loops)
            if self.directed or self._has_arcs or not (each_once and both_ways):
                raise broken_promise(line, counted(promised, "edge"), self.entries)
            self.notes.append(f"The header's {promised:,} edges were taken to count both directions.")
        elif self.entries > promised and len(_without_opposites(self._pairs)) != promised:
            self.notes.append(f"The header promises {counted(promised, 'edge')}; all {self.entries:,} were read.")

    def build(self, *, force_directed: bool = False) -> Graph:
        """The finished graph. `force_directed` overrides what the file declares."""
        declared = self._has_arcs if self._has_arcs or self._undirected_pairs else self.directed
        directed = True if force_directed else declared
        notes = list(self.notes)
        pairs = _without_opposites(self._pairs) if directed is False else list(self._pairs)
        merged = self.entries - len(pairs)
        if merged:
            notes.append(f"Merged {counted(merged, 'repeated edge')}.")
        if self._has_arcs and self._undirected_pairs:
            notes.append("The file mixes arcs and edges; each edge was read as two arcs.")
            pairs = _with_opposites(pairs, self._undirected_pairs)
        elif directed and declared is False:
            reading = "two arcs" if self.unordered else "an arc from its first end to its second"
            notes.append(f"The graph is undirected; as asked, each edge was read as {reading}.")
            pairs = _with_opposites(pairs, set(pairs)) if self.unordered else pairs
        edges = [pair for pair in pairs if pair[0] != pair[1]]
        return Graph(self.labels, edges, [u for u, v in pairs if u == v], directed, self.format, notes, merged)


def _without_opposites(pairs: Iterable[Edge]) -> list[Edge]:
    kept: dict[Edge, None] = {}
    for pair in pairs:
        if pair[::-1] not in kept:
            kept[pair] = None
    return list(kept)


def _with_opposites(pairs: list[Edge], two_way: set[Edge]) -> list[Edge]:
    return list(dict.fromkeys(arc for pair in pairs for arc in ((pair, pair[::-1]) if pair in two_way else (pair,))))


def networkx_builder(graph: nx.Graph[Any]) -> GraphBuilder:
    """A builder that holds a networkx graph."""
    check_size(vertices=len(graph))
    builder = GraphBuilder("networkx", graph.is_directed(), unordered=True)
    for node in graph:
        builder.vertex(node)
    for u, v in graph.edges():
        builder.add(builder.vertex(u), builder.vertex(v))
    return builder


def from_networkx(graph: nx.Graph[Any]) -> Graph:
    """A networkx graph of any class, with its nodes as labels in their order. Parallel edges merge."""
    return networkx_builder(graph).build()
