"""Subjects from what the user gives: files for the command and for sweeps, and also objects for the library."""

import itertools
import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, cast

import networkx as nx

from distprox.errors import InputError
from distprox.formats.families.read import from_iterables, read_family
from distprox.formats.graph import Graph
from distprox.formats.lookup import find_label, find_pair
from distprox.formats.networkx_graphs import from_networkx
from distprox.formats.objects import object_builder
from distprox.formats.parsing import WarningNote, counted, shown
from distprox.formats.points import read_plane
from distprox.formats.read import read_graphs
from distprox.formats.source import load_source, prefix_errors
from distprox.inputs.patterns import forbidden, is_path, items
from distprox.inputs.subject import Subject, load, on_custom, on_family, on_graph, on_points
from distprox.inputs.weights import wanted, weigh
from distprox.options import Options, refuse
from distprox.problems.custom import Problem
from distprox.problems.registry import Spec, built_in

_FLAG = re.compile(r"--(label|loops|format) (\w+)")


def graphs(source: Any, options: Options) -> Iterator[Graph]:
    columns, (weight, label) = cast(tuple[str, str] | None, options["columns"]), wanted(options)
    reading: Any = {"format": options["format"], "columns": columns, "directed": options["directed"]}
    return read_graphs(source, weight=weight, label=label, **reading)


def input_files(source: str, options: Options) -> list[Any]:
    """The names of all that a run may read."""
    names = source, options["obstacles"], options["edges"], options["weights"]
    return [*filter(None, names), *filter(is_path, items(options["forbid"]))]


def subjects(problem: Any, source: str, options: Options) -> Iterator[Subject]:
    """One for each graph of the source, with the reader's notes."""
    spec = _spec(problem, options)
    _check_inputs(source, options)
    if spec and spec.input == "points":
        yield _plane(spec, source, options)
    elif spec and spec.input == "sets":
        yield _family(spec, source, options)
    else:
        yield from map(subject_maker(problem, source, options), graphs(source, options))


def subject_maker(problem: Any, source: str, options: Options) -> Callable[[Graph], Subject]:
    """For the graphs of a source. It holds all else that is read, so it works on any machine."""
    spec, notes = _spec(problem, options), list[str]()
    _check_inputs(source, options)
    maker = load(problem) if isinstance(problem, str) and not spec else problem
    patterns = forbidden(options["forbid"], notes)
    if (table := options["weights"]) is not None:
        with prefix_errors(table):
            options = {**options, "weights": load_source(table)}

    def make(graph: Graph) -> Subject:
        k, loops = options["k"], options["loops"]
        if spec:
            subject = on_graph(spec, graph, k, from_file=True, loops=loops, patterns=patterns)
        else:
            subject = on_custom(maker, graph, k, None, loops)
        if isinstance(problem, str):
            subject.problem = problem
        subject.notes[:0] = [*notes, *graph.notes]
        return weigh(subject, graph, options)

    return make


def _check_inputs(source: str, options: Options) -> None:
    if input_files(source, options).count("-") > 1:
        raise InputError("only one file can come from standard input")


def subject_of(given: Any, problem: Any, options: Options) -> Subject:
    """For the library's first two arguments. The notes are those that deserve a warning."""
    spec, k, loops = _spec(problem, options), options["k"], options["loops"]
    if spec and spec.input == "points":
        subject = on_points(spec, given, options["obstacles"], options["edges"], options["radius"], k)
        return weigh(subject, Graph(subject.labels, []), options)
    if spec and spec.input == "sets":
        subject = _family(spec, given, options)
        subject.notes = [_FLAG.sub(r"\1='\2'", note) for note in subject.notes if isinstance(note, WarningNote)]
        return subject
    if problem is None:
        if not isinstance(given, Problem):
            raise InputError("no problem was named; `distprox problems` lists them")
        return weigh(on_custom(given, None, k), Graph([], []), options)
    doubts: list[str] = []
    patterns = forbidden(options["forbid"], doubts)
    graph, original = _graph(given, options), isinstance(given, nx.Graph)
    if spec:
        from_file = options["directed"] or isinstance(given, str | os.PathLike)
        subject = on_graph(spec, graph, k, from_file=from_file, loops=loops, patterns=patterns)
    else:
        maker = load(problem) if isinstance(problem, str) else problem
        subject = on_custom(maker, graph, k, _as_read(given, graph, options) if original else None, loops)
    # The nodes of a networkx graph are the labels that the user chose, and the user's own problem sees its edges.
    doubts += [] if original else [note for note in graph.notes if isinstance(note, WarningNote)]
    merged = [] if original and not spec else _merged(subject, graph, wanted(options).weight is not None)
    subject.notes = [_FLAG.sub(r"\1='\2'", note) for note in (*doubts, *merged, *subject.notes)]
    return weigh(subject, graph, options)


def _spec(problem: Any, options: Options) -> Spec | None:
    spec = built_in(problem) if isinstance(problem, str) else None
    plane = options["obstacles"], options["edges"], options["radius"]
    if not (spec and spec.input == "points") and any(value is not None for value in plane):
        raise InputError("--obstacles, --edges and --radius are for the hull problems")
    takes_patterns, has_patterns = bool(spec and spec.takes_patterns), bool(items(options["forbid"]))
    if takes_patterns and not has_patterns:
        raise InputError(f"{problem} needs a pattern to forbid, as in --forbid P4")
    if has_patterns and not takes_patterns:
        raise InputError("--forbid is for pattern-free and connected-pattern-free")
    return spec


def _family(spec: Spec, given: Any, options: Options) -> Subject:
    refuse(options, spec.name, "columns", "directed", "loops", "label")
    if wanted(options).weight is not None:
        raise InputError("a family has no attributes; give --weights FILE, or in the library a mapping as `weight`")
    if isinstance(given, str | os.PathLike):
        family = read_family(given, options["format"])
    else:
        refuse(options, "a family that is not a file", "format")
        family = from_iterables(given)
    return weigh(on_family(spec, family, options["k"]), Graph(family.labels, []), options)


def _graph(given: Any, options: Options) -> Graph:
    if isinstance(given, nx.Graph) and options["format"] is options["columns"] is None:
        return from_networkx(given, wanted(options), options["directed"])
    if not isinstance(given, str | os.PathLike):
        columns = cast(tuple[str, str] | None, options["columns"])
        builder = object_builder(given, options["format"], columns, wanted(options))
        return builder.build(force_directed=options["directed"])
    graph, *others = itertools.islice(graphs(given, options), 2)
    if others:
        raise InputError(f"{given} holds several graphs; `summarize_each` and the command take such a file")
    return graph


def _as_read(original: "nx.Graph[Any]", graph: Graph, options: Options) -> "nx.Graph[Any]":
    """The user's graph with all its attributes, or a copy as the options have it."""
    if options["label"]:
        original = nx.relabel_nodes(original, dict(zip(original, graph.labels, strict=True)))
    if options["directed"] and not original.is_directed():
        original = original.to_directed()
    if options["loops"] == "drop" and graph.loops:
        original = original.copy()
        original.remove_edges_from(list(nx.selfloop_edges(original)))
    return original


def _merged(subject: Subject, graph: Graph, weighed: bool) -> list[str]:
    """A note if parallel edges would have been a cycle, added to a degree, or been elements without a weight."""
    count = graph.merged if subject.directed or graph.both_ends else graph.undirected().merged
    if graph.both_ends and graph.directed is False:
        count -= len(graph.edges)  # each was merged with its other end
    counts = subject.custom or subject.problem.endswith(("forest", "tree", "degenerate"))
    if count > 0 and (counts or (subject.pairs and not weighed)):
        advice = "" if counts else "; weight='weight' weighs an edge by their number"
        return [f"Merged {counted(count, 'parallel edge')}, which could change the answer{advice}."]
    return []


def _plane(spec: Spec, source: str, options: Options) -> Subject:
    blocking, links = options["obstacles"], options["edges"]
    points, table = read_plane(source, wanted(options).weight)
    obstacles, blockers = (None, Graph([], [])) if blocking is None else read_plane(blocking)
    edges: list[tuple[Hashable, ...]] | None = None
    if links is not None:
        graph, keys = next(graphs(links, options)), {str(key): key for key in points}
        for label in graph.labels:
            if str(label) not in keys:
                known = f"the points begin with {shown(next(iter(keys)))}" if keys else "there are no points"
                raise InputError(f"{links}: {shown(label)} is not a point of {source}; {known}")
        edges = [tuple(keys[str(graph.labels[end])] for end in edge) for edge in graph.edges]
    subject = on_points(spec, points, obstacles, edges, options["radius"], options["k"])
    subject.notes += [f"{name} holds no point." for name, some in ((source, points), (blocking, obstacles)) if not some]
    subject.notes += [*table.notes, *blockers.notes]
    return weigh(subject, table, options)


def with_named(subject: Subject, options: Options) -> Options:
    """The options, with elements in place of the texts in the filters."""
    given = options["containing"], options["avoiding"]
    kept, shunned = (named(subject, map(str, some if isinstance(some, list | tuple) else [some])) for some in given)
    return {**options, "containing": kept, "avoiding": shunned}


def named(subject: Subject, texts: Iterable[str]) -> list[Any]:
    """The elements that the user typed."""
    elements = subject.elements
    return [
        elements[find_pair(text, elements, subject.directed) if subject.pairs else find_label(text, elements)]
        for text in texts
    ]
