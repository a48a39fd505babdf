"""The worker of proximity search in exponential space. It expands solutions, and may hold one shard of the visited set.

`coordinator.py` describes the protocol. An `Expand` request turns solutions into batches of neighbours, one for each
shard. An `Ingest` request puts such batches into this worker's shard, which reports the solutions that are new.
"""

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
from distprox.search.measuring import MeasuringVisitedSearch
from distprox.search.store import MOST_SLOTS, Inserter
from distprox.search.visited import VisitedSearch

# A solution in one word takes 8 / 0.8 bytes in a full table, and 25 while that is copied into the next.
MOST_LOAD = 0.8
GROWTH = 1.5
FIRST_SLOTS = 64
SAFE_SHARE = 0.85  # The share of a machine's memory that may be filled. Ray kills workers at 0.95.
NEGLIGIBLE_BYTES = 1 << 25  # A table this small grows however full the machine is.
FILTER_BYTES = 1 << 19  # The filter of recent neighbours fits a core's own cache.


class Positions(NamedTuple):
    """A range of positions in the journal. The first `skip` candidates of the first position are done already."""

    start: int
    stop: int
    skip: int = 0


class Epoch(NamedTuple):
    """One assignment of shards to workers. A worker forgets what it learned in any other."""

    number: int
    shards: int


class Expand(NamedTuple):
    epoch: Epoch
    positions: Positions
    replay: bool  # Whether to send the solutions themselves, and not their neighbours, to fill new shards.
    seconds: float
    frontier: Packed  # The solutions that the positions belong to.


class Expanded(NamedTuple):
    batch_refs: dict[int, BatchRef]  # The batch for each shard.
    left: Positions  # The positions that the slice did not reach.
    seconds: float


class Ingest(NamedTuple):
    epoch: Epoch
    batch_refs: list[BatchRef]
    replay: bool


class Ingested(NamedTuple):
    found: Found | None  # It is None if a batch was lost with its sender.
    places: Sequence[int] = ()  # For each refused solution: how many of the others were found before it.


class ShardWorker(Worker):
    def __init__(self, job: Job, transport: Transport) -> None:
        super().__init__(job)
        self.transport = transport
        self.epoch = Epoch(-1, 0)
        slots = 1 << (FILTER_BYTES // (8 * self.words)).bit_length() - 1
        kind = MeasuringVisitedSearch if job.measured else VisitedSearch
        self.search = kind(self.problem, self.words, slots, transport.batches * self.batch_rows, job.size > LARGE)
        self.sink.keep = 1
        self.inserter: Any = Inserter(self.sink, self.words)

    @property
    def stopwatch(self) -> Any:
        return self.search.stopwatch

    def compile(self) -> None:
        self.inserter = self.compiled_copy(self.inserter)
        super().compile()

    def answer(self, request: Expand | Ingest) -> Expanded | Ingested:
        if request.epoch != self.epoch:
            self.epoch, self.search.shards = request.epoch, request.epoch.shards
            self.search.recent = Rows.zeros(self.search.slots, self.words)
            if self.job.measured:  # The pages of memory are taken now, so that no expansion waits for them.
                self.search.recent.words.fill(0)
                self.search.outbox.words.fill(0)
            self.inserter.table = Rows.zeros(0, self.words)
            self.inserter.slots = self.inserter.vacancies = 0
        return self._expand(request) if isinstance(request, Expand) else self._ingest(request)

    def _expand(self, request: Expand) -> Expanded:
        search = self.search
        start, stop, skip = request.positions
        origin = max(start, 0) // self.job.size * self.job.size  # The kernel counts positions from its frontier.
        search.frontier = Rows.unpack(request.frontier, self.words)
        search.replay = int(request.replay)
        search.position, search.stop = start - origin, stop - origin
        search.skip = skip
        search.sent = 0
        seconds = self.run(request.seconds)
        owners = np.frombuffer(search.owners, np.int64)[: search.sent].astype(np.uint8)
        rows = search.outbox.words.take(owners.argsort(kind="stable"), axis=0)
        batches = np.split(rows, np.bincount(owners).cumsum()[:-1])
        batch_refs = {
            shard: self.transport.send(batch.view(np.uint8)) for shard, batch in enumerate(batches) if len(batch)
        }
        return Expanded(batch_refs, Positions(origin + search.position, stop, search.skip), seconds)

    def _ingest(self, request: Ingest) -> Ingested:
        batches = self.transport.fetch(request.batch_refs)
        if batches is None:
            return Ingested(None)
        inserter = self.inserter
        batch = Rows(np.concatenate(batches).view(np.uint64))
        count = len(batch.words)
        inserter.sink.kept, inserter.unwanted = Rows.zeros(count, self.words), Rows.zeros(count, self.words)
        inserter.places, inserter.refused = ints(count), 0
        position = self._insert(batch, 0, request.replay)
        while position < count:
            self._grow()
            position = self._insert(batch, position, request.replay)
        found = self.drain(inserter.sink, inserter.unwanted, inserter.refused)
        return Ingested(found, inserter.places[: inserter.refused])

    def _insert(self, batch: Rows, position: int, silent: bool) -> int:
        """Insert from a position on, until the table is full. Return the position reached."""
        inserter = self.inserter
        inserter.batch = batch
        inserter.position, inserter.stop = position, len(batch.words)
        inserter.silent = int(silent)
        inserter.run()
        return int(inserter.position)

    def _grow(self) -> None:
        """Move the shard into a larger table, or raise an error that says which limit forbids that."""
        inserter, old = self.inserter, self.inserter.table
        slots = max(FIRST_SLOTS, int(inserter.slots * GROWTH))
        needed = slots * 8 * self.words
        limit, shards = self.job.memory_limit, self.epoch.shards
        if limit is not None and (needed + old.words.nbytes) * shards > limit:
            raise _full(f"the memory limit of {limit:,} bytes", "Raise --memory-limit")
        # The other shards of this machine grow at the same time, but then they see what this one has taken.
        if limit is None and needed > NEGLIGIBLE_BYTES // shards and needed > spare_memory(SAFE_SHARE):
            raise _full("the memory that it can safely take", "Free some memory, or use a larger machine or --ray")
        if slots > MOST_SLOTS:
            raise _full("the largest size of a shard", "Use more workers")
        try:
            inserter.table = Rows.zeros(slots, self.words)
        except MemoryError:
            raise _full("the memory that the system allows", "Allow the process more") from None
        inserter.table.words.fill(0)  # This takes the pages now, so that other shards see them as used.
        inserter.slots, inserter.vacancies = slots, int(slots * MOST_LOAD)
        self._insert(old, 0, True)
        inserter.batch = inserter.table  # This lets go of the old table.


def _full(bound: str, remedy: str) -> DistproxError:
    return DistproxError(
        f"The visited set has reached {bound}. {remedy}. "
        "Where the problem has it, `--space polynomial` needs no visited set."
    )
