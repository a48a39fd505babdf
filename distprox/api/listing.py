"""The public functions that give the solutions themselves."""

import operator
from typing import Any, Unpack

from distprox.api.calling import public, start_run
from distprox.api.iterators import Solutions
from distprox.api.watching import ProgressChoice, Watcher
from distprox.errors import InputError
from distprox.options import HullOptions, Options, checked, refuse
from distprox.outputs.files import FilePath
from distprox.problems.custom import Problem
from distprox.runs.map_reduce import Mapper, Reducer, reduced_value


@public
def maximal_subgraphs(
    graph: Any, problem: Any, *, progress: ProgressChoice = False, **options: Unpack[Options]
) -> Solutions:
    """Yield each maximal subgraph that has a property, exactly once and in no fixed order.

    A subgraph is *maximal* if nothing can be added to it without losing the property. It need not be the largest.

    Parameters
    ----------
    graph : graph or path
        A networkx, igraph or rustworkx graph, a square matrix, a DataFrame, a list of pairs, a dict of lists, or the
        path of a graph file. Parallel edges are merged. Undirected problems drop loops by default, and in the DAG
        problems a loop is a cycle. For "set-free", this is a family of sets: an iterable of iterables, or a path.
    problem : str or callable
        A name that `distprox problems` lists, such as "forest", or something that makes a `Problem` from the graph.

    Returns
    -------
    iterator of frozenset
        Each solution is a set of nodes, or of edges. With `complement=True` it is what the solution leaves out, such
        as a minimal feedback vertex set. With `order=True` it is a tuple of nodes in a topological order. The search
        goes on only as you iterate. The iterator also has `summary`, `elements`, `batches()` and `close()`.

    Examples
    --------
    >>> import networkx as nx
    >>> sorted(map(sorted, maximal_subgraphs(nx.complete_graph(3), "bipartite")))
    [[0, 1], [0, 2], [1, 2]]

    References
    ----------
    A. Conte, R. Grossi, A. Marino, T. Uno and L. Versari, Proximity Search for Maximal Subgraph Enumeration.
    """
    return Solutions(start_run(graph, problem, checked(options), progress, listing=True), Watcher(progress))


@public
def maximal_hulls(
    points: Any, obstacles: Any, edges: Any = None, *, progress: ProgressChoice = False, **options: Unpack[HullOptions]
) -> Solutions:
    """Yield each maximal set of points whose closed convex hull holds no obstacle.

    Parameters
    ----------
    points : sequence, mapping or path
        Pairs (x, y). Coordinates are taken exactly, and may be integers, floats, fractions or decimals.
    obstacles : sequence, mapping or path
        Pairs (x, y) that no hull may contain.
    edges : iterable of pairs, networkx graph or path, optional
        These join points. With them, or with a `radius`, each solution must be connected too.

    Returns
    -------
    iterator of frozenset
        Each solution holds indices into `points`, or its keys if it is a mapping.

    Examples
    --------
    >>> sorted(map(sorted, maximal_hulls([(0, 0), (4, 0), (0, 4)], [(1, 1)])))
    [[0, 1], [0, 2], [1, 2]]
    """
    problem = "hull" if edges is None and options.get("radius") is None else "connected-hull"
    given = checked({**options, "obstacles": obstacles, "edges": edges})
    return Solutions(start_run(points, problem, given, progress, listing=True), Watcher(progress))


@public
def maximal_sets(problem: Problem, *, progress: ProgressChoice = False, **options: Unpack[Options]) -> Solutions:
    """Yield each maximal valid set of a problem of your own.

    Parameters
    ----------
    problem : Problem
        It has the elements to choose from, and says which sets of them are valid.

    Returns
    -------
    iterator of frozenset
        It behaves as that of `maximal_subgraphs` does.

    Examples
    --------
    >>> class Knapsack(Problem):
    ...     def valid(self, chosen):
    ...         return sum(chosen) <= 5
    >>> sorted(map(sorted, maximal_sets(Knapsack([1, 2, 3, 4]))))
    [[1, 2], [1, 3], [1, 4], [2, 3]]
    """
    return Solutions(start_run(problem, None, checked(options), progress, listing=True), Watcher(progress))


@public
def map_reduce(
    graph: Any,
    problem: Any,
    mapper: Mapper,
    reducer: Reducer = operator.add,
    *,
    checkpoint: FilePath | None = None,
    progress: ProgressChoice = False,
    **options: Unpack[Options],
) -> Any:
    """Compute a statistic of all the solutions on the workers, so that the solutions need not travel.

    It takes no `limit`, `sample` or `output`.

    Parameters
    ----------
    graph, problem
        These are as for `maximal_subgraphs`.
    mapper : callable
        `mapper(batch, elements)` returns the value of some solutions. The batch is a Boolean array, with a row for
        each solution and a column for each element. If there are no solutions, it gets one empty batch. After a
        worker's death it may see a solution again, but only one of those values counts.
    reducer : callable
        It joins two values, which come in any order. The default adds them.
    checkpoint : path, optional
        A file that keeps the work left and the value so far. The same call goes on from it. The values must
        then be numbers, strings, tuples, lists, dicts, Counters or NumPy arrays.

    Returns
    -------
    object
        The value of all the solutions.

    Raises
    ------
    IncompleteError
        If the time limit stops the search.

    Examples
    --------
    Count the maximal forests that hold both of the first two nodes.

    >>> import networkx as nx
    >>> int(map_reduce(nx.petersen_graph(), "forest", lambda batch, _: (batch[:, 0] & batch[:, 1]).sum()))
    13
    """
    given = checked(options)
    refuse(given, "map_reduce", "limit", "sample", "output", "order", "compress")
    if not (callable(mapper) and callable(reducer)):
        raise InputError("The mapper and the reducer must be functions.")
    given["output"] = checkpoint
    run = start_run(graph, problem, given, progress, listing=True, resume=not given["force"], mapped=True)
    with Watcher(progress) as watcher:
        return reduced_value(run, mapper, reducer, checkpoint, watcher.of_run(run))
