"""Counting by components, against brute force, against listing, and against closed forms."""

import math
import random
from collections import Counter

import networkx as nx
import pytest

import distprox
from distprox.bits import members
from distprox.runtime.counting import obstructions
from tests.common import PETERSEN, perrin
from tests.problems.cases import Case, random_cases, search_as_given
from tests.search.test_branching import filters

PROBLEMS = ["bipartite", "forest", "chordal", "dag", "independent-set", "clique", "edge-bipartite", "edge-dag"]
COMPONENTS = {"method": "components", "kernel": "python"}


def assert_answers(case, expected, **options):
    """The sizes, an example, the frequencies and a sample are those of these solutions."""
    arguments, options = (case.given, case.problem), COMPONENTS | case.options | options
    summary, context = distprox.summarize(*arguments, **options), (str(case), options)
    assert (summary.complete, summary.method, summary.sizes) == (True, "components", Counter(map(len, expected))), (
        context
    )
    assert summary.largest in expected if expected else summary.largest is None, context
    held = Counter(element for solution in expected for element in solution)
    assert distprox.frequencies(*arguments, **options) == {element: held[element] for element in case.elements}, context
    sample = list(distprox.maximal_subgraphs(*arguments, sample=5, **options))
    assert len(sample) == 5 * bool(expected) and set(sample) <= set(expected), context


@pytest.mark.parametrize("problem", [*PROBLEMS, "set-free"])
def test_the_obstructions_are_the_minimal_invalid_sets(problem):
    for case in random_cases(problem, 6, size=7):
        holds, elements = case.validity(), case.elements
        valid = [not s or holds(frozenset(elements[v] for v in members(s))) for s in range(1 << len(elements))]
        minimal = [s for s, ok in enumerate(valid) if not ok and all(valid[s ^ 1 << v] for v in members(s))]
        assert sorted(filter(None, case.kernel().obstructions())) == minimal, case


@pytest.mark.parametrize("problem", [*PROBLEMS, "set-free"])
def test_filters_and_weights_against_brute_force(problem, monkeypatch):
    chance = random.Random(0)
    for number, case in enumerate(random_cases(problem, 8)):
        if number == 4:
            search_as_given(monkeypatch)
        solutions = case.expected()
        assert_answers(case, solutions)
        for _ in range(4):
            options, passes = filters(case, chance) if chance.random() < 0.6 else ({}, lambda _: True)
            expected, scale = list(filter(passes, solutions)), chance.choice([None, [1], [2, 3], [0, 1, 5]])
            if scale:
                weight, within = {e: chance.choice(scale) for e in case.elements}, chance.choice([0, 0, 1, 3])
                weights = {solution: sum(map(weight.get, solution)) for solution in expected}
                expected = [solution for solution in expected if weights[solution] >= max(weights.values()) - within]
                options |= {"weight": weight, "within": within}
            assert_answers(case, expected, **options)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.slow(except_for=["forest"])
def test_compiled_and_divided_against_listing(problem, tiny_slices):
    order, size = (9, 17) if "edge" in problem else (16, 44 if problem == "dag" else 30)
    case = Case(problem, nx.gnm_random_graph(order, size, 1, "dag" in problem))
    solutions = list(case.listed(method="branching", kernel="python"))
    assert_answers(case, solutions, kernel="compiled", workers=3)
    assert_answers(case, [s for s in solutions if len(s) >= max(map(len, solutions)) - 1], within=1, workers=2)


@pytest.mark.parametrize("kernel", ["python", "compiled"])
@pytest.mark.slow(except_for=["python"])
def test_counts_beyond_a_word(kernel):
    """Each of 63 triangles around one vertex loses either of its other two, unless they all lose that one."""
    windmill = nx.windmill_graph(63, 3)
    options = {"method": "components", "kernel": kernel}
    assert distprox.summarize(windmill, "forest", **options).sizes == {64: 2**63, 126: 1}
    assert distprox.frequencies(windmill, "forest", **options) == {v: 2**62 + 1 if v else 2**63 for v in windmill}


def test_a_long_cycle_has_perrins_number_with_the_known_sizes():
    n = 200
    summary = distprox.summarize(nx.cycle_graph(n), "independent-set", **COMPONENTS)
    assert summary.count == perrin(n) > 2**80
    assert summary.sizes == {k: n * math.comb(k, n - 2 * k) // k for k in range(-(-n // 3), n // 2 + 1)}
    assert len(summary.largest) == n // 2


@pytest.mark.parametrize("options", [{}, {"max_size": 7}, {"weight": {0: 2, 3: 3, 8: 0}, "within": 2}])
def test_samples_are_uniform_and_repeat(options):
    graph = nx.petersen_graph()
    nx.add_path(graph, [0, 10, 11, 7])  # 10 and 11 are interchangeable
    solutions = list(distprox.maximal_subgraphs(graph, "forest", method="branching", **options))

    def sample(seed, **more):
        draws = 60 * len(solutions)
        return list(
            distprox.maximal_subgraphs(graph, "forest", sample=draws, seed=seed, **COMPONENTS | more, **options)
        )

    seen, freedom = Counter(sample(1)), len(solutions) - 1
    assert seen.keys() == set(solutions) and freedom > 5
    assert abs(sum((n - 60) ** 2 / 60 for n in seen.values()) - freedom) < 4 * math.sqrt(2 * freedom)
    assert sample(1) == sample(1, workers=3, kernel="python" if options else "compiled") != sample(2)


def test_a_memory_limit_costs_only_time_until_nothing_fits():
    graph = nx.random_regular_graph(3, 18, seed=1)
    expected = distprox.summarize(graph, "forest", method="branching", kernel="python").sizes
    assert distprox.summarize(graph, "forest", **COMPONENTS, memory_limit="80K").sizes == expected
    with pytest.raises(distprox.InputError, match="Raise --memory-limit, or use --method branching"):
        distprox.count(graph, "forest", **COMPONENTS, memory_limit=100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["list", "forest"], "only counts, so it lists nothing but a --sample. Use --method branching"),
        (["count", "tree"], "cannot serve tree. Use --method branching"),
        (["count", "edge-chordal"], "cannot serve edge-chordal. Use --method proximity"),
        (["count", "forest", "--limit", 3], "takes no --limit. Use --method branching"),
        (["count", "forest", "--part", "1/2"], "takes no --part. Use --method"),
        (["count", "forest", "--space", "exponential"], "takes no --space. Use --method proximity"),
        (["count", "bipartite"], "over 10 obstructions, which is too many for --method components. Use --method"),
    ],
)
def test_what_it_cannot_serve_is_an_error_that_names_another_method(cli, monkeypatch, arguments, message):
    monkeypatch.setattr(obstructions, "MOST_OBSTRUCTIONS", 10)
    assert message in " ".join(cli(*arguments, PETERSEN, "--method", "components", status=2).err.split())


def test_a_stopped_count_resumes_and_is_recounted(cli):
    graph = "nx:random_regular_graph(3,20,seed=1)"
    assert cli("count", "forest", graph, "--method", "components", "--time-limit", 0, "-o", "a.msgpack").out.startswith(
        "at least"
    )
    assert "takes no limit" in cli("resume", "a.msgpack", "--limit", 5, status=2).err
    assert "method: components" in cli("resume", "a.msgpack", "--summary", "--kernel", "python").out
    cli("verify", "a.msgpack", "--recount", "--kernel", "python")
