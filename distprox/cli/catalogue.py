"""`problems`."""

import json
import sys

import click

from distprox.problems.registry import PROBLEMS

HEADINGS = ("problem", "lists the maximal", "--complement gives each minimal", "space")


def problems(as_json: bool) -> None:
    spaces = {True: ["polynomial", "exponential"], False: ["exponential"]}
    if as_json:
        for spec in PROBLEMS.values():
            facts = {"name": spec.name, "meaning": spec.meaning, "complement": spec.complement}
            click.echo(json.dumps({**facts, "spaces": spaces[spec.polynomial], "input": spec.input}))
        return
    rows = [
        (spec.name, spec.meaning, spec.complement, ", ".join(spaces[spec.polynomial])) for spec in PROBLEMS.values()
    ]
    from rich.console import Console
    from rich.table import Table

    table = Table(*HEADINGS, box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for row in rows:
        table.add_row(*row)
    Console(width=None if sys.stdout.isatty() else 1000).print(table)  # in a pipe, one line for each
