"""The layout of a table of edges: whether its first row is a header, and which columns hold the ends.

A header with familiar names is taken at its word. Any other first row is judged by the rows below it.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from distprox.formats.parsing import is_number, line_error, shown
from distprox.formats.tables.layout import (
    Columns,
    Layout,
    column_key,
    count_titles,
    filled_width,
    find_columns,
    find_header,
    has_index,
    header_with,
    numbered_columns,
)
from distprox.formats.tables.text_table import TITLE_ROWS, TextTable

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
_LETTER_PAIRS = (["u", "v"], ["i", "j"], ["x", "y"])
# A *numbered pair* is two names such as `node1` and `node2`, or `gene_a` and `gene_b`. Among several, one with such a
# stem holds the ends. PLINK and KING call an individual IID or ID, and the family FID.
_FAMILIAR_STEMS = ("iid", "id", "node", "vertex", "snp")
_FAMILY_STEM = "fid"


def known_header(table: TextTable) -> Layout | None:
    """Return the layout under a header with familiar names, such as Gephi's Source and Target."""

    def ends_of(index: int, fields: list[str]) -> Columns | None:
        ends = find_columns(fields, END_NAMES)
        if ends is None:
            return None
        names = [fields[end] for end in ends]
        loose = tuple(map(column_key, names)) in _LOOSE_NAMES
        if loose and max(ends) > 1:
            return None
        if (loose or index > 0) and _recur(table, names, index + 1, ends, header=fields):
            return None
        following = table.sample[index + 1 : index + 2]
        if not table.separator and following and len(following[0][1]) < len(fields):
            return None  # It is a title, such as "Flights from Oslo to Rome".
        for _, above in table.sample[:index]:
            same_width = filled_width(above) == filled_width(fields)
            if same_width and _recur(table, [above[end] for end in ends], index + 1, ends):
                raise line_error(table.sample[index][0], "A header stands below edges. Move it to the top.")
        return ends

    return find_header(table, ends_of)


def chosen_layout(table: TextTable, chosen: tuple[str, str]) -> Layout:
    """Return the layout of a table whose ends are in the columns that --columns gives."""
    ends = numbered_columns(chosen)
    if ends is None:
        return header_with(table, chosen)
    found = known_header(table) or _layout_for_ends(table, ends, prefer_edge=True)
    return Layout(found.skip, found.header, ends)


def inferred_layout(table: TextTable, *, prefer_edge: bool) -> Layout:
    """Return the layout of a table without familiar names.

    A first row that could be a header or an edge is an edge with `prefer_edge`, and an error without it.
    """
    return _under_numbered_pairs(table) or _layout_for_ends(table, (0, 1), prefer_edge)


def _layout_for_ends(table: TextTable, ends: Columns, prefer_edge: bool) -> Layout:
    titles = count_edge_titles(table, ends)
    rows = table.sample[titles:]
    without_header = Layout(titles)
    if not rows:
        return without_header
    with_header = Layout(titles + 1, rows[0])
    if has_index(rows):
        return replace(with_header, columns=(1, 2))
    if table.marked_header:
        return with_header
    line, first = rows[0]
    if len(rows) < 2 or len(first) <= max(ends):
        return without_header

    body = [fields for _, fields in rows[1:]]
    names = [first[end] for end in ends]
    labels = _labels(body, ends)
    from_pandas = names == ["0", "1"] and not any(map(is_number, labels))  # It calls unnamed columns 0 and 1.
    if any(map(is_number, names)) and not from_pandas:
        return without_header
    if _recur(table, names, titles + 1, ends, header=first):
        return without_header
    if from_pandas and not prefer_edge:
        return with_header

    like_the_labels = look_alike(names, labels)
    keys = [column_key(name[:80]) for name in names]
    letters = keys in _LETTER_PAIRS
    paired = letters or (0, 1) in _numbered_pairs(names).values()
    if _names_a_number_column(first, body) or (paired and not like_the_labels):
        if not prefer_edge and (keys[0] in _ROW_NUMBER_NAMES or "weight" in keys):
            raise line_error(line, f"Which columns of {shown(first)} are the ends? Name them with --columns A,B.")
        return with_header
    if (like_the_labels and not letters) or prefer_edge or not all(names):
        return without_header
    raise line_error(
        line,
        f"{shown(first)} could be a header or an edge. "
        f"For a header pass --columns {shown(','.join(names))}, and for an edge pass --columns 1,2.",
    )


def _under_numbered_pairs(table: TextTable) -> Layout | None:
    """Return the layout under a header with a numbered pair beyond its first two columns, as in PLINK's tables."""
    titles = count_edge_titles(table, (0, 1))
    if len(table.sample) <= titles:
        return None
    line, names = header = table.sample[titles]
    body = [fields for _, fields in table.sample[titles + 1 :]]
    pairs = _numbered_pairs(names)
    first_two = (1, 2) if has_index(table.sample[titles:]) else (0, 1)
    if not pairs or list(pairs.values()) == [first_two] or any(map(is_number, names)):
        return None
    if not _names_a_number_column(names, body):
        for ends in (first_two, *pairs.values()):
            paired_names = [names[end] for end in ends]
            if look_alike(paired_names, _labels(body, ends)) or _recur(table, paired_names, titles + 1, ends, names):
                return None  # These are labels, and the row is an edge.

    families = pairs.pop(_FAMILY_STEM, None)
    worded = [ends for ends in pairs.values() if not all(map(is_number, _labels(body, ends)))]
    familiar = [pairs[stem] for stem in _FAMILIAR_STEMS if stem in pairs]
    if familiar and worded != [first_two]:
        return Layout(titles + 1, header, familiar[0], named=True)
    others = [ends for ends in pairs.values() if ends != first_two]
    measurements = all(ends not in worded and min(ends) > max(first_two) for ends in others)
    if measurements and not families and not all(map(is_number, _labels(body, first_two))):
        return None  # The first two columns hold the only names, beside such pairs as score1 and score2.
    choices = [f"--columns {shown(names[a] + ',' + names[b])}" for a, b in dict.fromkeys([*pairs.values(), first_two])]
    raise line_error(line, f"Several pairs of columns could hold the ends. Pass {' or '.join(choices[:6])}.")


def _numbered_pairs(names: list[str]) -> dict[str, Columns]:
    """Return the columns of each numbered pair, by the stem of its names."""
    position = {column_key(name[:80]): at for at, name in enumerate(names)}
    pairs: dict[str, Columns] = {}
    for key, at in position.items():
        stem = key[:-1]
        partner = {"1": "2", "a": "b"}.get(key[-1:])
        if stem and partner and stem + partner in position:
            pairs[stem] = at, position[stem + partner]
    return pairs


def count_edge_titles(table: TextTable, ends: Columns) -> int:
    """Return how many of the first rows are prose: a lone cell, or words above a table of numbers of another width."""
    if table.marked_header:
        return 0
    rows = [fields for _, fields in table.sample]
    numeric = [all(end < len(fields) and is_number(fields[end]) for end in ends) for fields in rows]
    first_numeric = numeric.index(True) if True in numeric else len(rows)
    above_numbers = first_numeric < min(len(rows), TITLE_ROWS) and all(numeric[first_numeric:])

    def is_title(index: int, fields: list[str]) -> bool:
        lone = filled_width(fields) == 1
        if above_numbers:
            prose = index < first_numeric and (lone or len(fields) != len(rows[first_numeric]))
        else:
            prose = lone and " " in fields[0] and not fields[0].startswith("(")
        if not prose or index == len(rows) - 1 or is_number(fields[0]):
            return False
        return not _recur(table, fields[:1], index + 1, ends)

    return count_titles(table, is_title)


def _recur(table: TextTable, names: Iterable[str], skip: int, ends: Columns, header: list[str] | None = None) -> bool:
    """Return whether one of the names is an end of an edge after the first `skip` rows. A copy of `header` is none."""
    wanted = set(names) - {""}
    for rows, columns in table.blocks(skip):
        if columns and max(ends) < len(columns) and all(wanted.isdisjoint(map(str.strip, columns[at])) for at in ends):
            continue
        for _, fields in rows:
            if fields != header and len(fields) > max(ends) and any(fields[end] in wanted for end in ends):
                return True
    return False


def _labels(rows: list[list[str]], ends: Columns) -> list[str]:
    return [fields[end] for fields in rows for end in ends if end < len(fields)]


def _names_a_number_column(first: list[str], body: list[list[str]]) -> bool:
    """Return whether the first row has no numbers, and has a word in a column that has only numbers below it."""
    if any(map(is_number, first)):
        return False
    for at, name in enumerate(first):
        column = list(filter(None, _labels(body, (at,))))
        if name and column and all(map(is_number, column)):
            return True
    return False


def look_alike(names: list[str], labels: list[str]) -> bool:
    """Return whether a name and a label are of one series, as `a` and `b` are, or `v1` and `v27`."""

    def series(label: str) -> str | None:
        return None if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label)

    return not set(map(series, names)).isdisjoint(map(series, labels))
