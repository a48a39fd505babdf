"""The branching method."""

from collections.abc import Callable
from typing import cast

import numpy as np

from distprox.bits import Bits, Rows
from distprox.runtime.bounds.elimination import EliminationWorker, regrets_of
from distprox.runtime.bounds.worker import BoundedWorker
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport, thaw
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
        if not (wanted.min_weight or wanted.maximizing or wanted.min_size > 0):
            return BranchingWorker(job)
        regrets = regrets_of(job)
        return BoundedWorker(job) if regrets is None else EliminationWorker(job, regrets)

    def columns(self, size: int) -> int:
        return SETS * -(-size // 64)

    def first(self, job: Job, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack | None:
        nodes = part_of_tree(cast(Hereditary, job.problem()), job.wanted, part, parts, go_on)
        return None if nodes is None else stack_of(nodes, job.size)


def spans_of(snapshot: bytes, size: int) -> tuple[tuple[Bits, Bits], ...]:
    """The solutions that a search has yet to find are just those that lie between the two sets of some span."""
    sets = Rows(thaw(snapshot, -(-size // 64)).view(np.uint64))
    return tuple((sets[at], sets[at] | sets[at + 1]) for at in range(0, len(sets.words), SETS))
