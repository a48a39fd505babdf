"""The benchmark's sections on forbidden sets and patterns. Each side returns every minimal hitting set to Python."""

import itertools
import json
import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import networkx as nx
import peers
import product
from clingo import Control, Function, Number
from peers import Measure
from table import Rows, versus

import distprox
from distprox.inputs.opening import open_single
from distprox.options import checked

PEER_SECONDS = 10
MOST_WAIT = 10  # seconds, for a known answer

Sets = list[list[int]]


def _generated() -> Iterator[tuple[str, Any, str, dict[str, Any]]]:
    cubic, chance = nx.random_regular_graph(3, 44, seed=1), random.Random(1)
    yield "closed neighbourhoods, 3-regular on 44", [[v, *cubic[v]] for v in cubic], "set-free", {}
    for pattern, order, density in (("K3", 42, 0.4), ("P3", 55, 0.3), ("P4", 36, 0.3)):
        graph = nx.gnp_random_graph(order, density, seed=1)
        yield f"induced {pattern} of G({order}, {density})", graph, "pattern-free", {"forbid": pattern}
    pairs = [(v, v + 1) for v in range(0, 28, 2)]
    yield "one of each of 14 pairs", list(itertools.product(*pairs)), "set-free", {}
    dense = [[v for v in range(50) if chance.random() < 0.85] for _ in range(20_000)]
    yield "random, 85% of 50 elements", dense, "set-free", {}


def _known(path: str | None) -> Iterator[tuple[Path, dict[str, Any]]]:
    for line in Path(path).read_text().splitlines() if path else ():
        known = json.loads(line)
        yield Path(str(path)).with_name(known["file"]), known


def clingo(sets: Sets, _problem: str, _k: None, seconds: float) -> Measure:
    """Subset-minimal models, by the domain heuristic. The clauses go straight to the solver, with nothing to ground."""
    start, found = time.process_time(), itertools.count()
    control = Control(["0", "--heuristic=Domain", "--enum-mode=domRec", "--dom-mod=false,show"])
    with control.backend() as backend:
        atoms = {v: backend.add_atom(Function("out", [Number(v)])) for v in set().union(*sets)}
        backend.add_rule(list(atoms.values()), choice=True)
        for members in sets:
            backend.add_rule([], [-atoms[v] for v in members])

    def take(model: Any) -> None:
        list(model.symbols(shown=True))
        next(found)

    with control.solve(on_model=take, async_=True) as solving:
        finished = solving.wait(seconds)
        solving.cancel()
    return Measure(next(found), finished, time.process_time() - start)


def hitman(sets: Sets, kind: str, _k: None, seconds: float) -> Measure:
    from pysat.examples.hitman import Hitman

    start, count = time.process_time(), 0
    with Hitman(bootstrap_with=sets, htype=kind) as solver:
        for count, _ in enumerate(solver.enumerate(), 1):
            if time.process_time() - start > seconds:
                return Measure(count, False, time.process_time() - start)
    return Measure(count, True, time.process_time() - start)


def _listed(given: Any, problem: str, options: dict[str, Any]) -> Measure:
    start = time.process_time()
    found = distprox.maximal_subgraphs(given, problem, complement=True, kernel="compiled", **options)
    return Measure(sum(1 for _ in found), True, time.process_time() - start)


def forbidden(sets: str | None, **_: Any) -> Rows:
    """The peers get the sets ready-made and without supersets. Hitman runs in the faster of its two minimal modes."""
    yield "family", "sets", "solutions", "input, s", "count by branching, s", "frozensets /s", "clingo", "Hitman"
    files = [(path.name, path, "set-free", {}) for path, known in _known(sets) if "count" in known]
    for name, given, problem, options in (*files, *_generated()):
        start = time.process_time()
        family = open_single(given, problem, checked(options)).instance.family
        reading, listed = time.process_time() - start, list(family)
        counted, _ = product.fastest(given, problem, 3, method="branching", **options)
        ours = _listed(given, problem, options)
        modes = filter(None, (peers.measure(hitman, listed, kind, None, PEER_SECONDS) for kind in ("lbx", "mcsls")))
        theirs = peers.measure(clingo, listed, problem, None, PEER_SECONDS), max(modes, key=_rate, default=None)
        figures = f"{len(family):,}", f"{ours.count:,}", f"{reading:.3f}", f"{counted.seconds:.2f}", f"{ours.rate:,.0f}"
        yield name, *figures, *(versus(ours, peer) for peer in theirs)


def _rate(measure: Measure) -> float:
    return measure.rate


def _questions(known: dict[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """The options of each, and what its summary must hold."""
    if "count" in known:
        yield {}, {"count": known["count"]}
    if "best" in known:
        yield {"best": True}, {"optimum": known["optimum"], "count": known["best"]}
    else:
        yield {"best": True, "limit": 1}, {"optimum": known["optimum"], "bound": known["optimum"]}
    for key in known:
        if key.startswith("at most "):
            yield {"max_left_out": int(key.removeprefix("at most "))}, {"count": known[key]}


def hitting(sets: str | None, **_: Any) -> Rows:
    yield "family", "flags", "answer", f"the whole command on one worker, s (target {MOST_WAIT})", "with an empty cache"
    for path, known in _known(sets):
        for options, expected in _questions(known):
            summary = distprox.summarize(path, "set-free", complement=True, **options)
            if any(getattr(summary, key) != value for key, value in expected.items()):
                raise click.ClickException(f"{path.name}: expected {expected}, found {summary}")
            flags = [f"--{key.replace('_', '-')}={value}".removesuffix("=True") for key, value in options.items()]
            line = "count", "set-free", path, "--complement", "--workers", 1, *flags
            with tempfile.TemporaryDirectory() as cache:
                cold, warm = (product.command(*line, kernel="auto", cache=cache).seconds for _ in range(2))
            answer = ", ".join(f"{key} {value:,}" for key, value in expected.items())
            yield path.name, " ".join(flags), answer, _wait(warm), _wait(cold)


def _wait(seconds: float) -> str:
    return f"{seconds:.1f}" if seconds < MOST_WAIT else f"**{seconds:.1f}** (missed)"
