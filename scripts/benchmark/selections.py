"""The benchmark's sections on best solutions and on filters."""

import random
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import inputs
import networkx as nx
import peers
import product
from table import Rows, ratio

import distprox

SECONDS = 10


def _generated() -> Iterator[inputs.Asked]:
    chance = random.Random(1)
    ranking = nx.DiGraph()
    for u, v in nx.complete_graph(24).edges:  # the stronger side wins three games in four
        ranking.add_edge(*((u, v) if chance.random() < 0.75 else (v, u)), weight=chance.randint(1, 9))
    yield "Les Mis", nx.les_miserables_graph(), "forest", {}
    yield "Les Mis", nx.les_miserables_graph(), "bipartite", {}
    yield "G(70, m = 160)", nx.gnm_random_graph(70, 160, 1), "forest", {}
    yield "G(50, m = 110)", nx.gnm_random_graph(50, 110, 1), "chordal", {}
    yield "G(100, m = 400)", nx.gnm_random_graph(100, 400, 1, True), "dag", {}
    yield "a tournament of 24, weighted", ranking, "edge-dag", {"weight": "weight"}


def best(questions: str | None, **_: Any) -> Rows:
    yield "problem", "graph", "left out", "best solutions", "CPU seconds", "clingo", "against clingo"
    ratios = []
    for name, given, problem, options in inputs.listed(Path(questions)) if questions else _generated():
        asked = {"best": True, "complement": True, "kernel": "compiled", "time_limit": SECONDS, **options}
        distprox.summarize(given, problem, **asked)
        start = time.process_time()
        ours, seconds = distprox.summarize(given, problem, **asked), time.process_time() - start
        theirs = peers.measure(
            peers.clingo_best, inputs.costed(given, problem, options), problem, options.get("k"), SECONDS
        )
        cells = [f"over {SECONDS}", ""]
        if theirs and theirs.finished:
            if ours.complete and ours.count != theirs.count:
                raise click.ClickException(f"distprox found {ours.count} best solutions, and clingo {theirs.count}")
            cells = [f"{theirs.seconds:.2f}", ratio(theirs.seconds / seconds) if ours.complete else "**no answer**"]
            ratios += [theirs.seconds / seconds] * (theirs.seconds > 0.1)
        optimum = ours.optimum if ours.optimum == ours.bound else f"{ours.bound} to {ours.optimum}"
        yield problem, name, optimum, f"{'at least ' * (not ours.complete)}{ours.count:,}", f"{seconds:.2f}", *cells
    if ratios:
        mean = ratio(statistics.geometric_mean(ratios), 3)
        yield "", "*geometric mean where clingo needs over 0.1 s; the target is 3 ×*", "", "", "", "", mean


def filters(**_: Any) -> Rows:
    yield "question", "solutions", "CPU seconds"
    dense = nx.gnp_random_graph(500, 0.5, seed=1)
    triangle = next(clique for clique in nx.find_cliques(dense) if len(clique) >= 3)[:3]
    for name, graph, problem, options in (
        ("cliques of G(500, 0.5) through three vertices", dense, "clique", {"containing": triangle}),
        ("forests of Les Mis with 49 vertices or more", nx.les_miserables_graph(), "forest", {"min_size": 49}),
    ):
        found = product.measure(graph, problem, **options)
        yield name, f"{found.count:,}", f"{found.seconds:.2f}"
