"""Graphs from networkx's objects."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np

from distprox.formats.attributes import NO_ATTRIBUTES, AttributeNames, record_names
from distprox.formats.graph import Graph, GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import shown
from distprox.problems.instance import Pairs

if TYPE_CHECKING:
    import networkx as nx


def _networkx_vertices(graph: nx.Graph[Any], wanted: AttributeNames) -> GraphBuilder:
    builder = GraphBuilder("networkx", graph.is_directed(), wanted, unordered=True, both_ends=False)
    builder.name_vertices(list(graph))
    for v, (node, values) in enumerate(graph.nodes(data=True)):
        if values:
            builder.describe(v, values, f"vertex {shown(node)}")
    return builder


def networkx_builder(graph: nx.Graph[Any], wanted: AttributeNames = NO_ATTRIBUTES) -> GraphBuilder:
    """A builder that holds a networkx graph."""
    builder = _networkx_vertices(graph, wanted)
    for u, v, values in graph.edges(data=True):
        builder.add(builder.vertex(u), builder.vertex(v), None, values)
    return builder


def from_networkx(graph: nx.Graph[Any], wanted: AttributeNames = NO_ATTRIBUTES, force_directed: bool = False) -> Graph:
    """A networkx graph of any class, with its nodes as labels in their order. Parallel edges merge.

    Where there is nothing to merge, weigh or turn round, the edges pass through no Python loop.
    """
    if graph.is_multigraph() or wanted.weight is not None or (force_directed and not graph.is_directed()):
        return networkx_builder(graph, wanted).build(force_directed=force_directed)
    builder, rows = _networkx_vertices(graph, wanted), [row for _, row in graph.adjacency()]
    index, lengths = builder._index, list(map(len, rows))
    heads = np.fromiter(map(index.__getitem__, chain.from_iterable(rows)), np.int64, sum(lengths))
    tails = np.repeat(np.arange(len(rows)), lengths)
    listed = tails != heads if graph.is_directed() else tails < heads
    check_size(edges=int(listed.sum()))
    for values in filter(None, chain.from_iterable(map(methodcaller("values"), rows))):
        record_names(builder.attributes.edge_names, values)
    edges = Pairs(np.column_stack((tails[listed], heads[listed])))
    return replace(builder.build(), edges=edges, loops=tails[tails == heads].tolist())
