"""Proximity search in exponential space, and its coordinator.

A hash gives each solution one *shard* of the visited set, and that shard reports it once. The solution then goes into
the *journal*, the driver's list of all solutions, and becomes work. Work is a range of *positions*: position p stands
for the neighbours of solution p // size through element p % size.

A worker that expands a range sends a batch of neighbours to each shard. The expansion stays *open* until the shards
have reported on all its batches, so whatever is lost on the way can be expanded again.

When a shard is lost, or the shards are spread over more workers, a new *epoch* begins. Reports from before are ignored,
all open work is pending again, and the journal is replayed into empty shards before the search goes on.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from distprox.bits.batches import as_rows
from distprox.runtime.contract.job import Coordinator, Job, Method, Start
from distprox.runtime.contract.messages import (
    BatchRef,
    Done,
    Event,
    Found,
    Instruction,
    Joined,
    Lost,
    Send,
    Transport,
    pack_work,
    unpack_work,
)
from distprox.runtime.sharding.journal import Journal
from distprox.runtime.sharding.shards import Epoch, Expand, Expanded, Ingest, Positions, ShardWorker
from distprox.search.problem import Searchable
from distprox.search.visited import FIRST

MOST_SHARDS = 64  # Each expansion makes a batch for each shard, and the coordinator handles them all.
MOST_OPEN = 3  # The open expansions of one worker. This bounds the batches that wait for a slow shard.
# The shards are dealt again once there could be this many times as many, or as many nodes with one.
WORTH_A_REPLAY = 1.25
MOST_FRONTIER_BYTES = 1 << 21  # Of the solutions that one request carries.


class VisitedSet(Method):
    name = "proximity"
    is_proximity = True
    remembers = True

    def serves(self, problem: type[Searchable]) -> bool:
        return problem.has_candidates

    def worker(self, job: Job, transport: Transport) -> ShardWorker:
        return ShardWorker(job, transport)

    def coordinator(self, job: Job, start: Start) -> Coordinator:
        return ShardingCoordinator(job.size, start)


@dataclass(eq=False)
class Expansion:
    positions: Positions
    unreported: int = 1  # The reports still awaited: first the worker's own, and then one for each batch.


@dataclass
class Member:
    """What the coordinator knows of one worker."""

    node: str
    # For each unanswered request: its epoch, and the expansion that it is, or those whose batches it delivers.
    requests: deque[tuple[Epoch, list[Expansion]]] = field(default_factory=deque)
    # A worker does not send again what it has sent before, so its expansions close in order.
    open: deque[Expansion] = field(default_factory=deque)
    # The batches that wait for this worker's shard.
    inbox: list[tuple[Expansion, BatchRef]] = field(default_factory=list)


class ShardingCoordinator(Coordinator):
    def __init__(self, size: int, start: Start) -> None:
        self.journal = journal = Journal(size)
        for rows in start.remembered:
            journal.append(rows)
        self.size = size
        self.pace = start.pace
        self.progress = journal.length
        ranges = [[FIRST, 0]] if start.work is None else unpack_work(start.work, 2).tolist()
        self.pending = deque(Positions(first, stop) for first, stop in ranges)  # The ranges yet to be expanded.
        self.replays: deque[Positions] = deque()  # The ranges yet to be replayed into this epoch's shards.
        self.replaying = False
        self.members: dict[int, Member] = {}
        self.hosts: list[int] = []  # The worker that holds each shard.
        self.epoch = Epoch(0, 0)
        self.unclosed = 0  # The open expansions of all workers.
        self.idle: dict[int, None] = {}
        self.speed = 0.0  # The positions that one worker expands in a second.
        self.most_rows = max(1, MOST_FRONTIER_BYTES // journal.row_bytes)

    @property
    def finished(self) -> bool:
        return not (self.pending or (self.unclosed and not self.replaying))

    def snapshot(self) -> bytes:
        ranges = _merged([Positions(*self.journal.widened(start, stop)) for start, stop, _ in self._unfinished()])
        return pack_work([np.array([positions[:2] for positions in ranges], np.int64)])

    def close(self) -> None:
        self.journal.close()

    def handle(self, event: Event) -> list[Instruction]:
        found = None
        match event:
            case Joined(worker, node):
                self.members[worker], self.idle[worker] = Member(node), None
                if self._could_spread():
                    self._begin_epoch()
            case Lost(worker):
                self._lose(worker)
            case Done(worker, report):
                member = self.members[worker]
                epoch, expansions = member.requests.popleft()
                if not member.requests:
                    self.idle[worker] = None
                if epoch != self.epoch:
                    pass  # Its work became pending again when the epoch began.
                elif isinstance(report, Expanded):
                    self._expanded(expansions[0], report)
                elif report.found is None:  # A batch was lost.
                    self._begin_epoch()
                else:
                    found = self._ingested(expansions, report.found, report.places)
        return [found, *self._dispatch()] if found else self._dispatch()

    def _expanded(self, expansion: Expansion, report: Expanded) -> None:
        """Take back the positions that a worker did not reach, and pass its batches on to the shards."""
        left = report.left
        start, _, skip = expansion.positions
        if left.start < left.stop:
            (self.replays if self.replaying else self.pending).appendleft(left)
            expansion.positions = Positions(start, left.start + bool(left.skip), skip)
        if not self.replaying:
            self.pace.advance(len(self.members))
            self.speed = (left.start - start) / max(report.seconds, 1e-6)
        expansion.unreported = len(report.batch_refs)
        for shard, batch_ref in report.batch_refs.items():
            self.members[self.hosts[shard]].inbox.append((expansion, batch_ref))

    def _ingested(self, expansions: list[Expansion], found: Found, places: Sequence[int]) -> Found | None:
        """Put a shard's new solutions into the journal, and make them work. Return them, if there are any."""
        for expansion in expansions:
            expansion.unreported -= 1
        new = len(found.solutions) + len(found.refused)
        if not new:
            return None
        positions = Positions(self.progress * self.size, (self.progress + new) * self.size)
        if self.pending and self.pending[-1].stop == positions.start:
            positions = self.pending.pop()._replace(stop=positions.stop)
        self.pending.append(positions)
        self.journal.append_mixed(as_rows(found.solutions, self.size), found.refused, places)
        self.progress += new
        return found

    def _lose(self, worker: int) -> None:
        member = self.members.pop(worker)
        self.idle.pop(worker, None)
        self.pending.extendleft(self._open_ranges([member]))
        self.unclosed -= len(member.open)
        if worker in self.hosts or self.replaying:
            self._begin_epoch()
        for host in self.hosts:
            inbox = self.members[host].inbox
            inbox[:] = [entry for entry in inbox if entry[0] not in member.open]

    def _open_ranges(self, members: Iterable[Member]) -> list[Positions]:
        return [] if self.replaying else [expansion.positions for member in members for expansion in member.open]

    def _unfinished(self) -> list[Positions]:
        return _merged([*self.pending, *self._open_ranges(self.members.values())])

    def _could_spread(self) -> bool:
        """Return whether enough workers or nodes have joined to deal the shards again."""
        nodes = {member.node for member in self.members.values()}
        used = {self.members[host].node for host in self.hosts}
        more_workers = min(len(self.members), MOST_SHARDS) >= WORTH_A_REPLAY * len(self.hosts)
        more_nodes = min(len(nodes), MOST_SHARDS) >= WORTH_A_REPLAY * len(used)
        return more_workers or more_nodes

    def _begin_epoch(self) -> None:
        self.pending = deque(self._unfinished())
        turns: Counter[str] = Counter()
        by_turn = defaultdict(list)  # Shards take memory, so they go to a worker from each node in turn.
        for worker, member in self.members.items():
            member.open.clear()
            member.inbox.clear()
            by_turn[turns[member.node]].append(worker)
            turns[member.node] += 1
        self.hosts = [worker for workers in by_turn.values() for worker in workers][:MOST_SHARDS]
        self.epoch = Epoch(self.epoch.number + 1, len(self.hosts))
        self.unclosed = 0
        self.replaying = self.progress > 0
        self.replays = deque([Positions(0, self.progress * self.size)] if self.replaying else [])

    def _dispatch(self) -> list[Instruction]:
        """Close the finished expansions, and give each idle worker its shard's batches and a range to expand."""
        for member in self.members.values():
            while member.open and not member.open[0].unreported:
                member.open.popleft()
                self.unclosed -= 1
        self.replaying = self.replaying and bool(self.replays or self.unclosed)
        sends: list[Instruction] = []
        for worker in [] if self.finished else list(self.idle):
            member = self.members[worker]
            if member.inbox:
                member.requests.append((self.epoch, [expansion for expansion, _ in member.inbox]))
                batch_refs = [batch_ref for _, batch_ref in member.inbox]
                sends.append(Send(worker, Ingest(self.epoch, batch_refs, self.replaying)))
                member.inbox = []
            # Among many workers, one that holds a shard has enough to do without expanding.
            spared = len(self.members) > 4 * len(self.hosts) and worker in self.hosts
            if (self.replays if self.replaying else self.pending) and len(member.open) < MOST_OPEN and not spared:
                sends.append(Send(worker, self._assign(member)))
            if member.requests:
                del self.idle[worker]
        return sends

    def _assign(self, member: Member) -> Expand:
        queue = self.replays if self.replaying else self.pending
        seconds = self.pace.seconds(len(self.members), False, len(self.hosts))
        length = self.most_rows * self.size
        if not self.replaying:
            # The worker gets a fair share, which is small enough that it usually ends within the slice.
            share = (queue[-1].stop - queue[-1].start) // len(self.members)
            length = max(self.size, min(length, int(0.8 * self.speed * seconds), share))
        positions = queue.popleft()
        if positions.stop > positions.start + length:
            queue.appendleft(Positions(positions.start + length, positions.stop))
            positions = positions._replace(stop=positions.start + length)
        member.open.append(Expansion(positions))
        member.requests.append((self.epoch, [member.open[-1]]))
        self.unclosed += 1
        return Expand(
            self.epoch, positions, self.replaying, seconds, self.journal.read(positions.start, positions.stop)
        )


def _merged(ranges: list[Positions]) -> list[Positions]:
    """Return the same positions as sorted, disjoint ranges. Half-done positions become whole, which does no harm."""
    merged: list[Positions] = []
    for start, stop, _ in sorted(ranges):
        if merged and start <= merged[-1].stop:
            merged[-1] = Positions(merged[-1].start, max(stop, merged[-1].stop))
        elif start < stop:
            merged.append(Positions(start, stop))
    return merged
