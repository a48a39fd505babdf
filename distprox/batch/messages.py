"""What passes between the batch coordinator and its workers, and what the coordinator hands on."""

from typing import Any, NamedTuple, Protocol, Self


class Chunk(Protocol):
    """Some consecutive graphs, in any form that a worker can read."""

    @property
    def modules(self) -> tuple[str, ...]:
        """The modules that hold any code of the user's own in it."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice) -> Self: ...


class Pause(NamedTuple):
    """A graph has taken too long for one request."""

    state: Any  # The graph goes on from this.
    one_worker: bool  # Whether any single worker can go on with it at little cost.


class ChunkRequest(NamedTuple):
    chunk: Any
    seconds: float  # After this long the worker begins no further graph.
    state: Any = None  # This is set if the chunk is a single graph that was paused.

    @property
    def modules(self) -> tuple[str, ...]:
        """A worker on another machine must get these modules with the request."""
        modules: tuple[str, ...] = self.chunk.modules
        return modules


class ChunkReport(NamedTuple):
    done: int  # This many graphs, from the first on, are answered.
    results: Any  # This is what the worker's formatter has made of them.
    seconds: float
    pause: Pause | None = None  # This is set if the next graph was paused.


class Answered(NamedTuple):
    """Some graphs are done."""

    results: Any


class LongGraph(NamedTuple):
    """One graph should be run on all the workers. They are idle now, and may be given another job."""

    chunk: Any
    state: Any


class FatalGraph(NamedTuple):
    """Every worker that was given this graph has died."""

    chunk: Any
    deaths: int


Outcome = Answered | LongGraph | FatalGraph
