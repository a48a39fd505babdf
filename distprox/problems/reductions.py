"""Rules that split a graph before the search, into elements that are in every solution and groups that are independent.

Each rule returns pieces of the graph, as lists of edges, such that every minimal invalid subgraph lies within one
piece. What is in no piece is in every solution, and pieces that share no element are solved separately.
"""

from collections.abc import Iterable

import networkx as nx

from distprox.problems.instance import Edge

Pieces = Iterable[list[Edge]]


def components(edges: list[Edge], _k: int) -> Pieces:
    """This serves any property whose obstructions are connected and have an edge."""
    return _inside(nx.connected_components(nx.Graph(edges)), edges)


def cyclic_blocks(edges: list[Edge], _k: int) -> Pieces:
    """A cycle lies within one block, which is not a bridge."""
    return (block for block in map(list, nx.biconnected_component_edges(nx.Graph(edges))) if len(block) > 1)


def odd_blocks(edges: list[Edge], k: int) -> Pieces:
    return (block for block in cyclic_blocks(edges, k) if not nx.is_bipartite(nx.Graph(block)))


def holed_blocks(edges: list[Edge], k: int) -> Pieces:
    """A complete block has no hole."""
    for block in cyclic_blocks(edges, k):
        order = len({v for edge in block for v in edge})
        if len(block) < order * (order - 1) // 2:
            yield block


def cores(edges: list[Edge], k: int) -> Pieces:
    """A subgraph whose degrees all exceed k lies within the largest one."""
    return _inside(nx.connected_components(nx.k_core(nx.Graph(edges), k + 1)), edges)


def strong_components(edges: list[Edge], _k: int) -> Pieces:
    return _inside(nx.strongly_connected_components(nx.DiGraph(edges)), edges)


def _inside(groups: Iterable[set[int]], edges: list[Edge]) -> Pieces:
    home = {v: i for i, group in enumerate(groups) for v in group}
    pieces: dict[int, list[Edge]] = {}
    for u, v in edges:
        if u in home and home[u] == home.get(v):
            pieces.setdefault(home[u], []).append((u, v))
    return pieces.values()
