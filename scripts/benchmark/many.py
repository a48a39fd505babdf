"""The benchmark's section on many graphs at once. It needs nauty."""

import contextlib
import csv
import io
import itertools
import json
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import click
import product
from table import Rows, at_most, ratio

from distprox.cli.main import run
from distprox.runtime.backends.ray.session import ray_session

# The sum and the most of the solutions over all graphs of an order.
SUMS = {
    "forest": {8: (162_049, 38), 9: (5_612_470, 64), 10: (377_680_365, 105)},
    "bipartite": {8: (109_710, 38), 9: (3_674_505, 64), 10: (241_327_993, 105)},
}
QUICKEST = "forest", "bipartite", "independent-set"
OTHERS = (
    *("clique", "tree", "connected-bipartite", "chordal", "connected-chordal", "degenerate -k 2"),
    *("connected-degenerate -k 2", "proper-interval", "connected-proper-interval", "pattern-free --forbid P4"),
)
OPTIONS = (
    *("list forest", "count forest --json", "frequencies forest", "list forest --best", "list forest --limit 3"),
    *("list forest --sample 3", "count dag --directed", "count edge-bipartite", "list edge-bipartite"),
    *("count forest --method components", "count forest --part 1/2"),
)
PLAN = """
problems = "tree"
inputs = { generator = "gnp_random_graph", n = 28, p = 0.3, seed = { from = 1, to = 200 } }
"""


class Inputs:
    def __init__(self, folder: Path) -> None:
        self.folder, self.geng = folder, shutil.which("nauty-geng") or shutil.which("geng")
        if not self.geng:
            raise click.ClickException("this section needs nauty's geng")

    def all_of(self, order: int) -> Path:
        if not (path := self.folder / f"{order}.g6").exists():
            subprocess.run([str(self.geng), "-q", str(order), path], check=True)
        return path

    def every(self, step: int) -> tuple[Path, int]:
        """Some of the graphs on ten vertices, and their number."""
        with open(self.all_of(10), "rb") as lines:
            chosen = list(itertools.islice(lines, 0, None, step)) if step > 1 else None
        if chosen is None:
            return self.all_of(10), 12_005_168
        (path := self.folder / f"every-{step}.g6").write_bytes(b"".join(chosen))
        return path, len(chosen)


def many(quick: bool = False, **_: Any) -> Rows:
    yield "many graphs", "input", "figure", "target"
    with tempfile.TemporaryDirectory() as folder:
        inputs = Inputs(Path(folder))
        yield from _sums(inputs, quick)
        yield from _each_graph(inputs, quick)
        yield from _workers(inputs, quick)
        yield from _sweep(Path(folder))


def _sums(inputs: Inputs, quick: bool) -> Rows:
    for problem, known in SUMS.items():
        for order in (8, 9) if quick else known:
            _here("count", problem, inputs.all_of(order), output=(path := inputs.folder / "counts.txt"), workers=None)
            counts = list(map(int, path.read_text().split()))
            if (found := (sum(counts), max(counts))) != known[order]:
                raise click.ClickException(f"{problem} on {order} vertices: the sum and the most are {found}")
        yield f"`{problem}`: the sum, and the most", f"all on {order} vertices", f"{found[0]:,}; {found[1]}", "as known"


def _each_graph(inputs: Inputs, quick: bool) -> Rows:
    """Only the first rows run the whole command. The others leave out its start, as they take fewer graphs."""
    few, _ = inputs.every(100_003)
    path, graphs = inputs.every(23 if quick else 1)
    for problem in QUICKEST:
        _here("count", problem, few)
        seconds = product.command("count", problem, path, "--workers", 1, kernel="auto").cpu_seconds
        yield f"`count {problem}`, whole command, CPU", _name(graphs), *_microseconds(seconds / graphs, 25)
    path, graphs = inputs.every(401 if quick else 11)
    for problem in OTHERS:
        _here("count", *problem.split(), few)
        yield (
            f"`count {problem}`, CPU",
            _name(graphs),
            *_microseconds(_here("count", *problem.split(), path) / graphs, 50),
        )
    for job in OPTIONS:
        slow = "--part" in job or "components" in job
        path, graphs = inputs.every(100_003 if slow else 10_007 if quick else 401)
        _here(*job.split(), few)
        seconds = _here(*job.split(), path) - _searching(job, path)
        yield f"`{job}`, CPU over the search", _name(graphs), *_microseconds(seconds / graphs, 500)


def _workers(inputs: Inputs, quick: bool) -> Rows:
    path, graphs = inputs.every(11 if quick else 1)
    one, two = (product.command("count", "forest", path, "--workers", n, kernel="auto").seconds for n in (1, 2))
    yield f"`count forest`, two threads against one ({one:.1f} s)", _name(graphs), ratio(one / two, 1.8), "1.8 ×"
    with ray_session("local", 2):
        _here("count", "forest", inputs.all_of(8), "--ray", "auto", workers=2)
        start, driver = time.perf_counter(), _here("count", "forest", path, "--ray", "auto", workers=2)
        seconds = time.perf_counter() - start
    yield "the same on two Ray actors, with their start", _name(graphs), ratio(one / seconds, 1.8), "1.8 ×"
    yield "the driver's CPU there", _name(graphs), *_microseconds(driver / graphs, 2)


def _sweep(folder: Path) -> Rows:
    (plan := folder / "plan.toml").write_text(PLAN)
    table, name = folder / "plan.csv", "200 seeds of `tree` on G(28, 0.3)"

    def sweep(workers: int, kernel: str = "auto") -> tuple[float, float]:
        """The seconds of the whole command, and of its searches."""
        table.unlink(missing_ok=True)
        seconds = product.command("sweep", plan, "--workers", workers, kernel=kernel).seconds
        return seconds, sum(float(row["seconds"]) for row in csv.DictReader(table.read_text().splitlines()))

    # Interpreted slices would count as search, so its time is taken from a compiled run.
    searching = min(sweep(1, "compiled")[1] for _ in range(2))
    one, two = (min(sweep(workers)[0] for _ in range(2)) for workers in (1, 2))
    yield f"`sweep`, against its search ({searching:.1f} s)", name, at_most(one / searching, 1.3), "1.3 ×"
    yield f"`sweep`, two threads against one ({one:.1f} s)", name, ratio(one / two, 1.7), "1.7 ×"


def _here(*arguments: Any, output: Any = os.devnull, workers: int | None = 1) -> float:
    """The CPU seconds of a command in this process."""
    flags = ["--kernel", "compiled", "-q", "--force", "-o", output, *(("--workers", workers) if workers else ())]
    start = time.process_time()
    with contextlib.redirect_stderr(io.StringIO()) as messages:
        status = run(list(map(str, (*arguments, *flags))))
    if status:
        raise click.ClickException(messages.getvalue())
    return time.process_time() - start


def _searching(job: str, path: Path) -> float:
    """The seconds that a count of the same solutions reports."""
    words = job.replace("--sample 3", "").replace("--json", "").split()[1:]
    _here("count", *words, path, output=(answers := path.with_suffix(".jsonl")))
    return sum(json.loads(line)["seconds"] for line in answers.read_text().splitlines())


def _name(graphs: int) -> str:
    return f"{graphs:,} on 10 vertices"


def _microseconds(seconds: float, target: float) -> tuple[str, str]:
    text = f"{1e6 * seconds:,.{1 if seconds < 1e-4 else 0}f} µs a graph"
    return text if 1e6 * seconds <= target else f"**{text}** (missed)", f"{target} µs"
