"""Points in the plane with exact coordinates, from CSV, plain columns or TSPLIB."""

import re
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import Graph, GraphBuilder
from distprox.formats.limits import MAX_ELEMENTS
from distprox.formats.parsing import (
    Row,
    broken_promise,
    check_decimal_marks,
    counted,
    exact,
    is_number,
    line_error,
    shown,
    split_lines,
    unexpected,
    whole,
)
from distprox.formats.source import Source, prefix_errors, read_text, source_name
from distprox.formats.tables.layout import (
    AXIS_NAMES,
    Columns,
    Layout,
    column_key,
    count_titles,
    filled_width,
    find_columns,
    find_header,
)
from distprox.formats.tables.text_table import TextTable

Point = tuple[Fraction, Fraction]
_TypedPoint = tuple[int, Hashable, str, str]  # the line, the key, and the coordinates as typed

_KEY_NAMES = ("id", "name", "label", "node", "point", "key")
_TOTAL_NAMES = ("total", "totals", "grandtotal", "sum", "mean", "average")
_TSPLIB = re.compile(r"^[ \t]*+(?:NODE_COORD_SECTION|EDGE_WEIGHT_TYPE\b|DIMENSION[ \t]*+:)", re.I | re.M)


def read_points(source: Source) -> dict[Hashable, Point]:
    """Return the points of a file, by their ids or names, or else by row number from 0. `-` is standard input."""
    return read_plane(source)[0]


def read_plane(source: Source, weight: str | None = None) -> tuple[dict[Hashable, Point], Graph]:
    """Return the points, and the same as a graph without edges, which has the notes and the column `weight`."""
    builder = GraphBuilder("points", False, AttributeNames(weight))
    with prefix_errors(source):
        text, _ = read_text(source)
        points = _collect(_tsplib_records(text) if _TSPLIB.search(text) else _table_records(TextTable(text), builder))
    notes = [f"{source_name(source)}: {note}" for note in _notes_on_total(points)]
    return points, Graph(list(points), [], directed=False, notes=notes, attributes=builder.attributes)


def _notes_on_total(points: dict[Hashable, Point]) -> Iterator[str]:
    """Yield a note if the last point is called a total, or is the sum of the others."""
    if len(points) <= 2:
        return
    *others, (key, last) = points.items()
    sums = tuple(sum(point[axis] for _, point in others) for axis in (0, 1))
    # In any rectangle at the origin, one corner is the sum of the other three.
    is_sum = len(others) > 3 and last == sums and any(sums)
    if is_sum or column_key(str(key)) in _TOTAL_NAMES:
        yield f"The last row, {shown(key)}, looks like a total, but was read as a point."


def _collect(records: Iterable[_TypedPoint]) -> dict[Hashable, Point]:
    points: dict[Hashable, Point] = {}
    for line, key, x, y in records:
        if key in points:
            advice = "Make the names differ, or drop their column."
            raise line_error(line, f"A second point is called {shown(key)}. {advice}")
        try:
            points[key] = exact(x), exact(y)
        except InputError as error:
            raise line_error(line, str(error)) from None
    return points


def _limited(rows: Iterable[Row]) -> Iterator[Row]:
    for count, row in enumerate(rows):
        if count == MAX_ELEMENTS:
            raise line_error(row[0], f"There are more than {MAX_ELEMENTS:,} points, which is the limit.")
        yield row


def _tsplib_records(text: str) -> Iterator[_TypedPoint]:
    """Yield the node coordinates, or for an instance of explicit distances those given for display."""
    sections: dict[str, list[Row]] = {"NODE_COORD_SECTION": [], "DISPLAY_DATA_SECTION": []}
    current: list[Row] | None = None
    dimension: tuple[int, int] | None = None
    for line, words in split_lines(text):
        if words[0][0].isalpha():
            key, *values = " ".join(words).replace(":", " ").upper().split()
            if key == "DIMENSION":
                dimension = line, whole("".join(values), line)
            if current is not None and not key.endswith(("_SECTION", "EOF")):
                raise unexpected(line, "'NUMBER X Y'", " ".join(words))
            current = sections.get(key)
        elif current is not None and len(current) <= MAX_ELEMENTS:
            current.append((line, words))
    rows = list(_limited(sections["NODE_COORD_SECTION"] or sections["DISPLAY_DATA_SECTION"]))
    if not rows and (dimension is None or dimension[1]):
        raise InputError("The TSPLIB file has no coordinates.")
    if dimension and dimension[1] != len(rows):
        raise broken_promise(dimension[0], counted(dimension[1], "point"), len(rows))
    for line, words in rows:
        if len(words) != 3:
            raise unexpected(line, "'NUMBER X Y'", " ".join(words))
        yield line, whole(words[0], line), words[1], words[2]


def _table_records(table: TextTable, builder: GraphBuilder) -> Iterator[_TypedPoint]:
    layout = _layout(table)
    rows = list(_limited(layout.data(table.rows(layout.skip))))
    if not rows:
        if table.sample and not layout.header:
            raise unexpected(table.sample[0][0], "coordinates", table.sample[0][1])
        return
    if layout.header:
        key, axes = _key_column(layout.header, layout.columns, rows), layout.columns
    else:
        key, axes = _columns_by_content(rows)
    used = axes if key is None else (*axes, key)
    for line, fields in rows:
        if not all(at < len(fields) and fields[at] for at in used):
            raise line_error(line, f"A coordinate or the name is missing in {shown(fields)}.")
    check_decimal_marks([(line, fields[at]) for line, fields in rows for at in axes], table.separator)
    builder.attributes.separator = table.separator
    further = {at: name for at, name in enumerate(layout.names) if name and at not in used}
    for number, (line, fields) in enumerate(rows):
        builder.describe(number, {name: fields[at] or None for at, name in further.items() if at < len(fields)}, line)
        yield line, number if key is None else fields[key], fields[axes[0]], fields[axes[1]]


def _layout(table: TextTable) -> Layout:
    """Return the layout under a header that names x and y. A header with other names is skipped, as titles are."""
    rows_above_numbers = count_titles(table, lambda _, fields: sum(map(is_number, fields)) < 2)

    def axes_of(index: int, fields: list[str]) -> Columns | None:
        following = table.sample[index + 1 : index + 2]
        if index >= rows_above_numbers or any(find_columns(below, AXIS_NAMES) for _, below in following):
            return None
        return find_columns(fields, AXIS_NAMES)

    return find_header(table, axes_of) or Layout(count_titles(table, lambda _, fields: _is_prose(fields)))


def _is_prose(fields: list[str]) -> bool:
    """Return whether no field begins like a number, or only one does among several words."""
    numeric = [is_number(field) or bool(re.match(r"[-+.]*\d", field)) for field in fields]
    return not any(numeric) or (len(fields) > 3 and not numeric[0] and sum(numeric) == 1)


def _key_column(header: Row, axes: Columns, rows: list[Row]) -> int | None:
    """Return the column called id or name, or else a first column that tells the points apart."""
    names = [column_key(name) for name in header[1]]
    if "z" in names:
        raise line_error(header[0], "There is a column z, but points lie in the plane. Remove or rename it.")
    for name in _KEY_NAMES:
        if name in names:
            return names.index(name)
    firsts = [fields[0] for _, fields in rows]
    return 0 if 0 not in axes and all(firsts) and len(set(firsts)) == len(rows) and _are_keys(firsts) else None


def _are_keys(values: list[str]) -> bool:
    """Return whether a column holds names, or numbers the rows from 0 or 1."""
    numberings = ([str(number) for number in range(first, first + len(values))] for first in (0, 1))
    return not any(map(is_number, values[:1])) or values in numberings


def _columns_by_content(rows: list[Row]) -> tuple[int | None, Columns]:
    """Return the column of the names, if there is one, and the columns of x and y, in a table without a header."""
    first_line, width = rows[0][0], filled_width(rows[0][1])
    for line, fields in rows:
        if filled_width(fields) != width:
            found = counted(filled_width(fields), "field")
            raise line_error(line, f"The row has {found}, but line {first_line} has {width}.")
    if width == 2:
        return None, (0, 1)
    if width == 3 and is_number(rows[0][1][0]) and not any(is_number(fields[2]) for _, fields in rows):
        return 2, (0, 1)
    if width == 3 and _are_keys([fields[0] for _, fields in rows]):
        return 0, (1, 2)
    raise line_error(
        first_line,
        f"It is not clear which of {shown(rows[0][1])} are x and y. Add a header such as id,x,y. "
        "With decimal commas, separate the columns by semicolons.",
    )
