"""Adjacency matrices in plain tables: bare, with names on the rows or columns, or under a line with the order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import UNNAMED, AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.margins import ANTISYMMETRIC, MarginsBuilder, is_antisymmetric
from distprox.formats.parsing import (
    Row,
    as_float,
    broken_promise,
    counted,
    is_number,
    is_whole,
    is_zero,
    line_error,
    shown,
)
from distprox.formats.tables.columns import filled_width
from distprox.formats.tables.rows import TITLE_ROWS, TextTable

CORRELATIONS = (
    "this looks like a matrix of correlations, in which nearly every pair would be an edge; "
    "set the weak ones and the diagonal to 0, or pass {} to read it as it is"
)
_BLANKS = ("", "-", "x", "X", "NA", "NaN", "nan", "—", "–")  # on the diagonal; elsewhere only an empty cell is none
_SIGNED = "Negative entries are edges too, since the matrix is not antisymmetric, as one of margins would be."
_NEGATIVE = re.compile(r"[-−][\d.]")
_TRUTH = {"true": "1", "false": "0"}
_WIDEST_EDGE_ROW = 4  # the ends, a weight and a time
_JUDGED = 50  # rows and columns


@dataclass(frozen=True)
class _Shape:
    """`skip` rows stand above the numbers. The last of them is `header`, or the order, if there is one."""

    skip: int
    order: int
    header: Row | None = None  # without the corner
    labelled: bool = False  # each row begins with its name
    sized: bool = False


class _TruthTable(TextTable):
    """With 1 and 0 for true and false."""

    def _rows(self) -> Iterator[Row]:
        for line, fields in super()._rows():
            yield line, [_TRUTH.get(field.lower(), field) for field in fields]


def _in_numbers(table: TextTable) -> TextTable:
    truth = any(field.lower() in _TRUTH for _, fields in table.sample[:_JUDGED] for field in fields[1:_JUDGED])
    return _TruthTable(table.text) if truth else table


def resembles(table: TextTable) -> bool:
    """Whether the table is a square of numbers that is no list of edges. Raises `InputError` if it could be both.

    It may have a few bad cells, which the reader names.
    """
    shape = _shape(table := _in_numbers(table))
    rows = [fields[shape.labelled :] for _, fields in table.sample[shape.skip :]]
    if not rows or (len(rows) > shape.order and not shape.sized):
        return False
    good = [
        is_number(cell) or not cell or (i == j and cell in _BLANKS)
        for i, cells in enumerate(rows[:_JUDGED])
        for j, cell in enumerate(cells[:_JUDGED])
    ]
    names = [fields[0] for _, fields in table.sample[shape.skip :]]
    if 4 * good.count(False) > len(good):
        held = (cell for row in rows[:_JUDGED] for cell in row[:_JUDGED])
        return len(names) > 1 and shape.header is not None and shape.header[1] == names and set(names).isdisjoint(held)
    if shape.sized:
        return len(rows[0]) == shape.order or len(rows[0]) > _WIDEST_EDGE_ROW
    matched = bool(shape.header and shape.labelled and _columns(shape.header[1], names, partial=True))
    whole = shape.order == len(rows) or shape.order > _WIDEST_EDGE_ROW or not table.sample[shape.skip - 1][1][0]
    certain = matched and whole and shape.order > 1 and not all(map(is_number, names))
    if not certain:
        if not table.separator and any(len(cells) != shape.order for cells in rows):
            return False
        if sum(1 for _ in islice(table.rows(shape.skip), shape.order + 1)) != shape.order:
            return False
    size = min(len(rows), _JUDGED)
    values = [[as_float(c) if is_number(c) else 0 for c in [*cells, *[""] * size][:size]] for cells in rows[:size]]
    symmetric = all(row[j] == values[j][i] for i, row in enumerate(values) for j in range(i))
    diagonal = {row[i] for i, row in enumerate(values)}
    fractions = [any(value % 1 for value in column) for column in zip(*values, strict=True)]
    if size > 1 and symmetric and any(fractions) and all(abs(value - 1) < 1e-6 for value in diagonal):
        raise line_error(table.sample[shape.skip][0], CORRELATIONS.format("--format matrix"))
    binary = all(value in (0, 1) for row in values for value in row)
    if shape.order < 3:
        truths = isinstance(table, _TruthTable) and all(good)
        return certain or truths or (matched and all(good) and shape.order == 2 and (binary or diagonal == {0}))
    sparse = any(fractions[:2]) and sum(row.count(0) for row in values) >= size
    wide = shape.order > _WIDEST_EDGE_ROW
    # A few weighted edges, such as those of a triangle, may be symmetric by chance.
    edgelike = not (wide or shape.skip or shape.labelled or any(fractions[:2])) and all(r[0] != r[1] for r in values)
    if not all(good):
        return certain or binary or diagonal == {0} or (wide and good.count(False) < size)
    if certain or binary or diagonal == {0} or (symmetric and not edgelike) or sparse or (matched and wide):
        return True
    if matched or wide:
        edges = "--columns 2,3" if matched else "--columns 1,2"
        cause = f"this square of numbers has two plausible readings; pass --format matrix, or {edges} for edges"
        raise line_error(table.sample[shape.skip][0], cause)
    return False


def _shape(table: TextTable) -> _Shape:
    rows = [fields for _, fields in table.sample]
    if len(rows) < 2:
        return _Shape(0, len(rows[0]) if rows else 0)
    skip = 0
    while skip < min(len(rows) - 2, TITLE_ROWS) and _is_title(rows[skip], rows[skip + 1], table):
        skip += 1
    first, body = rows[skip], rows[skip + 1 :]
    if filled_width(first) == 1 and is_whole(first[0]):
        return _Shape(skip + 1, int(first[0]), sized=True)
    names = [fields[0] for fields in body]
    worded = not any(is_number(name) or name in _BLANKS[:2] for name in names)
    top = first[: filled_width(first) or 1]
    cornered = _columns(top[1:], names, partial=True) is not None and not is_number(top[0])
    if cornered or (not top[0] and all(top[1:]) and all(names)):
        return _Shape(skip + 1, len(top) - 1, (table.sample[skip][0], top[1:]), labelled=True)
    words = sum(1 for cell in top[1 + worded :] if cell and not is_number(cell))
    # A stray word in the first row of a square is a bad cell.
    stray = words == 1 and len(body) + 1 == len(top) - worded > 2 and is_number(top[worded])
    if (words and not stray) or not any(map(is_number, top)):
        named = top[1:] if worded and len(top) >= max(map(filled_width, body)) else top
        return _Shape(skip + 1, len(named), (table.sample[skip][0], named), labelled=worded)
    return _Shape(skip, max(map(filled_width, rows[skip:])) - worded, labelled=worded)


def _is_title(fields: list[str], following: list[str], table: TextTable) -> bool:
    if not fields[0] or is_number(fields[0]):
        return False
    if filled_width(fields) == 1 or table.separator:
        return filled_width(fields) == 1
    return len(following) - len(fields) not in (0, 1) or not any(map(is_number, following[1:]))


def _columns(header: list[str], names: list[str], *, partial: bool = False) -> list[int] | None:
    """The row that each column stands for, or None if their names differ. With `partial`, rows may be missing."""
    index = {name: at for at, name in enumerate(names)}
    if len(header) < len(names) or (len(header) > len(names) and not partial):
        return None
    if index.keys() <= set(header) and (partial or len(set(header)) == len(header)):
        return [index.get(name, -1) for name in header]
    # R turns names into identifiers, and calls unnamed columns V1, V2, ...
    ours, theirs = ([re.sub(r"[^\w.]", ".", name.casefold()) for name in some] for some in (header, names))
    same = all(column in (name, f"x{name}", f"v{name}") for column, name in zip(ours, theirs, strict=False))
    return list(range(len(header))) if same else None


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """An arc from the row to the column for each entry that is not zero. A symmetric matrix declares no direction."""
    shape = _shape(table := _in_numbers(TextTable(text)))
    if not table.sample or not shape.order:
        raise InputError("the file holds no matrix")
    check_size(vertices=shape.order)
    names, columns = _names(table, shape)
    if overflow.may_overflow(text, *"123456789tT"):
        overflow.check_cells(cells for *_, cells in _pieces(table, shape))
    signed = _NEGATIVE.search(text) is not None
    margins = signed and is_antisymmetric((u, v, as_float(cell)) for _, u, v, cell in _entries(table, shape, columns))
    builder = (MarginsBuilder if margins else GraphBuilder)("matrix", True, wanted)
    builder.attributes.separator = table.separator
    builder.name_vertices(list(names or range(shape.order)))
    negative = False
    for line, u, v, cell in _entries(table, shape, columns):
        negative = negative or cell[0] in "-−"
        if not isinstance(builder, MarginsBuilder):
            plain = cell == "1" and wanted.weight is None
            builder.add(u, v, None, None if plain else {UNNAMED: cell}, line)
            # Linear ordering problems come in this layout, and their diagonal is in no ranking.
            builder.ignorable_loops = builder.ignorable_loops or (shape.sized and cell != "1" and as_float(cell) != 1)
        elif as_float(cell) > 0:
            builder.add_margin(u, v, cell, line)
    if negative:
        builder.notes.append(ANTISYMMETRIC if margins else _SIGNED)
    if builder.is_symmetric():
        builder.directed = None
    if titles := shape.skip - (shape.sized or shape.header is not None):
        builder.notes.append(f"Skipped {counted(titles, 'row')} above the matrix as a title.")
    if shape.order > 3 and builder.entries >= shape.order * (shape.order - 1):
        builder.notes.append("Every entry that is not 0 is an edge, and that is nearly every pair.")
    yield builder


def _names(table: TextTable, shape: _Shape) -> tuple[list[str], list[int]]:
    """The names of the vertices, if they have any, and the vertex of each column."""
    columns: list[int] | None = list(range(shape.order))
    line, names = shape.header or (table.sample[0][0], [])
    if shape.labelled:
        header, names = names, [fields[0] for _, fields in islice(table.rows(shape.skip), shape.order + 1)]
        if len(names) != shape.order:
            raise _not_square(line, shape, len(names))
        columns = _columns(header, names) if header else columns
    if len(set(names)) < len(names) or not all(names):
        raise line_error(line, "the names of the matrix's rows or columns must all be there, and differ")
    if columns is None:
        raise line_error(line, "the rows and the columns have different names, so this is no adjacency matrix")
    return names, columns


def _entries(table: TextTable, shape: _Shape, columns: list[int]) -> Iterator[tuple[int, int, int, str]]:
    """The line, the ends and the text of each entry that is not zero."""
    for line, row, start, cells in _pieces(table, shape):
        for at, cell in enumerate(cells, start):
            if cell == "0" or not cell or (row == columns[at] and cell in _BLANKS):
                continue
            if not is_number(cell) or cell[-1].isalpha():
                found = f"found {shown(cell)} in column {at + 1} of the matrix"
                raise line_error(line, f"expected a finite number, {found}; write 0 for no edge")
            if not is_zero(cell):
                yield line, row, columns[at], cell


def _pieces(table: TextTable, shape: _Shape) -> Iterator[tuple[int, int, int, list[str]]]:
    """A line's number, a row, a first column, and the cells from there. Under the order, rows may be wrapped."""
    order, done, line = shape.order, 0, 0
    for line, fields in table.rows(shape.skip):
        cells = fields[shape.labelled : max(filled_width(fields), 0 if shape.sized else order + shape.labelled)]
        if len(cells) != order and not shape.sized:
            raise line_error(line, f"{counted(len(cells), 'entry', 'entries')}, but the matrix has {order:,} columns")
        if done + len(cells) > order * order:
            raise _not_square(line, shape, order + 1)
        taken = 0
        while taken < len(cells):
            row, start = divmod(done + taken, order)
            yield line, row, start, cells[taken : taken + order - start]
            taken += order - start
        done += len(cells)
    if done < order * order:
        if shape.sized:
            raise broken_promise(table.sample[shape.skip - 1][0], counted(order * order, "value"), done)
        raise _not_square(line, shape, done // order)


def _not_square(line: int, shape: _Shape, rows: int) -> InputError:
    found = "more rows" if rows > shape.order else counted(rows, "row")
    return line_error(line, f"an adjacency matrix is square, but this has {counted(shape.order, 'column')} and {found}")
