"""Formats whose header gives the size: SNAP, KONECT, DIMACS, METIS, Matrix Market and Pajek."""

import pytest

from distprox.errors import InputError
from distprox.formats.read import read_graphs
from tests.formats.samples import SAMPLES, arcs, noted

MTX = "%%MatrixMarket matrix "
CASES = {
    "snap directed": ("# Directed graph\n# Nodes: 3 Edges: 2\n5\t7\n7\t9\n", True, "5>7|7>9"),
    "snap both ways": ("# Directed graph\n# Nodes: 2 Edges: 2\n5\t7\n7\t5\n", False, "5>7"),
    "snap without edges": ("# Nodes: 3 Edges: 0\n", None, ""),
    "snap counting no edges": ("# Nodes: 2 Edges: 0\n1 2\n", None, "1>2"),
    "konect asym": ("% asym posweighted\n1 2  0.5\n2 1  1.5\n", True, "1>2|2>1"),
    "konect bip": ("% bip unweighted\n1 1\n2 1\n", False, "L1>R1|L2>R1"),
    "dimacs arcs": ("p circuit 3 2\na 1 2 5 1\na 2 1 5 1\n", True, "1>2|2>1"),
    "dimacs listing both ways": ("p edge 2 2\ne 1 2\ne 2 1\n", False, "1>2"),
    "dimacs counting both ways": ("p edge 3 4\ne 1 2\ne 2 3\n", False, "1>2|2>3"),
    "dimacs in capitals": ("C note\nP EDGE 2 1\nE 1 2\n", False, "1>2"),
    "metis edge weights": ("3 2 1\n2 9\n1 9 3 8\n2 8\n", False, "1>2|2>3"),
    "metis vertex weights": ("3 2 10 2\n7 7 2\n7 7 1 3\n7 7 2\n", False, "1>2|2>3"),
    "metis all weights": ("3 2 111\n1 7 2 9\n1 7 1 9 3 8\n1 7 2 8\n", False, "1>2|2>3"),
    "metis isolated first": ("3 1\n\n3\n2\n", False, "2>3"),
    "pace 2022": ("4 3 0\n2 3\n\n1\n\n", True, "1>2|1>3|3>1"),
    "mtx general": (MTX + "coordinate integer general\n% note\n3 3 2\n1 2 5\n3 2 -1\n", True, "1>2|3>2"),
    "mtx general but symmetric": (MTX + "coordinate pattern general\n2 2 2\n1 2\n2 1\n", None, "1>2|2>1"),
    "mtx array": (MTX + "array real general\n2 2\n0\n1.5\n0.0\n0\n", True, "2>1"),
    "mtx symmetric array": (MTX + "array integer symmetric\n3 3\n0\n1\n0\n0\n1\n0\n", False, "2>1|3>2"),
    "pajek names": ('*Network n\n*Vertices 2\n1 "a b" 0.1 0.2\n2 é\n*Arcs\n2 1 1\n', True, "é>a b"),
    "pajek arcslist": ("*Vertices 3\n*Arcslist\n1 2 3\n2 3\n", True, "1>2|1>3|2>3"),
    "pajek edgeslist": ("*vertices 3\n*edgeslist\n1 2 3\n", False, "1>2|1>3"),
    "pajek both lists": ("*Vertices 3\n*Arcslist\n1 2\n*Edgeslist\n3 1 2\n", True, "1>2|3>1|1>3|3>2|2>3"),
    "pajek matrix": ("*Vertices 2\n*Matrix\n0 0.5\n0.0 0\n", True, "1>2"),
    "pajek under a title": ("Who asks whom\n*Vertices 2\n*Arcs\n2 1\n", True, "2>1"),
    "pajek with unknown lines": ("*Network n\n*Author me\n*Vertices 2\n*Info x\n*Edges\n2 1\n", False, "2>1"),
    "pajek two modes": ("*Vertices 3 1\n*Matrix\n1 1\n", False, "1>2|1>3"),
}


@pytest.mark.parametrize("case", CASES)
def test_direction_and_edges(read, case):
    text, directed, expected = CASES[case]
    graph = read(text)
    assert (graph.directed, arcs(graph)) == (directed, expected)


@pytest.mark.parametrize("format", ["snap", "konect", "counted", "dimacs", "gr", "mtx"])
def test_a_missing_last_edge_breaks_the_promise(read, format):
    with pytest.raises(InputError, match="promises 4 edges, but the file holds 3"):
        read(SAMPLES[format].rstrip().rpartition("\n")[0], format=format)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# Nodes: 3 Edges: 1\na b\n", "promises 3 vertices"),
        ("# Nodes: 3 Edges: 2\n", "promises 2 edges"),
        ("p sp 3 2\na 1 2 1\n", "promises 2 edges"),
        ("p edge 2 1\ne 0 1\n", "no vertex 0"),
        ("p edge 2 1\ne 1\n", "should be an edge"),
        ("5 4\n2\n1 3\n2 4\n", "promises 5 lines"),
        ("3 2\n2\n1 3\n1\n", "lists 3 and not the reverse"),
        ("3 2 1\n2 9\n1 9 3\n2 8\n", "weight .* is missing"),
        (MTX + "coordinate pattern general\n2 3 1\n1 3\n", "square"),
        (MTX + "array real general\n2 2\n0\n1\n", "promises 4 values"),
        ("*Vertices 3\n1 a\n2 b\n", "promises 3 vertices"),
        ("*Vertices 2\n*Egdes\n1 2\n", "line 2: .* is not a section"),
        ("*Vertices 2\n*Matrix\n0 1\n", "promises 4 values"),
        ("*Vertices 2\n1 a\n2 b\n1 2\n", r"Is \*Edges or \*Arcs missing"),
    ],
)
def test_damaged_files(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_more_edges_than_promised_are_read_with_a_note(read):
    graph = read("p edge 3 1\ne 1 2\ne 2 3\n")
    assert arcs(graph) == "1>2|2>3"
    assert noted(graph, "promises 1 edge; all 2 were read")


def test_a_pajek_project_yields_each_network(saved):
    text = (
        "*Network a\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n1\n*Network b\n*Vertices 3\n*Arcs\n3 1\n"
    )
    assert [arcs(graph) for graph in read_graphs(saved(text))] == ["1>2", "3>1"]
