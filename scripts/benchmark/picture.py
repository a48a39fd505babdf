"""The picture of the section on problems."""

import statistics
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter


def draw(ratios: Mapping[str, Sequence[float]], path: str) -> None:
    """For each problem, a dot for each graph's ratio to clingo, and a bar for their geometric mean."""
    means = {problem: statistics.geometric_mean(values) for problem, values in ratios.items() if values}
    problems = sorted(means, key=means.__getitem__)
    figure = Figure(figsize=(7.5, 1 + 0.25 * len(problems)), layout="constrained")
    axes = figure.subplots()
    axes.barh(problems, [means[problem] - 1 for problem in problems], left=1, color="#a6c8e6", label="geometric mean")
    dots = [(value, problem) for problem in problems for value in ratios[problem]]
    axes.scatter(*zip(*dots, strict=True), s=12, color="#1f4e79", label="one graph")
    axes.set_xscale("log")
    axes.set_xlim(left=1)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f} ×"))
    axes.set_xlabel("solutions counted in a CPU second, against clingo")
    axes.margins(y=0.01)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=110)
