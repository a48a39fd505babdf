"""The benchmark's section on `best`: how few elements each tool leaves out in ten seconds, and what it proves."""

import json
import math
import multiprocessing
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
import highspy
import igraph
import inputs
import networkx as nx
import numpy as np
from table import Rows

import distprox
from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.runtime.workers.compiling import wait_for_compiler

SECONDS = 10
GRACE_SECONDS = 5  # A peer that has not answered this long after its limit is stopped.


class Given(NamedTuple):
    """An input as distprox has read it. The peers get it ready-made."""

    problem: str
    order: int
    rows: list[tuple[int, ...]]  # These are the edges, the arcs, or the sets of a family.


class Answer(NamedTuple):
    left_out: int
    proven: bool
    seconds: float

    def __str__(self) -> str:
        return f"{self.left_out:,}, proven in {self.seconds:.1f} s" if self.proven else f"{self.left_out:,}"


def _generated() -> Iterator[inputs.Asked]:
    clustered = nx.powerlaw_cluster_graph(900, 5, 0.4, seed=27)
    yield "power law, 900", clustered, "forest", {}
    yield "power law, 5,000", nx.powerlaw_cluster_graph(5000, 2, 0.4, seed=1), "forest", {}
    yield "geometric, 5,000", nx.random_geometric_graph(5000, 0.02, seed=1), "independent-set", {}
    yield "G(2000, m = 6000)", nx.gnm_random_graph(2000, 6000, 1), "independent-set", {}
    yield "G(1000, m = 3000)", nx.gnm_random_graph(1000, 3000, 1, True), "dag", {}
    yield "scale-free, 5,000", nx.DiGraph(nx.scale_free_graph(5000, seed=1)), "edge-dag", {}
    yield "G(500, m = 1500)", nx.gnm_random_graph(500, 1500, 1, True), "edge-dag", {}


def good(large: str | None, **_: Any) -> Rows:
    tools = ["distprox", "HiGHS", "igraph, exact", "igraph, heuristic"]
    yield "problem", "input", "best known", *tools
    published = [json.loads(line).get("best known") for line in Path(large).read_text().splitlines()] if large else []
    served, reached, proven = Counter[str](), Counter[str](), Counter[str]()
    for number, (name, source, problem, _) in enumerate(inputs.listed(Path(large)) if large else _generated()):
        instance = open_single(source, problem, checked({})).instance
        given = Given(problem, instance.order, list(map(tuple, instance.sets or instance.edges)))
        peers = [
            covering_program,
            igraph_exact if problem in ("forest", "dag", "edge-dag") else None,
            igraph_heuristic if problem == "edge-dag" else None,
        ]
        answers = [_ours(source, problem), *(_in_own_process(peer, given) if peer else "" for peer in peers)]
        found = [answer for answer in answers if isinstance(answer, Answer)]
        known = min([answer.left_out for answer in found] + [(published and published[number]) or math.inf])
        if any(answer.proven and answer.left_out > known for answer in found):
            raise click.ClickException(f"A proof on {name} is wrong: {found}")
        for tool, answer in zip(tools, answers, strict=True):
            served[tool] += answer != ""
            reached[tool] += isinstance(answer, Answer) and answer.left_out == known
            proven[tool] += isinstance(answer, Answer) and answer.proven
        yield problem, name, f"{known:,}", *answers
    yield "", "*reaches the best known*", "", *(f"{reached[tool]} of {served[tool]}" for tool in tools)
    yield "", "*proves it*", "", *(proven[tool] for tool in tools)


def _ours(source: Any, problem: str) -> Answer:
    """The first of the two runs only fills the cache of compiled kernels."""
    for _ in range(2):
        found = distprox.best(source, problem, complement=True, workers=1, time_limit=SECONDS)
        wait_for_compiler()
    return Answer(found.weight, found.proven, found.seconds)


def _in_own_process(peer: Callable[[Given], tuple[int, bool]], given: Given) -> Answer | str:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(len, [()])  # This waits for the process to start.
        try:
            return pool.apply_async(_timed, [peer, given]).get(SECONDS + GRACE_SECONDS)
        except multiprocessing.TimeoutError:
            return "no answer"


def _timed(peer: Callable[[Given], tuple[int, bool]], given: Given) -> Answer:
    warnings.filterwarnings("ignore", "Couldn't reach some vertices")  # An arc that closes no cycle is no error.
    start = time.monotonic()
    return Answer(*peer(given), time.monotonic() - start)


def _graph_of(given: Given) -> igraph.Graph:
    return igraph.Graph(given.order, given.rows, directed="dag" in given.problem)


def igraph_exact(given: Given) -> tuple[int, bool]:
    graph = _graph_of(given)
    return len(
        graph.feedback_arc_set(method="ip") if given.problem == "edge-dag" else graph.feedback_vertex_set()
    ), True


def igraph_heuristic(given: Given) -> tuple[int, bool]:
    return len(_graph_of(given).feedback_arc_set(method="eades")), False


def covering_program(given: Given) -> tuple[int, bool]:
    """HiGHS hits a set of obstructions, to which each round adds those that its answer has missed."""
    deadline = time.monotonic() + SECONDS
    size = len(given.rows) if given.problem == "edge-dag" else given.order
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, np.arange(size), np.ones(size))
    highs.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))
    missed = _missed(given, set())
    fewest, bound = len(missed), 0
    while missed and bound < fewest and time.monotonic() < deadline:
        starts = np.cumsum([0, *map(len, missed[:-1])], dtype=np.int32)
        columns = np.concatenate(missed).astype(np.int32)
        demands = np.ones(len(missed)), np.full(len(missed), np.inf)
        highs.addRows(len(missed), *demands, len(columns), starts, columns, np.ones(len(columns)))
        highs.setOptionValue("time_limit", max(0.01, deadline - time.monotonic()))
        highs.run()
        bound = max(bound, math.ceil(max(0, highs.getInfo().mip_dual_bound) - 1e-6))
        if not highs.getSolution().value_valid:
            break
        dropped = set(np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5).tolist())
        missed = _missed(given, dropped)
        fewest = min(fewest, len(dropped) + len(missed))  # One more element for each would hit all the rest.
    return fewest, bound >= fewest


def _missed(given: Given, dropped: set[int]) -> list[list[int]]:
    """Return obstructions that avoid the dropped elements. Each edge of a feedback set gives a shortest cycle."""
    if given.problem in ("independent-set", "set-free"):
        return [list(row) for row in given.rows if dropped.isdisjoint(row)]
    on_arcs = given.problem == "edge-dag"
    kept = [at for at, row in enumerate(given.rows) if (at not in dropped if on_arcs else dropped.isdisjoint(row))]
    graph = _graph_of(given._replace(rows=[given.rows[at] for at in kept]))
    if not graph.is_directed():
        return _undirected_cycles(graph)
    cycles = []
    for arc in graph.feedback_arc_set(method="eades"):
        tail, head = graph.es[arc].tuple
        path = graph.get_shortest_paths(head, tail, output="epath")[0]
        if path or tail == head:
            cycles.append([kept[step] if on_arcs else graph.es[step].source for step in (arc, *path)])
    return cycles


def _undirected_cycles(graph: igraph.Graph) -> list[list[int]]:
    """Take a short cycle, and delete its busiest vertex, until there is none."""
    rest = nx.Graph(graph.get_edgelist())
    cycles = []
    for u, v in sorted(nx.k_core(rest, 2).edges, key=lambda edge: rest.degree[edge[0]] + rest.degree[edge[1]]):
        while rest.has_edge(u, v):
            rest.remove_edge(u, v)
            try:
                cycles.append(nx.bidirectional_shortest_path(rest, u, v))
            except nx.NetworkXNoPath:
                break
            rest.add_edge(u, v)
            rest.remove_node(max(cycles[-1], key=rest.degree))
    return cycles
