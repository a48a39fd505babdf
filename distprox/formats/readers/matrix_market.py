"""Matrix Market: a square matrix as the adjacency matrix of a graph.

The file has a banner, the sizes, and then an entry on each line. `coordinate` storage gives each entry with its row and
its column. `array` storage gives all entries, column by column. Of a matrix with a symmetry, only the lower triangle is
stored.
"""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.margins import MatrixEntries, add_matrix
from distprox.formats.parsing import (
    broken_promise,
    counted,
    is_number,
    is_zero,
    line_error,
    split_lines,
    unexpected,
    whole,
)

_BANNER = re.compile(r"\s*+%%?\s*MatrixMarket\b(.*)", re.I)
_VALUE_COUNTS = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")

_Stored = tuple[int, int, int, list[str]]  # a line, a row, a column, and the numbers there


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    text = file.text
    storage, value_count, symmetry = _banner(text)
    header_line, header = next(split_lines(text), (1, []))
    sizes = [whole(word, header_line) for word in header]
    if len(sizes) != (3 if storage == "coordinate" else 2):
        raise unexpected(header_line, "the sizes of the matrix", " ".join(header))
    if sizes[0] != sizes[1]:
        raise line_error(header_line, f"The matrix is {sizes[0]} by {sizes[1]}, but an adjacency matrix is square.")
    builder = GraphBuilder("mtx", symmetry == "general", wanted, unordered=True)
    builder.number_vertices(sizes[0])

    if storage == "coordinate":
        stored = _coordinates(text, builder, value_count)
    else:
        stored = _array(text, sizes[0], symmetry, header_line)
    if value_count == 1:
        entries = MatrixEntries.typed((line, row, column, values[0]) for line, row, column, values in stored)
        found = len(entries.rows)
        zeros = sum(map(is_zero, entries.exact[entries.numbers == 0]))
        if symmetry == "skew-symmetric":
            builder.directed = True
            add_matrix(builder, _both_triangles(entries))
            are_margins = True
        else:
            are_margins = add_matrix(builder, entries)
    else:
        zeros = _add_unweighted(builder, stored, value_count)
        found = builder.entries
        are_margins = False

    if are_margins:
        if storage == "coordinate" and found < sizes[2]:
            raise broken_promise(header_line, counted(sizes[2], "entry", "entries"), found)
    elif storage == "coordinate":
        if zeros:
            builder.notes.append(f"Read {counted(zeros, 'stored zero')} as edges, like every stored entry.")
        builder.check_edge_count(sizes[2], header_line)
    if builder.directed and builder.is_symmetric():
        builder.directed = None  # "general" is only a way to store it.
    yield builder


def _banner(text: str) -> tuple[str, int, str]:
    """Return the storage, the number of values in an entry, and the symmetry."""
    banner = _BANNER.match(text)
    match banner[1].lower().split() if banner else []:
        case ["matrix", "coordinate" | "array" as storage, kind, symmetry]:
            if kind in _VALUE_COUNTS and symmetry in _SYMMETRIES:
                return storage, _VALUE_COUNTS[kind], symmetry
    raise line_error(1, "There should be a banner such as '%%MatrixMarket matrix coordinate pattern symmetric'.")


def _coordinates(text: str, builder: GraphBuilder, value_count: int) -> Iterator[_Stored]:
    for line, words in islice(split_lines(text), 1, None):
        if len(words) < 2 + value_count:
            raise unexpected(line, f"{2 + value_count} numbers", " ".join(words))
        row, column = builder.numbered(words[0], line), builder.numbered(words[1], line)
        if value_count:
            _check_numbers(words[2:], line)
        yield line, row, column, words[2:]


def _array(text: str, order: int, symmetry: str, header_line: int) -> Iterator[_Stored]:
    """Yield the entries that are not zero."""
    if symmetry == "general":
        first_rows = [0] * order
    else:
        below_diagonal = 1 if symmetry == "skew-symmetric" else 0
        first_rows = [column + below_diagonal for column in range(order)]
    cells = ((row, column) for column, first in enumerate(first_rows) for row in range(first, order))
    promised = sum(order - first for first in first_rows)
    found = 0
    for line, words in islice(split_lines(text), 1, None):
        cell = next(cells, None)
        if cell is None:
            raise line_error(line, f"There are more than the {counted(promised, 'value')} that the header promises.")
        found += 1
        _check_numbers(words, line)
        if not all(map(is_zero, words)):
            yield line, *cell, words
    if found < promised:
        raise broken_promise(header_line, counted(promised, "value"), found)


def _check_numbers(values: list[str], line: int) -> None:
    if not all(map(is_number, values)):
        raise unexpected(line, "a number", " ".join(values))


def _both_triangles(stored: MatrixEntries) -> MatrixEntries:
    """Follow each entry of a skew-symmetric matrix that is not zero with its negative across the diagonal."""
    stored = stored.where(stored.numbers != 0)
    magnitudes = np.array([text.lstrip("-−") for text in stored.exact], object)  # Only a positive entry is a weight.
    return MatrixEntries(
        rows=np.column_stack((stored.rows, stored.columns)).ravel(),
        columns=np.column_stack((stored.columns, stored.rows)).ravel(),
        numbers=np.column_stack((stored.numbers, -stored.numbers)).ravel(),
        exact=magnitudes.repeat(2),
        lines=None if stored.lines is None else stored.lines.repeat(2),
    )


def _add_unweighted(builder: GraphBuilder, stored: Iterator[_Stored], value_count: int) -> int:
    """Add the entries of a pattern or of a complex matrix, and return how many are zero."""
    zeros = 0
    for line, row, column, values in stored:
        builder.add(row, column, None, None if value_count else unnamed(values), line)
        if value_count and all(map(is_zero, values)):
            zeros += 1
    return zeros


FORMAT = Format(
    name="mtx",
    extensions=("mtx",),
    read=read,
    has_mark=lambda file: _BANNER.match(file.text),
    fits=containing("%MatrixMarket"),
)
