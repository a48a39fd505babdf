"""Arrays from a live iterator, and the cliques of graphs too wide for rows."""

import itertools
from collections import Counter

import networkx as nx
import pytest

import distprox
from tests import oracle
from tests.common import exactly, sets_in

GRAPH = nx.petersen_graph()
FORESTS = oracle.solutions(GRAPH, "forest")


@pytest.mark.parametrize("size", [None, 1, 4])
def test_batches_are_those_of_a_result_file(size, tmp_path):
    path = tmp_path / "r.msgpack"
    live = distprox.maximal_subgraphs(GRAPH, "forest", complement=True, output=path)
    batches = list(live.batches(size))
    saved = distprox.read_results(path)
    assert live.elements == saved.elements and live.summary.complete
    assert [batch.tolist() for batch in batches] == [batch.tolist() for batch in saved.batches(size)]
    assert all(0 < len(batch) <= (size or 35) for batch in batches)
    assert exactly((frozenset(GRAPH) - s for batch in batches for s in sets_in(batch, live.elements)), FORESTS)


def test_sets_and_batches_may_be_mixed():
    solutions, found = distprox.maximal_subgraphs(GRAPH, "forest"), []
    for batch in solutions.batches(3):
        found += [*sets_in(batch, solutions.elements), *itertools.islice(solutions, 2)]
    assert exactly(found, FORESTS)


def test_batches_outlive_a_dropped_iterator_but_not_a_closed_one():
    assert sum(map(len, distprox.maximal_subgraphs(GRAPH, "forest").batches())) == 35
    with distprox.maximal_subgraphs(GRAPH, "forest") as solutions:
        batches = solutions.batches(1)
        next(batches)
        with pytest.raises(distprox.InputError, match="one solution at least"):
            solutions.batches(0)
    assert not list(batches) and not list(solutions)


def with_hubs(order):
    """Two vertices have more neighbours than a patch holds, and one has none."""
    graph = nx.powerlaw_cluster_graph(order - 1, 3, 0.6, seed=order)
    graph.add_edges_from((hub, v) for hub in (0, 1) for v in range(2, 290))
    graph.add_node(order - 1)
    return graph


@pytest.mark.parametrize(("order", "kernel"), [(320, "python"), (4200, "compiled")])
@pytest.mark.slow(except_for=["320-python"])
def test_the_cliques_of_a_wide_graph(order, kernel, tmp_path):
    graph, path = with_hubs(order), tmp_path / "r.msgpack"
    cliques = set(map(frozenset, nx.find_cliques(graph)))

    def listed(**options):
        return list(distprox.maximal_subgraphs(graph, "clique", method="branching", kernel=kernel, **options))

    assert exactly(listed(workers=2), cliques)
    assert exactly(listed(containing=0, avoiding=2), {c for c in cliques if 0 in c and 2 not in c})
    assert exactly(listed(avoiding=[0, 7]), {c for c in cliques if not c & {0, 7}})
    assert exactly(listed(part=(1, 2)) + listed(part=(2, 2)), cliques)
    for compress in (False, True):
        assert len(listed(limit=101, output=path, compress=compress, force=True)) == 101
        distprox.resume(path, kernel=kernel)
        assert exactly(distprox.read_results(path), cliques)
    assert path.stat().st_size < 100 * order
    frequencies = distprox.frequencies(graph, "clique", method="branching", kernel=kernel)
    assert frequencies == Counter(v for clique in cliques for v in clique)
