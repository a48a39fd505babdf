"""nauty's graph6, sparse6 and digraph6, one graph a line.

networkx has no digraph6, and allocates whatever order a sparse6 line claims, so the decoders are our own.
"""

import re
from collections.abc import Iterator
from math import isqrt

from distprox.errors import InputError
from distprox.formats.attributes import Wanted
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import counted, line_error, numbered_lines

LINE = re.compile(r"(?:>>(?:graph|sparse|digraph)6<<)?+([:;&]?)([?-~]*)")
_BITS = {code: f"{code - 63:06b}" for code in range(63, 127)}
_FORMATS = {"": "graph6", ":": "sparse6", "&": "digraph6"}


def read(text: str, wanted: Wanted) -> Iterator[GraphBuilder]:
    """Each line's graph, decoded when it is asked for."""
    found = False
    for line, content in numbered_lines(text):
        match = LINE.fullmatch(content.strip())
        if match is None:
            raise line_error(line, "graph6, sparse6 and digraph6 have only the characters from '?' to '~'")
        if match[1] == ";":
            raise line_error(line, "incremental sparse6 is not supported; convert the file with nauty's copyg -s")
        if match[1] or match[2]:
            found = True
            yield _decode(_FORMATS[match[1]], match[2], line, wanted)
    if not found:
        raise InputError("the file holds no graph")


def _decode(format: str, code: str, line: int, wanted: Wanted) -> GraphBuilder:
    start, end = (2, 8) if code.startswith("~~") else (1, 4) if code.startswith("~") else (0, 1)
    if len(code) < end:
        raise line_error(line, "the line ends inside the number of vertices")
    order = int(code[start:end].translate(_BITS), 2)
    builder = GraphBuilder(format, format == "digraph6", wanted, unordered=True)
    builder.number_vertices(order, first=0)
    bits = code[end:].translate(_BITS)
    if format == "sparse6":
        _add_sparse(builder, bits, order)
        return builder
    cells = order * order if builder.directed else order * (order - 1) // 2
    if len(code) - end != (cells + 5) // 6:
        expected = f"{counted(order, 'vertex', 'vertices')} need {counted(end + (cells + 5) // 6, 'character')}"
        raise line_error(line, f"in {format}, {expected}, but the line has {len(code):,}")
    cell = bits.find("1", 0, cells)
    while cell >= 0:
        if builder.directed:
            builder.add(*divmod(cell, order))
        else:
            column = (1 + isqrt(1 + 8 * cell)) // 2  # the upper triangle, column by column
            builder.add(cell - column * (column - 1) // 2, column)
        cell = bits.find("1", cell + 1, cells)
    return builder


def _add_sparse(builder: GraphBuilder, bits: str, order: int) -> None:
    """Each item is a bit that advances the current vertex, and a number: a later vertex to jump to, or a neighbour."""
    width = max(1, (order - 1).bit_length())
    current = 0
    for at in range(0, len(bits) - width, width + 1):
        current += bits[at] == "1"
        other = int(bits[at + 1 : at + 1 + width], 2)
        if current >= order or other >= order:
            break
        if other > current:
            current = other
        else:
            builder.add(other, current)
