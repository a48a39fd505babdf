"""DIMACS, and PACE's `.gr`, which is DIMACS without the letter before each edge.

The header is `p NAME n m`. Then `e u v` is an edge, `a u v` is an arc, and `u v` alone is an edge of PACE.
"""

from collections.abc import Iterator

from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import is_whole, line_error, split_lines, unexpected, whole
from distprox.formats.readers import sif

_COMMENTS = "cC%#"
_NOT_GRAPHS = {"cnf", "wcnf", "sat", "hs", "htd"}  # Formulas and hypergraphs have the same header.
_FLOW_PROBLEMS = {"sp", "max", "min", "asn"}  # Their graphs are directed, and their `n` lines are no weights.
_ANNOTATIONS = {"n", "v", "d", "x"}  # weights, sources and sinks, coordinates, and parameters


def has_mark(file: GraphFile) -> bool:
    _, words = next(split_lines(file.text, _COMMENTS), (0, []))
    is_header = len(words) >= 4 and words[0] in ("p", "P") and not is_whole(words[1]) and is_whole(words[2])
    return is_header and not sif.INTERACTION.match(" ".join(words))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    rows = split_lines(file.text, _COMMENTS)
    header_line, header = next(rows, (1, []))
    if len(header) not in (3, 4) or header[0].lower() != "p":
        raise unexpected(header_line, "'p NAME VERTICES EDGES'", " ".join(header))
    if header[1].lower() in _NOT_GRAPHS:
        raise line_error(header_line, f"'p {header[1]}' declares a formula or a hypergraph, not a graph.")
    flow = header[1].lower() in _FLOW_PROBLEMS
    builder = GraphBuilder("dimacs", flow, wanted)
    builder.number_vertices(whole(header[-2], header_line))
    for line, words in rows:
        kind = words[0].lower()
        if kind in ("e", "a") and len(words) >= 3:
            u, v = builder.numbered(words[1], line), builder.numbered(words[2], line)
            builder.add(u, v, kind == "a", unnamed(words[3:]), line)
        elif is_whole(kind) and len(words) in (2, 3):
            builder.format = "gr"
            u, v = builder.numbered(words[0], line), builder.numbered(words[1], line)
            builder.add(u, v, False, unnamed(words[2:]), line)
        elif kind == "n" and len(words) == 3 and not flow and is_whole(words[1]):
            # The weight of a vertex that does not exist is an error only if weights are wanted.
            if 1 <= int(words[1]) <= len(builder.labels) or wanted.weight is not None:
                builder.describe(builder.numbered(words[1], line), unnamed(words[2:]), line)
        elif kind not in _ANNOTATIONS:
            raise unexpected(line, "an edge", " ".join(words))
    builder.check_edge_count(whole(header[-1], header_line), header_line)
    yield builder


FORMAT = Format(
    name="dimacs",
    aliases=("gr",),
    extensions=("dimacs", "col", "clq", "gr"),
    read=read,
    has_mark=has_mark,
    fits=containing(r"^ *+p\s"),
)
