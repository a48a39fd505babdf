"""Graphs from a file, from standard input, or from a networkx generator."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from distprox.errors import InputError
from distprox.formats import limits
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import GraphFile
from distprox.formats.graph import Graph, GraphBuilder
from distprox.formats.parsing import counted
from distprox.formats.readers import dot_tokens, edgelist, graph6
from distprox.formats.registry import BY_NAME, FORMATS, detect, overruled
from distprox.formats.source import Source, extension_of, prefix_errors, read_text, unfenced
from distprox.formats.streams import Stream, opened

_SHORTEST_EDGE = 6  # Among millions of edges, the usual one takes at least this many characters.


class ReadOptions(NamedTuple):
    """How to read a graph.

    `format` is one of `FORMATS`, and is detected if it is None. `columns` are the two columns of an edge table that
    hold the ends, by name or by number from 1. `directed` reads the graph as directed whatever the file declares.
    `weight` and `label` name the attributes to keep as weights and to use as labels.
    """

    format: str | None = None
    columns: tuple[str, str] | None = None
    directed: bool = False
    weight: str | None = None
    label: str | None = None

    @property
    def attribute_names(self) -> AttributeNames:
        return AttributeNames(self.weight, self.label)


def open_graphs(source: Source, options: ReadOptions) -> Graph | Stream | Iterator[Graph]:
    """Open `source` once: a path, `-` for standard input, or `nx:NAME(arguments)`.

    Return the graph if there is exactly one. Any other number of lines of the graph6 family come as a `Stream`, which
    is not decoded yet. Several graphs of any other format come as an iterator. A fault in the second graph counts as
    several: the iterator yields the first graph, and then raises `InputError`.
    """
    graphs = _open(source, options)
    if isinstance(graphs, Stream):
        return graphs
    first = next(graphs, None)
    if first is None:
        return graphs
    try:
        second = next(graphs, None)
    except InputError as error:
        return _graph_and_then_error(first, error)
    if second is None:
        return first
    return chain([first, second], graphs)


def read_graphs(source: Source, **options: Any) -> Iterator[Graph]:
    """Yield each graph of `source` as soon as it is read. The keywords are the fields of `ReadOptions`."""
    reading = ReadOptions(**options)
    graphs = _open(source, reading)
    yield from stream_graphs(source, graphs, reading) if isinstance(graphs, Stream) else graphs


def stream_graphs(source: Source, stream: Stream, options: ReadOptions) -> Iterator[Graph]:
    """Decode each graph of a stream that `open_graphs` returned."""
    return _built(source, graph6.builders(stream.lines(), options.attribute_names), options)


def _graph_and_then_error(graph: Graph, error: InputError) -> Iterator[Graph]:
    yield graph
    raise error


def _built(source: Source, builders: Iterator[GraphBuilder], options: ReadOptions) -> Iterator[Graph]:
    with prefix_errors(source):
        for builder in builders:
            yield builder.build(force_directed=options.directed)


def _open(source: Source, options: ReadOptions) -> Stream | Iterator[Graph]:
    format, columns = options.format, options.columns
    with prefix_errors(source):
        if format is not None and format not in FORMATS:
            raise InputError(f"{format!r} is an unknown format. The formats are {', '.join(FORMATS)}.")
        if columns and format and BY_NAME[format] is not edgelist.FORMAT:
            raise InputError(f"--columns is for edge lists, CSV and TSV, not for {format}.")
        if isinstance(source, str) and source.startswith("nx:"):
            if format or columns:
                raise InputError("--format and --columns are for files, not for generators.")
            from distprox.formats.generators import generate  # This imports networkx, which is slow.

            return _built(source, generate(source.removeprefix("nx:"), options.attribute_names), options)
        content = source if columns else opened(source, format)
    if isinstance(content, Stream):
        return content
    return _built(source, _read_file(content, options), options)


def _read_file(source: Source, options: ReadOptions) -> Iterator[GraphBuilder]:
    text, notes = read_text(source, dot_tokens.declared_encoding)
    file = GraphFile(unfenced(text), extension_of(source), options.format, options.columns)
    format = BY_NAME[file.format] if file.format else detect(file)
    if file.columns and format is not edgelist.FORMAT:
        cause = f"--columns is for edge lists, CSV and TSV, but this is {format.name}."
        raise InputError(f"{cause} Pass --format edgelist to read it as one.")
    if not file.format and not file.columns:
        notes += overruled(file.extension, format)
    try:
        if format.edge_pattern:
            _refuse_too_many_edges(file.text, format.edge_pattern)
        for builder in format.read(file, options.attribute_names):
            builder.notes[:0] = notes
            yield builder
    except InputError as error:
        if file.format or format is edgelist.FORMAT:
            raise
        raise type(error)(f"{error} The file was read as {format.name}; --format overrides that.") from None


def _refuse_too_many_edges(text: str, edge_pattern: str) -> None:
    """Count the distinct matches of a format's `edge_pattern`. Only hashes are kept; a collision lowers the count."""
    if len(text) < _SHORTEST_EDGE * limits.MAX_EDGES:
        return
    matches = re.finditer(edge_pattern, text, re.M)
    hashes = np.fromiter(map(hash, map(re.Match.groups, matches)), np.int64)
    hashes = np.sort(hashes[hashes != hash((None, None))])
    limits.check_size(edges=len(hashes) - int((hashes[1:] == hashes[:-1]).sum()))


def describe_graph(graph: Graph) -> dict[str, Any]:
    """Return what `distprox info` reports. A graph whose file declares no direction is counted as undirected."""
    described = graph.undirected() if graph.directed is None else graph
    notes = list(described.notes)
    if graph.directed is None:
        arcs = counted(len(graph.edges), "arc")
        notes.append(f"The file does not declare a direction; read as directed, it has {arcs}.")
    degrees = np.bincount(graph.ends.ravel())
    return {
        "format": graph.format,
        "vertices": len(graph.labels),
        "edges": len(described.edges),
        "directed": bool(graph.directed),
        "loops": len(graph.loops),
        "merged": described.merged,
        "isolated": len(graph.labels) - int(np.count_nonzero(degrees)),
        "notes": notes,
    }
