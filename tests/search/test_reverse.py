"""Reverse search: each solution once, whatever the stack and the slices; and its bounds, counted in steps."""

import sys
from collections import Counter

import networkx as nx
import pytest

from distprox.bits import Rows, members
from distprox.problems import cycles
from distprox.runtime.contract.pace import Pace
from distprox.runtime.stealing import stacks
from distprox.search.reverse import CLIMB, NUMBERS, ReverseSearch
from distprox.search.sink import Filter, Sink
from tests.problems.cases import RANKED, Case, random_cases, search_as_given

MOST_SILENT_STEPS = 4


def start(case, capacity):
    """A search that works on one frame in each `run`."""
    kernel = case.kernel()
    sink = Sink(kernel.size, 1, Filter())
    sink.keep, sink.kept = 1, Rows.zeros(10_000, 1)
    search = ReverseSearch(kernel, sink, 1, capacity)
    search.quota = search.timer.deadline = sys.maxsize
    search.once = 1
    search.push(0, 0, kernel.size, 0, 0)
    return search


def run_in_steps(case, capacity):
    """The solutions, the most steps in a row that emitted none, the highest stack, and the longest climb."""
    search, silent, most_silent, highest, longest = start(case, capacity), 0, 0, 0, 0
    while search.top:
        count = search.sink.count
        search.run()
        silent = 0 if search.sink.count > count else silent + 1
        most_silent, highest = max(most_silent, silent), max(highest, search.top)
        longest = max(longest, *search.numbers[CLIMB::NUMBERS])
    elements, kept = case.elements, search.sink.kept
    found = Counter(frozenset(elements[v] for v in members(kept[i])) for i in range(search.sink.count))
    return found, most_silent, highest, longest


@pytest.mark.parametrize("problem", RANKED)
def test_any_stack_gives_what_the_visited_set_gives_with_bounded_delay(problem):
    for case in random_cases(problem, 10, size=12):
        expected = case.listed(space="exponential", kernel="python")
        for capacity in (1, 2, 3, 64):
            found, silent, highest, _ = run_in_steps(case, capacity)
            assert found == expected, f"{case}, with {capacity} frames"
            assert silent <= MOST_SILENT_STEPS and highest <= capacity


@pytest.mark.parametrize("capacity", [1, 2, 5])
def test_a_forest_much_deeper_than_the_stack(capacity):
    matching = nx.Graph((v, v + 1) for v in range(0, 22, 2))
    found, silent, highest, longest = run_in_steps(Case("independent-set", matching), capacity)
    assert len(found) == found.total() == 2**11
    assert highest <= capacity < longest
    assert silent <= MOST_SILENT_STEPS


@pytest.mark.parametrize("problem", RANKED)
def test_parents_lead_to_a_root_and_know_their_children(problem):
    for case in random_cases(problem, 5, size=10):
        search, elements = start(case, 256), case.elements
        solutions = {sum(1 << elements.index(e) for e in s) for s in case.listed(space="exponential", kernel="python")}
        parents = {solution: search.parent(solution) for solution in solutions}
        assert nx.is_arborescence(nx.DiGraph((parent, child) for child, (parent, _) in parents.items()))
        for child, (parent, w) in parents.items():
            assert not parent or w in members(search.problem.extenders(parent))
            search.top = 0
            search.children(parent, w)
            assert child in [search.solutions[i] for i in range(search.top)]


@pytest.mark.parametrize("problem", RANKED)
@pytest.mark.parametrize("capacity", [1, 3, 64])
def test_slices_of_one_step_in_parts_and_on_several_workers(problem, capacity, monkeypatch):
    search_as_given(monkeypatch)
    monkeypatch.setattr(stacks, "capacity", lambda size: capacity)
    monkeypatch.setattr(Pace, "seconds", lambda *_, **__: 0)
    for case in random_cases(problem, 3):
        assert case.listed(kernel="python", space="polynomial", workers=3) == Counter(case.expected())
        parts = []
        for part in (1, 2, 3):
            search_as_given(monkeypatch)  # the same order for each part
            parts.append(case.listed(kernel="python", part=(part, 3)))
        assert sum(parts, Counter()) == Counter(case.expected())


@pytest.mark.parametrize("problem", ["bipartite", "connected-bipartite", "forest", "tree"])
def test_the_searches_that_spare_walks_lose_nothing_on_sparse_graphs(problem, monkeypatch):
    search_as_given(monkeypatch)
    monkeypatch.setattr(cycles, "SHORT_WALKS", 0)
    for seed in range(40):
        case = Case(problem, nx.gnm_random_graph(13, 15 + seed % 10, seed))
        assert case.listed(kernel="python", space="polynomial") == case.listed(space="exponential", kernel="python"), (
            case
        )
