"""Proximity search in exponential space, and its coordinator.

Each solution has one owning shard, which reports it once. It then goes to the *journal*, and it
becomes work: a range of positions to expand. An expansion yields a parcel of neighbours for each shard, and stays
open until the shards have reported on all of them. So whatever is lost on the way can be expanded again.

When a shard is lost, or the shards are spread over more workers, a new *epoch* begins. Reports from before are
ignored, all open work is pending again, and the journal is replayed into empty shards before the search goes on.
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
    freeze,
    thaw,
)
from distprox.runtime.sharding.journal import Journal
from distprox.runtime.sharding.shards import Epoch, Expand, Expanded, Ingest, Piece, ShardWorker
from distprox.search.problem import Searchable
from distprox.search.visited import FIRST

MOST_SHARDS = 64  # each expansion makes a parcel for each, and the coordinator handles them all
MOST_OPEN = 3  # expansions of one worker; it bounds the parcels that wait for a slow shard
WORTH_A_REPLAY = 1.25  # times as many shards, or nodes with shards
MOST_PIECE_BYTES = 1 << 21


class VisitedSet(Method):
    name, is_proximity, remembers = "proximity", True, True

    def serves(self, problem: type[Searchable]) -> bool:
        return problem.has_candidates

    def worker(self, job: Job, transport: Transport) -> ShardWorker:
        return ShardWorker(job, transport)

    def coordinator(self, job: Job, start: Start) -> Coordinator:
        return ShardingCoordinator(job.size, start)


@dataclass(eq=False)
class Expansion:
    piece: Piece
    unreported: int = 1  # first the worker's own report, then one for each parcel


@dataclass
class Member:
    node: str
    # For each request: its epoch, and the expansion that it is, or those whose parcels it delivers.
    requests: deque[tuple[Epoch, list[Expansion]]] = field(default_factory=deque)
    # A worker does not send again what it has sent before, so its expansions close in order.
    open: deque[Expansion] = field(default_factory=deque)
    inbox: list[tuple[Expansion, BatchRef]] = field(default_factory=list)


class ShardingCoordinator(Coordinator):
    def __init__(self, size: int, start: Start) -> None:
        self.journal = journal = Journal(size)
        for rows in start.remembered:
            journal.append(rows)
        self.size, self.progress, self.pace, work = size, journal.length, start.pace, start.work
        ranges = [[FIRST, 0]] if work is None else thaw(work, 2).tolist()
        self.pending = deque(Piece(start, stop) for start, stop in ranges)
        self.replays: deque[Piece] = deque()
        self.replaying = False
        self.members: dict[int, Member] = {}
        self.hosts: list[int] = []  # by shard
        self.epoch = Epoch(0, 0)
        self.unclosed = 0  # expansions
        self.idle: dict[int, None] = {}
        self.speed = 0.0  # of one worker, in positions a second
        self.most_rows = max(1, MOST_PIECE_BYTES // journal.row_bytes)

    @property
    def finished(self) -> bool:
        return not (self.pending or (self.unclosed and not self.replaying))

    def snapshot(self) -> bytes:
        pieces = _merged([Piece(*self.journal.widened(start, stop)) for start, stop, _ in self._unfinished()])
        return freeze([np.array([piece[:2] for piece in pieces], np.int64)])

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
                    pass
                elif isinstance(report, Expanded):
                    self._expanded(expansions[0], report)
                elif report.found is None:
                    self._begin_epoch()
                else:
                    found = self._ingested(expansions, report.found, report.places)
        return [found, *self._dispatch()] if found else self._dispatch()

    def _expanded(self, expansion: Expansion, report: Expanded) -> None:
        left, (start, _, skip) = report.left, expansion.piece
        if left.start < left.stop:
            (self.replays if self.replaying else self.pending).appendleft(left)
            expansion.piece = Piece(start, left.start + bool(left.skip), skip)
        if not self.replaying:
            self.pace.advance(len(self.members))
            self.speed = (left.start - start) / max(report.seconds, 1e-6)
        expansion.unreported = len(report.batch_refs)
        for shard, batch_ref in report.batch_refs.items():
            self.members[self.hosts[shard]].inbox.append((expansion, batch_ref))

    def _ingested(self, expansions: list[Expansion], found: Found, places: Sequence[int]) -> Found | None:
        for expansion in expansions:
            expansion.unreported -= 1
        new = len(found.solutions) + len(found.refused)
        if not new:
            return None
        piece = Piece(self.progress * self.size, (self.progress + new) * self.size)
        if self.pending and self.pending[-1].stop == piece.start:
            piece = self.pending.pop()._replace(stop=piece.stop)
        self.pending.append(piece)
        self.journal.append_mixed(as_rows(found.solutions, self.size), found.refused, places)
        self.progress += new
        return found

    def _lose(self, worker: int) -> None:
        member = self.members.pop(worker)
        self.idle.pop(worker, None)
        self.pending.extendleft(self._open_pieces([member]))
        self.unclosed -= len(member.open)
        if worker in self.hosts or self.replaying:
            self._begin_epoch()
        for host in self.hosts:
            inbox = self.members[host].inbox
            inbox[:] = [entry for entry in inbox if entry[0] not in member.open]

    def _open_pieces(self, members: Iterable[Member]) -> list[Piece]:
        return [] if self.replaying else [expansion.piece for member in members for expansion in member.open]

    def _unfinished(self) -> list[Piece]:
        return _merged([*self.pending, *self._open_pieces(self.members.values())])

    def _could_spread(self) -> bool:
        nodes = {member.node for member in self.members.values()}
        used = {self.members[host].node for host in self.hosts}
        return min(len(self.members), MOST_SHARDS) >= WORTH_A_REPLAY * len(self.hosts) or min(
            len(nodes), MOST_SHARDS
        ) >= WORTH_A_REPLAY * len(used)

    def _begin_epoch(self) -> None:
        self.pending = deque(self._unfinished())
        turns: Counter[str] = Counter()
        by_turn = defaultdict(list)  # a worker from each node in turn, since shards take memory
        for worker, member in self.members.items():
            member.open.clear()
            member.inbox.clear()
            by_turn[turns[member.node]].append(worker)
            turns[member.node] += 1
        self.hosts = [worker for workers in by_turn.values() for worker in workers][:MOST_SHARDS]
        self.epoch, self.unclosed = Epoch(self.epoch.number + 1, len(self.hosts)), 0
        self.replaying = self.progress > 0
        self.replays = deque([Piece(0, self.progress * self.size)] if self.replaying else [])

    def _dispatch(self) -> list[Instruction]:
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
                sends.append(
                    Send(worker, Ingest(self.epoch, [batch_ref for _, batch_ref in member.inbox], self.replaying))
                )
                member.inbox = []
            # Among many workers, a shard has enough to do.
            spared = len(self.members) > 4 * len(self.hosts) and worker in self.hosts
            if (self.replays if self.replaying else self.pending) and len(member.open) < MOST_OPEN and not spared:
                sends.append(Send(worker, self._assign(member)))
            if member.requests:
                del self.idle[worker]
        return sends

    def _assign(self, member: Member) -> Expand:
        queue = self.replays if self.replaying else self.pending
        seconds, length = self.pace.seconds(len(self.members), False, len(self.hosts)), self.most_rows * self.size
        if not self.replaying:
            # A fair share, small enough that it usually ends within the slice.
            share = (queue[-1].stop - queue[-1].start) // len(self.members)
            length = max(self.size, min(length, int(0.8 * self.speed * seconds), share))
        piece = queue.popleft()
        if piece.stop > piece.start + length:
            queue.appendleft(Piece(piece.start + length, piece.stop))
            piece = piece._replace(stop=piece.start + length)
        member.open.append(Expansion(piece))
        member.requests.append((self.epoch, [member.open[-1]]))
        self.unclosed += 1
        return Expand(self.epoch, piece, self.replaying, seconds, self.journal.read(piece.start, piece.stop))


def _merged(pieces: list[Piece]) -> list[Piece]:
    """The same positions, in order and in whole: to expand one again does no harm."""
    merged: list[Piece] = []
    for start, stop, _ in sorted(pieces):
        if merged and start <= merged[-1].stop:
            merged[-1] = Piece(merged[-1].start, max(stop, merged[-1].stop))
        elif start < stop:
            merged.append(Piece(start, stop))
    return merged
