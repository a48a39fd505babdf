"""Every set that local search gives is one of the oracle's solutions, for every problem."""

import random
import warnings

import networkx as nx
import pytest

import distprox
from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.problems.registry import PROBLEMS
from distprox.runs.best import BestRun
from distprox.runtime.local_search.annealing import AnnealingWorker
from distprox.runtime.local_search.messages import Activity, Task
from tests import oracle
from tests.common import Independent
from tests.problems.cases import random_cases, search_as_given


def annealed(given, problem, options, slices=6):
    """Return the solutions of the greedy start, some coolings and some walks, in the user's labels."""
    options = checked(options)
    run = BestRun(open_single(given, problem, options), options, 1)
    [job] = run.collector.optimizations
    worker = AnnealingWorker(job)
    found = worker.first_solution(lambda _: True)
    if worker.due:
        worker.compile()
    for seed in range(slices):
        step = worker.walk if seed >= slices // 2 else worker.anneal
        found += step(Task(0, Activity.ANNEAL, 3600, -1, found[-1] if found else 0, seed, 3600)).solutions
    return [run.decoder.example(solution.to_bytes(job.row_bytes, "little")) for solution in found]


@pytest.fixture(autouse=True)
def short_coolings(monkeypatch):
    search_as_given(monkeypatch)
    monkeypatch.setattr("distprox.runtime.local_search.annealing.FIRST_DRAWS", 12)
    monkeypatch.setattr("distprox.runtime.local_search.annealing.WALK_DRAWS", 5)
    warnings.simplefilter("ignore")


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_set_is_a_solution_that_passes_the_filters(problem):
    chance, cases, at_the_optimum = random.Random(0), list(random_cases(problem, 8)), 0
    for case in cases:
        expected = case.expected()
        weights = {element: chance.randint(0, 9) for element in case.elements}
        one = chance.choice(sorted(expected, key=sorted))
        containing = sorted(one)[: chance.randint(0, 2)]
        avoiding = sorted(set(case.elements) - one)[: chance.randint(0, 1)]
        wanted = {found for found in expected if found.issuperset(containing) and found.isdisjoint(avoiding)}
        filters = {"containing": containing, "avoiding": avoiding}
        found = annealed(case.given, problem, {**case.options, **filters, "weight": weights, "kernel": "python"})
        assert set(found) <= wanted, case
        best, optimum = (max((sum(map(weights.get, s)) for s in sets), default=-1) for sets in (found, wanted))
        at_the_optimum += best == optimum
    assert at_the_optimum >= len(cases) // 2


@pytest.mark.parametrize("with_candidates", [False, True])
def test_a_problem_of_ones_own(with_candidates):
    graph = nx.gnp_random_graph(9, 0.3, 1)
    own = Independent(graph) if with_candidates else distprox.Problem(graph, oracle.validity(graph, "independent-set"))
    expected = oracle.solutions(graph, "independent-set")
    found = annealed(own, None, {})
    assert set(found) <= expected
    assert max(map(len, found)) == max(map(len, expected))


@pytest.mark.parametrize(
    ("problem", "order"),
    [
        ("tree", 40),
        *(pytest.param(name, 300, marks=pytest.mark.slow) for name in ("forest", "connected-chordal", "clique")),
        pytest.param("edge-chordal", 30, marks=pytest.mark.slow),
        pytest.param("independent-set", 4200, marks=pytest.mark.slow),
    ],
)
def test_compiled_it_finds_the_same_valid_sets(problem, order, monkeypatch):
    monkeypatch.setattr("distprox.problems.planning.plan", lambda spec, instance, _: ([], [list(range(size))]))
    graph = nx.gnm_random_graph(order, 3 * order, 2)
    size = len(oracle.universe(graph, problem))
    slow, fast = (annealed(graph, problem, {"kernel": kernel}, slices=2) for kernel in ("python", "compiled"))
    assert slow == fast
    assert oracle.validity(graph, problem)(fast[-1])
