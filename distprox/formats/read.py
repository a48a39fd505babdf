"""Graphs from a file, standard input or a networkx generator."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from distprox.errors import InputError
from distprox.formats.attributes import Wanted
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
from distprox.formats.source import Source, extension_of, read_text, source_name, unfenced
from distprox.formats.streams import Stream, opened

_TABLES = ("edgelist", "csv", "tsv")
_READERS: dict[str, Callable[[str, Wanted], Iterator[GraphBuilder]]] = {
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


def read_graphs(
    source: Source,
    *,
    format: str | None = None,
    columns: tuple[str, str] | None = None,
    directed: bool = False,
    weight: str | None = None,
    label: str | None = None,
) -> Iterator[Graph]:
    """Yield each graph of `source`: a path, `-` for standard input, or `nx:NAME(arguments)`.

    `format` is one of `FORMATS`, and is otherwise detected. `columns` are the two columns of an edge
    table that hold the ends, by name or by number from 1. `directed` reads the graph as directed whatever the file
    declares. `weight` and `label` name the attributes to keep as weights and to use as labels. Any fault of the input
    raises `InputError`, and there is at least one graph otherwise.
    """
    with naming(source):
        for builder in _builders(source, format, columns, Wanted(weight, label)):
            yield builder.build(force_directed=directed)


@contextlib.contextmanager
def naming(source: Source) -> Iterator[None]:
    """Begin the message of any `InputError` with the source's name."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source_name(source)}: {error}") from None


def _builders(
    source: Source, format: str | None, columns: tuple[str, str] | None, wanted: Wanted
) -> Iterator[GraphBuilder]:
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    if columns and format not in (None, *_TABLES):
        raise InputError(f"--columns is for edge lists, CSV and TSV, not for {format}")
    if isinstance(source, str) and source.startswith("nx:"):
        if format or columns:
            raise InputError("--format and --columns are for files, not for generators")
        from distprox.formats.generators import generate  # imports networkx, which is slow

        yield from generate(source.removeprefix("nx:"), wanted)
        return
    if isinstance(content := source if columns else opened(source, format), Stream):
        yield from graph6.builders(content.lines(), wanted)
        return
    text, notes = read_text(content, dot_tokens.declared_encoding)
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


def summarize(graph: Graph) -> dict[str, Any]:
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
