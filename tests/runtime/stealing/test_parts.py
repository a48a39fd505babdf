import networkx as nx
import pytest

import distprox
from distprox.runtime.stealing import parts as dividing
from tests import oracle
from tests.common import exactly


@pytest.mark.parametrize("problem", ["bipartite", "tree", "chordal", "clique"])
@pytest.mark.parametrize(("parts", "subtrees"), [(2, 1), (3, 2), (5, 1024), (40, 1)])
def test_parts_are_disjoint_and_cover(problem, parts, subtrees, monkeypatch):
    monkeypatch.setattr(dividing, "SUBTREES_EACH", subtrees)
    graph = nx.gnp_random_graph(8, 0.5, seed=parts)
    runs = (distprox.maximal_subgraphs(graph, problem, part=(i + 1, parts), kernel="python") for i in range(parts))
    assert exactly((solution for run in runs for solution in run), oracle.solutions(graph, problem))


def test_a_lone_forced_solution_is_in_one_part():
    assert [distprox.count(nx.path_graph(4), "forest", part=(i, 3)) for i in (1, 2, 3)] == [1, 0, 0]


def test_a_part_does_not_depend_on_the_kernel_or_the_workers(monkeypatch):
    monkeypatch.setattr(dividing, "SUBTREES_EACH", 8)
    graph = nx.gnp_random_graph(16, 0.4, seed=1)
    one = set(distprox.maximal_subgraphs(graph, "bipartite", part=(2, 3), kernel="python"))
    assert one == set(distprox.maximal_subgraphs(graph, "bipartite", part=(2, 3), kernel="compiled", workers=3))


@pytest.mark.slow
def test_parts_are_roughly_even():
    graph = nx.gnp_random_graph(40, 0.3, seed=1)
    counts = [distprox.count(graph, "bipartite", part=(i, 4), kernel="compiled") for i in (1, 2, 3, 4)]
    assert sum(counts) == 242425
    assert max(counts) < 1.3 * min(counts)


def test_exponential_space_has_no_parts():
    with pytest.raises(distprox.InputError, match="polynomial"):
        distprox.count(nx.cycle_graph(5), "forest", space="exponential", part=(1, 2))
