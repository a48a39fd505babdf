"""Whatever a file holds, a reader returns a well-formed result or raises `InputError`."""

import itertools
import random
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from distprox.errors import InputError
from distprox.formats.families.read import read_family
from distprox.formats.points import read_points
from distprox.formats.read import FORMATS, describe_graph, read_graphs
from tests.formats.samples import POINT_SAMPLES, SAMPLES

ROUNDS = 200
PIECES = [
    *"\n\n\t ,;:|#%\"'[]{}()<>&*~?-.01239é²٣\x1b\x85\u2028\ufeff",
    *("-1", "00", "1e999", "nan", "9" * 30, "9" * 5000, "null", "true", "[]", "{}", '"\\ud800"', "&#0;", "&x;"),
    *("Source", "Type", "x", "id", "graph", "node", "directed", "*Matrix", "*Arcslist", "array", "bip", "EOF"),
    *("->", "--", "subgraph", "strict", "/*", "\\", "!", "+", "=", "|---|", "maj(", "weight", "name", "\n#\n", "```"),
]


def mutations(text, seed):
    """Copies of the text with a few tokens or lines inserted, replaced, repeated or cut."""
    chance = random.Random(seed)
    for _ in range(ROUNDS):
        tokens = re.findall(chance.choice([r"\w+|\W", r"\w+|\W", r'"\w*"|\w+|\W', r".*\n?", r"(?s)."]), text)
        pool = tokens.copy()
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(tokens) + 1)
            inserted = chance.choice([[], [chance.choice(PIECES)], [chance.choice(pool)]])
            tokens[at : at + chance.choice([0, 0, 1, 1, 1, 2, 5, len(tokens)])] = inserted
        yield "".join(tokens)


def check_graphs(path, **options):
    try:
        graphs = list(read_graphs(path, **options))
    except InputError as error:
        assert str(error).isprintable()
        return
    assert graphs or path.suffix == ".g6" or options.get("format") in ("graph6", "sparse6", "digraph6")
    for graph in graphs:
        assert len(set(graph.labels)) == len(graph.labels) == describe_graph(graph)["vertices"]
        assert len(set(map(frozenset if graph.directed is False else tuple, graph.edges))) == len(graph.edges)
        assert all(u != v and min(u, v) >= 0 and max(u, v) < len(graph.labels) for u, v in graph.edges)
        assert all(note.isprintable() for note in graph.notes)


def check_points(path):
    try:
        points = read_points(path)
    except InputError as error:
        assert str(error).isprintable()
        return
    assert all(type(x) is type(y) is Fraction for x, y in points.values())


@pytest.mark.parametrize("format", FORMATS)
def test_damaged_graph_files(saved, format):
    for text in mutations(SAMPLES[format], format):
        path = saved(text)
        check_graphs(path)
        check_graphs(path, format=format, directed=True, weight="weight")
        if format in ("gml", "graphml", "gexf", "json", "dot"):
            check_graphs(path, label="id")
        if format in ("edgelist", "csv", "tsv"):
            check_graphs(path, columns=("3", "1"))
            check_graphs(path, columns=("Source", "Target"))


@pytest.mark.parametrize("extension", ["sif", "soc", "adjlist", "bnet", "g6", "metis", "csv"])
def test_any_content_under_a_telling_extension(tmp_path, extension):
    path = tmp_path / f"input.{extension}"
    for format, sample in SAMPLES.items():
        for text in itertools.islice(mutations(sample, extension + format), 4):
            path.write_text(text)
            check_graphs(path)


@pytest.mark.parametrize(
    "text",
    [
        "| from | to |\n|---|:-:|\n| a | b |\n| b | c |\n",
        '"V1" "V2"\n"1" "a" "b"\n"2" "b" "c"\n',
        "3\n0 1 2\n1 0 0\n3 0 0\n",
        "a b c\na 0 1 1\nb 1 0 0\nc 1 0 0\n",
        "2\n1,x\n2,y\n3,3,2\n2,1,2\n1,{1,2}\n",
        ",a,b\na,0,-2\nb,2,0\n",
        '{"a": ["b", "c"], "b": null, "c": []}',
        "0 1 1\n1 0 0\n1 0 0\n",
        "year,who,whom\n2020,a,b\n2021,b,c\n",
        '{"source": "a", "target": "b", "weight": 1.5}\n["b", "c"]\n',
        "a b {'weight': 2}\n(1, 2) b {}\n",
        '<graphml><key id="w" attr.name="weight"><default>2</default></key><graph><node id="a"><data key="w">1</data>'
        '</node><edge source="a" target="a"><data key="w">1</data></edge></graph></graphml>',
    ],
    ids=lambda text: text[:12],
)
def test_damaged_files_of_other_layouts(saved, text):
    for damaged in mutations(text, text):
        check_graphs(saved(damaged), weight="weight")


@pytest.mark.parametrize("seed", range(len(POINT_SAMPLES)))
def test_damaged_point_files(saved, seed):
    for text in mutations(POINT_SAMPLES[seed], seed):
        check_points(saved(text))


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(
    start=st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b\x08", b"BZh91AY&SY", b"\xfd7zXZ\0", b"<?xml encoding='hex'?>"]),
    rest=st.binary() | st.lists(st.sampled_from(PIECES)).map(lambda pieces: "".join(pieces).encode()),
)
def test_arbitrary_bytes(saved, start, rest):
    for content in (rest, start + rest):
        path = saved(content)
        check_points(path)
        for format in (None, *FORMATS):
            check_graphs(path, format=format)


@pytest.mark.parametrize(
    "text",
    [
        "a b c\nc d\n",
        "3 4\n1 2\n2 3 4\n1 4\n",
        "A: x, y\nB = {y, z}\n",
        ",0,1\n0,a,b\n1,c,\n",
        "set,x,y\nA,1,0\nB,1,1\n",
        "set,element\ng,x\ng,y\nh,y\n",
        "| name | m1 | m2 |\n|--|--|--|\n| A | x | y |\n",
        "c x\np hs 3 2\n1 2\n3\n",
        '{"nodes": [1, 2], "edges": {"A": [1], "B": [1, 2]}}',
        '{"nodes": [{"node": 1}], "incidences": [{"edge": "A", "node": 1}]}',
    ],
    ids=lambda text: text[:12],
)
def test_damaged_families(saved, text):
    for damaged in mutations(text, text):
        path = saved(damaged)
        for options in ({}, {"transpose": True}, {"columns": ("1", "2")}, {"format": "incidence"}, {"format": "lines"}):
            try:
                family = read_family(path, **options)
            except InputError as error:
                assert str(error).isprintable()
            else:
                assert len(set(family.labels)) == len(family.labels)
                assert all(members and max(members) < len(family.labels) for members in family.sets)
