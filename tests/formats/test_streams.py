"""The graph6 family, read as it comes. The graphs are written by networkx."""

import bz2
import gzip
import itertools
import lzma
import os
import threading
from pathlib import Path

import networkx as nx
import pytest

import distprox
from distprox.errors import InputError
from distprox.formats.read import read_graphs

GRAPHS = [*nx.graph_atlas_g()[:210], *(nx.gnp_random_graph(n, 0.2, seed=n) for n in (8, 16, 16, 62, 63, 64, 130))]


def code(graph, write=nx.to_graph6_bytes):
    return write(graph, header=False)


def same(found, graph):
    return len(found.labels) == len(graph) and sorted(found.edges) == sorted(map(tuple, map(sorted, graph.edges)))


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_stream_may_be_longer_than_a_file(saved, monkeypatch, write, pack):
    monkeypatch.setattr("distprox.formats.source.MAX_FILE_BYTES", 50)
    monkeypatch.setattr("distprox.formats.streams.BLOCK", 37)
    path = saved(pack(b"".join(code(graph, write) for graph in GRAPHS)))
    assert all(same(found, graph) for found, graph in zip(read_graphs(path), GRAPHS, strict=True))


def test_headers_blank_lines_and_dos_line_ends(saved):
    data = b"\r\n".join(nx.to_graph6_bytes(graph).replace(b"\n", b"\r\n") for graph in GRAPHS)
    assert all(same(found, graph) for found, graph in zip(read_graphs(saved(data)), GRAPHS, strict=True))


@pytest.mark.parametrize(
    ("line", "cause"), [(b"Dx", "5 vertices need 3"), (b"D x?", "only the characters"), (b"~~~~~~~~", "the limit")]
)
def test_a_bad_line_is_named_after_the_graphs_before_it(saved, line, cause):
    graphs = read_graphs(saved(b"Dx?\n\n" * 3 + line + b"\nDx?\n"))
    assert len(list(itertools.islice(graphs, 3))) == 3
    with pytest.raises(InputError, match=f"line 7: .*{cause}"):
        next(graphs)


def test_a_compressed_stream_that_is_cut_short_gives_what_it_has(saved):
    graphs, found = read_graphs(saved(gzip.compress(b"".join(map(code, GRAPHS)))[:-40])), []
    with pytest.raises(InputError, match="cut short"):
        found.extend(graphs)
    assert len(found) > 200
    assert all(map(same, found, GRAPHS))


def test_graphs_come_from_a_pipe_before_it_ends(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    taken = threading.Event()

    def feed():
        with open(path, "wb", buffering=0) as pipe:
            pipe.write(b"Dx?\n" * 3)
            if taken.wait(60):
                pipe.write(b"Bw\n")

    threading.Thread(target=feed, daemon=True).start()
    graphs = read_graphs(path)
    assert [len(graph.labels) for graph in itertools.islice(graphs, 3)] == [5, 5, 5]
    taken.set()
    assert [len(graph.labels) for graph in graphs] == [3]


def test_a_pipe_in_another_format_loses_nothing(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    threading.Thread(target=path.write_text, args=("a b\nb c\n",), daemon=True).start()
    assert [graph.labels for graph in read_graphs(path)] == [["a", "b", "c"]]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("content", [b"Dx?\nDx?\n", b"a b\nb c\n"])
def test_damage_to_a_later_compressed_stream_is_an_error(saved, pack, content):
    whole = pack(content)
    assert list(read_graphs(saved(whole + bytes(4) + whole))) == list(read_graphs(saved(content * 2)))
    middle = len(whole) // 2
    for damaged in (b"?" + whole[1:], whole[:middle] + bytes([whole[middle] ^ 255]) + whole[middle + 1 :], whole[:3]):
        with pytest.raises(InputError, match="damaged or cut short"):
            list(read_graphs(saved(whole + damaged)))


@pytest.mark.parametrize(("order", "second"), [(28, "{"), (28, "["), (28, "]"), (60, "}")])
def test_a_single_line_that_begins_like_json(read, order, second):
    line = code(nx.cycle_graph(order)).decode()
    line = line[0] + second + line[2:]
    assert same(read(line), nx.from_graph6_bytes(line.strip().encode()))


@pytest.mark.parametrize("content", [b"", b">>graph6<<", gzip.compress(b"")])
def test_a_stream_may_have_no_graph(cli, content):
    Path("none.g6").write_bytes(content)
    assert cli("count", "forest", "none.g6").out == cli("info", "none.g6").out == ""
    with pytest.raises(InputError, match="holds no graph"):
        distprox.count("none.g6", "forest")
