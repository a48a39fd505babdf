"""The one way in: it opens whatever the user gave, once, and tells whether that holds one graph or several."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import networkx as nx

from distprox.errors import InputError, naming_graph
from distprox.formats.graph import Graph
from distprox.formats.networkx_graphs import from_networkx
from distprox.formats.objects import object_builder
from distprox.formats.parsing import WarningNote
from distprox.formats.read import ReadOptions, open_graphs, stream_graphs
from distprox.formats.source import Source, load_source, prefix_errors
from distprox.formats.streams import Stream
from distprox.inputs.custom import custom_subject, load_problem, prepared_graph
from distprox.inputs.families import family_subject
from distprox.inputs.graphs import graph_subject, parallel_edge_notes
from distprox.inputs.patterns import forbidden_patterns, is_pattern_file, pattern_items
from distprox.inputs.points import point_subject
from distprox.inputs.subject import Subject
from distprox.inputs.weights import add_weights, attribute_names
from distprox.options import Options
from distprox.problems.custom import Problem
from distprox.problems.registry import Spec, built_in

_FLAG_WITH_VALUE = re.compile(r"--(label|loops|format) (\w+)")


class SubjectBuilder:
    """Makes the subject of each graph of an input.

    It reads the patterns and the table of weights when it is made. So it can be sent to a worker on another machine.
    """

    def __init__(self, problem: Any, options: Options, for_library: bool) -> None:
        """The command tells every note on how an input was read. The library gives only those worth a warning."""
        self.problem = problem
        self.spec = checked_spec(problem, options)
        self.for_library = for_library
        self.options = options
        self._pattern_notes: list[str] = []
        self._patterns = forbidden_patterns(options["forbid"], self._pattern_notes)
        self._factory = load_problem(problem) if isinstance(problem, str) and not self.spec else problem
        if (table := options["weights"]) is not None:
            with prefix_errors(table):
                self.options = {**options, "weights": load_source(table)}

    @property
    def takes_graphs(self) -> bool:
        """Whether the input is a graph, and not points, a family of sets or a ready `Problem`."""
        return self.problem is not None and (self.spec is None or self.spec.input in ("graph", "digraph"))

    def from_graph(self, graph: Graph, given: Any = None) -> Subject:
        """`given` is the Python object that the graph was made from. It is None for a file."""
        options = self.options
        is_networkx = isinstance(given, nx.Graph)
        if self.spec:
            lenient = given is None or options["directed"]
            subject = graph_subject(self.spec, graph, options, self._patterns, lenient)
        else:
            original = prepared_graph(given, graph, options) if is_networkx else None
            subject = custom_subject(self._factory, graph, options["loops"], original)
        if isinstance(self.problem, str):
            subject.problem = self.problem
        sees_every_edge = is_networkx and not self.spec
        if self.for_library and not sees_every_edge:
            subject.notes[:0] = parallel_edge_notes(subject, graph, attribute_names(options).weight is not None)
        # The nodes of a networkx graph are the labels that the user chose, so no note on them is needed.
        return self._finished(subject, graph, [] if is_networkx else graph.notes)

    def from_object(self, given: Any) -> Subject:
        """Make the subject of anything but a file of graphs."""
        if self.problem is None:
            if not isinstance(given, Problem):
                raise InputError("No problem was named. `distprox problems` lists them.")
            no_graph = Graph([], [])
            return self._finished(custom_subject(given, no_graph), no_graph, [])
        if self.spec and not self.takes_graphs:
            read = point_subject if self.spec.input == "points" else family_subject
            subject, table = read(self.spec, given, self.options)
            return self._finished(subject, table, table.notes)
        return self.from_graph(_object_graph(given, self.options), given)

    def _finished(self, subject: Subject, graph: Graph, reader_notes: list[str]) -> Subject:
        if self.for_library:
            reader_notes = [note for note in reader_notes if isinstance(note, WarningNote)]
        subject.notes[:0] = [*self._pattern_notes, *reader_notes]
        if self.for_library:
            subject.notes = [_FLAG_WITH_VALUE.sub(r"\1='\2'", note) for note in subject.notes]
        add_weights(subject, graph, self.options)
        return subject


class GraphStream(NamedTuple):
    """Lines of the graph6 family that are not decoded yet, so that workers can decode them."""

    source: Source
    lines: Stream
    builder: SubjectBuilder


@dataclass
class Input:
    """An open input. It has either a `single` subject, or `several` that are read as they are asked for."""

    single: Subject | None = None
    several: Iterable[Subject] = ()
    stream: GraphStream | None = None  # This is another way to read `several`, if they are lines of graph6.

    def numbered(self) -> Iterator[tuple[int | None, Subject]]:
        """Yield each subject with its number, from 1. A single subject has no number."""
        if self.single:
            yield None, self.single
            return
        subjects = iter(self.several)
        number = 1
        while True:
            with naming_graph(number):
                subject = next(subjects, None)
            if subject is None:
                return
            yield number, subject
            number += 1

    def close(self) -> None:
        if self.stream:
            self.stream.lines.close()


def open_input(given: Any, problem: Any, options: Options, for_library: bool = False) -> Input:
    """Open a path, `-` for standard input, `nx:` and a generator, or a Python object.

    `problem` is the name of a built-in problem, `module:Name`, or something that makes a `Problem` from a graph. It is
    None if `given` is itself a `Problem`.
    """
    if is_path(given) and input_files(given, options).count("-") > 1:
        raise InputError("Only one file can come from standard input.")
    builder = SubjectBuilder(problem, options, for_library)
    if not (is_path(given) and builder.takes_graphs):
        return Input(builder.from_object(given))
    reading = read_options(options)
    graphs = open_graphs(given, reading)
    if isinstance(graphs, Graph):
        return Input(builder.from_graph(graphs))
    if not isinstance(graphs, Stream):
        return Input(several=map(builder.from_graph, graphs))
    subjects = map(builder.from_graph, stream_graphs(given, graphs, reading))
    return Input(several=subjects, stream=GraphStream(given, graphs, builder))


def open_single(given: Any, problem: Any, options: Options) -> Subject:
    """Open an input for a library function that takes one graph."""
    opened = open_input(given, problem, options, for_library=True)
    if opened.single:
        return opened.single
    try:
        subjects = iter(opened.several)
        if next(subjects, None) is None:
            raise InputError(f"{given} holds no graph. `summarize_each` and the command take such a file.")
        next(subjects)  # If the second graph is only a damaged line, this raises the error that says so.
    finally:
        opened.close()
    raise InputError(f"{given} holds several graphs. `summarize_each` and the command take such a file.")


def open_each(graphs: Any, problem: Any, options: Options) -> Input:
    """Open a file, or an iterable of inputs, for a library function that takes many graphs."""
    if is_path(graphs):
        return open_input(graphs, problem, options, for_library=True)
    # Each object is converted as soon as it comes, because its owner may go on to change it.
    return Input(several=(open_single(graph, problem, options) for graph in graphs))


def is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def input_files(source: Source, options: Options) -> list[Any]:
    """Return the names of all the files that a run may read."""
    names = source, options["obstacles"], options["edges"], options["weights"]
    return [*filter(is_path, names), *filter(is_pattern_file, pattern_items(options["forbid"]))]


def read_options(options: Options) -> ReadOptions:
    columns = cast(tuple[str, str] | None, options["columns"])
    return ReadOptions(options["format"], columns, options["directed"], *attribute_names(options))


def checked_spec(problem: Any, options: Options) -> Spec | None:
    """Return the description of a built-in problem, or None for the user's own. Refuse options that do not suit it."""
    spec = built_in(problem) if isinstance(problem, str) else None
    takes_points = bool(spec and spec.input == "points")
    if not takes_points and any(options.get(name) is not None for name in ("obstacles", "edges", "radius")):
        raise InputError("--obstacles, --edges and --radius are for the hull problems.")
    if options.get("transpose") and not (spec and spec.input == "sets"):
        raise InputError("--transpose is for set-free.")
    takes_patterns = bool(spec and spec.takes_patterns)
    has_patterns = bool(pattern_items(options["forbid"]))
    if takes_patterns and not has_patterns:
        raise InputError(f"{problem} needs a pattern to forbid, as in --forbid P4.")
    if has_patterns and not takes_patterns:
        raise InputError("--forbid is for pattern-free and connected-pattern-free.")
    takes_k = bool(spec and spec.takes_k)
    if takes_k and options["k"] is None:
        raise InputError(f"{problem} needs k. Give it as -k K.")
    if options["k"] is not None and not takes_k:
        raise InputError(f"{problem if isinstance(problem, str) else 'A problem of your own'} takes no k.")
    return spec


def _object_graph(given: Any, options: Options) -> Graph:
    reading = read_options(options)
    if isinstance(given, nx.Graph) and reading.format is None and reading.columns is None:
        return from_networkx(given, reading.attribute_names, reading.directed)
    builder = object_builder(given, reading.format, reading.columns, reading.attribute_names)
    return builder.build(force_directed=reading.directed)
