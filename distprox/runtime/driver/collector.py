"""The collector counts the solutions that are committed, keeps to the limit, and writes the result file.

A run has one *stage* for each independent group of elements that it counts apart. A listing has just one stage. Each
solution of the run joins one solution of every stage, whose elements are numbered on in turn.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from distprox.bits.batches import Packed, Sets, as_lists, as_rows, in_rows, sizes_of
from distprox.outputs.result_file.compression import body_of, from_body
from distprox.outputs.result_file.reader import ResultFile
from distprox.outputs.result_file.reduced import pack, unpack
from distprox.outputs.result_file.writer import ResultWriter
from distprox.outputs.writer import Encoder
from distprox.runtime.contract.group_best import GroupBest
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.contract.messages import Found
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.contract.tally import Tally, to_bytes
from distprox.runtime.driver.product import Product
from distprox.runtime.driver.stage_state import StageState
from distprox.search.sink import Filter

SMALL_SEARCH = 32  # A search among this many elements or fewer is brief.
NO_ROWS = np.zeros((0, 0), np.uint8)


@dataclass
class Collector:
    jobs: Sequence[Job]  # There is one for each stage. Equal groups share one.
    schedule: Schedule
    # This has the solutions of the finished stages. It begins with one empty set, whose size is the number of forced
    # elements, or with none if the filter rules everything out.
    product: Product
    wanted: Filter  # Only its sizes matter here. They are those of a whole solution.
    listing: bool
    part: tuple[int, int]
    limit: int | None
    writer: ResultWriter | None = None
    past: ResultFile | None = None  # This is the result file as it was when the run was resumed.
    encoder: Encoder | None = None
    remarks: Callable[[], dict[str, Any]] = dict  # This gives further keys for a checkpoint, which only `info` needs.

    counts_waiting = False  # Whether the run's clock goes on while no worker searches, as when they compile.

    def __post_init__(self) -> None:
        self.stage = 0
        self.offset = 0  # The elements of the current stage are numbered from here.
        self.stage_state = StageState(self.schedule)
        self.seconds = 0.0
        self.visited = 0  # This many solutions have gone into a visited set since the run was last started.
        self.last_method = self.schedule.first  # This method finished the last stage.
        self.held: Sets = NO_ROWS  # These solutions were found, but are past the limit.
        self.folded: list[Any] = []  # An encoder that folds has made this of all the solutions so far.
        self._first_solutions: dict[Job, Tally] = {}

    def resume(self, writer: ResultWriter, past: ResultFile) -> None:
        """Go on from a file's last checkpoint."""
        self.writer = writer
        self.past = past
        if past.checkpoint:
            self.restore(past.checkpoint)

    def restore(self, state: dict[str, Any]) -> None:
        self.stage = state["stage"]
        self.seconds = state["seconds"]
        self.offset = sum(job.size for job in self.jobs[: max(0, self.stage)])
        self.product = Product([(0, Tally.from_rows(state["product"]))])
        self.stage_state.restore(state)
        self.folded = unpack(state["value"]) if "value" in state else []
        self.held = from_body(state["held"], self.job.size)

    @property
    def stage_job(self) -> Job:
        return self.jobs[self.stage]

    @property
    def job(self) -> Job:
        """The job of the current stage, as the current method gets it."""
        return self.stage_state.job(self.stage_job)

    @property
    def method(self) -> Method:
        """The current method, or the one that finished the run."""
        return self.last_method if self.complete or self.stage < 0 else self.stage_state.method

    @property
    def tally(self) -> Tally:
        """The solutions that the current method has found in the current stage."""
        return self.stage_state.current.tally

    @property
    def bounds(self) -> tuple[int | None, int | None] | None:
        """If the best solutions are wanted, the greatest weight found and the greatest that is still possible."""
        return None

    @property
    def group_bests(self) -> Sequence[GroupBest]:
        """If the best solutions are wanted, what is known of each different group."""
        return ()

    @property
    def complete(self) -> bool:
        return self.stage == len(self.jobs) or not self.product.count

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
        """A quick count, for showing progress. It ignores a filter on the size of a whole solution."""
        return self.product.count * (1 if self.complete else self.stage_state.leading.count)

    def equipped(self, job: Job) -> Job:
        """Return a job as the workers get it, with the encoder."""
        if not self.encoder or self.stage < 0:
            return job
        # The solutions themselves must come too if a limit may cut a batch, or if the search must remember them.
        raw = self.limit is not None or job.method.remembers
        return replace(job, encoder=self.encoder, raw=raw, modules=(*job.modules, *self.encoder.modules))

    def remembered(self) -> Iterator[Packed]:
        """Yield the solutions that the current stage had visited before the run was resumed."""
        if self.past and self.stage_state.current.work is not None:
            for batch in self.past.batches(self.stage_state.journal_start):
                if batch.stage == self.stage:
                    yield from in_rows(batch.sets, self.job.size)
            yield as_rows(self.held, self.job.size)

    def begin_stage(self) -> Iterable[Any]:
        """Commit the solutions that are known without a search, and return their pieces."""
        return ()

    def release(self) -> Iterable[Any]:
        """Commit what an earlier limit held back, and return its pieces."""
        held = self.held
        self.held = held[:0]
        return self.commit(self.found_of(held))

    def commit(self, found: Found) -> Iterable[Any]:
        """Count new solutions, and return the pieces to hand on. Without an encoder, a piece is a batch of them."""
        if self.job.measured and self.job.method.remembers:
            self.visited += len(found.solutions) + len(found.refused)
        if self.limit is not None:
            room = max(0, self.limit - self.tally.count)
            if len(found.solutions) > room:
                self.held = found.solutions[room:]
                found = self.found_of(found.solutions[:room], found.refused)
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
            pieces = list(pieces)
            for piece in pieces:
                self.writer.write(piece)
        return pieces

    def found_of(self, solutions: Sets, refused: Packed = NO_ROWS) -> Found:
        """Tally some solutions of the current stage here, as a worker would have."""
        sizes, firsts, numbers = np.unique(sizes_of(solutions), return_index=True, return_counts=True)
        examples = (as_rows(solutions[first : first + 1], self.job.size).tobytes() for first in firsts.tolist())
        tally = Tally.from_rows(zip(sizes.tolist(), numbers.tolist(), examples, strict=True))
        if self.job.wanted.tallied:
            tally.members.update(as_lists(solutions).items.tolist())
        return Found(tally, solutions, refused)

    def change_method(self) -> None:
        self.stage_state.change_method(self.writer.position if self.writer else 0)

    def end_stage(self) -> None:
        self.product.multiply(self.offset, self.tally)
        self.offset += self.stage_job.size
        self.stage += 1
        self.last_method = self.stage_state.method
        self.stage_state = StageState(self.schedule)

    def total(self) -> Product:
        """Return the solutions known so far, of any size. A stage that is yet to run lends them one solution."""
        factors = list(self.product.factors)
        if not self.complete:
            offset = self.offset
            for stage in range(self.stage, len(self.jobs)):
                factors.append((offset, self.stage_state.leading if stage == self.stage else self._first(stage)))
                offset += self.jobs[stage].size
        return Product(factors)

    def outcome(self, histogram: bool = True) -> dict[str, Any]:
        """Return what a checkpoint says of the run so far. Without `histogram`, its `sizes` may be left empty."""
        return outcome(self.total(), self.wanted, histogram)

    def checkpoint(self) -> int:
        """Commit the result file, with the work that is left. Return the bytes that this took."""
        return self.writer.checkpoint(self.state() | self.remarks(), self.complete) if self.writer else 0

    def state(self) -> dict[str, Any]:
        state = {**self.outcome(), "seconds": self.seconds}
        if len(self.schedule.methods) > 1:
            state["method"] = self.method.name, self.method.space
        if self.folded:
            state["value"] = pack(list(self.folded))
        if not self.complete:
            # A solution that is not of the largest size is needed only if the filter may refuse the largest.
            largest_possible = self.product.size_range()[-1] + sum(job.size for job in self.jobs[max(0, self.stage) :])
            state["product"] = self.product.rows(every_example=self.wanted.max_size < largest_possible)
            state["held"] = body_of(self.held, self.job.size, bool(self.writer and self.writer.compressed))
            state |= {"stage": self.stage, **self.stage_state.state()}
        return state

    def close(self) -> None:
        if self.writer:
            self.writer.close()

    def _remember(self, found: Found, listed: bool) -> None:
        """Write the solutions that a resumed search must remember, and that the file would not hold otherwise."""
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
            pack(pieces)  # A value that cannot be saved is an error now, and not at some later checkpoint.
        self.folded = self.encoder.merged([*self.folded, *pieces])

    def _first(self, stage: int) -> Tally:
        job = self.jobs[stage]
        if job not in self._first_solutions:
            self._first_solutions[job] = Tally.of(job.some_solution())
        return self._first_solutions[job]


def outcome(total: Product, wanted: Filter, histogram: bool = True) -> dict[str, Any]:
    """Return the count, the sizes and a largest solution, of the solutions whose size is wanted."""
    possible = total.size_range()
    count = total.count
    largest = max(possible[-1:], default=None)
    sizes = {}
    if possible and (histogram or possible[0] < wanted.min_size or possible[-1] > wanted.max_size):
        sizes = {size: n for size, n in total.sizes().items() if wanted.min_size <= size <= wanted.max_size}
        count = sum(sizes.values())
        largest = max(sizes, default=None)
    example = None if largest is None else to_bytes(total.examples([largest])[largest])
    return {"count": count, "sizes": list(sizes.items()), "largest": example}
