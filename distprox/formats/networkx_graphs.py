"""Graphs from networkx's objects."""

from __future__ import annotations

from itertools import chain
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np

from distprox.formats.attributes import NO_ATTRIBUTES, AttributeNames, record_names
from distprox.formats.graph import Graph, GraphBuilder
from distprox.formats.parsing import shown

if TYPE_CHECKING:
    import networkx as nx


def networkx_builder(graph: nx.Graph[Any], wanted: AttributeNames = NO_ATTRIBUTES) -> GraphBuilder:
    """Return a builder that holds a networkx graph of any class, with its nodes as labels in their order."""
    builder = GraphBuilder("networkx", graph.is_directed(), wanted, unordered=True, both_ends=False)
    builder.name_vertices(list(graph))
    for vertex, (node, values) in enumerate(graph.nodes(data=True)):
        if values:
            builder.describe(vertex, values, f"vertex {shown(node)}")
    if graph.is_multigraph() or wanted.weight is not None:
        for u, v, values in graph.edges(data=True):
            builder.add(builder.vertex(u), builder.vertex(v), None, values)
    else:
        _add_simple_edges(builder, graph)
    return builder


def _add_simple_edges(builder: GraphBuilder, graph: nx.Graph[Any]) -> None:
    """Add edges that are neither parallel nor weighed. They pass through no Python loop."""
    rows = [neighbours for _, neighbours in graph.adjacency()]
    heads = builder.vertices(list(chain.from_iterable(rows)))
    tails = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    if not graph.is_directed():  # Each edge is then in the rows of both its ends.
        first_listing = tails <= heads
        tails, heads = tails[first_listing], heads[first_listing]
    builder.add_all(tails, heads)
    edge_values = chain.from_iterable(map(methodcaller("values"), rows))
    for values in filter(None, edge_values):
        record_names(builder.attributes.edge_names, values)


def from_networkx(graph: nx.Graph[Any], wanted: AttributeNames = NO_ATTRIBUTES, force_directed: bool = False) -> Graph:
    """Return a networkx graph as a `Graph`. Parallel edges merge."""
    return networkx_builder(graph, wanted).build(force_directed=force_directed)
