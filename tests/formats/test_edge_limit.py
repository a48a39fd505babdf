"""A file with too many edges is refused, and one within the limit never is."""

import json
import random
import re
from itertools import groupby

import pytest

from distprox.errors import InputError
from distprox.formats.graph import GraphBuilder
from distprox.formats.read import read_graphs
from distprox.formats.registry import BY_NAME
from tests.formats.readers.test_dot import Writer

ORDER = 9
VERTICES = range(1, ORDER + 1)
EDGES = sorted(random.Random(0).sample([(u, v) for u in VERTICES for v in VERTICES if u != v], 40))


def lines(edge, top="", bottom=""):
    return lambda edges: top.replace("@", str(len(edges))) + "".join(edge.format(*e) for e in edges) + bottom


def lists(row, neighbour, joint, top="", bottom=""):
    def write(edges):
        rows = ((u, joint.join(neighbour.format(v) for _, v in run)) for u, run in groupby(edges, lambda e: e[0]))
        return top + "".join(row.format(*fields) for fields in rows) + bottom

    return write


def square(joint, top="", cells=("0.0", "0.5")):
    def write(edges):
        present = set(edges)
        return top + "".join(joint.join(cells[(u, v) in present] for v in VERTICES) + "\n" for u in VERTICES)

    return write


def node_link(edges):
    links = [{"weight": 0.5, "source": u, "target": v} for u, v in edges]
    return json.dumps({"directed": True, "nodes": [{"id": v} for v in VERTICES], "links": links})


NODES = "".join(f"node [ id {v} ]\n" for v in VERTICES)
BANNER = "%%MatrixMarket matrix "
# How to write each form of file, and lines that add no edge to it, though they may seem to.
FORMS = {
    "edgelist": (lines("{} {}\n"), "# 1 1\n%2 2\n--- ---\n"),
    "edgelist quoted": (lines('"v {}" "v {}" 1\n'), " # a b 1\n"),
    "csv": (lines("x,v {}, v {}\n", "note,target,source\n"), 'note,target,source\n# a,b,c\n"\nx,a,b\n",v {0},v {1}\n'),
    "csv quoted": (lines('"v{}","v{}","a,""b"""\n', "from,to,note\n"), 'v{0} , " v{1}"\n"from","to","note"\n'),
    "csv markdown": (lines("| v{} | v{} |\n", "| from | to |\n|--|--|\n"), "|v{0}|v{1}|\nsome prose\n"),
    "tsv": (lines("{}\t{}\n", "from\tto\n"), "#\t1\n"),
    "snap": (lines("{}\t{}\n", "# Directed graph\n"), "# 1\t1\n"),
    "konect": (lines("{} {} 1\n", "% asym positive\n"), "% 1 1\n"),
    "counted": (lines("{} {}\n", f"{ORDER} {ORDER} @\n"), "# 1 1\n"),
    "dimacs": (lines("e {} {}\n", f"p edge {ORDER} @\n"), "c 1 1\nn 2 2\ne 0{} 00{}\n"),
    "gr": (lines("{} {}\n", f"p tw {ORDER} @\n"), "c 1 1\n"),
    "mtx": (lines("{} {} 1.5\n", f"{BANNER}coordinate real general\n{ORDER} {ORDER} @\n"), "% 1 1 1\n"),
    "mtx signed": (lines("{} {} -1\n", f"{BANNER}coordinate real general\n{ORDER} {ORDER} @\n"), "% 1 1 1\n"),
    "mtx array": (square("\n", f"{BANNER}array real general\n{ORDER} {ORDER}\n"), "% 1\n"),
    "pajek": (lines("{} {}\n", f"*Vertices {ORDER}\n*Arcs\n"), "*Arcslist\n0{} -{}\n*Vector\n*Arcs\n1 1\n"),
    "pajek lists": (lists("{} {}\n", "{}", " ", f"*Vertices {ORDER}\n*Arcslist\n"), "% 1 1\n"),
    "pajek matrix": (square(" ", f"*Vertices {ORDER}\n*Matrix\n"), "% 1 1\n"),
    "matrix": (square(","), "# 1,1\n"),
    "matrix of truth": (square(" ", cells=("False", "True")), "# 1 1\n"),
    "adjlist": (lists("{} {}\n", "{}", " "), "# 1 1\n"),
    "sif": (lines("v{} pp v{}\n"), "v{} pd v{}\nalone\n"),
    "sif lists": (lists("v{}\tpp\t{}\n", "v{}", "\t"), "v{}\tpd\tv{}\n"),
    "arrows": (lines("v{} -> v{} 2\n"), '"v{}"->v{} 3\n# a -> b\n'),
    "bnet": (
        lists("v{}, {}\n", "!v{}", " & ", "targets, factors\n"),
        "targets, factors\nv{}, all(v{}) or TRUE, 1e-3\n",
    ),
    "booleannet": (lists("v{}* = {}\n", "v{}", " or "), "w* = w\nv{}* = v{} and Random\n"),
    "aeon": (lines("v{} -? v{}\n"), "# a -> b\n"),
    "dot": (
        lines("  {} -> {} [weight=2];\n", "digraph {\n", "}"),
        '/*\na -> b\n*/ x [label="\nc -> d\n"] {}:p->"{}"\n',
    ),
    "dot quoted": (
        lines('"v {}" -- "v {}" ', "graph g { graph [a=b] ", "}"),
        '"v " + "{}" -- "v" + " {}" x [a=<a -- b>]',
    ),
    "dot groups": (lists("{} -> {{{}}}\n", "{}", " ", "digraph {\n", "}"), '{} -> {{"{}"}} // a -> {{b}}\n'),
    "gml": (lines("edge [ source {} target {} ]\n", f"graph [ directed 1\n{NODES}", "]"), None),
    "json": (node_link, None),
    "json lines": (lines('{{"source": "v{}", "target": "v{}"}}\n'), '["v{}", "v{}", 2]\n'),
    "json map": (lambda edges: json.dumps({f"v{u}": [f"v{b}" for a, b in edges if a == u] for u in VERTICES}), None),
}


@pytest.fixture
def limit(monkeypatch):
    """Sets the limit on edges, and has the edges of any file counted early where its format can."""
    monkeypatch.setattr("distprox.formats.read._SHORTEST_EDGE", 0)
    return lambda edges: monkeypatch.setattr("distprox.formats.limits.MAX_EDGES", edges)


@pytest.mark.parametrize("form", FORMS)
def test_one_edge_too_many_is_refused(read, limit, form):
    limit(len(EDGES) - 1)
    with pytest.raises(InputError, match="more than 39 edges"):
        read(FORMS[form][0](EDGES), format=form.split()[0])


@pytest.mark.parametrize("form", ["arrows", "aeon", "dot", "dot quoted", "gml", "json", "json lines"])
def test_a_slow_reader_is_not_even_started(read, limit, monkeypatch, form):
    limit(len(EDGES) - 1)
    monkeypatch.setattr(GraphBuilder, "vertex", lambda *_: pytest.fail("A vertex was added."))
    with pytest.raises(InputError, match="more than 39 edges"):
        read(FORMS[form][0](EDGES), format=form.split()[0])


@pytest.mark.parametrize("form", FORMS)
def test_repeats_and_comments_do_not_count(read, limit, form):
    limit(len(EDGES))
    write, idle = FORMS[form]
    text = write(EDGES if idle is None or form in ("mtx", "mtx signed") else EDGES * 2)
    if idle is not None:
        above, _, last = text.rpartition("}" if form.startswith("dot") else "\n")
        text = f"{above}\n{idle.format(*EDGES[0])}{last}" + "}" * form.startswith("dot")
    assert len(read(text, format=form.split()[0], directed=True).edges) == len(EDGES)


def test_each_graph_of_a_file_has_the_limit_to_itself(saved, limit):
    limit(len(EDGES) // 2)
    for form in ("dot", "gml", "pajek"):
        write = FORMS[form][0]
        graphs = read_graphs(saved(f"{write(EDGES[::2])}\n{write(EDGES[1::2])}"))
        assert [len(graph.edges) for graph in graphs] == [20, 20]


def test_margins_count_once(read, limit):
    limit(ORDER * (ORDER - 1) // 2)
    matrix = "".join(" ".join(str(v - u) for v in VERTICES) + "\n" for u in VERTICES)
    entries = "".join(f"{u} {v} {v - u}\n" for u in VERTICES for v in VERTICES if u != v)
    array = f"{BANNER}array real general\n{ORDER} {ORDER}\n" + matrix.replace(" ", "\n")
    for text in (matrix, f"{BANNER}coordinate real general\n{ORDER} {ORDER} 72\n{entries}", array):
        assert len(read(text).edges) == 36


def test_generated_dot_files_are_never_counted_too_high(read):
    counted = 0
    for seed in range(200):
        text = Writer(seed).text()
        graph = read(text)
        found = {match.groups() for match in re.finditer(BY_NAME["dot"].edge_pattern, text, re.M)} - {(None, None)}
        assert len(found) <= len(graph.edges) * (1 if graph.directed else 2) + len(graph.loops)
        counted += len(found)
    assert counted > 10
