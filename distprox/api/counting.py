"""The public functions that count solutions without giving them."""

import os
from collections.abc import Generator, Iterable, Mapping
from typing import Any, Unpack

import networkx as nx

from distprox.api.calling import public, search, start_run, warn
from distprox.api.iterators import ClosingIterator, CountingIterator
from distprox.api.watching import ProgressChoice, Watcher
from distprox.batch.summaries import summaries
from distprox.errors import IncompleteError, InputError
from distprox.inputs.opening import is_path, open_each, open_single
from distprox.options import Options, checked, refuse
from distprox.runs.estimate import Estimate, estimate_of
from distprox.runs.frequencies import stored_frequencies
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary


@public
def count(graph: Any, problem: Any = None, *, progress: ProgressChoice = False, **options: Unpack[Options]) -> int:
    """Return the number of solutions. That is often far quicker than listing them.

    Parameters
    ----------
    graph, problem
        These are as for `summarize`.

    Raises
    ------
    IncompleteError
        If a limit stops the count. `summarize` returns what such a run has found.

    Examples
    --------
    >>> import networkx as nx
    >>> count(nx.karate_club_graph(), "degenerate", k=2)
    712
    """
    given = checked(options)
    if given["measure"]:
        warn("`count` returns only the number. `summarize` returns the measurements too.")
    summary = search(start_run(graph, problem, given, progress, listing=False), progress).summarize(histogram=False)
    if not summary.complete:
        raise IncompleteError("A limit stopped the count. `summarize` returns what such a run has found.")
    return summary.count


@public
def summarize(
    graph: Any, problem: Any = None, *, progress: ProgressChoice = False, **options: Unpack[Options]
) -> Summary:
    """Count the solutions of each size, and say whether a limit cut the run short.

    Parameters
    ----------
    graph : graph, points, path or Problem
        Anything that `maximal_subgraphs` takes. For the hull problems it is the points, and `obstacles=` is needed
        too. It may also be a `Problem` of your own.
    problem : str or callable, optional
        This is as for `maximal_subgraphs`. Leave it out if `graph` is a `Problem`.

    Returns
    -------
    Summary

    Examples
    --------
    >>> import networkx as nx
    >>> summarize(nx.wheel_graph(5), "forest").sizes
    {3: 6}
    """
    return search(start_run(graph, problem, checked(options), progress, listing=False), progress).summary


@public
def summarize_each(
    graphs: Any, problem: Any, *, progress: ProgressChoice = False, **options: Unpack[Options]
) -> ClosingIterator[Summary]:
    """Yield the `Summary` of each of many graphs, in their order.

    For small graphs this is far quicker than calling `summarize` on each. The limits apply to each graph.

    Parameters
    ----------
    graphs : iterable or path
        The graphs, or a file that holds them. They are read only a little ahead of the results, so they may be endless.
    problem : str or callable
        This is as for `maximal_subgraphs`.

    Examples
    --------
    >>> import networkx as nx
    >>> [summary.count for summary in summarize_each(map(nx.cycle_graph, range(3, 8)), "independent-set")]
    [3, 2, 5, 5, 7]
    """
    given = checked(options)
    refuse(given, "summarize_each", "output", "order", "sample", "compress")
    if isinstance(graphs, nx.Graph | Mapping) or not isinstance(graphs, Iterable | os.PathLike):
        raise InputError("summarize_each takes an iterable of graphs, or a file. For one graph, use `summarize`.")
    watcher = Watcher(progress, noun="graph")

    def read_and_summarize() -> Generator[Summary, None, None]:
        with watcher:
            yield from summaries(open_each(graphs, problem, given), given, warn, watcher.update_status)

    return CountingIterator(read_and_summarize(), "Summaries")


@public
def frequencies(
    graph: Any, problem: Any = None, *, progress: ProgressChoice = False, **options: Unpack[Options]
) -> dict[Any, int]:
    """Return, for every element, the number of solutions that hold it.

    Parameters
    ----------
    graph, problem
        These are as for `summarize`. Or `graph` is the path of a finished result file, and `problem` is left out.

    Raises
    ------
    IncompleteError
        If a limit stops the run, or the result file is unfinished.

    Examples
    --------
    >>> import networkx as nx
    >>> frequencies(nx.path_graph(4), "independent-set")
    {0: 2, 1: 1, 2: 1, 3: 2}
    """
    given = checked(options)
    refuse(given, "frequencies", "output", "order")
    if problem is None and is_path(graph):
        with Watcher(progress) as watcher:
            stored = StoredRun([graph], options.get("complement"), watcher.update)
            question, summary, numbers = stored_frequencies(stored, given)
    else:
        run = search(start_run(graph, problem, given, progress, listing=False, tallied=True), progress)
        summary = run.summarize(histogram=False)
        question, numbers = run.question, run.frequencies
    if not summary.complete:
        raise IncompleteError("These are not all the solutions, so their frequencies are not known.")
    return dict(zip(question.subject.elements, numbers, strict=True))


@public
def estimate(
    graph: Any, problem: Any = None, *, progress: ProgressChoice = False, **options: Unpack[Options]
) -> Estimate:
    """Estimate how many solutions there are, in `time_limit` seconds, which by default is 3.

    Parameters
    ----------
    graph, problem
        These are as for `summarize`.

    Returns
    -------
    Estimate
        It has `count`, the ends `low` and `high` of a 95% interval, the `seconds` that listing would take on `workers`
        workers, and the `compressed_bytes` of its result file. Each is None if it cannot be told.

    Examples
    --------
    >>> import networkx as nx
    >>> guess = estimate(nx.petersen_graph(), "forest")
    >>> guess.low <= 35 <= guess.high
    True
    """
    given = checked(options)
    subject = open_single(graph, problem, given)
    warn(*subject.notes)
    with Watcher(progress) as watcher:
        return estimate_of(subject, given, watcher.update)
