"""The visited-set traversal, and its store."""

import networkx as nx
import pytest

import distprox
from distprox.bits import Rows, ints
from distprox.problems.registry import PROBLEMS
from distprox.runtime.contract.pace import Pace
from distprox.search import visited
from distprox.search.sink import Filter, Sink
from distprox.search.store import Inserter, shard_of
from tests.problems.cases import Case, random_cases, spaces


@pytest.fixture(params=["long slices", "slices of one step"])
def slices(request, monkeypatch):
    if request.param == "slices of one step":
        monkeypatch.setattr(Pace, "seconds", lambda *_, **__: 0)


@pytest.mark.parametrize("problem", [name for name in PROBLEMS if spaces(name) == ["exponential"]])
def test_pages_of_two_candidates(problem, slices, monkeypatch):
    monkeypatch.setattr(visited, "PAGE", 2)
    for case in random_cases(problem, 4):
        case.verify(workers=2)


def test_every_candidate_on_every_page_is_completed():
    """Only the first solution has candidates, so no other path makes up for one that is lost."""
    size = 2 * visited.PAGE + 3

    def candidates(solution, v):
        return [{u} for u in range(size)] if (solution, v) == ({0}, 1) else []

    problem = distprox.Problem(range(size), lambda chosen: len(chosen) == 1, candidates, lambda chosen: chosen)
    assert distprox.count(problem) == size


def test_more_choices_of_neighbours_than_a_page_holds():
    """A complete bipartite graph is 2-degenerate if a side has at most two vertices. 18 give 153 pairs."""
    graph = nx.complete_bipartite_graph(3, 18)
    found = Case("degenerate", graph, 2).listed(kernel="python", space="exponential")
    assert sorted(map(len, found.elements())) == [5] * 153 + [20] * 3


def test_the_store_keeps_each_solution_once_and_stops_when_full():
    sink = Sink(8, 1, Filter(max_size=1))
    sink.keep, sink.kept = 1, Rows.zeros(8, 1)
    inserter = Inserter(sink, 1)
    inserter.table, inserter.slots, inserter.vacancies = Rows.zeros(5, 1), 5, 4
    inserter.batch, inserter.stop, inserter.unwanted = Rows.of([1, 2, 1, 0, 3, 3, 4, 8], 1), 8, Rows.zeros(8, 1)
    inserter.places = ints(8)
    inserter.run()
    assert [sink.kept[i] for i in range(sink.count)] == [1, 2, 4]
    assert (inserter.refused, inserter.unwanted[0], inserter.places[0], inserter.position) == (1, 3, 2, 7)


def test_shards_get_even_shares():
    owners = [shard_of(solution << 60, 5) for solution in range(1, 5001)]
    assert all(900 < owners.count(shard) < 1100 for shard in range(5))
