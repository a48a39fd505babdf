"""A worker's side of exponential space: it expands solutions, and may hold one shard of the visited set."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from distprox.bits import Rows, ints
from distprox.bits.batches import Packed
from distprox.errors import DistproxError
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import BatchRef, Found, Transport
from distprox.runtime.workers.machine import spare_memory
from distprox.runtime.workers.worker import LARGE, Worker
from distprox.search.store import MOST_SLOTS, Inserter
from distprox.search.visited import VisitedSearch

# A solution in one word takes 8 / 0.8 bytes in a full table, and 25 while that is copied into the next.
MOST_LOAD = 0.8
GROWTH = 1.5
FIRST_SLOTS = 64
SAFE_SHARE = 0.85  # of a machine's memory. Ray kills workers at 0.95.
NEGLIGIBLE_BYTES = 1 << 25  # a table this small grows however full the machine is
FILTER_BYTES = 1 << 19  # fits a core's own cache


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
    frontier: Packed  # the piece's rows


class Expanded(NamedTuple):
    batch_refs: dict[int, BatchRef]  # by shard
    left: Piece
    seconds: float


class Ingest(NamedTuple):
    epoch: Epoch
    batch_refs: list[BatchRef]
    replay: bool


class Ingested(NamedTuple):
    found: Found | None  # None if a parcel was lost with its sender
    places: Sequence[int] = ()  # for each refused solution: how many of the others were found before it


class ShardWorker(Worker):
    def __init__(self, job: Job, transport: Transport) -> None:
        super().__init__(job)
        self.transport, self.epoch = transport, Epoch(-1, 0)
        slots = 1 << (FILTER_BYTES // (8 * self.words)).bit_length() - 1
        self.search = VisitedSearch(
            self.problem, self.words, slots, transport.batches * self.batch_rows, job.size > LARGE
        )
        self.sink.keep = 1
        self.inserter: Any = Inserter(self.sink, self.words)

    def compile(self) -> None:
        self.inserter = self.twin(self.inserter)
        super().compile()

    def answer(self, request: Expand | Ingest) -> Expanded | Ingested:
        if request.epoch != self.epoch:
            self.epoch, self.search.shards = request.epoch, request.epoch.shards
            self.search.recent = Rows.zeros(self.search.slots, self.words)
            self.inserter.table = Rows.zeros(0, self.words)
            self.inserter.slots = self.inserter.vacancies = 0
        return self._expand(request) if isinstance(request, Expand) else self._ingest(request)

    def _expand(self, request: Expand) -> Expanded:
        search, (start, stop, skip) = self.search, request.piece
        origin = max(start, 0) // self.job.size * self.job.size
        search.frontier, search.replay = Rows.unpack(request.frontier, self.words), int(request.replay)
        search.position, search.stop, search.skip, search.sent = start - origin, stop - origin, skip, 0
        seconds = self.run(request.seconds)
        owners = np.frombuffer(search.owners, np.int64)[: search.sent].astype(np.uint8)
        rows = search.outbox.words.take(owners.argsort(kind="stable"), axis=0)
        batches = np.split(rows, np.bincount(owners).cumsum()[:-1])
        batch_refs = {
            shard: self.transport.send(batch.view(np.uint8)) for shard, batch in enumerate(batches) if len(batch)
        }
        return Expanded(batch_refs, Piece(origin + search.position, stop, search.skip), seconds)

    def _ingest(self, request: Ingest) -> Ingested:
        batches = self.transport.fetch(request.batch_refs)
        if batches is None:
            return Ingested(None)
        inserter, batch = self.inserter, Rows(np.concatenate(batches).view(np.uint64))
        count = len(batch.words)
        inserter.sink.kept, inserter.unwanted = Rows.zeros(count, self.words), Rows.zeros(count, self.words)
        inserter.places, inserter.refused = ints(count), 0
        position = self._insert(batch, 0, request.replay)
        while position < count:
            self._grow()
            position = self._insert(batch, position, request.replay)
        return Ingested(
            self.drain(inserter.sink, inserter.unwanted, inserter.refused), inserter.places[: inserter.refused]
        )

    def _insert(self, batch: Rows, position: int, silent: bool) -> int:
        """Insert from a position on, until the table is full. Return the position reached."""
        inserter = self.inserter
        inserter.batch, inserter.position, inserter.stop, inserter.silent = (
            batch,
            position,
            len(batch.words),
            int(silent),
        )
        inserter.run()
        return int(inserter.position)

    def _grow(self) -> None:
        inserter, old = self.inserter, self.inserter.table
        slots = max(FIRST_SLOTS, int(inserter.slots * GROWTH))
        needed, limit, shards = slots * 8 * self.words, self.job.memory_limit, self.epoch.shards
        if limit is not None and (needed + old.words.nbytes) * shards > limit:
            raise _full(f"the memory limit of {limit:,} bytes", "raise --memory-limit")
        # The other shards of this machine grow at the same time, but then they see what this one has taken.
        if limit is None and needed > NEGLIGIBLE_BYTES // shards and needed > spare_memory(SAFE_SHARE):
            raise _full("the memory that it can safely take", "free some memory, or use a larger machine or --ray")
        if slots > MOST_SLOTS:
            raise _full("the largest shard", "use more workers")
        try:
            inserter.table = Rows.zeros(slots, self.words)
        except MemoryError:
            raise _full("the memory that the system allows", "allow the process more") from None
        inserter.table.words.fill(0)  # takes the pages now
        inserter.slots, inserter.vacancies = slots, int(slots * MOST_LOAD)
        self._insert(old, 0, True)
        inserter.batch = inserter.table  # lets go of the old one


def _full(bound: str, remedy: str) -> DistproxError:
    advice = f"{remedy}; `--space polynomial`, where the problem has it, needs no visited set"
    return DistproxError(f"the visited set has reached {bound}: {advice}")
