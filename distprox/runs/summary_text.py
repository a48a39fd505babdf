"""A summary as text or as JSON, in the form that `count` prints."""

import json
from collections.abc import Iterator
from typing import Any

from distprox.formats.parsing import counted
from distprox.formats.spelling import Style
from distprox.outputs.lines import line_in_order, line_of
from distprox.runs.question import Question
from distprox.runs.summary import Summary, example_name

LONGEST_BAR = 40  # This is the length of a histogram's longest bar, in characters.


def count_report(question: Question, summary: Summary, style: Style, detailed: bool, graph: int | None = None) -> str:
    """Return the count. JSON always has the details, and text has them if `detailed`."""
    if style == "json":
        return json.dumps({**identity(question, graph), **summary_facts(question, summary)})
    lines = [count_text(summary)]
    if detailed:
        lines += _histogram(question, summary)
        if question.best:
            lines.append(best_status(question, summary.optimum, summary.bound))
        lines.append(f"method: {summary.method}")
        lines += example_lines(question, summary)
    if question.measured:
        lines += _measurement_lines(summary, name_method=not detailed)
    return "\n".join(lines)


def count_text(summary: Summary) -> str:
    return str(summary.count) if summary.complete else f"at least {summary.count}"


def identity(question: Question, graph: int | None) -> dict[str, Any]:
    """Return the JSON keys that tell one result from the others of the same command."""
    keys: dict[str, Any] = {}
    if graph:
        keys["graph"] = graph
    if question.divided:
        keys["part"] = "{}/{}".format(*question.part)
    return keys


def summary_facts(question: Question, summary: Summary) -> dict[str, Any]:
    """Return the summary as values for JSON."""
    subject = question.subject
    largest = None
    if summary.largest is not None:
        largest = json.loads(line_of(subject.elements, summary.largest, "json", subject.pairs))
    facts = {"count": summary.count, "complete": summary.complete, "sizes": summary.sizes, "largest": largest}
    if question.best:
        facts |= {"optimum": summary.optimum, "bound": summary.bound}
    facts |= measurement_facts(summary)
    seconds = round(summary.seconds, 6)
    return facts | {"method": summary.method, "seconds": seconds, "workers": summary.workers, "nodes": summary.nodes}


def measurement_facts(summary: Summary) -> dict[str, Any]:
    """Return what --measure adds. Each value is None without it."""
    delays = {"mean_delay": summary.mean_delay, "longest_delay": summary.longest_delay}
    rounded = {name: seconds and round(seconds, 9) for name, seconds in delays.items()}
    return {**rounded, "most_stored": summary.most_stored}


def _measurement_lines(summary: Summary, name_method: bool) -> Iterator[str]:
    if name_method:
        yield f"method: {summary.method}"
    for name, seconds in (("mean delay", summary.mean_delay), ("longest delay", summary.longest_delay)):
        yield f"{name}: " + ("not known" if seconds is None else f"{seconds:.3g} s")
    yield f"most stored: {counted(summary.most_stored or 0, 'set')}"


def best_status(question: Question, found: float | None, bound: float | None) -> str:
    """Say where the search for a best solution stands, given the best weight found and the best possible."""
    if bound is None:
        return "no solution passes the filters"
    weight = f"{found} left out" if question.complement else f"{found}"
    if found == bound:
        return f"optimum: {weight}"
    return f"best so far: {'none yet' if found is None else weight}, not proven; bound: {bound}"


def example_lines(question: Question, summary: Summary) -> list[str]:
    """Return the line that shows the summary's example, if it has one."""
    if summary.largest is None:
        return []
    name = example_name(question, summary)
    if question.complement:
        name += " leaves out"
    return [f"{name}: {solution_line(question, summary.largest, 'text')}"]


def solution_line(question: Question, shown: frozenset[Any], style: Style) -> str:
    """Return one solution as a listing would print it."""
    subject, ordering = question.subject, question.ordering
    if ordering:
        order = ordering.order_of([element in shown for element in subject.elements])
        return line_in_order(ordering.labels, order, style)
    return line_of(subject.elements, shown, style, subject.pairs)


def _histogram(question: Question, summary: Summary) -> Iterator[str]:
    if not summary.sizes:
        return
    most = max(summary.sizes.values())
    width = max(len(str(most)), len("solutions"))
    heading = "left out" if question.complement else "size"
    yield f"{heading:>8}  {'solutions':>{width}}"
    for size, solutions in summary.sizes.items():
        bar_length = -(-LONGEST_BAR * solutions // most)  # This rounds up.
        yield f"{size:>8}  {solutions:>{width}}  {'#' * bar_length}"
