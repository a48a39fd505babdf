"""Known answers and small tools that many tests use."""

import itertools
import sys
import time

import networkx as nx

import distprox

COMMAND = [sys.executable, "-m", "distprox"]
PETERSEN = "nx:petersen_graph"


def perrin(n):
    """The number of maximal independent sets of a cycle."""
    a, b, c = 3, 0, 2
    for _ in range(n):
        a, b, c = b, c, a + b
    return a


def exactly(found, expected):
    """Whether each expected solution was found once, and nothing else."""
    found = list(found)
    return len(found) == len(expected) and set(found) == set(expected)


def is_every_independent_set(path, n):
    """Whether a result file holds each maximal independent set of the n-cycle once."""
    codes = []
    for batch in distprox.read_results(path).batches():
        after, before = batch[:, [*range(1, n), 0]], batch[:, [n - 1, *range(n - 1)]]
        assert not (batch & after).any()
        assert (batch | after | before).all()
        codes += (batch @ [1 << v for v in range(n)]).tolist()
    return len(codes) == len(set(codes)) == perrin(n)


def sets_in(batch, elements):
    """The rows of a Boolean array."""
    return [frozenset(itertools.compress(elements, row)) for row in batch]


def lines(text):
    """The sets of integers in text output."""
    return [frozenset(map(int, line.split())) for line in text.splitlines()]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


class Independent(distprox.Problem):
    """Independent sets, as a user would write them."""

    def __init__(self, graph: nx.Graph):
        super().__init__(graph)
        self.neighbours = {v: set(graph[v]) for v in graph}

    def valid(self, chosen):
        return not any(self.neighbours[v] & chosen for v in chosen)

    def candidates(self, solution, v):
        yield solution - self.neighbours[v] | {v}

    def rank(self, v, chosen):
        return 0
