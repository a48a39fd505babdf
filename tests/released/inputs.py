"""The inputs of the samples in `unfinished/`."""

import networkx as nx

from tests.problems.cases import Case, graph_of

GRAPH = "01 02 03 12 14 25 26 34 35 45 46 56"
ARCS = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 1), (3, 4), (4, 2), (4, 5), (5, 0), (0, 4), (1, 5)]
POINTS, OBSTACLES = [(0, 0), (6, 1), (3, 7), (8, 6), (1, 5), (5, 3), (9, 0)], [(3, 3), (6, 4), (5, 1)]


def case_of(problem):
    if "hull" in problem:
        return Case(problem, graph_of(GRAPH), None, POINTS, OBSTACLES)
    graph = nx.DiGraph(ARCS) if "dag" in problem else graph_of(GRAPH)
    return Case(problem, graph, 1 + ("edge" in problem) if "degenerate" in problem else None)
