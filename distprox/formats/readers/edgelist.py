"""One edge a row: plain edge lists, CSV and TSV."""

import unicodedata
from collections.abc import Hashable, Iterable, Iterator

from distprox.errors import InputError
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import Row, counted, is_number, is_whole, line_error, shown
from distprox.formats.tables.columns import check_row_fits, column_key, filled_width
from distprox.formats.tables.header import Layout, find_layout
from distprox.formats.tables.rows import Table

_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_ARROWS = {"->", "--", "<-", "<->", "-", "=>", "→", "-->"}
_FORMAT_NAMES = {None: "edgelist", "\t": "tsv"}
_MAX_NAME_LENGTH = 200  # nobody types a longer one, and normalising can take quadratic time


def read(text: str, format: str | None = None, columns: tuple[str, str] | None = None) -> Iterator[GraphBuilder]:
    """Read an edge table. Unless `columns` or the format `edgelist` vouch for it, refuse what only resembles one."""
    table = Table(text, "\t" if format == "tsv" else None)
    vouched = format == "edgelist" or columns is not None
    layout = find_layout(table, columns, trust_first_row=vouched)
    if not vouched and not layout.named:
        _refuse_lookalikes(table.sample[layout.skip :])
    builder = GraphBuilder(format or _FORMAT_NAMES.get(table.separator, "csv"))
    direction = _direction_column(table, layout)
    first: Row | None = None
    widest = 0
    for row in table.rows(layout.skip):
        line, fields = row
        if layout.header:
            if fields == layout.header[1]:
                continue  # joined files repeat it
            check_row_fits(row, layout.header)
        first = first or row
        if len(fields) != len(first[1]) and not vouched and layout.header is None:
            _refuse_ragged(row, first)
        widest = max(widest, filled_width(fields))
        u, v = edge_ends(row, layout.ends)
        builder.add(builder.vertex(u), builder.vertex(v), _direction(line, fields, direction))
    if first is None and layout.header is None:
        raise InputError("the file holds no edges")
    builder.notes += _notes(table, layout, widest - 2 - (direction is not None))
    builder.notes += _near_duplicates(builder.labels)
    yield builder


def edge_ends(row: Row, ends: tuple[int, int] = (0, 1)) -> tuple[str, str]:
    """The two labels of a row."""
    line, fields = row
    a, b = ends
    if len(fields) <= a or len(fields) <= b or not fields[a] or not fields[b]:
        raise line_error(line, f"an edge needs a label in columns {a + 1} and {b + 1}, but the row is {shown(fields)}")
    return fields[a], fields[b]


def _direction_column(table: Table, layout: Layout) -> int | None:
    """Gephi's Type column, if it holds directions and not kinds of relation."""
    for at, name in enumerate(layout.header[1] if layout.header else []):
        values = (fields[at].lower() for _, fields in table.sample[layout.skip :] if at < len(fields))
        if column_key(name) == "type" and any(value in _DIRECTIONS for value in values):
            return at
    return None


def _direction(line: int, fields: list[str], column: int | None) -> bool | None:
    if column is None:
        return None
    value = fields[column] if column < len(fields) else ""
    if value.lower() not in _DIRECTIONS:
        raise line_error(line, f"the Type is {shown(value)}, not Directed or Undirected")
    return _DIRECTIONS[value.lower()]


def _refuse_ragged(row: Row, first: Row) -> None:
    """Only some rows may have a weight. Anything else that only some rows have may be a label, or part of one."""
    short, long = sorted((row[1], first[1]), key=len)
    extra = [field for field in long[len(short) :] if field and field[0] != "{"]
    if len(short) > 1 and any(not is_number(field) or (is_whole(field) and is_whole(long[1])) for field in extra):
        raise line_error(
            row[0],
            f"{len(row[1])} fields, but line {first[0]} has {len(first[1])}; put quotes around labels that hold "
            "the separator, or pass --columns 1,2 to ignore further columns (adjacency lists are read only as METIS)",
        )


def _refuse_lookalikes(sample: list[Row]) -> None:
    """Refuse tables whose first two columns are evidently not the ends of edges."""
    rows = [fields for _, fields in sample]
    if rows and all(fields[0].endswith(":") for fields in rows):
        raise line_error(sample[0][0], "this looks like adjacency lists, which are read only as METIS")
    if not rows or min(map(len, rows)) < 3:
        return
    firsts, seconds, thirds = ({fields[at] for fields in rows} for at in range(3))
    if all(len(fields) >= len(rows) > 2 for fields in rows) and _is_matrix(rows):
        cause = "this looks like an adjacency matrix, which is read only as Matrix Market; pass --columns 1,2 if not"
    elif firsts in ({"e"}, {"a"}) and all(map(is_whole, seconds | thirds)) and len(seconds | thirds) <= len(rows) + 1:
        cause = "this looks like DIMACS without its 'p' line; pass --columns 2,3, or --columns 1,2 if it is not"
    elif seconds <= _ARROWS or (firsts & thirds and not firsts & seconds and not any(map(is_number, thirds))):
        cause = "the ends seem to be in columns 1 and 3; pass --columns 1,3, or --columns 1,2 if they are not"
    else:
        return
    raise line_error(sample[0][0], cause)


def _is_matrix(rows: list[list[str]]) -> bool:
    """Whether the rows are numbers, with only zeros and ones or with zeros on the diagonal."""
    if not all(is_number(field) for fields in rows for field in fields):
        return False
    values = [[field.replace(",", ".").replace("−", "-") for field in fields] for fields in rows]
    hollow = all(float(fields[at]) == 0 for at, fields in enumerate(values))
    return hollow or all(float(field) in (0, 1) for fields in values for field in fields)


def _notes(table: Table, layout: Layout, ignored_columns: int) -> Iterator[str]:
    if titles := layout.skip - (layout.header is not None):
        yield f"Skipped {counted(titles, 'row')} above the table as a title."
    if layout.header:
        names = [layout.header[1][end] for end in layout.ends if end < len(layout.header[1])]
        yield f"Line {layout.header[0]} is a header; the ends are the columns {' and '.join(map(shown, names))}."
    if ignored_columns > 0:
        yield f"Ignored {counted(ignored_columns, 'further column')}."
    if table.late_comment:
        yield f"Skipped lines among the edges that begin with # or %, from line {table.late_comment} on."


def _near_duplicates(labels: Iterable[Hashable]) -> list[str]:
    """A note on the first two labels that may be one name typed in two ways."""
    seen: dict[str, str] = {}
    for label in (label for label in map(str, labels) if len(label) <= _MAX_NAME_LENGTH):
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
        if seen.setdefault(key, label) != label:
            pair = f"{shown(seen[key])} and {shown(label)}"
            return [f"{pair} differ only in case, spacing or Unicode form; they were kept as two vertices."]
    return []
