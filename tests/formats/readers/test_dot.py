"""The DOT reader: cases of its grammar, and generated files against Graphviz."""

import random
import shutil
import subprocess
from collections import Counter

import pytest

from distprox.formats.read import read_graphs
from tests.formats.samples import arcs, noted

NAMES = [
    *("a", "b", "c", "A", "_d", "1", "01", "-2", ".5", "1.", "é", "a\xa0b", "\u2003", "x\x85", "nodes", "<a>", '"a"'),
    *('"b" + "c"', '"b\\\nc"', '"q\\"q"', '"s\\\\"', '"edge"', '"a -> b"', '"/* }"', "<<i>a</i>>", '""', '"#"'),
]
WEIGHTS = ["1", "2", "3.5", '"7"', '""', "<4>", '"1" + "0"']
GAPS = [" ", " ", " ", "\n", "\t", " \ufeff ", " /* a -> z */ ", " // b -- z\n", '\n# 3 "z"\n']
# One record for each graph, vertex and edge, with the control characters for records and units as separators.
DUMP = r"""
BEG_G { printf("G\036"); }
N { printf("N\037%s\037%s\036", $.name, hasAttr($, "weight") ? aget($, "weight") : ""); }
E { printf("E\037%s\037%s\037%s\036", $.tail.name, $.head.name, hasAttr($, "weight") ? aget($, "weight") : ""); }
"""


class Writer:
    """A random graph, as tokens."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.pick = self.chance.choice
        self.strict, self.directed = self.chance.random() < 0.3, self.chance.random() < 0.6
        self.names = self.chance.sample(NAMES, 4)

    def text(self):
        title = self.pick(["", "G", '"a" + "b"', "<<b>x { y</b>>", "7", "my\xa0graph"])
        tokens = ["strict" * self.strict, self.pick(["digraph", "DiGraph"]) if self.directed else "graph", title]
        return "".join(token + self.pick(GAPS) for token in [*tokens, *self.body(0)]) + "\n"

    def body(self, depth):
        yield "{"
        for _ in range(self.chance.randrange(3 if depth else 10)):
            yield from self.statement(depth)
            yield self.pick([";", ""])
        yield "}"

    def statement(self, depth):
        kind = self.pick(["default", "setting", "vertices", "edges", "edges", "edges"])
        if kind == "default":
            yield from [self.pick(["node", "edge", "EDGE", "graph"]), "[", "weight", "=", self.pick(WEIGHTS), "]"]
        elif kind == "setting":
            yield from ["weight", "=", self.pick(WEIGHTS)]
        else:
            yield from self.operand(depth)
            for _ in range(self.pick([1, 1, 2]) if kind == "edges" else 0):
                yield "->" if self.directed else "--"
                yield from self.operand(depth)
            # With keys, Graphviz itself may give a strict graph parallel edges.
            yield from self.attributes(keyed=kind == "edges" and not self.strict)

    def operand(self, depth):
        if depth < 2 and self.chance.random() < 0.3:
            yield self.pick(["", "subgraph", "subgraph s", "subgraph s", 'subgraph "t"'])
            yield from self.body(depth + 1)
        else:
            yield self.pick(self.names) + self.pick(["", "", "", ":p", ':"p":ne', f", {self.pick(self.names)}"])

    def attributes(self, keyed):
        for _ in range(self.pick([0, 1, 1, 2])):
            items = [f"weight={self.pick(WEIGHTS)}", 'label="]"', *[f"key={self.pick('kl')}"] * keyed]
            yield "[" + self.pick(",; ").join(self.chance.sample(items, self.chance.randrange(3))) + "]"


def by_graphviz(path):
    """Of each graph: the weight of each vertex, and the edges with their weights."""
    output = subprocess.run(["gvpr", DUMP, path], capture_output=True, check=True).stdout.decode()
    graphs = []
    for kind, *fields in (record.split("\x1f") for record in output.split("\x1e")[:-1]):
        if kind == "G":
            graphs.append(({}, []))
        elif kind == "N":
            graphs[-1][0][fields[0]] = fields[1] or None
        else:
            graphs[-1][1].append((fields[0], fields[1], fields[2] or None))
    return graphs


def weighed(graph):
    labels, attributes = graph.labels, graph.attributes
    vertices = {label: attributes.vertices.get(at, (0, None))[1] for at, label in enumerate(labels)}
    return vertices, [(labels[u], labels[v], cell.value) for u, v, cell in attributes.edges]


def check_against_graphviz(saved, seeds):
    texts = [Writer(seed).text() for seed in seeds]
    for text, (vertices, edges) in zip(texts, by_graphviz(saved("".join(texts))), strict=True):
        (graph,) = read_graphs(saved(text), weight="weight")
        ends = tuple if graph.directed else frozenset
        our_vertices, our_edges = weighed(graph)
        assert our_vertices == vertices, text
        assert Counter((ends(e[:2]), e[2]) for e in our_edges) == Counter((ends(e[:2]), e[2]) for e in edges), text
        (plain,) = read_graphs(saved(text))
        assert (plain.labels, plain.edges, plain.loops) == (graph.labels, graph.edges, graph.loops), text


@pytest.mark.skipif(not shutil.which("gvpr"), reason="needs Graphviz")
def test_generated_files_are_read_as_graphviz_reads_them(saved):
    check_against_graphviz(saved, range(300))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('edge [weight=5] p -> q [weight=""] q -> p', [None, "5"]),
        ("p -> q [key=1 weight=5] p -> q [key=1 weight=6] p -> q [key=2] p -> q [weight=7]", ["6", None, "7"]),
        ("subgraph s { p -> q } edge [weight=5] subgraph s { q -> p }", [None, "5"]),
        ("subgraph s { edge [weight=6] } edge [weight=5] subgraph s { q -> p }", ["6"]),
    ],
)
def test_weights(read, body, expected):
    assert [weight for *_, weight in weighed(read(f"digraph {{ {body} }}", weight="weight"))[1]] == expected


def test_an_edge_with_its_key_again_is_no_parallel_edge(read):
    assert read("graph { p -- q [key=k] q -- p [key=k] }").merged == 0


@pytest.mark.parametrize("title", ['"p" + "q r"', "<<b>p q</b>>", "p\xa0q"])
def test_titles_and_no_break_spaces(read, title):
    assert arcs(read(f"digraph {title} {{ p\xa0q -> r }}")) == "p\xa0q>r"


def test_a_name_that_graphviz_would_split_has_a_note(read):
    assert noted(read("digraph { 4EBP -> b }"), "'4EBP' as one name")
    assert not read('digraph { "4EBP" -> 2.5 [width=2in] }').notes


@pytest.mark.parametrize(
    ("setting", "encoding"),
    [
        ("charset=latin1", "latin-1"),
        ('graph [a=b]["charset"="ISO-8859-1"]', "latin-1"),
        ("charset=latin1 charset=utf8", "utf-8"),
        ("/* charset=latin1 */ label=<charset=latin1>", "utf-8"),
        ("node [charset=latin1] { charset=latin1 }", "utf-8"),
    ],
)
@pytest.mark.parametrize("name", ["ÀÉÎÕÜ", "Ã©"])
def test_the_charset_holds(read, setting, encoding, name):
    graph = read(f'digraph {{ "{name}" -> b; {setting} }}'.encode(encoding))
    assert (graph.labels, graph.notes) == ([name, "b"], [])
