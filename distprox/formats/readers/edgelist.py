"""Tables with an edge on each row: plain edge lists, CSV, TSV and Markdown tables."""

import ast
import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import UNNAMED, AttributeNames, Values, record_names
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import Row, WarningNote, counted, is_whole, line_error, shown
from distprox.formats.readers import unsupported
from distprox.formats.tables.edge_header import chosen_layout, inferred_layout
from distprox.formats.tables.layout import Columns, Layout, column_key, filled_width
from distprox.formats.tables.lookalikes import refuse_lookalikes, refuse_ragged
from distprox.formats.tables.text_table import TextTable

ONLY_EDGES = ("edgelist", "ncol")  # These extensions rule out the other kinds of table.

_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_FORMAT_NAMES = {None: "edgelist", "\t": "tsv"}  # by the separator; any other makes it "csv"
_RULE = re.compile(":?-{3,}:?")  # A table that was pasted may have such a line under its header.
_MAX_DICTIONARY = 2**16  # Python's parser takes hundreds of bytes for each character of a dictionary.


def resembles(file: GraphFile) -> bool:
    """A header with familiar names settles it. A table without one must not be LGL or TGF, whatever else it is."""
    if file.known_header:
        return True
    unsupported.refuse_sections(file)
    return False


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Unless --columns or --format edgelist vouches for the table, refuse one that only resembles a list of edges."""
    vouched = file.format == "edgelist" or file.columns is not None
    builder = GraphBuilder(file.format or _FORMAT_NAMES.get(file.table.separator, "csv"), None, wanted)
    add_table(builder, file, vouched=vouched)
    yield builder


def add_table(builder: GraphBuilder, file: GraphFile, *, vouched: bool) -> None:
    """Add the edges of a table, and the notes on how it was read."""
    table = file.table
    layout, warnings = _layout(file, vouched)
    reader = _EdgeReader(builder, table, layout, even=not vouched and layout.header is None)
    reader.add_edges()
    if not builder.entries and layout.header is None:
        raise InputError("The file holds no edges.")
    builder.notes += [*reader.notes(), *warnings]
    if not vouched and layout.header is None:
        builder.notes += map(WarningNote, _doubts(table.sample[layout.skip :], table.separator))
    builder.notes += [*table.comment_notes(builder.labels), *near_duplicates(builder.labels)]


def edge_ends(row: Row, ends: Columns = (0, 1)) -> tuple[str, str]:
    """Return the two labels of a row."""
    line, fields = row
    a, b = ends
    if len(fields) <= a or len(fields) <= b or not fields[a] or not fields[b]:
        advice = " For adjacency lists, pass --format adjlist." if len(fields) == 1 else ""
        cause = f"An edge needs a label in columns {a + 1} and {b + 1}, but the row is {shown(fields)}."
        raise line_error(line, cause + advice)
    return fields[a], fields[b]


def _layout(file: GraphFile, vouched: bool) -> tuple[Layout, list[str]]:
    """Return the table's layout, and warnings that it may be no list of edges."""
    table = file.table
    if file.columns:
        return chosen_layout(table, file.columns), []
    if file.known_header:
        return file.known_header, []
    if vouched:
        return inferred_layout(table, prefer_edge=True), []
    try:
        layout = inferred_layout(table, prefer_edge=False)
    except InputError:
        # Whether the first row is a header matters only if this is a list of edges at all.
        refuse_lookalikes(table, Layout(1, table.sample[0]) if table.separator else Layout())
        raise
    return layout, [] if layout.named else refuse_lookalikes(table, layout)


class _EdgeReader:
    """Adds the rows of a table to a builder. With `even`, they must have one width, but for a weight.

    A block of rows that needs no attention is added at once, by its columns. Any other is added row by row.
    """

    def __init__(self, builder: GraphBuilder, table: TextTable, layout: Layout, *, even: bool) -> None:
        self._builder = builder
        self._table = table
        self._layout = layout
        self._even = even
        self._sample = table.sample[layout.skip :]
        self._widest = 0  # the most fields that a row fills
        self._type_column = self._find_type_column()

        # The further columns go by their names. Without names, the first after the ends is the weight.
        self._after_ends = max(layout.columns) + 1
        named = {at: name for at, name in enumerate(layout.names) if name and at not in layout.columns}
        self._attribute_names = {self._after_ends: UNNAMED} if all(map(is_whole, named.values())) else named

    def add_edges(self) -> None:
        builder = self._builder
        builder.attributes.separator = self._table.separator
        for rows, columns in self._table.blocks(self._layout.skip):
            if columns and self._add_columns(columns):
                continue
            for row in self._layout.data(rows):
                self._add_row(row)
        for row in self._sample:
            record_names(builder.attributes.edge_names, self._attributes(row, strict=False))

    def notes(self) -> Iterator[str]:
        layout = self._layout
        yield from layout.title_notes()
        if layout.header:
            names = " and ".join(shown(layout.names[end]) for end in layout.columns if end < len(layout.names))
            yield f"Line {layout.header[0]} is a header; the ends are the columns {names}."
        has_index = layout.names[:1] == [""] and 0 not in layout.columns
        has_weights = any(self._builder.attributes.edges.values)
        used = 2 + sum((has_index, has_weights, self._type_column is not None))
        if self._widest > used:
            yield f"Ignored {counted(self._widest - used, 'further column')}."

    def _add_columns(self, columns: list[list[str]]) -> bool:
        """Add a block at once, or return False if a row in it needs attention."""
        builder, layout = self._builder, self._layout
        if builder.wanted.weight is not None or self._type_column is not None:
            return False
        if len(columns) <= max(layout.columns) or (layout.header and len(columns) > len(layout.names)):
            return False
        tails, heads = (list(map(str.strip, columns[end])) for end in layout.columns)
        may_repeat_header = layout.header and layout.names[layout.columns[0]] in tails
        may_have_rule = "---" in "".join(tails)
        if may_repeat_header or may_have_rule or not all(tails) or not all(heads):
            return False
        labels = tails + heads
        labels[0::2], labels[1::2] = tails, heads  # Vertices are numbered in the order in which the file names them.
        vertices = builder.vertices(labels)
        builder.add_all(vertices[0::2], vertices[1::2])
        for at in range(self._widest, len(columns)):
            if any(map(str.strip, columns[at])):
                self._widest = at + 1
        return True

    def _add_row(self, row: Row) -> None:
        builder = self._builder
        line, fields = row
        if self._even and len(fields) != len(self._sample[0][1]):
            refuse_ragged(row, self._sample[0])
        if len(fields) > self._widest:
            self._widest = max(self._widest, filled_width(fields))
        u, v = edge_ends(row, self._layout.columns)
        if u[0] in "-:" and _RULE.fullmatch(u) and _RULE.fullmatch(v):
            return
        values = None if builder.wanted.weight is None else self._attributes(row, strict=True)
        builder.add(builder.vertex(u), builder.vertex(v), self._direction(row), values, line)

    def _attributes(self, row: Row, *, strict: bool) -> Values:
        """Return the further columns of a row, or the dictionary that networkx writes in their place."""
        line, fields = row
        further = fields[self._after_ends :]
        if further and further[0].startswith("{") and UNNAMED in self._attribute_names.values():
            text = (self._table.separator or " ").join(further)
            if (values := _dictionary(text)) is not None:
                return values
            if strict:
                raise line_error(line, f"{shown(text)} is not a dictionary of plain numbers and strings.")
        return {name: fields[at] or None for at, name in self._attribute_names.items() if at < len(fields)}

    def _find_type_column(self) -> int | None:
        """Find Gephi's Type column, if it holds directions and not kinds of relation."""
        for at, name in enumerate(self._layout.names):
            values = (fields[at].lower() for _, fields in self._sample if at < len(fields))
            if column_key(name) == "type" and any(value in _DIRECTIONS for value in values):
                return at
        return None

    def _direction(self, row: Row) -> bool | None:
        if self._type_column is None:
            return None
        line, fields = row
        value = fields[self._type_column] if self._type_column < len(fields) else ""
        if value.lower() not in _DIRECTIONS:
            raise line_error(line, f"The Type is {shown(value)}, but must be Directed or Undirected.")
        return _DIRECTIONS[value.lower()]


def _dictionary(text: str) -> Values | None:
    try:
        value = ast.literal_eval(text) if len(text) <= _MAX_DICTIONARY else None
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None
    return value if isinstance(value, dict) else None


def _doubts(sample: list[Row], separator: str | None) -> Iterator[str]:
    """Yield notes on a table of numbers that is a list of edges as it stands, but could be something else."""
    line, first = sample[0]
    rows = [fields for _, fields in sample]

    ends_below = {end for fields in rows[1:] for end in fields[:2]}
    counts_columns = separator and ends_below and first == [str(at) for at in range(len(first))]
    if counts_columns and (len(first) > 2 or not {"0", "1"} <= ends_below):
        yield f"Line {line} was read as an edge. If it is the header that pandas writes, make it source,target."

    if 2 < len(rows) == len(first) and rows == [list(column) for column in zip(*rows, strict=False)]:
        yield "The table is square and symmetric. If it is an adjacency matrix, pass --format matrix."

    firsts = {fields[0] for fields in rows}
    further = {field for fields in rows for field in fields[2:]}
    if len(rows) > 3 and len(firsts) == len(rows) and len(further) > len(rows) // 2 and further <= firsts:
        yield "The further columns hold vertices too. If the rows are adjacency lists, pass --format adjlist."


FORMAT = Format(
    name="edgelist", aliases=("csv", "tsv"), extensions=("csv", "tsv", *ONLY_EDGES), read=read, resembles=resembles
)
