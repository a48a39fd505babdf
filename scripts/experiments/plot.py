"""Runs the experiments in this folder, or what is left of them, and plots each beside its plan."""

import csv
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

FOLDER = Path(__file__).parent
# For each plan: the parameter on the x axis, its label, and the title.
EXPERIMENTS = {
    "density": ("p", "edge probability p", "G(28, p)"),
    "growth": ("n", "vertices n", "Random cubic graphs"),
}


def plot(name: str, parameter: str, label: str, title: str) -> None:
    counts: dict[str, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
    with (FOLDER / f"{name}.csv").open() as table:
        for row in csv.DictReader(table):
            if row["complete"] == "true":
                counts[row["problem"]][float(row[parameter])].append(int(row["count"]))
    figure = Figure((6.4, 4.2), layout="constrained")
    axes = figure.add_subplot(xlabel=label, ylabel="maximal solutions", yscale="log")
    axes.set_title(f"{title}: the median and the range of five seeds")
    for problem, by_value in counts.items():
        values = sorted(by_value)
        low, median, high = np.array([np.percentile(by_value[value], [0, 50, 100]) for value in values]).T
        fit = f", about {np.exp(np.polyfit(values, np.log(median), 1)[0]):.2f}ⁿ" if parameter == "n" else ""
        axes.plot(values, median, marker=".", label=problem + fit)
        axes.fill_between(values, low, high, alpha=0.2)
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(FOLDER / f"{name}.png", dpi=110)


if __name__ == "__main__":
    for name, details in EXPERIMENTS.items():
        subprocess.run([sys.executable, "-m", "distprox", "sweep", FOLDER / f"{name}.toml", *sys.argv[1:]], check=True)
        plot(name, *details)
