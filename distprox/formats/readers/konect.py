"""KONECT's edge lists, under `% sym`, `% asym` or `% bip`, and perhaps `% EDGES LEFT RIGHT`."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import find_comment, split_lines, whole
from distprox.formats.readers.declared import add_isolated
from distprox.formats.readers.edgelist import edge_ends

_KIND = re.compile(r"%\s*(sym|asym|bip)(?:\s+[\w-]+)?$", re.I)
_COUNTS = re.compile(r"%\s*(\d+)\s+(\d+)\s+(\d+)$")


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Both sides of a bipartite graph are numbered from 1, so their labels get the prefixes L and R."""
    declared = find_comment(file.text, _KIND)
    if declared is None:
        raise InputError("The header '% sym', '% asym' or '% bip' is missing.")
    _, header = declared
    kind = header[1].lower()
    weighted = not header[0].lower().endswith("unweighted")  # If it is not, a third column only pads the times.
    left, right = ("L", "R") if kind == "bip" else ("", "")

    counts_line = edges = left_size = right_size = 0
    if counts := find_comment(file.text, _COUNTS):
        counts_line, match = counts
        edges, left_size, right_size = (whole(number, counts_line) for number in match.groups())
    sizes = {left: left_size, right: right_size} if kind == "bip" else {"": max(left_size, right_size)}
    check_size(vertices=sum(sizes.values()))

    builder = GraphBuilder("konect", kind == "asym", wanted)
    for line, words in split_lines(file.text):
        u, v = edge_ends((line, words))
        values = unnamed(words[2:]) if weighted else None
        builder.add(builder.vertex(left + u), builder.vertex(right + v), None, values, line)
    if counts:
        builder.check_edge_count(edges, counts_line)
    if kind == "bip":
        builder.notes.append("The graph is bipartite, so its two sides were labelled L1, L2, ... and R1, R2, ...")
    for prefix, size in sizes.items():
        add_isolated(builder, size, counts_line, prefix)
    yield builder


FORMAT = Format(name="konect", read=read, resembles=lambda file: find_comment(file.text, _KIND))
