"""The questions of `list`, asked of stored solutions, against brute force."""

import json
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import distprox
from distprox.bits import statistics
from distprox.bits.batches import as_lists
from tests import oracle
from tests.common import PETERSEN, exactly, lines


def graph_with_forced_and_impossible_vertices():
    """Vertex 11 is in every solution of `dag`, and vertex 12 is in none."""
    graph = nx.gnp_random_graph(11, 0.3, seed=3, directed=True)
    graph.add_edges_from([(0, 11), (12, 12), (12, 1)])
    return graph


def selected(solutions, order, min_size=0, max_size=99, max_left_out=99, containing=(), avoiding=(), **best):
    kept = {s for s in solutions if max(min_size, order - max_left_out) <= len(s) <= max_size}
    kept = {s for s in kept if s >= set(containing) and s.isdisjoint(avoiding)}
    if best and kept:
        least = max(map(len, kept)) - best.get("within", 0)
        kept = {s for s in kept if len(s) >= least}
    return kept


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("complement", [False, True])
def test_every_question_agrees_with_brute_force(compress, complement, tmp_path):
    graph, path = graph_with_forced_and_impossible_vertices(), tmp_path / "r.msgpack"
    list(distprox.maximal_subgraphs(graph, "dag", output=path, compress=compress, kernel="python", loops="keep"))
    solutions = oracle.solutions(graph, "dag")
    largest = max(map(len, solutions))
    questions = [{}, {"best": True}, {"within": 1}, {"min_size": largest}, {"max_size": largest - 1, "best": True}]
    questions += [{"max_left_out": 13 - largest + 1}, {"containing": [0], "avoiding": [0]}]
    questions += [{name: [v]} for name in ("containing", "avoiding") for v in (2, 9, 11, 12)]
    questions += [{"containing": [1, 11], "avoiding": [3, 12], "best": True}]
    for asked in questions:
        expected = {frozenset(graph) - s if complement else s for s in selected(solutions, 13, **asked)}
        results = distprox.read_results(path, complement=complement, **asked)
        assert exactly(results, expected), asked
        summary = results.summary
        assert (summary.count, summary.sizes, summary.complete) == (len(expected), Counter(map(len, expected)), True)
        assert summary.largest in (expected or {None})
        numbers = distprox.frequencies(path, complement=complement, **asked)
        assert numbers == {v: sum(v in s for s in expected) for v in graph}


@pytest.mark.parametrize("size", [0, 1, 8, 63, 64, 65, 200, 3000])
def test_sums_over_rows_and_lists_agree_with_plain_ones(size):
    chance = np.random.default_rng(size)
    flags = chance.random((20_000 if size < 100 else 700, size)) < 0.6
    flags[:, :1] = True  # A count of this element overflows a byte.
    rows = np.packbits(flags, axis=1, bitorder="little")
    weights = chance.integers(0, 1 << 50, size)
    held, left_out = list(range(size))[-2:], list(range(size))[1:-2][:1]
    agrees = flags[:, held].all(axis=1) & ~flags[:, left_out].any(axis=1)
    for sets in (rows, as_lists(rows)):
        assert (statistics.set_sizes(sets) == flags.sum(axis=1)).all()
        assert (statistics.Weigher(weights).weights(sets) == flags @ weights).all()
        assert (statistics.agree_with(sets, size, held, left_out) == agrees).all()
        assert (statistics.member_counts(sets, size) == flags.sum(axis=0)).all()
        assert (statistics.member_counts(statistics.selected(sets, agrees), size) == flags[agrees].sum(axis=0)).all()


def test_the_best_go_by_the_weights_of_the_run(tmp_path):
    graph, path = nx.petersen_graph(), tmp_path / "r.msgpack"
    weight = {v: random.Random(v).randrange(1, 9) / 2 for v in graph}
    list(distprox.maximal_subgraphs(graph, "forest", weight=weight, within=99, output=path))
    totals = {s: sum(map(weight.get, s)) for s in oracle.solutions(graph, "forest") if 0 not in s}
    results = distprox.read_results(path, best=True, avoiding=0)
    assert set(results) == {s for s in totals if totals[s] == max(totals.values())}
    assert results.summary.optimum == results.summary.bound == max(totals.values())


def test_a_sample_is_seeded_uniform_and_filtered(cli):
    cli("list", "forest", PETERSEN, "-o", "r.msgpack")
    expected = {s for s in oracle.solutions(nx.petersen_graph(), "forest") if 0 in s}
    draws = list(distprox.read_results("r.msgpack", sample=4600, containing=0, seed=1))
    assert set(draws) == expected
    assert all(140 < number < 260 for number in Counter(draws).values())
    assert lines(cli("show", "r.msgpack", "--sample", 4600, "--containing", 0, "--seed", 1).out) == draws
    assert list(distprox.read_results("r.msgpack", sample=4600, containing=0, seed=2)) != draws
    assert cli("show", "r.msgpack", "--sample", 5, "--min-size", 9).out == ""


def test_show_takes_the_questions(cli):
    cli("list", "forest", PETERSEN, "-o", "r.msgpack")
    expected = selected(oracle.solutions(nx.petersen_graph(), "forest"), 10, avoiding=[4], best=True)
    shown = cli("show", "r.msgpack", "--best", "--avoiding", 4)
    assert exactly(lines(shown.out), expected)
    assert "optimum: 7" in shown.err
    facts = json.loads(cli("show", "r.msgpack", "--summary", "--json", "--best", "--avoiding", 4).out)
    assert (facts["count"], facts["optimum"], facts["complete"]) == (len(expected), 7, True)
    assert "takes no --sample" in cli("show", "r.msgpack", "--summary", "--sample", 1, status=2).err
    cli("count", "forest", PETERSEN, "-o", "c.msgpack")
    assert "holds no solutions" in cli("show", "c.msgpack", "--containing", 1, status=2).err


def test_the_best_of_an_unfinished_file_are_not_called_proven(cli):
    cli("list", "forest", PETERSEN, "-o", "r.msgpack", "--limit", 3)
    shown = cli("show", "r.msgpack", "--best", "--summary")
    assert shown.out.startswith("at least")
    assert "not proven" in shown.out
    assert "Incomplete" in shown.err
