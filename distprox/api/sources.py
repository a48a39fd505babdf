"""Subjects from what the user gives: files for the command and for sweeps, and also objects for the library."""

import itertools
import os
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, cast

import networkx as nx

from distprox.api.options import Options
from distprox.api.subject import Subject, load, on_custom, on_graph, on_points
from distprox.errors import InputError
from distprox.formats.graph import Graph, from_networkx
from distprox.formats.lines import find_label, find_pair
from distprox.formats.parsing import shown
from distprox.formats.points import read_points
from distprox.formats.read import read_graphs
from distprox.problems.custom import Problem
from distprox.problems.registry import Spec, built_in


def graphs(source: Any, options: Options) -> Iterator[Graph]:
    columns = cast(tuple[str, str] | None, options["columns"])
    return read_graphs(source, format=options["format"], columns=columns, directed=options["directed"])


def subjects(problem: str, source: str, options: Options) -> Iterator[Subject]:
    """One for each graph of the source, with the reader's notes."""
    spec, k = _spec(problem, options), options["k"]
    if spec and spec.input == "points":
        yield _plane(spec, source, options)
        return
    maker = None if spec else load(problem)
    for graph in graphs(source, options):
        subject = on_graph(spec, graph, k, from_file=True) if spec else on_custom(maker, graph, k)
        subject.problem = problem
        subject.notes[:0] = graph.notes
        yield subject


def subject_of(given: Any, problem: Any, options: Options) -> Subject:
    """For the library's first two arguments."""
    spec, k, original = _spec(problem, options), options["k"], isinstance(given, nx.Graph)
    if spec and spec.input == "points":
        return on_points(spec, given, options["obstacles"], options["edges"], options["radius"], k)
    if spec:
        return on_graph(spec, _graph(given, options), k, from_file=not original)
    if problem is not None:
        maker = load(problem) if isinstance(problem, str) else problem
        return on_custom(maker, _graph(given, options), k, given if original else None)
    if isinstance(given, Problem):
        return on_custom(given, None, k)
    raise InputError("no problem was named; `distprox problems` lists them")


def _spec(problem: Any, options: Options) -> Spec | None:
    spec = built_in(problem) if isinstance(problem, str) else None
    plane = options["obstacles"], options["edges"], options["radius"]
    if not (spec and spec.input == "points") and any(value is not None for value in plane):
        raise InputError("--obstacles, --edges and --radius are for the hull problems")
    return spec


def _graph(given: Any, options: Options) -> Graph:
    if isinstance(given, nx.Graph):
        return from_networkx(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"expected a networkx graph or the path of a graph file, not a {type(given).__name__}")
    graph, *others = itertools.islice(graphs(given, options), 2)
    if others:
        raise InputError(f"{given} holds several graphs; the command takes such a file")
    return graph


def _plane(spec: Spec, source: str, options: Options) -> Subject:
    blocking, links = options["obstacles"], options["edges"]
    if [source, blocking, links].count("-") > 1:
        raise InputError("only one file can come from standard input")
    points, obstacles = read_points(source), None if blocking is None else read_points(blocking)
    edges: list[tuple[Hashable, ...]] | None = None
    if links is not None:
        graph, keys = next(graphs(links, options)), {str(key): key for key in points}
        for label in graph.labels:
            if str(label) not in keys:
                known = f"the points begin with {shown(next(iter(keys)))}" if keys else "there are no points"
                raise InputError(f"{links}: {shown(label)} is not a point of {source}; {known}")
        edges = [tuple(keys[str(graph.labels[end])] for end in edge) for edge in graph.edges]
    subject = on_points(spec, points, obstacles, edges, options["radius"], options["k"])
    subject.notes += [f"{name} holds no point." for name, held in ((source, points), (blocking, obstacles)) if not held]
    return subject


def with_named(subject: Subject, options: Options) -> Options:
    """The options, with elements in place of the texts in the filters."""
    given = options["containing"], options["avoiding"]
    held, shunned = (named(subject, map(str, some if isinstance(some, list | tuple) else [some])) for some in given)
    return {**options, "containing": held, "avoiding": shunned}


def named(subject: Subject, texts: Iterable[str]) -> list[Any]:
    """The elements that the user typed."""
    elements = subject.elements
    return [
        elements[find_pair(text, elements, subject.directed) if subject.pairs else find_label(text, elements)]
        for text in texts
    ]
