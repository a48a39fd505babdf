"""Matrix Market: a square matrix as the adjacency matrix of a graph."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from distprox.formats import overflow
from distprox.formats.attributes import UNNAMED, AttributeNames, Values
from distprox.formats.graph import GraphBuilder
from distprox.formats.margins import ANTISYMMETRIC, MarginsBuilder, is_antisymmetric
from distprox.formats.parsing import (
    as_float,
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
_MARGIN = rf"{overflow.NUMBERED}{overflow.GAP}\+?+[0.]*+[1-9]"  # an entry that is an edge in any matrix
_LINES = re.compile(r"(?s:.{1,1000000}).*+")
_FIRST_WORD = re.compile(r"\n[ \t]*+([^\s%#]++)")
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")

Entry = tuple[int, int, int, list[str]]  # a line, a row, a column, and the numbers there


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """The banner, the sizes, and then an entry on each line."""
    banner = BANNER.match(text)
    match banner[1].lower().split() if banner else []:
        case ["matrix", "coordinate" | "array" as storage, kind, symmetry] if (
            kind in _VALUE_COUNTS and symmetry in _SYMMETRIES
        ):
            pass
        case _:
            raise line_error(1, "expected a banner such as '%%MatrixMarket matrix coordinate pattern symmetric'")
    header_line, header = next(split_lines(text), (1, []))
    sizes = [whole(word, header_line) for word in header]
    if len(sizes) != (3 if storage == "coordinate" else 2):
        raise line_error(header_line, f"expected the sizes of the matrix, found {shown(' '.join(header))}")
    if sizes[0] != sizes[1]:
        raise line_error(header_line, f"the matrix is {sizes[0]} by {sizes[1]}, but an adjacency matrix is square")
    builder = GraphBuilder("mtx", symmetry == "general", wanted, unordered=True)
    builder.number_vertices(sizes[0])

    def entries() -> Iterator[Entry]:
        if storage == "coordinate":
            return _coordinates(text, builder.numbered, _VALUE_COUNTS[kind])
        return _array(text, sizes[0], symmetry, header_line)

    signed = _VALUE_COUNTS[kind] == 1 and symmetry == "general" and "-" in text
    if storage == "array":
        _check_array(text, header_line)
    elif not signed and symmetry != "skew-symmetric":
        overflow.check_lines(text, overflow.NUMBERED, header_line)
    elif overflow.may_overflow(text, "\n"):
        overflow.check_edges(overflow.scan(text, overflow.on_lines(_MARGIN), overflow.offset_below(text, header_line)))
    halved = _VALUE_COUNTS[kind] == 1 and symmetry == "skew-symmetric"
    if halved or (signed and is_antisymmetric(_values(entries()))):
        builder = _margins(entries(), sizes, wanted, header_line, halved)
    else:
        if signed and storage == "coordinate":
            overflow.check_lines(text, overflow.NUMBERED, header_line)
        _add_entries(builder, entries(), _VALUE_COUNTS[kind])
        if storage == "coordinate":
            builder.check_edge_count(sizes[2], header_line)
    if builder.directed and builder.is_symmetric():
        builder.directed = None  # "general" is only a way to store it
    yield builder


def _check_array(text: str, header_line: int) -> None:
    if overflow.may_overflow(text, "\n"):
        blocks = _LINES.finditer(text, overflow.offset_below(text, header_line) - 1)
        overflow.check_cells(_FIRST_WORD.findall(block[0]) for block in blocks)


def _is_zero(values: list[str], line: int) -> bool:
    if not all(map(is_number, values)):
        raise line_error(line, f"expected a number, found {shown(' '.join(values))}")
    return all(map(is_zero, values))


def _weight(values: list[str]) -> Values | None:
    """A complex number is none."""
    return {UNNAMED: values[0]} if len(values) == 1 else None


def _values(entries: Iterator[Entry]) -> Iterator[tuple[int, int, float]]:
    return ((u, v, as_float(values[0])) for line, u, v, values in entries if not _is_zero(values, line))


def _margins(
    entries: Iterator[Entry], sizes: list[int], wanted: AttributeNames, header_line: int, halved: bool
) -> GraphBuilder:
    """In a `halved` matrix, each entry also stands for its negative across the diagonal."""
    builder, found = MarginsBuilder("mtx", True, wanted), 0
    builder.number_vertices(sizes[0])
    builder.notes.append(ANTISYMMETRIC)
    for line, u, v, values in entries:
        found += 1
        if _is_zero(values, line):
            continue
        if as_float(values[0]) > 0:
            builder.add_margin(u, v, values[0], line)
        elif halved:
            builder.add_margin(v, u, values[0][1:], line)
    if sizes[2:] and found < sizes[2]:
        raise broken_promise(header_line, counted(sizes[2], "entry", "entries"), found)
    return builder


def _add_entries(builder: GraphBuilder, entries: Iterator[Entry], value_count: int) -> None:
    zeros = 0
    for line, u, v, values in entries:
        builder.add(u, v, None, _weight(values), line)
        zeros += value_count > 0 and _is_zero(values, line)
    if zeros:
        builder.notes.append(f"Read {counted(zeros, 'stored zero')} as edges, like every stored entry.")


def _coordinates(text: str, numbered: Callable[[str, int], int], value_count: int) -> Iterator[Entry]:
    for line, words in islice(split_lines(text), 1, None):
        if len(words) < 2 + value_count:
            raise line_error(line, f"expected {2 + value_count} numbers, found {shown(' '.join(words))}")
        yield line, numbered(words[0], line), numbered(words[1], line), words[2:]


def _array(text: str, order: int, symmetry: str, header_line: int) -> Iterator[Entry]:
    """Dense storage goes column by column, and holds only the lower triangle of a symmetric matrix."""
    starts = [0 if symmetry == "general" else column + (symmetry == "skew-symmetric") for column in range(order)]
    cells = ((row, column) for column, start in enumerate(starts) for row in range(start, order))
    promised, found = sum(order - start for start in starts), 0
    for line, words in islice(split_lines(text), 1, None):
        cell = next(cells, None)
        if cell is None:
            raise line_error(line, f"more than the {counted(promised, 'value')} that the header promises")
        found += 1
        if not _is_zero(words, line):
            yield line, *cell, words
    if found < promised:
        raise broken_promise(header_line, counted(promised, "value"), found)
