"""Adjacency matrices in plain tables: bare, with names on the rows or columns, or under a line with the order."""

import re
from collections.abc import Iterator
from itertools import islice

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.margins import MatrixEntries, add_matrix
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
from distprox.formats.tables.layout import count_titles, filled_width
from distprox.formats.tables.text_table import TextTable

CORRELATIONS = (
    "This looks like a matrix of correlations, in which nearly every pair would be an edge. "
    "Set the weak ones and the diagonal to 0, or pass {} to read it as it is."
)
_BLANKS = ("", "-", "x", "X", "NA", "NaN", "nan", "—", "–")  # On the diagonal, these are no entry.
_TRUTH = {"true": "1", "false": "0"}
_WIDEST_EDGE_ROW = 4  # The row of an edge may have its ends, a weight and a time.
_JUDGED = 50  # This many rows and columns show whether a table is a matrix.


class _Square:
    """A table, laid out as a square matrix."""

    def __init__(self, table: TextTable) -> None:
        self.table = table
        corner = (field for _, fields in table.sample[:_JUDGED] for field in fields[1:_JUDGED])
        self.has_truths = any(field.lower() in _TRUTH for field in corner)
        self.sample = list(self._in_numbers(iter(table.sample)))

        self.skip = 0  # the rows above the numbers
        self.order = 0
        self.header: Row | None = None  # the names of the columns, without the corner
        self.labelled = False  # whether each row begins with its name
        self.sized = False  # whether the last row above the numbers is the order
        if len(self.sample) > 1:
            self._lay_out()
        elif self.sample:
            self.order = len(self.sample[0][1])

    def rows(self) -> Iterator[Row]:
        """Yield the rows of numbers."""
        return self._in_numbers(self.table.rows(self.skip))

    def _in_numbers(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Put 1 and 0 for true and false."""
        if not self.has_truths:
            return rows
        return ((line, [_TRUTH.get(field.lower(), field) for field in fields]) for line, fields in rows)

    def _lay_out(self) -> None:
        titles = count_titles(self.table, self._is_title)
        line, first = self.sample[titles]
        body = [fields for _, fields in self.sample[titles + 1 :]]
        top = first[: filled_width(first) or 1]
        if len(top) == 1 and is_whole(top[0]):
            self.skip, self.order, self.sized = titles + 1, int(top[0]), True
            return
        names = [fields[0] for fields in body]
        self.labelled = not any(is_number(name) or name in ("", "-") for name in names)

        named_corner = not is_number(top[0]) and _rows_of_columns(top[1:], names, partial=True) is not None
        empty_corner = not top[0] and all(top[1:]) and all(names)
        if named_corner or empty_corner:
            self.labelled = True
            self.header = line, top[1:]
        elif self._is_header(top, len(body)):
            has_corner = self.labelled and len(top) >= max(map(filled_width, body))
            self.header = line, top[1:] if has_corner else top

        if self.header:
            self.skip, self.order = titles + 1, len(self.header[1])
        else:
            self.skip, self.order = titles, max(map(filled_width, [first, *body])) - self.first_column

    @property
    def first_column(self) -> int:
        """The position of the first number in a row."""
        return 1 if self.labelled else 0

    def _is_title(self, index: int, _: list[str]) -> bool:
        if index >= len(self.sample) - 2:
            return False
        fields, following = self.sample[index][1], self.sample[index + 1][1]
        if not fields[0] or is_number(fields[0]):
            return False
        if filled_width(fields) == 1 or self.table.separator:
            return filled_width(fields) == 1
        return len(following) - len(fields) not in (0, 1) or not any(map(is_number, following[1:]))

    def _is_header(self, top: list[str], rows_below: int) -> bool:
        """Return whether the first row has words. One stray word in the first row of a square is a bad cell."""
        cells = top[self.first_column :]
        words = sum(1 for cell in cells[1:] if cell and not is_number(cell))
        stray = words == 1 and rows_below + 1 == len(cells) > 2 and is_number(cells[0])
        return (words > 0 and not stray) or not any(map(is_number, top))


def _rows_of_columns(header: list[str], names: list[str], *, partial: bool = False) -> list[int] | None:
    """Return the row that each column stands for, or None if the names differ. With `partial`, rows may be missing."""
    index = {name: at for at, name in enumerate(names)}
    if len(header) < len(names) or (len(header) > len(names) and not partial):
        return None
    if index.keys() <= set(header) and (partial or len(set(header)) == len(header)):
        return [index.get(name, -1) for name in header]
    # R turns names into identifiers, and calls unnamed columns V1, V2, ...
    columns, rows = ([re.sub(r"[^\w.]", ".", name.casefold()) for name in some] for some in (header, names))
    same = all(column in (row, f"x{row}", f"v{row}") for column, row in zip(columns, rows, strict=False))
    return list(range(len(header))) if same else None


def resembles(file: GraphFile) -> bool:
    """Return whether the table is a square of numbers that is no list of edges. Raise `InputError` if it may be both.

    It may have a few bad cells, which the reader then names.
    """
    square = _Square(file.table)
    sample = [fields for _, fields in square.sample[square.skip :]]
    if not sample or (len(sample) > square.order and not square.sized):
        return False
    names = [fields[0] for fields in sample]
    rows = [fields[square.first_column :] for fields in sample]
    corner = [(i, j, cell) for i, cells in enumerate(rows[:_JUDGED]) for j, cell in enumerate(cells[:_JUDGED])]
    bad_cells = sum(1 for i, j, cell in corner if cell and not is_number(cell) and not (i == j and cell in _BLANKS))
    if 4 * bad_cells > len(corner):
        same_names = len(names) > 1 and square.header is not None and square.header[1] == names
        return same_names and set(names).isdisjoint(cell for _, _, cell in corner)
    if square.sized:
        return len(rows[0]) == square.order or len(rows[0]) > _WIDEST_EDGE_ROW

    names_match = bool(square.header and square.labelled and _rows_of_columns(square.header[1], names, partial=True))
    empty_corner = not square.sample[square.skip - 1][1][0]
    complete = square.order == len(rows) or square.order > _WIDEST_EDGE_ROW or empty_corner
    certain = names_match and complete and square.order > 1 and not all(map(is_number, names))
    if not certain:
        if not file.table.separator and any(len(cells) != square.order for cells in rows):
            return False
        if sum(1 for _ in islice(square.rows(), square.order + 1)) != square.order:
            return False
    values = _corner_values(rows)
    _refuse_correlations(square, values)
    return certain or _values_suit_a_matrix(square, values, bad_cells, names_match)


def _corner_values(rows: list[list[str]]) -> list[list[float]]:
    """Return the top left square of the cells, with 0 for those that are missing or no numbers."""
    size = min(len(rows), _JUDGED)
    padded = ((cells + [""] * size)[:size] for cells in rows[:size])
    return [[as_float(cell) if is_number(cell) else 0 for cell in cells] for cells in padded]


def _is_symmetric(values: list[list[float]]) -> bool:
    return all(row[j] == values[j][i] for i, row in enumerate(values) for j in range(i))


def _refuse_correlations(square: _Square, values: list[list[float]]) -> None:
    unit_diagonal = all(abs(row[i] - 1) < 1e-6 for i, row in enumerate(values))
    has_fractions = any(value % 1 for row in values for value in row)
    if len(values) > 1 and unit_diagonal and has_fractions and _is_symmetric(values):
        raise line_error(square.sample[square.skip][0], CORRELATIONS.format("--format matrix"))


def _values_suit_a_matrix(square: _Square, values: list[list[float]], bad_cells: int, names_match: bool) -> bool:
    """Judge a square of numbers that could also be a few edges with weights."""
    binary = all(value in (0, 1) for row in values for value in row)
    zero_diagonal = all(row[i] == 0 for i, row in enumerate(values))
    if square.order < 3:
        named_pair = names_match and square.order == 2 and (binary or zero_diagonal)
        return not bad_cells and (square.has_truths or named_pair)
    if binary or zero_diagonal:
        return True
    wide = square.order > _WIDEST_EDGE_ROW
    if bad_cells:
        return wide and bad_cells < len(values)

    fractional_ends = any(value % 1 for row in values for value in row[:2])
    sparse = fractional_ends and sum(row.count(0) for row in values) >= len(values)
    # A few weighted edges, such as those of a triangle, may be symmetric by chance.
    bare = not (wide or square.skip or square.labelled)
    like_edges = bare and not fractional_ends and all(row[0] != row[1] for row in values)
    if (_is_symmetric(values) and not like_edges) or sparse or (names_match and wide):
        return True
    if names_match or wide:
        edges = "--columns 2,3" if names_match else "--columns 1,2"
        message = f"This square of numbers has two plausible readings. Pass --format matrix, or {edges} for edges."
        raise line_error(square.sample[square.skip][0], message)
    return False


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Each entry that is not zero is an arc from its row to its column. A symmetric matrix declares no direction."""
    square = _Square(file.table)
    if not square.order:
        raise InputError("The file holds no matrix.")
    check_size(vertices=square.order)
    names, vertex_of_column = _names(square)
    builder = GraphBuilder("matrix", True, wanted)
    builder.attributes.separator = file.table.separator
    builder.name_vertices(list(names or range(square.order)))
    entries = MatrixEntries.typed(_entries(square, vertex_of_column))
    if not add_matrix(builder, entries):
        # Linear ordering problems come with weights under their order, and their diagonal is in no ranking.
        builder.ignorable_loops = square.sized and bool((entries.numbers != 1).any())
        if (entries.numbers < 0).any():
            builder.notes.append(
                "Negative entries are edges too, since the matrix is not antisymmetric, as one of margins would be."
            )
    if builder.is_symmetric():
        builder.directed = None
    titles = square.skip - 1 if square.sized or square.header else square.skip
    if titles:
        builder.notes.append(f"Skipped {counted(titles, 'row')} above the matrix as a title.")
    if square.order > 3 and builder.entries >= square.order * (square.order - 1):
        builder.notes.append("Every entry that is not 0 is an edge, and that is nearly every pair.")
    yield builder


def _names(square: _Square) -> tuple[list[str], list[int]]:
    """Return the names of the vertices, if they have any, and the vertex of each column."""
    line, column_names = square.header or (square.sample[0][0], [])
    names = column_names
    vertex_of_column: list[int] | None = list(range(square.order))
    if square.labelled:
        names = [fields[0] for _, fields in islice(square.rows(), square.order + 1)]
        if len(names) != square.order:
            raise _not_square(line, square.order, len(names))
        if column_names:
            vertex_of_column = _rows_of_columns(column_names, names)
    if len(set(names)) < len(names) or not all(names):
        raise line_error(line, "The names of the matrix's rows or columns must all be there, and differ.")
    if vertex_of_column is None:
        raise line_error(line, "The rows and the columns have different names, so this is no adjacency matrix.")
    return names, vertex_of_column


def _entries(square: _Square, vertex_of_column: list[int]) -> Iterator[tuple[int, int, int, str]]:
    """Yield the line, the two vertices and the text of each entry that is not zero."""
    for line, row, first_column, cells in _row_pieces(square):
        for column, cell in enumerate(cells, first_column):
            if cell == "0" or not cell or (row == vertex_of_column[column] and cell in _BLANKS):
                continue
            if cell != "1" and (not is_number(cell) or cell[-1].isalpha()):
                cause = f"{shown(cell)} in column {column + 1} of the matrix is not a finite number."
                raise line_error(line, f"{cause} Write 0 for no edge.")
            if cell == "1" or not is_zero(cell):
                yield line, row, vertex_of_column[column], cell


def _row_pieces(square: _Square) -> Iterator[tuple[int, int, int, list[str]]]:
    """Yield a line's number, a row, a first column, and the cells from there on. Under the order, rows may wrap."""
    order = square.order
    done = line = 0
    for line, fields in square.rows():
        end = filled_width(fields)
        if not square.sized:
            end = max(end, square.first_column + order)  # The last cells of a row may be empty.
        cells = fields[square.first_column : end]
        if len(cells) != order and not square.sized:
            found = counted(len(cells), "entry", "entries")
            raise line_error(line, f"The row has {found}, but the matrix has {order:,} columns.")
        if done + len(cells) > order * order:
            raise _not_square(line, order, order + 1)
        taken = 0
        while taken < len(cells):
            row, column = divmod(done + taken, order)
            yield line, row, column, cells[taken : taken + order - column]
            taken += order - column
        done += len(cells)
    if done < order * order:
        if square.sized:
            raise broken_promise(square.sample[square.skip - 1][0], counted(order * order, "value"), done)
        raise _not_square(line, order, done // order)


def _not_square(line: int, columns: int, rows: int) -> InputError:
    found = "more rows" if rows > columns else counted(rows, "row")
    return line_error(line, f"An adjacency matrix is square, but this has {counted(columns, 'column')} and {found}.")


FORMAT = Format(name="matrix", read=read, resembles=resembles)
