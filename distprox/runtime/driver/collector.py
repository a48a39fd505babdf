"""The collector: it counts what is committed, keeps to the limit, and writes the result file.

A run has one *stage* for each independent group of elements that it counts apart, and just one if it lists.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from distprox.formats.results.reader import Batch, ResultFile
from distprox.formats.results.writer import ResultWriter
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.messages import Found, Packed
from distprox.runtime.contract.route import Route
from distprox.runtime.contract.tally import Tally, to_bytes
from distprox.runtime.driver.course import Course
from distprox.search.sink import Filter


@dataclass
class Collector:
    """The run's solutions join one solution of each job, whose elements are numbered on in turn."""

    jobs: Sequence[Job]
    route: Route  # of each
    product: Tally  # of the stages before; at first the empty set, under the number of forced elements, or nothing
    wanted: Filter  # only its sizes matter here
    listing: bool
    part: tuple[int, int]
    limit: int | None
    writer: ResultWriter | None = None
    past: ResultFile | None = None

    def __post_init__(self) -> None:
        self.stage = self.offset = 0
        self.course, self.seconds = Course(self.route), 0.0
        self.finisher = self.route.first  # the method that finished the last stage
        self.held: Packed = np.zeros((0, 0), np.uint8)  # found, but past the limit
        self._firsts: dict[int, Tally] = {}

    def take_up(self, writer: ResultWriter, past: ResultFile) -> None:
        """Go on from a file's last checkpoint."""
        self.writer, self.past = writer, past
        if past.checkpoint:
            self.restore(past.checkpoint)

    def restore(self, state: dict[str, Any]) -> None:
        self.stage, self.seconds = state["stage"], state["seconds"]
        self.offset = sum(job.size for job in self.jobs[: max(0, self.stage)])
        self.product = Tally.from_rows(state["product"])
        self.course.restore(state)
        count, data = state["held"]
        self.held = np.frombuffer(data, np.uint8).reshape(count, self.job.row_bytes)

    @property
    def stage_job(self) -> Job:
        return self.jobs[self.stage]

    @property
    def job(self) -> Job:
        """That of the stage, for the method at hand."""
        return self.course.job(self.stage_job)

    @property
    def method(self) -> Method:
        """The one at hand, or the one that finished the run."""
        return self.finisher if self.complete or self.stage < 0 else self.course.method

    @property
    def tally(self) -> Tally:
        return self.course.leg.tally

    @property
    def bounds(self) -> tuple[int | None, int | None] | None:
        """If best solutions are wanted: the greatest weight found, and the greatest possible."""
        return None

    @property
    def complete(self) -> bool:
        return self.stage == len(self.jobs) or not self.product.sizes

    @property
    def full(self) -> bool:
        return self.limit is not None and self.tally.count >= self.limit

    @property
    def count(self) -> int:
        """Quicker than `total`, for progress. It ignores size filters that span stages."""
        return self.product.count * (1 if self.complete else self.course.leading.count)

    def remembered(self) -> Iterator[Packed]:
        """The journal of a resumed stage."""
        if self.past and self.course.leg.work is not None:
            batches = self.past.batches(self.course.journal_start)
            yield from (batch.rows for batch in batches if batch.stage == self.stage)
            yield self.held

    def release(self) -> Packed:
        """Commit what an earlier limit held back."""
        held, self.held = self.held, self.held[:0]
        return self.commit(Found(_tally_of(held), held, held[:0]))

    def commit(self, found: Found) -> Packed:
        """Return the solutions to hand on."""
        tally, solutions, refused = found[:3]
        if self.limit is not None and len(solutions) > (room := max(0, self.limit - self.tally.count)):
            solutions, self.held = solutions[:room], solutions[room:]
            tally = _tally_of(solutions)
            if self.job.wanted.tallied:
                tally.members.update(np.unpackbits(solutions, axis=1, bitorder="little").nonzero()[1].tolist())
        self.tally.add(tally)
        return self._write(solutions, refused, self.listing)

    def _write(self, solutions: Packed, refused: Packed, listed: bool) -> Packed:
        if self.writer:
            self.writer.batch(Batch(False, self.stage, refused))
            if listed or self.job.method.remembers:
                self.writer.batch(Batch(listed, self.stage, solutions))
        return solutions if listed else solutions[:0]

    def change_method(self) -> None:
        self.course.go_on(self.writer.position if self.writer else 0)

    def end_stage(self) -> None:
        self.product = self.product.times(self.tally, self.offset)
        self.offset += self.job.size
        self.stage, self.finisher, self.course = self.stage + 1, self.course.method, Course(self.route)

    def total(self) -> Tally:
        """The solutions known so far. A stage that is yet to run lends them its first solution."""
        total, offset = self.product, self.offset
        for stage in range(self.stage, len(self.jobs)):
            if total.sizes:
                total = total.times(self.course.leading if stage == self.stage else self._first(stage), offset)
                offset += self.jobs[stage].size
        return total.within(self.wanted.min_size, self.wanted.max_size)

    def outcome(self) -> dict[str, Any]:
        return outcome(self.total())

    def checkpoint(self) -> int:
        """Commit the file, with the work that the course has left. Return the bytes written."""
        return self.writer.checkpoint(self.state(), self.complete) if self.writer else 0

    def state(self) -> dict[str, Any]:
        state = {**self.outcome(), "seconds": self.seconds}
        if len(self.route.methods) > 1:
            state["method"] = self.method.name, self.method.space
        if not self.complete:
            state |= {"stage": self.stage, "product": self.product.rows(), **self.course.state()}
            state |= {"held": [len(self.held), self.held.tobytes()]}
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


def _tally_of(rows: Packed) -> Tally:
    sizes, first, numbers = np.unique(np.bitwise_count(rows).sum(axis=1), return_index=True, return_counts=True)
    return Tally.from_rows(zip(sizes.tolist(), numbers.tolist(), map(bytes, rows[first]), strict=True))
