"""The linear and the integer form of the covering program, on independent sets."""

import functools
import random
from concurrent.futures import ThreadPoolExecutor

import highspy
import networkx as nx
import pytest

from distprox.problems.instance import Instance
from distprox.problems.pairwise import IndependentSet
from distprox.runtime.bounds.cuts import CutSource
from distprox.runtime.bounds.integer import IntegerSolver
from distprox.runtime.bounds.pricing import Pricing
from distprox.runtime.contract.job import Job
from distprox.runtime.methods import BRANCHING
from tests import oracle


def cuts_of(graph):
    build = functools.partial(IndependentSet, Instance(len(graph), list(graph.edges)))
    return CutSource(Job(build, len(graph), BRANCHING, kernel="python"))


def priced_path(weights):
    pricing = Pricing(weights, cuts_of(nx.path_graph(len(weights))))
    pricing.improve(60, 60)
    return pricing


def loss(weights):
    return sum(price for _, price in priced_path(weights).prices)


@pytest.mark.parametrize(
    ("weights", "least"),
    [([10**12, 3000, 5000, 4000, 2000], 7000), ([10**12, 10**12, 0, 1000, 1000, 1000], 10**12 + 1000)],
)
def test_outliers_neither_hide_the_other_weights_nor_lose_their_own(weights, least):
    assert least - len(weights) <= loss(weights) <= least


def test_a_linear_solve_counts_the_time_before_it(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getRunTime", lambda _: 1000.0)
    assert priced_path([1, 1, 1]).program.highs.getOptions().time_limit == 1060


def test_one_thread_unless_a_pool_is_there_already():
    def alone():
        return priced_path([1, 1, 1]).program.highs.getOptions().threads

    def after_other_code():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.addVar(0, 1)
        other.run()
        return loss([5, 5])

    for task, expected in ((alone, 1), (after_other_code, 5)):
        with ThreadPoolExecutor(1) as thread:
            assert thread.submit(task).result() == expected


@pytest.mark.parametrize("heaviest", [1, 100, 10**12])
@pytest.mark.parametrize("seed", range(4))
def test_the_integer_bound_is_true_in_every_slice_and_exact_for_small_weights(seed, heaviest):
    graph, chance = nx.gnp_random_graph(11, 0.35, seed), random.Random(seed)
    weights = [chance.randint(heaviest // 2 + 1, heaviest) for _ in graph]
    optimum = max(sum(weights[v] for v in found) for found in oracle.solutions(graph, "independent-set"))
    solver = IntegerSolver(weights, cuts_of(graph))
    while not solver.finished:
        solver.work(0)
        assert solver.bound >= optimum
    assert (solver.bound == optimum) == (heaviest <= 100)


def test_a_paused_solver_ends_when_it_is_cancelled():
    solver = IntegerSolver([1] * 60, cuts_of(nx.gnp_random_graph(60, 0.2, 1)))
    for _ in range(3):
        solver.work(0)
    solver.cancel()
    solver._thread.join()
    assert solver.finished
