"""The benchmark's sections on counts and estimates."""

import functools
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import counters
import inputs
import networkx as nx
import peers
import product
from table import Rows, at_most, ratio

import distprox

SECONDS = 30
COUNTED = ("bipartite", "forest", "chordal", "dag", "independent-set", "edge-bipartite", "edge-dag")
SEEDS = 10


def _generated() -> Iterator[inputs.Asked]:
    for problem in ("forest", "bipartite", "chordal", "independent-set"):
        yield "Les Mis", nx.les_miserables_graph(), problem, {}
    yield *inputs.Case("dag", "real", 77).graph(), "dag", {}


def counts(counts: str | None, **_: Any) -> Rows:
    yield "problem", "graph", "solutions", "CPU seconds", "against Ganak", "against Graphillion"
    for name, given, problem, options in inputs.listed(Path(counts)) if counts else _generated():
        ours, graph, cells = (
            product.fastest(given, problem, 2, **options)[0],
            inputs.costed(given, problem, options),
            [],
        )
        for peer in (counters.ganak, counters.graphillion):
            theirs = peers.measure(peer, graph, problem, None, SECONDS / 3)
            if theirs and theirs.count != ours.count:
                raise click.ClickException(f"distprox counted {ours.count}, and {peer.__name__} {theirs.count}")
            cells.append(ratio(theirs.seconds / ours.seconds) if theirs else "no answer")
        yield problem, name, f"{ours.count:,}", f"{ours.seconds:.2f}", *cells


def _random(only: Sequence[str]) -> Iterator[tuple[str, Any, str]]:
    for case in inputs.CASES:
        if case.problem in (only or COUNTED) and case.family in ("dense", "sparse"):
            yield *case.graph(), case.problem


def estimates(only: Sequence[str], **_: Any) -> Rows:
    yield "problem", "graph", f"intervals that hold the count, of {SEEDS}", "farthest end, median", "and at worst"
    for name, graph, problem in _random(only):
        truth = distprox.count(graph, problem)
        guess = functools.partial(distprox.estimate, graph, problem, time_limit=1, kernel="compiled")
        found = [e for e in (guess(seed=seed) for seed in range(SEEDS)) if e.count]
        ends = [max(e.high / truth, truth / e.low) for e in found]
        held = sum(e.low <= truth <= e.high for e in found)
        cells = (at_most(statistics.median(ends), 3), ratio(max(ends))) if ends else ("", "")
        yield problem, name, f"{held}{f'; {SEEDS - len(found)} could not tell' * (len(found) < SEEDS)}", *cells
