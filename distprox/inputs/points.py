"""The subject of a hull problem, whose input is points and obstacles in the plane. Each may be a file or an object."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx

from distprox.errors import InputError
from distprox.formats.graph import Graph
from distprox.formats.parsing import WarningNote, exact, shown
from distprox.formats.points import read_plane
from distprox.formats.read import read_graphs
from distprox.inputs.subject import Subject
from distprox.inputs.weights import attribute_names
from distprox.options import Options
from distprox.problems.geometry import pairs_within
from distprox.problems.instance import Edge, Instance, Point
from distprox.problems.registry import Spec

MOST_SIGHTLINES = 20_000_000  # This limits the points times the obstacles. The tables take 32 bytes for each pair.


def point_subject(spec: Spec, given: Any, options: Options) -> tuple[Subject, Graph]:
    """Return the subject, and its points as a graph without edges, which carries their attributes and the notes."""
    if options["obstacles"] is None:
        raise InputError(f"{spec.name} needs obstacles. Give them as --obstacles FILE.")
    connections = (options["edges"] is not None) + (options["radius"] is not None)
    if connections != int(spec.needs_connection):
        raise InputError("connected-hull needs either edges or a radius, and hull takes neither.")
    points, point_table = _read(given, "point", attribute_names(options).weight)
    obstacles, obstacle_table = _read(options["obstacles"], "obstacle")
    if len(points) * len(obstacles) > MOST_SIGHTLINES:
        raise InputError(f"The points times the obstacles exceed {MOST_SIGHTLINES:,}, which is the limit.")
    edges = _edges(points, given, options)
    instance = Instance(len(points), edges, points=list(points.values()), obstacles=list(obstacles.values()))
    subject = Subject(spec.name, list(points), instance)
    subject.check_size(len(points))
    return subject, replace(point_table, notes=point_table.notes + obstacle_table.notes)


def _read(given: Any, noun: str, weight: str | None = None) -> tuple[dict[Hashable, Point], Graph]:
    if not isinstance(given, str | os.PathLike):
        points = _exact_points(given, noun)
        return points, Graph(list(points), [])
    points, table = read_plane(given, weight)
    if not points:
        table.notes.insert(0, WarningNote(f"{given} holds no point."))
    return points, table


def _exact_points(given: Any, noun: str) -> dict[Hashable, Point]:
    if not isinstance(given, Iterable):
        raise InputError(f"The {noun}s must be a sequence or a mapping of (x, y) pairs, or the path of a file.")
    points = {}
    for label, point in given.items() if isinstance(given, Mapping) else enumerate(given):
        try:
            x, y = [point] if isinstance(point, str) else point  # A string of two characters is not a pair.
            points[label] = exact(x), exact(y)
        except InputError as error:
            raise InputError(f"{noun} {shown(label)}: {error}") from None
        except (TypeError, ValueError):
            raise InputError(f"The {noun} {shown(label)} is not a pair of coordinates.") from None
    return points


def _edges(points: dict[Hashable, Point], source: Any, options: Options) -> list[Edge]:
    """Return the pairs of points that are joined, by their numbers."""
    given, radius = options["edges"], options["radius"]
    if radius is not None:
        if exact(radius) < 0:
            raise InputError(f"The radius must not be negative, and {radius} is.")
        return sorted(set(pairs_within(list(points.values()), exact(radius))))
    if given is None:
        return []
    if isinstance(given, str | os.PathLike):
        given = _edges_in_file(points, source, options)
    numbers = {label: v for v, label in enumerate(points)}
    pairs = set()
    for edge in given.edges() if isinstance(given, nx.Graph) else given:
        try:
            u, v = sorted(numbers[end] for end in edge)
        except (KeyError, TypeError, ValueError):
            raise InputError(f"The edge {shown(edge)} does not join two of the points.") from None
        if u != v:
            pairs.add((u, v))
    return sorted(pairs)


def _edges_in_file(points: dict[Hashable, Point], source: Any, options: Options) -> list[tuple[Hashable, Hashable]]:
    """A vertex of the file stands for the point whose label is spelled the same."""
    path = options["edges"]
    reading = {name: options.get(name) for name in ("format", "columns", "label")}
    graph = next(read_graphs(path, **reading))
    by_spelling = {str(label): label for label in points}
    for vertex in graph.labels:
        if str(vertex) not in by_spelling:
            where = f" of {source}" if isinstance(source, str | os.PathLike) else ""
            known = f"The points begin with {shown(next(iter(by_spelling)))}." if points else "There are no points."
            raise InputError(f"{path}: {shown(vertex)} is not a point{where}. {known}")
    labels = [by_spelling[str(vertex)] for vertex in graph.labels]
    return [(labels[u], labels[v]) for u, v in graph.edges]
