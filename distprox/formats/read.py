"""Graphs from a file, standard input or a networkx generator."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.detect import detect, overruled
from distprox.formats.graph import Graph, GraphBuilder
from distprox.formats.parsing import counted
from distprox.formats.readers import (
    adjlist,
    arrows,
    dimacs,
    dot,
    dot_tokens,
    edgelist,
    gml,
    graph6,
    headed,
    matrix,
    matrix_market,
    metis,
    node_link,
    pajek,
    preflib,
    rules,
    sbml,
    sif,
    xml_graphs,
)
from distprox.formats.source import Source, extension_of, prefix_errors, read_text, unfenced
from distprox.formats.streams import Stream, opened

_TABLES = ("edgelist", "csv", "tsv")
_READERS: dict[str, Callable[[str, AttributeNames], Iterator[GraphBuilder]]] = {
    "snap": headed.read_snap,
    "konect": headed.read_konect,
    "counted": headed.read_counted,
    "dimacs": dimacs.read,
    "gr": dimacs.read,
    "metis": metis.read,
    "mtx": matrix_market.read,
    "gml": gml.read,
    "graphml": xml_graphs.read,
    "gexf": xml_graphs.read,
    "pajek": pajek.read,
    "json": node_link.read,
    "graph6": graph6.read,
    "sparse6": graph6.read,
    "digraph6": graph6.read,
    "sif": sif.read,
    "bnet": rules.read_bnet,
    "booleannet": rules.read_booleannet,
    "aeon": rules.read_aeon,
    "sbml": sbml.read,
    "dot": dot.read,
    "matrix": matrix.read,
    "adjlist": adjlist.read,
    "arrows": arrows.read,
    "preflib": preflib.read,
}
FORMATS = (*_TABLES, *_READERS)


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

    Return the graph if there is exactly one. Several lines of the graph6 family come as a `Stream`, which is not
    decoded yet. Several graphs of any other format come as an iterator. A fault in the second graph counts as several:
    the iterator yields the first graph, and then raises `InputError`.
    """
    graphs = _open(source, options)
    if isinstance(graphs, Stream):
        return graphs
    first = next(graphs)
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
            raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
        if columns and format not in (None, *_TABLES):
            raise InputError(f"--columns is for edge lists, CSV and TSV, not for {format}")
        if isinstance(source, str) and source.startswith("nx:"):
            if format or columns:
                raise InputError("--format and --columns are for files, not for generators")
            from distprox.formats.generators import generate  # imports networkx, which is slow

            return _built(source, generate(source.removeprefix("nx:"), options.attribute_names), options)
        content = source if columns else opened(source, format)
    if isinstance(content, Stream):
        return content
    return _built(source, _builders(content, format, columns, options.attribute_names), options)


def _builders(
    source: Source, format: str | None, columns: tuple[str, str] | None, wanted: AttributeNames
) -> Iterator[GraphBuilder]:
    text, notes = read_text(source, dot_tokens.declared_encoding)
    text = unfenced(text)
    name = format or detect(text, extension_of(source), table_expected=columns is not None)
    notes += [] if format or columns else overruled(extension_of(source), name)
    if name is None or name in _TABLES:
        builders = edgelist.read(text, wanted, name, columns)
    elif columns:
        raise InputError(f"--columns is for edge lists, CSV and TSV, but this is {name}; --format overrides that")
    else:
        builders = _READERS[name](text, wanted)
    try:
        for builder in builders:
            builder.notes[:0] = notes
            yield builder
    except InputError as error:
        if name and not format:
            raise type(error)(f"{error} (read as {name}; --format overrides that)") from None
        raise


def describe_graph(graph: Graph) -> dict[str, Any]:
    """What `distprox info` reports. A graph whose file does not declare a direction is counted as undirected."""
    shown = graph if graph.directed is not None else graph.undirected()
    notes = list(shown.notes)
    if graph.directed is None:
        arcs = counted(len(graph.edges), "arc")
        notes.append(f"The file does not declare a direction; read as directed, it has {arcs}.")
    ends = {end for edge in graph.edges for end in edge}
    return {
        "format": graph.format,
        "vertices": len(graph.labels),
        "edges": len(shown.edges),
        "directed": bool(graph.directed),
        "loops": len(graph.loops),
        "merged": shown.merged,
        "isolated": len(graph.labels) - len(ends),
        "notes": notes,
    }
