"""Runs distprox and its peers side by side, checks that finished runs agree, and prints Markdown tables.

With no SECTION it runs them all, in about 45 minutes. Needs Linux and the `bench` extra.
"""

import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import inputs
import networkx as nx
import peers
import product
from peers import Measure

import distprox

Rows = Iterator[Sequence[Any]]
PEER_SECONDS = 10


def ratio(value: float, target: float | None = None) -> str:
    text = f"{value:,.{0 if value >= 20 else 1 if value >= 2 else 2}f} ×"
    return f"**{text}** (missed)" if target and value < target else text


def versus(ours: Measure, theirs: Measure | None, target: float | None = None) -> str:
    if theirs is None or not theirs.count:
        return "no answer"
    if theirs.count > ours.count or (theirs.finished and theirs.count != ours.count):
        raise click.ClickException(f"distprox found {ours.count} solutions, and its peer {theirs.count}")
    return ratio(ours.rate / theirs.rate, target)


def problems(only: Sequence[str], **_: Any) -> Rows:
    yield "problem", "graph", "solutions", "distprox /s", "clingo /s", "against clingo", "target", "against others"
    for case in (case for case in inputs.CASES if not only or case.problem in only):
        name, graph = case.graph()
        ours, given = product.measure(graph, case.problem, k=case.k), (graph, case.problem, case.k, PEER_SECONDS)
        clingo = peers.measure(peers.clingo, *given)
        others = (
            f"{peer.__name__} {versus(ours, peers.measure(peer, *given), 2 * (peer is peers.networkx))}"
            for peer in peers.OTHERS.get(case.problem, ())
        )
        rates = (f"{number:,.0f}" for number in (ours.count, ours.rate, clingo.rate if clingo else 0))
        yield case.problem, name, *rates, versus(ours, clingo, case.target), case.target or "", ", ".join(others)


def hulls(**_: Any) -> Rows:
    yield "200 points, 40 obstacles", "solutions", "compiled /s", "interpreted /s", "ratio (target 50)"
    points, obstacles = inputs.plane(200, 40)
    for problem, more in (("hull", {}), ("connected-hull", {"radius": 250_000})):
        ours = product.measure(points, problem, obstacles=obstacles, **more)
        slow = product.measure(points, problem, obstacles=obstacles, **more, kernel="python", time_limit=PEER_SECONDS)
        yield problem, f"{ours.count:,}", f"{ours.rate:,.0f}", f"{slow.rate:,.0f}", versus(ours, slow, 50)


def parallel(**_: Any) -> Rows:
    yield "bipartite", "space", "one thread, s", "two threads", "target", "two Ray actors", "target"
    for space, order, *targets in (("polynomial", 56, 1.85, 1.6), ("exponential", 51, 1.5, 1.2)):
        graph, options = nx.gnp_random_graph(order, 0.3, seed=1), {"space": space, "kernel": "compiled"}
        product.warm(graph, "bipartite", **options)
        ways = ({"workers": 1}, {"workers": 2}, {"workers": 2, "ray": "local"})
        one, *two = (distprox.summarize(graph, "bipartite", **options, **way) for way in ways)
        if any(other.sizes != one.sizes for other in two):
            raise click.ClickException("the back ends disagree")
        cells = ((ratio(one.seconds / run.seconds, target), target) for run, target in zip(two, targets, strict=True))
        yield f"G({order}, 0.3)", space, f"{one.seconds:.0f}", *(cell for pair in cells for cell in pair)


def output(**_: Any) -> Rows:
    yield "bipartite on G(50, 0.3), one worker", "rate, against `count`", "target"
    job, seconds = ["bipartite", "nx:gnp_random_graph(50,0.3,seed=1)", "--workers", 1], {}
    product.command("count", *job, "--limit", 1)
    with tempfile.TemporaryDirectory() as folder:
        for name in ["", "list.msgpack", "list.txt"] * 5:
            arguments = ["list", *job, "--force", "-o", Path(folder, name)] if name else ["count", *job]
            seconds.setdefault(name, []).append(product.command(*arguments).cpu_seconds)
    for name, target in (("list.msgpack", 0.9), ("list.txt", 0.5)):
        yield (
            f"`list -o {name}`",
            ratio(min(seconds[""]) / min(seconds[name]), target),
            target,
        )


def memory(**_: Any) -> Rows:
    yield "bipartite on G(60, 0.3), two workers", "peak at 10^5 solutions, MB", "at 10^7", "growth"
    job = ["bipartite", "nx:gnp_random_graph(60,0.3,seed=1)", "--workers", 2]
    for name, arguments, stall in (
        ("`count`", ["count", *job], 0),
        ("`list`, its reader stalled for 10 s", ["list", *job], 10),
        ("`count --space exponential`", ["count", *job, "--space", "exponential"], 0),
    ):
        product.command(*arguments, "--limit", 1)
        few, many = (product.command(*arguments, "--limit", n, stall=stall).peak_bytes for n in (10**5, 10**7))
        growth = f"{(many - few) / 10**7:.0f} bytes a solution" if "space" in name else f"{many / few - 1:.1%}"
        yield name, f"{few / 1e6:.0f}", f"{many / 1e6:.0f}", growth


def parts(**_: Any) -> Rows:
    yield "8 parts", "solutions", "largest part, against the mean"
    for problem, order in (("bipartite", 50), ("tree", 44), ("chordal", 36)):
        graph = nx.gnp_random_graph(order, 0.3, seed=1)
        runs = [distprox.summarize(graph, problem, part=(i + 1, 8)) for i in range(8)]
        spread = max(run.count for run in runs) / statistics.mean(run.count for run in runs)
        yield f"{problem} on G({order}, 0.3)", f"{sum(run.count for run in runs):,}", ratio(spread)


def sizes(only: Sequence[str], **_: Any) -> Rows:
    """A search is quick at first, so this takes the difference between two runs, of 5 and 15 seconds."""
    yield "random 3-regular graph: ms a solution", "100 vertices", "1,000", "10,000"
    for problem in only or ("bipartite", "forest", "independent-set"):
        costs = []
        for order in (100, 1000, 10_000):
            graph = nx.random_regular_graph(3, order, seed=1)
            short, long = (product.measure(graph, problem, time_limit=seconds) for seconds in (5, 15))
            costs.append(f"{1e3 * (long.seconds - short.seconds) / max(1, long.count - short.count):.3g}")
        yield problem, *costs


def large(file: str | None, **_: Any) -> Rows:
    source = file or "nx:barabasi_albert_graph(6474,2,seed=1)"
    yield f"`list --limit 1000` on {Path(source).name}", "workers", "first line, s", "all, s", "peak, MB"
    for problem in ("bipartite", "forest"):
        product.command("list", problem, source, "--limit", 1)
        for workers in (1, 2):
            run = product.command("list", problem, source, "--limit", 1000, "--workers", workers)
            yield problem, workers, f"{run.first_seconds:.1f}", f"{run.seconds:.1f}", f"{run.peak_bytes / 1e6:.0f}"


SECTIONS = {section.__name__: section for section in (problems, hulls, parallel, output, memory, parts, sizes, large)}


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)), metavar="[SECTION]...")
@click.option("--only", multiple=True, metavar="PROBLEM", help="For `problems` and `sizes`. May be repeated.")
@click.option("--file", metavar="GRAPH", help="The input of `large`.")
def main(sections: Sequence[str], **options: Any) -> None:
    for name in sections or SECTIONS:
        for number, row in enumerate(SECTIONS[name](**options)):
            click.echo(f"| {' | '.join(map(str, row))} |" + f"\n|{'---|' * len(row)}" * (number == 0))
        click.echo()


if __name__ == "__main__":
    main()
