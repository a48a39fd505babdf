"""Cytoscape's simple interaction format: `SOURCE RELATION TARGET...`, or a vertex alone."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import counted, is_number, is_whole, line_error, shown
from distprox.formats.tables.columns import column_key
from distprox.formats.tables.header import count_titles, known_header
from distprox.formats.tables.overflow import check_rows
from distprox.formats.tables.rows import TextTable

# Cytoscape's own codes, signs, and the verbs of gene networks and of Pathway Commons.
_RELATION = re.compile(
    r"p[pdrm]|rc|cr|gl|mp|[-+]1?|1|>|-+[|>]|(?:activat|inhibit|repress|regulat|interact|phosphorylat|stimulat)"
    r"(?:es?|s|ion|or)?(?:[-_ ]with)?|binds?|(?:controls|catalysis|in-complex)-[a-z-]+",
    re.I,
)
INTERACTION = re.compile(rf"^(?:\S++ ++(?:{_RELATION.pattern}) ++|[^\t\n]++\t[^\t\n]++\t)\S", re.I | re.M)
_SPACED_OUT = re.compile(r"[,;|] (?<!-\| )")
_WORDS = re.compile(r"[^\W\d][^,;|]*+")
_COLUMN_NAMES = ("interaction", "interactiontype", "relation", "relationship", "type", "predicate", "sign", "effect")


def fits(text: str) -> bool:
    """Whether the text could be SIF. It is not if it is plainly a list of edges, perhaps with weights or a header."""
    table = _by_the_rule(TextTable(text))
    if (layout := known_header(table)) and layout.header:
        return layout.ends == (0, 2) and len(layout.header[1]) == 3
    rows = _rows(table)
    links = [fields for fields in rows if len(fields) > 2]
    if not links:
        return all(len(fields) == 1 and not re.search("[?@~`]", fields[0]) for fields in rows)  # as graph6 has
    if all(_RELATION.fullmatch(fields[1]) for fields in links):
        return True
    sources, seconds, thirds = ({fields[at] for fields in links} for at in range(3))
    weighed = len(seconds) > 1 and all(map(is_number, thirds)) and not all(map(is_whole, thirds))
    named_ends = any(not is_number(name) for name in sources & seconds) and all(map(is_number, thirds))
    return table.separator in (None, "\t") and not weighed and not named_ends


def resembles(table: TextTable) -> bool:
    """Whether the second word of each row is a relation: one of few, and never a vertex."""
    table = _by_the_rule(table)
    rows = _rows(table)
    links = [fields for fields in rows if len(fields) > 1]
    if not links or any(len(fields) == 2 for fields in links) or table.separator not in (None, "\t"):
        return False
    sources, relations = ({fields[at] for fields in links} for at in (0, 1))
    targets = {target for fields in links for target in fields[2:]}
    if relations & (sources | targets) or (min(map(len, links)) > 3 and len(links) == len(rows)):
        return False  # a fourth column in every row may as well be a score or a reference
    if all(map(is_number, targets)) and not all(map(is_number, sources)):
        return False  # weights
    if all(map(_RELATION.fullmatch, relations)):
        return not (any(map(is_number, relations)) and any(map(is_number, sources | targets)))
    few = len(relations) <= max(2, len(links) // 2) and all(map(_WORDS.fullmatch, relations))
    return few and bool(sources & targets) and not all(map(is_number, targets))


def _by_the_rule(table: TextTable) -> TextTable:
    """If there is a tab, only tabs separate, and otherwise spaces do. Failing both, another separator may."""
    if any("\t" in line.strip() for line in table.lines):
        return TextTable(table.text, "\t", plain=True)
    widths = {len(line.split(None, 2)) for line in table.lines}
    spaced = max(widths, default=0) == 3 and 2 not in widths and not any(map(_SPACED_OUT.search, table.lines))
    return TextTable(table.text, " " if spaced else table.separator, plain=True)


def _rows(table: TextTable) -> list[list[str]]:
    return [[field for field in fields if field] for _, fields in table.sample[_skipped(table) :]]


def _skipped(table: TextTable) -> int:
    """How many rows are a header, and titles above it. The format has neither, but people add them."""
    rows = [fields for _, fields in table.sample]
    skip = count_titles(table, (0, 2)) if table.separator else 0
    first, relations = rows[skip] if rows else [], {fields[1] for fields in rows[skip + 1 :] if len(fields) > 1}
    named = len(first) > 2 and column_key(first[1]) in _COLUMN_NAMES and bool(relations) and first[1] not in relations
    return skip + 1 if named else 0


def _check_edges(table: TextTable, skip: int) -> None:
    """The first target of each row, which is quick, and then all of them."""
    check_rows(table, skip, (0, 2))
    if overflow.may_overflow(table.text, table.separator or " ") and any(len(row) > 3 for _, row in table.sample):
        overflow.check_edges(overflow.spread((row[0], filter(None, row[2:])) for _, row in table.rows(skip)))


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """The relations are ignored, and do not declare a direction."""
    table, builder = _by_the_rule(TextTable(text)), GraphBuilder("sif", None, wanted)
    lone: list[str] = []
    _check_edges(table, skip := _skipped(table))
    for line, fields in table.rows(skip):
        targets = [field for field in fields[2:] if field]
        if not fields[0] or (not targets and any(fields[1:])):
            raise line_error(line, f"expected SOURCE RELATION TARGET, or one name, but the row is {shown(fields)}")
        if not targets and table.separator and any(map(_RELATION.fullmatch, fields[0].split()[1:-1])):
            raise line_error(line, "this row is separated by spaces, and others by tabs; use one of the two")
        source = builder.vertex(fields[0])
        if not targets and not lone:
            lone.append(f"Read lines with one name as vertices, from {shown(fields[0])} on line {line} on.")
        for target in targets:
            builder.add(source, builder.vertex(target), None, None, line)
    if not builder.labels:
        raise InputError("the file holds no interactions")
    if skip:
        builder.notes.append(f"Skipped {counted(skip, 'row')} at the top as a title or a header.")
    builder.notes += [*lone, *table.comment_notes(builder.labels), *near_duplicates(builder.labels)]
    yield builder
