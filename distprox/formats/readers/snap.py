"""SNAP's edge lists, under comments such as `# Directed graph` and `# Nodes: n Edges: m`."""

import re
from collections.abc import Iterator

from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import find_comment, whole
from distprox.formats.readers.declared import add_isolated
from distprox.formats.readers.edgelist import add_table

_DIRECTION = re.compile(r"#\s*(un)?directed\s+(?:\w+\s+)?(?:multi)?(?:graph|network)", re.I)
_COUNTS = re.compile(r"#\s*nodes:\s*(\d+)\s+edges:\s*(\d+)", re.I)


def resembles(file: GraphFile) -> bool:
    return bool(find_comment(file.text, _DIRECTION) or find_comment(file.text, _COUNTS))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    builder = GraphBuilder("snap", None, wanted)
    if direction := find_comment(file.text, _DIRECTION):
        _, match = direction
        builder.directed = match[1] is None
    if counts := find_comment(file.text, _COUNTS):
        line, match = counts
        vertices, edges = whole(match[1], line), whole(match[2], line)
        check_size(vertices=vertices)
        if file.head:  # A header alone is a graph without edges.
            add_table(builder, file, vouched=True)
        builder.check_edge_count(edges, line)
        add_isolated(builder, vertices, line)
    else:
        add_table(builder, file, vouched=True)
    if builder.directed and builder.entries and builder.is_symmetric():
        builder.directed = False
        builder.notes.append("The header says directed, but every edge is there both ways, so the graph is undirected.")
    yield builder


FORMAT = Format(name="snap", read=read, resembles=resembles)
