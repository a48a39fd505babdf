"""Adjacency lists as networkx writes them: a vertex, and then its neighbours."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import line_error
from distprox.formats.tables.rows import TextTable

STAMP = re.compile(r"\s*+#.*\n# GMT \w{3} \w{3} .*\n#")  # networkx begins the file with the command and the time
_COLON = re.compile(r"^([^\s:#%]++) ?:(?=\s|$)", re.M)


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """The vertex may be followed by a colon, and the neighbours separated by commas."""
    if _COLON.search(text, 0, 4096):
        text = _COLON.sub(r"\1 ", text).replace(", ", " ").replace(",", " ")
    table = max(TextTable(text, plain=True), TextTable(text, " ", plain=True), key=_recurring)
    builder = GraphBuilder("adjlist", None, wanted, both_ends=True)
    if overflow.may_overflow(text, table.separator or " ", "\t"):
        overflow.check_edges(overflow.spread((row[0], filter(None, row[1:])) for _, row in table.rows()))
    for line, (name, *neighbours) in table.rows():
        if not name or any(neighbour.startswith("{") for neighbour in neighbours):
            raise line_error(line, "expected a vertex and its neighbours; multiline adjacency lists are not read")
        source = builder.vertex(name)
        for neighbour in filter(None, neighbours):
            builder.add(source, builder.vertex(neighbour), None, None, line)
    if not builder.labels:
        raise InputError("the file holds no vertices")
    builder.notes += [*table.comment_notes(builder.labels), *near_duplicates(builder.labels)]
    yield builder


def _recurring(table: TextTable) -> int:
    """How many neighbours have a row of their own. That shows whether commas separate, or are within names."""
    try:
        return len({row[0] for _, row in table.sample} & {name for _, row in table.sample for name in row[1:]})
    except InputError:
        return 0
