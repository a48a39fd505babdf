"""Families with a set on each line, which may have a name before it and brackets around it.

The names and the brackets are taken off first. What is left is a table with rows of any length, and with one separator.
"""

import re
from itertools import islice
from typing import NamedTuple

from distprox.errors import InputError
from distprox.formats.families import incidence, lookalikes
from distprox.formats.families.family import FamilyBuilder
from distprox.formats.families.memberships import SET_COLUMNS
from distprox.formats.parsing import WarningNote, is_number, line_error, numbered_lines, unexpected
from distprox.formats.tables.edge_header import END_NAMES, look_alike
from distprox.formats.tables.layout import Layout, column_key, filled_width, find_columns, has_index
from distprox.formats.tables.text_table import SAMPLE_ROWS, TextTable

_EMPTY_SET = "∅"
_QUOTED = re.compile(r""""[^"]*+"|(?<![^\s,;\[({])'[^']*+'""")
_COMMENT_LINE = re.compile(r"^[^\S\n]*+[#%].*+", re.M)
_COMMENT = re.compile(r"\s#")
_DECORATION = re.compile(r"[#:=\[({]")
# A name ends in a colon or an equals sign, and then a space or a bracket. Such a name may hold colons itself.
_NAME = re.compile(r'\s*+("[^"]*+"|[^\s"\[({,;][^\t,;\[({]{0,200}?) *+(?::(?![^\s\[({])|(?<= )= |=(?=\s*[\[({]))')
_TIGHT_NAME = re.compile(r"\s*+([^\s:,;]++):(?=[^:]*+$)")  # as in `name:a,b`
_CONSTRUCTOR = re.compile(r"(?:frozenset|set)\((.*)\)")
_BRACKETS = ("[]", "{}", "()")
_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0")


class _BareLines(NamedTuple):
    """A text without comments, names and brackets. Its lines have the same numbers as before."""

    text: str
    names: dict[int, str]  # by line
    bracketed: bool


def add_lines(builder: FamilyBuilder, text: str, format: str | None, extension: str) -> None:
    """Add the sets of a text. Unless the `format` is `lines`, refuse one whose fields are evidently no elements."""
    vouched = format == "lines"
    bare = _bare_lines(text, may_have_names=not vouched)
    separator = {"csv": ",", "tsv": "\t"}.get(format or "")
    table = TextTable(bare.text, separator, headerless=True, ragged=True)
    if not table.sample:
        raise InputError("The file holds no sets.")

    if not vouched and (matrix := incidence.incidence_layout(table, insist=format == "incidence")):
        incidence.add_table(builder, table, matrix, bare.names, guessed=format != "incidence")
        return

    only_sets = vouched or bool(bare.names) or bare.bracketed  # There is then no header, and no further column.
    layout, first_column = Layout(), 0
    if not only_sets:
        lookalikes.refuse_memberships(table)
        layout, first_column = _layout(table)
    if not vouched:
        builder.notes += lookalikes.judge_rows(table, layout, first_column, only_sets=only_sets)
    if layout.header:
        names = " Its first column names the sets." if first_column else ""
        note = f"Line {layout.header[0]} was read as a header.{names} If it is a set, pass --format lines."
        builder.notes.append(WarningNote(note))
    _add_rows(builder, table, layout, first_column, bare.names)
    if separator is None:
        builder.notes += lookalikes.judge_separators(builder, table, tabular=extension in ("csv", "tsv"))
    if not only_sets and not layout.header:
        builder.notes += lookalikes.judge_first_set(builder)


def _add_rows(
    builder: FamilyBuilder, table: TextTable, layout: Layout, first_column: int, set_names: dict[int, str]
) -> None:
    from_pandas = layout.names[first_column : first_column + 1] == ["0"]
    single_quotes = "'" in table.text
    for line, fields in table.rows(layout.skip):
        if fields == layout.names:  # Joined files repeat the header.
            continue
        name = fields[0] if first_column else set_names.get(line)
        members = [] if fields == [_EMPTY_SET] else list(filter(None, fields[first_column:]))
        if single_quotes:
            members = list(map(_unquoted, members))
        if from_pandas:  # It writes whole numbers as floats in a column that has blanks.
            members = [number[1] if (number := _WHOLE_FLOAT.fullmatch(member)) else member for member in members]
        builder.add(members, line, name)
    if not builder.sizes:
        raise InputError("The file holds no sets.")


def _bare_lines(text: str, *, may_have_names: bool) -> _BareLines:
    if "#" in text or "%" in text:
        text = _COMMENT_LINE.sub("", text)
    if not _DECORATION.search(text):
        return _BareLines(text, {}, bracketed=False)
    lines = [_without_comment(line) for _, line in numbered_lines(text)]
    name_pattern = _name_pattern(lines) if may_have_names else None
    names: dict[int, str] = {}
    bracketed = False
    for at, line in enumerate(lines):
        if not line.strip():
            continue
        if name_pattern:
            name = name_pattern.match(line)
            if name is None:
                raise unexpected(at + 1, "a name before the set, as on the other lines", line.strip())
            names[at + 1] = _unquoted(name[1])
            line = line[name.end() :].strip() or _EMPTY_SET
        inner = _within_brackets(line)
        bracketed = bracketed or inner is not None
        lines[at] = line if inner is None else inner or _EMPTY_SET
    return _BareLines("\n".join(lines), names, bracketed)


def _name_pattern(lines: list[str]) -> re.Pattern[str] | None:
    """Return the pattern of the names, if the first lines have them."""
    sample = list(islice(filter(str.strip, lines), SAMPLE_ROWS))
    if 2 * sum(1 for line in sample if _NAME.match(line)) > len(sample):
        return _NAME
    # Without a space after it, a colon may be part of an element. It ends a name only if each line has its own.
    tight_names = {name[1] for line in sample if (name := _TIGHT_NAME.match(line))}
    has_several_members = any(re.search(r"\S[\s,;]+\S", line) for line in sample)
    return _TIGHT_NAME if len(tight_names) == len(sample) > 1 and has_several_members else None


def _without_comment(line: str) -> str:
    comment = _COMMENT.search(_masked(line)) if "#" in line else None
    return line[: comment.start()] if comment else line


def _within_brackets(line: str) -> str | None:
    """Return what is within the one pair of brackets around a line, or within Python's `frozenset({...})`."""
    line = line.strip().removesuffix(",").removesuffix(";")
    if call := _CONSTRUCTOR.fullmatch(line):
        line = call[1].strip() or "{}"
    if line[:1] + line[-1:] in _BRACKETS and line[0] not in _masked(line)[1:]:
        return line[1:-1].strip().removesuffix(",")
    return None


def _masked(line: str) -> str:
    """Return a line of the same length, with nothing special left within quotes."""
    return _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), line)


def _unquoted(field: str) -> str:
    return field[1:-1] if _QUOTED.fullmatch(field) else field


def _layout(table: TextTable) -> tuple[Layout, int]:
    """Return the layout, and the column of the first member, which is 1 if a column of names comes first.

    A first row that could be a set is one.
    """
    header = table.sample[0]
    names = header[1][: filled_width(header[1])]
    body = [fields for _, fields in table.sample[1:]]
    with_header = Layout(1, header)
    if not body:
        return Layout(), 0
    labels = [field for fields in body for field in fields if field]
    if has_index(table.sample, least_columns=1) and _numbers_columns(names[1:], labels, indexed=True):
        return with_header, 1
    if not set(names).isdisjoint(labels):
        return Layout(), 0
    firsts = [fields[0] for fields in body]
    are_names = len(set(firsts)) == len(firsts) and (all(map(is_number, firsts)) or _only_first(firsts, labels))
    if column_key(names[0]) in SET_COLUMNS and are_names and not look_alike(names[:1], firsts):
        return with_header, 1
    if table.markdown or find_columns(names, END_NAMES) or _numbers_columns(names, labels, indexed=False):
        return with_header, 0
    return Layout(), 0


def _only_first(firsts: list[str], labels: list[str]) -> bool:
    """Return whether these distinct labels occur only once each among all the labels."""
    return sum(map(set(firsts).__contains__, labels)) == len(firsts)


def _numbers_columns(names: list[str], labels: list[str], *, indexed: bool) -> bool:
    """Return whether names merely number the columns, as `0,1,2` and `gene1,gene2` do, and are unlike the labels."""
    if names == [str(at) for at in range(len(names))]:
        return indexed or (len(names) > 1 and not any(map(is_number, labels)))
    stem = names[0].removesuffix("1")
    numbered = len(names) > 1 and not is_number(names[0]) and names == [f"{stem}{at + 1}" for at in range(len(names))]
    return not look_alike(names, labels) if numbered else indexed and set(names).isdisjoint(labels)


def add_gmt(builder: FamilyBuilder, text: str) -> None:
    """Add the gene sets of a GMT file. Each line has a name, a description and the members, separated by tabs."""
    builder.format = "gmt"
    for line, content in numbered_lines(text):
        if not content.strip() or content.startswith("#"):
            continue
        name, *fields = (field.strip() for field in content.split("\t"))
        if not name or not fields:
            raise line_error(line, "A line of GMT must be a name, a description and the members, separated by tabs.")
        builder.add(filter(None, fields[1:]), line, name)
    if not builder.sizes:
        raise InputError("The file holds no sets.")
