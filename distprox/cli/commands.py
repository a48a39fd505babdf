"""The commands and their help. Each loads its code only when it runs, so that `--help` is quick."""

import importlib
from typing import Any

import click

from distprox.cli import flags
from distprox.options import Filters, Options, Reading, Settings, Workers
from distprox.version import VERSION

INPUT_HELP = """INPUT is a graph file in any common format, - for standard input, or a networkx generator such as
'nx:gnp_random_graph(40,0.3,seed=1)'. For the hull problems it is a file of points, and for set-free a file with a set
on each line. PROBLEM is a name from `distprox problems`, or module:Name for your own."""


def _code(module: str) -> Any:
    return importlib.import_module(f"distprox.cli.{module}")


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="distprox")
def commands() -> None:
    """Maximal subgraphs with a given property: all of them, the best, how many, and which elements matter.

    \b
      distprox count bipartite nx:karate_club_graph
      distprox list forest graph.txt --complement --best
    """


@commands.command("list", epilog=INPUT_HELP)
@flags.search
def list_(**given: Any) -> None:
    """Print the solutions, one a line."""
    _code("search").search(given, listing=True)


@commands.command(epilog=INPUT_HELP)
@flags.search
def count(**given: Any) -> None:
    """Print the number of solutions."""
    _code("search").search(given, listing=False)


@commands.command(epilog=INPUT_HELP)
@click.argument("arguments", nargs=-1, required=True, metavar="PROBLEM INPUT | RESULT.msgpack...")
@click.option("-o", "--output", metavar="FILE", help="Write to .csv, .json, .txt, or a picture: .png or .svg.")
@flags.together(flags.as_json, flags.of(Options, "output", "sample", "seed", "order", "compress"), flags.quiet)
def frequencies(**given: Any) -> None:
    """Print how many of the solutions hold each element."""
    _code("frequencies").frequencies(given)


@commands.command(epilog=INPUT_HELP)
@click.argument("problem")
@click.argument("source", metavar="INPUT")
@click.option("--time-limit", type=float, metavar="SECONDS", help="How long to take.  [default: 3]")
@flags.together(*map(flags.flag, ("seed", "k", "forbid", "obstacles", "edges", "radius", "method", "kernel")))
@flags.together(flags.of(Filters), flags.of(Reading), flags.as_json, flags.quiet)
def estimate(**given: Any) -> None:
    """Guess the number of solutions, and how long listing them would take."""
    _code("estimate").estimate(given)


@commands.command()
@click.argument("file", metavar="RESULT.msgpack")
@flags.together(flags.of(Settings), flags.own_problem, flags.summary, flags.as_json, flags.quiet)
def resume(**given: Any) -> None:
    """Finish the run in a result file. A limit counts the solutions already there."""
    _code("search").resume(given)


@commands.command()
@flags.files
@click.option("-o", "--output", metavar="FILE", help="Write to .jsonl, .csv, .txt or .parquet.")
@click.option("--summary", is_flag=True, help="Print the count, the size histogram and a largest solution instead.")
@flags.together(flags.of(Filters), flags.complement_override, flags.flag("order"), flags.flag("limit"))
@flags.together(flags.flag("force"), flags.as_json, flags.quiet)
def show(**given: Any) -> Any:
    """Print what a result file holds, or the parts of one job."""
    return _code("show").show(given)


@commands.command()
@flags.files
@click.option("--sample", type=click.IntRange(1), metavar="N", help="Test validity and maximality on N solutions only.")
@click.option("--seed", default=0, metavar="N", help="For the sample.")
@click.option("--recount", is_flag=True, help="Count again by another method, and compare the size histograms.")
@flags.together(flags.of(Workers), flags.own_problem, flags.quiet)
def verify(**given: Any) -> Any:
    """Check that a result is complete, and each solution valid, maximal and unique.

    Only --recount can tell that a solution is missing.
    """
    return _code("reports").verify(**given)


@commands.command()
@flags.files
@click.option("-o", "--output", metavar="FILE", help="A .png or .svg file.  [default: RESULT.png]")
@click.option(
    "-s",
    "--solutions",
    metavar="LIST",
    help="Their lines in `show`, and `largest`, as in 1,4-6,largest; or none.  [default: largest, and four others]",
)
@click.option("--histogram/--no-histogram", default=True, help="Add the size histogram.")
@flags.together(flags.complement_override, flags.flag("force"))
def draw(**given: Any) -> None:
    """Draw solutions over the input, and the size histogram."""
    _code("reports").draw(**given)


@commands.command()
@click.argument("plan", metavar="PLAN.toml")
@click.option("-o", "--output", metavar="FILE.csv", help="The table.  [default: the plan's `output`, or PLAN.csv]")
@click.option("--one-at-a-time", is_flag=True, help="Run each cell on all the workers, as for timing them.")
@flags.together(flags.of(Workers), flags.quiet)
def sweep(**given: Any) -> Any:
    """Count over a grid of problems, inputs and options, into one table."""
    return _code("sweep").sweep(**given)


@commands.command()
@click.argument("source", metavar="INPUT")
@flags.together(flags.of(Reading), flags.as_json)
def info(**given: Any) -> None:
    """Report how a graph is read, or a family of sets. --format sets says that it is one."""
    _code("reports").info(**given)


@commands.command()
@flags.as_json
def problems(as_json: bool) -> None:
    """List the built-in problems."""
    _code("catalogue").problems(as_json)


@commands.command()
@click.argument("problem", metavar="module:Name")
@click.option("--directed", is_flag=True, help="Try digraphs instead.")
def check(problem: str, directed: bool) -> Any:
    """Compare your own problem with brute force on all small graphs."""
    return _code("reports").check(problem, directed)
