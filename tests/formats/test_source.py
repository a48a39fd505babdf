"""Compression, encodings and line ends."""

import bz2
import gzip
import io
import lzma
from dataclasses import replace

import pytest

from distprox.errors import InputError
from distprox.formats.read import read_graphs
from tests.formats.samples import GRAPHML, SAMPLES, arcs, noted

COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lambda data: lzma.compress(data, preset=0)}
SAVERS = {
    **{name: lambda text, pack=pack: pack(text.encode()) for name, pack in COMPRESSORS.items()},
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final line end": lambda text: text.removesuffix("\n"),
    "blank lines around": lambda text: f"\n{text}\n\n",
    "trailing spaces": lambda text: text.replace("\n", " \n"),
}
ACCENTS = 'Source,Target\n"José María",Zoë\nZoë,Œuvre\n'


@pytest.mark.parametrize("saver", SAVERS)
def test_every_format_reads_the_same_however_it_is_saved(read, saver):
    for text in SAMPLES.values():
        assert replace(read(SAVERS[saver](text)), notes=[]) == replace(read(text), notes=[])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_accents_survive(read, encoding):
    graph = read(ACCENTS.encode(encoding))
    assert arcs(graph) == "José María>Zoë|Zoë>Œuvre"
    assert noted(graph, "Windows-1252") == (encoding == "cp1252")


def test_xml_may_declare_its_encoding(read):
    text = GRAPHML.replace('"1.0"', '"1.0" encoding="KOI8-R"').replace('"5"', '"Киев"')
    assert read(text.encode("koi8-r")).labels[4] == "Киев"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("é a\n".encode() + "é b\n".encode("cp1252"), "line 2: .* not valid UTF-8"),
        ("Киев a\n".encode("cp1251"), "Save the file as UTF-8"),
        ("北京 a\n".encode("gbk"), "Save the file as UTF-8"),
        ("オオサカ a\n".encode("cp932"), "Save the file as UTF-8"),
        (b"1 2\n2 3\n3 4\n4 \0\n", "binary"),
        (b"PK\x03\x04rest", "zip archive or a workbook"),
        (b"\x28\xb5\x2f\xfdrest", "zstd"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ],
)
def test_what_is_not_legible_text_is_named(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("name", COMPRESSORS)
def test_a_cut_stream_is_refused(read, name):
    with pytest.raises(InputError, match=f"{name} stream is damaged or cut short"):
        read(COMPRESSORS[name](GRAPHML.encode())[:-9])


def test_standard_input_may_be_compressed(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"a b\nb c\n"))))
    assert [arcs(graph) for graph in read_graphs("-")] == ["a>b|b>c"]


@pytest.mark.parametrize("name", ["missing", ".", "nul\0name"])
def test_an_unreadable_path(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        next(read_graphs(tmp_path / name))
