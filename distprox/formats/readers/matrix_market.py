"""Matrix Market: a square matrix as the adjacency matrix of a graph."""

import re
from collections.abc import Iterator

from distprox.formats.attributes import UNNAMED, Values, Wanted
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import (
    Row,
    broken_promise,
    counted,
    is_number,
    is_zero,
    line_error,
    shown,
    split_lines,
    whole,
)

BANNER = re.compile(r"\s*+%%?\s*MatrixMarket\b(.*)", re.I)
_VALUE_COUNTS = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(text: str, wanted: Wanted) -> Iterator[GraphBuilder]:
    """The banner, the sizes, and then an entry on each line."""
    banner = BANNER.match(text)
    match banner[1].lower().split() if banner else []:
        case ["matrix", "coordinate" | "array" as storage, kind, symmetry] if (
            kind in _VALUE_COUNTS and symmetry in _SYMMETRIES
        ):
            pass
        case _:
            raise line_error(1, "expected a banner such as '%%MatrixMarket matrix coordinate pattern symmetric'")
    rows = split_lines(text)
    header_line, header = next(rows, (1, []))
    sizes = [whole(word, header_line) for word in header]
    if len(sizes) != (3 if storage == "coordinate" else 2):
        raise line_error(header_line, f"expected the sizes of the matrix, found {shown(' '.join(header))}")
    if sizes[0] != sizes[1]:
        raise line_error(header_line, f"the matrix is {sizes[0]} by {sizes[1]}, but an adjacency matrix is square")
    builder = GraphBuilder("mtx", symmetry == "general", wanted, unordered=True)
    builder.number_vertices(sizes[0])
    if storage == "coordinate":
        _add_coordinates(builder, rows, _VALUE_COUNTS[kind])
        builder.check_edge_count(sizes[2], header_line)
    else:
        _add_array(builder, rows, symmetry, header_line)
    if builder.directed and builder.is_symmetric():
        builder.directed = None  # "general" is only a way to store it
    yield builder


def _is_zero(values: list[str], line: int) -> bool:
    if not all(map(is_number, values)):
        raise line_error(line, f"expected a number, found {shown(' '.join(values))}")
    return all(map(is_zero, values))


def _weight(values: list[str]) -> Values | None:
    """A complex number is none."""
    return {UNNAMED: values[0]} if len(values) == 1 else None


def _add_coordinates(builder: GraphBuilder, rows: Iterator[Row], value_count: int) -> None:
    zeros = 0
    for line, words in rows:
        if len(words) < 2 + value_count:
            raise line_error(line, f"expected {2 + value_count} numbers, found {shown(' '.join(words))}")
        builder.add(builder.numbered(words[0], line), builder.numbered(words[1], line), None, _weight(words[2:]), line)
        zeros += value_count > 0 and _is_zero(words[2:], line)
    if zeros:
        builder.notes.append(f"Read {counted(zeros, 'stored zero')} as edges, like every stored entry.")


def _add_array(builder: GraphBuilder, rows: Iterator[Row], symmetry: str, header_line: int) -> None:
    """Dense storage goes column by column, and holds only the lower triangle of a symmetric matrix."""
    order = len(builder.labels)
    starts = [0 if symmetry == "general" else column + (symmetry == "skew-symmetric") for column in range(order)]
    cells = ((row, column) for column, start in enumerate(starts) for row in range(start, order))
    promised, found = sum(order - start for start in starts), 0
    for line, words in rows:
        cell = next(cells, None)
        if cell is None:
            raise line_error(line, f"more than the {counted(promised, 'value')} that the header promises")
        found += 1
        if not _is_zero(words, line):
            builder.add(*cell, None, _weight(words), line)
    if found < promised:
        raise broken_promise(header_line, counted(promised, "value"), found)
