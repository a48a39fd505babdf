import bz2
import gzip
import io
import lzma
import tracemalloc

import pytest

from distprox.errors import InputError
from distprox.formats.limits import MAX_ELEMENTS, MAX_FILE_BYTES, MAX_VERTICES
from distprox.formats.points import read_points
from distprox.formats.read import read_graphs


def peak_bytes_to_refuse(path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="which is the limit"):
            next(read_graphs(path))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_the_most_vertices_are_read(read):
    assert len(read(f"p edge {MAX_VERTICES} 1\ne 1 {MAX_ELEMENTS}\n").labels) == MAX_VERTICES


@pytest.mark.parametrize(
    "text",
    [
        f"p edge {MAX_VERTICES + 1} 0\n",
        "p tw 9000000 0\n",
        "9000000 1\n2\n1\n",
        "3 9000000000\n2\n1\n",
        "# Nodes: 9000000 Edges: 1\n1 2\n",
        "% sym\n% 1 9000000 9000000\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n9000000 9000000 0\n",
        "*Vertices 9000000\n",
        "~~~~~~~~\n",
        ":~~~~~~~~\n",
        "&~~~~~~~~\n",
    ],
)
def test_a_header_that_claims_too_much_is_refused_before_allocating(saved, text):
    assert peak_bytes_to_refuse(saved(text)) < 2 * 2**20


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with open(tmp_path / "sparse", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert peak_bytes_to_refuse(tmp_path / "sparse") < 2 * 2**20


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0)])
def test_a_stream_that_unpacks_to_too_much_is_not_kept(saved, compress):
    stream = compress(b"\n" * 2**20) * (MAX_FILE_BYTES // 2**20 + 1)
    assert peak_bytes_to_refuse(saved(stream)) < MAX_FILE_BYTES // 8


def test_too_many_labels_or_points(saved, monkeypatch):
    monkeypatch.setattr("distprox.formats.limits.MAX_VERTICES", MAX_ELEMENTS)
    path = saved("".join(f"{number} 0\n" for number in range(MAX_ELEMENTS + 1)))
    with pytest.raises(InputError, match="more than 65,536 vertices"):
        next(read_graphs(path))
    with pytest.raises(InputError, match="more than 65,536 points"):
        read_points(path)


def test_too_many_edges(read, monkeypatch):
    monkeypatch.setattr("distprox.formats.limits.MAX_EDGES", 2)
    assert len(read("a b\nb c\na b\n").edges) == 2
    with pytest.raises(InputError, match="more than 2 edges"):
        read("a b\nb c\nc d\n")


@pytest.mark.parametrize(
    "text",
    [
        "<graphml><graph>" + "<d>" * 200_000,
        "digraph " + "{" * 200_000,
        "graph [ x " + "[ " * 200_000,
        "digraph { {" + " ".join(map(str, range(2001))) + "} -> {" + " ".join(map(str, range(2001))) + "} }",
    ],
    ids=["xml", "dot", "gml", "dot product"],
)
def test_nesting_and_products_are_refused_before_they_are_built(saved, text):
    assert peak_bytes_to_refuse(saved(text)) < 8 * 2**20


def test_json_nodes_are_counted_while_they_are_read(saved, monkeypatch):
    monkeypatch.setattr("distprox.formats.limits.MAX_VERTICES", 100)
    assert peak_bytes_to_refuse(saved('{"links": [], "nodes": [' + "{}," * 500_000 + "{}]}")) < 8 * 2**20


@pytest.mark.parametrize("field", ["a ", "a,", '"a" '])
def test_too_many_fields(read, field):
    with pytest.raises(InputError, match=r"line 1: .*more than 262,144 fields"):
        read(field * 300_000)


def test_too_long_a_line(read):
    with pytest.raises(InputError, match=r"line 2: .*longer than 16 MiB"):
        read("a b\n" + "c" * 17 * 2**20)


def test_too_much_on_standard_input(monkeypatch):
    monkeypatch.setattr("distprox.formats.source.MAX_FILE_BYTES", 2**20)
    stream = io.BytesIO(b"a b\n" * 2**20)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(stream))
    with pytest.raises(InputError, match="standard input: The file is larger than 1 MiB"):
        next(read_graphs("-"))
    assert stream.read(1)


def test_a_graph_may_have_more_vertices_than_a_search_has_elements(read):
    graph = read("".join(f"v{2 * at} v{2 * at + 1}\n" for at in range(MAX_ELEMENTS)))
    assert (len(graph.labels), graph.edges[-1]) == (2 * MAX_ELEMENTS, (2 * MAX_ELEMENTS - 2, 2 * MAX_ELEMENTS - 1))
