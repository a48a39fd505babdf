"""Branching, with its filters and upper bounds, against brute force and against proximity search."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

import distprox
from distprox.bits import members
from distprox.problems import patterns
from distprox.problems.instance import Instance
from distprox.problems.interval import ProperInterval
from distprox.problems.registry import PROBLEMS
from distprox.runtime.bounds import worker as bounded
from distprox.runtime.stealing import roots
from distprox.search import branching
from tests.problems.cases import BRANCHING, Case, random_cases, search_as_given, ways

pytestmark = pytest.mark.filterwarnings("ignore:Proximity search cannot skip")


def filters(case, chance):
    """Random ones, and their test."""
    held, shunned = (chance.sample(case.elements, chance.choice([0, 0, 1, 2])) for _ in range(2))
    least, most = chance.choice([None, None, 3, 5]), chance.choice([None, None, None, 5, 6])
    options = {"containing": held, "avoiding": shunned, "min_size": least, "max_size": most}
    return options, lambda s: s >= set(held) and s.isdisjoint(shunned) and (least or 0) <= len(s) <= (most or 99)


@pytest.mark.parametrize("problem", BRANCHING)
def test_an_obstruction_is_invalid_and_is_missed_only_where_none_goes_through_the_element(problem):
    for case in random_cases(problem, 4, size=7):
        kernel, elements = case.kernel(), case.elements
        holds = case.disconnected().validity()
        valid = [not s or holds(frozenset(elements[v] for v in members(s))) for s in range(1 << len(elements))]
        minimal = [s for s, ok in enumerate(valid) if not ok and all(valid[s ^ 1 << v] for v in members(s))]
        for within in range(len(valid)):
            for v in members(within):
                found, (cut, room) = kernel.obstruction(within, v), kernel.cut(within, v)
                if found and cut:
                    assert not valid[found] and (found | cut) & ~within == 0, case
                    assert room < cut.bit_count()
                    assert not any(valid[s] and s.bit_count() > room for s in range(cut + 1) if s & ~cut == 0), case
                else:
                    assert not any(s >> v & 1 and s & ~within == 0 for s in minimal), case


@pytest.mark.parametrize("problem", BRANCHING)
def test_filters_and_parts(problem, monkeypatch):
    monkeypatch.setattr(roots, "NODES_EACH", 3)
    chance = random.Random(0)
    for case in random_cases(problem, 8):
        solutions = case.expected()
        for _ in range(4):
            (options, passes), parts = filters(case, chance), chance.choice([1, 1, 3])
            runs = (
                case.listed(method="branching", part=(i + 1, parts), kernel="python", **options) for i in range(parts)
            )
            assert sum(runs, Counter()) == Counter(filter(passes, solutions)), (case, options)


def assert_best(case, solutions, chance, **more):
    options, passes = filters(case, chance) if chance.random() < 0.5 else ({}, lambda _: True)
    choices = chance.choice([[1], [0, 1, 2], [0.1, 0.2, 0.3], range(1000), [0], [1, 2**57]])
    weight = {element: chance.choice(choices) for element in case.elements}
    within = chance.choice([0, 0, 1, 0.1])
    worth = {s: sum(Fraction(str(weight[e])) for e in s) for s in solutions if passes(s)}
    top = max(worth.values(), default=None)
    expected = Counter(s for s in worth if worth[s] >= top - Fraction(str(within)))
    options |= {"weight": weight, "within": within, **more}
    assert case.listed(**options) == expected, (case, options)
    if not case.points:
        summary = distprox.summarize(case.given, case.problem, **case.options, **options)
        assert (summary.sizes, summary.complete) == (Counter(map(len, expected)), True), (case, options)
        assert summary.optimum == summary.bound == (top and (int(top) if top.denominator == 1 else float(top)))
        assert worth.get(summary.largest) == top


@pytest.mark.parametrize("problem", PROBLEMS)
def test_best_solutions_with_weights_zeros_ties_and_filters(problem, monkeypatch):
    chance = random.Random(0)
    for case in random_cases(problem, 8, size=7):
        solutions = case.expected()
        for stall in (0, 10**9, 10**9):
            monkeypatch.setattr(bounded, "STALL_WORK", stall)
            assert_best(case, solutions, chance, kernel="python")
        assert_best(case, solutions, chance, kernel="python", **ways(problem)[0])


@pytest.mark.parametrize("problem", ["forest", "bipartite", "dag", "edge-dag", "independent-set"])
def test_the_best_of_several_groups(problem):
    for seed in range(12):
        chance, directed = random.Random(seed), "dag" in problem
        pieces = [nx.gnm_random_graph(n, n + directed * 2, chance, directed) for n in (4, 3)]
        case = Case(problem, nx.disjoint_union_all([*pieces, pieces[1], nx.empty_graph(1, type(pieces[0]))]))
        solutions = case.listed(kernel="python", space="exponential")
        for _ in range(5):
            assert_best(case, solutions, chance, kernel="python")
        least = max(map(len, solutions)) - seed % 3 + 1 - seed % 2
        found = distprox.summarize(case.graph, problem, min_size=least, method="branching", kernel="python")
        assert found.sizes == Counter(len(s) for s in solutions if len(s) >= least)


def test_wrong_prices_change_no_answer(monkeypatch):
    from distprox.runtime.bounds.pricing import Pricing

    improve, chance = Pricing.improve, random.Random(0)

    def lying(self, seconds, longest_solve):
        improve(self, seconds, longest_solve)
        self.prices = [(cut, chance.randrange(3 * self.program.unit)) for cut in self.program.cuts]

    monkeypatch.setattr(Pricing, "improve", lying)
    monkeypatch.setattr(bounded, "STALL_WORK", 0)
    for case in random_cases("forest", 30):
        assert_best(case, case.expected(), chance, kernel="python")


@pytest.mark.parametrize(
    ("problem", "order", "size"), [("forest", 26, 60), ("dag", 70, 105), ("independent-set", 60, 900)]
)
@pytest.mark.slow
def test_the_methods_agree_beyond_brute_force(problem, order, size, monkeypatch):
    search_as_given(monkeypatch)
    case = Case(problem, nx.gnm_random_graph(order, size, 1, "dag" in problem))
    solutions = case.listed(kernel="compiled", space="exponential")
    assert len(solutions) > 100
    assert case.listed(kernel="compiled", method="branching", workers=2) == solutions
    monkeypatch.setattr(bounded, "STALL_WORK", 0)
    for seed in range(3):
        assert_best(case, solutions, random.Random(seed), kernel="compiled", workers=2)


@pytest.mark.parametrize("name", ["claw", "net", "sun"])
def test_each_vertex_of_a_claw_net_or_sun_is_blocked_whichever_came_last(name):
    [pattern] = patterns.named(name)
    problem = ProperInterval(Instance(pattern.order, sorted(pattern.edges)))
    for u, v in itertools.permutations(range(pattern.order), 2):
        assert problem.blocked(problem.everything ^ 1 << u, v, 1 << u) == 1 << u


@pytest.mark.parametrize("problem", ["bipartite", "connected-bipartite", "forest", "tree", "chordal"])
def test_the_short_cuts_for_sparse_graphs_lose_nothing(problem, monkeypatch):
    search_as_given(monkeypatch)
    monkeypatch.setattr(branching, "FEW", 0)
    for seed in range(40):
        case = Case(problem, nx.gnm_random_graph(13, 14 + seed % 12, seed))
        assert case.listed(kernel="python", method="branching") == case.listed(kernel="python", space="exponential")


@pytest.mark.parametrize(("kernel", "size"), [("python", 900), ("compiled", 11000)])
@pytest.mark.slow(except_for=["python-900"])
def test_narrow_sets_give_the_cliques_that_networkx_does(kernel, size, tiny_slices):
    graph = nx.gnm_random_graph(300, size, seed=1)
    graph.add_edges_from((0, v) for v in range(1, 290))  # a neighbourhood too wide to narrow at once
    expected = Counter(map(frozenset, nx.find_cliques(graph)))
    assert Case("clique", graph).listed(kernel=kernel, workers=2) == expected
    if kernel == "python":
        found = Case("independent-set", nx.complement(graph)).listed(kernel=kernel, avoiding=[0, 5])
        assert found == Counter(clique for clique in expected if clique.isdisjoint([0, 5]))


@pytest.mark.parametrize("kernel", ["python", "compiled"])
@pytest.mark.parametrize("order", [64, 65, 100, 270])
@pytest.mark.slow(except_for=["64-python", "65-python", "270-python", "100-compiled"])
def test_subproblems_in_one_word_give_what_networkx_does(order, kernel, request):
    """A plain count adds up their sizes, and anything else sees each of their solutions."""
    graph = nx.gnp_random_graph(order, 0.02, seed=order)
    graph.add_edges_from(nx.gnp_random_graph(40, 0.6, seed=order).edges)
    graph.add_edges_from((0, v) for v in range(1, order))
    cliques = list(map(frozenset, nx.find_cliques(graph)))
    options = {"kernel": kernel, "method": "branching", "workers": 1}
    in_order = list(distprox.maximal_subgraphs(graph, "clique", **options))
    assert Counter(in_order) == Counter(cliques)
    for slices in ("long", "tiny"):
        if slices == "tiny":
            request.getfixturevalue("tiny_slices")
            assert list(distprox.maximal_subgraphs(graph, "clique", **options)) == in_order
        summary = distprox.summarize(graph, "clique", **options)
        assert summary.sizes == Counter(map(len, cliques))
        assert summary.largest in cliques
        assert distprox.count(graph, "clique", avoiding=[1], **options) == sum(1 not in each for each in cliques)
    assert distprox.frequencies(graph, "clique", **options)[2] == sum(2 in each for each in cliques)
