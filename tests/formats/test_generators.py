import networkx as nx
import pytest

from distprox.errors import InputError
from distprox.formats.graph import from_networkx
from distprox.formats.read import read_graphs
from tests.formats.samples import noted


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("karate_club_graph", nx.karate_club_graph()),
        ("gnp_random_graph(9, 0.3, seed=1, directed=True)", nx.gnp_random_graph(9, 0.3, seed=1, directed=True)),
        ("grid_graph([2, 3])", nx.grid_graph([2, 3])),
        ("complete_bipartite_graph(2,3)", nx.complete_bipartite_graph(2, 3)),
    ],
)
def test_a_call_gives_the_graph_of_networkx(call, expected):
    assert list(read_graphs(f"nx:{call}")) == [from_networkx(expected)]


def test_a_generator_of_many_graphs():
    assert len(list(read_graphs("nx:nonisomorphic_trees(6)"))) == 6


def test_a_missing_seed_is_noted():
    assert noted(next(read_graphs("nx:gnp_random_graph(5,0.5)")), "No seed")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("", "literal arguments"),
        ("path_graph(1+2)", "literal arguments"),
        ("path_graph(len('abc'))", "literal arguments"),
        ("path_graph(3).copy()", "literal arguments"),
        ("path_graph(**{'n': 3})", "literal arguments"),
        ("read_gml('file')", "no graph generator"),
        ("karate_graph", "did you mean karate_club_graph"),
        ("path_graph", "missing a required argument"),
        ("path_graph(-1)", "path_graph failed"),
        ("path_graph(3, create_using=1)", "not supported"),
        ("path_graph(1000000000)", "the limit"),
        ("complete_graph(60000)", "the limit"),
        ("hypercube_graph(40)", "the limit"),
        ("grid_2d_graph(60000, 60000)", "the limit"),
        ("gnp_random_graph(60000, 0.00001)", "fast_gnp_random_graph"),
    ],
)
def test_refused_calls(call, cause):
    with pytest.raises(InputError, match=cause):
        next(read_graphs(f"nx:{call}"))
