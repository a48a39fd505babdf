"""The subject of a built-in problem on a graph. This is where directions and loops get their meaning."""

from collections.abc import Sequence
from dataclasses import replace

import networkx as nx

from distprox.errors import InputError
from distprox.formats.graph import Graph
from distprox.formats.limits import MAX_VERTICES
from distprox.formats.parsing import counted
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.problems.instance import Instance
from distprox.problems.patterns import Pattern
from distprox.problems.registry import Spec


class DirectionError(InputError, nx.NetworkXNotImplemented):
    """A directed graph was given for an undirected problem, or the reverse."""


def graph_subject(spec: Spec, graph: Graph, options: Options, patterns: Sequence[Pattern], lenient: bool) -> Subject:
    """If `lenient`, as for a file, a directed graph serves an undirected problem, with a note."""
    directed = spec.input == "digraph"
    notes = _direction_notes(spec, graph, lenient)
    keep_loops, loop_notes = _loop_policy(spec, graph, options)
    instance = replace(instance_of(graph, directed, keep_loops), k=options["k"] or 0, patterns=patterns)
    subject = Subject(spec.name, graph.labels, instance, directed, notes=notes + loop_notes)
    if subject.pairs and len(instance.edges) > MAX_VERTICES:
        subject.check_size(len(instance.edges))  # Even to look for small groups among so many would take long.
    if patterns:
        subject.check_size(instance.order)  # The occurrences of a pattern are listed on the whole graph.
    return subject


def instance_of(graph: Graph, directed: bool, keep_loops: bool) -> Instance:
    edges = graph.edges if directed else graph.undirected().edges
    if keep_loops and graph.loops:
        edges = [*edges, *((v, v) for v in graph.loops)]
    return Instance(len(graph.labels), edges)


def dropped_loops_note(graph: Graph) -> str:
    return f"Dropped {counted(len(graph.loops), 'loop')}; --loops keep makes each a cycle."


def parallel_edge_notes(subject: Subject, graph: Graph, weighted: bool) -> list[str]:
    """Return a note if parallel edges were merged, and if that could change the answer."""
    merged = graph.merged if subject.directed or graph.both_ends else graph.undirected().merged
    if graph.both_ends and graph.directed is False:
        merged -= len(graph.edges)  # Each edge is listed from both its ends, and that is not a parallel edge.
    if merged <= 0:
        return []
    note = f"Merged {counted(merged, 'parallel edge')}, which could change the answer"
    if subject.custom or subject.spec.parallel_edges_matter:
        return [f"{note}."]
    if subject.pairs and not weighted:
        return [f"{note}; weight='weight' weighs an edge by their number."]
    return []


def _direction_notes(spec: Spec, graph: Graph, lenient: bool) -> list[str]:
    needs_directions = spec.input == "digraph"
    if needs_directions and graph.directed is False:
        remedy = "--directed reads it as directed all the same." if lenient else "Pass a DiGraph, or directed=True."
        raise DirectionError(f"{spec.name} needs a directed graph, and this one is undirected. {remedy}")
    if needs_directions or not graph.directed:
        return []
    if not lenient:
        raise DirectionError(f"{spec.name} needs an undirected graph. Pass graph.to_undirected().")
    return [f"The graph is directed; {spec.name} reads it as undirected."]


def _loop_policy(spec: Spec, graph: Graph, options: Options) -> tuple[bool, list[str]]:
    """Return whether the graph's loops are kept, and the notes that say so."""
    choice = options["loops"]
    if not graph.loops or choice == "drop":
        return False, []
    loops = counted(len(graph.loops), "loop")
    # A graph that is 0-degenerate or 1-degenerate has no cycle, and a loop is a cycle.
    loops_matter = spec.forbids_loops or options["k"] in (0, 1)
    if not loops_matter:
        return False, [f"Dropped {loops}, which {spec.name} does not mind."]
    if choice == "keep":
        return True, []
    if spec.input != "digraph":
        return False, [dropped_loops_note(graph)]
    if graph.ignorable_loops:
        note = "Ignored the diagonal of a weighted matrix under its order; --loops keep makes each entry a cycle."
        return False, [note]
    excluded = "one" if spec.on_edges else "its vertex"
    note = f"The graph has {loops}; each is a cycle, so no solution holds {excluded}. --loops drop ignores them."
    return True, [note]
