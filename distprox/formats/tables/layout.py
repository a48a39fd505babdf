"""Where a table's titles end, which row is its header, and which columns are wanted.

Every kind of table is laid out by this module. A reader brings only what is its own: the names of its columns, and what
its rows of data look like.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from distprox.errors import InputError
from distprox.formats.parsing import Row, counted, is_whole, line_error, shown
from distprox.formats.tables.text_table import TITLE_ROWS, TextTable

Columns = tuple[int, ...]  # positions in a row, from 0

# The names of the two coordinates of a point, as `column_key` spells them.
AXIS_NAMES = [
    ("x", "y"),
    *((f"x{word}", f"y{word}") for word in ("coord", "coordinate", "pos")),
    *((f"{word}x", f"{word}y") for word in ("coord", "pos", "point")),
    *((east, "lat") for east in ("lon", "lng", "long")),
    ("longitude", "latitude"),
    ("easting", "northing"),
]


@dataclass(frozen=True)
class Layout:
    """`skip` rows stand above the data. The last of them is `header`, if there is one, and the others are titles."""

    skip: int = 0
    header: Row | None = None
    # The columns that the reader wants, such as the two ends of an edge.
    columns: Columns = (0, 1)
    # Whether the header names them, with familiar names or with those that the user gave.
    named: bool = False

    @property
    def names(self) -> list[str]:
        """The fields of the header, or none."""
        return self.header[1] if self.header else []

    def data(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Yield these rows from below the header, but for copies of it, which joined files have."""
        if self.header is None:
            yield from rows
            return
        header_line, names = self.header
        for line, fields in rows:
            if len(fields) > len(names) and filled_width(fields) > len(names):
                raise line_error(
                    line,
                    f"The row has {filled_width(fields)} fields, but the header on line {header_line} has "
                    f"{len(names)}. Name every column, and put quotes around a field that holds the separator.",
                )
            if fields != names:
                yield line, fields

    def title_notes(self) -> list[str]:
        titles = self.skip - 1 if self.header else self.skip
        return [f"Skipped {counted(titles, 'row')} above the table as a title."] if titles else []


def find_header(table: TextTable, wanted_columns: Callable[[int, list[str]], Columns | None]) -> Layout | None:
    """Return the layout under the first row that names the wanted columns, if one does.

    `wanted_columns` gets the index and the fields of a row, and returns the columns, or None if it is no such header.
    """
    for index, row in enumerate(table.sample[:TITLE_ROWS]):
        if (columns := wanted_columns(index, row[1])) is not None:
            return Layout(index + 1, row, columns, named=True)
    return None


def count_titles(table: TextTable, is_title: Callable[[int, list[str]], object]) -> int:
    """Return the number of titles at the top. `is_title` gets the index and the fields of a row."""
    top = table.sample[:TITLE_ROWS]
    return next((index for index, (_, fields) in enumerate(top) if not is_title(index, fields)), len(top))


def numbered_columns(chosen: Sequence[str]) -> Columns | None:
    """Return the two columns that --columns gives by number, or None if it gives names."""
    if len(chosen) != 2 or chosen[0] == chosen[1]:
        raise InputError("--columns takes two different columns, such as Source,Target or 1,2.")
    if all(is_whole(column) and int(column) > 0 for column in chosen):
        return tuple(int(column) - 1 for column in chosen)
    return None


def header_with(table: TextTable, chosen: Sequence[str]) -> Layout:
    """Return the layout under the header that has the two names that --columns gives, spelled exactly or loosely."""

    def wanted_columns(_: int, fields: list[str]) -> Columns | None:
        for spelling in (str.strip, column_key):
            names = list(map(spelling, fields))
            first, second = map(spelling, chosen)
            if first != second and first in names and second in names:
                return names.index(first), names.index(second)
        return None

    if layout := find_header(table, wanted_columns):
        return layout
    first_row = shown(table.sample[0][1]) if table.sample else "missing"
    cause = f"No header has the columns {shown(chosen[0])} and {shown(chosen[1])}."
    raise InputError(f"{cause} The first row is {first_row}.")


def has_index(rows: Sequence[Row], least_columns: int = 2) -> bool:
    """Return whether the first row is a header whose first column has no name and tells the other rows apart.

    That is how pandas and R write their index. At least `least_columns` named columns must follow it.
    """
    names = rows[0][1]
    if names[0] not in ("", "Unnamed: 0") or len(names) <= least_columns or not all(names[1 : 1 + least_columns]):
        return False
    firsts = [fields[0] for _, fields in rows[1:]]
    return all(map(is_whole, firsts)) or len(set(firsts)) == len(firsts)


def column_key(name: str) -> str:
    """Return a column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def find_columns(fields: Sequence[str], choices: Iterable[tuple[str, str]]) -> tuple[int, int] | None:
    """Return the positions of the first of the pairs of column keys that the row has."""
    keys = list(map(column_key, fields))
    present = set(keys)
    for first, second in choices:
        if first in present and second in present:
            return keys.index(first), keys.index(second)
    return None


def filled_width(fields: Sequence[str]) -> int:
    """Return the number of fields up to the last that is not empty."""
    width = len(fields)
    while width and not fields[width - 1]:
        width -= 1
    return width
