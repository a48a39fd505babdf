"""PrefLib's weighted matching data: an arc `SOURCE,TARGET,WEIGHT` on each line, under the usual header."""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import find_comment, line_error, shown, unexpected
from distprox.formats.readers.preflib import data_lines, read_header

_DATA_TYPE = re.compile(r"#\s*+DATA TYPE\s*+:\s*+wmd\b", re.I)


def has_mark(file: GraphFile) -> bool:
    """With --columns, the file is read as the table of edges that it also is."""
    return not file.columns and find_comment(file.text, _DATA_TYPE) is not None


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """The vertices go by their numbers, and have their names as the attribute `name`."""
    header = read_header(file.text)
    if "alternatives" not in header.counts and not header.names:
        raise InputError(
            "PrefLib's wmd needs the header '# NUMBER ALTERNATIVES: n'. "
            "Of the older layout, keep only the arcs, and pass --format edgelist --directed."
        )
    builder = GraphBuilder("wmd", True, wanted)
    builder.name_vertices(list(header.candidates()))
    for vertex, name in enumerate(header.names.values()):
        builder.describe(vertex, {"name": name}, f"vertex {builder.labels[vertex]}")
    order = len(builder.labels)
    for line, content in data_lines(file.text):
        fields = [field.strip() for field in content.split(",", 3)]
        if len(fields) not in (2, 3):
            raise unexpected(line, "an arc such as '1,2,0.5'", content)
        builder.add(builder.vertex(fields[0]), builder.vertex(fields[1]), None, unnamed(fields[2:]), line)
        if len(builder.labels) > order:
            raise line_error(line, f"The header has no vertex {shown(builder.labels[order])}.")
    if promised := header.counts.get("edges"):
        builder.check_edge_count(promised.number, promised.line)
    yield builder


FORMAT = Format(name="wmd", extensions=("wmd",), read=read, has_mark=has_mark, fits=lambda file: True)
