"""What is planned, and that the same question always gets the same answer."""

import functools
import time

import networkx as nx
import pytest

import distprox
from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.runs import advice
from distprox.runs.plan import plan_for
from distprox.runs.question import Question
from distprox.runtime.bounds import worker as bounded
from distprox.runtime.contract.pace import Pace
from distprox.runtime.methods import BRANCHING, COMPONENTS, REVERSE, VISITED_SET
from tests.common import exactly

RING = nx.DiGraph((v, (v + step) % 36) for v in range(36) for step in (1, 2, 3))


def methods(problem, listing=True, size=30, **keywords):
    options = checked(keywords)
    question = Question.ask(open_single(nx.circulant_graph(size, [1, 4]), problem, options), options, listing)
    return plan_for(question, options).schedule.methods


@pytest.mark.parametrize(
    ("problem", "keywords", "expected"),
    [
        ("forest", {}, [BRANCHING, REVERSE]),
        ("degenerate", {"k": 2}, [BRANCHING, VISITED_SET]),
        ("edge-chordal", {}, [VISITED_SET]),
        ("connected-degenerate", {"k": 2}, [BRANCHING]),
        ("forest", {"size": 600}, [BRANCHING, REVERSE]),
        ("forest", {"size": 600, "limit": 1}, [REVERSE]),
        ("forest", {"min_size": 15}, [BRANCHING]),
        ("forest", {"best": True}, [BRANCHING]),
        ("forest", {"listing": False}, [COMPONENTS, BRANCHING, REVERSE]),
        ("forest", {"sample": 3}, [COMPONENTS, BRANCHING, REVERSE]),
        ("forest", {"listing": False, "size": 12}, [BRANCHING, REVERSE]),
        ("forest", {"listing": False, "limit": 99}, [BRANCHING, REVERSE]),
        ("forest", {"method": "branching"}, [BRANCHING]),
        ("forest", {"space": "exponential"}, [VISITED_SET]),
        ("forest", {"space": "polynomial"}, [REVERSE]),
        ("forest", {"part": (1, 2)}, [REVERSE]),
        ("degenerate", {"k": 1, "part": (1, 2)}, [BRANCHING]),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else None,
)
def test_a_route_needs_no_clock(problem, keywords, expected, monkeypatch):
    with monkeypatch.context() as patch:
        for clock in ("time", "monotonic", "perf_counter", "thread_time", "process_time"):
            patch.delattr(time, clock)
        planned = methods(problem, **keywords)
    assert planned == expected


@pytest.mark.filterwarnings("ignore:Proximity search cannot skip")
@pytest.mark.parametrize("options", [{}, {"limit": 5}, {"best": True}, {"containing": 0}, {"part": (1, 2)}], ids=str)
@pytest.mark.parametrize(("problem", "more"), [("hull", {}), ("connected-hull", {"radius": 9})])
def test_hulls_branch_only_if_told_to(problem, more, options):
    ask = functools.partial(
        distprox.summarize, [(0, 0), (4, 0), (0, 4)], problem, obstacles=[(1, 1)], **more, **options
    )
    assert (ask().method, ask(method="branching").method) == ("proximity", "branching")


def test_branching_hands_over_only_where_it_stalls():
    """Three vertices in a row break every cycle of the ring, and nothing else is minimal."""
    with distprox.maximal_subgraphs(RING, "dag", complement=True, kernel="python") as solutions:
        assert exactly(solutions, {frozenset((v + step) % 36 for step in range(3)) for v in range(36)})
        assert solutions.summary.method == "proximity"
    assert distprox.summarize(nx.karate_club_graph(), "chordal", limit=100, kernel="python").method == "branching"


@pytest.mark.parametrize(
    ("graph", "problem", "options"),
    [
        (nx.watts_strogatz_graph(24, 4, 0.1, seed=1), "chordal", {"limit": 150}),
        (nx.circulant_graph(20, [1, 2, 3]), "chordal", {}),
        (nx.circulant_graph(20, [1, 2]), "degenerate", {"k": 2}),
        (nx.gnp_random_graph(12, 0.4, seed=1), "degenerate", {"k": 1, "space": "exponential", "min_size": 7}),
        (nx.gnp_random_graph(22, 0.2, seed=1), "independent-set", {"min_size": 8}),
        (nx.gnp_random_graph(300, 0.02, seed=1), "clique", {}),
        (nx.cycle_graph(26), "independent-set", {"sample": 9}),
    ],
    ids=lambda value: None if isinstance(value, nx.Graph) else str(value),
)
def test_one_worker_gives_the_same_lines_however_its_slices_fall(graph, problem, options, monkeypatch):
    monkeypatch.setattr(bounded, "STALL_WORK", 500)
    listings = []
    for seconds in (0.0, 1000.0):
        monkeypatch.setattr(Pace, "seconds", lambda *_, seconds=seconds: seconds)
        listings.append(list(distprox.maximal_subgraphs(graph, problem, workers=1, kernel="python", **options)))
    assert listings[0] == listings[1] != []


def test_a_filtered_search_that_is_silent_names_the_other_method(cli, monkeypatch):
    monkeypatch.setattr(advice, "SILENT_SECONDS", -1)
    arguments = "count", "forest", "nx:petersen_graph", "--kernel", "python"
    assert cli(*arguments, "--min-size", 9).err.count("--method proximity may do better") == 1
    assert "may do better" not in cli(*arguments).err
