"""What Ray costs, measured on a private one."""

import statistics
import tempfile
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from distprox.outputs.result_file.compression import Compressed
from distprox.outputs.result_file.writer import ResultWriter
from distprox.runtime.backends.ray.session import ray_session
from distprox.runtime.contract.messages import Found
from distprox.runtime.contract.tally import Tally
from distprox.runtime.stealing.stacks import Search, Searched
from distprox.runtime.workers.worker import Reply

FRAMES, BATCHES, PENDING, BYTES = 200, 64, 1024, 1 << 20


class Costs(NamedTuple):
    """In seconds, of the driver's CPU unless said otherwise."""

    round_trip: float  # on the clock
    message: float  # to send a request and take in its reply
    wait: float  # for each reply that one call of ray.wait looks at
    batch_ref: float  # to take in the handle of one, and pass it on
    put: float  # of the sender's CPU, for a batch of neighbours
    get: float  # of the shard's
    byte: float  # to take it in or to send it, and to write it to a file
    piece: float  # for each byte of a compressed batch: to take it in, and to append it to a result file

    def __str__(self) -> str:
        return (
            f"{1e3 * self.round_trip:.2f} ms a round trip. Of the driver's CPU: {1e3 * self.message:.2f} ms a message, "
            f"{1e6 * self.wait:.1f} µs for each reply waited on, {1e3 * self.batch_ref:.2f} ms a batch, and "
            f"{1e9 * self.byte:.1f} ms a MB. A batch costs its sender {1e3 * self.put:.2f} ms, and the shard "
            f"{1e3 * self.get:.2f} ms. A MB of compressed batches costs the driver {1e9 * self.piece:.1f} ms."
        )


def measure() -> Costs:
    with ray_session("local", 2), tempfile.TemporaryFile() as file:
        import ray

        class Echo:
            def answer(self, request: Search) -> Reply:
                nothing = np.zeros((0, 8), np.uint8)
                tally = Tally.of([(1 << size) - 1 for size in range(12)])
                return Reply(Searched(Found(tally, nothing, nothing), request.stack), False)

            def send(self, batch_refs: int) -> list[Any]:
                return [ray.put(np.zeros((100, 8), np.uint8)) for _ in range(batch_refs)]

            def fetch(self, batch_refs: list[Any]) -> None:
                ray.get(batch_refs)

            def batches(self) -> list[Compressed]:
                return [Compressed(1, "rows", np.ones(BYTES // 4, np.uint8)) for _ in range(8)]

            def used(self) -> float:
                return time.process_time()

            def sleep(self, seconds: float) -> None:
                time.sleep(seconds)

        actors: list[Any] = [ray.remote(Echo).options(enable_task_events=False).remote() for _ in range(2)]
        sender, shard = actors

        def cost(action: Callable[[], object], turns: int) -> np.ndarray:
            """The median time on the clock, and the mean CPU time of the driver, the sender and the shard."""

            def used() -> np.ndarray:
                return np.array([time.process_time(), *ray.get([actor.used.remote() for actor in actors])])

            for _ in range(turns // 10):
                action()
            before, times = used(), []
            for _ in range(turns):
                start = time.perf_counter()
                action()
                times.append(time.perf_counter() - start)
            return np.array([statistics.median(times), *(used() - before) / turns])

        def echo(stack: np.ndarray) -> np.ndarray:
            return ray.get(ray.wait([sender.answer.remote(Search(stack, 1.0))])[0])[0].report.stack

        def exchange(batch_refs: int) -> np.ndarray:
            return cost(lambda: ray.get(shard.fetch.remote(ray.get(sender.send.remote(batch_refs)))), 50)

        round_trip, message, *_ = cost(lambda: echo(np.ones((FRAMES, 5), np.int64)), 1000)
        _, batch_ref, put, get = (exchange(BATCHES) - exchange(0)) / BATCHES
        byte = cost(lambda: file.write(echo(np.ones(BYTES, np.uint8)).tobytes() * 2), 50)[1] / BYTES / 2
        writer = ResultWriter(file, "a temporary file")

        def append() -> None:
            for batch in ray.get(sender.batches.remote()):
                writer.write(batch)

        piece = (cost(append, 100)[1] - message) / BYTES / 2
        replies = [sender.sleep.remote(60) for _ in range(PENDING)]
        start = time.thread_time()
        for _ in range(50):
            ray.wait(replies, num_returns=PENDING, timeout=0)
        return Costs(round_trip, message, (time.thread_time() - start) / 50 / PENDING, batch_ref, put, get, byte, piece)
