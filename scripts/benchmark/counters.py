"""Other ways to count without listing. Both start from a list of the obstructions, which networkx makes."""

import itertools
import resource
import time
from collections import defaultdict
from typing import Any

import networkx as nx
from peers import GRAPHILLION_BYTES, Measure

CYCLES = {"dag": bool, "forest": bool, "bipartite": lambda length: length % 2, "chordal": lambda length: length > 3}


def _obstructions(graph: Any, problem: str) -> list[list[int]]:
    """Their elements are numbered from 1, with neighbours close together."""
    if problem == "independent-set":
        found = [set(edge) for edge in graph.edges]
    elif problem == "edge-dag":
        found = [set(itertools.pairwise([*cycle, cycle[0]])) for cycle in nx.simple_cycles(graph)]
    else:
        loopless = graph.subgraph(graph.nodes - nx.nodes_with_selfloops(graph)).copy()
        found = [set(cycle) for cycle in nx.chordless_cycles(loopless) if CYCLES[problem](len(cycle))]
    place = {v: at for at, v in enumerate(nx.utils.reverse_cuthill_mckee_ordering(graph.to_undirected()))}
    elements = sorted(set().union(*found), key=lambda e: sorted(map(place.get, e if "edge-" in problem else [e])))
    number = {element: at for at, element in enumerate(elements, 1)}
    return [[number[element] for element in obstruction] for obstruction in found]


def ganak(graph: Any, problem: str, _k: int | None, _seconds: float) -> Measure:
    """A model drops an element of each obstruction, and each dropped element is the only one of some obstruction."""
    import pyganak

    start, counter, sole = time.process_time(), pyganak.Counter(), defaultdict(list)
    obstructions = _obstructions(graph, problem)
    variables = itertools.count(max(map(max, obstructions)) + 1)
    for obstruction in obstructions:
        counter.add_clause(obstruction)
        for v, rest_kept in zip(obstruction, variables, strict=False):
            rest = [u for u in obstruction if u != v]
            counter.add_clauses([[rest_kept, *rest], *([-rest_kept, -u] for u in rest)])
            sole[v].append(rest_kept)
    counter.add_clauses([[-v, *ways] for v, ways in sole.items()])
    return Measure(counter.count(), True, time.process_time() - start)


def graphillion(graph: Any, problem: str, _k: int | None, _seconds: float) -> Measure:
    """The minimal hitting sets, in a decision diagram."""
    from graphillion import setset

    resource.setrlimit(resource.RLIMIT_AS, (GRAPHILLION_BYTES, GRAPHILLION_BYTES))
    start, obstructions = time.process_time(), _obstructions(graph, problem)
    setset.set_universe(list(range(1, max(map(max, obstructions)) + 1)))
    return Measure(setset(list(map(set, obstructions))).hitting().minimal().len(), True, time.process_time() - start)
