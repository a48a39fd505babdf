"""The benchmark's sections on large inputs and on the first run."""

import random
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import networkx as nx
import product
from table import Rows, at_most, ratio


def sizes(only: Sequence[str], **_: Any) -> Rows:
    """The start of a search is not like the rest, so this takes the difference between runs of 5 and 15 seconds."""
    yield "random 3-regular graph: ms a solution", "1,000 vertices", "10,000", "growth (target: at most 100 ×)"
    for problem in only or ("bipartite", "forest", "independent-set"):
        costs = []
        for order in (1000, 10_000):
            graph = nx.random_regular_graph(3, order, seed=1)
            short, long = (product.measure(graph, problem, time_limit=seconds) for seconds in (5, 15))
            costs.append(1e3 * (long.seconds - short.seconds) / max(1, long.count - short.count))
        yield problem, *(f"{cost:.3g}" for cost in costs), at_most(costs[1] / costs[0], 100)


def large(file: str | None, **_: Any) -> Rows:
    source = file or "nx:barabasi_albert_graph(6474,2,seed=1)"
    yield f"`list` on {Path(source).name}", "`--limit 1`, against `info`", "`--limit 1000`, s (target 10)", "peak, MB"
    reading = min(product.command("info", source, kernel=None).seconds for _ in range(3))
    for problem in ("bipartite", "forest", "chordal"):
        job = "list", problem, source, "--workers", 1, "--limit"
        product.command(*job, 2)
        one = min(product.command(*job, 1, kernel="auto").seconds for _ in range(3))
        run = product.command(*job, 1000, kernel="auto")
        yield problem, ratio(one / reading), f"{run.seconds:.1f}", f"{run.peak_bytes / 1e6:.0f}"


def reading(**_: Any) -> Rows:
    """networkx gets each table without its header, and is timed without the start of Python."""
    yield "`info` on two million rows", "the whole command, s", "read_edgelist, s", "ratio (target: at most 0.4 ×)"
    for name, vertices, row, header, delimiter in (
        ("numbers, 60,000 vertices", 60_000, "{0} {1}\n", "", None),
        ("numbers, 1,000,000 vertices", 1_000_000, "{0} {1}\n", "", None),
        ("CSV with names and weights", 60_000, "gene{0},gene{1},0.{0}\n", "source,target,weight\n", ","),
    ):
        chance = random.Random(1)
        rows = "".join(row.format(chance.randrange(vertices), chance.randrange(vertices)) for _ in range(2_000_000))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "edges.txt")
            path.write_text(header + rows)
            ours = product.command("info", path, kernel=None).seconds
            path.write_text(rows)
            start = time.perf_counter()
            graph = nx.read_edgelist(path, delimiter=delimiter, data=False)
            theirs = time.perf_counter() - start
            del graph  # Freeing it is no part of the time.
        yield name, f"{ours:.1f}", f"{theirs:.1f}", at_most(ours / theirs, 0.4)


def first(**_: Any) -> Rows:
    yield "`count bipartite`, the whole command", "cache", "python, s", "compiled, s", "auto, against the better"
    for name in ("karate_club_graph", *(f"gnp_random_graph({order},0.3,seed=1)" for order in (24, 29, 33, 40, 44))):
        job = "count", "bipartite", f"nx:{name}"
        slow = product.command(*job, "--time-limit", 20, kernel="python").seconds
        with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as other:
            for state, folder, repeats in (("cold", other, 1), ("warm", cache, 3)):
                fast, auto = (
                    min(product.command(*job, kernel=kernel, cache=where).seconds for _ in range(repeats))
                    for kernel, where in (("compiled", cache), ("auto", folder))
                )
                cells = "over 20" if slow > 20 else f"{slow:.1f}", f"{fast:.1f}", at_most(auto / min(slow, fast), 1.5)
                yield name, state, *cells
