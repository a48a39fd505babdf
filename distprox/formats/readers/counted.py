"""An edge list under a first line `n m` or `n n m`, which counts the vertices and the edges."""

from collections.abc import Iterator
from itertools import islice

from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import is_whole, split_lines, unexpected, whole
from distprox.formats.readers import metis
from distprox.formats.readers.declared import add_isolated
from distprox.formats.readers.edgelist import edge_ends


def resembles(file: GraphFile) -> bool:
    """Return whether the first line counts the rows below it, and the numbers in them."""
    if not file.head or not _is_header(file.head[0]) or not file.has_only_whole_numbers:
        return False
    header = file.head[0]
    vertices, edges = int(header[0]), int(header[-1])
    if not 0 < edges == file.row_count - 1:
        return False
    widths = set()
    for _, words in islice(split_lines(file.text), 1, None):
        if not all(map(is_whole, words)) or max(map(int, words[:2])) > vertices:
            return False
        widths.add(len(words))
    if widths not in ({2}, {3}):
        return False
    readings = {"edgelist": widths == {len(header)}, "metis": metis.is_valid(file), "counted": True}
    metis.refuse_several_readings(header, [name for name, plausible in readings.items() if plausible])
    return True


def _is_header(words: list[str]) -> bool:
    return len(words) in (2, 3) and words[0] == words[-2]


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    rows = split_lines(file.text)
    header_line, header = next(rows, (1, []))
    if not _is_header(header):
        raise unexpected(header_line, "the numbers of vertices and edges", " ".join(header))
    vertices = whole(header[0], header_line)
    check_size(vertices=vertices)
    builder = GraphBuilder("counted", None, wanted)
    for line, words in rows:
        u, v = edge_ends((line, words))
        builder.add(builder.vertex(u), builder.vertex(v), None, unnamed(words[2:]), line)
    builder.notes.append(f"Line {header_line} was read as the numbers of vertices and edges.")
    builder.check_edge_count(whole(header[-1], header_line), header_line)
    add_isolated(builder, vertices, header_line)
    yield builder


FORMAT = Format(name="counted", read=read, resembles=resembles)
