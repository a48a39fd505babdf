"""A worker: a job's kernels on one thread, interpreted at first, and compiled once that is worth its cost."""

import functools
import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from distprox.bits import Rows, words_for
from distprox.bits.batches import Sets
from distprox.bits.kernel import MOST_FIXED_WORDS
from distprox.bits.timer import nanoseconds
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.making import REPORT_BYTES
from distprox.runtime.contract.messages import Found, Transport
from distprox.runtime.contract.tally import Tally
from distprox.runtime.workers.compiling import CompilePolicy
from distprox.search.sink import Sink

# With more elements, a single interpreted step can outlast a compilation, and a search seldom finishes.
LARGE = 512
BATCH_BYTES = 1 << 20  # of the solutions that a kernel keeps at a time
OVERSIZE = 8

_policies: dict[str, CompilePolicy] = {}


class Worker:
    """`search` is the traversal: the kernel itself, or later its compiled twin."""

    search: Any
    quick_start = False  # its first step gives a solution, and is quick on any input, even interpreted

    def __init__(self, job: Job) -> None:
        self.job, self.problem = job, job.problem()
        self.words = words_for(self.problem.width)
        self.batch_rows = BATCH_BYTES // (8 * self.words)
        self.sink = Sink(job.size, self.words, job.wanted)
        self.compiled, self.seconds = False, 0.0
        self.drained = 0  # the sink's count, when it was last emptied

    @functools.cached_property
    def policy(self) -> CompilePolicy:
        return _policies.setdefault(kind := self.kind(), CompilePolicy(kind))

    def kind(self) -> str:
        """Kernels of one kind are compiled as one."""
        problem = type(self.problem).__name__ if hasattr(self.search, "problem") else "for any problem"
        return f"{type(self.search).__name__} {problem} {min(self.words, MOST_FIXED_WORDS + 1)}"

    @property
    def due(self) -> bool:
        """Whether it is time to compile."""
        if self.compiled or self.job.kernel == "python" or not self.problem.compiles:
            return False
        if self.job.kernel == "compiled":
            return True
        if self.job.size > LARGE or self.problem.heavy:
            return bool(self.seconds) or not self.quick_start
        return self.policy.due(self.job.time_limit)

    def compile(self) -> None:
        policy = self.policy
        self.search, self.compiled = self.twin(self.search), True
        policy.settle()

    def twin(self, kernel: Any) -> Any:
        import numba

        if numba.config.DISABLE_JIT:
            return kernel
        from distprox.bits.native.compiled_kernel import CompiledKernel

        twin = CompiledKernel(kernel, self.words)
        twin.compile()
        return twin

    def answer(self, request: Any) -> Any:
        """Do what the coordinator asks, and report."""
        raise NotImplementedError

    def cancel(self) -> None:
        """From another thread: end the slice now. Its report is worthless."""
        self.search.timer.cancelled = 1

    def run(self, seconds: float) -> float:
        """Search for a slice, of one step at least, and return how long it took."""
        timer, start, used = self.search.timer, time.perf_counter(), time.thread_time()
        # A step on narrow sets can be as quick as a look at the clock.
        timer.stride = timer.countdown = 64 if self.compiled and self.words <= 2 and seconds >= 1e-3 else 1
        timer.deadline = nanoseconds() + int(seconds * 1e9)
        self.search.run()
        took = time.perf_counter() - start
        if not self.compiled:  # it may have waited for the GIL, which is no part of its cost
            self.policy.spent += (used := time.thread_time() - used)
        self.seconds += took if self.compiled else used
        return took

    def drain(self, sink: Any, refused: Rows | None = None, count: int = 0) -> Found:
        """Empty a sink, or its twin."""
        sizes, examples, tally = np.frombuffer(sink.sizes, np.int64), sink.examples, Tally()
        for size in sizes.nonzero()[0].tolist():
            tally.record(size, int(sizes[size]), examples[size])
        if self.job.wanted.tallied:
            holding = np.frombuffer(sink.holding, np.int64)
            tally.members, holding[:] = Counter(dict(enumerate(holding.tolist()))), 0
        solutions, nothing = self.solutions_in(sink), np.zeros((0, self.job.row_bytes), np.uint8)
        self.drained = sink.count
        sizes[:] = sink.count = 0
        min_weight, sink.min_weight = sink.min_weight, self.job.wanted.min_weight  # this report may never be committed
        unwanted = refused.pack(count, self.job.size) if refused else nothing
        return Found(tally, solutions if self.job.raw else nothing, unwanted, min_weight, made=self._pieces(solutions))

    def solutions_in(self, sink: Any) -> Sets:
        rows: Sets = sink.kept.pack(sink.count, self.job.size)
        return rows

    def _pieces(self, solutions: Sets) -> list[Any] | None:
        """Where the driver gets the solutions too, pieces that are far too large for a report are left to it."""
        if not (maker := self.job.maker):
            return None
        pieces, size = [], 0
        for piece in maker.make(solutions) if len(solutions) else ():
            pieces.append(piece)
            size += maker.size(piece)
            if self.job.raw and size > OVERSIZE * REPORT_BYTES:
                return None
        return maker.merged(pieces)


class Reply(NamedTuple):
    report: Any
    due: bool  # the worker should be given time to compile


class WorkerHost:
    """What a thread or an actor holds: the worker of the current job."""

    def __init__(self, transport: Transport) -> None:
        self.transport, self.cancelled = transport, False
        self.worker: Any = None

    def answer(self, request: Any) -> Reply:
        """A job replaces the last one, and None is time to compile."""
        if isinstance(request, Job):
            self.worker = None
            self.worker = request.method.worker(request, self.transport)
        elif request is not None:
            return Reply(self.worker.answer(request), self.worker.due)
        if self.worker.due and not self.cancelled:
            self.worker.compile()
        return Reply(None, False)

    def cancel(self) -> None:
        """From another thread: stop for good."""
        self.cancelled = True
        if worker := self.worker:
            worker.cancel()
