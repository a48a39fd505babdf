"""The base of every method's worker, and the host that holds a worker in a thread or an actor.

A worker runs one job's kernel on one thread. It starts interpreted, since most runs are over before a compiler would
be. When `due` says so, the pool gives it time to compile, and it goes on from the same state in compiled code.
"""

import functools
import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from distprox.bits import Rows, words_for
from distprox.bits.batches import Sets
from distprox.bits.compiling import failure, try_native
from distprox.bits.kernel import MOST_FIXED_WORDS
from distprox.bits.timer import nanoseconds
from distprox.outputs.writer import REPORT_BYTES
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.measurement import Measurement
from distprox.runtime.contract.messages import Found, Transport
from distprox.runtime.contract.tally import Tally
from distprox.runtime.workers.compiling import CompilePolicy, compiling
from distprox.search.sink import Sink

# With more elements than this, one interpreted step can outlast a compilation, and a search seldom finishes.
LARGE = 512
BATCH_BYTES = 1 << 20  # The most bytes of solutions that a kernel keeps at a time.
OVERSIZE = 8  # Output that would fill more reports than this is left for the driver to make, if it gets the solutions.

_policies: dict[str, CompilePolicy] = {}


class Worker:
    """A subclass sets `search`, and defines `answer`."""

    search: Any  # The kernel of the traversal, or later its compiled copy, which has the same attributes.
    quick_start = False  # Whether its first step gives a solution, and is quick on any input even when interpreted.

    def __init__(self, job: Job) -> None:
        self.job = job
        self.problem = job.problem()
        self.words = words_for(self.problem.width)
        self.batch_rows = BATCH_BYTES // (8 * self.words)
        self.sink = self.make_sink()
        self.compiled = False
        self.seconds = 0.0  # The time that it has spent searching.
        self.drained = 0  # The sink's count when it was last emptied.

    def make_sink(self) -> Sink:
        return Sink(self.job.size, self.words, self.job.wanted)

    @property
    def stopwatch(self) -> Any:
        """The kernel's stopwatch, in a job that is measured."""
        raise NotImplementedError

    def most_stored(self) -> int:
        """Return the most sets that its stack has held, in a job that is measured."""
        return 0

    def take_measurement(self) -> Measurement | None:
        """Return what has been measured since the last call."""
        if not self.job.measured:
            return None
        watch = self.stopwatch
        measurement = Measurement(watch.delays, watch.total / 1e9, watch.longest / 1e9, self.most_stored())
        watch.delays = watch.total = 0
        return measurement

    @functools.cached_property
    def policy(self) -> CompilePolicy:
        kind = self.kind()
        return _policies.setdefault(kind, CompilePolicy(kind))

    def kind(self) -> str:
        """Return a name that is the same for all kernels that share their compiled code."""
        problem = type(self.problem).__name__ if hasattr(self.search, "problem") else "for any problem"
        return f"{type(self.search).__name__} {problem} {min(self.words, MOST_FIXED_WORDS + 1)}"

    @property
    def may_compile(self) -> bool:
        """Whether the kernel is still interpreted, and both the user and the problem allow compiling it."""
        return not self.compiled and self.job.kernel != "python" and self.problem.compiles

    @property
    def heavy(self) -> bool:
        """Whether a single interpreted step can take long."""
        return self.job.size > LARGE or self.problem.heavy

    @property
    def due(self) -> bool:
        """Whether it is time to compile."""
        if not self.may_compile:
            return False
        if self.job.kernel == "compiled":
            return True
        if self.heavy:
            return bool(self.seconds) or not self.quick_start
        return self.policy.due(self.job.time_limit)

    def compile(self) -> None:
        policy = self.policy
        with compiling():
            self.search = self.compiled_copy(self.search)
            self.compiled = True
            policy.settle()

    def compiled_copy(self, kernel: Any) -> Any:
        """Return an object that goes on from a kernel's state in compiled code, or else the kernel itself."""

        def make() -> Any:
            from distprox.bits.native.compiled_kernel import CompiledKernel

            copy = CompiledKernel(kernel, self.words)
            copy.compile()
            return copy

        return try_native(make) or kernel

    def answer(self, request: Any) -> Any:
        """Do what the coordinator asks, and return a report."""
        raise NotImplementedError

    def cancel(self) -> None:
        """End the slice now, from another thread. The slice's report must then be discarded."""
        self.search.timer.cancelled = 1

    def run(self, seconds: float) -> float:
        """Search for a slice, of one step at least, and return how long it took."""
        timer = self.search.timer
        # A compiled step on narrow sets can be as quick as a look at the clock, so it looks less often.
        timer.stride = timer.countdown = 64 if self.compiled and self.words <= 4 and seconds >= 1e-3 else 1
        timer.deadline = nanoseconds() + int(seconds * 1e9)
        return self.run_kernel()

    def run_kernel(self) -> float:
        """Run the kernel until it stops by itself, and return how long that took."""
        start, cpu_start = time.perf_counter(), time.thread_time()
        self.search.run()
        took = time.perf_counter() - start
        if self.compiled:
            self.seconds += took
        else:  # An interpreted kernel may have waited for the GIL, which is no part of its cost.
            cpu_seconds = time.thread_time() - cpu_start
            self.policy.spent += cpu_seconds
            self.seconds += cpu_seconds
        return took

    def drain(self, sink: Any, refused: Rows | None = None, count: int = 0) -> Found:
        """Empty a sink into a report. The first `count` rows of `refused` are solutions that its filter refused."""
        tally = self._take_tally(sink)
        solutions = self.solutions_in(sink)
        self.drained = sink.count
        sink.count = 0
        min_weight = sink.min_weight
        # This report may never be committed, so the sink must not keep a least weight that its solutions have raised.
        sink.min_weight = self.job.wanted.min_weight
        nothing = np.zeros((0, self.job.row_bytes), np.uint8)
        unwanted = refused.pack(count, self.job.size) if refused else nothing
        return Found(tally, solutions if self.job.raw else nothing, unwanted, min_weight, made=self._pieces(solutions))

    def _take_tally(self, sink: Any) -> Tally:
        """Return the counts of a sink, and set them to zero."""
        tally = Tally()
        sizes = np.frombuffer(sink.sizes, np.int64)
        examples = sink.examples
        for size in sizes.nonzero()[0].tolist():
            tally.record(size, int(sizes[size]), examples[size])
        sizes[:] = 0
        if self.job.wanted.tallied:
            holding = np.frombuffer(sink.holding, np.int64)
            tally.members = Counter(dict(enumerate(holding.tolist())))
            holding[:] = 0
        return tally

    def solutions_in(self, sink: Any) -> Sets:
        """Return a copy of the solutions that a sink has kept."""
        rows: Sets = sink.kept.pack(sink.count, self.job.size)
        return rows

    def _pieces(self, solutions: Sets) -> list[Any] | None:
        """Make the output for some solutions. Return None if that is left to the driver."""
        if not (encoder := self.job.encoder):
            return None
        pieces, size = [], 0
        for piece in encoder.encode(solutions) if len(solutions) else ():
            pieces.append(piece)
            size += encoder.size(piece)
            if self.job.raw and size > OVERSIZE * REPORT_BYTES:
                return None
        return encoder.merged(pieces)


class Reply(NamedTuple):
    """A worker's report, with a word for the pool."""

    report: Any
    due: bool  # Whether the worker should be given time to compile before its next slice.
    warning: str | None = None  # For the user, who would not see one that was given on another machine.
    measurement: Measurement | None = None


class WorkerHost:
    """What a thread or an actor holds from one job to the next: the worker of the current job."""

    def __init__(self, transport: Transport) -> None:
        self.transport = transport
        self.cancelled = False
        self.worker: Any = None

    def answer(self, request: Any) -> Reply:
        """Pass a request on to the worker. A `Job` replaces the worker instead, and None gives it time to compile."""
        if isinstance(request, Job):
            if self.worker:
                self.worker.cancel()
            self.worker = None  # This frees the old worker's memory before the new one takes its own.
            self.worker = request.method.worker(request, self.transport)
        elif request is not None:
            report = self.worker.answer(request)
            measurement = self.worker.take_measurement() if isinstance(self.worker, Worker) else None
            return Reply(report, self.worker.due, measurement=measurement)
        if self.worker.due and not self.cancelled:
            self.worker.compile()
        return Reply(None, False, failure())

    def cancel(self) -> None:
        """Stop for good, from another thread."""
        self.cancelled = True
        if worker := self.worker:
            worker.cancel()
