"""The commands and their help. Each loads its code only when it runs, so that `--help` is quick."""

from typing import Any

import click

from distprox.cli import flags
from distprox.version import VERSION

INPUT_HELP = """INPUT is a graph file in any common format, - for standard input, or a networkx generator such as
'nx:gnp_random_graph(40,0.3,seed=1)'. For the hull problems it is a file of points. PROBLEM is a name from
`distprox problems`, or module:Name for your own."""


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="distprox")
def commands() -> None:
    """List every maximal subgraph with a given property, each exactly once.

    \b
      distprox count bipartite nx:karate_club_graph
      distprox list forest graph.txt --complement --limit 10
    """


@commands.command("list", epilog=INPUT_HELP)
@flags.search
def list_(**given: Any) -> None:
    """Print the solutions, one a line."""
    from distprox.cli.search import search

    search(given, listing=True)


@commands.command(epilog=INPUT_HELP)
@flags.search
def count(**given: Any) -> None:
    """Print the number of solutions."""
    from distprox.cli.search import search

    search(given, listing=False)


@commands.command()
@click.argument("file", metavar="RESULT.msgpack")
@flags.together(flags.settings, flags.own_problem, flags.summary, flags.as_json, flags.quiet)
def resume(**given: Any) -> None:
    """Finish the run in a result file. A limit counts the solutions already there."""
    from distprox.cli.search import resume

    resume(given)


@commands.command()
@flags.files
@click.option("-o", "--output", metavar="FILE", help="Write to .jsonl, .csv or .txt.")
@click.option("--summary", is_flag=True, help="Print the count, the size histogram and a largest solution instead.")
@flags.together(flags.force, flags.filters, flags.complement_override, flags.limit, flags.as_json, flags.quiet)
def show(**given: Any) -> int:
    """Print what a result file holds, or the parts of one job."""
    from distprox.cli.show import show

    return show(given)


@commands.command()
@flags.files
@flags.count_flag("--sample", "Test only N solutions, chosen at random, for validity and maximality.", 1)
@click.option("--seed", default=0, metavar="N", help="For the sample.")
@flags.together(flags.own_problem, flags.quiet)
def verify(**given: Any) -> int:
    """Check that a result is complete, and each solution valid, maximal and unique.

    It cannot prove that no solution is missing.
    """
    from distprox.cli.reports import verify

    return verify(**given)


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
@flags.together(flags.complement_override, flags.force)
def draw(**given: Any) -> None:
    """Draw solutions over the input, and the size histogram."""
    from distprox.cli.reports import draw

    draw(**given)


@commands.command()
@click.argument("plan", metavar="PLAN.toml")
@click.option("-o", "--output", metavar="FILE.csv", help="The table.  [default: the plan's `output`, or PLAN.csv]")
@flags.together(flags.workers, flags.quiet)
def sweep(**given: Any) -> int:
    """Count over a grid of problems, inputs and options, into one table."""
    from distprox.cli.sweep import sweep

    return sweep(**given)


@commands.command()
@click.argument("source", metavar="INPUT")
@flags.together(flags.reading, flags.as_json)
def info(**given: Any) -> None:
    """Report how a graph file is read."""
    from distprox.cli.reports import info

    info(**given)


@commands.command()
@flags.as_json
def problems(as_json: bool) -> None:
    """List the built-in problems."""
    from distprox.cli.catalogue import problems

    problems(as_json)


@commands.command()
@click.argument("problem", metavar="module:Name")
@click.option("--directed", is_flag=True, help="Try digraphs instead.")
def check(problem: str, directed: bool) -> int:
    """Compare your own problem with brute force on all small graphs."""
    from distprox.cli.reports import check

    return check(problem, directed)
