"""Detection, options and the summary, across all formats."""

import networkx as nx
import pytest

from distprox.errors import InputError
from distprox.formats.networkx_graphs import from_networkx
from distprox.formats.read import FORMATS, describe_graph, read_graphs
from tests.formats.samples import SAMPLES, arcs, noted


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_is_detected_by_content_and_keeps_isolated_vertices(read, format):
    graph = read(SAMPLES[format])
    assert graph.format == format
    assert sorted(map(sorted, graph.edges)) == [[0, 1], [0, 2], [1, 2], [2, 3]]
    assert len(graph.labels) == (4 if format in ("edgelist", "csv", "tsv") else 5)
    assert read(SAMPLES[format], format=format) == graph


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("g.graph", "metis"),
        ("g.csv", "metis"),
        ("g.gml.gz", "edgelist"),
        *(("g.sif", format) for format in ("edgelist", "csv", "gml", "dot", "graph6", "snap", "dimacs", "pajek")),
        *(("g.bnet", format) for format in ("edgelist", "csv", "json")),
        ("g.soc", "edgelist"),
        ("g.adjlist", "csv"),
    ],
)
def test_content_that_plainly_is_another_format_overrules_the_extension(tmp_path, name, format):
    (tmp_path / name).write_text(SAMPLES[format])
    graph = next(read_graphs(tmp_path / name))
    assert (graph.format, len(graph.edges)) == (format, 4)
    assert noted(graph, "The name ends in") == (name != "g.graph")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("g.sif", "x feeds y\nz chases w\n", "x>y|z>w"),
        ("g.SIF.gz", "1 7 2\n2 7 3\n", "1>2|2>3"),
        ("g.sif", "7 -1 1\n1 1 8\n", "7>1|1>8"),
        ("g.sif", "x\tbinds\t5290\ny\tbinds\t207\n", "x>5290|y>207"),
        ("g.sif", "2,6-F cr x,y\nx,y rc 1,6-F\n", "2,6-F>x,y|x,y>1,6-F"),
        ("g.sif", "x|1 pp y|2\n", "x|1>y|2"),
        ("g.sif", "# Directed network of genes\nx pp y\n", "x>y"),
        ("g.sif", "EGFR\nDNA\nEGFR cuts DNA\n", "EGFR>DNA"),
        ("g.bnet", "x, y\ny, z\n", "y>x|z>y"),
        ("g.adjlist", "1 2 3\n2 3 4\n", "1>2|1>3|2>3|2>4"),
        ("g.adjlist", "0,0 0,1\n0,1 1,1\n", "0,0>0,1|0,1>1,1"),
        ("g.edgelist", "3 2\n1 2\n2 3\n", "3>2|1>2|2>3"),
        ("g.metis", "4 3\n2 3\n1 3\n1 2\n\n", "1>2|1>3|2>3"),
        ("g.soi", "3: 2,1\n", "2>1"),
    ],
)
def test_a_telling_extension_decides(tmp_path, name, text, expected):
    (tmp_path / name).write_text(text)
    graph = next(read_graphs(tmp_path / name))
    assert arcs(graph) == expected
    assert not noted(graph, "The name ends in")


def test_a_damaged_file_is_not_taken_for_another_format(tmp_path):
    (tmp_path / "g.sif").write_text("x y\ny pp z\n")
    with pytest.raises(InputError, match="line 1: There should be SOURCE RELATION TARGET"):
        next(read_graphs(tmp_path / "g.sif"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"x.py": ["y.py", "z.py"], "y.py": ["x.py"], "w.py": null}', "x.py>y.py|x.py>z.py|y.py>x.py"),
        ('{"source": ["from"], "nodes": ["source"]}', "source>from|nodes>source"),
        ('{"1": [2, 3], "2": [3]}', "1>2|1>3|2>3"),
    ],
)
def test_a_json_map_from_names_to_lists(read, text, expected):
    assert arcs(read(text)) == expected


@pytest.mark.parametrize("format", ["json", "dot", "csv"])
def test_a_code_fence_is_dropped(read, format):
    assert read(f"```{format}\n{SAMPLES[format]}```\n").edges == read(SAMPLES[format]).edges


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("4 3\n2 3\n1 3\n1 2\n\n", {"edgelist": "4>3|2>3|1>3|1>2", "metis": "1>2|1>3|2>3"}),
        ("3 2\n1 2\n2 3\n", {"edgelist": "3>2|1>2|2>3", "counted": "1>2|2>3"}),
    ],
)
def test_two_plausible_readings_need_a_format(read, text, readings):
    for format, expected in readings.items():
        with pytest.raises(InputError, match=f"--format {format}"):
            read(text)
        assert arcs(read(text, format=format)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("# only a comment\n", "no edges"),
        ("NAME : t\nTYPE : HCP\nEDGE_DATA_SECTION\n1 2\n-1\n", "HCP"),
        ("+BP_\n", "old digraph6"),
        ("# root\nleaf 0.5\ntwig 2\n", "LGL"),
        ("# 1\n2 0.5\n# 2\n3 1\n", "LGL"),
        ("1 first one\n2 second\n#\n1 2 likes\n", "TGF"),
        ("NAME : t\nDIMENSION : 1\nNODE_COORD_SECTION\n1 0 0\n", "holds points"),
        ("dl n=3\ndata:\n1 2\n", "UCINET"),
        ("p cnf 2 1\n1 -2 0\n", "not a graph"),
        ("<!DOCTYPE html>\n<html><body/></html>", "not GraphML"),
        ("[(1, 2), (2, 3)]\n", "JSON"),
        ('{"x": {"size": 1, "needs": ["y"]}, "y": {"size": 2}}', "map of records, such as 'x' with 'needs'"),
        ('{"modules": [{"source": "x", "uses": []}]}', "map of records"),
        ('[{"name": "x", "needs": ["y"]}]', "list of records"),
        ('{"source": ["x", "y"], "target": ["y", "z"]}', "seem to be columns"),
        ('{"x": [0, 1], "y": [0, 0]}', "no names"),
        ("flowchart TD\n  x(Start) --> y\n  y --> x\n", "Mermaid"),
        ("```mermaid\ngraph LR; x-->y; y-->z\n```\n", "Mermaid"),
        ("@startuml\nx --> y\n@enduml\n", "PlantUML"),
    ],
)
def test_other_kinds_of_file_are_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"format": "leda"}, "unknown format"),
        ({"format": "gml", "columns": ("1", "2")}, "--columns is for edge lists"),
        ({"columns": ("1", "2")}, "but this is dimacs"),
    ],
)
def test_options_that_do_not_apply(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(SAMPLES["dimacs"], **options)


def test_a_message_names_the_file_the_line_and_the_detected_format(read):
    with pytest.raises(InputError, match=r"input: line 2: There is no vertex 9.*read as dimacs; --format"):
        read("p edge 2 1\ne 1 9\n")


def test_directed_keeps_the_written_order_unless_it_means_nothing(read):
    assert arcs(read("p edge 2 1\ne 2 1\n", directed=True)) == "2>1"
    graph = read("2 1\n2\n1\n", directed=True)
    assert (graph.directed, arcs(graph)) == (True, "1>2|2>1")
    assert noted(graph, "two arcs")


def test_summary_reports_what_was_dropped_or_merged(read):
    assert describe_graph(read("p edge 4 4\ne 1 2\ne 2 1\ne 3 3\ne 2 3\n")) == {
        "format": "dimacs",
        "vertices": 4,
        "edges": 2,
        "directed": False,
        "loops": 1,
        "merged": 1,
        "isolated": 1,
        "notes": ["Merged 1 repeated edge."],
    }


def test_summary_counts_an_undeclared_direction_as_undirected(read):
    graph = read("a b\nb a\nb c\n")
    summary = describe_graph(graph)
    assert (graph.directed, arcs(graph), arcs(graph.undirected())) == (None, "a>b|b>a|b>c", "a>b|b>c")
    assert (summary["edges"], summary["directed"], summary["merged"]) == (2, False, 1)
    assert "3 arcs" in summary["notes"][-1]


@pytest.mark.parametrize(("kind", "edges"), [(nx.MultiGraph, [(0, 1)]), (nx.MultiDiGraph, [(0, 1), (1, 0)])])
def test_from_networkx_keeps_labels_and_merges_parallel_edges(kind, edges):
    original = kind([("a", (1, 2)), ("a", (1, 2)), ((1, 2), "a"), (3, 3)])
    graph = from_networkx(original)
    assert (graph.labels, graph.edges, graph.loops) == (["a", (1, 2), 3], edges, [2])
    assert graph.directed is original.is_directed()
