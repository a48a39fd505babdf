"""The command `info`."""

import json
from typing import Any

import click

from distprox.inputs.describe import descriptions
from distprox.options import checked

_DIRECTIONS = {True: "yes", False: "no", None: "not declared"}


def info(source: str, as_json: bool, **reading: Any) -> None:
    for index, facts in enumerate(descriptions(source, checked(reading))):
        declared = facts.pop("declared", None)
        if as_json:
            click.echo(json.dumps(facts))
            continue
        if index:
            click.echo()  # An empty line separates the graphs of one file.
        notes = facts.pop("notes")
        if "directed" in facts:
            facts["directed"] = _DIRECTIONS[declared]
        lines = [f"{name:<10}{value}" for name, value in facts.items()]
        click.echo("\n".join(lines + notes))
