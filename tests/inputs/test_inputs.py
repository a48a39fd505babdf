"""What the library takes as a graph, and the options that bear on reading: loops, labels and weights."""

import itertools
import random
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from scipy import sparse

import distprox
from distprox.inputs.opening import open_input, open_single
from distprox.inspection.definitions import definition_of
from distprox.options import checked
from tests.common import Independent

ARCS = [(0, 1, 2), (1, 2, 0.1), (2, 0, 1), (2, 3, 4)]
DIGRAPH = nx.DiGraph([(u, v, {"weight": w}) for u, v, w in ARCS])
DENSE = nx.to_numpy_array(DIGRAPH)


def subject(given, problem, **options):
    return open_single(given, problem, checked(options))


def weights(given, problem, **options):
    found = subject(given, problem, **options)
    return dict(zip(found.elements, found.weights, strict=True))


def rust(kind):
    graph = kind()
    graph.add_nodes_from([{"tag": tag} for tag in "pqrs"])
    graph.add_edges_from(ARCS)
    return graph


@pytest.fixture
def file(tmp_path):
    def write(text, name="input"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


OBJECTS = {
    "array": DENSE,
    "array of float32": DENSE.astype(np.float32),
    "array of edges": np.array(ARCS),
    "nested lists": DENSE.tolist(),
    "sparse array": sparse.csr_array(DENSE),
    "sparse matrix": sparse.lil_matrix(DENSE),
    "square frame": pd.DataFrame(DENSE),
    "square frame in another order": pd.DataFrame(DENSE).iloc[::-1],
    "edge frame": nx.to_pandas_edgelist(DIGRAPH)[["weight", "target", "source"]],
    "edge frame without names": pd.DataFrame(ARCS),
    "triples": ARCS,
    "edge view": DIGRAPH.edges(data=True),
    "dict of dicts": nx.to_dict_of_dicts(DIGRAPH),
    "dict of pairs": {(u, v): w for u, v, w in ARCS},
    "series of pairs": pd.Series({(u, v): w for u, v, w in ARCS}),
    "crosstab": pd.DataFrame(ARCS).pivot(index=0, columns=1, values=2).fillna(0),
    "igraph": igraph.Graph.from_networkx(DIGRAPH),
    "rustworkx": rust(rustworkx.PyDiGraph),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_each_kind_of_object_gives_its_arcs_and_exact_weights(kind):
    assert weights(OBJECTS[kind], "edge-dag", weight="weight") == {(u, v): Fraction(str(w)) for u, v, w in ARCS}
    plain = subject(OBJECTS[kind], "edge-dag")
    assert (plain.weights, plain.weight_names, plain.notes) == (None, ["weight"], [])
    assert {type(label) for label in plain.labels} == {int}


@pytest.mark.parametrize(
    "given",
    [DENSE > 0, nx.to_dict_of_lists(DIGRAPH), list(DIGRAPH.edges), DIGRAPH.edges, pd.DataFrame(list(DIGRAPH.edges))],
    ids=lambda given: type(given).__name__,
)
def test_an_object_without_a_direction_serves_both_kinds_of_problem(given):
    for problem in ("dag", "forest"):
        assert set(distprox.maximal_subgraphs(given, problem, complement=True)) == {frozenset([v]) for v in range(3)}


def test_a_crosstab_has_the_vertices_of_its_rows_and_its_columns():
    for a, b, c in ("pqr", (0, 1, 2)):
        games = pd.DataFrame({"won": [a, a, b, a], "lost": [b, b, c, c]})
        table = pd.crosstab(games.won, games.lost)
        assert weights(table, "edge-dag", weight="weight") == {(a, b): 2, (a, c): 1, (b, c): 1}
        with pytest.raises(distprox.InputError, match="totals"):
            subject(pd.crosstab(games.won, games.lost, margins=True), "edge-dag")
    assert subject(pd.DataFrame([[1, 0], [0, 1]], ["p", "q"], ["q", "r"]), "edge-dag").elements == [
        ("p", "q"),
        ("q", "r"),
    ]


def test_an_object_with_a_direction_keeps_it():
    for graph, problem in (
        (OBJECTS["igraph"], "forest"),
        (OBJECTS["rustworkx"], "forest"),
        (rust(rustworkx.PyGraph), "dag"),
        (igraph.Graph.Ring(3), "dag"),
    ):
        with pytest.raises(distprox.InputError, match="directed graph"):
            distprox.count(graph, problem)
    assert distprox.summarize(igraph.Graph.Ring(3), "dag", directed=True).sizes == {1: 3}


def test_columns_and_format_choose_the_reading(file):
    frame = pd.DataFrame({"year": [1, 2], "who": ["a", "b"], "whom": ["b", "c"]})
    for given in (frame, file(frame.to_csv(index=False))):
        for columns in (("whom", "who"), "whom,who", (3, 2)):
            assert subject(given, "edge-dag", columns=columns).elements == [("b", "a"), ("c", "b")]
    rows = [[0, 1], [0, 0]]
    assert subject(rows, "edge-dag", format="matrix").elements == [(0, 1)]
    assert subject(np.array(rows), "edge-dag", format="edgelist").elements == [(0, 1), (0, 0)]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (7, "must be a networkx"),
        (np.zeros((4, 5)), "square"),
        (np.array([[0, np.nan], [1, 0]]), "NaN"),
        (np.array([[1, 0.3], [0.3, 1]]), "correlations.*format='matrix'"),
        ([[0, 1, 0], [1, 0, 1], [0, 1, 0]], "format='matrix' or"),
        (pd.DataFrame({"year": [1], "who": ["a"], "whom": ["b"]}), "columns="),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "c"]}), "row 1: .* cannot be a vertex"),
        ([("a", "b"), "bc"], "item 1"),
        ([("a", "likes", "b")], "item 0"),
        ([([1], 2)], "cannot be a vertex"),
        ({"a": "bc"}, "neighbours of 'a'"),
        (sparse.eye(1_000_001), "the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_object_that_is_no_graph_is_refused(given, cause):
    with pytest.raises(distprox.InputError, match=cause):
        distprox.count(given, "forest")


def test_labels_from_an_attribute():
    named = igraph.Graph.TupleList([("p", "q")])
    with pytest.warns(UserWarning, match="label='name'"):
        assert list(distprox.maximal_subgraphs(named, "clique")) == [{0, 1}]
    assert list(distprox.maximal_subgraphs(named, "clique", label="name")) == [{"p", "q"}]
    assert subject(OBJECTS["rustworkx"], "dag", label="tag").labels == list("pqrs")
    assert set(distprox.maximal_subgraphs(named.to_networkx(), Independent, label="name")) == set(map(frozenset, "pq"))


def test_a_doubt_about_a_file_is_a_warning_and_its_header_is_none(file):
    assert subject(file("source,target\na,b\n"), "forest").notes == []
    with pytest.warns(UserWarning, match="decimal point"):
        distprox.count(file("source,target\n1,2.0\n2,3.0\n"), "forest")


def test_a_filter_finds_a_label_in_either_unicode_form():
    graph = [("Zoe\u0308", "a"), ("a", "b"), ("b", "Zoe\u0308")]
    assert distprox.count(graph, "forest", containing="Zoë") == 2
    assert distprox.count(graph, "edge-bipartite", avoiding=("a", "Zoë")) == 1


@pytest.mark.parametrize(
    ("given", "problem", "options", "warns"),
    [
        (nx.MultiGraph([(0, 1), (0, 1)]), "forest", {}, True),
        (nx.MultiGraph([(0, 1), (0, 1)]), "bipartite", {}, False),
        (nx.MultiDiGraph([(0, 1), (0, 1)]), "dag", {}, False),
        (nx.MultiDiGraph([(0, 1), (0, 1)]), "edge-dag", {}, True),
        (nx.MultiDiGraph([(0, 1), (0, 1)]), "edge-dag", {"weight": "weight", "best": True}, False),
        ([(0, 1), (1, 0), (1, 2)], "forest", {}, True),
        ({0: [1], 1: [0, 2]}, "forest", {}, False),
        (DENSE + DENSE.T, "forest", {}, False),
    ],
)
def test_merged_edges_are_a_warning_where_they_could_change_the_answer(given, problem, options, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        distprox.count(given, problem, **options)
    assert ["1 parallel edge" in str(warning.message) for warning in caught] == [True] * warns


def test_the_diagonal_of_a_linear_ordering_problem_counts_only_if_asked(cli, file):
    question = "count", "edge-dag", file("2\n7 3\n2 0\n"), "--best", "--weight", "weight", "--complement"
    assert "--loops keep" in (done := cli(*question)).err and "optimum: 2 " in done.err
    assert "optimum: 9 " in cli(*question, "--loops", "keep").err
    assert "1 loop" in cli("count", "dag", file("2\n1 1\n1 0\n")).err


def test_a_dag_problem_notes_its_loops_unless_told_what_to_do(cli):
    Path("g.sif").write_text("a pd a b\nb pd b\nc pd a\n")
    assert "2 loops" in (noted := cli("list", "dag", "g.sif")).err
    assert "--loops drop" in noted.err
    for choice, expected in (("keep", "c\n"), ("drop", "a b c\n")):
        done = cli("list", "dag", "g.sif", "--loops", choice)
        assert (done.out, "loop" in done.err) == (expected, False)


@pytest.mark.parametrize(
    ("problem", "k", "minds"),
    [
        *((name, None, True) for name in ("forest", "tree", "bipartite", "connected-bipartite", "edge-bipartite")),
        ("independent-set", None, True),
        *((name, k, k < 2) for name in ("degenerate", "edge-degenerate") for k in range(3)),
        *((name, None, False) for name in ("chordal", "edge-chordal", "clique", "proper-interval")),
    ],
)
@pytest.mark.filterwarnings("ignore:Dropped")
def test_a_kept_loop_is_a_cycle_wherever_cycles_matter(problem, k, minds):
    plain = nx.gnm_random_graph(6, 8, seed=3)
    looped = nx.Graph([*plain.edges, (1, 1), (4, 4)])
    rest = looped.subgraph(set(looped) - {1, 4}) if minds and "edge" not in problem else nx.Graph(plain.edges)
    found = set(distprox.maximal_subgraphs(looped, problem, k=k, loops="keep", kernel="python"))
    assert found == set(distprox.maximal_subgraphs(rest, problem, k=k, kernel="python"))
    kept = subject(looped, problem, k=k, loops="keep")
    valid, size = definition_of(kept).is_valid, len(kept.elements)
    subsets = [
        set(some) for n in range(size + 1) for some in itertools.combinations(range(size), n) if valid(set(some))
    ]
    maximal = (some for some in subsets if not any(some < other for other in subsets))
    assert found == {frozenset(kept.elements[e] for e in some) for some in maximal}


def test_a_problem_of_ones_own_sees_the_loops_that_are_kept(file):
    seen = []

    def maker(graph):
        seen.append(nx.number_of_selfloops(graph))
        return Independent(graph)

    for given in (file("a b\nb b\n"), nx.Graph([(0, 1), (1, 1)])):
        for loops in ("keep", "drop"):
            subject(given, maker, loops=loops)
    assert seen == [1, 0, 1, 0]


GRAPHML = """<graphml><key id="d0" for="edge" attr.name="weight"><default>0.1</default></key>
<graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/><node id="4"/>
<edge source="1" target="2"><data key="d0"> 3 </data></edge><edge source="2" target="3"/>
<edge source="3" target="4"><data key="d0">1</data></edge></graph></graphml>"""
PATH = nx.Graph([(1, 2, {"weight": 3}), (2, 3, {"weight": 0.1}), (3, 4)])
WEIGHTED = {
    "edge list": "1 2 1\n2 3 0.1\n2 1 2\n3 4 1\n",
    "edge list from both ends": "1 2 3\n2 1 3\n2 3 0.1\n3 2 0.1\n3 4 1\n4 3 1\n",
    "networkx edge list": "\n".join(nx.generate_edgelist(PATH)),
    "csv": "Source;Target;weight\n1;2;3\n2;3;0,1\n3;4;\n",
    "arrows": "1 -- 2 3\n2 -- 3 0.1\n3 -- 4\n",
    "konect": "% sym positive\n1 2 3 99\n2 3 .1 99\n3 4 1 99\n",
    "dimacs from both ends": "p edge 4 6\ne 1 2 3\ne 2 1 3\ne 2 3 0.1\ne 3 2 0.1\ne 3 4\ne 4 3\n",
    "metis": "% weights\n4 3 1\n2 3\n1 3 3 0.1\n2 0.1 4 1\n3 1\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 3\n3 2 1e-1\n4 3 1\n",
    "matrix": "0 3 0 0\n3 0 0.1 0\n0 0.1 0 1\n0 0 1 0\n",
    "pajek": "*Vertices 4\n*Edges\n1 2 2\n2 3 0.1\n2 1\n3 4 c Blue\n",
    "dot": "graph { 1 -- 2 [weight=2] 2 -- 1 { edge [weight=0.1] 2 -- 3 } 3 -- 4 }",
    "strict dot": "strict graph { 1 -- 2 [weight=9] 2 -- 1 [weight=3] 2 -- 3 [weight=0.1] 3 -- 4; 3 -- 4 }",
    "gml": "\n".join(nx.generate_gml(PATH)),
    "graphml": GRAPHML,
    "gexf": "\n".join(nx.generate_gexf(PATH)),
    "json": '{"nodes": [1, 2, 3, 4], "links": [[1, 2, 3], {"source": 2, "target": 3, "weight": 0.1}, [3, 4]]}',
}


@pytest.mark.parametrize("kind", WEIGHTED)
def test_edge_weights_of_each_format(file, kind):
    path = file(WEIGHTED[kind])
    assert subject(path, "edge-bipartite", weight="weight", format="metis" if kind == "metis" else None).weights == [
        3,
        Fraction(1, 10),
        1,
    ]
    if kind != "metis":
        assert (subject(path, "edge-bipartite").weight_names, subject(path, "forest").weight_names) == (["weight"], [])


@pytest.mark.parametrize("write", [nx.generate_gml, nx.generate_graphml, nx.generate_gexf, None])
def test_vertex_weights_from_an_attribute(file, write):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 0.3, "b": 0.0}, "cost")
    given = file("\n".join(write(graph))) if write else graph
    for problem in ("forest", Independent):
        assert weights(given, problem, weight="cost") == {"a": Fraction(3, 10), "b": 0, "c": 1}
        assert subject(given, problem).weight_names == ["cost"]


@pytest.mark.parametrize(
    "text", ["p edge 3 1\nn 1 5\nn 2 0\ne 1 2\n", "3 1 10\n5 2\n0 1\n1\n", "graph {1 [weight=5] 2 [weight=0] 3}"]
)
def test_unnamed_vertex_weights(file, text):
    assert subject(file(text), "clique", weight="weight").weights == [5, 0, 1]


def test_an_edge_that_is_read_as_two_arcs_gives_each_its_weight(file):
    both = {(1, 2): 3, (2, 1): 3}
    assert weights(file("*Vertices 3\n*Edges\n1 2 3\n*Arcs\n2 3 4\n"), "edge-dag", weight="weight") == both | {
        (2, 3): 4
    }
    assert weights(PATH.subgraph([1, 2]), "edge-dag", weight="weight", directed=True) == both


@pytest.mark.parametrize("seed", range(5))
def test_the_weight_of_a_multigraph_is_its_multiplicity(seed):
    chance = random.Random(seed)
    graph = nx.MultiGraph([chance.sample(range(4), 2) for _ in range(12)])
    found = weights(graph, "edge-bipartite", weight="weight")
    assert found == {(u, v): graph.number_of_edges(u, v) for u, v in nx.Graph(graph).edges}


def test_opposite_arcs_add_unless_all_pairs_agree():
    scores = np.array([[0, 2, 1], [2, 0, 3], [4, 5, 0]])
    assert subject(scores, "edge-bipartite", weight="weight").weights == [4, 5, 8]


@pytest.mark.parametrize("keyword", ["weight", "weights"])
@pytest.mark.parametrize("kind", [list, tuple, np.array])
def test_weights_in_the_order_of_the_elements(keyword, kind):
    path, options = nx.path_graph([2, 0, 1]), {keyword: kind([0.1, 3, 2])}
    assert weights(path, "forest", **options) == {2: Fraction(1, 10), 0: 3, 1: 2}
    assert list(distprox.maximal_subgraphs(path, "independent-set", best=True, kernel="python", **options)) == [{0}]
    assert weights(nx.cycle_graph("pqr", nx.DiGraph), "edge-dag", **options)["q", "r"] == 3
    with pytest.raises(distprox.InputError, match="3 weights for 2 elements"):
        subject(path, "edge-bipartite", **options)


def test_weights_from_a_mapping():
    given = {1: Decimal("0.10"), 2: np.float32(0.1), 3: "1/3"}
    assert subject(PATH, "forest", weight=given).weights == [Fraction(1, 10), Fraction(1, 10), Fraction(1, 3), 1]
    assert subject(PATH, "edge-bipartite", weight={(2, 1): 5, (3, 4, 0): 1, (3, 4, 1): 2}).weights == [5, 1, 3]
    assert subject(Independent(nx.path_graph("xy")), None, weight=pd.Series({"y": 2})).weights == [1, 2]
    assert subject([(0, 0), (1, 1)], "hull", obstacles=[], weight={1: 7}).weights == [1, 7]


@pytest.mark.parametrize(
    ("problem", "text", "column"),
    [
        ("forest", "2 0.5\n", None),
        ("forest", "Prices\ngene;cost\n2;0,5\n3;\n", None),
        ("forest", "id,size,cost\n2,9,0.5\n", "cost"),
        ("forest", ",id,weight\n0,2,0.5\n", None),
        ("forest", "mass,id\n0.5,2\n1,3\n", None),
        ("forest", "cost,gene\n0.5,2\n1,3\n", None),
        ("forest", "mass,gene,rank\n0.5,2,1\n", "mass"),
        ("forest", "note,node,mass\nrare,2,0.5\n", None),
        ("forest", ",0\n2,0.5\n", None),
        ("forest", "```csv\nid,cost\n2,0.5\n```\n", None),
        ("edge-bipartite", "target,mass,source\n3,0.5,2\n", None),
        ("edge-bipartite", "weight,one,other\n0.5,2,3\n", None),
        ("edge-bipartite", "from,to,weight\n3,2,0.5\n", None),
        ("edge-bipartite", '"2,3" 0.5\n', None),
    ],
)
def test_weights_from_a_table(file, problem, text, column):
    assert subject(PATH, problem, weights=file(text), weight=column).weights[:3] == [1, Fraction(1, 2), 1]


@pytest.mark.parametrize("text", ["3 count\n2 y\n", "count 3\ny 2\n", "mass,kind,gene\n3,rare,count\n2,rare,y\n"])
def test_the_column_of_a_table_that_holds_the_elements_is_found(file, text):
    assert weights([("count", "y")], "forest", weights=file(text)) == {"count": 3, "y": 2}


def test_the_ends_in_a_table_of_weights_go_by_their_names(file):
    table = file("target,source,cost\nx,y,5\n")
    assert weights([("x", "y"), ("y", "x")], "edge-dag", weights=table) == {("x", "y"): 1, ("y", "x"): 5}


def test_weights_of_points(file):
    points, options = str(file("name,x,y,mass\np,0,0,2.5\nq,1,1,\n")), {"obstacles": str(file("5 5\n", "obstacles"))}
    for more in ({"weight": "mass"}, {"weights": file("p 2.5\n", "weights")}):
        found = open_input(points, "hull", checked(options | more)).single
        assert (found.weights, found.weight_names) == ([Fraction(5, 2), 1], ["mass"])


@pytest.mark.parametrize(
    ("graph", "problem", "weight", "table", "cause"),
    [
        ("a b 1\nb c -2\n", "edge-dag", "weight", None, "line 2: The weight -2 is negative"),
        ("source,target,w\na,b,1\nb,c,heavy\n", "edge-dag", "w", None, "line 3: The weight 'heavy' is not a number"),
        ("a b 1\nb c nan\n", "edge-dag", "weight", None, "line 2: .*not a finite number"),
        ("a b 1,200\nb c 7\n", "edge-dag", "weight", None, "line 1: .*decimals or thousands"),
        ("source,target,w\na,b,1\n", "edge-dag", "cost", None, "No edge has a weight called 'cost'. They have 'w'"),
        ("a b 1\n", "dag", "weight", None, "No vertex has .* The edges have"),
        ("a b\n", "edge-dag", "weight", None, "No edge has a weight called 'weight'"),
        ([(1, 2, -0.5)], "edge-dag", "weight", None, "edge 1 → 2: The weight -0.5 is negative"),
        ("a b\n", "dag", {"z": 1}, None, "no element 'z'"),
        ("a b\n", "dag", {"a": True}, None, r"weight\['a'\]: The weight True is not a number"),
        ("a b\n", "dag", 3, None, "name of an attribute, a mapping"),
        ("a b\n", "dag", None, "a 1\nz 2\n", "weights: line 2: There is no vertex or point 'z'"),
        ("a b\n", "dag", None, "a heavy\n", "line 1: The weight 'heavy' is not a number"),
        ("a b\n", "dag", None, "a 1\na 2\n", "line 2: 'a' has another weight on line 1"),
        ("a b\n", "dag", None, "id,p,q\na,1,2\n", "Name it with --weight"),
        ("a b\n", "edge-dag", None, "b a 2\n", "line 1: There is no arc 'b,a'"),
    ],
)
def test_a_bad_weight_is_named_with_its_line(file, graph, problem, weight, table, cause):
    with pytest.raises(distprox.InputError, match=cause):
        subject(
            file(graph) if isinstance(graph, str) else graph,
            problem,
            weight=weight,
            weights=table and file(table, "weights"),
        )
