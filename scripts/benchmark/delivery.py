"""The benchmark's sections on getting the solutions, and not only their number."""

import functools
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click
import igraph
import networkx as nx
import product
from table import Rows, at_most, ratio

import distprox
from distprox.cli.main import run
from distprox.runtime.backends.ray.session import ray_session

REPEATS = 3
FORESTS = "forest", "nx:gnp_random_graph(50,0.3,seed=1)"


def _fastest(action: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> tuple[float, Any]:
    runs = []
    for _ in range(REPEATS):
        start = clock()
        result = action()
        runs.append(clock() - start)
    return min(runs), result


def _digest(sets: Iterable[frozenset[int]]) -> tuple[int, int]:
    """Each set is used and let go, so the garbage collector does not hide the difference."""
    hashes = list(map(hash, sets))
    return len(hashes), sum(hashes)


def cliques(**_: Any) -> Rows:
    yield "from networkx to frozensets", "cliques", "CPU seconds", "time against igraph", "speed against networkx"
    for name, graph in (
        ("G(4000, m = 240000)", nx.gnm_random_graph(4000, 240_000, seed=1)),
        ("G(50000, m = 200000)", nx.gnm_random_graph(50_000, 200_000, seed=1)),
        ("power law, 30,000", nx.powerlaw_cluster_graph(30_000, 8, 0.6, seed=1)),
        ("G(200, 0.5)", nx.gnp_random_graph(200, 0.5, seed=1)),
        ("G(600, 0.25)", nx.gnp_random_graph(600, 0.25, seed=1)),
    ):
        ways = (
            lambda graph: distprox.maximal_subgraphs(graph, "clique"),
            lambda graph: map(frozenset, igraph.Graph(list(graph.edges)).maximal_cliques()),
            lambda graph: map(frozenset, nx.find_cliques(graph)),
        )
        runs = [_fastest(lambda way=way, graph=graph: _digest(way(graph))) for way in ways]
        (ours, theirs, plain), digests = zip(*runs, strict=True)
        if digests[0] != digests[2] or digests[0][0] - digests[1][0] > nx.number_of_isolates(graph):
            raise click.ClickException(f"the cliques of {name} differ")
        yield name, f"{digests[0][0]:,}", f"{ours:.2f}", at_most(ours / theirs, 1.5), ratio(plain / ours, 1)


def output(**_: Any) -> Rows:
    yield "forests of G(50, 0.3), the whole command, two workers", "time against `count`", "bytes a solution"
    job, solutions = (*FORESTS, "--workers", 2, "--method", "branching"), distprox.count(FORESTS[1], FORESTS[0])
    ways = ["r.txt"], ["r.csv"], ["r.jsonl"], ["r.parquet"], ["r.msgpack"], ["r.msgpack", "--compress"]
    counting, seconds, sizes = list[float](), {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(REPEATS):
            counting.append(product.command("count", *job).seconds)
            for name, *flags in ways:
                way, path = " ".join([name, *flags]), Path(folder, name)
                seconds.setdefault(way, []).append(product.command("list", *job, "-o", path, *flags).seconds)
                sizes[way] = path.stat().st_size
                path.unlink()
    for way, times in seconds.items():
        yield f"`list -o {way}`", ratio(min(times) / min(counting)), f"{sizes[way] / solutions:.1f}"


def stored(**_: Any) -> Rows:
    """Each figure is of the whole command, its start included."""
    yield "the stored forests of G(50, 0.3)", "CPU time against the listing's (target 0.3)", "compressed", "peak, MB"
    questions = (
        ("frequencies",),
        ("frequencies", "--containing", 0, "--min-size", 14),
        ("show", "--summary", "--containing", 0, "--avoiding", 1),
        ("show", "--summary", "--best"),
        ("show", "--sample", 100),
        ("info",),
    )
    ratios: dict[Any, list[str]] = {question: [] for question in questions}
    peaks = dict.fromkeys(questions, 0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "r.msgpack")
        for flags in ([], ["--compress"]):
            job = "list", *FORESTS, "--workers", 1, "-o", path, "--force", *flags
            listing = min(product.command(*job).cpu_seconds for _ in range(REPEATS))
            for question in questions:
                runs = [product.command(question[0], path, *question[1:], kernel=None) for _ in range(REPEATS)]
                ratios[question].append(at_most(min(run.cpu_seconds for run in runs) / listing, 0.3))
                peaks[question] = max(peaks[question], runs[0].peak_bytes)
    for question in questions:
        yield f"`{' '.join(map(str, question))}`", *ratios[question], f"{peaks[question] / 1e6:.0f}"


def arrays(**_: Any) -> Rows:
    yield "one worker, on the wall clock", "rate of `.batches()`, against counting", "of `map_reduce`", "of sets"
    for problem, name, graph in (
        ("forest", "G(42, 0.3)", nx.gnp_random_graph(42, 0.3, seed=1)),
        ("independent-set", "G(69, m = 138)", nx.gnm_random_graph(69, 138, seed=1)),
    ):
        options = {"method": "branching", "kernel": "compiled"}
        listing = functools.partial(distprox.maximal_subgraphs, graph, problem, **options)
        ways = (
            functools.partial(distprox.summarize, graph, problem, limit=product.UNREACHABLE, **options),
            lambda listing=listing: sum(map(len, listing().batches())),
            functools.partial(distprox.map_reduce, graph, problem, lambda batch, _: len(batch), **options),
            lambda listing=listing: sum(1 for _ in listing()),
        )
        counting, *others = (_fastest(way, time.perf_counter)[0] for way in ways)
        yield f"{problem} on {name}", *(ratio(counting / seconds) for seconds in others)


def driver(**_: Any) -> Rows:
    """Ray's own background threads in the driver count too."""
    yield "independent sets of a cycle of 62, two Ray actors", "the driver's CPU, ns a solution", "beyond a count"
    job = "independent-set", "nx:cycle_graph(62)"
    options = {"method": "branching", "kernel": "compiled", "ray": "auto", "workers": 2}
    flags = [f"--{name}={value}" for name, value in options.items()]
    with ray_session("local", 2), tempfile.TemporaryDirectory() as folder:

        def listing(name: str, *more: str) -> Callable[[], Any]:
            return lambda: run(["list", *job, *flags, "--quiet", "--force", "-o", f"{folder}/{name}", *more])

        counting, solutions = _fastest(lambda: distprox.count(*job[::-1], **options))
        yield "`count`", f"{1e9 * counting / solutions:.0f}", ""
        for name, way in (
            ("`map_reduce`", lambda: distprox.map_reduce(*job[::-1], lambda batch, _: batch.sum(axis=0), **options)),
            ("`--compress`", listing("r.msgpack", "--compress")),
            ("a plain result file", listing("r.msgpack")),
            ("text", listing("r.txt")),
        ):
            seconds = _fastest(way)[0]
            yield name, f"{1e9 * seconds / solutions:.0f}", f"{1e9 * (seconds - counting) / solutions:.0f}"
