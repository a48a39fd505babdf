"""Declares each command with its flags and its help. A command loads its code only when it runs, so --help is quick."""

import importlib
from typing import Any

import click

from distprox.cli import flags
from distprox.options import BestOptions, Filters, Options, Reading, Selecting, Settings, Workers
from distprox.options.declarations import Section
from distprox.version import VERSION

ARGUMENTS_HELP = """PROBLEM is a name that `distprox problems` lists, or module:Name for a problem of your own.

INPUT is a graph file in any common format, - for standard input, or a networkx generator such as
'nx:gnp_random_graph(40,0.3,seed=1)'. For the hull problems it is a file of points, and for set-free a file with a set
on each line."""


def _module(name: str) -> Any:
    return importlib.import_module(f"distprox.cli.{name}")


class Commands(click.Group):
    command_class = flags.SectionedCommand

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # This keeps the order below, in which the common ones come first.


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="distprox")
def commands() -> None:
    """Find the maximal subgraphs that have a property: all of them, how many, or the best.

    A subgraph is maximal if nothing can be added to it without losing the property. Each is called a solution.

    \b
    Examples:
      distprox count bipartite nx:karate_club_graph
      distprox best forest graph.txt --complement

    `distprox COMMAND --help` explains a command, and `distprox problems` lists the properties.
    """


@commands.command("list", epilog=ARGUMENTS_HELP)
@flags.problem_and_input
@flags.output("Write to a file: .txt, .csv, .jsonl, .parquet, or .msgpack, from which the run can be resumed.")
@flags.together(flags.as_json, flags.summary, flags.options(Options, without=("output",), hidden=("measure",)))
@flags.together(flags.resume, flags.quiet)
def list_(**given: Any) -> None:
    """Print every solution, one on each line.

    \b
    Examples:
      distprox list forest nx:petersen_graph
      distprox list dag imports.csv --complement --best -o best.txt
    """
    _module("search").search(given, listing=True)


@commands.command(epilog=ARGUMENTS_HELP)
@flags.problem_and_input
@flags.output("Write to a file: .txt, .csv, .jsonl, or .msgpack, from which the count can be resumed.")
@flags.together(flags.as_json, flags.summary)
@flags.options(Options, without=("output",), hidden=("sample", "seed", "order", "compress"))
@flags.together(flags.resume, flags.quiet)
def count(**given: Any) -> None:
    """Print the number of solutions.

    \b
    Examples:
      distprox count bipartite nx:karate_club_graph --summary
      distprox count forest graph.txt --ray local -o count.msgpack --resume
    """
    _module("search").search(given, listing=False)


@commands.command(epilog=ARGUMENTS_HELP)
@flags.problem_and_input
@flags.output("Write to a file: .txt, .csv or .jsonl.")
@flags.together(flags.as_json, flags.option("force"))
@flags.option(
    "time_limit", help="Answer this long after the input is read, at the latest. The default is 30, and inf is allowed."
)
@flags.flag(
    "--alternatives",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    section=Section.BEST,
    help="Print up to N different solutions, the best first, as unlike one another as it can make them.",
)
@flags.option("within", help="Let an alternative be at most W lighter than the best. The default is 0.")
@flags.option("seed", section=Section.METHOD)
@flags.together(flags.options(BestOptions, without=("time_limit", "within", "seed")), flags.quiet)
def best(**given: Any) -> None:
    """Print the best solution that can be found in the time.

    That is the heaviest, or without weights the largest. It suits inputs of thousands of elements. It ends when its
    solution is proven optimal, at the time limit, or at Ctrl-C. Standard error says whether the solution is proven.

    \b
    Examples:
      distprox best forest nx:les_miserables_graph --complement
      distprox best edge-dag imports.csv --complement --alternatives 5
    """
    _module("best").best(given)


@commands.command(epilog=ARGUMENTS_HELP)
@click.argument("arguments", nargs=-1, required=True, metavar="PROBLEM INPUT | RESULT.msgpack...")
@flags.output("Write to a file: .txt, .csv or .json, or a picture as .png or .svg.")
@flags.as_json
@flags.options(Options, without=("output", "sample", "seed", "order", "compress", "measure"))
@flags.quiet
def frequencies(**given: Any) -> None:
    """Print how many of the solutions hold each element.

    \b
    Examples:
      distprox frequencies forest nx:karate_club_graph --complement --best
      distprox frequencies result.msgpack -o shares.csv
    """
    _module("frequencies").frequencies(given)


@commands.command(epilog=ARGUMENTS_HELP)
@flags.problem_and_input
@flags.option("time_limit", help="Take about this long. The default is 3.")
@flags.option("workers", help="Give the time that N workers would take. The default is 1.")
@flags.together(*map(flags.option, ("seed", "k", "forbid", "obstacles", "edges", "radius", "method", "kernel")))
@flags.together(flags.options(Filters), flags.options(Reading), flags.as_json, flags.quiet)
def estimate(**given: Any) -> None:
    """Guess how many solutions there are.

    It also guesses the time and the disk space that listing them would take.

    \b
    Examples:
      distprox estimate forest nx:les_miserables_graph
      distprox estimate chordal graph.txt --time-limit 20 --workers 64
    """
    _module("estimate").estimate(given)


@commands.command()
@click.argument("file", metavar="RESULT.msgpack")
@flags.together(flags.options(Settings), flags.own_problem, flags.summary, flags.as_json, flags.quiet)
def resume(**given: Any) -> None:
    """Finish the run in a result file.

    A --limit counts the solutions that are already there.

    \b
    Examples:
      distprox resume result.msgpack
      distprox resume result.msgpack --ray auto --time-limit 3600
    """
    _module("search").resume(given)


@commands.command()
@flags.result_files
@flags.output("Write to a file: .txt, .csv, .jsonl or .parquet.")
@flags.flag("--summary", is_flag=True, help="Print the count, the sizes and a largest solution, and not the solutions.")
@flags.together(flags.options(Selecting), flags.complement_override, flags.option("order"), flags.option("limit"))
@flags.together(flags.option("force"), flags.as_json, flags.quiet)
def show(**given: Any) -> Any:
    """Print what a result file holds, or the parts of one job.

    The filters, --best and --sample choose among the stored solutions, and need no new search.

    \b
    Examples:
      distprox show result.msgpack --containing 7 --limit 10
      distprox show part-*.msgpack --summary --max-left-out 12
    """
    return _module("show").show(given)


@commands.command()
@flags.result_files
@flags.flag(
    "--sample",
    type=click.IntRange(1),
    metavar="N",
    section=Section.FILTERS,
    help="Test only N solutions for being valid and maximal.",
)
@flags.flag("--seed", default=0, metavar="S", section=Section.FILTERS, help="Seed the sample. The default is 0.")
@flags.flag(
    "--recount",
    is_flag=True,
    section=Section.METHOD,
    help="Count again by another method, and compare how many solutions have each size.",
)
@flags.together(flags.options(Workers), flags.own_problem, flags.quiet)
def verify(**given: Any) -> Any:
    """Check a result file against the problem's definition.

    It checks that the run is complete, and that each solution is valid, maximal and not repeated. Only --recount can
    tell that a solution is missing.

    \b
    Examples:
      distprox verify result.msgpack --sample 1000
      distprox verify part-*.msgpack --recount
    """
    return _module("verify").verify(**given)


@commands.command()
@flags.result_files
@flags.output("Write to this .png or .svg file. The default is RESULT.png.")
@flags.flag(
    "-s",
    "--solutions",
    metavar="LIST",
    help="Draw these solutions, by their lines in `show`, as in 1,4-6,largest; or none. The default is the largest "
    "and four others.",
)
@flags.flag("--histogram/--no-histogram", default=True, help="Add the histogram of the sizes, which is the default.")
@flags.together(flags.complement_override, flags.option("force"))
def draw(**given: Any) -> None:
    """Draw some solutions of a result file on its input.

    \b
    Examples:
      distprox draw result.msgpack
      distprox draw result.msgpack -s 1-3,largest -o forests.svg
    """
    _module("draw").draw(**given)


@commands.command()
@click.argument("plan", metavar="PLAN.toml")
@flags.output("Write the table here. The default is the plan's `output`, or else PLAN.csv.", "FILE.csv")
@flags.flag(
    "--one-at-a-time", is_flag=True, section=Section.WORKERS, help="Run each count on all the workers, to time it."
)
@flags.together(flags.options(Workers), flags.quiet)
def sweep(**given: Any) -> Any:
    """Count over a grid of problems, inputs and options.

    The results go into one table. Run the same command again to finish a sweep that was stopped.

    \b
    Examples:
      distprox sweep plan.toml
      distprox sweep plan.toml --ray auto -o results.csv
    """
    return _module("sweep").sweep(**given)


@commands.command()
@click.argument("source", metavar="INPUT | RESULT.msgpack")
@flags.together(flags.options(Reading), flags.as_json)
def info(**given: Any) -> None:
    """Report how a file is read, or how far a run has come.

    An input is a graph or a family of sets; --format sets says that it is a family. For a result file, it says whether
    the run is going on, its count and the time left. That is quick, and does not disturb the run.

    \b
    Examples:
      distprox info edges.csv --columns source,target
      distprox info result.msgpack
    """
    _module("info").info(**given)


@commands.command()
@flags.as_json
def problems(as_json: bool) -> None:
    """List the built-in problems.

    \b
    Examples:
      distprox problems
      distprox problems --json
    """
    _module("catalogue").problems(as_json)


@commands.command()
@click.argument("problem", metavar="module:Name")
@flags.flag("--directed", is_flag=True, section=Section.PROBLEM, help="Try directed graphs instead.")
def check(problem: str, directed: bool) -> Any:
    """Compare your own problem with brute force on small graphs.

    \b
    Examples:
      distprox check my_problems:TriangleFree
      distprox check rules.py:Acyclic --directed
    """
    return _module("verify").check(problem, directed)
