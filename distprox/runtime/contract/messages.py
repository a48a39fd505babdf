"""The messages between a coordinator and its workers.

A coordinator receives *events*: a worker has joined, has been lost, or has answered. It returns *instructions*: commit
these solutions, or send this request. A worker answers its requests in order, each with one report.
"""

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed, Sets
from distprox.runtime.contract.tally import Tally

BatchRef = Any  # A handle by which a shard fetches a batch of neighbours from the worker that made it.


class Found(NamedTuple):
    """New solutions that a worker reports. As an instruction, it means that they are to be committed."""

    tally: Tally  # The counts of the solutions that passed the filter.
    solutions: Sets  # Those same solutions, if the driver needs them.
    refused: Packed  # The solutions that the filter refused, which a visited set must still remember.
    min_weight: int = 0  # The filter's least weight, which these solutions may have raised.
    bound: int | None = None  # If known: no solution of the whole job weighs more than this.
    made: list[Any] | None = None  # The output for the solutions that passed, if the worker has made it.


class Transport(NamedTuple):
    """How batches of neighbours travel from a worker to a shard. On threads they are simply handed over."""

    send: Callable[[Packed], BatchRef] = lambda rows: rows
    # It returns None if one of the batches was lost with its sender.
    fetch: Callable[[list[BatchRef]], list[Packed] | None] = lambda batch_refs: batch_refs
    batches: int = 1  # How many batches of neighbours a slice may fill. More take more memory, and fewer round trips.


class Joined(NamedTuple):
    """A worker is ready for requests. On a cluster, `node` names its machine."""

    worker: int
    node: str = ""


class Lost(NamedTuple):
    """A worker has died. This is its last event, and its number is never used again."""

    worker: int


class Done(NamedTuple):
    """A worker has answered its oldest request."""

    worker: int
    report: Any


class Send(NamedTuple):
    """An instruction to send a request to a worker."""

    worker: int
    request: Any


Event = Joined | Lost | Done
Instruction = Found | Send


def pack_work(rows: list[NDArray[np.int64]]) -> bytes:
    """Compress the rows that describe unfinished work, for a checkpoint."""
    return zlib.compress(b"".join(part.astype("<i8").tobytes() for part in rows), 1)


def unpack_work(packed: bytes, width: int) -> NDArray[np.int64]:
    """Undo `pack_work`, for rows of `width` numbers."""
    return np.frombuffer(zlib.decompress(packed), "<i8").reshape(-1, width).astype(np.int64)
