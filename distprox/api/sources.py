"""Subjects from files, for the command and for sweeps."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any, Self

from distprox.api.subject import Subject, load, on_custom, on_graph, on_points
from distprox.errors import InputError
from distprox.formats.graph import Graph
from distprox.formats.lines import find_label, find_pair
from distprox.formats.parsing import shown
from distprox.formats.points import read_points
from distprox.formats.read import read_graphs
from distprox.problems.registry import Spec, built_in


@dataclass
class Reading:
    """How to read an input, and the files that go with it."""

    format: str | None = None
    columns: str | None = None
    directed: bool = False
    obstacles: str | None = None
    edges: str | None = None
    radius: Any = None

    @classmethod
    def take(cls, keywords: dict[str, Any]) -> Self:
        """Remove these options from the keywords."""
        return cls(**{field.name: keywords.pop(field.name) for field in fields(cls) if field.name in keywords})

    def graphs(self, source: str) -> Iterator[Graph]:
        columns = None
        if self.columns is not None:
            first, comma, second = str(self.columns).partition(",")
            if not (first and comma and second):
                raise InputError(f"--columns takes two names or numbers, as in source,target; got {self.columns!r}")
            columns = first.strip(), second.strip()
        return read_graphs(source, format=self.format, columns=columns, directed=self.directed)

    def subjects(self, problem: str, source: str, k: int | None) -> Iterator[Subject]:
        """One for each graph of the source, with the reader's notes."""
        spec = built_in(problem)
        if spec and spec.input == "points":
            yield self._plane(spec, source, k)
            return
        if (self.obstacles, self.edges, self.radius) != (None, None, None):
            raise InputError("--obstacles, --edges and --radius are for the hull problems")
        maker = None if spec else load(problem)
        for graph in self.graphs(source):
            subject = on_graph(spec, graph, k, from_file=True) if spec else on_custom(maker, graph, k)
            subject.problem = problem
            subject.notes[:0] = graph.notes
            yield subject

    def _plane(self, spec: Spec, source: str, k: int | None) -> Subject:
        if [source, self.obstacles, self.edges].count("-") > 1:
            raise InputError("only one file can come from standard input")
        points = read_points(source)
        obstacles = None if self.obstacles is None else read_points(self.obstacles)
        edges: list[tuple[Hashable, ...]] | None = None
        if self.edges is not None:
            graph, keys = next(self.graphs(self.edges)), {str(key): key for key in points}
            for label in graph.labels:
                if str(label) not in keys:
                    known = f"the points begin with {shown(next(iter(keys)))}" if keys else "there are no points"
                    raise InputError(f"{self.edges}: {shown(label)} is not a point of {source}; {known}")
            edges = [tuple(keys[str(graph.labels[end])] for end in edge) for edge in graph.edges]
        subject = on_points(spec, points, obstacles, edges, self.radius, k)
        subject.notes += [
            f"{name} holds no point." for name, held in ((source, points), (self.obstacles, obstacles)) if not held
        ]
        return subject


def named(subject: Subject, texts: Iterable[str]) -> list[Any]:
    """The elements that the user typed."""
    elements = subject.elements
    return [
        elements[find_pair(text, elements, subject.directed) if subject.pairs else find_label(text, elements)]
        for text in texts
    ]
