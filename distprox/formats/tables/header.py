"""Which rows of an edge table are titles and the header, and which columns hold the ends of the edges."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from distprox.errors import InputError
from distprox.formats.parsing import Row, is_number, is_whole, line_error, shown
from distprox.formats.tables.columns import column_key, filled_width, find_columns
from distprox.formats.tables.rows import TITLE_ROWS, TextTable

# These are also given to times and to vertices, so they count only in the first two columns, and if they are no labels.
_LOOSE_NAMES = (("parent", "child"), ("tail", "head"), ("start", "end"))
_FIRM_NAMES = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("source", "destination"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("winner", "loser"),
    ("entitya", "entityb"),  # SIGNOR
    ("participanta", "participantb"),  # Pathway Commons
)
END_NAMES = [
    (form.format(first), form.format(second))
    for names in (_FIRM_NAMES, _LOOSE_NAMES)
    for form in ("{}", "{}id", "{}node", "{}nodeid", "{}name", "{}vertex", "node{}", "id{}")
    for first, second in names
]
_ROW_NUMBER_NAMES = {"", "id", "index", "no", "edge", "edgeid"}
_NUMBERED_PAIR = re.compile(r"(.+)(?:1 \1[2]|a \1b)")  # node1 node2, gene_a gene_b
_LETTER_PAIRS = ("u v", "i j", "x y")


@dataclass(frozen=True)
class Layout:
    """`skip` rows stand above the edges. The last of them is `header`, if there is one."""

    skip: int = 0
    header: Row | None = None
    ends: tuple[int, int] = (0, 1)
    named: bool = False  # the header has familiar names for the ends, or the names that the user gave


def find_layout(table: TextTable, columns: tuple[str, str] | None, *, trust_first_row: bool) -> Layout:
    """The layout of the table. With `trust_first_row`, a first row that could be either is an edge."""
    if columns is None:
        return known_header(table) or _inferred_layout(table, trust_first_row)
    if len(columns) != 2 or columns[0] == columns[1]:
        raise InputError("--columns takes two different columns, such as Source,Target or 1,2")
    if not all(is_whole(column) and int(column) for column in columns):
        return _named_layout(table, columns)
    ends = int(columns[0]) - 1, int(columns[1]) - 1
    found = known_header(table) or _inferred_layout(table, True, ends)
    return Layout(found.skip, found.header, ends)


def _named_layout(table: TextTable, columns: tuple[str, str]) -> Layout:
    for index, row in enumerate(table.sample[:TITLE_ROWS]):
        for spelling in (str.strip, column_key):
            names, wanted = [spelling(field) for field in row[1]], [spelling(column) for column in columns]
            if wanted[0] != wanted[1] and all(name in names for name in wanted):
                return Layout(index + 1, row, (names.index(wanted[0]), names.index(wanted[1])), named=True)
    first = shown(table.sample[0][1]) if table.sample else "missing"
    raise InputError(f"no header has the columns {shown(columns[0])} and {shown(columns[1])}; the first row is {first}")


def known_header(table: TextTable) -> Layout | None:
    """The layout under a header with familiar names, such as Gephi's Source and Target."""
    for index, row in enumerate(table.sample[:TITLE_ROWS]):
        ends = find_columns(row[1], END_NAMES)
        if ends is None:
            continue
        names = [row[1][end] for end in ends]
        loose = tuple(map(column_key, names)) in _LOOSE_NAMES
        if (loose and max(ends) > 1) or ((loose or index) and _recur(table, names, index + 1, ends, but=row[1])):
            continue
        if index + 1 < len(table.sample) and len(table.sample[index + 1][1]) < len(row[1]) and not table.separator:
            continue  # a title such as "Flights from Oslo to Rome"
        above = [fields for _, fields in table.sample[:index] if filled_width(fields) == filled_width(row[1])]
        if any(_recur(table, [fields[end] for end in ends], index + 1, ends) for fields in above):
            raise line_error(row[0], "a header stands below edges; move it to the top")
        return Layout(index + 1, row, ends, named=True)
    return None


def _inferred_layout(table: TextTable, trust_first_row: bool, ends: tuple[int, int] = (0, 1)) -> Layout:
    """The layout of a table without familiar names, from how its first rows differ from the rest."""
    skip = 0 if table.marked_header else count_titles(table, ends)
    rows = table.sample[skip:]
    if rows and _has_index(rows):
        return Layout(skip + 1, rows[0], (1, 2))
    if table.marked_header:
        return Layout(1, rows[0])
    if len(rows) < 2 or len(rows[0][1]) <= max(ends):
        return Layout(skip)
    (line, first), rest = rows[0], [fields for _, fields in rows[1:]]
    names = [first[end] for end in ends]
    labels = [fields[end] for fields in rest for end in ends if end < len(fields)]
    # pandas calls unnamed columns 0 and 1.
    column_numbers = names == ["0", "1"] and not any(map(is_number, labels))
    if column_numbers and not _recur(table, names, skip + 1, ends, but=first) and not trust_first_row:
        return Layout(skip + 1, rows[0])
    if (any(map(is_number, names)) and not column_numbers) or _recur(table, names, skip + 1, ends, but=first):
        return Layout(skip)
    alike = any(_shape(label) in map(_shape, names) for label in labels)
    keys = [column_key(name[:80]) for name in names]
    letters = " ".join(keys) in _LETTER_PAIRS
    paired = letters or _NUMBERED_PAIR.fullmatch(" ".join(keys))
    if _names_a_number_column(first, rest) or (paired and not alike):
        if not trust_first_row and (keys[0] in _ROW_NUMBER_NAMES or "weight" in keys):
            raise line_error(line, f"which columns of {shown(first)} are the ends? Name them with --columns A,B")
        return Layout(skip + 1, rows[0])
    if (alike and not letters) or trust_first_row or not all(names):
        return Layout(skip)
    remedy = f"pass --columns {shown(','.join(names))}"
    raise line_error(
        line, f"{shown(first)} could be a header or an edge; for a header {remedy}, for an edge pass --columns 1,2"
    )


def _has_index(rows: list[Row]) -> bool:
    """Whether a first column without a name tells the rows apart, as pandas and R write it."""
    header, firsts = rows[0][1], [fields[0] for _, fields in rows[1:]]
    unnamed = header[0] in ("", "Unnamed: 0") and len(header) > 2 and all(header[1:3])
    return unnamed and (all(map(is_whole, firsts)) or len(set(firsts)) == len(firsts))


def count_titles(table: TextTable, ends: tuple[int, int]) -> int:
    """How many of the first rows are prose: a lone cell, or words above a table of numbers of another width."""
    rows = [fields for _, fields in table.sample]
    numeric = [all(end < len(fields) and is_number(fields[end]) for end in ends) for fields in rows]
    first_numeric = numeric.index(True) if True in numeric else len(rows)
    above_numbers = first_numeric < min(len(rows), TITLE_ROWS) and all(numeric[first_numeric:])
    for index, fields in enumerate(rows[:-1][:TITLE_ROWS]):
        lone = filled_width(fields) == 1
        if above_numbers:
            title = index < first_numeric and (lone or len(fields) != len(rows[first_numeric]))
        else:
            title = lone and " " in fields[0] and not fields[0].startswith("(")
        if not title or is_number(fields[0]) or _recur(table, fields[:1], index + 1, ends):
            return index
    return min(max(len(rows) - 1, 0), TITLE_ROWS)


def _recur(
    table: TextTable, names: Iterable[str], skip: int, ends: tuple[int, int], but: list[str] | None = None
) -> bool:
    """Whether one of the names is an end of an edge after the first `skip` rows. Copies of the row `but` are none."""
    wanted = set(names) - {""}
    rows = (fields for _, fields in table.rows(skip) if fields != but and len(fields) > max(ends))
    return any(fields[ends[0]] in wanted or fields[ends[1]] in wanted for fields in rows)


def _names_a_number_column(first: list[str], rest: list[list[str]]) -> bool:
    """Whether the first row has no numbers, and a word in a column that has only numbers below."""
    if any(map(is_number, first)):
        return False
    columns = ([fields[at] for fields in rest if at < len(fields) and fields[at]] for at in range(len(first)))
    return any(name and column and all(map(is_number, column)) for name, column in zip(first, columns, strict=True))


def _shape(label: str) -> str:
    """What the labels of one series share: `a` and `b` have the same shape, and so have `v1` and `v27`."""
    return "" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label) or " "
