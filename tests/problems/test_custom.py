"""Problems of the user's own."""

import random
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest

import distprox
from distprox.runtime.stealing import stacks
from tests import oracle


def random_problem(rng, connected):
    """Forbid some random sets, offer every best way to bring v in, and rank by whim."""
    graph = nx.gnp_random_graph(7, rng.uniform(0.3, 0.8), rng)
    forbidden = [frozenset(rng.sample(range(7), rng.choice([1, 2, 2, 3, 3, 4]))) for _ in range(5)]

    def valid(chosen):
        return not any(bad <= chosen for bad in forbidden) and (
            not connected or nx.is_connected(graph.subgraph(chosen))
        )

    def candidates(solution, v):
        return oracle.maximal([*solution, v], lambda chosen: v in chosen and valid(chosen))

    def rank(v, chosen):
        return connected and chosen.isdisjoint(graph[v]), (v + 1) * sum(chosen) % 3

    return distprox.Problem(graph, valid, candidates, rank=rank, connected=connected)


def pairs(**functions):
    given = {"valid": lambda chosen: len(chosen) <= 2, "candidates": lambda solution, v: [{u, v} for u in solution]}
    return distprox.Problem("abcd", **given | functions)


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize(("space", "capacity"), [("exponential", 64), ("polynomial", 64), ("polynomial", 1)])
def test_random_set_systems(connected, space, capacity, monkeypatch):
    monkeypatch.setattr(stacks, "capacity", lambda size: capacity)
    rng = random.Random(0)
    for _ in range(20):
        problem = random_problem(rng, connected)
        expected = oracle.maximal(problem.universe, problem.valid)
        assert Counter(distprox.maximal_sets(problem, space=space, workers=2)) == Counter(expected)


def test_the_problems_own_completion_is_used():
    problem = pairs(
        candidates=lambda solution, v: [{v}], complete=lambda chosen: chosen | {"c" if "d" in chosen else "d"}
    )
    assert set(distprox.maximal_sets(problem)) == set(map(frozenset, ["ad", "bd", "cd"]))


def test_a_rank_gives_polynomial_space():
    with pytest.raises(distprox.InputError, match="no rank"):
        distprox.count(pairs(), space="polynomial")
    found = distprox.maximal_sets(pairs(rank=lambda v, chosen: 0), space="polynomial")
    assert Counter(found) == Counter(map(frozenset, combinations("abcd", 2)))


@pytest.mark.parametrize(
    ("functions", "message"),
    [
        ({"candidates": None, "connected": True}, "needs a function `candidates`"),
        ({"candidates": None, "witness": lambda within, v: sorted(within)[:1]}, "`witness` gave"),
        ({"valid": None}, "needs a function `valid`"),
        ({"candidates": lambda solution, v: [solution | {v}]}, "`candidates` gave .* not a valid set"),
        ({"candidates": lambda solution, v: [{v, "z"}]}, "`candidates` gave .* not a valid set"),
        ({"complete": lambda chosen: "abc"}, "`complete` gave .* not a valid set"),
        ({"complete": lambda chosen: "cd"}, "`complete` dropped"),
        ({"candidates": lambda solution, v: ["cd"], "rank": lambda v, chosen: 0}, "must lie within solution"),
    ],
)
def test_a_broken_contract_is_named(functions, message):
    with pytest.raises(distprox.DistproxError, match=message):
        distprox.count(pairs(**functions))


@pytest.mark.parametrize("with_witness", [False, True])
def test_a_property_that_subsets_inherit_needs_only_valid(with_witness):
    rng = random.Random(0)
    for _ in range(30):
        forbidden = [frozenset(rng.sample("abcdefg", rng.choice([1, 2, 2, 3, 3, 4]))) for _ in range(5)]

        def witness(within, v, forbidden=forbidden):
            return next((bad - {v} for bad in forbidden if v in bad and bad - {v} <= within), None)

        def valid(chosen, forbidden=forbidden):
            return not any(bad <= chosen for bad in forbidden)

        problem = distprox.Problem("abcdefg", valid, witness=witness if with_witness else None)
        expected = oracle.maximal(problem.universe, valid)
        assert Counter(distprox.maximal_sets(problem, workers=2)) == Counter(expected)
        weight = {element: rng.randrange(3) for element in problem.universe}
        worth = {s: sum(map(weight.get, s)) for s in expected}
        best = Counter(s for s in expected if worth[s] == max(worth.values()))
        assert Counter(distprox.maximal_sets(problem, best=True, weight=weight)) == best
        assert distprox.summarize(problem).method == "branching"


def test_candidates_mean_proximity_search_unless_branching_is_asked_for():
    assert distprox.summarize(pairs()).method == "proximity"
    assert distprox.count(pairs(), method="branching") == 6
    with pytest.warns(UserWarning, match="visiting every solution"):
        assert list(distprox.maximal_sets(pairs(), best=True, weight={"a": 2, "c": 3})) == [{"a", "c"}]
    with pytest.raises(distprox.InputError, match="Use --method branching"):
        distprox.count(pairs(candidates=None), method="proximity")
