"""Run both batch files under a real Slurm of two nodes, through their time limit, and check that the answers are exact.

Needs what `namespaces.py` does, and Debian's slurm-wlm and munge. It takes about five minutes, mostly asleep.
"""

import json
import os
import re
import sys
from pathlib import Path
from shlex import quote

import click
import networkx as nx
import numpy as np
from machines import CHECKOUT, Machine, expect, machines, wait_for

import distprox
from distprox.outputs.result_file.reader import ResultFile

SHORT, LONG = 28, 60  # cycles, whose independent sets are counted
SLURM_CONF = """
ClusterName=test
SlurmctldHost=node1
SlurmUser=root
AuthInfo=cred_expire=15
StateSaveLocation=/tmp/state
SlurmdSpoolDir=/tmp/spool
SlurmctldLogFile=/tmp/slurmctld.log
SlurmdLogFile=/tmp/slurmd.log
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2
SlurmdParameters=config_overrides
NodeName=node[1-2] CPUs=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES
"""
PROBLEM = '''
import os, time
import distprox

class Independent(distprox.Problem):
    """Independent sets. It crawls until the job has been requeued."""

    def __init__(self, graph):
        super().__init__(graph)
        self.neighbours = {v: set(graph[v]) for v in graph}

    def valid(self, chosen):
        return not any(self.neighbours[v] & chosen for v in chosen)

    def candidates(self, solution, v):
        if "SLURM_RESTART_COUNT" not in os.environ:
            time.sleep(0.1)
        yield solution - self.neighbours[v] | {v}
'''
# A part divides the search before it finds anything, so here the workers crawl, and not the problem.
COMMAND = f"""#!{sys.executable}
import itertools, os, time
from distprox.cli.main import main
from distprox.runtime.workers.worker import WorkerHost

if "SLURM_RESTART_COUNT" not in os.environ:
    answer, turns = WorkerHost.answer, itertools.count()
    WorkerHost.answer = lambda *arguments: time.sleep(10 * (next(turns) > 10)) or answer(*arguments)
main()
"""


def start_slurm(nodes: list[Machine]) -> None:
    first = nodes[0]
    first.run("cat >slurm.conf; mungekey --create --keyfile=munge.key", SLURM_CONF)
    first.run("cat >slow.py", PROBLEM)
    for node in nodes:
        node.run("mount -t tmpfs none /etc/slurm; cp slurm.conf /etc/slurm; mkdir /run/munge /tmp/state /tmp/spool")
        node.run(f"echo export PYTHONPATH={quote(str(CHECKOUT))} >>~/.bashrc")
        node.run('munged --force --key-file="$PWD/munge.key" --log-file=/tmp/munge.log --seed-file=/tmp/munge.seed')
    first.run("slurmctld")
    for node in nodes:
        node.run("slurmd")
    wait_for("two idle nodes", lambda: first.run("sinfo --noheader --format='%D %T'") == "2 idle", 60)


def submit(node: Machine, options: str, file: str, arguments: str) -> str:
    return node.run(f"sbatch --parsable {options} {quote(str(CHECKOUT / 'cluster' / file))} {arguments}")


def outcome(node: Machine, job: str) -> list[tuple[str, bool]]:
    """Wait for a job, and return the state of each of its tasks, and whether it was requeued."""
    wait_for(f"the end of job {job}", lambda: not node.run("squeue --noheader"), 600)
    tasks = re.findall(r"JobState=(\w+).*?Restarts=(\d+)", node.run(f"scontrol --oneliner show job {job}"))
    return [(state, restarts != "0") for state, restarts in tasks]


def expect_requeue(node: Machine, job: str, files: list[Path]) -> None:
    wait_for("the time limit", lambda: "Restarts=0" not in node.run(f"scontrol show job {job}"), 200)
    found = [(ResultFile(file).checkpoint or {"count": 0})["count"] for file in files]
    expect(f"  requeued in mid-run, with {found} solutions", all(found), True)


def failing_node(first: Machine, second: Machine) -> None:
    click.echo("slurm-ray.sbatch, where Ray cannot start on the second node")
    second.run("mv ~/bin/ray ~/bin/away; ln -s /bin/false ~/bin/ray")
    job = submit(first, "--nodes=2", "slurm-ray.sbatch", "lonely.msgpack tree nx:petersen_graph")
    expect("  state and whether requeued", outcome(first, job), [("FAILED", False)])
    expect("  it says why", "a node did not join" in first.run(f"cat slurm-{job}.out"), True)
    second.run("mv ~/bin/away ~/bin/ray")


def across_ray(first: Machine) -> None:
    expected = distprox.summarize(nx.cycle_graph(SHORT), "independent-set")
    click.echo("slurm-ray.sbatch, with --export=NONE and a time limit")
    file = first.folder / "ray.msgpack"
    arguments = f"{file.name} slow:Independent 'nx:cycle_graph({SHORT})' --space exponential --json"
    job = submit(
        first, "--nodes=2 --time=3 --export=NONE --output=ray.out --error=ray.err", "slurm-ray.sbatch", arguments
    )
    expect_requeue(first, job, [file])
    expect("  state and whether requeued", outcome(first, job), [("COMPLETED", True)])
    answer = json.loads(first.run("cat ray.out"))
    expect("  nodes and workers", (answer["nodes"], answer["workers"]), (2, 3))
    expect("  count", answer["count"], expected.count)
    rows = np.concatenate([batch.rows for batch in ResultFile(file).batches()])
    expect(
        "  solutions in the file, and distinct ones", (len(rows), len(np.unique(rows, axis=0))), (expected.count,) * 2
    )


def in_parts(first: Machine, second: Machine) -> None:
    os.environ["DISTPROX_CACHE"] = cache = str(first.folder / "cache")  # so that the parts need not compile
    expected = distprox.summarize(nx.cycle_graph(LONG), "independent-set", space="polynomial")
    for node in (first, second):
        node.run(
            f"cat >~/bin/distprox; chmod +x ~/bin/distprox; echo export DISTPROX_CACHE={cache} >>~/.bashrc", COMMAND
        )
    click.echo("slurm-array.sbatch, with a time limit")
    files = [first.folder / "parts" / f"part-{part}.msgpack" for part in (1, 2)]
    arguments = f"parts 2 independent-set 'nx:cycle_graph({LONG})'"
    job = submit(first, "--array=1-2 --cpus-per-task=2 --time=2", "slurm-array.sbatch", arguments)
    expect_requeue(first, job, files)
    expect("  states and whether requeued", outcome(first, job), [("COMPLETED", True)] * 2)
    summary = distprox.read_results(*files).summary
    expect("  complete, and solutions by size", (summary.complete, summary.sizes), (True, expected.sizes))


@click.command(help=__doc__)
def main() -> None:
    with machines(["node1", "node2"], "*.out *.err /tmp/slurm*.log") as (first, second):
        start_slurm([first, second])
        click.echo(first.run("sinfo --version"))
        failing_node(first, second)
        across_ray(first)
        in_parts(first, second)


if __name__ == "__main__":
    main()
