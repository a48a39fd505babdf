"""One edge a row: plain edge lists, CSV, TSV and Markdown tables."""

import ast
import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import UNNAMED, AttributeNames, Values, record_names
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import Row, WarningNote, counted, is_whole, line_error, shown
from distprox.formats.tables.columns import check_row_fits, column_key, filled_width
from distprox.formats.tables.header import Layout, find_layout
from distprox.formats.tables.lookalikes import refuse_lookalikes, refuse_ragged
from distprox.formats.tables.overflow import check_rows
from distprox.formats.tables.rows import TextTable

_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_FORMAT_NAMES = {None: "edgelist", "\t": "tsv"}
_RULE = re.compile(":?-{3,}:?")  # under the header of a table that was pasted
_MAX_DICTIONARY = 2**16  # characters; Python's parser takes hundreds of bytes for each


def read(
    text: str, wanted: AttributeNames, format: str | None = None, columns: tuple[str, str] | None = None
) -> Iterator[GraphBuilder]:
    """Read an edge table. Unless `columns` or the format `edgelist` vouch for it, refuse what only resembles one."""
    table = TextTable(text, "\t" if format == "tsv" else None)
    vouched = format == "edgelist" or columns is not None
    layout, doubts = _layout(table, columns, vouched)
    builder = GraphBuilder(format or _FORMAT_NAMES.get(table.separator, "csv"), None, wanted)
    builder.attributes.separator = table.separator
    direction = _direction_column(table, layout)
    further = _Further(table, layout)
    first: Row | None = None
    widest = 0
    check_rows(table, layout.skip, layout.ends, layout.header[1] if layout.header else ())
    for row in table.rows(layout.skip):
        line, fields = row
        if layout.header:
            if fields == layout.header[1]:
                continue  # joined files repeat it
            check_row_fits(row, layout.header)
        first = first or row
        if len(fields) != len(first[1]) and not vouched and layout.header is None:
            refuse_ragged(row, first)
        if len(fields) > widest:
            widest = max(widest, filled_width(fields))
        u, v = edge_ends(row, layout.ends)
        if u[0] in "-:" and _RULE.fullmatch(u) and _RULE.fullmatch(v):
            continue
        values = None if wanted.weight is None else further.values(row)
        builder.add(builder.vertex(u), builder.vertex(v), _direction(line, fields, direction), values, line)
    if first is None and layout.header is None:
        raise InputError("the file holds no edges")
    for row in table.sample[layout.skip :]:
        record_names(builder.attributes.edge_names, further.values(row, strict=False))
    indexed = layout.header is not None and not layout.header[1][0] and 0 not in layout.ends
    weighed = any(cell.value for *_, cell in builder.attributes.edges)
    ignored = widest - 2 - (direction is not None) - indexed - weighed
    builder.notes += [*_notes(table, layout, ignored), *doubts]
    if not vouched and layout.header is None:
        builder.notes += map(WarningNote, _doubts(table.sample[layout.skip :], table.separator))
    builder.notes += [*table.comment_notes(builder.labels), *near_duplicates(builder.labels)]
    yield builder


def _layout(table: TextTable, columns: tuple[str, str] | None, vouched: bool) -> tuple[Layout, list[str]]:
    if vouched:
        return find_layout(table, columns, trust_first_row=True), []
    try:
        layout = find_layout(table, None, trust_first_row=False)
    except InputError:
        # Whether the first row is a header matters only if this is a list of edges at all.
        refuse_lookalikes(table, Layout(1, table.sample[0]) if table.separator else Layout())
        raise
    return layout, [] if layout.named else refuse_lookalikes(table, layout)


def edge_ends(row: Row, ends: tuple[int, int] = (0, 1)) -> tuple[str, str]:
    """The two labels of a row."""
    line, fields = row
    a, b = ends
    if len(fields) <= a or len(fields) <= b or not fields[a] or not fields[b]:
        advice = "; for adjacency lists pass --format adjlist" * (len(fields) == 1)
        cause = f"an edge needs a label in columns {a + 1} and {b + 1}, but the row is {shown(fields)}"
        raise line_error(line, cause + advice)
    return fields[a], fields[b]


class _Further:
    """The columns besides the ends: by their names, or the first after the ends as the weight."""

    def __init__(self, table: TextTable, layout: Layout) -> None:
        self._separator, self._after = table.separator or " ", max(layout.ends) + 1
        header = layout.header[1] if layout.header else []
        named = {at: name for at, name in enumerate(header) if name and at not in layout.ends}
        self._names = {self._after: UNNAMED} if all(map(is_whole, named.values())) else named

    def values(self, row: Row, *, strict: bool = True) -> Values:
        line, fields = row
        if len(fields) > self._after and fields[self._after].startswith("{") and UNNAMED in self._names.values():
            text = self._separator.join(fields[self._after :])  # the dictionary that networkx writes
            try:
                if len(text) <= _MAX_DICTIONARY and isinstance(values := ast.literal_eval(text), dict):
                    return values
            except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
                pass
            if strict:
                raise line_error(line, f"{shown(text)} is not a dictionary of plain numbers and strings")
        return {name: fields[at] or None for at, name in self._names.items() if at < len(fields)}


def _direction_column(table: TextTable, layout: Layout) -> int | None:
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


def _notes(table: TextTable, layout: Layout, ignored_columns: int) -> Iterator[str]:
    if titles := layout.skip - (layout.header is not None):
        yield f"Skipped {counted(titles, 'row')} above the table as a title."
    if layout.header:
        names = [layout.header[1][end] for end in layout.ends if end < len(layout.header[1])]
        yield f"Line {layout.header[0]} is a header; the ends are the columns {' and '.join(map(shown, names))}."
    if ignored_columns > 0:
        yield f"Ignored {counted(ignored_columns, 'further column')}."


def _doubts(sample: list[Row], separator: str | None) -> Iterator[str]:
    """Notes on tables of numbers that are lists of edges as they stand, but could be something else."""
    (line, first), rows = sample[0], [fields for _, fields in sample]
    below = {end for fields in rows[1:] for end in fields[:2]}
    column_numbers = separator and below and first == [str(at) for at in range(len(first))]
    if column_numbers and (len(first) > 2 or not {"0", "1"} <= below):
        yield f"Line {line} was read as an edge. If it is the header that pandas writes, make it source,target."
    if 2 < len(rows) == len(first) and rows == [list(column) for column in zip(*rows, strict=False)]:
        yield "The table is square and symmetric. If it is an adjacency matrix, pass --format matrix."
    firsts, further = {fields[0] for fields in rows}, {field for fields in rows for field in fields[2:]}
    if len(rows) > 3 and len(firsts) == len(rows) and len(further) > len(rows) // 2 and further <= firsts:
        yield "The further columns hold vertices too. If the rows are adjacency lists, pass --format adjlist."
