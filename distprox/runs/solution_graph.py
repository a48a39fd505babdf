"""The graph that proximity search walks, whose nodes are the solutions.

An ordinary run lists the solutions. The problem's own kernel then gives the arcs, interpreted and in this thread.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

from distprox.bits import Bits, members
from distprox.bits.batches import each_set
from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.runs.methods import kernel_for
from distprox.runs.progress import Progress, ProgressWatch
from distprox.runs.run import Run
from distprox.runtime.contract.job import Job
from distprox.runtime.contract.messages import Transport
from distprox.runtime.methods import REVERSE, VISITED_SET
from distprox.search.problem import UNBOUNDED, Candidates

MOST_SOLUTIONS = 100_000

Arc = tuple[Bits, Bits, int]  # These are its tail, its head, and the element that is added.


def solution_graph_of(subject: Subject, options: Options, watch: ProgressWatch) -> "nx.DiGraph[frozenset[Any]]":
    _check_space(subject, options["space"])
    run = Run.start(subject, {**options, "method": "proximity", "limit": MOST_SOLUTIONS + 1}, listing=True)
    batches = list(run.batches(watch=lambda status: watch(run.progress(status)), lazy=False))
    if sum(map(len, batches)) > MOST_SOLUTIONS:
        raise InputError(f"A solution graph takes at most {MOST_SOLUTIONS:,} solutions, and this input has more.")
    job = run.collector.jobs[0]
    node_of: dict[Bits, frozenset[Any]] = {}
    for sets in batches:
        node_of.update(zip(each_set(sets, job.size), run.decoder.sets(sets), strict=True))
    graph: nx.DiGraph[frozenset[Any]] = nx.DiGraph()
    graph.add_nodes_from(node_of.values())
    if not job.size:
        return graph
    arcs_of = _arcs_to_neighbours(job) if job.method.remembers else _arc_from_parent(job)
    start = time.monotonic()
    for done, solution in enumerate(node_of, 1):
        for tail, head, v in arcs_of(solution):
            if not graph.has_edge(node_of[tail], node_of[head]):
                graph.add_edge(node_of[tail], node_of[head], element=subject.elements[run.plan.searched[v]])
        watch(Progress(done, time.monotonic() - start, share=done / len(node_of), busy=1, workers=1))
    return graph


def _check_space(subject: Subject, space: str) -> None:
    if space not in ("exponential", "polynomial"):
        raise InputError(f"The space of a solution graph must be exponential or polynomial, not {space!r}.")
    if not kernel_for(subject, VISITED_SET):
        remedy = " Give the problem `candidates`." if subject.custom else ""
        raise InputError(f"Proximity search does not serve {subject.problem}, so it has no solution graph.{remedy}")
    if space == "polynomial" and not kernel_for(subject, REVERSE):
        raise InputError(f"{subject.problem} has no rank, and so no forest of reverse search. Leave out `space`.")


def _arcs_to_neighbours(job: Job) -> Callable[[Bits], Iterator[Arc]]:
    problem = job.problem()
    candidates = Candidates(UNBOUNDED)

    def arcs_of(solution: Bits) -> Iterator[Arc]:
        problem.prepare(solution)
        for v in members(problem.everything & ~solution):
            candidates.offered = 0
            problem.candidates(solution, v, candidates)
            for at in range(candidates.offered):
                neighbour = problem.complete(problem.trim(candidates.sets[at], v))
                if neighbour != solution:
                    yield solution, neighbour, v

    return arcs_of


def _arc_from_parent(job: Job) -> Callable[[Bits], Iterator[Arc]]:
    search = job.method.worker(job, Transport()).search

    def arcs_of(solution: Bits) -> Iterator[Arc]:
        parent, v = search.parent(solution)
        if parent:
            yield parent, solution, v

    return arcs_of
