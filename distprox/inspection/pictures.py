"""Pictures of solutions with their size histogram, and of frequencies."""

import contextlib
import io
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import MaxNLocator, PercentFormatter

from distprox.errors import InputError
from distprox.formats.parsing import counted
from distprox.formats.spelling import spell_elements
from distprox.inspection.graph_drawing import CHOSEN, LEFT_OUT, RIM, GraphDrawing, why_not_drawable
from distprox.runs.frequencies import Frequencies
from distprox.runs.question import Question
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary, example_name

INCHES = 4.0  # This is the side of a panel.
LARGE_INCHES = 6.5
MOST_IN_SMALL = 60  # A graph with more vertices gets large panels.
MOST_BARS = 25
LONGEST_NAME = 40
# Labels stay text: no dollar sign starts a formula, and an SVG keeps its letters.
STYLE: Any = {"text.parse_math": False, "svg.fonttype": "none", "font.size": 9}


class Picture(NamedTuple):
    data: bytes
    notes: list[str]


def draw(stored: StoredRun, chosen: Sequence[int | None], histogram: bool, kind: str) -> Picture:
    """Draw a panel for each chosen solution. Those are given by line number, with None for the largest."""
    question, summary = stored.question, stored.summary
    panels = _panels(stored, chosen)
    total = len(panels) + int(histogram)
    if not total:
        raise InputError("There is nothing to draw.")
    columns = total if total <= 3 else math.ceil(math.sqrt(total))
    rows = math.ceil(total / columns)
    noun = "left out" if question.complement else "elements"
    drawing = GraphDrawing(question) if panels else None
    inches = LARGE_INCHES if drawing and len(drawing.places) > MOST_IN_SMALL and columns <= 3 else INCHES
    with _figure(inches * columns, inches * rows, _title(question, summary)) as figure:
        for at, (title, shown) in enumerate(panels, 1):
            assert drawing
            drawing.solution(figure.add_subplot(rows, columns, at, title=f"{title}: {len(shown)} {noun}"), shown)
        if histogram:
            _histogram(figure.add_subplot(rows, columns, total), summary, question.complement)
        return _finished(figure, drawing, (), kind)


def shade(found: Frequencies, kind: str) -> Picture:
    """Draw a bar for each of the most frequent elements, and the input shaded by frequency if it can be drawn."""
    question, summary, numbers = found
    subject = question.subject
    shares = [number / (summary.count or 1) for number in numbers]
    drawing = None if why_not_drawable(subject) else GraphDrawing(question)
    shades = LinearSegmentedColormap.from_list("", ["white", LEFT_OUT if question.complement else CHOSEN])
    top = sorted((e for e, number in enumerate(numbers) if number), key=lambda e: -numbers[e])
    spelled = spell_elements(subject.elements, "text", subject.pairs)
    names = [_shortened(spelled[e]) for e in top[:MOST_BARS]]
    with _figure(LARGE_INCHES * (1.7 if drawing else 1), LARGE_INCHES, _title(question, summary)) as figure:
        grid = figure.add_gridspec(1, 2 if drawing else 1, width_ratios=[2, 1] if drawing else [1])
        if drawing:
            axes = figure.add_subplot(grid[0])
            drawing.shares(axes, shares, shades)
            scale = ScalarMappable(Normalize(0, 1), shades)
            figure.colorbar(scale, ax=axes, location="bottom", shrink=0.4, pad=0.01, format=PercentFormatter(1))
        bars = figure.add_subplot(grid[-1], title=f"the top {len(names)} of {counted(len(numbers), 'element')}")
        lengths = [shares[e] for e in top[:MOST_BARS]]
        bars.barh(range(len(names)), lengths, tick_label=names, color=shades(lengths), edgecolor=RIM, linewidth=0.5)
        held = "leave it out" if question.complement else "hold it"
        bars.set(xlim=(0, 1), ylim=(max(10, len(names)) - 0.4, -0.6))
        solutions = "solutions" if summary.complete else "solutions so far"
        bars.set_xlabel(f"share of the {solutions} that {held}")
        bars.xaxis.set_major_formatter(PercentFormatter(1))
        bars.spines[["top", "right"]].set_visible(False)
        return _finished(figure, drawing, names, kind)


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def _title(question: Question, summary: Summary) -> str:
    count = f"{summary.count:,}" if summary.count < 10**15 else f"about 10^{math.log10(summary.count):.0f}"
    if not summary.complete:
        count = f"at least {count}"
    which = "in all"
    if question.best:
        which = "near the optimum" if question.best.within else "optimal"
    return f"{question.subject.problem}: {count} {which}"


@contextlib.contextmanager
def _figure(width: float, height: float, title: str) -> Iterator[Figure]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((width, height + 0.3), dpi=120, layout="constrained")
        figure.suptitle(title, size=12)
        yield figure


def _finished(figure: Figure, drawing: GraphDrawing | None, names: Iterable[str], kind: str) -> Picture:
    if drawing:
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        drawing.name_vertices()
        names = {*names, *drawing.written}
    file = io.BytesIO()
    figure.savefig(file, format=kind)
    return Picture(file.getvalue(), _font_notes(sorted(names), kind))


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


def _panels(stored: StoredRun, chosen: Sequence[int | None]) -> list[tuple[str, frozenset[Any]]]:
    """Return the title and the shown elements of each panel."""
    summary = stored.summary
    numbers = [line for line in chosen if line]
    found: dict[int | None, frozenset[Any]] = {} if summary.largest is None else {None: summary.largest}
    if numbers:
        found |= {line: next(stored.decoder.sets(row)) for line, row in stored.lines(numbers)}
    for line in chosen:
        if line not in found:
            raise InputError(f"There is no solution {line or 'at all'}: the result holds {summary.count:,}.")
    return [(f"solution {line}" if line else example_name(stored.question, summary), found[line]) for line in chosen]


def _histogram(axes: Axes, summary: Summary, complement: bool) -> None:
    # Counts may be too large for a float, so they are divided by a power of a thousand.
    power = max(0, int(math.log10(max(summary.sizes.values(), default=1))) - 4) // 3 * 3
    heights = [number / 10**power for number in summary.sizes.values()]
    axes.bar(list(summary.sizes), heights, color=LEFT_OUT if complement else CHOSEN)
    axes.set_xlabel("elements left out" if complement else "size")
    axes.set_ylabel(f"solutions / 10^{power}" if power else "solutions")
    axes.set_xlim(min(summary.sizes, default=0) - 1.5, max(summary.sizes, default=0) + 1.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
