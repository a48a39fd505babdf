"""METIS adjacency lists, and the directed form of PACE 2022, whose header counts arcs.

The header is `n m [FMT [NCON]]`. Each vertex then has a line with its neighbours, which is blank if it has none. The
digits of FMT say whether the lines also hold sizes of vertices, weights of vertices, and weights of edges.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from distprox.errors import InputError
from distprox.formats.attributes import NO_ATTRIBUTES, AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import Row, broken_promise, counted, line_error, numbered_lines, shown, unexpected, whole


class _Neighbours(NamedTuple):
    """The line of one vertex."""

    line: int
    vertices: list[int]
    weights: list[str]  # of the edges to them, as far as they are kept


def resembles(file: GraphFile) -> bool:
    """METIS has no mark: like many an edge list, it is rows of whole numbers."""
    if not file.head or not 2 <= len(file.head[0]) <= 4 or not file.has_only_whole_numbers:
        return False
    header = file.head[0]
    if is_valid(file):
        could_be_edges = all(len(words) in (0, len(header)) for _, words in _rows(file.text))
        refuse_several_readings(header, ["edgelist", "metis"] if could_be_edges else ["metis"])
        return True
    # Rows of several widths may be a damaged file. Its reader then says what is wrong with it.
    ragged = any(len(words) != len(header) for words in file.head)
    return ragged and file.row_count - 1 <= 2 * int(header[0])


def is_valid(file: GraphFile) -> bool:
    """Return whether a file of whole numbers reads as METIS."""
    vertices = int(file.head[0][0])
    if not 1 < vertices <= file.text.count("\n") + 1 or file.row_count - 1 > vertices:
        return False
    try:
        next(read(file, NO_ATTRIBUTES))
    except InputError:
        return False
    return True


def refuse_several_readings(first_line: list[str], formats: list[str]) -> None:
    """Refuse a file of whole numbers if it is plausible in several formats."""
    if len(formats) > 1:
        options = " or ".join(f"--format {name}" for name in formats)
        cause = f"The first line, '{' '.join(first_line)}', has more than one plausible reading."
        raise InputError(f"{cause} Pass {options}.")


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    rows = _rows(file.text)
    header_line, header = next((row for row in rows if row[1]), (1, []))
    if not 2 <= len(header) <= 4:
        raise unexpected(header_line, "'VERTICES EDGES [FMT [NCON]]'", " ".join(header))
    vertices, edges = whole(header[0], header_line), whole(header[1], header_line)
    check_size(vertices, edges)
    first_weight, first_neighbour, step = _positions(header_line, header)
    builder = GraphBuilder("metis", None, wanted)
    builder.number_vertices(vertices)
    indices = list(range(vertices))  # The lists share these numbers, which saves memory.
    lists: list[_Neighbours] = []
    entries = 0
    for line, words in _vertex_rows(rows, vertices, header_line):
        if len(words) < first_neighbour or (len(words) - first_neighbour) % step:
            raise line_error(line, "A weight that the header declares is missing.")
        builder.describe(len(lists), unnamed(words[first_weight:first_neighbour]), line)
        neighbours = [indices[builder.numbered(word, line)] for word in words[first_neighbour::step]]
        weights = words[first_neighbour + 1 :: step] if step > 1 else []
        # Weights that are not wanted are only offered in messages, for which one is enough.
        lists.append(_Neighbours(line, neighbours, weights if wanted.weight else weights[:1]))
        entries += len(neighbours)
        if entries > 2 * edges:
            raise line_error(line, f"There are more neighbours than the header's {counted(edges, 'edge')} allow.")
    if (first_neighbour or step > 1) and wanted.weight is None:
        builder.notes.append("Ignored the weights.")
    if entries == edges:
        _add_arcs(builder, lists)
    else:
        _add_edges(builder, lists, edges, header_line)
    yield builder


def _rows(text: str) -> Iterator[Row]:
    """Yield the words of each line that is no comment, also if it is blank."""
    for number, line in numbered_lines(text):
        if not line.lstrip().startswith(("%", "#")):
            yield number, line.split()


def _positions(line: int, header: list[str]) -> tuple[int, int, int]:
    """Return where in a vertex's line its weights and its neighbours begin, and how many numbers a neighbour takes."""
    code = header[2] if len(header) > 2 else "0"
    if not re.fullmatch("[01]{1,3}", code):
        raise line_error(line, f"The format code is {shown(code)}, but must be up to three zeros and ones.")
    sizes, vertex_weights, edge_weights = map(int, code.zfill(3))
    constraints = whole(header[3], line) if len(header) > 3 else 1
    return sizes, sizes + vertex_weights * max(constraints, 1), 1 + edge_weights


def _vertex_rows(rows: Iterator[Row], vertices: int, header_line: int) -> Iterator[Row]:
    found = 0
    # One blank line is added, since the last vertex may be isolated and the final line end missing.
    for found, (line, words) in enumerate(chain(rows, [(header_line, [])]), 1):
        if found <= vertices:
            yield line, words
        elif words:
            raise line_error(line, f"There are more lines than the header's {counted(vertices, 'vertex', 'vertices')}.")
    if found < vertices:
        raise broken_promise(header_line, counted(vertices, "line of neighbours", "lines of neighbours"), found - 1)


def _add_arcs(builder: GraphBuilder, lists: list[_Neighbours]) -> None:
    """Add the directed form, whose header counts every entry."""
    for u, (line, neighbours, weights) in enumerate(lists):
        for at, v in enumerate(neighbours):
            builder.add(u, v, None, unnamed(weights[at : at + 1]), line)
    # A symmetric digraph may as well be a graph whose header counts both directions, so its direction is left open.
    builder.directed = None if builder.is_symmetric() else True


def _add_edges(builder: GraphBuilder, lists: list[_Neighbours], promised: int, header_line: int) -> None:
    """Add the undirected form, which lists each edge from both its ends."""
    entries = sum(len(neighbours.vertices) for neighbours in lists)
    loops = sum(u in neighbours.vertices for u, neighbours in enumerate(lists))
    if 2 * promised not in (entries, entries + loops):
        raise broken_promise(header_line, f"{promised:,} arcs or {2 * promised:,} ends of edges", entries)
    builder.directed = False
    builder.unordered = True
    neighbour_sets = [set(neighbours.vertices) for neighbours in lists]
    for u, (line, neighbours, weights) in enumerate(lists):
        for at, v in enumerate(neighbours):
            if u not in neighbour_sets[v]:
                raise line_error(
                    header_line, f"The graph is undirected, yet {u + 1} lists {v + 1} and not the reverse."
                )
            if u <= v:
                builder.add(u, v, None, unnamed(weights[at : at + 1]), line)


FORMAT = Format(
    name="metis", extensions=("metis",), read=read, fits=lambda file: file.has_only_whole_numbers, resembles=resembles
)
