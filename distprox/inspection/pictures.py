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
from distprox.inspection.scene import CHOSEN, LEFT_OUT, RIM, Scene, on_edges
from distprox.runs.frequencies import Frequencies
from distprox.runs.question import Question
from distprox.runs.stored import Archive
from distprox.runs.summary import Summary, example_name

INCHES, LARGE_INCHES = 4.0, 6.5  # of a panel
MOST_IN_SMALL = 60  # vertices
MOST_BARS, LONGEST_NAME = 25, 40
# Labels stay text: no dollar sign starts a formula, and an SVG keeps its letters.
STYLE: Any = {"text.parse_math": False, "svg.fonttype": "none", "font.size": 9}


class Picture(NamedTuple):
    data: bytes
    notes: list[str]


def draw(archive: Archive, chosen: Sequence[int | None], histogram: bool, kind: str) -> Picture:
    """`chosen` are line numbers, with None for the largest solution."""
    question, summary = archive.question, archive.summary
    panels = _panels(archive, chosen)
    if not (total := len(panels) + histogram):
        raise InputError("there is nothing to draw")
    columns = total if total <= 3 else math.ceil(math.sqrt(total))
    rows, noun = -(-total // columns), "left out" if question.complement else "elements"
    scene = Scene(question) if panels else None
    inches = LARGE_INCHES if scene and len(scene.places) > MOST_IN_SMALL and columns <= 3 else INCHES
    with _figure(inches * columns, inches * rows, _title(question, summary)) as figure:
        for at, (title, shown) in enumerate(panels, 1):
            assert scene
            scene.solution(figure.add_subplot(rows, columns, at, title=f"{title}: {len(shown)} {noun}"), shown)
        if histogram:
            _histogram(figure.add_subplot(rows, columns, total), summary, question.complement)
        return _finished(figure, scene, (), kind)


def shade(found: Frequencies, kind: str) -> Picture:
    """The input shaded by share, if the elements are its vertices or edges, and a bar for each of the top ones."""
    question, summary, numbers = found
    subject, shares = question.subject, [number / (summary.count or 1) for number in numbers]
    scene = None if on_edges(subject) is None else Scene(question)
    shades = LinearSegmentedColormap.from_list("", ["white", LEFT_OUT if question.complement else CHOSEN])
    top = sorted((e for e, number in enumerate(numbers) if number), key=lambda e: -numbers[e])
    spelled = spell_elements(subject.elements, "text", subject.pairs)
    names = [
        n if len(n) <= LONGEST_NAME else f"{n[: LONGEST_NAME - 1]}…" for n in (spelled[e] for e in top[:MOST_BARS])
    ]
    with _figure(LARGE_INCHES * (1.7 if scene else 1), LARGE_INCHES, _title(question, summary)) as figure:
        grid = figure.add_gridspec(1, 2 if scene else 1, width_ratios=[2, 1] if scene else [1])
        if scene:
            scene.shares(axes := figure.add_subplot(grid[0]), shares, shades)
            scale = ScalarMappable(Normalize(0, 1), shades)
            figure.colorbar(scale, ax=axes, location="bottom", shrink=0.4, pad=0.01, format=PercentFormatter(1))
        bars = figure.add_subplot(grid[-1], title=f"the top {len(names)} of {counted(len(numbers), 'element')}")
        lengths = [shares[e] for e in top[:MOST_BARS]]
        bars.barh(range(len(names)), lengths, tick_label=names, color=shades(lengths), edgecolor=RIM, linewidth=0.5)
        held = "leave it out" if question.complement else "hold it"
        bars.set(xlim=(0, 1), ylim=(max(10, len(names)) - 0.4, -0.6))
        bars.set_xlabel(f"share of the solutions{' so far' * (not summary.complete)} that {held}")
        bars.xaxis.set_major_formatter(PercentFormatter(1))
        bars.spines[["top", "right"]].set_visible(False)
        return _finished(figure, scene, names, kind)


def _title(question: Question, summary: Summary) -> str:
    count = f"{summary.count:,}" if summary.count < 10**15 else f"about 10^{math.log10(summary.count):.0f}"
    which = "in all" if not question.best else "near the optimum" if question.best.within else "optimal"
    return f"{question.subject.problem}: {'at least ' * (not summary.complete)}{count} {which}"


@contextlib.contextmanager
def _figure(width: float, height: float, title: str) -> Iterator[Figure]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((width, height + 0.3), dpi=120, layout="constrained")
        figure.suptitle(title, size=12)
        yield figure


def _finished(figure: Figure, scene: Scene | None, names: Iterable[str], kind: str) -> Picture:
    if scene:
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        scene.name_vertices()
    figure.savefig(file := io.BytesIO(), format=kind)
    return Picture(file.getvalue(), _font_notes(sorted({*names, *(scene.written if scene else ())}), kind))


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
        found |= {line: next(archive.decoder.sets(row)) for line, row in archive.lines(numbers)}
    for line in chosen:
        if line not in found:
            raise InputError(f"there is no solution {line or 'at all'}: the result holds {summary.count:,}")
    return [(f"solution {line}" if line else example_name(archive.question, summary), found[line]) for line in chosen]


def _histogram(axes: Axes, summary: Summary, complement: bool) -> None:
    # Counts may be too large for a float.
    power = max(0, int(math.log10(max(summary.sizes.values(), default=1))) - 4) // 3 * 3
    axes.bar(
        list(summary.sizes), [n / 10**power for n in summary.sizes.values()], color=LEFT_OUT if complement else CHOSEN
    )
    axes.set(xlabel="elements left out" if complement else "size", ylabel="solutions" + f" / 10^{power}" * bool(power))
    axes.set_xlim(min(summary.sizes, default=0) - 1.5, max(summary.sizes, default=0) + 1.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
