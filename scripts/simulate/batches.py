"""Many graphs on a simulated cluster. The coordinator and its loop are the real ones, but no graph is searched.

Each graph takes a given time: that which was measured for ten vertices, or a random one. The driver is charged what it
measurably takes to read, cut and pickle a stream. A shared graph takes its even share, and `SHARING_SECONDS` more.
"""

import contextlib
import io
import os
import pickle
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click
import networkx as nx
import numpy as np
from costs import Costs

from cluster import Simulated, Work
from distprox.batch.chunks import MOST_TASKS, Request, chunks_of
from distprox.batch.loop import outcomes_of
from distprox.batch.messages import ChunkReport, ChunkRequest, LongGraph, Pause
from distprox.batch.slices import slice_seconds
from distprox.cli.main import run
from distprox.formats.streams import BLOCK, BLOCKS_AHEAD
from distprox.inputs.opening import open_input
from distprox.options import checked
from distprox.runtime.backends.pool import Pool

SHARING_SECONDS = 1.0  # for the work to spread, and for the last of it to end
LINE_BYTES, RESULT_BYTES = 10, 3
SAMPLE, REPEATS = 2000, 250
STREAM_SECONDS = 30  # of a stream's simulation, if no time were lost. It would go on just as it begins.
CELL_SPREAD = 2.0  # of the logarithm of a cell's seconds, whose median is 1


class Stream(NamedTuple):
    """The seconds of one graph."""

    searching: float
    reading: float


class Cluster(Simulated):
    """A chunk is a range of graphs. With `seconds`, each has its own time."""

    def __init__(self, size: int, costs: Costs, stream: Stream, seconds: Sequence[float] | None = None) -> None:
        super().__init__(size, costs, Work(1, 1.0), 1)
        self.stream, self.seconds = stream, seconds

    def share(self, job: Any) -> None:
        self._left = None

    def _answer(self, request: ChunkRequest) -> tuple[ChunkReport, float]:
        self.reports += 1
        report = self._cells(request) if self.seconds else self._graphs(request)
        self._charge(len(request.chunk) * self.costs.byte * LINE_BYTES + report.done * self.costs.byte * RESULT_BYTES)
        return report._replace(results=request.chunk[: report.done]), report.seconds

    def _graphs(self, request: ChunkRequest) -> ChunkReport:
        done = min(len(request.chunk), 1 + int(request.seconds / self.stream.searching))
        self._charge(done * self.stream.reading)
        return ChunkReport(done, None, done * self.stream.searching)

    def _cells(self, request: ChunkRequest) -> ChunkReport:
        assert self.seconds
        before, spent = request.state or 0.0, 0.0
        longest = slice_seconds(before, request.seconds)
        for done, cell in enumerate(request.chunk):
            if spent > request.seconds:
                return ChunkReport(done, None, spent)
            if self.seconds[cell] - before > longest:
                return ChunkReport(done, None, spent + longest, Pause(before + longest, one_worker=True))
            spent += self.seconds[cell] - before
        return ChunkReport(len(request.chunk), None, spent)

    def run(self, graphs: int, chunk_size: int, ordered: bool) -> int:
        """Return the number of graphs that were shared."""
        chunks: Iterator[Any] = (range(at, min(at + chunk_size, graphs)) for at in range(0, graphs, chunk_size))
        pool, ranges, shared = Pool(self), [], 0
        for outcome in outcomes_of(chunks, pool, lambda: None, ordered):
            ranges.append(outcome[0])
            if isinstance(outcome, LongGraph):
                assert self.seconds
                shared += 1
                self.now += (self.seconds[outcome.chunk[0]] - outcome.state) / len(pool.workers) + SHARING_SECONDS
        ranges = ranges if ordered else sorted(ranges, key=lambda some: some.start)
        if [some.start for some in ranges] + [graphs] != [0] + [some.stop for some in ranges]:
            raise click.ClickException("a graph was lost, repeated or out of order")
        return shared


def measure_stream() -> Stream:
    lines = b"".join(nx.to_graph6_bytes(nx.gnp_random_graph(10, 0.5, seed), header=False) for seed in range(SAMPLE))
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        path = Path(folder, "graphs.g6")
        for repeats in (1, REPEATS):  # the first loads the kernel
            path.write_bytes(lines * repeats)
            start = time.process_time()
            run(["count", "forest", str(path), "--workers", "1", "--kernel", "compiled", "-o", os.devnull])
        searching, start = time.process_time() - start, time.process_time()
        chunks: Any = chunks_of(open_input(path, "forest", checked({})), Request(checked({})))
        for chunk in chunks:
            if len(chunk) > 1:
                pickle.dumps((chunk[:1].lines, chunk[1:].lines))
            else:
                time.sleep(0.01)
        return Stream(searching / SAMPLE / REPEATS, (time.process_time() - start) / SAMPLE / REPEATS)


def simulate(costs: Costs, minutes: float, sizes: Sequence[int]) -> None:
    stream = measure_stream()
    cost = f"{1e6 * stream.searching:.1f} µs to search a graph, and {1e6 * stream.reading:.2f} to read it"
    click.echo(f"\nSIMULATION of a batch: forest on ten vertices ({cost}), and a sweep of uneven cells\n")
    click.echo("| input | workers | graphs | shared | efficiency | reports | driver busy |\n|---|" + "--:|" * 6)
    for workers in sizes:
        graphs = int(STREAM_SECONDS * workers / stream.searching)
        cluster = Cluster(workers, costs, stream)
        _report(
            "stream",
            workers,
            graphs,
            cluster.run(graphs, BLOCK * BLOCKS_AHEAD // LINE_BYTES, True),
            cluster,
            STREAM_SECONDS,
        )
    for workers in sizes:
        cells = int(60 * minutes * workers / np.exp(CELL_SPREAD**2 / 2))
        seconds = np.random.default_rng(1).lognormal(0, CELL_SPREAD, cells).tolist()
        cluster = Cluster(workers, costs, stream, seconds)
        _report("sweep", workers, cells, cluster.run(cells, MOST_TASKS, False), cluster, sum(seconds) / workers)


def _report(name: str, workers: int, graphs: int, shared: int, cluster: Cluster, ideal: float) -> None:
    figures = f"{ideal / cluster.now:.1%} | {cluster.reports:,} | {cluster.driver / cluster.now:.0%}"
    click.echo(f"| {name} | {workers:,} | {graphs:,} | {shared:,} | {figures} |")
