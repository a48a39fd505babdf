"""Texts whose fields are evidently not all elements, each with advice on how to read it.

Almost any text splits into words. So unless --format lines vouches for it, a family must pass these tests.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from distprox.formats.families.family import FamilyBuilder
from distprox.formats.families.incidence import plain_cell
from distprox.formats.families.memberships import membership_columns
from distprox.formats.parsing import WarningNote, is_number, is_whole, line_error, shown
from distprox.formats.tables.edge_header import look_alike
from distprox.formats.tables.layout import Layout, column_key, filled_width, find_header
from distprox.formats.tables.lookalikes import is_syntax, judge_syntax
from distprox.formats.tables.text_table import TextTable

_OTHERWISE = "If each line is a set as it stands, pass --format lines."
_HMETIS_CODES = (0, 1, 10, 11)  # These say whether the sets and the elements have weights.
_MEASURE_COLUMNS = {"cost", "weight", "price", "score", "size", "count", "value"}
_ANY_SEPARATOR = re.compile(r"[\s,;]+")
_JUDGED_FIELDS = 50  # of each row


def refuse_memberships(table: TextTable) -> None:
    """Refuse a table with a row for each membership, which needs --columns."""
    rows = [fields for _, fields in table.sample]
    layout = find_header(table, lambda _, fields: membership_columns(fields))
    if layout is None and _has_unfamiliar_header(rows):
        layout = Layout(1, table.sample[0])
    if layout is None or layout.header is None:
        return
    body = rows[layout.skip :]
    if any(filled_width(fields) > len(layout.names) for fields in body):
        return  # The rows are whole sets after their names.
    if any(layout.names[at] in fields for at in layout.columns for fields in body if fields != layout.names):
        return  # The names are elements.
    columns = ",".join(layout.names[at] for at in layout.columns)
    raise line_error(
        layout.header[0],
        f"This looks like a table with a row for each membership. If so, pass --columns {shown(columns)}. "
        f"If one cell holds a whole set, write each line as 'name: a b c'. {_OTHERWISE}",
    )


def _has_unfamiliar_header(rows: list[list[str]]) -> bool:
    """Return whether two words, which are unlike all labels, stand above memberships."""
    names, body = rows[0], rows[1:]
    if len(body) < 3 or filled_width(names) != 2 or any(map(is_number, names)) or not _are_memberships(body):
        return False
    labels = [label for fields in body for label in fields[:2]]
    return not look_alike(names[:2], labels) and all(len(name) > 1 for name in names[:2])


def _are_memberships(rows: list[list[str]]) -> bool:
    """Return whether the rows are pairs whose first labels repeat, and are never second."""
    if any(filled_width(fields) != 2 for fields in rows):
        return False
    firsts = {fields[0] for fields in rows}
    return 1 < len(firsts) < len(rows) and firsts.isdisjoint(fields[1] for fields in rows)


def _has_a_series(rows: list[list[str]]) -> bool:
    """Return whether the first labels differ only in their digits, as `s1` and `s2` do, and are unlike the others."""
    firsts = [fields[0] for fields in rows]
    others = [label for fields in rows for label in fields[1:_JUDGED_FIELDS]]
    one_series = len({re.sub(r"\d+", "0", first) for first in firsts}) == 1
    return one_series and len(set(firsts)) > 1 and not look_alike(firsts[:1], others)


def judge_rows(table: TextTable, layout: Layout, first_column: int, *, only_sets: bool) -> list[str]:
    """Raise `InputError` unless the first rows look like sets from `first_column` on, and return any warnings.

    `only_sets` says that names or brackets show where each set begins and ends.
    """
    members = ((line, list(filter(None, fields[first_column:]))) for line, fields in table.sample[layout.skip :])
    sample = [(line, fields) for line, fields in members if fields]
    if not sample:
        return []
    rows = [fields for _, fields in sample]
    line = sample[0][0]
    if message := _other_matrix(rows, layout):
        raise line_error(line, f"{message} {_OTHERWISE}")
    suspects = [(line, odd) for line, fields in sample if (odd := list(filter(_is_odd, fields[:_JUDGED_FIELDS])))]
    warnings = judge_syntax(sample, suspects, "an element", f"Write one set on each line. {_OTHERWISE}")
    if only_sets:
        return warnings
    if layout.header is None and (message := _counts_in_first_line(table)):
        raise line_error(line, f"{message} {_OTHERWISE}")
    if message := _numbers_beside_sets(rows, layout):
        raise line_error(line, f"{message} {_OTHERWISE}")
    if first_column == 0:
        warnings += _judge_first_column(rows, line)
    if len(rows) > 2 and all(fields[-1] == "0" and "0" not in fields[:-1] and len(fields) > 1 for fields in rows):
        warnings.append(WarningNote("Each line ends in 0, which was read as an element. If it ends a set, remove it."))
    return warnings


def _is_odd(label: str) -> bool:
    return is_syntax(label) or ": " in label


def _other_matrix(rows: list[list[str]], layout: Layout) -> str | None:
    """Find a matrix that is damaged, or holds other numbers. Its rows repeat 0 and 1, as no set would."""
    if all(len(fields) == 1 and len(fields[0]) == len(rows[0][0]) > 2 and not fields[0].strip("01") for fields in rows):
        return "This looks like an incidence matrix. Put spaces or commas between its entries."
    bits = [[cell for cell in map(plain_cell, fields) if cell in ("0", "1")] for fields in rows]
    repeating_rows = sum(len(set(some)) < len(some) for some in bits)
    mostly_bits = 2 * sum(map(len, bits)) >= sum(map(len, rows))
    under_names = layout.header is not None and not is_number(layout.names[-1])
    if repeating_rows >= max(2, len(rows) / 3) or (mostly_bits and (repeating_rows or under_names)):
        return (
            "This looks like a matrix, but an incidence matrix holds only 0 and 1, in rows of one length, "
            "with no totals and at most one row and one column of names."
        )
    return None


def _counts_in_first_line(table: TextTable) -> str | None:
    """Find a first line whose numbers count the sets and the elements below it."""
    header = list(filter(None, table.sample[0][1]))
    if len(header) > 3 or len(table.sample) < 3 or not all(map(is_whole, header)):
        return None
    counts = list(map(int, header))
    if len(counts) == 3 and counts[2] not in _HMETIS_CODES:
        return None

    def rows_below() -> Iterator[list[str]]:
        return (list(filter(None, fields)) for _, fields in table.rows(1))

    first_line = f"The first line, '{' '.join(header)}',"
    if len(counts) == 2 and _is_or_library(counts[0], counts[1], chain.from_iterable(rows_below())):
        return (
            f"{first_line} fits the rest as the header of an OR-Library set cover. "
            "Write each row's columns on a line without their count, and give the costs with --weights."
        )
    # In hMETIS, the codes 10 and 11 add a line for the weight of each element.
    plausible = {*counts[:2], sum(counts[:2])} if counts[2:] >= [10] else set(counts[:2])
    row_count = sum(1 for _ in islice(rows_below(), max(plausible) + 1))
    if row_count not in plausible:
        return None
    if len(counts) > 1:
        sets = row_count if row_count in counts[:2] else counts[0]
        elements = counts[1] if sets == counts[0] else counts[0]
        # A row may begin with its size or its weight.
        members = (field for fields in islice(rows_below(), sets) for field in fields[1:])
        if not all(is_whole(field) and int(field) <= elements for field in members):
            return None
    return (
        f"{first_line} fits the rest as a header that counts the sets, as in hMETIS. "
        "If it is one, delete it, with any sizes or weights that begin the lines."
    )


def _is_or_library(rows: int, columns: int, fields: Iterator[str]) -> bool:
    """Return whether the fields are a cost for each column, and then for each row a count and that many columns."""
    if not rows or not columns or sum(1 for _ in islice(fields, min(columns, 2**31))) < columns:
        return False
    for _ in range(rows):
        size = next(fields, "")
        if not is_whole(size) or not 0 < int(size) <= columns:
            return False
        members = list(islice(fields, int(size)))
        if len(members) < int(size) or not all(is_whole(field) and 0 < int(field) <= columns for field in members):
            return False
    return next(fields, None) is None


def _numbers_beside_sets(rows: list[list[str]], layout: Layout) -> str | None:
    """Find a size, a cost or a row's number at either end of each line."""
    advice = "Remove them, and give any costs with --weights."
    if measures := [name for name in layout.names if column_key(name) in _MEASURE_COLUMNS]:
        return f"The column {shown(measures[0])} seems to hold numbers that are no elements. {advice}"
    if not any(map(is_number, rows[0])):
        rows = rows[1:]  # The first row may be a header with unfamiliar names.
    if len(rows) < 2 or any(len(fields) < 2 for fields in rows):
        return None
    sizes_vary = len(set(map(len, rows))) > 1
    if sizes_vary and len(rows) > 2 and all(fields[0] == str(len(fields) - 1) for fields in rows):
        return "The first number of each line seems to be the size of its set. Remove those counts."
    for end, numbers, others in (
        ("begins", [fields[0] for fields in rows], [field for fields in rows for field in fields[1:]]),
        ("ends", [fields[-1] for fields in rows], [field for fields in rows for field in fields[:-1]]),
    ):
        if not all(map(is_number, numbers)):
            continue
        among_words = not any(map(is_number, others)) and len(others) > len(rows)
        fractions = any("." in number and not number.endswith(".0") for number in numbers)
        if among_words or (fractions and not any("." in other for other in others)):
            return f"Each line {end} with a number that is unlike the rest, such as a cost or a count. {advice}"
    return None


def _judge_first_column(rows: list[list[str]], line: int) -> list[str]:
    """Refuse first labels that are evidently the names of the sets, and warn of those that may be."""
    firsts = [fields[0] for fields in rows]
    others = [label for fields in rows for label in fields[1:]]
    if len(rows) < 2 or any(len(fields) < 2 for fields in rows) or not set(firsts).isdisjoint(others):
        return []
    if _are_memberships(rows) and _has_a_series(rows):
        advice = "If each row is the name of a set and one of its elements, pass --columns 1,2."
        return [WarningNote(f"Each row was read as a set of two. {advice}")]
    if len(set(firsts)) < len(rows) or len(others) == len(rows):
        return []
    advice = "Put a colon after each name, as in 'name: a b c'."
    if _has_a_series(rows):
        cause = f"Each line seems to begin with a name, such as {shown(firsts[0])}."
        raise line_error(line, f"{cause} {advice} {_OTHERWISE}")
    if len(rows) > 2 and len(set(others)) < len(others) and not all(map(is_number, firsts)):
        note = f"The first label of each line, such as {shown(firsts[0])}, is in no other set, and may be a name."
        return [WarningNote(f"{note} {advice}")]
    return []


def judge_separators(builder: FamilyBuilder, table: TextTable, *, tabular: bool) -> list[str]:
    """Refuse a file in which some line evidently has another separator than the file, and warn if one may have.

    In a `tabular` file, which is called .csv or .tsv, a space within a name is no cause for doubt by itself.
    """
    with_separator = [label for label in builder.index if isinstance(label, str) and _ANY_SEPARATOR.search(label)]
    suspects = {label for label in with_separator if not label.startswith("(")}  # A tuple is one element.
    if not suspects:
        return []
    beside_others: set[str] = set()  # On their lines, the file's separator shows that they are names.
    first_lines: dict[str, int] = {}
    lines = dict(table.uncommented())
    for line, fields in table.rows():
        for label in suspects.intersection(fields):
            quoted = f'"{label}"' in lines[line] or f"'{label}'" in lines[line]
            if quoted or filled_width(fields) > 1:
                beside_others.add(label)
            if not quoted:
                first_lines.setdefault(label, line)

    advice = "Use one separator in a file, or pass --format csv or tsv."
    notes: list[str] = []
    for label, line in sorted(first_lines.items(), key=lambda item: (item[1], item[0])):
        parts = _ANY_SEPARATOR.split(label)
        part_is_element = any(part in builder.index for part in parts)
        alone = label not in beside_others
        if all(map(is_whole, parts)) or (alone and part_is_element and not tabular):
            raise line_error(line, f"{shown(label)} has another separator than the rest of the file. {advice}")
        unusual = ";" in label or "\t" in label or ("," in label and table.separator is None)
        if not notes and (part_is_element or unusual or (alone and not tabular)):
            notes.append(WarningNote(f"On line {line}, {shown(label)} was read as one name. {advice}"))
    return notes


def judge_first_set(builder: FamilyBuilder) -> list[str]:
    """Warn of a first set that may be a header: its words come nowhere else, though most elements come again."""
    size = len(set(builder.members[: builder.sizes[0]]))
    labels = list(map(str, builder.index))
    first, others = labels[:size], labels[size:]
    comes_again = np.bincount(np.frombuffer(builder.members, np.uint32)) > 1
    if not first or not others or any(map(is_whole, first)) or comes_again[:size].any():
        return []
    if 2 * comes_again.sum() > len(others) or all(map(is_number, others)):
        note = f"The first set, with {shown(first[0])}, shares no element. If it is a header, put # before it."
        return [WarningNote(note)]
    return []
