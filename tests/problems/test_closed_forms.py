"""Counts that a formula gives."""

import math

import networkx as nx
import numpy as np
import pytest

import distprox
from tests.problems.cases import spaces


def counts(graph, problem, k=None):
    """The counts in the problem's spaces, as a set."""
    return {distprox.count(graph, problem, k=k, space=space, kernel="python") for space in spaces(problem)}


def test_the_independent_sets_of_cycles_are_the_perrin_numbers():
    perrin = [3, 0, 2]
    for n in range(3, 22):
        perrin.append(perrin[n - 2] + perrin[n - 3])
        assert counts(nx.cycle_graph(n), "independent-set") == {perrin[n]}


@pytest.mark.parametrize("parts", range(1, 7))
def test_the_cliques_of_moon_moser_graphs(parts):
    assert counts(nx.complete_multipartite_graph(*[3] * parts), "clique") == {3**parts}


@pytest.mark.parametrize("graph", [nx.complete_graph(5), nx.wheel_graph(7), nx.cubical_graph()])
def test_spanning_trees_follow_kirchhoffs_theorem(graph):
    adjacency = nx.to_numpy_array(graph)
    laplacian = np.diag(adjacency.sum(axis=0)) - adjacency
    assert counts(graph, "edge-degenerate", k=1) == {round(np.linalg.det(laplacian[1:, 1:]))}


@pytest.mark.parametrize("n", range(2, 9))
def test_the_bipartite_edge_sets_of_a_complete_graph_are_its_cuts(n):
    assert counts(nx.complete_graph(n), "edge-bipartite") == {2 ** (n - 1) - 1}


@pytest.mark.parametrize("problem", ["edge-dag", "connected-edge-dag"])
@pytest.mark.parametrize("n", range(2, 6))
def test_the_acyclic_arc_sets_of_a_complete_digraph_are_its_orders(problem, n):
    assert counts(nx.complete_graph(n, nx.DiGraph), problem) == {math.factorial(n)}
