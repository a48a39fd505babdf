"""What a worker needs to know of a search."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from distprox.search.problem import Searchable
from distprox.search.sink import Filter

KernelChoice = Literal["auto", "compiled", "python"]

_building = threading.Lock()


@dataclass(eq=False)
class Job:
    """One search over the elements 0 to size − 1."""

    build: Callable[[], Searchable]
    size: int
    polynomial: bool
    wanted: Filter = field(default_factory=Filter)
    keep: bool = False  # the collector wants the solutions, not just their number
    kernel: KernelChoice = "auto"
    memory_limit: int | None = None  # in bytes, for all shards together
    modules: tuple[str, ...] = ()  # where the user's own code in `build` comes from
    _problem: Searchable | None = None

    @property
    def row_bytes(self) -> int:
        return -(-self.size // 8)

    def problem(self) -> Searchable:
        """A kernel for the calling thread. Its tables are built once in each process."""
        with _building:
            if self._problem is None:
                self._problem = self.build()
        return self._problem.clone()

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_problem": None}
