"""Formats that people also type: SIF, Boolean rules, DOT, arrows, adjacency lists and matrices."""

import random

import networkx as nx
import pytest

from distprox.errors import InputError
from distprox.formats.read import read_graphs
from tests.formats.samples import arcs, noted

CASES = {
    "sif with tabs and spaces in names": (
        "p 53\tbinds to\tMdm 2\nMdm 2\tbinds to\tp 53\n",
        None,
        "p 53>Mdm 2|Mdm 2>p 53",
    ),
    "sif with several targets": ("x pd y z\nw\n", None, "x>y|x>z"),
    "sif with signs": ("x\t+\ty\nx\t-\tz\n", None, "x>y|x>z"),
    "sif with numbers for signs": ("x 1 y\ny -1 z\n", None, "x>y|y>z"),
    "sif after lone vertices": ("MYC\nFOS\nJUN\nMYC eats FOS\nFOS eats JUN\n", None, "MYC>FOS|FOS>JUN"),
    "sif after lone vertices that are valid graph6": ("EGFR\nDNA\nCa\nCa pp DNA\n", None, "Ca>DNA"),
    "arrows in plain Mermaid": ("graph TD\n  x --> y\n  y-->z;\n", True, "x>y|y>z"),
    "matrix of true and false": ("false true\nfalse false\n", True, "0>1"),
    "matrix of TRUE and FALSE from R": ("      p     q\np FALSE FALSE\nq  TRUE FALSE\n", True, "q>p"),
    "matrix of True and blanks": (",p,q,r,\np,,True,,\nq,,,True,\nr,,,,\n", True, "p>q|q>r"),
    "sif under a header": ("My genes\ngene\trelation\tother\nx\tpp\ty\n", None, "x>y"),
    "bnet without a header": ("x, !y\ny, x & (z | x)\n", True, "y>x|x>y|z>y"),
    "bnet of plain names": ("Targets,Factors\nx,y\ny,true\n", True, "y>x"),
    "bnet in words": ("targets\tfactors\nx\tnot android AND order\n", True, "android>x|order>x"),
    "bnet with functions": ("targets, functions\nx, sumgt(y, z[-2], 1) | maj(w)\n", True, "y>x|z>x|w>x"),
    "bnet with probabilities": ("targets, factors, probabilities\nx, y, 0.4\nx, z, 0.6\n", True, "y>x|z>x"),
    "dot chain of groups": ("digraph{a->{b;c}->d}", True, "a>b|a>c|b>d|c>d"),
    "dot subgraphs": ("DiGraph { subgraph s {a->b} subgraph s {c} -> d }", True, "a>b|a>d|b>d|c>d"),
    "dot ports and lists": ("strict graph { a:p:ne, b -- c:s }", False, "a>c|b>c"),
    "dot comments": ('/* a -> z */\n# 1 "f"\ndigraph { a -> "b//c" // -> y\n}', True, "a>b//c"),
    "dot strings": (
        'digraph { "a\\"" + "b\\\nc" -> <<i>x</i>> -> "node" -> -1.5 }',
        True,
        'a"bc><i>x</i>|<i>x</i>>node|node>-1.5',
    ),
    "dot attributes": ('graph { k=v graph [a=b] edge [c="]"][d=e] a--b [label="x -- y"]; }', False, "a>b"),
    "arrows with spaces in names": ("New York -> Oslo;\nRome <- Oslo\n", True, "New York>Oslo|Oslo>Rome"),
    "arrows both ways": ("a <-> b\nb→c\n", True, "a>b|b>a|b>c"),
    "arrows with weights": ("a -> b 2\nb -> c: 0.5\n", True, "a>b|b>c"),
    "arrows between numbered names": ("Team 1 -> Team 2\n", True, "Team 1>Team 2"),
    "arrows without heads": ('a -- b\nb -- "c -> d"\n', False, "a>b|b>c -> d"),
    "matrix": ("0 2 0\n0 0 0.5\n0.0 0 0\n", True, "0>1|1>2"),
    "matrix that is symmetric": ("0;1;0\n1;0;0\n0;0;0\n", None, "0>1|1>0"),
    "matrix under a title and its order": ("Flows\n2\n0 7\n0 0\n", True, "0>1"),
    "matrix with wrapped rows": ("3\n0 1 0 0 0\n1 0 0 0\n", True, "0>1|1>2"),
    "matrix with a header": ("p,q,r\n0,1,0\n0,0,1\n0,0,0\n", True, "p>q|q>r"),
    "matrix with row names": ("o 0 1 0\nq 0 0 1\nr 0 0 0\n", True, "o>q|q>r"),
    "matrix with a corner and blanks": ("team,p,q\np,-,3\nq,,-\n", True, "p>q"),
    "matrix with columns in another order": (",q,p\np,1,0\nq,0,0\n", True, "p>q"),
    "matrix from pandas": (",0,1,2\n0,0,1,0\n1,0,0,1\n2,0,0,0\n", True, "0>1|1>2"),
    "matrix from R": ('"p" "q"\n"p" 0 4\n"q" 0 0\n', True, "p>q"),
    "matrix with names that R changed": ('"","X1a","b.c"\n"1a",0,1\n"b c",0,0\n', True, "1a>b c"),
}


@pytest.mark.parametrize("case", CASES)
def test_format_direction_and_edges(read, case):
    text, directed, expected = CASES[case]
    graph = read(text)
    assert (graph.format, graph.directed, arcs(graph)) == (case.split()[0], directed, expected)


@pytest.mark.parametrize(
    ("format", "text", "cause"),
    [
        ("sif", "a pp b\nb pp\n", "line 2: There should be SOURCE RELATION TARGET"),
        ("sif", "a\tpp\tb\nb pp c\n", "line 2: .*spaces, and others by tabs"),
        ("bnet", "a, b\nb, (a & c\n", "line 2: .*not closed"),
        ("bnet", "a, NF-kB\n", "'-' is out of place"),
        ("bnet", "a, b c\n", "'c' is out of place"),
        ("bnet", "a, b, c\n", "should be a probability"),
        ("dot", "digraph {\na -> b\n", "this is the end of the file"),
        ("dot", "graph {\na -> b }", "line 2: There should be '--'"),
        ("dot", "digraph { my-lib -> b }", "Put double quotes"),
        ("dot", 'digraph { a -> "b }', "not closed"),
        ("arrows", "a -> b, c\n", "one name beside each arrow"),
        ("arrows", "a -> b\nb c\n", "line 2: There should be an edge"),
        ("matrix", "0 1\n1 0\n1 1\n", "line 3: An adjacency matrix is square"),
        ("matrix", "3\n0 1 0\n1 0 0\n", "promises 9 values"),
        ("matrix", ",p,q\nr,0,1\ns,1,0\n", "different names"),
        ("matrix", "0 nan\n1 0\n", "finite number"),
        ("matrix", '""\np 0 4\n', "no matrix"),
        ("adjlist", "a 1\nb {'weight': 2}\n", "Multiline"),
        (None, ",p,q,r\np,0,1,0\nq,0,0,2\nr,?,0,0\n", r"line 4: .*'\?' in column 1"),
        (None, "0 1 0\n0 0 1\n1 O 0\n", "line 3: .*'O' in column 2"),
        (None, "p,q,r\n0,1,0\n0,0,#REF!\n1,0,0\n", "line 3: .*'#REF!' in column 3"),
        (None, "team,p,q\np,-,won\nq,lost,-\n", "line 2: .*'won'"),
        (None, ",0,1,2\n0,5,6,1\n1,6,7,2\n2,7,5,2\n", "--format matrix, or --columns 2,3"),
    ],
)
def test_damaged_files(read, format, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, format=format)


@pytest.mark.parametrize("text", ["1 -0.4 0\n-0.4 1 0.2\n0 0.2 1\n", ",p,q,r\np,1,0.4,0\nq,0.4,1,0.2\nr,0,0.2,1\n"])
def test_correlations_need_the_format(read, text):
    with pytest.raises(InputError, match=r"correlations.*--format matrix"):
        read(text)
    assert read(text, format="matrix").undirected().edges == [(0, 1), (1, 2)]


def test_a_rule_that_names_its_target_is_a_loop_and_an_input_has_none(read):
    graph = read("targets, factors\nx, x & y\n")
    assert (graph.labels, graph.loops) == (["x", "y"], [0])


def test_each_graph_of_a_dot_file_and_its_labels(saved):
    path = saved('digraph { 1 [label="p"] 2 [label=q] 1 -> 2 } graph { node [label=r] 3 }')
    assert noted(next(read_graphs(path)), "--label label")
    assert [graph.labels for graph in read_graphs(path, label="label")] == [["p", "q"], ["r"]]


def test_adjacency_lists_with_colons(read):
    assert arcs(read("a: b, c\nb: c\nc:\n", format="adjlist")) == "a>b|a>c|b>c"


@pytest.mark.parametrize("seed", range(20))
def test_random_graphs_come_back(read, tmp_path, seed):
    order = random.Random(seed).choice([3, 4, 5, 9, 230])
    original = nx.gnm_random_graph(order, 2 * order - 2, seed, directed=True)
    matrix = nx.to_numpy_array(original, dtype=int).tolist()
    nx.write_adjlist(original, tmp_path / "lists")
    texts = [
        (tmp_path / "lists").read_text(),
        "\n".join(" ".join(map(str, row)) for row in matrix),
        "\n".join(",".join(map(str, [v, *row])) for v, row in [("", original), *enumerate(matrix)]),
        "\n".join(" ".join(map(str, [v, "pp", *original[v]] if original[v] else [v])) for v in original),
        "digraph {" + "".join(f"{v} -> {{{' '.join(map(str, original[v]))}}}" for v in original) + "}",
    ]
    for text in texts:
        graph = read(text)
        assert len(graph.labels) == order
        assert set(arcs(graph).split("|")) == {f"{u}>{v}" for u, v in original.edges}


def test_weighted_edges_that_are_symmetric_by_chance_stay_edges(read):
    graph = read("1 2 3\n2 3 1\n3 1 2\n")
    assert arcs(graph) == "1>2|2>3|3>1" and noted(graph, "--format matrix")
