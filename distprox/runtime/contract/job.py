"""A job, which is one search as a worker sees it, and the interface of the methods that carry jobs out.

A job knows nothing of labels, files or options. It has a recipe for the problem's kernel, a filter, and a method. A
method has two sides: workers, which search, and one coordinator in the driver, which hands out the work.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from distprox.bits import Bits
from distprox.bits.batches import Packed
from distprox.outputs.writer import Encoder
from distprox.runtime.contract.group_best import GroupBest
from distprox.runtime.contract.messages import Event, Instruction, Transport
from distprox.runtime.contract.pace import Pace
from distprox.search.branching import UNLIMITED
from distprox.search.problem import Searchable
from distprox.search.sink import Filter

_building = threading.Lock()


@dataclass(eq=False)
class Job:
    """One search over the elements 0 to size − 1. It is sent to every worker, so it must pickle."""

    build: Callable[[], Searchable]  # Makes the problem's kernel.
    size: int
    method: "Method"
    wanted: Filter = field(default_factory=Filter)
    keep: bool = False  # Whether the collector wants the solutions themselves, and not only their number.
    kernel: str = "auto"  # The value of `--kernel`: "auto", "python" or "compiled".
    memory_limit: int | None = None  # In bytes, for all workers together.
    modules: tuple[str, ...] = ()  # The modules that define the user's own code in `build`.
    # If the optimum is known already: the size and the best weight of each independent group, in the order of the
    # elements.
    groups: tuple[tuple[int, int], ...] = ()
    guide: Bits = 0  # A good solution, which the search heads for first.
    time_limit: float | None = None  # That of the run. Workers only take it as a reason to compile early.
    draws: tuple[int, str] | None = None  # For a method that only counts: how many solutions to draw, and the seed.
    tables: Any = None  # What the method has computed once, in the driver, for all its workers.
    encoder: Encoder | None = None  # Without one, the kept solutions go to the driver as they are.
    raw: bool = True  # Whether the kept solutions go to the driver even if there is an encoder.
    measured: bool = False  # Whether the workers measure their delays and their stacks.
    _problem: Searchable | None = None

    @property
    def row_bytes(self) -> int:
        """The bytes of one solution, as a packed row."""
        return -(-self.size // 8)

    @property
    def weights(self) -> tuple[int, ...]:
        return self.wanted.weights or (1,) * self.size

    @property
    def least_weight(self) -> int:
        """The least weight that the filter's least size implies. It is 0 unless every element weighs 1."""
        return self.wanted.min_size if set(self.weights) == {1} else 0

    @property
    def heaviest(self) -> int:
        """An upper bound on the weight of any set whose size the filter allows."""
        return sum(sorted(self.weights, reverse=True)[: max(0, self.wanted.max_size)])

    def problem(self) -> Searchable:
        """Return a kernel for the calling thread. The tables that kernels share are built once in each process."""
        with _building:
            if self._problem is None:
                self._problem = self.build()
        return self._problem.clone()

    def some_solution(self) -> list[Bits]:
        """Complete one element to a solution, without searching. The list is empty if the filter refuses it."""
        first = self.problem().complete(1) if self.size else 0
        return [first] if self.wanted.passes(first) else []

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_problem": None}


@dataclass
class StepBudget:
    """How long a method may go on before another takes over, counted in steps so that no clock decides.

    Each solution that the method finds adds to the steps. The unit of `reward` is the method's own.
    """

    steps: int = UNLIMITED
    reward: int = 0


class Start(NamedTuple):
    """What a coordinator needs in order to begin a job, or to resume it."""

    work: bytes | None  # The snapshot of an earlier coordinator, or None if the job is new.
    remembered: Iterable[Packed]  # The solutions found so far, for a method that keeps a visited set.
    part: tuple[int, int]  # Which part of the job to do, from 1, and of how many.
    pace: Pace
    # A long preparation calls this now and then, with True if it is about to compile. A result of False means that the
    # time is up.
    go_on: Callable[[bool], bool]
    budget: StepBudget  # The coordinator keeps it up to date, and hands out no work once it is spent.
    bests: Sequence[GroupBest] = ()  # Local search keeps these up to date, one for each of its groups.


class Coordinator(Protocol):
    """The driver's side of a method: a state machine that turns events into instructions, and never waits.

    After each event, its snapshot holds exactly the work whose solutions have not been committed.
    """

    progress: int  # It grows whenever some work is done for good.

    @property
    def finished(self) -> bool:
        """Whether no work is left."""

    def handle(self, event: Event) -> list[Instruction]:
        """Take in one event, and return the solutions to commit and the requests to send."""

    def snapshot(self) -> bytes:
        """Return the work that is left, for a checkpoint."""

    def close(self) -> None:
        """Release what the coordinator holds on disk."""
        return


class Method(Protocol):
    """A way to carry out a job. `runtime/methods.py` lists them."""

    name: str  # The value of `--method` that selects it.
    remembers: bool = False  # Whether it keeps every solution, in memory and in the result file.
    # Whether it is a proximity search: its time is polynomial in the number of solutions, but it visits all of them,
    # whatever the filter.
    is_proximity: bool = False
    lists: bool = True  # Whether it visits each solution. If not, it can only count and draw them.

    @property
    def space(self) -> str:
        return "exponential" if self.remembers else "polynomial"

    def serves(self, problem: type[Searchable]) -> bool:
        """Return whether the method can search a kernel of this class."""

    def worker(self, job: Job, transport: Transport) -> Any:
        """Return a `Worker` for the job, to be used by one thread."""

    def coordinator(self, job: Job, start: Start) -> Coordinator | None:
        """Return the job's coordinator, or None if the time or the budget runs out while it is being prepared."""
