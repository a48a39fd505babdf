"""A SIMULATION of a count or a listing on a large Ray cluster. No such cluster is used.

The coordinator, the collector, the checkpoints and the search are the real ones. The workers take turns on one core,
against a virtual clock on which each step of the search is stretched so that the job lasts as long as asked. The driver
is charged its own measured time, plus Ray's costs, which are first measured on a private local Ray. Starting the
actors, compiling and the network are not simulated.
"""

import operator
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest import mock

import batches
import click
from costs import Costs, measure

from cluster import Simulated, Work
from distprox.inputs.opening import open_single
from distprox.options import checked
from distprox.runs.map_reduce import MappingEncoder
from distprox.runs.run import Run
from distprox.runtime.backends.pool import Pool
from distprox.runtime.driver import loop

SIZES = 16, 64, 256, 1024
FEWER_SIZES = SIZES[:-1]  # where every solution goes through the driver, which is saturated by then


class Case(NamedTuple):
    problem: str
    source: str
    options: dict[str, Any]
    sizes: tuple[int, ...] = SIZES
    mapper: Any = None


def holding(batch: Any, _elements: Any) -> Any:
    return batch.sum(axis=0)


def compressed(case: Case) -> Case:
    return case._replace(options={**case.options, "compress": True}, sizes=FEWER_SIZES)


CASES = {
    "reverse": Case("bipartite", "nx:gnp_random_graph(54,0.3,seed=1)", {"space": "polynomial"}),
    "branching": Case("forest", "nx:gnp_random_graph(48,0.3,seed=1)", {"method": "branching"}),
    "visited": Case("chordal", "nx:gnp_random_graph(33,0.3,seed=1)", {"space": "exponential"}, FEWER_SIZES),
}
CASES |= {
    "map-reverse": CASES["reverse"]._replace(mapper=holding),
    "map-branching": CASES["branching"]._replace(mapper=holding),
    "compressed-reverse": compressed(CASES["reverse"]),
    "compressed-branching": compressed(CASES["branching"]),
}
NAMES = [*CASES, "batch"]


def count(case: Case, cluster: Simulated) -> int:
    clock = mock.patch.object(loop, "time", SimpleNamespace(monotonic=lambda: cluster.now, thread_time=float))
    with tempfile.TemporaryDirectory() as folder, clock:
        options = checked({**case.options, "output": Path(folder, "result.msgpack")})
        subject = open_single(case.source, case.problem, options)
        run = Run.start(subject, options, bool(case.mapper or options["compress"]), mapped=bool(case.mapper))
        return run.finish(
            Pool(cluster), encoder=case.mapper and MappingEncoder(run.decoder, case.mapper, operator.add)
        ).count


def simulate(name: str, case: Case, costs: Costs, minutes: float) -> None:
    alone = Simulated(1, costs, Work(1, 1e-6), 1)
    expected, sample = count(case, alone), alone.work
    seconds = sample.searching + sample.inserting + sample.making
    click.echo(f"\nSIMULATION of {name}, {case.problem} on {case.source}: {expected:,} solutions in {seconds:.1f} s\n")
    click.echo("| workers | simulated seconds | efficiency | reports | driver busy |\n|--:|--:|--:|--:|--:|")
    for workers in case.sizes:
        cluster = Simulated(workers, costs, sample, 60 * minutes * workers / seconds)
        if (found := count(case, cluster)) != expected:
            raise click.ClickException(f"{workers} workers counted {found}")
        now, busy = cluster.now, cluster.driver / cluster.now
        # Branching remembers witnesses, so it may take fewer steps in another order. That is not counted as a gain.
        efficiency = min(1, cluster.work.steps / sample.steps) * 60 * minutes / now
        click.echo(f"| {workers:,} | {now:.0f} | {efficiency:.1%} | {cluster.reports:,} | {busy:.0%} |")


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--search", "names", multiple=True, type=click.Choice(NAMES), default=NAMES, help="May be repeated.")
@click.option("--problem", help="By default, one that suits the search.")
@click.option("--input", "source")
@click.option("--minutes", default=10.0, help="The job's length at each size, if no time were lost.")
@click.option("--workers", "sizes", multiple=True, type=int, help="May be repeated.")
def main(names: list[str], minutes: float, **given: Any) -> None:
    click.echo(f"Measured on a local Ray: {(costs := measure())}")
    changes = {key: value for key, value in given.items() if value}
    for name in names:
        if name in CASES:
            simulate(name, CASES[name]._replace(**changes), costs, minutes)
        else:
            batches.simulate(costs, minutes, given["sizes"] or SIZES)


if __name__ == "__main__":
    main()
