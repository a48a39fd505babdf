"""What is particular to forbidden sets and patterns. The tests of every problem cover them too."""

import csv
import itertools
import json
import math
import random
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import distprox
from distprox.inputs.patterns import forbidden_patterns
from distprox.problems import occurrences, patterns, set_free
from distprox.runtime.stealing import roots
from distprox.search import elimination
from tests import oracle
from tests.common import PETERSEN, exactly, perrin
from tests.problems.cases import Case, random_cases
from tests.search.test_branching import assert_best, filters

PYTHON = {"kernel": "python"}


def neighbourhoods(graph):
    return [[v, *graph[v]] for v in graph]


def test_families_with_repeats_supersets_and_lone_elements():
    for seed in range(30):
        chance = random.Random(seed)
        sets = [chance.choices(range(9), k=chance.choice([1, 2, 3, 3, 4, 7])) for _ in range(chance.randint(1, 14))]
        expected = oracle.maximal(sorted(set().union(*sets)), oracle.set_free_validity(sets))
        assert exactly(distprox.maximal_subgraphs(sets, "set-free", **PYTHON), expected), sets
        assert distprox.summarize(sets, "set-free", **PYTHON).sizes == Counter(map(len, expected)), sets


def test_minimal_dominating_sets_of_paths():
    """Each number is the sum of the second, third and fourth before it, less the sixth."""
    found = [distprox.count(neighbourhoods(nx.path_graph(n)), "set-free", **PYTHON) for n in range(1, 13)]
    assert found == [1, 2, 2, 4, 4, 7, 9, 13, 18, 25, 36, 49]


def test_the_hitting_sets_of_the_hitting_sets_are_the_family():
    chance = random.Random(0)
    sets = {frozenset(chance.sample(range(8), 3)) for _ in range(4)} | {frozenset(range(8, 70))}
    dual = list(distprox.maximal_subgraphs(sets, "set-free", complement=True, **PYTHON))
    assert len(dual) > 300
    assert exactly(distprox.maximal_subgraphs(dual, "set-free", complement=True, **PYTHON), sets)


def test_groups_are_counted_apart_and_only_equal_ones_share_a_count():
    pairs, triples = (list(itertools.combinations(range(5), size)) for size in (2, 3))
    sets = [[(g, v) for v in members] for g in range(40) for members in (triples if g % 2 else pairs)]
    assert distprox.count(sets, "set-free", method="branching", **PYTHON) == 5**20 * 10**20
    graph = nx.disjoint_union_all([nx.complete_graph(5), nx.wheel_graph(5)] * 10)
    assert distprox.count(graph, "pattern-free", forbid="K3", **PYTHON) == 10**10 * 3**10


def test_a_family_of_edges_gives_the_independent_sets():
    assert distprox.count(nx.cycle_graph(20).edges, "set-free", **PYTHON) == perrin(20)


@pytest.mark.parametrize("limit", ["MOST_WORDS", "MOST_FILTERED_WORDS"])
def test_a_family_too_large_for_levels(limit, monkeypatch):
    monkeypatch.setattr(set_free, limit, 0)
    chance = random.Random(0)
    for case in random_cases("set-free", 15):
        case.verify()
        assert_best(case, case.expected(), chance, **PYTHON)


def test_exact_upper_bounds_lose_nothing(monkeypatch):
    monkeypatch.setattr(elimination, "most_entries", lambda _: 1 << 12)
    monkeypatch.setattr(roots, "NODES_EACH", 3)
    chance = random.Random(0)
    for case in random_cases("set-free", 14, size=8):
        solutions = case.expected()
        for _ in range(4):
            assert_best(case, solutions, chance, **PYTHON)
            options, passes = filters(case, chance)
            parts = (case.listed(part=(i, 2), **options, **PYTHON) for i in (1, 2))
            assert sum(parts, Counter()) == Counter(filter(passes, solutions)), (case, options)


def test_a_long_narrow_family_has_its_best_solutions():
    """A ring of 3k vertices has three least dominating sets, and a ladder of n rungs needs ⌊n / 2⌋ + 1 vertices."""
    best = {"best": True, "complement": True, "method": "branching", **PYTHON}
    ring = distprox.summarize(neighbourhoods(nx.cycle_graph(90)), "set-free", **best)
    assert (ring.optimum, ring.count) == (30, 3)
    ladder = distprox.summarize(neighbourhoods(nx.ladder_graph(60)), "set-free", limit=1, **best)
    assert ladder.optimum == ladder.bound == 31


@pytest.mark.parametrize("problem", ["forest", "set-free", "edge-dag", "hull"])
def test_the_most_left_out(problem):
    for case in random_cases(problem, 4):
        solutions = case.expected()
        for most in (0, 2, 3, 99):
            expected = Counter(s for s in solutions if len(case.elements) - len(s) <= most)
            assert case.listed(max_left_out=most, **PYTHON) == expected


def test_the_most_left_out_of_a_result_file(cli):
    cli("list", "forest", PETERSEN, "-o", "r.msgpack")
    assert len(cli("show", "r.msgpack", "--max-left-out", 3).out.splitlines()) == 20
    assert set(distprox.frequencies("r.msgpack", max_left_out=3).values()) == {14}


def test_the_occurrences_are_those_that_networkx_finds(monkeypatch):
    monkeypatch.setattr(occurrences, "WORDS_AT_ONCE", 40)
    chance, atlas = random.Random(0), nx.graph_atlas_g()
    for pattern in [*atlas[1:19], *chance.sample(atlas[19:209], 12)]:
        graph = nx.disjoint_union(pattern, nx.empty_graph(3))
        graph.add_edges_from(
            pair for pair in nx.complete_graph(graph).edges if pair[1] >= len(pattern) and chance.random() < 0.5
        )
        edges = np.array(graph.edges, np.int64).reshape(-1, 2)
        found = occurrences.occurrences(len(graph), edges, forbidden_patterns(pattern, []))
        assert exactly(map(frozenset, found), oracle.occurrences(graph, [pattern]))


def test_occurrences_across_words():
    graph = nx.gnm_random_graph(150, 400, seed=1)
    for name, pattern in (("C4", nx.cycle_graph(4)), ("K3", nx.complete_graph(3))):
        found = occurrences.occurrences(len(graph), np.array(graph.edges), forbidden_patterns(name, []))
        cycles = [cycle for cycle in nx.chordless_cycles(graph, len(pattern)) if len(cycle) == len(pattern)]
        assert exactly(map(frozenset, found), set(map(frozenset, cycles)))


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("P4", nx.path_graph(4)),
        ("c_5", nx.cycle_graph(5)),
        ("2K2", nx.complement(nx.cycle_graph(4))),
        ("K2,3", nx.complete_bipartite_graph(2, 3)),
        ("W4", nx.wheel_graph(5)),
        ("claw", nx.star_graph(3)),
        ("paw", nx.lollipop_graph(3, 1)),
        ("co-paw", nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1))),
        ("P3+K1", nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1))),
        ("diamond", nx.diamond_graph()),
        ("bull", nx.bull_graph()),
        ("house", nx.house_graph()),
        ("banner", nx.tadpole_graph(4, 1)),
        ("butterfly", nx.windmill_graph(2, 3)),
        ("gem", nx.full_join(nx.path_graph(4), nx.empty_graph([4]))),
        ("dart", nx.full_join(nx.Graph({0: [1, 2], 3: []}), nx.empty_graph([4]))),
        ("cricket", nx.full_join(nx.Graph({0: [1], 2: [], 3: []}), nx.empty_graph([4]))),
        ("co-fork", nx.Graph({0: [1, 2], 1: [2], 3: [1, 2, 4]})),
        ("kite", nx.Graph({0: [1, 2], 1: [2], 3: [1, 2, 4]})),
        ("domino", nx.ladder_graph(3)),
        ("prism", nx.circular_ladder_graph(3)),
        ("net", nx.corona_product(nx.complete_graph(3), nx.empty_graph(1))),
        ("co-sun", nx.corona_product(nx.complete_graph(3), nx.empty_graph(1))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_names(name, graph):
    [pattern] = patterns.named(name)
    named = nx.empty_graph(pattern.order)
    named.add_edges_from(pattern.edges)
    assert nx.is_isomorphic(named, graph)


def peels(graph, step):
    """Whether the graph can be taken apart. `step` gives the vertex sets of the next pieces, or None."""
    pieces = len(graph) > 1 and step(graph)
    return pieces is not None and all(peels(nx.Graph(graph.subgraph(piece)), step) for piece in pieces or ())


def components(graph):
    return None if nx.is_connected(graph) else list(nx.connected_components(graph))


def less_one(graph, *degrees):
    return next(([set(graph) - {v}] for v, degree in graph.degree if degree in degrees), None)


CLASSES = {
    "cluster": lambda g: all(set(g[u]) - {v} == set(g[v]) - {u} for u, v in g.edges),
    "cograph": lambda g: peels(g, lambda h: components(h) or components(nx.complement(h))),
    "split": lambda g: any(all(u in clique or v in clique for u, v in g.edges) for clique in nx.find_cliques(g)),
    "threshold": lambda g: peels(g, lambda h: less_one(h, 0, len(h) - 1)),
    "trivially-perfect": lambda g: peels(g, lambda h: components(h) or less_one(h, len(h) - 1)),
}


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_is_what_its_construction_makes(name):
    for graph in (nx.cycle_graph(5), *(nx.gnp_random_graph(7, 0.5, seed) for seed in range(4))):
        expected = oracle.maximal(graph, lambda s, graph=graph: CLASSES[name](nx.Graph(graph.subgraph(s))))
        assert exactly(distprox.maximal_subgraphs(graph, "pattern-free", forbid=name, **PYTHON), expected)


def test_every_way_to_give_a_pattern(cli):
    graph = nx.petersen_graph()
    expected = len(Case("pattern-free", graph, patterns=[nx.path_graph(4)]).expected())
    Path("p.txt").write_text("a b\nb c\nc d\n")
    path = nx.path_graph(4)
    for given in ("P4", "p.txt", Path("p.txt"), "nx:path_graph(4)", path, list(path.edges), [path, "P5", "cograph"]):
        assert distprox.count(graph, "pattern-free", forbid=given, **PYTHON) == expected
    counted = cli("count", "pattern-free", PETERSEN, "--forbid", "p.txt", "--forbid", "C5", "--kernel", "python")
    assert counted.out == f"{expected}\n"
    assert "input" in cli("list", "pattern-free", PETERSEN, "--forbid", "p.txt", "-o", "p.txt", "--force", status=2).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hitting-set"], "set-free FILE --complement"),
        (["cograph"], "`pattern-free --forbid cograph`"),
        (["triangle-free"], "`pattern-free --forbid triangle`"),
        (["connected-claw-free"], "`connected-pattern-free --forbid claw`"),
        (["pattern-free"], "--forbid"),
        (["forest", "--forbid", "P4"], "--forbid is for"),
        (["pattern-free", "--forbid", "K7"], "1 to 6 vertices"),
        (["pattern-free", "--forbid", PETERSEN], "1 to 6 vertices"),
        (["pattern-free", "--forbid", "diamnod"], "Did you mean 'diamond'"),
        (["pattern-free", "--forbid", "P4,C4"], "once for each"),
        (["pattern-free", "--forbid", "P4", "--method", "proximity"], "Use --method branching"),
        (["set-free"], "pattern-free takes a graph"),
    ],
)
def test_what_to_type(cli, arguments, message):
    assert message in cli("count", arguments[0], PETERSEN, *arguments[1:], status=2).err


def test_too_many_occurrences_are_refused():
    assert math.comb(240, 3) > occurrences.MOST_SETS >= 10**6
    with pytest.raises(distprox.InputError, match="more than 2,000,000 occurrences"):
        distprox.count(nx.empty_graph(240), "pattern-free", forbid="3K1")


@pytest.mark.parametrize("problem", ["set-free", "pattern-free", "connected-pattern-free"])
def test_a_result_file_needs_no_input(problem, cli, tiny_slices):
    graph = nx.relabel_nodes(nx.petersen_graph(), str)
    if problem == "set-free":
        case, given, other = Case(problem, graph, sets=neighbourhoods(graph)), ["in.txt"], ["other.txt"]
        Path("in.txt").write_text("\n".join(map(" ".join, case.sets)))
        Path("other.txt").write_text("\n".join(map(" ".join, [*case.sets, "01"])))
    else:
        case = Case(problem, graph, patterns=[nx.path_graph(4)])
        given, other = ([PETERSEN, "--forbid", name] for name in ("in.txt", "claw"))
        Path("in.txt").write_text("a b\nb c\nc d\n")
    cli("list", problem, *given, "-o", "r.msgpack", "--limit", 5)
    assert "input" in cli("list", problem, *other, "-o", "r.msgpack", "--resume", status=2).err
    Path("in.txt").unlink()
    cli("resume", "r.msgpack", "--workers", 2)
    shown = cli("show", "r.msgpack", "--json").out.splitlines()
    assert exactly((frozenset(map(str, json.loads(line))) for line in shown), case.expected())
    assert cli("verify", "r.msgpack", *["--recount"] * ("connected" not in problem)).out.startswith("OK")


def test_a_family_has_a_histogram_but_no_graph(cli):
    Path("in.txt").write_text("a b c\nc d\n")
    cli("list", "set-free", "in.txt", "-o", "r.msgpack")
    cli("draw", "r.msgpack", "-o", "r.svg")
    assert "<svg" in Path("r.svg").read_text()
    assert "histogram" in cli("draw", "r.msgpack", "--solutions", "1", status=2).err


def test_a_sweep_gives_patterns_only_to_the_problems_that_take_them(cli):
    Path("plan.toml").write_text(
        f'problems = ["pattern-free", "forest"]\ninputs = ["{PETERSEN}"]\n'
        '[options]\nforbid = ["K2", ["C5", "C6"]]\nmax_left_out = 6\n'
    )
    cli("sweep", "plan.toml")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert [row["count"] for row in rows] == ["5", "35", "35"]
