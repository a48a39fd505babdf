"""The public function that finds one good solution."""

import contextlib
from dataclasses import replace
from typing import Any, Unpack

from distprox.api.calling import public, search, warn
from distprox.api.watching import ProgressChoice, Watcher
from distprox.inputs.opening import open_single
from distprox.options import BestOptions, checked
from distprox.options.checks import whole_number
from distprox.runs.best import Best, BestRun


@public
def best(
    graph: Any,
    problem: Any = None,
    *,
    alternatives: int = 1,
    progress: ProgressChoice = False,
    **options: Unpack[BestOptions],
) -> Best:
    """Find the heaviest solution that can be found in the time, which by default is 30 seconds.

    Without weights, that is the largest. It suits inputs of thousands of elements, which have far too many solutions
    to list. It returns as soon as its solution is proven optimal. At the time limit, or at an interrupt, it returns
    the best so far, so check `proven`.

    Parameters
    ----------
    graph, problem
        These are as for `summarize`.
    alternatives : int
        Return up to this many different solutions, as unlike one another as it can make them. Each is at most `within`
        lighter than the best. They are not a uniform sample.

    Returns
    -------
    Best
        It has `solution`, `solutions`, `weight`, `bound`, `proven` and `seconds`.

    Examples
    --------
    A smallest feedback vertex set is what a largest forest leaves out.

    >>> import networkx as nx
    >>> found = best(nx.petersen_graph(), "forest", complement=True)
    >>> len(found.solution), found.proven
    (3, True)
    """
    given = checked(options, BestOptions)
    given["best"] = True
    alternatives = whole_number(1)("alternatives", alternatives)
    subject = open_single(graph, problem, given)
    with contextlib.closing(Watcher(progress)) as watcher:
        run = BestRun(subject, given, alternatives, watcher.update_status)
    warn(*subject.notes, *run.notes)
    with contextlib.suppress(KeyboardInterrupt):
        search(run, progress)
    found = run.result()
    if ordering := run.question.ordering:
        memberships = ([element in solution for element in subject.elements] for solution in found.solutions)
        orders = [tuple(subject.labels[v] for v in ordering.order_of(held)) for held in memberships]
        return replace(found, solutions=orders)
    return found
