"""Runs distprox and its peers side by side, checks that finished runs agree, and prints Markdown tables.

With no SECTION it runs them all, in about an hour. Needs Linux and the `bench` extra.
"""

import statistics
from collections.abc import Sequence
from typing import Any

import click
import inputs
import networkx as nx
import peers
import picture
import product
from delivery import arrays, cliques, driver, output, stored
from forbidding import forbidden, hitting
from good import good
from many import many
from planning import default
from selections import best, filters
from table import Rows, ratio, versus
from totals import counts, estimates
from waits import first, large, reading, sizes

import distprox

PEER_SECONDS = 10


def problems(only: Sequence[str], png: str | None, **_: Any) -> Rows:
    yield "problem", "graph", "solutions", "method", "counted /s", "against clingo's count", "others' counts"
    against_clingo: dict[str, list[float]] = {problem: [] for problem in only or inputs.PLAN}
    for problem, ratios in against_clingo.items():
        for case in (case for case in inputs.CASES if case.problem == problem):
            name, graph = case.graph()
            given = graph, problem, case.k
            ours, method = product.fastest(graph, problem, 1, limit=product.UNREACHABLE, k=case.k)
            clingo = peers.measure(peers.clingo, *given, PEER_SECONDS)
            others = (
                f"{peer.__name__} {versus(ours, peers.measure(peer, *given, PEER_SECONDS))}"
                for peer in peers.OTHERS.get(problem, ())
            )
            ratios += [ours.rate / clingo.rate] if clingo and clingo.count else []
            figures = f"{ours.count:,}", method, f"{ours.rate:,.0f}"
            yield problem, name, *figures, versus(ours, clingo), ", ".join(others)
        if target := inputs.TARGETS.get(problem):
            mean = ratio(statistics.geometric_mean(ratios), target)
            yield problem, f"*geometric mean; the target is {target} ×*", "", "", "", mean, ""
    if png:
        picture.draw(against_clingo, png)


def hulls(**_: Any) -> Rows:
    yield "200 points, 40 obstacles", "solutions", "compiled /s", "interpreted /s", "ratio (target 50)"
    points, obstacles = inputs.plane(200, 40)
    for problem, more in (("hull", {}), ("connected-hull", {"radius": 250_000})):
        ours = product.measure(points, problem, obstacles=obstacles, **more)
        slow = product.measure(points, problem, obstacles=obstacles, **more, kernel="python", time_limit=PEER_SECONDS)
        yield problem, f"{ours.count:,}", f"{ours.rate:,.0f}", f"{slow.rate:,.0f}", versus(ours, slow, 50)


def parallel(**_: Any) -> Rows:
    yield "job", "way", "one thread, s", "two threads", "target", "two Ray actors", "target"
    for problem, order, options, *targets in (
        ("bipartite", 50, {"space": "polynomial"}, 1.85, 1.6),
        ("forest", 53, {"method": "branching"}, 1.85, 1.6),
        ("bipartite", 45, {"space": "exponential"}, 1.5, 1.2),
    ):
        graph, [way] = nx.gnp_random_graph(order, 0.3, seed=1), options.values()
        product.warm(graph, problem, **options)
        ways = ({"workers": 1}, {"workers": 2}, {"workers": 2, "ray": "local"})
        runs = [distprox.summarize(graph, problem, kernel="compiled", **options, **more) for more in ways * 3]
        if any(run.sizes != runs[0].sizes for run in runs):
            raise click.ClickException("the back ends disagree")
        one, *two = (min(runs[at :: len(ways)], key=lambda run: run.seconds) for at in range(len(ways)))
        cells = ((ratio(one.seconds / run.seconds, target), target) for run, target in zip(two, targets, strict=True))
        yield f"{problem} on G({order}, 0.3)", way, f"{one.seconds:.0f}", *(cell for pair in cells for cell in pair)


def memory(**_: Any) -> Rows:
    yield "bipartite on G(60, 0.3), two workers", "peak at 10^5 solutions, MB", "at 10^7", "growth"
    job = ["bipartite", "nx:gnp_random_graph(60,0.3,seed=1)", "--workers", 2, "--space", "polynomial"]
    for name, arguments, stall in (
        ("`count`", ["count", *job], 0),
        ("`list`, its reader stalled for 10 s", ["list", *job], 10),
        ("`count --method branching`", ["count", *job, "--method", "branching"], 0),
        ("`count --space exponential`", ["count", *job, "--space", "exponential"], 0),
    ):
        product.command(*arguments, "--limit", 1)
        few, many = (product.command(*arguments, "--limit", n, stall=stall).peak_bytes for n in (10**5, 10**7))
        growth = f"{(many - few) / 10**7:.0f} bytes a solution" if "space" in name else f"{many / few - 1:.1%}"
        yield name, f"{few / 1e6:.0f}", f"{many / 1e6:.0f}", growth


def parts(**_: Any) -> Rows:
    yield "8 parts", "solutions", "largest part, against the mean"
    for problem, order in (("bipartite", 50), ("tree", 44), ("chordal", 36), ("proper-interval", 36)):
        graph = nx.gnp_random_graph(order, 0.3, seed=1)
        runs = [distprox.summarize(graph, problem, part=(i + 1, 8)) for i in range(8)]
        spread = max(run.count for run in runs) / statistics.mean(run.count for run in runs)
        yield f"{problem} on G({order}, 0.3)", f"{sum(run.count for run in runs):,}", ratio(spread)


QUESTIONS = problems, hulls, good, best, filters, counts, default, estimates, forbidden, hitting
RUNS = parallel, many, cliques, output, stored, arrays, driver, memory, parts, sizes, large, reading, first
SECTIONS = {section.__name__: section for section in (*QUESTIONS, *RUNS)}


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)), metavar="[SECTION]...")
@click.option("--only", multiple=True, metavar="PROBLEM", help="For the sections on several problems. May be repeated.")
@click.option("--quick", is_flag=True, help="For `many`: fewer graphs, in about three minutes with a warm cache.")
@click.option("--picture", "png", metavar="FILE.png", help="For `problems`: draw the ratios to clingo.")
@click.option("--file", metavar="GRAPH", help="The input of `large`.")
@click.option(
    "--questions", metavar="FILE.jsonl", help="For `best`: a file and a problem on each line, and any options."
)
@click.option("--large", metavar="FILE.jsonl", help="The same for `good`, with any `best known` number left out.")
@click.option("--counts", metavar="FILE.jsonl", help="The same for `counts` and `default`.")
@click.option(
    "--sets",
    metavar="FILE.jsonl",
    help="For `forbidden` and `hitting`: a family's `file` on each line, with its `optimum`, and any of `count`, "
    "`best` and `at most N`.",
)
def main(sections: Sequence[str], **options: Any) -> None:
    for name in sections or SECTIONS:
        for number, row in enumerate(SECTIONS[name](**options)):
            click.echo(f"| {' | '.join(map(str, row))} |" + f"\n|{'---|' * len(row)}" * (number == 0))
        click.echo()


if __name__ == "__main__":
    main()
