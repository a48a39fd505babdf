"""Cut one node of a Ray cluster off in the middle of a count, and check that the answer is still exact.

Each node runs in a network namespace of its own. They are joined by a bridge in one more, with no route out. Needs
Linux, root, iproute2 and util-linux.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import click
import psutil
from namespaces import Network

from distprox.errors import ClusterError
from distprox.runtime.backends.ray.local_cluster import LocalCluster, LocalNode

RAYS_OWN_TITLES = ("ray::IDLE", "ray::DashboardAgent", "ray::RuntimeEnvAgent")


@contextmanager
def started(command: list[str], variables: dict[str, str]) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, env={**os.environ, **variables}, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def answer_of(run: subprocess.Popen[bytes], deadline: float) -> dict[str, Any]:
    try:
        output, _ = run.communicate(timeout=deadline - time.monotonic())
    except subprocess.TimeoutExpired:
        raise click.ClickException("the count did not finish in time") from None
    if run.returncode:
        raise click.ClickException(f"the count ended with status {run.returncode}")
    answer = json.loads(output)
    return {key: answer[key] for key in ("count", "complete", "sizes")}


def hosts_an_actor(node: LocalNode) -> bool:
    for process in psutil.Process(node.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            title = " ".join(process.cmdline())
            if title.startswith("ray::") and not title.startswith(RAYS_OWN_TITLES):
                return True
    return False


def wait_for_mid_run(run: subprocess.Popen[bytes], file: Path, victim: LocalNode, deadline: float) -> None:
    """Return when the result file has grown since the victim took up work."""
    size_then = 0
    while run.poll() is None:
        if time.monotonic() > deadline:
            raise click.ClickException("the count did not get under way on the node to be cut off")
        size = file.stat().st_size if file.exists() else 0
        if not size_then and hosts_an_actor(victim):
            size_then = size
        elif 0 < size_then < size:
            return
        time.sleep(0.1)
    answer_of(run, deadline)
    raise click.ClickException("the count finished before a node could be cut off; choose a longer job")


def count_across_a_partition(count: list[str], nodes: int, timeout: float) -> dict[str, Any]:
    with ExitStack() as stack:
        file = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "result.msgpack"
        network = Network(stack, nodes)
        cluster = stack.enter_context(LocalCluster())
        for address, host in network.hosts.items():
            cluster.add_node(1, address, host.launcher)
        head, *_, victim = network.hosts.values()

        deadline = time.monotonic() + timeout
        command = [*head.launcher, *count, "--ray", cluster.address, "-o", str(file)]
        run = stack.enter_context(started(command, cluster.variables))
        wait_for_mid_run(run, file, cluster.nodes[-1], deadline)
        network.cut_off(victim)
        cut = time.monotonic()
        click.echo(f"cut off the last of {nodes} nodes", err=True)
        answer = answer_of(run, deadline)
        click.echo(f"finished {time.monotonic() - cut:.0f} s after the cut", err=True)
        return answer


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--problem", default="bipartite")
@click.option("--input", "source", default="nx:gnp_random_graph(60,0.3,seed=1)")
@click.option("-k", type=int, help="For the problems that take it.")
@click.option("--space", "spaces", multiple=True, default=["polynomial", "exponential"], help="May be repeated.")
@click.option("--nodes", type=click.IntRange(3, 250), default=3, help="Nodes of one CPU, counting the head.")
@click.option("--timeout", default=1800.0, help="Seconds allowed for each count.")
@click.option("--distprox", default=str(Path(sys.executable).with_name("distprox")), help="The command to test.")
def main(
    problem: str, source: str, k: int | None, spaces: list[str], nodes: int, timeout: float, distprox: str
) -> None:
    count = [distprox, "count", problem, source, "--json", *([] if k is None else ["-k", str(k)])]
    with started(count, {}) as run:
        expected = answer_of(run, time.monotonic() + timeout)
    click.echo(f"threads: {expected['count']}")
    for space in spaces:
        try:
            answer = count_across_a_partition([*count, "--space", space], nodes, timeout)
        except ClusterError as error:
            raise click.ClickException(str(error)) from error
        if answer != expected:
            raise click.ClickException(f"{space} space gave {answer}, and threads gave {expected}")
        click.echo(f"{space} space, one node cut off: {answer['count']}, exact")


if __name__ == "__main__":
    main()
