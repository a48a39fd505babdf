"""GML, GraphML, GEXF, node-link JSON and the graph6 family, compared with the writers of networkx."""

import json

import networkx as nx
import pytest

from distprox.errors import InputError
from distprox.formats.read import read_graphs
from tests.formats.samples import GEXF, GML, GRAPHML, JSON, arcs, noted

WRITERS = {
    "gml": nx.generate_gml,
    "graphml": nx.generate_graphml,
    "gexf": nx.generate_gexf,
    "pajek": nx.generate_pajek,
    "json": lambda graph: [json.dumps(nx.node_link_data(graph, edges="edges"))],
}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("format", WRITERS)
def test_what_networkx_writes_comes_back(read, format, kind):
    original = kind([("01", "1"), ("1", "01"), ("1", "São Paulo"), ("<&>", "1"), ("1", "1")])
    original.add_node("alone")
    graph = read("\n".join(WRITERS[format](original)))
    assert (graph.format, graph.directed, graph.labels) == (format, original.is_directed(), list(original))
    assert [(graph.labels[u], graph.labels[v]) for u, v in graph.edges] == list(
        dict.fromkeys((u, v) for u, v in original.edges() if u != v)
    )
    assert graph.loops == [1]


def test_gml_merges_repeated_edges_without_a_multigraph_flag(read):
    graph = read(GML.replace("source 3 target 4", "source 2 target 1"))
    assert (arcs(graph), graph.merged) == ("1>2|1>3|2>3", 1)


def test_gml_with_repeated_labels_goes_by_ids(read):
    graph = read('graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] edge [ source 1 target 2 ] ]')
    assert arcs(graph) == "1>2"
    assert noted(graph, "go by their ids")


def test_a_graphml_edge_may_have_its_own_direction(read):
    graph = read(GRAPHML.replace('target="4"', 'target="4" directed="true"'))
    assert (graph.directed, arcs(graph)) == (True, "1>2|2>1|1>3|3>1|2>3|3>2|3>4")


def test_json_links_by_position_and_tuple_ids(read):
    assert arcs(read('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}')) == "b>a"
    assert read(json.dumps(nx.node_link_data(nx.grid_2d_graph(1, 2), edges="links"))).labels == [(0, 0), (0, 1)]


@pytest.mark.parametrize("text", ['{"source": "a", "target": 1}\n{"from": 1, "to": "c"}\n', '["a", 1]\n[1, "c", 2]'])
def test_json_lines(read, text):
    assert arcs(read(text)) == "a>1|1>c"


def test_json_that_is_longer_than_what_is_decoded_at_once(read, monkeypatch):
    text = json.dumps({"scale": 1234.5e-7, **nx.node_link_data(nx.karate_club_graph(), edges="links")})
    whole = read(text)
    for length in range(70, 90):
        monkeypatch.setattr("distprox.formats.readers.node_link.MAX_LINE_LENGTH", length)
        assert read(text) == whole
    with pytest.raises(InputError, match="which is the limit"):
        read(text.replace("Mr. Hi", "x" * 100))


@pytest.mark.parametrize("format", ["gml", "graphml", "gexf", "json"])
def test_an_attribute_as_the_label(read, format):
    original = nx.Graph([("n0", "n1")])
    nx.set_node_attributes(original, {"n0": "Ada", "n1": "Bo"}, "name")
    nx.set_node_attributes(original, "x", "team")
    nx.set_node_attributes(original, {"n0": "y"}, "rare")
    text = "\n".join(WRITERS[format](original))
    assert arcs(read(text)) == "n0>n1"
    assert noted(read(text), "--label name")
    assert (arcs(read(text, label="name")), read(text, label="name").notes) == ("Ada>Bo", [])
    for label, cause in (
        ("team", r"line \d+: .*A second vertex"),
        ("rare", "'n1' has no"),
        ("age", "They have .*'name'"),
    ):
        with pytest.raises(InputError, match=cause):
            read(text, label=label)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GML[:-3], "ends before"),
        (GML.replace("target 4", "target 9"), "line 5: An edge ends at 9"),
        (GML.replace("id 5", "id 4"), "A second node"),
        (GRAPHML[:-20], "damaged or cut short"),
        (GRAPHML.replace('<node id="5"/>', "<hyperedge/>"), "Hyperedges"),
        (GEXF.replace('count="4"', 'count="6"'), "promises 6 edges"),
        (JSON[:-5], "damaged or cut short"),
        (JSON.replace("links", "adjacency"), "JSON must be node-link"),
        ('{"nodes": ' + "[" * 5000, "nested too deeply|cut short"),
        ("Dx?\nDx\n", "line 2: In graph6, 5 vertices need 3 characters"),
        (":Da@n\n;Da\n", "Incremental"),
    ],
    ids=lambda value: value[:24],
)
def test_damaged_files(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        list(read_graphs(saved(text)))


@pytest.mark.parametrize("document", [GRAPHML.partition("\n")[2], GEXF], ids=["graphml", "gexf"])
@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE g [<!ENTITY a "text"><!ENTITY name "&a;&a;&a;">]>',
        '<!DOCTYPE g [<!ENTITY name SYSTEM "{}">]>',
        '<!DOCTYPE g SYSTEM "{}">',
    ],
)
def test_xml_entities_are_not_expanded(read, tmp_path, document, doctype):
    (tmp_path / "other").write_text('<!ENTITY name "text">')
    with pytest.raises(InputError, match="not expanded"):
        read(doctype.format((tmp_path / "other").as_uri()) + document.replace('id="5"', 'id="&name;"'))


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_many_graphs_in_one_file(saved, write, header):
    originals = [*nx.graph_atlas_g()[1:209], *(nx.gnp_random_graph(n, 0.2, seed=n) for n in (8, 16, 62, 63, 64, 70))]
    graphs = read_graphs(saved(b"".join(write(original, header=header) for original in originals)))
    for original, graph in zip(originals, graphs, strict=True):
        assert (graph.labels, sorted(graph.edges), graph.loops) == (list(original), sorted(original.edges), [])


def test_digraph6_example_from_the_manual_of_nauty(read):
    graph = read("&DI?AO?\n")
    assert (graph.directed, arcs(graph)) == (True, "0>2|0>4|3>1|3>4")
