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
    whole,
)
from distprox.formats.source import Source, read_text, source_name
from distprox.formats.tables.columns import AXES, check_row_fits, column_key, filled_width, find_columns
from distprox.formats.tables.rows import TITLE_ROWS, TextTable

Point = tuple[Fraction, Fraction]
_Record = tuple[int, Hashable, str, str]  # the line, the key, and the coordinates as typed

_KEY_NAMES = ("id", "name", "label", "node", "point", "key")
_TOTAL_NAMES = ("total", "totals", "grandtotal", "sum", "mean", "average")
_TSPLIB = re.compile(r"^[ \t]*+(?:NODE_COORD_SECTION|EDGE_WEIGHT_TYPE\b|DIMENSION[ \t]*+:)", re.I | re.M)


def read_points(source: Source) -> dict[Hashable, Point]:
    """The points of a file (`-` is standard input), by their ids or names, or else by row number from 0."""
    return read_plane(source)[0]


def read_plane(source: Source, weight: str | None = None) -> tuple[dict[Hashable, Point], Graph]:
    """The points, and the same as a graph without edges, which has the notes and the column `weight`."""
    builder = GraphBuilder("points", False, AttributeNames(weight))
    try:
        text, _ = read_text(source)
        points = _collect(_tsplib_records(text) if _TSPLIB.search(text) else _table_records(TextTable(text), builder))
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None
    notes = [f"{source_name(source)}: {note}" for note in _total(points)]
    return points, Graph(list(points), [], directed=False, notes=notes, attributes=builder.attributes)


def _total(points: dict[Hashable, Point]) -> Iterator[str]:
    """Among four points, the last is the sum of the others in any rectangle at the origin."""
    if len(points) > 2:
        *others, (key, last) = points.items()
        sums = tuple(sum(point[axis] for _, point in others) for axis in (0, 1))
        if column_key(str(key)) in _TOTAL_NAMES or (len(others) > 3 and last == sums and any(sums)):
            yield f"the last row, {shown(key)}, looks like a total, but was read as a point."


def _collect(records: Iterable[_Record]) -> dict[Hashable, Point]:
    points: dict[Hashable, Point] = {}
    for line, key, x, y in records:
        if key in points:
            raise line_error(
                line, f"a second point is called {shown(key)}; make the names differ, or drop their column"
            )
        try:
            points[key] = exact(x), exact(y)
        except InputError as error:
            raise line_error(line, str(error)) from None
    return points


def _limited(rows: Iterable[Row]) -> Iterator[Row]:
    for count, row in enumerate(rows):
        if count == MAX_ELEMENTS:
            raise line_error(row[0], f"more than {MAX_ELEMENTS:,} points, which is the limit")
        yield row


def _tsplib_records(text: str) -> Iterator[_Record]:
    """The node coordinates, or for an instance of explicit distances those given for display."""
    sections: dict[str, list[Row]] = {"NODE_COORD_SECTION": [], "DISPLAY_DATA_SECTION": []}
    current: list[Row] | None = None
    dimension: tuple[int, int] | None = None
    for line, words in split_lines(text):
        if words[0][0].isalpha():
            key, *values = " ".join(words).replace(":", " ").upper().split()
            if key == "DIMENSION":
                dimension = line, whole("".join(values), line)
            if current is not None and not key.endswith(("_SECTION", "EOF")):
                raise line_error(line, f"expected 'NUMBER X Y', found {shown(' '.join(words))}")
            current = sections.get(key)
        elif current is not None and len(current) <= MAX_ELEMENTS:
            current.append((line, words))
    rows = list(_limited(sections["NODE_COORD_SECTION"] or sections["DISPLAY_DATA_SECTION"]))
    if not rows and (dimension is None or dimension[1]):
        raise InputError("the TSPLIB file has no coordinates")
    if dimension and dimension[1] != len(rows):
        raise broken_promise(dimension[0], counted(dimension[1], "point"), len(rows))
    for line, words in rows:
        if len(words) != 3:
            raise line_error(line, f"expected 'NUMBER X Y', found {shown(' '.join(words))}")
        yield line, whole(words[0], line), words[1], words[2]


def _table_records(table: TextTable, builder: GraphBuilder) -> Iterator[_Record]:
    skip, header, axes = _find_header(table)
    rows = list(_limited(row for row in table.rows(skip) if header is None or row[1] != header[1]))
    if not rows:
        if table.sample and axes is None:
            raise line_error(table.sample[0][0], f"expected coordinates, found {shown(table.sample[0][1])}")
        return
    if header and axes:
        key = _key_column(header, axes, rows)
    else:
        key, axes = _columns_by_content(rows)
    for row in rows:
        if header and len(header[1]) > 1:
            check_row_fits(row, header)
        if not all(at < len(row[1]) and row[1][at] for at in (*axes, axes[0] if key is None else key)):
            raise line_error(row[0], f"a coordinate or the name is missing in {shown(row[1])}")
    check_decimal_marks([(line, fields[at]) for line, fields in rows for at in axes], table.separator)
    builder.attributes.separator = table.separator
    further = {at: name for at, name in enumerate(header[1] if header else []) if name and at not in (key, *axes)}
    for number, (line, fields) in enumerate(rows):
        builder.describe(number, {name: fields[at] or None for at, name in further.items() if at < len(fields)}, line)
        yield line, number if key is None else fields[key], fields[axes[0]], fields[axes[1]]


def _find_header(table: TextTable) -> tuple[int, Row | None, tuple[int, int] | None]:
    """How many rows stand above the points, the header among them, and the columns that it names x and y."""
    top = table.sample[:TITLE_ROWS]
    for index, row in enumerate(top):
        if sum(map(is_number, row[1])) >= 2:
            break
        axes = find_columns(row[1], AXES)
        following = table.sample[index + 1 : index + 2]
        if axes and not (following and find_columns(following[0][1], AXES)):
            return index + 1, row, axes
    # Rows without any digit at the start of a field are titles, or a header with unfamiliar names.
    skip = next((at for at, row in enumerate(top) if not _is_prose(row[1])), len(top))
    return skip, None, None


def _is_prose(fields: list[str]) -> bool:
    numeric = [is_number(field) or bool(re.match(r"[-+.]*\d", field)) for field in fields]
    return not any(numeric) or (len(fields) > 3 and not numeric[0] and sum(numeric) == 1)


def _key_column(header: Row, axes: tuple[int, int], rows: list[Row]) -> int | None:
    """The column called id or name; failing that, a first column that tells the points apart."""
    names = [column_key(name) for name in header[1]]
    if "z" in names:
        raise line_error(header[0], "there is a column z, but points lie in the plane; remove or rename it")
    for name in _KEY_NAMES:
        if name in names:
            return names.index(name)
    firsts = [fields[0] for _, fields in rows]
    return 0 if 0 not in axes and all(firsts) and len(set(firsts)) == len(rows) and _are_keys(firsts) else None


def _are_keys(values: list[str]) -> bool:
    """Whether a column holds names, or numbers the rows from 0 or 1."""
    numberings = ([str(number) for number in range(first, first + len(values))] for first in (0, 1))
    return not any(map(is_number, values[:1])) or values in numberings


def _columns_by_content(rows: list[Row]) -> tuple[int | None, tuple[int, int]]:
    first_line, width = rows[0][0], filled_width(rows[0][1])
    for line, fields in rows:
        if filled_width(fields) != width:
            raise line_error(line, f"{counted(filled_width(fields), 'field')}, but line {first_line} has {width}")
    if width == 2:
        return None, (0, 1)
    if width == 3 and is_number(rows[0][1][0]) and not any(is_number(fields[2]) for _, fields in rows):
        return 2, (0, 1)
    if width == 3 and _are_keys([fields[0] for _, fields in rows]):
        return 0, (1, 2)
    raise line_error(
        first_line,
        f"cannot tell which of {shown(rows[0][1])} are x and y; add a header such as id,x,y "
        "(with decimal commas, separate the columns by semicolons)",
    )
