"""The components method, as the runtime sees it. Its tasks are dealt, stolen and saved as the nodes of a search are.

A task is a *cube*: a set of kept elements and a set of dropped ones, which stands for the solutions that agree with
both. `search/components.py` counts one.
"""

from collections.abc import Callable

from distprox.runtime.contract.job import Coordinator, Job, Start
from distprox.runtime.contract.messages import Transport
from distprox.runtime.counting.obstructions import obstructions_of
from distprox.runtime.counting.worker import CountingWorker
from distprox.runtime.stealing import stacks
from distprox.runtime.stealing.coordinator import Stealing
from distprox.runtime.stealing.nodes import stack_of
from distprox.runtime.stealing.stacks import Stack
from distprox.search.hereditary import Hereditary
from distprox.search.problem import Searchable


class Components(Stealing):
    name = "components"
    lists = False

    def serves(self, problem: type[Searchable]) -> bool:
        return issubclass(problem, Hereditary) and problem.listable and not problem.connected

    def worker(self, job: Job, transport: Transport) -> CountingWorker:
        return CountingWorker(job)

    def columns(self, size: int) -> int:
        return 2 * -(-size // 64)

    def first(self, job: Job, part: int, parts: int, go_on: Callable[[bool], bool]) -> Stack:
        return stack_of([(job.wanted.containing, job.wanted.avoiding)], job.size, 2)

    def split(self, stack: Stack, shares: int, size: int) -> list[Stack]:
        """Deal from the top, so that the last share has the cube in progress.

        That share goes back to the same worker.
        """
        return [share[::-1] for share in reversed(stacks.deal(stack[::-1], shares))]

    def coordinator(self, job: Job, start: Start) -> Coordinator | None:
        job.tables = job.tables or obstructions_of(job, start.budget, start.go_on)
        return None if job.tables is None else super().coordinator(job, start)
