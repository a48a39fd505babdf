"""The public functions."""

import inspect
import operator
import os
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, Unpack, get_args

from distprox.api.lazy import Lazy
from distprox.api.solutions import Solutions
from distprox.batch.summaries import check_many, summaries
from distprox.errors import IncompleteError, InputError
from distprox.inputs.sources import subject_of
from distprox.options import HullOptions, Options, Settings, checked, declared, refuse
from distprox.outputs.files import FilePath
from distprox.problems.custom import Problem
from distprox.runs.estimate import Estimate, estimate_of
from distprox.runs.frequencies import in_files
from distprox.runs.makers import Mapper, Reducer
from distprox.runs.map_reduce import reduced
from distprox.runs.ordering import Ordering
from distprox.runs.run import Run
from distprox.runs.stored import Archive
from distprox.runs.summary import Summary

Function = TypeVar("Function", bound=Callable[..., Any])


def _described(function: Function) -> Function:
    """Name the function's keywords in its signature and its docstring, for `help`."""
    *named, rest = (signature := inspect.signature(function)).parameters.values()
    options = declared(get_args(rest.annotation)[0])
    named += [inspect.Parameter(n, rest.KEYWORD_ONLY, default=o.default, annotation=o.hint) for n, o in options.items()]
    vars(function)["__signature__"] = signature.replace(parameters=named)
    lines = (f"\n{name}\n    {option.help}" for name, option in options.items())
    function.__doc__ = f"{inspect.getdoc(function)}\n\nOptions:\n{''.join(lines)}"
    return function


@_described
def maximal_subgraphs(graph: Any, problem: Any, **options: Unpack[Options]) -> Solutions:
    """Yield each maximal subgraph with a property once, as a frozenset of nodes or of edges, in no fixed order.

    `graph` is a networkx, igraph or rustworkx graph, a square matrix, a DataFrame, a list of pairs, a dict of lists,
    or the path of a graph file. `problem` is a name that `distprox problems` lists, or makes a `Problem` from the
    graph. Parallel edges merge. By default undirected problems drop loops; in the DAG problems a loop is a cycle,
    and `order=True` yields tuples of nodes in a topological order. For "set-free", `graph` is a family of sets: a
    path, or an iterable of iterables. With `complement=True` it then yields the minimal hitting sets.

    >>> import networkx as nx
    >>> sorted(map(sorted, maximal_subgraphs(nx.complete_graph(3), "bipartite")))
    [[0, 1], [0, 2], [1, 2]]

    Reference: A. Conte, R. Grossi, A. Marino, T. Uno and L. Versari, Proximity Search for Maximal Subgraph Enumeration.
    """
    return _listing(graph, problem, options)


@_described
def maximal_hulls(points: Any, obstacles: Any, edges: Any = None, **options: Unpack[HullOptions]) -> Solutions:
    """Yield each maximal set of points whose closed convex hull holds no obstacle.

    The sets hold indices into `points`, or its keys if it is a mapping. With `edges` (pairs of those, or a networkx
    graph) or a `radius`, each set is connected too. Coordinates are exact: integers, floats, fractions or decimals.

    >>> sorted(map(sorted, maximal_hulls([(0, 0), (4, 0), (0, 4)], [(1, 1)])))
    [[0, 1], [0, 2], [1, 2]]
    """
    problem = "hull" if edges is None and options.get("radius") is None else "connected-hull"
    given = {**options, "obstacles": obstacles, "edges": edges}
    return _listing(points, problem, given)


@_described
def maximal_sets(problem: Problem, **options: Unpack[Options]) -> Solutions:
    """Yield each maximal valid set of a `Problem` of your own."""
    return _listing(problem, None, options)


@_described
def summarize(graph: Any, problem: Any = None, **options: Unpack[Options]) -> Summary:
    """Count the solutions by size, without listing them, and say whether a limit cut the run short.

    It takes a graph and a problem; or points, "hull" or "connected-hull", and `obstacles=`; or just a `Problem`.

    >>> import networkx as nx
    >>> summarize(nx.wheel_graph(5), "forest").sizes
    {3: 6}
    """
    return _start(graph, problem, options, listing=False).finish()


@_described
def summarize_each(graphs: Any, problem: Any, **options: Unpack[Options]) -> Lazy[Summary]:
    """Yield the `Summary` of each graph, in order. `graphs` is an iterable, or the path of a file that holds many.

    Each graph goes whole to one worker, unless it is long, and the limits apply to each. The input is read a little
    ahead of the results, so it may be endless.

    >>> import networkx as nx
    >>> [summary.count for summary in summarize_each(map(nx.cycle_graph, range(3, 8)), "independent-set")]
    [3, 2, 5, 5, 7]
    """
    refuse(given := checked(options), "summarize_each", "output", "order", "sample", "compress")
    check_many(graphs)
    return Lazy(summaries(graphs, problem, given))


@_described
def count(graph: Any, problem: Any = None, **options: Unpack[Options]) -> int:
    """The number of solutions, for the arguments of `summarize`. It raises IncompleteError if a limit stops it.

    >>> import networkx as nx
    >>> count(nx.karate_club_graph(), "degenerate", k=2)
    712
    """
    if not (summary := _start(graph, problem, options, listing=False).finish()).complete:
        raise IncompleteError("a limit stopped the count; `summarize` returns what such a run has found")
    return summary.count


@_described
def map_reduce(
    graph: Any,
    problem: Any,
    mapper: Mapper,
    reducer: Reducer = operator.add,
    *,
    checkpoint: FilePath | None = None,
    **options: Unpack[Options],
) -> Any:
    """A statistic of all the solutions, computed where they are found. It raises as `count` does.

    `mapper(batch, elements)` gets a Boolean array with a row for each of some solutions and a column for each element.
    `reducer` joins two values, in any order. The mapper may see a solution again after a worker's death, but just one
    of those values counts. With no solutions it gets one empty batch. There is no `limit`, `sample` or `output`.

    `checkpoint` is a file that holds the work left and the value so far, and the same call goes on from it. Values
    must then be numbers, strings, tuples, lists, dicts, Counters or NumPy arrays.

    >>> import networkx as nx
    >>> int(map_reduce(nx.petersen_graph(), "forest", lambda batch, _: (batch[:, 0] & batch[:, 1]).sum()))
    13
    """
    refuse(given := checked(options), "map_reduce", "limit", "sample", "output", "order", "compress")
    if not (callable(mapper) and callable(reducer)):
        raise InputError("the mapper and the reducer must be functions")
    subject, resuming = subject_of(graph, problem, given), not given["force"]
    run = Run.start(subject, {**given, "output": checkpoint}, listing=True, resume=resuming, mapped=True)
    _warn(*subject.notes, *run.notes, level=3)
    return reduced(run, mapper, reducer, checkpoint)


@_described
def frequencies(graph: Any, problem: Any = None, **options: Unpack[Options]) -> dict[Any, int]:
    """For every element, the number of solutions that hold it. It raises IncompleteError if a limit stops it.

    It takes the arguments of `summarize`, or just the path of a finished result file.

    >>> import networkx as nx
    >>> frequencies(nx.path_graph(4), "independent-set")
    {0: 2, 1: 1, 2: 1, 3: 2}
    """
    refuse(checked(options), "frequencies", "output", "order")
    if problem is None and isinstance(graph, str | os.PathLike):
        question, summary, numbers = in_files(Archive([graph], options.get("complement")), checked(options))
    else:
        run = _start(graph, problem, options, listing=False, tallied=True)
        question, summary, numbers = run.question, run.finish(), run.frequencies
    if not summary.complete:
        raise IncompleteError("these are not all the solutions, so their frequencies are not known")
    return dict(zip(question.subject.elements, numbers, strict=True))


@_described
def estimate(graph: Any, problem: Any = None, **options: Unpack[Options]) -> Estimate:
    """About how many solutions there are, for the arguments of `summarize`, in `time_limit` seconds: by default 3.

    It gives `count`, the ends `low` and `high` of a 95% interval, and the `seconds` that listing would take on one
    worker. Each is None if it cannot be told.

    >>> import networkx as nx
    >>> guess = estimate(nx.petersen_graph(), "forest")
    >>> guess.low <= 35 <= guess.high
    True
    """
    refuse(given := checked(options), "an estimate", "order")
    subject = subject_of(graph, problem, given)
    _warn(*subject.notes, level=3)
    return estimate_of(subject, given)


@_described
def resume(path: FilePath, problem: Any = None, **settings: Unpack[Settings]) -> Summary:
    """Finish the run in a result file. A problem of your own must be given again, unless its class can be imported.

    A `limit` counts the solutions already there.
    """
    return Run.resume(path, checked(settings, Settings), problem).finish()


def _listing(given: Any, problem: Any, keywords: Mapping[str, Any]) -> Solutions:
    run = _start(given, problem, keywords, listing=True)
    return Solutions(run, Ordering.asked(run.question.subject, checked(keywords)))


def _start(given: Any, problem: Any, keywords: Mapping[str, Any], listing: bool, tallied: bool = False) -> Run:
    options = checked(keywords)
    if not listing:
        refuse(options, "a count", "order")
    subject = subject_of(given, problem, options)
    run = Run.start(subject, options, listing, tallied=tallied)
    _warn(*subject.notes, *run.notes, level=5 if listing else 4)
    return run


def _warn(*notes: str, level: int) -> None:
    """At the caller's line, which is so many frames up."""
    for note in notes:
        warnings.warn(note, stacklevel=level)
