"""The command `problems`."""

import itertools
import json
import textwrap
from collections.abc import Sequence
from typing import Any

import click

from distprox.problems.registry import PROBLEMS, Spec
from distprox.runtime.methods import METHODS

COLUMNS = 100
MEANINGS = "problem", "lists the maximal", "--complement gives each minimal"
MEANING_WIDTHS = 25, 39, 32
METHOD_WIDTHS = 25, 24, 12, 10
METHODS_INTRODUCTION = (
    "Each method (--method) runs in the space (--space) that this table gives. A dash means that it does not serve the "
    "problem. In exponential space the search remembers every solution, and in polynomial space it needs little "
    "memory. Components only counts, and takes no --space."
)


def problems(as_json: bool) -> None:
    if as_json:
        for spec in PROBLEMS.values():
            click.echo(json.dumps(_facts(spec)))
        return
    meanings = [(spec.name, spec.meaning, spec.complement) for spec in PROBLEMS.values()]
    _print_table([MEANINGS, *meanings], MEANING_WIDTHS)
    click.echo(f"\n{textwrap.fill(METHODS_INTRODUCTION, COLUMNS)}\n")
    names = tuple(dict.fromkeys(method.name for method in METHODS))
    rows = [("problem", *names)]
    for spec in PROBLEMS.values():
        spaces = _spaces_by_method(spec)
        rows.append((spec.name, *(_cell(spaces.get(name)) for name in names)))
    _print_table(rows, METHOD_WIDTHS)


def _spaces_by_method(spec: Spec) -> dict[str, list[str]]:
    spaces: dict[str, list[str]] = {}
    for method in METHODS:
        if method.serves(spec.kernel):
            spaces.setdefault(method.name, [])
            if method.lists:
                spaces[method.name].append(method.space)
    return spaces


def _cell(spaces: list[str] | None) -> str:
    if spaces is None:
        return "-"
    return ", ".join(spaces) or "counts"


def _facts(spec: Spec) -> dict[str, Any]:
    by_method = _spaces_by_method(spec)
    return {
        "name": spec.name,
        "meaning": spec.meaning,
        "complement": spec.complement,
        "spaces": sorted({space for spaces in by_method.values() for space in spaces}, reverse=True),
        "input": spec.input,
        "methods": list(by_method),
        "spaces_by_method": by_method,
    }


def _print_table(rows: Sequence[tuple[str, ...]], widths: tuple[int, ...]) -> None:
    """A cell that is wider than its column goes on in the next line, indented."""
    for row in rows:
        cells = [textwrap.wrap(text, width, subsequent_indent="  ") for text, width in zip(row, widths, strict=True)]
        for line in itertools.zip_longest(*cells, fillvalue=""):
            click.echo("  ".join(map(str.ljust, line, widths)).rstrip())
