"""A graph as the readers hand it over, and the builder through which they all make one.

The builder keeps each edge as one integer, its *key*, in an array. Repeats are merged by sorting the keys, so that
millions of edges pass through no Python loop.
"""

from __future__ import annotations

import contextlib
from array import array
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.formats import limits
from distprox.formats.attributes import (
    NO_ATTRIBUTES,
    AttributeNames,
    GraphAttributes,
    Place,
    RawValue,
    Values,
    pick,
    record_names,
)
from distprox.formats.labels import NAMING, relabelled, unused_names
from distprox.formats.limits import MAX_VERTICES, check_size
from distprox.formats.parsing import broken_promise, counted, line_error, whole
from distprox.problems.instance import Pairs

Edge = tuple[int, int]
Integers = NDArray[np.int64]


@dataclass
class Graph:
    """A simple graph on the indices of `labels`."""

    labels: list[Hashable]
    # The edges are distinct and have no loops. They are in the order and the orientation of the file.
    edges: Sequence[Edge]
    loops: list[int] = field(default_factory=list)
    # This is None if the file does not say. Only if it is False are u→v and v→u one edge.
    directed: bool | None = None
    format: str = ""
    notes: list[str] = field(default_factory=list)
    # This many entries of the file repeated an earlier edge or loop.
    merged: int = 0
    # If this is set, u→v and v→u are one edge that is listed from both its ends, and not two parallel edges.
    both_ends: bool = False
    attributes: GraphAttributes = field(default_factory=GraphAttributes, compare=False)
    # If this is set, the format gives its loops no meaning.
    ignorable_loops: bool = False

    @property
    def ends(self) -> Integers:
        """The edges, as the rows of an array."""
        if isinstance(self.edges, Pairs):
            return self.edges.ends
        return np.array(self.edges, np.int64).reshape(-1, 2)

    def undirected(self) -> Graph:
        """Return this graph without directions. Of two opposite arcs, the first stays."""
        if self.directed is False:
            return self
        ends = _without_opposites(self.ends)
        opposite = len(self.edges) - len(ends)
        notes = [f"Merged {counted(opposite, 'pair')} of opposite arcs."] if opposite else []
        return replace(self, edges=Pairs(ends), directed=False, notes=self.notes + notes, merged=self.merged + opposite)


class GraphBuilder:
    """Collects vertices and edges within the limits, and merges what repeats.

    `directed` is what the file declares, and `wanted` names the attributes to keep.

    `unordered` says that the order of an edge's ends means nothing in this format. If the graph is read as directed all
    the same, each edge then becomes two arcs.

    `both_ends` says whether the format lists an edge from both its ends. None leaves that to the edges: it does if
    every edge is there both ways, and the graph is not declared to be directed.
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
        self.ignorable_loops = False
        self.labels: list[Hashable] = []
        self.notes: list[str] = []
        self.attributes = GraphAttributes()
        self.entries = 0  # the number of edges that were added, with repeats

        self._index: dict[Hashable, int] = {}
        naming = [wanted.label] if wanted.label else NAMING
        self._names: dict[str, dict[int, RawValue]] = {name: {} for name in naming}  # values that could be labels

        self._keys = array("q")
        self._merged_length = 0  # Up to here, the keys are known to differ.
        self._merge_beyond = limits.MAX_EDGES

        # In some formats each edge declares its own direction.
        self._has_arcs = False
        self._undirected_keys = array("q")
        self._undirected_entries: list[int] = []  # their positions in `attributes.edges`

    def vertex(self, label: Hashable) -> int:
        """Return the index of the vertex with this label, which is added if it is new."""
        index = self._index.get(label)
        if index is None:
            index = self._index[label] = len(self.labels)
            check_size(vertices=index + 1)
            self.labels.append(label)
        return index

    def vertices(self, labels: Sequence[Hashable]) -> Integers:
        """Do what `vertex` does, for many labels at once."""
        if len(labels) > 1:
            # Soon all labels are known, and this is the fastest way to look them up.
            with contextlib.suppress(KeyError):
                return np.fromiter(itemgetter(*labels)(self._index), np.int64, len(labels))
        indices = np.fromiter(map(self._index.get, labels, repeat(-1)), np.int64, len(labels))
        new = np.flatnonzero(indices < 0).tolist()
        indices[new] = [self.vertex(labels[at]) for at in new]
        return indices

    def name_vertices(self, labels: list[Hashable]) -> None:
        """Declare all vertices at once, by distinct labels."""
        check_size(vertices=len(labels))
        self.labels = labels
        self._index = dict(zip(labels, range(len(labels)), strict=True))

    def number_vertices(self, count: int, first: int = 1) -> None:
        """Declare all vertices at once, for a format that numbers them."""
        check_size(vertices=count)
        self.labels = list(range(first, first + count))

    def numbered(self, word: str, line: int) -> int:
        """Return the index of the vertex that a word of the file names, in a format that numbers vertices from 1."""
        number = whole(word, line)
        if not 1 <= number <= len(self.labels):
            raise line_error(line, f"There is no vertex {number}: the header declares 1 to {len(self.labels)}.")
        return number - 1

    def describe(self, vertex: int, values: Values | None, place: Place) -> None:
        """Give a vertex attributes."""
        if not values:
            return
        record_names(self.attributes.vertex_names, values)
        for name, kept in (*self._names.items(), (self.wanted.weight, self.attributes.vertices)):
            if name is not None and (value := pick(values, name)) is not None:
                kept[vertex] = RawValue(place, value)

    def add(self, u: int, v: int, directed: bool | None = None, values: Values | None = None, place: Place = 0) -> None:
        """Add an edge. `directed` is for formats in which each edge declares its own direction.

        Without a `place`, messages name the edge by its ends.
        """
        self.entries += 1
        key = u * MAX_VERTICES + v
        self._keys.append(key)
        if directed:
            self._has_arcs = True
        elif directed is False:
            self._undirected_keys.append(key)
        if len(self._keys) > self._merge_beyond:
            self._merge_repeats()
        if values:
            record_names(self.attributes.edge_names, values)
        if self.wanted.weight is not None:
            check_size(edges=self.entries)
            if directed is False:
                self._undirected_entries.append(len(self.attributes.edges))
            self.attributes.edges.append(u, v, place, pick(values or {}, self.wanted.weight))

    def add_all(
        self,
        tails: NDArray[Any],
        heads: NDArray[Any],
        weights: Sequence[Any] | None = None,
        places: Sequence[Place] | None = None,
    ) -> None:
        """Add many edges at once. `weights` are their values of the wanted attribute, if they have it."""
        tails = tails.astype(np.int64, copy=False)
        heads = heads.astype(np.int64, copy=False)
        self.entries += len(tails)
        self._keys.frombytes((tails * MAX_VERTICES + heads).tobytes())
        if len(self._keys) > self._merge_beyond:
            self._merge_repeats()
        if self.wanted.weight is not None:
            check_size(edges=self.entries)
            kept = self.attributes.edges
            kept.tails.frombytes(tails.tobytes())
            kept.heads.frombytes(heads.tobytes())
            kept.places += repeat(0, len(tails)) if places is None else places
            kept.values += repeat(None, len(tails)) if weights is None else weights

    def is_symmetric(self) -> bool:
        """Return whether every edge is there in both directions."""
        tails, heads = self._distinct_ends().T
        if tails.sum() != heads.sum():  # This settles most graphs without sorting.
            return False
        return np.array_equal(np.sort(_keys_of(tails, heads)), np.sort(_keys_of(heads, tails)))

    def check_edge_count(self, promised: int, line: int) -> None:
        """Hold the file to the edge count in its header, which may count each undirected edge in both directions."""
        if self.entries == promised:
            return
        ends = self._distinct_ends()
        undirected_edges = len(_without_opposites(ends))
        if self.entries > promised:
            if undirected_edges != promised:
                self.notes.append(f"The header promises {counted(promised, 'edge')}; all {self.entries:,} were read.")
            return
        loops = np.count_nonzero(ends[:, 0] == ends[:, 1])
        counts_both_ways = promised in (2 * self.entries, 2 * self.entries - loops)
        listed_once = undirected_edges == self.entries
        if self.directed or self._has_arcs or not (counts_both_ways and listed_once):
            raise broken_promise(line, counted(promised, "edge"), self.entries)
        self.notes.append(f"The header's {promised:,} edges were taken to count both directions.")

    def build(self, *, force_directed: bool = False) -> Graph:
        """Return the finished graph, and leave the builder spent. `force_directed` overrides what the file declares."""
        declared = self._has_arcs if self._has_arcs or self._undirected_keys else self.directed
        directed = True if force_directed else declared
        both_ends = self.both_ends
        if both_ends is None:
            both_ends = not declared and self.is_symmetric()

        ends = self._distinct_ends()
        if directed is False:
            ends = _without_opposites(ends)
        merged = self.entries - len(ends)
        if merged:
            self.notes.append(f"Merged {counted(merged, 'repeated edge')}.")

        weights = self.attributes.edges
        if self._has_arcs and self._undirected_keys:
            self.notes.append("The file mixes arcs and edges; each edge was read as two arcs.")
            ends = _with_opposites(ends, np.isin(_keys_of(*ends.T), self._undirected_keys))
            weights.append_opposites(self._undirected_entries)
        elif directed and declared is False:
            reading = "two arcs" if self.unordered else "an arc from its first end to its second"
            self.notes.append(f"The graph is undirected; as asked, each edge was read as {reading}.")
            if self.unordered:
                ends = _with_opposites(ends, np.ones(len(ends), np.bool_))
            if self.unordered and not both_ends:
                weights.append_opposites(range(len(weights)))

        labels = self.labels
        if name := self.wanted.label:
            labels = relabelled(labels, name, self._names[name], self.attributes.vertex_names)
        else:
            self.notes += unused_names(labels, self._names)

        is_loop = ends[:, 0] == ends[:, 1]
        return Graph(
            labels=labels,
            edges=Pairs(ends.compress(~is_loop, axis=0)),
            loops=ends[is_loop, 0].tolist(),
            directed=directed,
            format=self.format,
            notes=self.notes,
            merged=merged,
            both_ends=both_ends,
            attributes=self.attributes,
            ignorable_loops=self.ignorable_loops,
        )

    def _merge_repeats(self) -> None:
        """Keep the first of each key, and hold their number to the limit."""
        keys = np.frombuffer(self._keys, np.int64)
        self._keys = array("q", keys[_first_of_each(keys)].tobytes())
        self._merged_length = len(self._keys)
        check_size(edges=self._merged_length)
        self._merge_beyond = max(limits.MAX_EDGES, self._merged_length + limits.MAX_EDGES // 4)

    def _distinct_ends(self) -> Integers:
        if len(self._keys) > self._merged_length:
            self._merge_repeats()
        return np.column_stack(np.divmod(np.frombuffer(self._keys, np.int64), MAX_VERTICES))


def _keys_of(tails: Integers, heads: Integers) -> Integers:
    return tails * MAX_VERTICES + heads


def _first_of_each(keys: Integers) -> Integers:
    """Return the position of the first occurrence of each key, in rising order."""
    ordered = np.sort(keys)
    is_new = ordered[1:] != ordered[:-1]
    if is_new.all():
        return np.arange(len(keys))
    run_starts = np.flatnonzero(np.append(True, is_new))
    return np.sort(np.minimum.reduceat(keys.argsort(), run_starts))


def _without_opposites(ends: Integers) -> Integers:
    """Of two opposite arcs, keep the first."""
    tails, heads = ends.T
    keys = _keys_of(np.minimum(tails, heads), np.maximum(tails, heads))
    return ends.take(_first_of_each(keys), axis=0)


def _with_opposites(ends: Integers, chosen: NDArray[np.bool_]) -> Integers:
    """Put its opposite after each chosen arc, and keep the first of each arc that is then there twice."""
    followers = np.where(chosen[:, None], ends[:, ::-1], ends)
    both = np.hstack((ends, followers)).reshape(-1, 2)
    return both.take(_first_of_each(_keys_of(*both.T)), axis=0)
