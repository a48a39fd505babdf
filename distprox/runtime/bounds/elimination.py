"""The worker of branch and bound for a narrow family of sets, whose exact bounds come from `search/elimination.py`."""

import threading
import weakref
from collections.abc import Hashable
from typing import cast

from distprox.bits import subset
from distprox.runtime.contract.job import Job
from distprox.runtime.stealing.nodes import BranchingWorker
from distprox.runtime.stealing.roots import root_of
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.search.elimination import MOST_SETS_EACH, Regrets, RegretSearch, scopes_of
from distprox.search.hereditary import Hereditary
from distprox.search.hitting_sets import ListedObstructions

_shared = weakref.WeakValueDictionary[Hashable, Regrets]()  # The threads of a process share these tables.
_making = threading.Lock()


def regrets_of(job: Job) -> Regrets | None:
    """Return the tables of exact bounds, or None unless the job's obstructions are a narrow family."""
    problem = job.problem()
    if not (
        isinstance(problem, ListedObstructions)
        and problem.keeps_levels
        and problem.length(0) <= MOST_SETS_EACH * job.size
    ):
        return None
    kept, undecided, _ = root_of(problem, job.wanted) or (0, 0, 0)
    sets = tuple(found & undecided for found in problem.obstructions() if subset(found, kept | undecided))
    if (scopes := scopes_of(job.size, sets)) is None:
        return None
    key = kept, undecided, sets, job.weights
    with _making:
        regrets = _shared[key] = _shared.get(key) or Regrets(kept, undecided, sets, scopes, job.weights)
    return regrets


class EliminationWorker(BranchingWorker):
    def __init__(self, job: Job, regrets: Regrets) -> None:
        self.regrets = regrets
        self.heaviest = min(regrets.best, job.heaviest)
        super().__init__(job)

    def kernel(self, problem: Hereditary) -> RegretSearch:
        return RegretSearch(
            cast(ListedObstructions, problem), self.sink, self.words, self.regrets, self.job.least_weight
        )

    def answer(self, request: Search) -> Searched:
        wanted = self.job.wanted
        min_weight = self.search.sink.min_weight = max(wanted.min_weight, request.min_weight)
        if min_weight > self.heaviest:  # No node can hold a solution that heavy.
            request = request._replace(stack=request.stack[:0])
        searched = super().answer(request)
        return searched._replace(found=searched.found._replace(bound=self.heaviest if wanted.maximizing else None))
