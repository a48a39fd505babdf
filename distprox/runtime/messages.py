"""What passes between a coordinator and its workers. A worker answers its requests in order, each with one report."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from distprox.runtime.frames import Frames
from distprox.runtime.tally import Tally

Packed = NDArray[np.uint8]  # sets, one a row, least significant bit first
Parcel = Any  # a handle by which a shard fetches a batch of neighbours from their sender


class Found(NamedTuple):
    """New solutions. As an instruction: commit them."""

    tally: Tally  # of those that passed the filter
    solutions: Packed  # the same ones, if they are wanted or must be remembered
    refused: Packed  # the others, in exponential space


class Search(NamedTuple):
    frames: Frames
    seconds: float


class Searched(NamedTuple):
    found: Found
    frames: Frames  # the work left


class Piece(NamedTuple):
    """A range of positions in the journal, less the first `skip` candidates of the first."""

    start: int
    stop: int
    skip: int = 0


class Epoch(NamedTuple):
    """One assignment of shards to workers. A worker forgets what it learned in any other."""

    number: int
    shards: int


class Expand(NamedTuple):
    epoch: Epoch
    piece: Piece
    replay: bool  # route the solutions themselves, to fill new shards
    seconds: float
    frontier: Packed | None = None  # the piece's rows, which the coordinator does not hold


class Expanded(NamedTuple):
    parcels: dict[int, Parcel]  # by shard
    left: Piece
    seconds: float


class Ingest(NamedTuple):
    epoch: Epoch
    parcels: list[Parcel]
    replay: bool


class Ingested(NamedTuple):
    found: Found | None  # None if a parcel was lost with its sender


Request = Search | Expand | Ingest
Report = Searched | Expanded | Ingested


class Joined(NamedTuple):
    worker: int
    node: str = ""


class Lost(NamedTuple):
    """The last event of a worker. Its number is never used again."""

    worker: int


class Done(NamedTuple):
    worker: int
    report: Any


class Send(NamedTuple):
    worker: int
    request: Request


Event = Joined | Lost | Done
Instruction = Found | Send


class Coordinator(Protocol):
    """A state machine without I/O. After each event, its snapshot is exactly the work that it has not committed."""

    progress: int  # grows whenever work is done for good

    @property
    def finished(self) -> bool: ...

    def handle(self, event: Event) -> list[Instruction]: ...

    def snapshot(self) -> bytes: ...
