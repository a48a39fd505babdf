"""The table that `frequencies` prints, as text, CSV or JSON."""

import json
from collections.abc import Iterator

from distprox.formats.spelling import Style, spell_elements
from distprox.runs.frequencies import Frequencies
from distprox.runs.summary_text import count_text, identity, measurement_facts, summary_facts

HEADINGS = ("element", "solutions", "share", "in")


def frequency_table(found: Frequencies, style: Style, graph: int | None = None) -> str:
    """`graph` is the number of the graph, if the input has several."""
    subject = found.question.subject
    names = spell_elements(subject.elements, style, subject.pairs)
    if style == "json":
        return _json_object(found, names, graph)
    rows = list(_rows(found, names, style))
    return _csv_table(rows, graph) if style == "csv" else _text_table(found, rows, graph)


def _json_object(found: Frequencies, names: list[str], graph: int | None) -> str:
    facts = identity(found.question, graph) | summary_facts(found.question, found.summary)
    for key in ("sizes", "largest", *measurement_facts(found.summary)):
        del facts[key]
    # The names are spelled as JSON already, so they are put in as they are.
    pairs = ",".join(f"[{name},{number}]" for name, number in zip(names, found.numbers, strict=True))
    return f'{json.dumps(facts).removesuffix("}")}, "frequencies": [{pairs}]}}'


def _csv_table(rows: list[tuple[str, ...]], graph: int | None) -> str:
    """Several graphs share one table, with a column for the graph's number."""
    if graph is None:
        rows = [HEADINGS, *rows]
    else:
        rows = [(str(graph), *row) for row in rows]
        if graph == 1:
            rows.insert(0, ("graph", *HEADINGS))
    return "\n".join(",".join(row) for row in rows)


def _text_table(found: Frequencies, rows: list[tuple[str, ...]], graph: int | None) -> str:
    noun = "solution" if found.summary.count == 1 else "solutions"
    title = f"{count_text(found.summary)} {noun}"
    if graph:
        title = f"graph {graph}: {title}"
    if found.question.complement:
        title += ", by what they leave out"
    rows = [HEADINGS, *rows]
    name_width, number_width, share_width, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [f"# {title}"]
    for name, number, share, where in rows:
        lines.append(f"{name:<{name_width}}  {number:>{number_width}}  {share:>{share_width}}  {where}")
    return "\n".join(lines)


def _rows(found: Frequencies, names: list[str], style: Style) -> Iterator[tuple[str, ...]]:
    """Yield a row for each element, the most frequent first."""
    count = found.summary.count
    for number, name in sorted(zip(found.numbers, names, strict=True), key=lambda pair: -pair[0]):
        share = number / count if count else 0
        percent = f"{share:.1%}"
        if 0 < number < count:
            where = "some"
            percent = {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(percent, percent)  # Rounding must not say otherwise.
        else:
            where = "all" if number else "none"
            if not found.summary.complete:
                where += " so far"
        yield name, str(number), f"{share:.6g}" if style == "csv" else percent, where
