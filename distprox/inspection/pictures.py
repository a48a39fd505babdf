"""Pictures of solutions over their input, and of the size histogram."""

import math
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

import matplotlib
import networkx as nx
import numpy as np
import scipy  # noqa: F401  networkx lays graphs out with it
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.patches import FancyArrowPatch, Polygon
from matplotlib.ticker import MaxNLocator

from distprox.api.question import Question, Summary
from distprox.api.results import Archive
from distprox.errors import InputError
from distprox.formats.parsing import counted
from distprox.formats.spelling import spell
from distprox.inspection.definitions import convex_hull

CHOSEN, LEFT_OUT, FAINT, OBSTACLE = "#1f6fb2", "#d95f02", "#cfd4da", "#222222"
INCHES = 4.0  # of a panel
MOST_LABELLED, MOST_ARROWS, MOST_STRESS_LAYOUT = 60, 500, 300
# Labels stay text: no dollar sign starts a formula, and an SVG keeps its letters.
STYLE: Any = {"text.parse_math": False, "svg.fonttype": "none", "font.size": 9}


def draw(archive: Archive, chosen: Sequence[int | None], histogram: bool, file: BinaryIO, kind: str) -> list[str]:
    """`chosen` are line numbers, with None for the largest solution. Return notes on the picture."""
    question, summary = archive.question, archive.summary
    panels = _panels(archive, chosen)
    if not (total := len(panels) + histogram):
        raise InputError("there is nothing to draw")
    columns = total if total <= 3 else math.ceil(math.sqrt(total))
    rows, noun = -(-total // columns), "left out" if question.complement else "elements"
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((INCHES * columns, INCHES * rows + 0.3), layout="constrained")
        scene = _Scene(question) if panels else None
        for at, (title, shown) in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, at, title=f"{title}: {len(shown)} {noun}")
            assert scene
            scene.draw(axes, shown)
        if histogram:
            _histogram(figure.add_subplot(rows, columns, total), summary, question.complement)
        count = f"{summary.count:,}" if summary.count < 10**15 else f"about 10^{math.log10(summary.count):.0f}"
        figure.suptitle(f"{question.subject.problem}: {'at least ' * (not summary.complete)}{count} in all", size=12)
        figure.savefig(file, format=kind, dpi=120)
        return _font_notes(scene.names.values(), kind) if scene else []


def _font_notes(names: Iterable[str], kind: str) -> list[str]:
    fonts = (findfont(FontProperties(family=[family])) for family in matplotlib.rcParams["font.family"])
    known = {code for path in fonts for code in get_font(path).get_charmap()}
    lacking = [name for name in names if not known.issuperset(map(ord, name))]
    if not lacking:
        return []
    effect = "only a viewer with such a font shows" if kind == "svg" else "boxes stand for"
    advice = "" if kind == "svg" else " Write an .svg, or set font.family in your matplotlibrc."
    return [
        f"The font lacks characters of {counted(len(lacking), 'label')}, such as {lacking[0]}; {effect} them.{advice}"
    ]


def _panels(archive: Archive, chosen: Sequence[int | None]) -> list[tuple[str, frozenset[Any]]]:
    numbers, summary = [line for line in chosen if line], archive.summary
    found: dict[int | None, frozenset[Any]] = {} if summary.largest is None else {None: summary.largest}
    if numbers:
        found |= {line: next(archive.question.sets(row)) for line, row in archive.lines(numbers)}
    for line in chosen:
        if line not in found:
            raise InputError(f"there is no solution {line or 'at all'}: the result holds {summary.count:,}")
    return [(f"solution {line}" if line else archive.question.example(summary), found[line]) for line in chosen]


class _Scene:
    """The input, laid out once."""

    def __init__(self, question: Question) -> None:
        self.complement, self.subject = question.complement, question.subject
        subject, labels = self.subject, set(self.subject.labels)
        self.instance, self.on_edges = subject.instance, subject.pairs
        if subject.universe is not None and not set(subject.universe) <= labels:
            self.on_edges = True
            if not all(isinstance(e, tuple) and len(e) == 2 and set(e) <= labels for e in subject.universe):
                raise InputError(
                    "these elements are neither vertices nor edges; `--solutions none` draws the histogram"
                )
        self.places = (
            _floats(self.instance.points) if self.instance.points else _layout(self.instance.order, self.instance.edges)
        )
        self.names = spell(subject.labels, "text") if len(subject.labels) <= MOST_LABELLED else {}
        self.area = 170 if self.names else float(np.clip(6000 / max(1, len(self.places)), 2, 40))

    def draw(self, axes: Axes, shown: frozenset[Any]) -> None:
        labels, edges = self.subject.labels, self.instance.edges
        colour = LEFT_OUT if self.complement else CHOSEN
        if self.on_edges:
            ends = shown if self.subject.directed else shown | {(v, u) for u, v in shown}
            marked = [(labels[u], labels[v]) in ends for u, v in edges]
            held = np.zeros(len(labels), bool)
            self._edges(axes, marked, colour)
        else:
            held = np.array([label in shown for label in labels], bool)
            solution = held != self.complement
            self._edges(axes, [solution[u] and solution[v] for u, v in edges], "#555555" if self.complement else CHOSEN)
            if corners := convex_hull(
                point for point, inside in zip(self.instance.points, solution, strict=False) if inside
            ):
                axes.add_patch(Polygon(_floats(corners), facecolor=f"{CHOSEN}30", edgecolor=CHOSEN, linewidth=1.2))
        fills = [colour if inside else "white" for inside in held]
        axes.scatter(
            self.places[:, 0], self.places[:, 1], s=self.area, c=fills, edgecolors="#7a828c", linewidths=0.6, zorder=3
        )
        if self.instance.obstacles:
            xs, ys = _floats(self.instance.obstacles).T
            axes.scatter(xs, ys, s=36, c=OBSTACLE, marker="x", zorder=5)
        for (x, y), label, inside in zip(self.places, labels if self.names else (), held, strict=False):
            name = self.names[label]
            if len(name) <= 2:
                axes.text(x, y, name, size=6.5, color="white" if inside else "black", ha="center", va="center_baseline")
            else:
                axes.annotate(name, (x, y), (0, 8), textcoords="offset points", size=6, ha="center", zorder=6)
        axes.set_aspect("equal", "datalim")
        axes.set_axis_off()

    def _edges(self, axes: Axes, marked: list[bool], colour: str) -> None:
        for wanted, shade, width in ((False, FAINT, 0.7), (True, colour, 1.3)):
            lines = [
                self.places[list(edge)]
                for edge, mark in zip(self.instance.edges, marked, strict=True)
                if mark == wanted
            ]
            if self.subject.directed and len(marked) <= MOST_ARROWS:
                gap = math.sqrt(self.area) / 2
                style: Any = {
                    "arrowstyle": "-|>",
                    "mutation_scale": 8,
                    "connectionstyle": "arc3,rad=0.1",
                    "shrinkB": gap,
                }
                for tail, head in lines:
                    axes.add_patch(FancyArrowPatch(tail, head, color=shade, linewidth=width, **style))
            else:
                axes.add_collection(LineCollection(lines, colors=shade, linewidths=width))


def _floats(points: Sequence[Any]) -> Any:
    try:
        return np.array(points, float)
    except OverflowError:
        raise InputError("a coordinate is too large to draw") from None


def _layout(order: int, edges: Sequence[tuple[int, int]]) -> Any:
    graph = nx.empty_graph(order)
    graph.add_edges_from(edges)
    if 2 < order <= MOST_STRESS_LAYOUT and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, seed=0)
    return np.array([places[v] for v in range(order)]).reshape(order, 2)


def _histogram(axes: Axes, summary: Summary, complement: bool) -> None:
    # Counts may be too large for a float.
    power = max(0, int(math.log10(max(summary.sizes.values(), default=1))) - 4) // 3 * 3
    axes.bar(
        list(summary.sizes), [n / 10**power for n in summary.sizes.values()], color=LEFT_OUT if complement else CHOSEN
    )
    axes.set(xlabel="elements left out" if complement else "size", ylabel="solutions" + f" / 10^{power}" * bool(power))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
