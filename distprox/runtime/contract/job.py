"""A job, which is one search as a worker sees it, and the method that carries it out."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from distprox.bits import Bits
from distprox.bits.batches import Packed
from distprox.runtime.contract.making import Maker
from distprox.runtime.contract.messages import Event, Instruction, Transport
from distprox.runtime.contract.pace import Pace
from distprox.search.branching import UNLIMITED
from distprox.search.problem import Searchable
from distprox.search.sink import Filter

_building = threading.Lock()


@dataclass(eq=False)
class Job:
    """One search over the elements 0 to size − 1."""

    build: Callable[[], Searchable]
    size: int
    method: "Method"
    wanted: Filter = field(default_factory=Filter)
    keep: bool = False  # the collector wants the solutions, not just their number
    kernel: str = "auto"
    memory_limit: int | None = None  # in bytes, for all workers together
    modules: tuple[str, ...] = ()  # where the user's own code in `build` comes from
    # Hints from a survey: the size and best weight of each independent group in turn, and a best solution.
    groups: tuple[tuple[int, int], ...] = ()
    guide: Bits = 0
    time_limit: float | None = None  # of the run. Workers only take it as a reason to compile early.
    # For a method that does not list: the number of solutions to draw, and their seed; and what it finds out once, in
    # the driver, for all workers.
    draws: tuple[int, str] | None = None
    tables: Any = None
    maker: Maker | None = None  # without one, the solutions that are kept go to the driver as they are
    raw: bool = True  # they go to it in any case
    _problem: Searchable | None = None

    @property
    def row_bytes(self) -> int:
        return -(-self.size // 8)

    @property
    def weights(self) -> tuple[int, ...]:
        return self.wanted.weights or (1,) * self.size

    @property
    def least_weight(self) -> int:
        """The least size, where that is a weight."""
        return self.wanted.min_size if set(self.weights) == {1} else 0

    @property
    def heaviest(self) -> int:
        """No set of an allowed size weighs more."""
        return sum(sorted(self.weights, reverse=True)[: max(0, self.wanted.max_size)])

    def problem(self) -> Searchable:
        """A kernel for the calling thread. Its tables are built once in each process."""
        with _building:
            if self._problem is None:
                self._problem = self.build()
        return self._problem.clone()

    def some_solution(self) -> list[Bits]:
        """One that takes no search, if it passes the filter."""
        first = self.problem().complete(1) if self.size else 0
        return [first] if self.wanted.passes(first) else []

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_problem": None}


@dataclass
class StepBudget:
    """The steps that a method may yet take. Its solutions earn it more, at a rate that is the method's to apply."""

    steps: int = UNLIMITED
    reward: int = 0


class Start(NamedTuple):
    """Where a job takes up."""

    work: bytes | None  # a snapshot, unless it is new
    remembered: Iterable[Packed]
    part: tuple[int, int]
    pace: Pace
    go_on: Callable[[bool], bool]  # for a long start to call, saying whether it will compile next; False is time up
    budget: StepBudget  # for the coordinator to keep up to date. It gives out no more work once that is spent.


class Coordinator(Protocol):
    """A state machine that never waits. After each event, its snapshot is just the work not committed."""

    progress: int  # grows whenever work is done for good

    @property
    def finished(self) -> bool: ...

    def handle(self, event: Event) -> list[Instruction]: ...

    def snapshot(self) -> bytes: ...

    def close(self) -> None:
        """Release what it holds on disk."""
        return


class Method(Protocol):
    name: str
    remembers: bool = False  # every solution, in memory and in the result file
    is_proximity: bool = False  # its time is polynomial in the solutions, but it visits them all, whatever the filter
    lists: bool = True  # it visits each solution. If not, it only counts and draws them.

    @property
    def space(self) -> str:
        return "exponential" if self.remembers else "polynomial"

    def serves(self, problem: type[Searchable]) -> bool: ...

    def worker(self, job: Job, transport: Transport) -> Any: ...

    def coordinator(self, job: Job, start: Start) -> Coordinator | None:
        """None if the time or the credit is used up before there is one."""
