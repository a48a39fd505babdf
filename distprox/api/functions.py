"""The public functions. docs/library.md lists the options that they all take."""

import contextlib
import itertools
import os
import warnings
from collections.abc import Generator, Iterator
from typing import Any, Self

import networkx as nx

from distprox.api.execution import Execution
from distprox.api.options import Options, Settings
from distprox.api.question import Summary
from distprox.api.subject import FOR_HULLS, load, on_custom, on_graph, on_points
from distprox.errors import IncompleteError, InputError
from distprox.formats.files import FilePath
from distprox.formats.graph import Graph, from_networkx
from distprox.formats.read import read_graphs
from distprox.problems.custom import Problem
from distprox.problems.registry import built_in


class Solutions(Iterator[frozenset[Any]]):
    """A lazy iterator of solutions. Closing it, or dropping it, stops the workers."""

    def __init__(self, execution: Execution) -> None:
        self._execution, self._sets = execution, _sets(execution)

    def __next__(self) -> frozenset[Any]:
        return next(self._sets)

    @property
    def summary(self) -> Summary:
        """Of the solutions found so far, which may be more than were taken."""
        return self._execution.summary

    def close(self) -> None:
        self._sets.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _sets(execution: Execution) -> Generator[frozenset[Any], None, None]:
    with contextlib.closing(execution.batches()) as batches:
        for rows in batches:
            yield from execution.question.sets(rows)


def maximal_subgraphs(graph: Any, problem: Any, **options: Any) -> Solutions:
    """Yield each maximal subgraph with a property once, as a frozenset of nodes or of edges, in no fixed order.

    `graph` is a networkx graph, or the path of a graph file. `problem` is a name that `distprox problems` lists, or
    makes a `Problem` from the graph. Parallel edges merge. Undirected problems drop loops, with a warning; in the DAG
    problems a loop is a cycle.

    >>> import networkx as nx
    >>> sorted(map(sorted, maximal_subgraphs(nx.complete_graph(3), "bipartite")))
    [[0, 1], [0, 2], [1, 2]]

    Reference: A. Conte, R. Grossi, A. Marino, T. Uno and L. Versari, Proximity Search for Maximal Subgraph Enumeration.
    """
    return Solutions(_start(graph, problem, options, listing=True))


def maximal_hulls(points: Any, obstacles: Any, edges: Any = None, **options: Any) -> Solutions:
    """Yield each maximal set of points whose closed convex hull holds no obstacle.

    The sets hold indices into `points`, or its keys if it is a mapping. With `edges` (pairs of those, or a networkx
    graph) or a `radius`, each set is connected too. Coordinates are exact: integers, floats, fractions or decimals.

    >>> sorted(map(sorted, maximal_hulls([(0, 0), (4, 0), (0, 4)], [(1, 1)])))
    [[0, 1], [0, 2], [1, 2]]
    """
    problem = "hull" if edges is None and options.get("radius") is None else "connected-hull"
    return Solutions(_start(points, problem, {**options, "obstacles": obstacles, "edges": edges}, listing=True))


def maximal_sets(problem: Problem, **options: Any) -> Solutions:
    """Yield each maximal valid set of a `Problem` of your own."""
    return Solutions(_start(problem, None, options, listing=True))


def summarize(graph: Any, problem: Any = None, **options: Any) -> Summary:
    """Count the solutions by size, without listing them, and say whether a limit cut the run short.

    It takes a graph and a problem; or points, "hull" or "connected-hull", and `obstacles=`; or just a `Problem`.

    >>> import networkx as nx
    >>> summarize(nx.wheel_graph(5), "forest").sizes
    {3: 6}
    """
    return _start(graph, problem, options, listing=False).finish()


def count(graph: Any, problem: Any = None, **options: Any) -> int:
    """The number of solutions, for the arguments of `summarize`. It raises IncompleteError if a limit stops it.

    >>> import networkx as nx
    >>> count(nx.karate_club_graph(), "degenerate", k=2)
    712
    """
    summary = _start(graph, problem, options, listing=False).finish()
    if not summary.complete:
        raise IncompleteError("a limit stopped the count; `summarize` returns what such a run has found")
    return summary.count


def resume(path: FilePath, problem: Any = None, **settings: Any) -> Summary:
    """Finish the run in a result file. A problem of your own must be given again, unless its class can be imported.

    The settings are `workers`, `ray`, `kernel`, `limit` (for the whole file), `time_limit` and `memory_limit`.
    """
    return Execution.resume(path, Settings(**settings), problem).finish()


def _start(given: Any, problem: Any, keywords: dict[str, Any], listing: bool) -> Execution:
    spec = built_in(problem) if isinstance(problem, str) else None
    plane = {name: keywords.pop(name, None) for name in FOR_HULLS if spec and spec.input == "points"}
    options = Options.of(keywords)
    if spec and plane:
        subject = on_points(spec, given, k=options.k, **plane)
    elif spec:
        subject = on_graph(spec, _graph(given), options.k, from_file=not isinstance(given, nx.Graph))
    elif problem is not None:
        maker, original = load(problem) if isinstance(problem, str) else problem, isinstance(given, nx.Graph)
        subject = on_custom(maker, _graph(given), options.k, given if original else None)
    elif isinstance(given, Problem):
        subject = on_custom(given, None, options.k)
    else:
        raise InputError("no problem was named; `distprox problems` lists them")
    for note in subject.notes:
        warnings.warn(note, stacklevel=3)
    return Execution.start(subject, options, listing)


def _graph(given: Any) -> Graph:
    if isinstance(given, nx.Graph):
        return from_networkx(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"expected a networkx graph or the path of a graph file, not a {type(given).__name__}")
    graph, *others = itertools.islice(read_graphs(given), 2)
    if others:
        raise InputError(f"{given} holds several graphs; the command takes such a file")
    return graph
