"""Draws a small solution graph beside its forest of reverse search, for docs/algorithms.md."""

from pathlib import Path
from typing import Any

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import distprox

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "solution-graph.png"
GRAPH = nx.cycle_graph("abcde")
NODE_SIZE = 1100


def draw(axes: Axes, title: str, walked: nx.DiGraph, places: dict[Any, Any], bend: float) -> None:
    names = {solution: "".join(sorted(solution)) for solution in walked}
    curve = {"connectionstyle": f"arc3,rad={bend}", "node_size": NODE_SIZE, "ax": axes}
    nx.draw_networkx(walked, places, labels=names, node_color="#dbe9f6", edge_color="#666666", **curve)
    added = {(tail, head): f"+{element}" for tail, head, element in walked.edges(data="element")}
    nx.draw_networkx_edge_labels(walked, places, added, label_pos=0.35, rotate=False, font_color="C3", **curve)
    axes.set(title=title, frame_on=False, aspect="equal", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))


def main() -> None:
    figure = Figure((11, 4.4), layout="constrained")
    left, middle, right = figure.subplots(1, 3, width_ratios=(1, 2, 2))
    nx.draw_circular(GRAPH, ax=left, with_labels=True, node_color="#eeeeee")
    left.set(title="the input", aspect="equal", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
    walked = distprox.solution_graph(GRAPH, "independent-set")
    both_ways = walked.to_undirected(reciprocal=True)
    places = nx.circular_layout(list(nx.dfs_preorder_nodes(both_ways, min(walked, key=sorted))))
    draw(middle, "its solution graph", walked, places, bend=0.15)
    forest = distprox.solution_graph(GRAPH, "independent-set", "polynomial")
    draw(right, "the forest of reverse search", forest, places, bend=0)
    figure.savefig(PICTURE, dpi=90)


if __name__ == "__main__":
    main()
