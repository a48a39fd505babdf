"""Incidence matrices: a row for each set and a column for each element, with 1 where the set holds the element."""

import functools
import re
from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any, NamedTuple

from distprox.errors import InputError
from distprox.formats.families.family import FamilyBuilder
from distprox.formats.parsing import WarningNote, counted, is_number, line_error, shown, unexpected
from distprox.formats.tables.layout import Layout, count_titles, filled_width
from distprox.formats.tables.text_table import TextTable

_BIT = re.compile(r"([01])(?:\.0*)?(?:e[-+]?0+)?")  # NumPy writes 1 as 1.000000000000000000e+00.
_CELLS = {"1": True, "true": True, "0": False, "false": False}
_CELLS_UNDER_HEADER = _CELLS | {"x": True, "": False}
_JUDGED_COLUMNS = 200


class IncidenceLayout(NamedTuple):
    layout: Layout
    first_column: int  # This is 1 if each row begins with the name of its set, and otherwise 0.
    width: int  # the number of elements


@functools.lru_cache(maxsize=64)
def plain_cell(field: str) -> str:
    """Return a cell in lower case, and as `0` or `1` if it is one of those numbers."""
    bit = _BIT.fullmatch(field.lower())
    return bit[1] if bit else field.lower()


def note(elements: str, *, guessed: bool) -> str:
    """Return the note on a matrix, which says how the `elements` are called."""
    text = f"Read an incidence matrix: each row is a set, and the elements are the columns, {elements}."
    return WarningNote(text) if guessed else text


def looks_like_rows(rows: Sequence[Any]) -> bool:
    """Return whether lists are the rows of a matrix of 0 and 1. As sets, they would repeat their members."""
    if not rows or not all(isinstance(row, list) and len(row) == len(rows[0]) > 2 for row in rows):
        return False
    return all(isinstance(cell, int | float) and cell in (0, 1) for row in rows for cell in row)


def incidence_layout(table: TextTable, *, insist: bool) -> IncidenceLayout | None:
    """Return the layout if the first rows are those of an incidence matrix, or if the user `insist`s that they are."""
    titles = count_titles(table, lambda _, fields: filled_width(fields) == 1 and not is_number(fields[0]))
    sample = table.sample[0 if titles == len(table.sample) else titles :]
    if not sample:
        return None
    titles = len(table.sample) - len(sample)
    top = sample[0][1]
    rows = [fields for _, fields in sample]

    has_header = not _are_cells(top[1:], _CELLS) or (not top[0] and len(rows) > 1)
    body = rows[1:] if has_header else rows
    if not body:
        return None
    cells = _CELLS_UNDER_HEADER if has_header else _CELLS
    lacks_corner = has_header and all(len(fields) == len(top) + 1 for fields in body)  # R writes it so.
    named = lacks_corner or (has_header and not top[0]) or not _are_cells([fields[0] for fields in body], cells)
    first_column = 1 if named else 0
    names = ["", *top] if lacks_corner else top
    width = filled_width(names) - first_column
    layout = Layout(titles + 1, (sample[0][0], names)) if has_header else Layout(titles)
    found = IncidenceLayout(layout, first_column, width)
    if insist:
        return found

    matrix = [fields[first_column:] for fields in body]
    if width < 2 or not all(_are_cells(row, cells) for row in matrix):
        return None
    if has_header and any(len(row) < width for row in matrix):
        return None
    values = {cell.lower() for row in matrix for cell in row}
    if "x" in values:
        # The letter may also be an element. As a mark, it stands among blanks, after the name of the set.
        return found if values == {"x", ""} and named else None
    # Two columns of 0 and 1 may be the sets {0, 1}, unless there are several such rows.
    full_rows = sum(filled_width(row) >= 2 for row in matrix)
    repeats_a_value = any(len(set(filter(None, row))) < len(list(filter(None, row))) for row in matrix)
    return found if repeats_a_value or full_rows > 1 or (has_header and not top[0]) else None


def _are_cells(fields: list[str], cells: dict[str, bool]) -> bool:
    return all(plain_cell(field) in cells for field in fields[: min(filled_width(fields), _JUDGED_COLUMNS)])


def add_table(
    builder: FamilyBuilder, table: TextTable, found: IncidenceLayout, set_names: dict[int, str], *, guessed: bool
) -> None:
    """Add the rows of a matrix in a file. `set_names` are any names that stood before them, by line."""
    layout, first_column, width = found
    builder.format = "incidence"
    elements: Sequence[Hashable] = range(1, width + 1)
    if layout.header:
        elements = layout.names[first_column : first_column + width]
        if len(set(elements)) < width or not all(elements):
            raise line_error(layout.header[0], "The names of the matrix's columns must all be there, and differ.")
    builder.declare(elements)
    cells = _CELLS_UNDER_HEADER if layout.header else _CELLS
    for line, fields in layout.data(table.rows(layout.skip)):
        row = fields[first_column:]
        if not filled_width(row) <= width <= len(row):
            entries = counted(filled_width(row), "entry", "entries")
            raise line_error(line, f"The row has {entries}, but the incidence matrix has {width:,} columns.")
        row = list(map(plain_cell, row[:width]))
        if stray := set(row) - cells.keys():
            raise unexpected(line, "only 0 and 1 in an incidence matrix", min(stray))
        builder.add(compress(elements, map(cells.get, row)), line, fields[0] if first_column else set_names.get(line))
    builder.notes += layout.title_notes()
    builder.notes.append(note("by their names" if layout.header else "numbered from 1", guessed=guessed))


def add_array(builder: FamilyBuilder, matrix: Any, elements: Sequence[Hashable], names: Sequence[Hashable]) -> None:
    """Add the rows of a NumPy array or a SciPy matrix, under these `names`."""
    builder.format = "incidence"
    builder.check_size(len(elements), len(names))
    if len(set(elements)) < len(elements):
        raise InputError("The columns of an incidence matrix must have different names.")
    builder.declare(elements)
    sparse = hasattr(matrix, "tocsr")
    matrix = matrix.tocoo().tocsr() if sparse else matrix
    values = matrix.data if sparse else matrix
    if (stray := values[(values != 0) & (values != 1)]).size:
        raise InputError(f"An incidence matrix holds only 0 and 1, but this has {shown(stray.tolist()[0])}.")
    for row, name in enumerate(names):
        if sparse:
            stored = slice(matrix.indptr[row], matrix.indptr[row + 1])
            columns = matrix.indices[stored][values[stored] != 0]
        else:
            (columns,) = matrix[row].nonzero()
        builder.add(map(elements.__getitem__, columns.tolist()), name=name)
