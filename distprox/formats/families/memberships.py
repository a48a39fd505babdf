"""Tables with a row for each membership: the name of a set, and one of its elements."""

from collections.abc import Iterator, Sequence

from distprox.errors import InputError
from distprox.formats.families.family import FamilyBuilder
from distprox.formats.parsing import WarningNote, line_error, shown
from distprox.formats.tables.edge_header import look_alike
from distprox.formats.tables.layout import Columns, Layout, column_key, find_header, header_with, numbered_columns
from distprox.formats.tables.text_table import TextTable

_SET_WORDS = (
    "set subset geneset group edge hyperedge pathway path term cluster team basket transaction order net clause "
    "conflict test"
)
_ELEMENT_WORDS = "element member item node vertex gene protein product person variable component"


def _column_keys(words: str) -> set[str]:
    return {word + suffix for word in words.split() for suffix in ("", "s", "id", "name", "symbol")}


SET_COLUMNS = _column_keys(_SET_WORDS) | {"name", "id", "label"}
_ELEMENT_COLUMNS = _column_keys(_ELEMENT_WORDS)


def membership_columns(names: Sequence[str]) -> Columns | None:
    """Return the columns of the set and of the element, if a header has familiar names for both."""
    keys = [column_key(name[:80]) for name in names]
    sets = [at for at, key in enumerate(keys) if key in SET_COLUMNS]
    elements = [at for at, key in enumerate(keys) if key in _ELEMENT_COLUMNS]
    if not sets or not elements:
        return None
    return min(sets, key=lambda at: keys[at] in ("name", "id", "label")), elements[0]


def add_table(builder: FamilyBuilder, table: TextTable, chosen: tuple[str, str]) -> None:
    """Add the memberships in the two columns that --columns gives."""
    layout = _layout(table, chosen)
    set_column, element_column = layout.columns

    def memberships() -> Iterator[tuple[str, str]]:
        for line, fields in layout.data(table.rows(layout.skip)):
            if len(fields) <= max(layout.columns) or not fields[set_column] or not fields[element_column]:
                columns = f"columns {set_column + 1} and {element_column + 1}"
                raise line_error(line, f"A membership needs a label in {columns}, but the row is {shown(fields)}.")
            yield fields[set_column], fields[element_column]

    builder.format = "memberships"
    builder.add_memberships(memberships())
    if not builder.sizes:
        raise InputError("The file holds no sets.")
    builder.notes += layout.title_notes()
    if not layout.header and _first_row_stands_out(table, layout.columns):
        line, fields = table.sample[0]
        note = f"Line {line}, {shown(fields)}, was read as a membership. If it is a header, give --columns its names."
        builder.notes.append(WarningNote(note))


def _layout(table: TextTable, chosen: tuple[str, str]) -> Layout:
    columns = numbered_columns(chosen)
    if columns is None:
        return header_with(table, chosen)

    def if_header(index: int, fields: list[str]) -> Columns | None:
        return columns if membership_columns(fields) or (index == 0 and table.marked_header) else None

    return find_header(table, if_header) or Layout(columns=columns)


def _first_row_stands_out(table: TextTable, columns: Columns) -> bool:
    """Return whether, in both columns, the first row's label is unlike all those below it."""
    first, *body = (fields for _, fields in table.sample)
    return bool(body) and not any(look_alike([first[at]], [fields[at] for fields in body]) for at in columns)
