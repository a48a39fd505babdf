"""Edge lists with a header: those of SNAP and KONECT, which have it in comments, and those under a line of counts."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import broken_promise, counted, is_whole, line_error, numbered_lines, split_lines, whole
from distprox.formats.readers import edgelist

KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)(?:\s+[\w-]+)?$", re.I)
SNAP_DIRECTION = re.compile(r"#\s*(un)?directed\s+(?:\w+\s+)?(?:multi)?(?:graph|network)", re.I)
SNAP_COUNTS = re.compile(r"#\s*nodes:\s*(\d+)\s+edges:\s*(\d+)", re.I)
_KONECT_COUNTS = re.compile(r"%\s*(\d+)\s+(\d+)\s+(\d+)$")


def find_comment(text: str, pattern: re.Pattern[str]) -> tuple[int, re.Match[str]] | None:
    """The first of the comments at the top of the file that matches, with its line."""
    for number, line in numbered_lines(text):
        line = line.strip()
        if match := pattern.match(line):
            return number, match
        if line and line[0] not in "#%":
            break
    return None


def read_snap(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """`# Directed graph` or `# Undirected graph`, and `# Nodes: n Edges: m`."""
    direction, counts = find_comment(text, SNAP_DIRECTION), find_comment(text, SNAP_COUNTS)
    line, (vertices, edges) = (counts[0], [whole(n, counts[0]) for n in counts[1].groups()]) if counts else (0, (0, 0))
    check_size(vertices=vertices)
    edgeless = counts and next(split_lines(text), None) is None
    builder = GraphBuilder("snap", None, wanted) if edgeless else next(edgelist.read(text, wanted, "edgelist"))
    builder.format = "snap"
    builder.directed = not direction[1][1] if direction else None
    if counts:
        builder.check_edge_count(edges, line)
        _add_isolated(builder, vertices, line)
    if builder.directed and builder.entries and builder.is_symmetric():
        builder.directed = False
        builder.notes.append("The header says directed, but every edge is there both ways, so the graph is undirected.")
    yield builder


def read_konect(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """`% sym`, `% asym` or `% bip`, and perhaps `% edges left right`. Both sides of `bip` are numbered from 1."""
    declared, counts = find_comment(text, KONECT_KIND), find_comment(text, _KONECT_COUNTS)
    if declared is None:
        raise InputError("the header '% sym', '% asym' or '% bip' is missing")
    kind = declared[1][1].lower()
    line, (edges, *sides) = (counts[0], [whole(n, counts[0]) for n in counts[1].groups()]) if counts else (0, (0, 0, 0))
    check_size(vertices=sum(sides) if kind == "bip" else max(sides))
    builder = GraphBuilder("konect", kind == "asym", wanted)
    weighted = not declared[1][0].lower().endswith("unweighted")  # or else a third column only pads the times
    left, right = ("L", "R") if kind == "bip" else ("", "")
    overflow.check_lines(text, overflow.WORDS)
    for row in split_lines(text):
        u, v = edgelist.edge_ends(row)
        builder.add(
            builder.vertex(left + u), builder.vertex(right + v), None, unnamed(row[1][2:]) if weighted else None, row[0]
        )
    if counts:
        builder.check_edge_count(edges, line)
    if kind == "bip":
        builder.notes.append("The graph is bipartite, so its two sides were labelled L1, L2, ... and R1, R2, ...")
        for prefix, size in zip("LR", sides, strict=True):
            _add_isolated(builder, size, line, prefix)
    else:
        _add_isolated(builder, max(sides), line)
    yield builder


def read_counted(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """A first line `n m` or `n n m`, and then the edges."""
    rows = split_lines(text)
    line, header = next(rows, (1, []))
    if len(header) < 2 or len(header) > 3 or header[0] != header[-2]:
        raise line_error(line, "expected the numbers of vertices and edges")
    vertices = whole(header[0], line)
    check_size(vertices=vertices)
    overflow.check_lines(text, overflow.WORDS, below=line)
    builder = GraphBuilder("counted", None, wanted)
    for row in rows:
        u, v = edgelist.edge_ends(row)
        builder.add(builder.vertex(u), builder.vertex(v), None, unnamed(row[1][2:]), row[0])
    builder.notes.append(f"Line {line} was read as the numbers of vertices and edges.")
    builder.check_edge_count(whole(header[-1], line), line)
    _add_isolated(builder, vertices, line)
    yield builder


def _add_isolated(builder: GraphBuilder, promised: int, line: int, prefix: str = "") -> None:
    """Add the vertices that the header counts and no edge has, if the labels are a numbering from 0 or 1."""
    present = {str(label).removeprefix(prefix) for label in builder.labels if str(label).startswith(prefix)}
    if len(present) >= promised:
        return
    first = 0 if "0" in present else 1
    if not all(is_whole(label) and label == str(int(label)) and int(label) < first + promised for label in present):
        raise broken_promise(line, counted(promised, "vertex", "vertices"), len(present))
    for number in range(first, first + promised):
        builder.vertex(f"{prefix}{number}")
    missing = counted(promised - len(present), "isolated vertex", "isolated vertices")
    builder.notes.append(f"Added {missing} that the header counts, taking the numbering to begin at {first}.")
