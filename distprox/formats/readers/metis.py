"""METIS adjacency lists, and the directed form of PACE 2022, whose header counts arcs."""

import re
from collections.abc import Iterator
from itertools import chain

from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import Row, broken_promise, counted, line_error, numbered_lines, shown, whole


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """`n m [fmt [ncon]]`, then the neighbours of each vertex on its own line, which is blank if it has none."""
    rows = ((number, line.split()) for number, line in numbered_lines(text) if not line.lstrip().startswith(("%", "#")))
    header_line, header = next((row for row in rows if row[1]), (1, []))
    if not 2 <= len(header) <= 4:
        raise line_error(header_line, f"expected 'VERTICES EDGES [FMT [NCON]]', found {shown(' '.join(header))}")
    vertices, edges = whole(header[0], header_line), whole(header[1], header_line)
    check_size(vertices, edges)
    sizes, leading, step = _weights((header_line, header))
    lists = _adjacency_rows(rows, vertices, header_line)
    builder = GraphBuilder("metis", None, wanted)
    builder.number_vertices(vertices)
    numbers = list(range(vertices))  # so that the lists share them
    arcs: list[list[int]] = []
    weights: list[Row] = []  # of each vertex's edges
    entries = 0
    for line, words in lists:
        if len(words) < leading or (len(words) - leading) % step:
            raise line_error(line, "a weight that the header declares is missing")
        builder.describe(len(arcs), unnamed(words[sizes:leading]), line)
        weights.append((line, words[leading + 1 :: 2][: None if wanted.weight else 1] if step > 1 else []))
        arcs.append([numbers[builder.numbered(word, line)] for word in words[leading::step]])
        entries += len(arcs[-1])
        if entries > 2 * edges:
            raise line_error(line, f"more neighbours than the header's {counted(edges, 'edge')} allow")
    if (leading or step > 1) and wanted.weight is None:
        builder.notes.append("Ignored the weights.")
    _add_edges(builder, arcs, weights, edges, header_line)
    yield builder


def _weights(header: Row) -> tuple[int, int, int]:
    """How many numbers come before a vertex's weights and before its neighbours, and how many each neighbour has."""
    line, words = header
    code = words[2] if len(words) > 2 else "0"
    if not re.fullmatch("[01]{1,3}", code):
        raise line_error(line, f"the format code is {shown(code)}, not up to three zeros and ones")
    sizes, vertex_weights, edge_weights = map(int, code.zfill(3))
    constraints = whole(words[3], line) if len(words) > 3 else 1
    return sizes, sizes + vertex_weights * max(constraints, 1), 1 + edge_weights


def _adjacency_rows(rows: Iterator[Row], vertices: int, header_line: int) -> Iterator[Row]:
    found = 0
    # One blank line more: the last vertex may be isolated, and the final line end missing.
    for found, row in enumerate(chain(rows, [(header_line, [])]), 1):
        if found <= vertices:
            yield row
        elif row[1]:
            raise line_error(row[0], f"more lines than the header's {counted(vertices, 'vertex', 'vertices')}")
    if found < vertices:
        raise broken_promise(header_line, counted(vertices, "line of neighbours", "lines of neighbours"), found - 1)


def _add_edges(
    builder: GraphBuilder, arcs: list[list[int]], weights: list[Row], promised: int, header_line: int
) -> None:
    """Tell the undirected form from the directed one by what the header counts."""
    entries = sum(map(len, arcs))
    if entries == promised:
        for u, neighbours in enumerate(arcs):
            for at, v in enumerate(neighbours):
                builder.add(u, v, None, unnamed(weights[u][1][at : at + 1]), weights[u][0])
        # A symmetric digraph, or a graph whose header counts both directions: either reading is right.
        builder.directed = None if builder.is_symmetric() else True
        return
    neighbour_sets = [set(neighbours) for neighbours in arcs]
    loops = sum(u in neighbours for u, neighbours in enumerate(neighbour_sets))
    if 2 * promised not in (entries, entries + loops):
        raise broken_promise(header_line, f"{promised:,} arcs or {2 * promised:,} ends of edges", entries)
    builder.directed, builder.unordered = False, True
    for u, neighbours in enumerate(arcs):
        for at, v in enumerate(neighbours):
            if u not in neighbour_sets[v]:
                raise line_error(header_line, f"the graph is undirected, yet {u + 1} lists {v + 1} and not the reverse")
            if u <= v:
                builder.add(u, v, None, unnamed(weights[u][1][at : at + 1]), weights[u][0])
