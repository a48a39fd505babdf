"""What passes between a coordinator and its workers. A worker answers its requests in order, each with one report."""

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed, Sets
from distprox.runtime.contract.tally import Tally

BatchRef = Any  # a handle by which a shard fetches a batch of neighbours from their sender


class Found(NamedTuple):
    """New solutions. As an instruction: commit them."""

    tally: Tally  # of those that passed the filter
    solutions: Sets  # the same ones, if the driver needs them
    refused: Packed  # the others, in exponential space
    min_weight: int = 0  # of the filter, which they may have raised
    bound: int | None = None  # proven: no solution of the whole job weighs more
    made: list[Any] | None = None  # the pieces of those that passed, if the worker has made them


class Transport(NamedTuple):
    """How parcels travel between workers. `fetch` gives None if one is lost."""

    send: Callable[[Packed], BatchRef] = lambda rows: rows
    fetch: Callable[[list[BatchRef]], list[Packed] | None] = lambda batch_refs: batch_refs
    batches: int = 1  # of neighbours from one slice. More take more memory, and fewer round trips.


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
    request: Any


Event = Joined | Lost | Done
Instruction = Found | Send


def freeze(rows: list[NDArray[np.int64]]) -> bytes:
    """Work as a checkpoint holds it."""
    return zlib.compress(b"".join(part.astype("<i8").tobytes() for part in rows), 1)


def thaw(frozen: bytes, width: int) -> NDArray[np.int64]:
    return np.frombuffer(zlib.decompress(frozen), "<i8").reshape(-1, width).astype(np.int64)
