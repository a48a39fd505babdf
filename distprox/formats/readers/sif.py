"""Cytoscape's simple interaction format: `SOURCE RELATION TARGET...`, or a vertex alone."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import Wanted
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import counted, is_number, line_error, shown
from distprox.formats.tables.columns import column_key
from distprox.formats.tables.header import count_titles
from distprox.formats.tables.rows import Table

# Cytoscape's own codes, signs, and the verbs of gene networks and of Pathway Commons.
_RELATION = re.compile(
    r"p[pdrm]|rc|cr|gl|mp|[-+]1?|1|-+[|>]|(?:activat|inhibit|repress|regulat|interact|phosphorylat|stimulat)"
    r"(?:es?|s|ion|or)?(?:[-_ ]with)?|binds?|(?:controls|catalysis|in-complex)-[a-z-]+",
    re.I,
)
_COLUMN_NAMES = ("interaction", "interactiontype", "relation", "relationship", "type", "predicate", "sign", "effect")


def resembles(table: Table, *, by_extension: bool) -> bool:
    """Whether the second word of each row is a relation: one of few, and never a vertex."""
    table = _by_the_rule(table)
    rows = [[field for field in fields if field] for _, fields in table.sample[_skipped(table) :]]
    links = [fields for fields in rows if len(fields) > 1]
    if not rows or any(len(fields) == 2 for fields in links):
        return False
    if not links or table.separator not in (None, "\t"):
        return by_extension and not links
    sources, relations = ({fields[at] for fields in links} for at in (0, 1))
    targets = {target for fields in links for target in fields[2:]}
    if all(map(is_number, targets)) and not all(map(is_number, sources)):
        return False  # weights
    if by_extension:
        return not (relations & sources and all(map(is_number, targets)))
    if relations & (sources | targets) or (min(map(len, links)) > 3 and len(links) == len(rows)):
        return False  # a fourth column in every row may as well be a score or a reference
    if all(map(_RELATION.fullmatch, relations)):
        return not (any(map(is_number, relations)) and any(map(is_number, sources | targets)))
    few = len(relations) <= max(2, len(links) // 2)
    return few and bool(sources & targets) and not any(map(is_number, relations)) and not all(map(is_number, targets))


def _by_the_rule(table: Table) -> Table:
    """If there is a tab, only tabs separate, and names may have spaces."""
    tabs = any("\t" in line.strip() for line in table.lines)
    return Table(table.text, "\t") if tabs and table.separator != "\t" else table


def _skipped(table: Table) -> int:
    """How many rows are titles or a header, which the format does not have, but people add."""
    rows = [fields for _, fields in table.sample]
    skip = count_titles(table, (0, 2)) if table.separator else 0
    first, relations = rows[skip] if rows else [], {fields[1] for fields in rows[skip + 1 :] if len(fields) > 1}
    named = len(first) > 2 and column_key(first[1]) in _COLUMN_NAMES and bool(relations) and first[1] not in relations
    return skip + named


def read(text: str, wanted: Wanted) -> Iterator[GraphBuilder]:
    """The relations are ignored, and do not declare a direction."""
    table, builder = _by_the_rule(Table(text)), GraphBuilder("sif", None, wanted)
    lone: list[str] = []
    for line, fields in table.rows(skip := _skipped(table)):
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
