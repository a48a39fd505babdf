"""GraphML and GEXF, straight from expat: no tree is built, attributes are not converted, and no entity is expanded."""

import re
from collections import Counter
from collections.abc import Iterator
from xml.parsers import expat

from distprox.errors import InputError
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import broken_promise, counted, line_error, shown, whole
from distprox.formats.readers.declared import Declarations

_STRUCTURE = {"graphml", "gexf", "graph", "nodes", "node", "edges", "edge"}
_DIRECTIONS = {
    "directed": True,
    "true": True,
    "1": True,
    "undirected": False,
    "mutual": False,
    "false": False,
    "0": False,
}
_ENTITY = re.compile(r"&(?!#|(?:lt|gt|amp|quot|apos);)\w")


def read(text: str) -> Iterator[GraphBuilder]:
    """Each top-level graph of a GraphML or GEXF document. Vertices go by their ids, as in networkx."""
    yield from _Document(text).graphs


class _Document:
    """Parses a document, following only the elements that make up the structure of a graph."""

    def __init__(self, text: str) -> None:
        self.graphs: list[GraphBuilder] = []
        self._text = text.lstrip()
        self._blank_lines = text.count("\n", 0, len(text) - len(self._text))
        self._format = ""
        self._graph = Declarations("", None)
        self._defaults: list[bool | None] = []  # the default direction of each open graph
        self._promises: list[tuple[int, str, int]] = []
        self._found: Counter[str] = Counter()
        self._skipping = 0  # the depth inside an element that is not structure
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        try:
            self._parser.Parse(self._text.encode(errors="replace"), True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise line_error(error.lineno + self._blank_lines, f"the XML is damaged or cut short: {cause}") from None
        if not self.graphs:
            raise InputError("the document holds no <graph>")

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _doctype(self, name: str, system: str | None, public: str | None, has_internal_subset: bool) -> None:
        # Under an external DTD, which is never fetched, expat would drop an unknown entity in silence.
        if has_internal_subset or _ENTITY.search(self._text):
            raise line_error(self._line, "XML entities and other declarations in a DOCTYPE are not expanded")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        if not self._format:
            if tag not in ("graphml", "gexf"):
                raise line_error(self._line, f"the document is {shown(name)}, not GraphML or GEXF")
            self._format = tag
        elif tag == "hyperedge" and not self._skipping:
            raise line_error(self._line, "hyperedges are not supported")
        elif self._skipping or tag not in _STRUCTURE:
            self._skipping += 1
        elif tag == "graph":
            self._open_graph(attributes)
        elif not self._defaults:
            raise line_error(self._line, f"<{tag}> stands outside a <graph>")
        elif tag == "node":
            self._found["node"] += 1
            self._graph.node(f"line {self._line}", attributes.get("id"))
        elif tag == "edge":
            self._found["edge"] += 1
            own = self._direction(attributes.get("type" if self._format == "gexf" else "directed"))
            directed = self._defaults[-1] if own is None else own
            self._graph.edge(f"line {self._line}", attributes.get("source"), attributes.get("target"), directed)
        else:
            self._promise(tag.removesuffix("s"), attributes.get("count"))

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if self._format == "gexf":
            directed = self._direction(attributes.get("defaultedgetype", "undirected"))
        else:
            directed = self._direction(attributes.get("edgedefault"))
        if not self._defaults:
            self._graph, self._promises, self._found = Declarations(self._format, directed), [], Counter()
        elif not self._graph.builder.notes:
            self._graph.builder.notes.append("Nested graphs were flattened into one.")
        self._defaults.append(directed)
        self._promise("node", attributes.get("parse.nodes"))
        self._promise("edge", attributes.get("parse.edges"))

    def _promise(self, kind: str, count: str | None) -> None:
        if count is not None:
            self._promises.append((self._line, kind, whole(count.strip(), self._line)))

    def _direction(self, value: str | None) -> bool | None:
        if value is not None and value.strip().lower() not in _DIRECTIONS:
            raise line_error(self._line, f"{shown(value)} is not a direction")
        return None if value is None else _DIRECTIONS[value.strip().lower()]

    def _end(self, name: str) -> None:
        if self._skipping:
            self._skipping -= 1
        elif name.rpartition(":")[2].lower() == "graph":
            self._defaults.pop()
            if not self._defaults:
                for line, kind, count in self._promises:
                    if self._found[kind] < count:
                        raise broken_promise(line, counted(count, kind), self._found[kind])
                self.graphs.append(self._graph.finish())
