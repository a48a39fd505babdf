"""The command `info`. It says how an input is read, or how the run in a result file stands."""

import json
from collections.abc import Iterator
from typing import Any

import click

from distprox.formats.parsing import counted
from distprox.inputs.describe import descriptions
from distprox.options import Options, Reading, checked, declared, refuse
from distprox.outputs.files import is_result_file
from distprox.runs.progress_text import byte_size, duration, percentage, short_number
from distprox.runs.state import run_state

_DIRECTIONS = {True: "yes", False: "no", None: "not declared"}
_RUNNING = {True: "yes", False: "no", None: "not known, because this file system has no locks"}


def info(source: str, as_json: bool, **reading: Any) -> None:
    options = checked(reading)
    if not is_result_file(source):
        _describe_input(source, options, as_json)
        return
    refuse(options, "A result file", *declared(Reading))
    state = run_state(source)
    if as_json:
        click.echo(json.dumps(state))
    else:
        click.echo("\n".join(f"{name:<12}{value}" for name, value in _state_lines(state)))


def _describe_input(source: str, options: Options, as_json: bool) -> None:
    for index, facts in enumerate(descriptions(source, options)):
        direction = facts.pop("declared", None)
        if as_json:
            click.echo(json.dumps(facts))
            continue
        if index:
            click.echo()  # An empty line separates the graphs of one file.
        notes = facts.pop("notes")
        if "directed" in facts:
            facts["directed"] = _DIRECTIONS[direction]
        lines = [f"{name:<10}{value}" for name, value in facts.items()]
        click.echo("\n".join(lines + notes))


def _state_lines(state: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield the name and the text of each fact that is known."""
    complete = state["complete"]
    yield "run", f"{state['kind']} {state['problem']}"
    if "part" in state:
        yield "part", state["part"]
    yield "running", _RUNNING[state["running"]]
    yield "complete", "yes" if complete else "no"
    yield "count", state["count"] if complete else f"at least {state['count']}"
    if state.get("optimum") is not None:
        is_proven = state["optimum"] == state["bound"]
        yield "best", f"{state['optimum']}, " + ("proven" if is_proven else f"not proven; bound: {state['bound']}")
    if state["rate"] is not None:
        yield "rate", f"{short_number(state['rate'])}/s"
    if state["share"] and not complete:
        yield "done", f"about {percentage(state['share'])}"
        yield "left", f"about {duration(state['seconds_left'])}"
    yield "searched", f"{duration(state['seconds'])}, by {state['method']}"
    if state["workers"]:
        yield "workers", f"{state['workers']} on {counted(state['nodes'], 'node')}"
    age = state["checkpoint_age"]
    yield "checkpoint", "none yet" if age is None else f"{duration(age)} ago"
    yield "size", byte_size(state["bytes"])
