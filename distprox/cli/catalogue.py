"""`problems`."""

import json
import sys

import click
from rich.console import Console
from rich.table import Table

from distprox.problems.registry import PROBLEMS
from distprox.runtime.methods import METHODS

HEADINGS = ("problem", "lists the maximal", "--complement gives each minimal", "space", "method")


def problems(as_json: bool) -> None:
    able = {name: [method for method in METHODS if method.serves(spec.kernel)] for name, spec in PROBLEMS.items()}
    spaces = {name: sorted({method.space for method in some}, reverse=True) for name, some in able.items()}
    methods = {name: list(dict.fromkeys(method.name for method in some)) for name, some in able.items()}
    if as_json:
        for spec in PROBLEMS.values():
            facts = {"name": spec.name, "meaning": spec.meaning, "complement": spec.complement}
            click.echo(
                json.dumps({**facts, "spaces": spaces[spec.name], "input": spec.input, "methods": methods[spec.name]})
            )
        return
    table = Table(*HEADINGS, box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for spec in PROBLEMS.values():
        table.add_row(
            spec.name, spec.meaning, spec.complement, ", ".join(spaces[spec.name]), ", ".join(methods[spec.name])
        )
    Console(width=None if sys.stdout.isatty() else 1000).print(table)  # in a pipe, one line for each
