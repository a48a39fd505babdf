"""Files of many graphs, and what is listed for them."""

import json
from pathlib import Path

import networkx as nx

ATLAS = nx.graph_atlas_g()
DIGRAPHS = [nx.gnp_random_graph(2 + seed // 6, 0.35, seed=seed, directed=True) for seed in range(22)]
DIGRAPHS[14].add_edge(1, 1)


def write(path, graphs):
    Path(path).write_bytes(b"".join(map(line_of, graphs)))


def line_of(graph):
    if not graph.is_directed():
        return nx.to_graph6_bytes(graph, header=False)
    bits = "".join(str(int(graph.has_edge(u, v))) for u in graph for v in graph)
    codes = (int(bits[at : at + 6].ljust(6, "0"), 2) for at in range(0, len(bits), 6))
    return b"&" + bytes(63 + code for code in (len(graph), *codes)) + b"\n"


def listings(text, graphs):
    """The solutions of each graph, in the order of the JSON lines, which must be in the order of the graphs."""
    records = [json.loads(line) for line in text.splitlines()]
    numbers = [record["graph"] for record in records]
    assert numbers == sorted(numbers)
    found = [[] for _ in range(graphs)]
    for record in records:
        elements = (tuple(element) if isinstance(element, list) else element for element in record["solution"])
        found[record["graph"] - 1].append(frozenset(elements))
    return found
