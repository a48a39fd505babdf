"""A graph as the readers hand it over, and the builder through which they all make one."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from distprox.formats.attributes import (
    NO_ATTRIBUTES,
    AttributeNames,
    Attributes,
    Place,
    RawValue,
    Values,
    pick,
    record_names,
)
from distprox.formats.labels import NAMING, relabelled, unused_names
from distprox.formats.limits import MAX_EDGES, MAX_ELEMENTS, check_size
from distprox.formats.parsing import broken_promise, counted, line_error, whole

Edge = tuple[int, int]


@dataclass
class Graph:
    """A simple graph on the indices of `labels`.

    `edges` are distinct, without loops, in the order and orientation of the file. If `directed` is False each
    unordered pair appears once. It is None if the file does not say; then, as for True, u→v and v→u are two entries.
    `merged` counts the entries of the file that repeated an earlier edge or loop. `both_ends` says that u→v and v→u
    are one edge, listed from both its ends, and not two parallel ones. `ignorable_loops` says that the format gives
    its loops no meaning.
    """

    labels: list[Hashable]
    edges: Sequence[Edge]
    loops: list[int] = field(default_factory=list)
    directed: bool | None = None
    format: str = ""
    notes: list[str] = field(default_factory=list)
    merged: int = 0
    both_ends: bool = False
    attributes: Attributes = field(default_factory=Attributes, compare=False)
    ignorable_loops: bool = False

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
    format, so that an edge that is read as directed all the same becomes two arcs. `both_ends` says whether the format
    lists an edge from both its ends; with None it does if every edge is there both ways, and is not declared an arc.
    """

    def __init__(
        self,
        format: str,
        directed: bool | None = None,
        wanted: AttributeNames = NO_ATTRIBUTES,
        *,
        unordered: bool = False,
        both_ends: bool | None = None,
    ) -> None:
        self.format = format
        self.directed = directed
        self.wanted = wanted
        self.unordered = unordered
        self.both_ends = both_ends
        self.labels: list[Hashable] = []
        self.notes: list[str] = []
        self.entries, self.ignorable_loops = 0, False
        self.attributes = Attributes()
        self._names: dict[str, dict[int, RawValue]] = {
            name: {} for name in ([wanted.label] if wanted.label else NAMING)
        }
        self._index: dict[Hashable, int] = {}
        # Each pair as one number, which takes a third of the memory, and whether it was declared undirected.
        self._pairs: dict[int, bool] = {}
        self._two_way: set[int] = set()  # which of `attributes.edges` were
        self._has_arcs = self._has_edges = False

    def vertex(self, label: Hashable) -> int:
        """The index of the vertex with this label, which is added if it is new."""
        index = self._index.get(label)
        if index is None:
            index = self._index[label] = len(self.labels)
            check_size(vertices=index + 1)
            self.labels.append(label)
        return index

    def describe(self, vertex: int, values: Values | None, place: Place) -> None:
        """Give a vertex attributes."""
        if not values:
            return
        record_names(self.attributes.vertex_names, values)
        for name, cells in (*self._names.items(), (self.wanted.weight, self.attributes.vertices)):
            if name is not None and (value := pick(values, name)) is not None:
                cells[vertex] = RawValue(place, value)

    def name_vertices(self, labels: list[Hashable]) -> None:
        """Declare all vertices at once, by distinct labels."""
        check_size(vertices=len(labels))
        self.labels, self._index = labels, dict(zip(labels, range(len(labels)), strict=True))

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

    def add(self, u: int, v: int, directed: bool | None = None, values: Values | None = None, place: Place = 0) -> None:
        """Add an edge. `directed` is for formats in which each edge declares its own direction.

        Without a `place`, messages name the edge by its ends.
        """
        self.entries += 1
        if directed is False:
            self._pairs[u * MAX_ELEMENTS + v] = self._has_edges = True
        else:
            self._pairs.setdefault(u * MAX_ELEMENTS + v, False)
            self._has_arcs = self._has_arcs or bool(directed)
        if len(self._pairs) > MAX_EDGES:
            check_size(edges=len(self._pairs))
        if values:
            record_names(self.attributes.edge_names, values)
        if self.wanted.weight is not None:
            check_size(edges=self.entries)
            if directed is False:
                self._two_way.add(len(self.attributes.edges))
            self.attributes.edges.append((u, v, RawValue(place, pick(values or {}, self.wanted.weight))))

    def has(self, u: int, v: int) -> bool:
        """Whether an edge was added from u to v."""
        return u * MAX_ELEMENTS + v in self._pairs

    def is_symmetric(self) -> bool:
        """Whether every edge is there in both directions."""
        return all(v * MAX_ELEMENTS + u in self._pairs for u, v in self._edges())

    def check_edge_count(self, promised: int, line: int) -> None:
        """Hold the file to the edge count in its header, which may count each undirected edge in both directions."""
        if self.entries < promised:
            loops = sum(u == v for u, v in self._edges())
            both_ways = promised in (2 * self.entries, 2 * self.entries - loops)
            if self.directed or self._has_arcs or not (both_ways and self._undirected_count() == self.entries):
                raise broken_promise(line, counted(promised, "edge"), self.entries)
            self.notes.append(f"The header's {promised:,} edges were taken to count both directions.")
        elif self.entries > promised and self._undirected_count() != promised:
            self.notes.append(f"The header promises {counted(promised, 'edge')}; all {self.entries:,} were read.")

    def build(self, *, force_directed: bool = False) -> Graph:
        """The finished graph. `force_directed` overrides what the file declares."""
        declared = self._has_arcs if self._has_arcs or self._has_edges else self.directed
        directed = True if force_directed else declared
        notes, labels, entries = list(self.notes), self.labels, self.attributes.edges
        pairs = _without_opposites(self._edges()) if directed is False else list(self._edges())
        merged = self.entries - len(pairs)
        if merged:
            notes.append(f"Merged {counted(merged, 'repeated edge')}.")
        both_ends = (not declared and self.is_symmetric()) if self.both_ends is None else self.both_ends
        if self._has_arcs and self._has_edges:
            notes.append("The file mixes arcs and edges; each edge was read as two arcs.")
            pairs = _with_opposites(pairs, {pair for pair in pairs if self._pairs[pair[0] * MAX_ELEMENTS + pair[1]]})
            entries = entries + _reversed(entries[at] for at in sorted(self._two_way))
        elif directed and declared is False:
            reading = "two arcs" if self.unordered else "an arc from its first end to its second"
            notes.append(f"The graph is undirected; as asked, each edge was read as {reading}.")
            if self.unordered:
                pairs = _with_opposites(pairs, set(pairs))
                entries = entries if both_ends else entries + _reversed(entries)
        if name := self.wanted.label:
            labels = relabelled(labels, name, self._names[name], self.attributes.vertex_names)
        else:
            notes += unused_names(labels, self._names)
        edges, loops = [pair for pair in pairs if pair[0] != pair[1]], [u for u, v in pairs if u == v]
        attributes = replace(self.attributes, edges=entries)
        return Graph(
            labels, edges, loops, directed, self.format, notes, merged, both_ends, attributes, self.ignorable_loops
        )

    def _edges(self) -> Iterable[Edge]:
        vertices = list(range(len(self.labels)))  # so that the pairs share their numbers
        return ((vertices[pair // MAX_ELEMENTS], vertices[pair % MAX_ELEMENTS]) for pair in self._pairs)

    def _undirected_count(self) -> int:
        return sum(u <= v or v * MAX_ELEMENTS + u not in self._pairs for u, v in self._edges())


def _without_opposites(pairs: Iterable[Edge]) -> list[Edge]:
    kept: dict[Edge, None] = {}
    for pair in pairs:
        if pair[::-1] not in kept:
            kept[pair] = None
    return list(kept)


def _with_opposites(pairs: list[Edge], two_way: set[Edge]) -> list[Edge]:
    return list(dict.fromkeys(arc for pair in pairs for arc in ((pair, pair[::-1]) if pair in two_way else (pair,))))


def _reversed(entries: Iterable[tuple[int, int, RawValue]]) -> list[tuple[int, int, RawValue]]:
    return [(v, u, cell) for u, v, cell in entries if u != v]
