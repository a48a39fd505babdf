"""DIMACS, and PACE's `.gr`, which is DIMACS without the letter before each edge."""

from collections.abc import Iterator

from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import is_whole, line_error, shown, split_lines, whole

COMMENTS = "cC%#"
_NOT_GRAPHS = {"cnf", "wcnf", "sat", "hs", "htd"}  # formulas and hypergraphs have the same header
_ANNOTATIONS = {"n", "v", "d", "x"}  # weights, sources and sinks, coordinates, parameters


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """`p NAME n m`, then `e u v` for an edge, `a u v` for an arc, or `u v` alone."""
    rows = split_lines(text, COMMENTS)
    header_line, header = next(rows, (1, []))
    if len(header) not in (3, 4) or header[0].lower() != "p":
        raise line_error(header_line, f"expected 'p NAME VERTICES EDGES', found {shown(' '.join(header))}")
    if header[1].lower() in _NOT_GRAPHS:
        raise line_error(header_line, f"'p {header[1]}' declares a formula or a hypergraph, not a graph")
    flow = header[1].lower() in ("sp", "max", "min", "asn")
    builder = GraphBuilder("dimacs", flow, wanted)
    builder.number_vertices(whole(header[-2], header_line))
    overflow.check_lines(text, rf"(?:[aeAE]{overflow.GAP})?+{overflow.NUMBERED}")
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
            if 1 <= int(words[1]) <= len(builder.labels) or wanted.weight is not None:
                builder.describe(builder.numbered(words[1], line), unnamed(words[2:]), line)
        elif kind not in _ANNOTATIONS:
            raise line_error(line, f"expected an edge, found {shown(' '.join(words))}")
    builder.check_edge_count(whole(header[-1], header_line), header_line)
    yield builder
