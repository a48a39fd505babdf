"""Adjacency lists as networkx writes them: a vertex, and then its neighbours."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import line_error
from distprox.formats.tables.text_table import WHITE_SPACE, TextTable

_STAMP = re.compile(r"\s*+#.*\n# GMT \w{3} \w{3} .*\n#")  # networkx begins the file with the command and the time.
_COLON = re.compile(r"^([^\s:#%]++) ?:(?=\s|$)", re.M)


def fits(file: GraphFile) -> bool:
    return not (file.table.separator and file.known_header)


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """The vertex may be followed by a colon, and the neighbours may be separated by commas."""
    table = file.table
    if _COLON.search(file.text, 0, 4096):
        table = TextTable(_COLON.sub(r"\1 ", file.text).replace(", ", " ").replace(",", " "))
    table = max(table.headerless(), table.headerless(WHITE_SPACE), key=_neighbours_with_a_row)
    builder = GraphBuilder("adjlist", None, wanted, both_ends=True)
    for line, (name, *neighbours) in table.rows():
        if not name or any(neighbour.startswith("{") for neighbour in neighbours):
            raise line_error(line, "A row must be a vertex and its neighbours. Multiline adjacency lists are not read.")
        source = builder.vertex(name)
        for neighbour in filter(None, neighbours):
            builder.add(source, builder.vertex(neighbour), None, None, line)
    if not builder.labels:
        raise InputError("The file holds no vertices.")
    builder.notes += [*table.comment_notes(builder.labels), *near_duplicates(builder.labels)]
    yield builder


def _neighbours_with_a_row(table: TextTable) -> int:
    """Count the neighbours that have a row of their own. That shows whether commas separate, or are within names."""
    try:
        rows = [fields for _, fields in table.sample]
    except InputError:
        return 0
    return len({row[0] for row in rows} & {name for row in rows for name in row[1:]})


FORMAT = Format(
    name="adjlist", extensions=("adjlist",), read=read, fits=fits, resembles=lambda file: _STAMP.match(file.text)
)
