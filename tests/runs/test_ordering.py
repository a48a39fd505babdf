import itertools
import json

import networkx as nx
import pytest

import distprox

CYCLE = "from,to\nc,New York\nNew York,a\na,c\na,z\n"


def first_order(vertices, arcs):
    """By brute force. `vertices` are in the input's order."""
    return next(p for p in itertools.permutations(vertices) if all(p.index(u) < p.index(v) for u, v in arcs))


@pytest.mark.parametrize("problem", ["dag", "connected-dag", "edge-dag", "connected-edge-dag"])
@pytest.mark.parametrize("seed", range(6))
def test_each_solution_gives_its_first_topological_order(problem, seed):
    graph = nx.relabel_nodes(nx.gnp_random_graph(5, 0.4, seed, directed=True), dict(enumerate("dbeac")))
    graph.add_node("alone")
    expected = []
    for solution in distprox.maximal_subgraphs(graph, problem, kernel="python"):
        part = graph.edge_subgraph(solution) if "edge" in problem else graph.subgraph(solution)
        expected.append(first_order([v for v in graph if v in part or problem == "edge-dag"], part.edges))
    assert sorted(distprox.maximal_subgraphs(graph, problem, order=True, kernel="python")) == sorted(expected)


def test_list_and_show_in_each_style(cli, tmp_path):
    (tmp_path / "g.csv").write_text(CYCLE)
    text = ["'New York' a c z", "a c 'New York' z", "c 'New York' a z"]
    assert sorted(cli("list", "edge-dag", "g.csv", "--order").out.splitlines()) == text
    cli("list", "edge-dag", "g.csv", "--complement", "-o", "r.msgpack")
    assert sorted(cli("show", "r.msgpack", "--order").out.splitlines()) == text
    one = "show", "r.msgpack", "--order", "--avoiding", "a,c"
    assert json.loads(cli(*one, "--json").out) == ["c", "New York", "a", "z"]
    cli(*one, "-o", "r.csv")
    assert (tmp_path / "r.csv").read_text() == "c,New York,a,z\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("list forest", "is for the DAG problems"),
        ("list dag --complement", "Choose one"),
        ("count dag", "A count takes no --order"),
    ],
)
def test_what_has_no_order(cli, tmp_path, arguments, message):
    (tmp_path / "g.csv").write_text(CYCLE)
    assert message in cli(*arguments.split(), "g.csv", "--order", status=2).err


@pytest.mark.parametrize("function", [distprox.count, distprox.frequencies, distprox.estimate])
def test_only_listings_take_the_keyword(function):
    with pytest.raises(distprox.InputError, match="takes no --order"):
        function(nx.DiGraph([(0, 1)]), "dag", order=True)
