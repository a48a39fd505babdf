"""The branching method. It chooses the kind of worker that suits a job, and gives the nodes to start from.

The search itself is in `search/branching.py`. Its nodes are shared among the workers by work stealing. A job that wants
only heavy solutions gets a worker that prunes by upper bounds.
"""

from collections.abc import Callable
from typing import Any, cast

from distprox.runtime.bounds.elimination import EliminationWorker, regrets_of
from distprox.runtime.bounds.worker import BoundedWorker
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.nodes import BranchingWorker, stack_of
from distprox.runtime.stealing.roots import part_of_tree
from distprox.runtime.stealing.stacks import Stack
from distprox.runtime.workers.worker import LARGE
from distprox.search.branching import SETS
from distprox.search.hereditary import Hereditary
from distprox.search.pairwise import Pairwise
from distprox.search.problem import Searchable

SPARSE_SHARE = 1 / 8  # Partners are few if at most this share of all pairs are partners.


def lists_faster_than_it_bounds(job: Job) -> bool:
    """Return whether a job is like the cliques of a large sparse graph, where nearly all pairs of elements conflict.

    Its solutions are then few and quick to list, while a single upper bound would have to cover all those conflicts.
    """
    if job.size <= LARGE:
        return False
    problem = job.problem()
    return isinstance(problem, Pairwise) and problem.inverted and _partner_pairs(problem) <= SPARSE_SHARE * job.size**2


def _partner_pairs(problem: Any) -> int:
    return len(problem.partners.items)


class Branching(Stealing):
    name = "branching"

    def serves(self, problem: type[Searchable]) -> bool:
        return issubclass(problem, Hereditary)

    def worker(self, job: Job, transport: Transport) -> BranchingWorker:
        wanted = job.wanted
        wants_only_heavy = wanted.min_weight or wanted.maximizing or wanted.min_size > 0
        if job.measured or not wants_only_heavy or lists_faster_than_it_bounds(job):
            return BranchingWorker(job)
        regrets = regrets_of(job)
        return BoundedWorker(job) if regrets is None else EliminationWorker(job, regrets)

    def columns(self, size: int) -> int:
        return SETS * -(-size // 64)

    def first(self, job: Job, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack | None:
        nodes = part_of_tree(cast(Hereditary, job.problem()), job.wanted, part, parts, go_on)
        return None if nodes is None else stack_of(nodes, job.size)
