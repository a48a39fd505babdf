"""The flags that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*decorators: Any) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def count_flag(name: str, text: str, least: int = 0) -> Callable[[Command], Command]:
    return click.option(name, type=click.IntRange(least), metavar="N", help=text)


quiet = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no notes.")
force = click.option("--force", is_flag=True, help="Overwrite FILE if it exists.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
summary = click.option("--summary", is_flag=True, help="Report the size histogram and a largest solution.")
limit = count_flag("--limit", "Stop after exactly N solutions.")
files = click.argument("files", nargs=-1, required=True, metavar="RESULT.msgpack...")
own_problem = click.option("--problem", metavar="module:Name", help="Your own problem, if the file cannot name it.")
complement_override = click.option(
    "--complement/--no-complement", default=None, help="Take what each solution leaves out.  [default: as in the run]"
)

reading = together(
    click.option("--format", metavar="NAME", help="The input's format, instead of the one detected."),
    click.option("--columns", metavar="A,B", help="The columns of an edge table that hold the ends."),
    click.option("--directed", is_flag=True, help="Read the input as directed, whatever it declares."),
)
filters = together(
    count_flag("--min-size", "Only solutions of N elements or more."),
    count_flag("--max-size", "Only solutions of N elements or fewer."),
    click.option("--containing", metavar="V", multiple=True, help="Only solutions with V (an edge: U,V). Repeatable."),
    click.option("--avoiding", metavar="V", multiple=True, help="Only solutions without V. Repeatable."),
)
workers = together(
    count_flag("--workers", "Threads or Ray actors.  [default: the usable cores, or the cluster's CPUs]", 1),
    click.option("--ray", metavar="local|auto|ADDRESS", help="Run on Ray: a private one, or an existing cluster."),
    click.option(
        "--kernel",
        type=click.Choice(["auto", "compiled", "python"]),
        default="auto",
        help="auto starts interpreted, and compiles if the job lasts.",
    ),
    click.option("--memory-limit", metavar="SIZE", help="For the visited set, as in 8G.  [default: what is safe]"),
)
settings = together(
    limit,
    click.option("--time-limit", type=click.FloatRange(0), metavar="SECONDS", help="Stop after searching this long."),
    workers,
)
search = together(
    click.argument("problem"),
    click.argument("source", metavar="INPUT"),
    click.option("-o", "--output", metavar="FILE", help="Write to .msgpack (resumable), .jsonl, .csv or .txt."),
    force,
    click.option("--resume", is_flag=True, help="If FILE.msgpack holds this very job, go on with it."),
    click.option("-k", type=click.IntRange(0), metavar="K", help="For the degenerate problems."),
    click.option("--obstacles", metavar="FILE", help="For the hull problems."),
    click.option("--edges", metavar="FILE", help="For connected-hull: the graph on the points."),
    click.option("--radius", metavar="R", help="For connected-hull: join the points within R of each other."),
    filters,
    click.option(
        "--complement", is_flag=True, help="Report what each solution leaves out. Filters still see the solution."
    ),
    summary,
    as_json,
    settings,
    click.option(
        "--space",
        type=click.Choice(["auto", "polynomial", "exponential"]),
        default="auto",
        help="auto is polynomial where the problem has it.",
    ),
    click.option("--part", metavar="I/N", help="Run only part I (from 1) of N disjoint parts."),
    reading,
    quiet,
)
