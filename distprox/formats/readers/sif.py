"""Cytoscape's simple interaction format: `SOURCE RELATION TARGET...`, or a vertex alone."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import counted, is_number, is_whole, line_error, shown, unexpected
from distprox.formats.tables.edge_header import count_edge_titles, known_header
from distprox.formats.tables.layout import Columns, column_key, find_header
from distprox.formats.tables.text_table import WHITE_SPACE, TextTable

# These are Cytoscape's own codes, signs, and the verbs of gene networks and of Pathway Commons.
_RELATION = re.compile(
    r"p[pdrm]|rc|cr|gl|mp|[-+]1?|1|>|-+[|>]|(?:activat|inhibit|repress|regulat|interact|phosphorylat|stimulat)"
    r"(?:es?|s|ion|or)?(?:[-_ ]with)?|binds?|(?:controls|catalysis|in-complex)-[a-z-]+",
    re.I,
)
INTERACTION = re.compile(rf"^(?:\S++ ++(?:{_RELATION.pattern}) ++|[^\t\n]++\t[^\t\n]++\t)\S", re.I | re.M)
_SEPARATOR_AND_SPACE = re.compile(r"[,;|] (?<!-\| )")
_WORDS = re.compile(r"[^\W\d][^,;|]*+")
_GRAPH6_MARKS = re.compile("[?@~`]")
_COLUMN_NAMES = ("interaction", "interactiontype", "relation", "relationship", "type", "predicate", "sign", "effect")
_ENDS = (0, 2)


def fits(file: GraphFile) -> bool:
    """Return False if the text is plainly a list of edges, perhaps with weights or a header."""
    table = _sif_table(file.table)
    if layout := known_header(table):
        return layout.columns == _ENDS and len(layout.names) == 3
    rows = _sample(table)
    links = [fields for fields in rows if len(fields) > 2]
    if not links:
        return all(len(fields) == 1 and not _GRAPH6_MARKS.search(fields[0]) for fields in rows)
    if all(_RELATION.fullmatch(fields[1]) for fields in links):
        return True
    sources, seconds, thirds = ({fields[at] for fields in links} for at in range(3))
    if all(map(is_number, thirds)):
        fractional_weights = len(seconds) > 1 and not all(map(is_whole, thirds))
        seconds_are_vertices = any(not is_number(name) for name in sources & seconds)
        if fractional_weights or seconds_are_vertices:
            return False
    return table.separator in (None, "\t")


def resembles(file: GraphFile) -> bool:
    """Return whether the second word of each row is a relation: one of few, and never a vertex."""
    if file.extension == "csv" and file.table.separator == ",":
        return False
    table = _sif_table(file.table)
    rows = _sample(table)
    links = [fields for fields in rows if len(fields) > 1]
    if not links or any(len(fields) == 2 for fields in links) or table.separator not in (None, "\t"):
        return False
    sources = {fields[0] for fields in links}
    relations = {fields[1] for fields in links}
    targets = {target for fields in links for target in fields[2:]}
    if relations & (sources | targets):
        return False
    if all(len(fields) > 3 for fields in rows):
        return False  # A fourth column in every row may as well be a score or a reference.
    if all(map(is_number, targets)) and not all(map(is_number, sources)):
        return False  # The targets are weights.
    if all(map(_RELATION.fullmatch, relations)):
        return not (any(map(is_number, relations)) and any(map(is_number, sources | targets)))
    few_words = len(relations) <= max(2, len(links) // 2) and all(map(_WORDS.fullmatch, relations))
    return few_words and bool(sources & targets) and not all(map(is_number, targets))


def _sif_table(table: TextTable) -> TextTable:
    """The format dictates that tabs separate if there are any, and otherwise spaces. Failing both, the guess stands."""
    if any("\t" in line for line in table.lines):
        return table.headerless("\t")
    widths = {len(line.split(None, 2)) for line in table.lines}
    spaced = 3 in widths and 2 not in widths and not any(map(_SEPARATOR_AND_SPACE.search, table.lines))
    return table.headerless(WHITE_SPACE if spaced else None)


def _sample(table: TextTable) -> list[list[str]]:
    return [list(filter(None, fields)) for _, fields in table.sample[_rows_above(table) :]]


def _rows_above(table: TextTable) -> int:
    """Return how many rows are a header and the titles above it. The format has neither, but people add them."""
    titles = count_edge_titles(table, _ENDS) if table.separator else 0

    def ends_of(index: int, fields: list[str]) -> Columns | None:
        if index != titles or len(fields) <= 2 or column_key(fields[1]) not in _COLUMN_NAMES:
            return None
        relations = {below[1] for _, below in table.sample[index + 1 :] if len(below) > 1}
        return _ENDS if relations and fields[1] not in relations else None

    layout = find_header(table, ends_of)
    return layout.skip if layout else 0


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """The relations are ignored, and do not declare a direction."""
    table = _sif_table(file.table)
    skip = _rows_above(table)
    builder = GraphBuilder("sif", None, wanted)
    lone_notes: list[str] = []
    for line, fields in table.rows(skip):
        targets = list(filter(None, fields[2:]))
        if not fields[0] or (not targets and any(fields[1:])):
            raise unexpected(line, "SOURCE RELATION TARGET, or one name", fields)
        if not targets and table.separator and any(map(_RELATION.fullmatch, fields[0].split()[1:-1])):
            raise line_error(line, "This row is separated by spaces, and others by tabs. Use one of the two.")
        source = builder.vertex(fields[0])
        if not targets and not lone_notes:
            lone_notes.append(f"Read lines with one name as vertices, from {shown(fields[0])} on line {line} on.")
        for target in targets:
            builder.add(source, builder.vertex(target), None, None, line)
    if not builder.labels:
        raise InputError("The file holds no interactions.")
    if skip:
        builder.notes.append(f"Skipped {counted(skip, 'row')} at the top as a title or a header.")
    builder.notes += [*lone_notes, *table.comment_notes(builder.labels), *near_duplicates(builder.labels)]
    yield builder


FORMAT = Format(name="sif", extensions=("sif",), read=read, fits=fits, resembles=resembles)
