"""The flags that several commands share. Those that are options of a run are made from their declarations."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from distprox.options import Options, declared

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*decorators: Any) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _check(_: click.Context, given: click.Parameter, value: Any) -> Any:
    """So that an error names the flag."""
    option = declared()[str(given.name)]
    return value if value is None else option.check(given.opts[0], value)


def flag(name: str) -> Callable[[Command], Command]:
    option, word = declared()[name], f"{'-' * min(2, len(name))}{name.replace('_', '-')}"
    if option.hint is bool:
        return click.option(word, is_flag=True, help=option.help)
    kind = click.Choice(option.choices) if option.choices else {int | None: int, float | None: float}.get(option.hint)
    more: Any = {"multiple": True} if option.default == () else {"default": option.default} if option.choices else {}
    return click.option(word, type=kind, callback=_check, metavar=option.metavar, help=option.help, **more)


def of(group: Any, *but: str) -> Callable[[Command], Command]:
    return together(*(flag(name) for name in declared(group) if name not in but))


quiet = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no notes.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
summary = click.option("--summary", is_flag=True, help="Report the size histogram and a largest solution.")
files = click.argument("files", nargs=-1, required=True, metavar="RESULT.msgpack...")
own_problem = click.option("--problem", metavar="module:Name", help="Your own problem, if the file cannot name it.")
complement_override = click.option(
    "--complement/--no-complement", default=None, help="Take what each solution leaves out.  [default: as in the run]"
)
search = together(
    click.argument("problem"),
    click.argument("source", metavar="INPUT"),
    click.option(
        "-o", "--output", metavar="FILE", help="Write to .msgpack (resumable), .jsonl, .csv, .txt or .parquet."
    ),
    click.option("--resume", is_flag=True, help="If FILE.msgpack holds this very job, go on with it."),
    summary,
    as_json,
    of(Options, "output"),
    quiet,
)
