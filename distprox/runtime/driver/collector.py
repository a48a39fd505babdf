"""The collector: it counts what is committed, keeps to the limit, and writes the result file.

A run has one *stage* for each independent group of elements that it counts apart, and just one if it lists.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from distprox.bits.batches import Packed, Sets, as_lists, as_rows, in_rows, sizes_of
from distprox.outputs.result_file.compression import body_of, from_body
from distprox.outputs.result_file.reader import ResultFile
from distprox.outputs.result_file.reduced import pack, unpack
from distprox.outputs.result_file.writer import ResultWriter
from distprox.outputs.writer import Encoder
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.messages import Found
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.contract.tally import Tally, to_bytes
from distprox.runtime.driver.stage_state import StageState
from distprox.search.sink import Filter

SMALL_SEARCH = 32  # A search among this many elements or fewer is brief.


@dataclass
class Collector:
    """The run's solutions join one solution of each job, whose elements are numbered on in turn."""

    jobs: Sequence[Job]
    schedule: Schedule  # of each
    product: Tally  # of the stages before; at first the empty set, under the number of forced elements, or nothing
    wanted: Filter  # only its sizes matter here
    listing: bool
    part: tuple[int, int]
    limit: int | None
    writer: ResultWriter | None = None
    past: ResultFile | None = None
    encoder: Encoder | None = None

    def __post_init__(self) -> None:
        self.stage = self.offset = 0
        self.stage_state, self.seconds = StageState(self.schedule), 0.0
        self.last_method = self.schedule.first  # the method that finished the last stage
        self.held: Sets = np.zeros((0, 0), np.uint8)  # found, but past the limit
        self.folded: list[Any] = []  # what an encoder that folds has made of all the solutions so far
        self._firsts: dict[int, Tally] = {}

    def resume(self, writer: ResultWriter, past: ResultFile) -> None:
        """Go on from a file's last checkpoint."""
        self.writer, self.past = writer, past
        if past.checkpoint:
            self.restore(past.checkpoint)

    def restore(self, state: dict[str, Any]) -> None:
        self.stage, self.seconds = state["stage"], state["seconds"]
        self.offset = sum(job.size for job in self.jobs[: max(0, self.stage)])
        self.product = Tally.from_rows(state["product"])
        self.stage_state.restore(state)
        self.folded = unpack(state["value"]) if "value" in state else []
        self.held = from_body(state["held"], self.job.size)

    @property
    def stage_job(self) -> Job:
        return self.jobs[self.stage]

    @property
    def job(self) -> Job:
        """That of the stage, for the method at hand."""
        return self.stage_state.job(self.stage_job)

    @property
    def method(self) -> Method:
        """The one at hand, or the one that finished the run."""
        return self.last_method if self.complete or self.stage < 0 else self.stage_state.method

    @property
    def tally(self) -> Tally:
        return self.stage_state.current.tally

    @property
    def bounds(self) -> tuple[int | None, int | None] | None:
        """If best solutions are wanted: the greatest weight found, and the greatest possible."""
        return None

    @property
    def complete(self) -> bool:
        return self.stage == len(self.jobs) or not self.product.sizes

    @property
    def full(self) -> bool:
        """Whether the limit ends the search.

        A small search goes on until it finds one solution more. So whether it turns out complete does not depend on
        where a time slice happens to end.
        """
        if self.limit is None or self.tally.count < self.limit:
            return False
        return bool(len(self.held)) or self.jobs[-1].size > SMALL_SEARCH

    @property
    def count(self) -> int:
        """Quicker than `total`, for progress. It ignores size filters that span stages."""
        return self.product.count * (1 if self.complete else self.stage_state.leading.count)

    def equipped(self, job: Job) -> Job:
        """A job as the workers get it, with the encoder."""
        if not self.encoder or self.stage < 0:
            return job
        raw = self.limit is not None or job.method.remembers
        return replace(job, encoder=self.encoder, raw=raw, modules=(*job.modules, *self.encoder.modules))

    def remembered(self) -> Iterator[Packed]:
        """The journal of a resumed stage."""
        if self.past and self.stage_state.current.work is not None:
            for batch in self.past.batches(self.stage_state.journal_start):
                if batch.stage == self.stage:
                    yield from in_rows(batch.sets, self.job.size)
            yield as_rows(self.held, self.job.size)

    def release(self) -> Iterable[Any]:
        """Commit what an earlier limit held back."""
        held, self.held = self.held, self.held[:0]
        return self.commit(Found(_tally_of(held, self.job.size), held, np.zeros((0, 0), np.uint8)))

    def commit(self, found: Found) -> Iterable[Any]:
        """Return the pieces to hand on. Without an encoder, a piece is a batch of solutions."""
        if self.limit is not None and len(found.solutions) > (room := max(0, self.limit - self.tally.count)):
            found = self._cut(found, room)
        self.tally.add(found.tally)
        folding = bool(self.encoder and self.encoder.folds)
        self._remember(found, listed=self.listing and not folding)
        if not self.listing:
            return ()
        pieces = self._pieces(found)
        if folding:
            self._fold(list(pieces))
            return ()
        if self.writer:
            for piece in (pieces := list(pieces)):
                self.writer.write(piece)
        return pieces

    def _cut(self, found: Found, room: int) -> Found:
        """Hold back the solutions that there is no room for."""
        solutions, self.held = found.solutions[:room], found.solutions[room:]
        tally = _tally_of(solutions, self.job.size)
        if self.job.wanted.tallied:
            tally.members.update(as_lists(solutions).items.tolist())
        return Found(tally, solutions, found.refused)

    def _remember(self, found: Found, listed: bool) -> None:
        """Write what the search must remember, and the file would not hold otherwise."""
        if self.writer and self.job.method.remembers:
            self.writer.remember(self.stage, found.refused)
            if not listed:
                self.writer.remember(self.stage, found.solutions)

    def _pieces(self, found: Found) -> Iterable[Any]:
        if found.made is not None:
            return found.made
        if not len(found.solutions):
            return ()
        return self.encoder.encode(found.solutions) if self.encoder else [found.solutions]

    def _fold(self, pieces: list[Any]) -> None:
        assert self.encoder
        if self.writer and not self.folded:
            pack(pieces)  # a value that cannot be saved is an error now, and not at some later checkpoint
        self.folded = self.encoder.merged([*self.folded, *pieces])

    def change_method(self) -> None:
        self.stage_state.go_on(self.writer.position if self.writer else 0)

    def end_stage(self) -> None:
        self.product = self.product.times(self.tally, self.offset)
        self.offset += self.job.size
        self.stage, self.last_method, self.stage_state = (
            self.stage + 1,
            self.stage_state.method,
            StageState(self.schedule),
        )

    def total(self) -> Tally:
        """The solutions known so far. A stage that is yet to run lends them its first solution."""
        total, offset = self.product, self.offset
        for stage in range(self.stage, len(self.jobs)):
            if total.sizes:
                total = total.times(self.stage_state.leading if stage == self.stage else self._first(stage), offset)
                offset += self.jobs[stage].size
        return total.within(self.wanted.min_size, self.wanted.max_size)

    def outcome(self) -> dict[str, Any]:
        return outcome(self.total())

    def checkpoint(self) -> int:
        """Commit the file, with the work that the course has left. Return the bytes written."""
        return self.writer.checkpoint(self.state(), self.complete) if self.writer else 0

    def state(self) -> dict[str, Any]:
        state = {**self.outcome(), "seconds": self.seconds}
        if len(self.schedule.methods) > 1:
            state["method"] = self.method.name, self.method.space
        if self.folded:
            state["value"] = pack(list(self.folded))
        if not self.complete:
            state |= {"stage": self.stage, "product": self.product.rows(), **self.stage_state.state()}
            state["held"] = body_of(self.held, self.job.size, bool(self.writer and self.writer.compressed))
        return state

    def close(self) -> None:
        if self.writer:
            self.writer.close()

    def _first(self, stage: int) -> Tally:
        if stage not in self._firsts:
            self._firsts[stage] = Tally.of(self.jobs[stage].some_solution())
        return self._firsts[stage]


def outcome(total: Tally) -> dict[str, Any]:
    """What a checkpoint says of the run so far."""
    largest = to_bytes(total.examples[max(total.sizes)]) if total.sizes else None
    return {"count": total.count, "sizes": sorted(total.sizes.items()), "largest": largest}


def _tally_of(sets: Sets, size: int) -> Tally:
    sizes, firsts, numbers = np.unique(sizes_of(sets), return_index=True, return_counts=True)
    examples = (as_rows(sets[first : first + 1], size).tobytes() for first in firsts.tolist())
    return Tally.from_rows(zip(sizes.tolist(), numbers.tolist(), examples, strict=True))
