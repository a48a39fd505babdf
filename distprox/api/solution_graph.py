"""The public function that shows what proximity search walks on."""

from typing import Any, Literal, Unpack

import networkx as nx

from distprox.api.calling import public, warn
from distprox.api.watching import ProgressChoice, Watcher
from distprox.inputs.opening import open_single
from distprox.options import SubjectOptions, checked
from distprox.runs.solution_graph import solution_graph_of


@public
def solution_graph(
    graph: Any,
    problem: Any = None,
    space: Literal["exponential", "polynomial"] = "exponential",
    *,
    progress: ProgressChoice = False,
    **options: Unpack[SubjectOptions],
) -> "nx.DiGraph[frozenset[Any]]":
    """Return the graph that proximity search walks, whose nodes are the solutions.

    A *neighbour* of a solution is made by adding an element, dropping others until the set is valid, and completing it.

    Parameters
    ----------
    graph, problem
        These are as for `summarize`.
    space : str
        With "exponential", each solution has an arc to each of its neighbours. With "polynomial", the result is the
        forest of reverse search, with an arc from each parent to its child.

    Returns
    -------
    networkx.DiGraph
        Its nodes are frozensets. The attribute `element` of an arc is the element that was added. If several lead to
        the same neighbour, it is the first that the search tries.

    Raises
    ------
    InputError
        If there are more than 100,000 solutions, or if proximity search does not serve the problem in that space.

    Examples
    --------
    >>> import networkx as nx
    >>> walked = solution_graph(nx.cycle_graph(5), "independent-set")
    >>> len(walked), nx.is_strongly_connected(walked)
    (5, True)
    >>> walked.edges[frozenset({0, 2}), frozenset({0, 3})]
    {'element': 3}
    """
    given = checked(options, SubjectOptions)
    given["space"] = space
    subject = open_single(graph, problem, given)
    warn(*subject.notes)
    with Watcher(progress) as watcher:
        return solution_graph_of(subject, given, watcher.update)
