"""Measures how the delay and the stored sets of proximity search grow with the input, in both spaces.

It plots them in delay.png, and prints the fitted exponents beside those of the bounds in docs/problems.md. The
measurements are kept in delay.csv; delete that file to measure again. Each input is sparse, so a bound in n, m and the
greatest degree becomes a power of n.
"""

import csv
import random
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

import distprox

FOLDER = Path(__file__).parent
TABLE = FOLDER / "delay.csv"
ORDERS = (16, 22, 28, 36, 48, 64)
SEEDS = (1, 2, 3)
SECONDS = 0.4  # Each search stops after this long.
OBSTACLES = 4
SPACES = ("exponential", "polynomial")
# The exponent of n in the bound for each space, with m = O(n), and with the degree and the obstacles constant.
BOUNDS = {
    "bipartite": (2, 2),
    "connected-bipartite": (2, 3),
    "edge-bipartite": (2, 2),
    "forest": (2, 2),
    "tree": (2, 3),
    "chordal": (3, 3),
    "connected-chordal": (3, 4),
    "edge-chordal": (3, None),
    "degenerate": (3, None),
    "edge-degenerate": (3, None),
    "proper-interval": (3, None),
    "connected-proper-interval": (3, None),
    "hull": (2, 2),
    "connected-hull": (2, 3),
    "connected-dag": (3, None),
    "connected-edge-dag": (3, None),
}

Row = dict[str, Any]


def input_for(problem: str, order: int, seed: int) -> tuple[Any, dict[str, Any]]:
    """Return an input that is made from a random regular graph, and the options that the problem needs."""
    degree = 4 if "degenerate" in problem else 3  # A cubic graph is 2-degenerate once it loses any one vertex.
    graph = nx.random_regular_graph(degree, order, seed)
    chance = random.Random(seed)
    if "hull" in problem:
        obstacles = [(chance.uniform(0.25, 0.75), chance.uniform(0.25, 0.75)) for _ in range(OBSTACLES)]
        points = [(chance.random(), chance.random()) for _ in range(order)]
        return points, {"obstacles": obstacles, "edges": list(graph.edges) if "connected" in problem else None}
    if "dag" in problem:  # A closed walk through the graph gives an orientation with many cycles.
        digraph = nx.DiGraph()
        for u, v in nx.eulerian_circuit(nx.eulerize(graph)):
            if not digraph.has_edge(v, u):
                digraph.add_edge(u, v)
        return digraph, {}
    return graph, {"k": 2} if "degenerate" in problem else {}


def measurements() -> Iterator[Row]:
    for problem, bounds in BOUNDS.items():
        for space in (space for space, bound in zip(SPACES, bounds, strict=True) if bound):
            for order in ORDERS:
                for seed in SEEDS:
                    given, options = input_for(problem, order, seed)
                    found = distprox.summarize(
                        given, problem, measure=True, method="proximity", space=space, time_limit=SECONDS, **options
                    )
                    names = "count", "complete", "mean_delay", "longest_delay", "most_stored"
                    facts = {name: getattr(found, name) for name in names}
                    yield {"problem": problem, "space": space, "n": order, "seed": seed, **facts}


def medians(rows: list[Row], column: str) -> tuple[list[int], list[float]]:
    """Return each order, and the median of a column over its seeds."""
    values = defaultdict(list)
    for row in rows:
        values[int(row["n"])].append(float(row[column]))
    return list(values), [float(np.median(some)) for some in values.values()]


def exponent(rows: list[Row], column: str) -> float:
    orders, values = medians(rows, column)
    return float(np.polyfit(np.log(orders), np.log(values), 1)[0])


def plot(series: dict[tuple[str, str], list[Row]]) -> None:
    figure = Figure((10.5, 6.8), layout="constrained")
    grid = figure.subplots(2, 2, sharex=True, sharey="row")
    for (problem, space), rows in series.items():
        number = list(BOUNDS).index(problem)
        style = {"color": f"C{number % 10}", "linestyle": "-" if number < 10 else "--", "marker": "."}
        delay_axes, stored_axes = grid[:, SPACES.index(space)]
        delay_axes.loglog(*medians(rows, "mean_delay"), label=problem, **style)
        # A visited set that the time limit has cut short says nothing of its size.
        cut_short = {row["n"] for row in rows if space == "exponential" and row["complete"] != "True"}
        stored_axes.loglog(*medians([row for row in rows if row["n"] not in cut_short], "most_stored"), **style)
    for space, (delay_axes, stored_axes) in zip(SPACES, grid.T, strict=True):
        delay_axes.set_title(f"{space} space")
        stored_axes.set(xlabel="vertices or points n", xticks=ORDERS, xticklabels=ORDERS)
        stored_axes.xaxis.set_minor_locator(NullLocator())
    grid[0, 0].set_ylabel("mean delay, seconds")
    grid[1, 0].set_ylabel("most stored sets")
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(FOLDER / "delay.png", dpi=100)


def print_exponents(series: dict[tuple[str, str], list[Row]]) -> None:
    print("| problem | exponential: mean | longest | bound | polynomial: mean | longest | bound |")
    print("|---|" + "--:|" * 6)
    for problem, bounds in BOUNDS.items():
        cells = [f"`{problem}`"]
        for space, bound in zip(SPACES, bounds, strict=True):
            if rows := series.get((problem, space)):
                cells += [f"{exponent(rows, 'mean_delay'):.1f}", f"{exponent(rows, 'longest_delay'):.1f}", str(bound)]
            else:
                cells += [""] * 3
        print(f"| {' | '.join(cells)} |")


def main() -> None:
    if not TABLE.exists():
        rows = list(measurements())
        with TABLE.open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
    series = defaultdict(list)
    with TABLE.open(newline="") as file:
        for row in csv.DictReader(file):
            series[row["problem"], row["space"]].append(row)
    plot(series)
    print_exponents(series)


if __name__ == "__main__":
    main()
