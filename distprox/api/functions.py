"""The public functions."""

import contextlib
import inspect
import os
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import Any, Self, TypeVar, Unpack, get_args

from distprox.api.estimates import Estimate, estimate_of
from distprox.api.frequencies import in_files
from distprox.api.lazy import Lazy
from distprox.api.many.summaries import check_many, summaries
from distprox.api.options import HullOptions, Options, Settings, checked, declared, refuse
from distprox.api.ordering import Ordering
from distprox.api.results import Archive
from distprox.api.run import Run
from distprox.api.sources import subject_of
from distprox.api.summary import Summary
from distprox.errors import IncompleteError
from distprox.formats.files import FilePath
from distprox.problems.custom import Problem

Function = TypeVar("Function", bound=Callable[..., Any])
Solution = frozenset[Any] | Any  # a tuple with `order`; to name that here would make every caller test for it


def _described(function: Function) -> Function:
    """Name the function's keywords in its signature and its docstring, for `help`."""
    *named, rest = (signature := inspect.signature(function)).parameters.values()
    options = declared(get_args(rest.annotation)[0])
    named += [inspect.Parameter(n, rest.KEYWORD_ONLY, default=o.default, annotation=o.hint) for n, o in options.items()]
    vars(function)["__signature__"] = signature.replace(parameters=named)
    lines = (f"\n{name}\n    {option.help}" for name, option in options.items())
    function.__doc__ = f"{inspect.getdoc(function)}\n\nOptions:\n{''.join(lines)}"
    return function


class Solutions(Iterator[Solution]):
    """A lazy iterator of solutions. Closing it, or dropping it, stops the workers."""

    def __init__(self, run: Run, keywords: Mapping[str, Any]) -> None:
        ordering = Ordering.asked(run.question.subject, checked(keywords))
        self._run, self._sets = run, _sets(run, ordering)
        self._failure: BaseException | None = None

    def __next__(self) -> Solution:
        """After an interruption or an error it raises that again: a plain generator would look finished."""
        if self._failure:
            raise self._failure
        try:
            return next(self._sets)
        except BaseException as error:
            if not isinstance(error, StopIteration):
                self._failure = error
                self._sets.close()
            raise

    @property
    def summary(self) -> Summary:
        """Of the solutions found so far, which may be more than were taken."""
        return self._run.summary

    def close(self) -> None:
        self._sets.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _sets(run: Run, ordering: Ordering | None) -> Generator[Solution, None, None]:
    with contextlib.closing(run.batches()) as batches:
        for rows in batches:
            yield from ordering.tuples(run.decoder.membership(rows)) if ordering else run.decoder.sets(rows)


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
    return Solutions(_start(graph, problem, options, listing=True), options)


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
    return Solutions(_start(points, problem, given, listing=True), given)


@_described
def maximal_sets(problem: Problem, **options: Unpack[Options]) -> Solutions:
    """Yield each maximal valid set of a `Problem` of your own."""
    return Solutions(_start(problem, None, options, listing=True), options)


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
    refuse(given := checked(options), "summarize_each", "output", "order", "sample")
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
    for note in subject.notes:
        warnings.warn(note, stacklevel=2)
    return estimate_of(subject, given)


@_described
def resume(path: FilePath, problem: Any = None, **settings: Unpack[Settings]) -> Summary:
    """Finish the run in a result file. A problem of your own must be given again, unless its class can be imported.

    A `limit` counts the solutions already there.
    """
    return Run.resume(path, checked(settings, Settings), problem).finish()


def _start(given: Any, problem: Any, keywords: Mapping[str, Any], listing: bool, tallied: bool = False) -> Run:
    options = checked(keywords)
    if not listing:
        refuse(options, "a count", "order")
    subject = subject_of(given, problem, options)
    run = Run.start(subject, options, listing, tallied=tallied)
    for note in (*subject.notes, *run.notes):
        warnings.warn(note, stacklevel=3)
    return run
