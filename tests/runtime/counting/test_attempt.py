"""`auto` tries components, and falls back to a search."""

import json
import math

import networkx as nx
import pytest

import distprox
from distprox.api import attempt
from distprox.api.options import checked
from distprox.api.question import Question
from distprox.api.sources import subject_of
from distprox.runtime.counting import obstructions
from distprox.runtime.driver.loop import Status
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.descent import Guess
from tests.common import perrin

CYCLE = nx.cycle_graph(30)


@pytest.fixture
def patient(monkeypatch):
    """No attempt runs out of time."""
    monkeypatch.setattr(Stealing, "guess", lambda *_: Guess(0, math.inf, False))


def test_auto_counts_what_no_search_could(patient):
    summary = distprox.summarize(nx.cycle_graph(150), "independent-set", kernel="python")
    assert (summary.count, summary.complete, summary.method) == (perrin(150), True, "components")


@pytest.mark.parametrize("options", [{"limit": 10**9}, {"space": "polynomial"}, {"space": "exponential"}])
def test_a_limit_or_a_space_keeps_a_count_a_search(options, patient):
    summary = distprox.summarize(CYCLE, "independent-set", kernel="python", **options)
    assert summary.count == perrin(30) and summary.method != "components"


@pytest.mark.parametrize("cause", ["obstructions", "memory", "time"])
@pytest.mark.parametrize("best", [False, True])
def test_it_falls_back_and_the_file_says_so(cause, best, monkeypatch, tmp_path):
    """The triangle is counted first, and is kept."""
    monkeypatch.setattr(Stealing, "guess", lambda *_: Guess(0, 0 if cause == "time" else math.inf, False))
    monkeypatch.setattr(obstructions, "MOST_OBSTRUCTIONS", 10 if cause == "obstructions" else 100)
    graph, path = nx.disjoint_union(CYCLE, nx.complete_graph(3)), tmp_path / "count.msgpack"
    options = {"best": best, "memory_limit": 5000 if cause == "memory" else None, "kernel": "python"}
    summary = distprox.summarize(graph, "independent-set", output=path, **options)
    assert (summary.count, summary.complete, summary.method) == (3 * (2 if best else perrin(30)), True, "branching")
    saved = distprox.read_results(path).summary
    assert (saved.sizes, saved.complete, saved.method) == (summary.sizes, True, "branching")


def test_a_sample_says_so_only_if_it_falls_back(cli, monkeypatch):
    arguments = "list", "independent-set", "nx:cycle_graph(30)", "--sample", 4, "--seed", 3, "--kernel", "python"
    drawn = cli(*arguments)
    assert "must first visit" not in drawn.err and f"{perrin(30):,} solutions" in drawn.err
    assert drawn.out == cli(*arguments, "--method", "components").out
    monkeypatch.setattr(attempt, "FIRST_EFFORT", 10)
    monkeypatch.setattr(attempt, "EFFORT_EACH", 0.01)
    searched = cli(*arguments)
    assert "must first visit" in searched.err
    assert searched.out == cli(*arguments, "--method", "branching").out


def test_frequencies_of_more_solutions_than_a_search_could_visit(cli, patient):
    facts = json.loads(cli("frequencies", "independent-set", "nx:cycle_graph(120)", "--json", "--kernel", "python").out)
    assert (facts["count"], facts["method"]) == (perrin(120), "components")
    total = sum(120 * math.comb(k, 120 - 2 * k) for k in range(40, 61))  # of all their sizes
    assert {number for _, number in facts["frequencies"]} == {total // 120}


@pytest.mark.parametrize(("counted", "goes_on"), [(150, False), (250, True)])
def test_past_its_budget_it_goes_on_only_while_it_is_twice_as_fast_as_the_search(counted, goes_on):
    options = checked({"kernel": "python"})
    question = Question.ask(subject_of(CYCLE, "independent-set", options), options, listing=False)
    trial = attempt.Attempt(question, options, collector := question.collector(options), print)
    trial.budget, trial.rates = 0.5, {collector.job: 100}
    collector.tally.record(10, counted, 0)
    try:
        trial.watch(Status(counted, 1.0, 1, 1, False))
    except obstructions.OutgrownError:
        assert not goes_on
    else:
        assert goes_on
