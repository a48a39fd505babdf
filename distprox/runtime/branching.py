"""The branching method. It chooses the kind of worker that suits a job, and gives the nodes to start from.

The search itself is in `search/branching.py`. Its nodes are shared among the workers by work stealing. A job that wants
only heavy solutions gets a worker that prunes by upper bounds.
"""

from collections.abc import Callable
from typing import cast

from distprox.runtime.bounds.elimination import EliminationWorker, regrets_of
from distprox.runtime.bounds.worker import BoundedWorker
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.nodes import BranchingWorker, stack_of
from distprox.runtime.stealing.roots import part_of_tree
from distprox.runtime.stealing.stacks import Stack
from distprox.search.branching import SETS
from distprox.search.hereditary import Hereditary
from distprox.search.problem import Searchable


class Branching(Stealing):
    name = "branching"

    def serves(self, problem: type[Searchable]) -> bool:
        return issubclass(problem, Hereditary)

    def worker(self, job: Job, transport: Transport) -> BranchingWorker:
        wanted = job.wanted
        if job.measured or not (wanted.min_weight or wanted.maximizing or wanted.min_size > 0):
            return BranchingWorker(job)
        regrets = regrets_of(job)
        return BoundedWorker(job) if regrets is None else EliminationWorker(job, regrets)

    def columns(self, size: int) -> int:
        return SETS * -(-size // 64)

    def first(self, job: Job, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack | None:
        nodes = part_of_tree(cast(Hereditary, job.problem()), job.wanted, part, parts, go_on)
        return None if nodes is None else stack_of(nodes, job.size)
