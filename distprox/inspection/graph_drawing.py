"""Lays an input out in the plane, and marks on it a solution or the frequencies of its elements."""

import math
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
import scipy  # noqa: F401  networkx lays graphs out with it
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, to_rgba
from matplotlib.patches import FancyArrowPatch, Polygon
from matplotlib.transforms import Bbox

from distprox.errors import InputError
from distprox.formats.spelling import spell_elements
from distprox.inputs.subject import Subject
from distprox.inspection.definitions import convex_hull
from distprox.runs.question import Question

CHOSEN = "#1f6fb2"
LEFT_OUT = "#d95f02"
FAINT = "#b4bbc4"
KEPT = "#555555"
RIM = "#7a828c"
OBSTACLE = "#222222"

MOST_LAID_OUT = 5000  # The time to lay a graph out grows with the square of its vertices.
MOST_STRESS_LAYOUT = 300  # Up to this many vertices, a slower and better layout is used.
MOST_LABELLED = 60  # With more vertices, only the marked ones get names, and only where those fit.
MOST_TRIED = 300  # No more names than this would fit.
MOST_ARROWS = 500
CLEAR_EDGES = 120  # This many edges can be told apart at full strength.
# A name is tried above, below, to the right and to the left of its vertex. Each side has a direction and alignments.
SIDES = ((0, 1, "center", "bottom"), (0, -1, "center", "top"), (1, 0, "left", "center"), (-1, 0, "right", "center"))


def why_not_drawable(subject: Subject) -> str | None:
    if _on_edges(subject) is None:
        return "These elements are neither vertices nor edges."
    if subject.instance.order > MOST_LAID_OUT and not subject.instance.points:
        return f"The graph has {subject.instance.order:,} vertices, and at most {MOST_LAID_OUT:,} can be laid out."
    return None


def _on_edges(subject: Subject) -> bool | None:
    """Return True if the elements are edges, False if they are vertices, and None if they are neither."""
    if subject.instance.sets is not None:
        return None
    labels = set(subject.labels)
    if subject.universe is None or set(subject.universe) <= labels:
        return subject.pairs
    if all(isinstance(e, tuple) and len(e) == 2 and set(e) <= labels for e in subject.universe):
        return True
    return None


class GraphDrawing:
    """One layout, which may be drawn on several panels."""

    def __init__(self, question: Question) -> None:
        self.complement = question.complement
        self.subject = question.subject
        self.instance = self.subject.instance
        if reason := why_not_drawable(self.subject):
            raise InputError(f"{reason} `--solutions none` draws only the histogram.")
        self.on_edges = _on_edges(self.subject)
        order, edges = self.instance.order, self.instance.edges
        self.places = _floats(self.instance.points) if self.instance.points else _layout(order, edges)
        self.ends = np.array(edges, np.intp).reshape(-1, 2)
        self.names = spell_elements(self.subject.labels, "text", False)
        self.written: set[str] = set()  # These names are in the picture.
        self.area = 170 if order <= MOST_LABELLED else float(np.clip(6000 / order, 2, 40))
        self.colour = LEFT_OUT if self.complement else CHOSEN
        self._marks: list[tuple[Axes, Any, Any]] = []

    def solution(self, axes: Axes, shown: frozenset[Any]) -> None:
        marks = self._values(dict.fromkeys(shown, 1.0)) > 0
        if self.on_edges:
            marked = marks
            colour = self.colour
        else:
            inside = marks != self.complement
            marked = inside[self.ends].all(axis=1)
            colour = KEPT if self.complement else CHOSEN
            if corners := convex_hull(p for p, held in zip(self.instance.points, inside, strict=False) if held):
                axes.add_patch(Polygon(_floats(corners), facecolor=f"{CHOSEN}30", edgecolor=CHOSEN, linewidth=1.2))
        self._edges(axes, ~marked, [FAINT], 0.7, len(marked))
        self._edges(axes, marked, [colour], 1.3, int(marked.sum()))
        self._vertices(axes, marks.astype(float), [self.colour if mark else "white" for mark in marks])

    def shares(self, axes: Axes, shares: Sequence[float], shades: Colormap) -> None:
        values = self._values(dict(zip(self.subject.elements, shares, strict=True)))
        marked = values > 0 if self.on_edges else np.zeros(len(self.ends), bool)
        self._edges(axes, ~marked, [FAINT], 0.7, len(marked))
        if self.on_edges:
            rising = np.argsort(values)[np.count_nonzero(~marked) :]
            self._edges(axes, rising, shades(np.maximum(values[rising], 0.15)), 1.5, len(rising))
        self._vertices(axes, values, shades(values))

    def name_vertices(self) -> None:
        """Write the names. Call this only once the figure's layout is fixed, because what fits depends on that."""
        degrees = np.bincount(self.ends.ravel(), minlength=len(self.places))
        for axes, weights, dark in self._marks:
            taken: list[Bbox] = []
            for v in np.lexsort((-degrees, -weights))[:MOST_TRIED]:
                if weights[v] or len(self.places) <= MOST_LABELLED:
                    self._name(axes, v, dark[v], taken)

    def _values(self, of: dict[Any, float]) -> Any:
        """Return an array with the value of each edge, or of each vertex."""
        labels = self.subject.labels
        if not self.on_edges:
            return np.array([of.get(label, 0.0) for label in labels])
        if not self.subject.directed:
            of = {(v, u): value for (u, v), value in of.items()} | of
        return np.array([of.get((labels[u], labels[v]), 0.0) for u, v in self.instance.edges])

    def _edges(self, axes: Axes, which: Any, colours: Any, width: float, among: int) -> None:
        """Draw some edges. The more they are `among`, the thinner and fainter, so that the ink stays the same."""
        lines = self.places[self.ends[which]]
        strength = min(1, (CLEAR_EDGES / max(1, among)) ** 0.7)
        shades = [to_rgba(colour, max(0.05, strength)) for colour in colours]
        width *= max(0.4, math.sqrt(strength))
        if self.subject.directed and among <= MOST_ARROWS:
            gap = math.sqrt(self.area) / 2
            style: Any = {"arrowstyle": "-|>", "mutation_scale": 8, "connectionstyle": "arc3,rad=0.1", "shrinkB": gap}
            for at, (tail, head) in enumerate(lines):
                axes.add_patch(FancyArrowPatch(tail, head, color=shades[at % len(shades)], linewidth=width, **style))
        else:
            axes.add_collection(LineCollection(list(lines), colors=shades, linewidths=width))

    def _vertices(self, axes: Axes, values: Any, fills: Any) -> None:
        """Draw the vertices. There is a value and a fill for each element."""
        weights = values
        dark = values > 0.7
        if self.on_edges:
            weights = np.zeros(len(self.places))
            dark = np.zeros(len(self.places), bool)
            fills = "white"
            np.maximum.at(weights, self.ends, values[:, None])
        xs, ys = self.places.T
        axes.scatter(xs, ys, s=self.area, facecolors=fills, edgecolors=RIM, linewidths=0.6, zorder=3)
        if self.instance.obstacles:
            xs, ys = _floats(self.instance.obstacles).T
            axes.scatter(xs, ys, s=36, c=OBSTACLE, marker="x", zorder=5)
        axes.set_aspect("equal", "datalim")
        axes.set_axis_off()
        self._marks.append((axes, weights, dark))

    def _name(self, axes: Axes, v: int, dark: bool, taken: list[Bbox]) -> None:
        name = self.names[v]
        place = tuple(self.places[v])
        small = len(self.places) <= MOST_LABELLED
        if small and len(name) <= 2:
            axes.annotate(name, place, size=6.5, color="white" if dark else "black", ha="center", va="center_baseline")
            self.written.add(name)
            return
        backing = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
        text = axes.annotate(name, place, (0, 0), textcoords="offset points", size=6, zorder=6, bbox=backing)
        gap = math.sqrt(self.area) / 2 + 1.5
        # In a small graph every name is written, so one that fits nowhere goes back to the first side.
        for x, y, across, up in (*SIDES, SIDES[0]) if small else SIDES:
            text.set(position=(gap * x, gap * y), horizontalalignment=across, verticalalignment=up)
            box = text.get_window_extent().padded(1)
            if not box.count_overlaps(taken) and axes.bbox.containsx(box.x0) and axes.bbox.containsx(box.x1):
                break
        else:
            if not small:
                text.remove()
                return
        taken.append(box)
        self.written.add(name)


def _floats(points: Sequence[Any]) -> Any:
    try:
        return np.array(points, float)
    except OverflowError:
        raise InputError("A coordinate is too large to draw.") from None


def _layout(order: int, edges: Sequence[tuple[int, int]]) -> Any:
    graph = nx.empty_graph(order)
    graph.add_edges_from(edges)
    if 2 < order <= MOST_STRESS_LAYOUT and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, seed=0)
    return np.array([places[v] for v in range(order)]).reshape(order, 2)
