"""GraphML and GEXF, which are alike enough to share a reader."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import broken_promise, counted, line_error, shown, whole
from distprox.formats.readers.declared import Declarations
from distprox.formats.readers.xml_document import XmlDocument

_XML = re.compile(r"\s*+<(?:[?!]|[\w:.-]++(?:\s+[\w:]+\s*=|>\s*+(?:<[\w:]+\s+[\w:]+=|$)|>\s*<head))", re.M)
_ROOT = re.compile(r"\s*+<(?:\w+:)?(?:graphml|gexf)\b", re.I)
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
_MOST_KEYS = 1_000  # Further declarations of attributes are ignored.


def is_xml(file: GraphFile) -> bool:
    return bool(_ROOT.match(file.text) or _XML.match(file.text))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Yield each top-level graph of the document. Vertices go by their ids, as in networkx."""
    yield from _Document(file.text, wanted).graphs()


@dataclass
class _Owner:
    """An open node or edge, by its number, or the declaration of an attribute, by its id."""

    kind: str
    key: int | str
    depth: int


class _OpenValue(NamedTuple):
    """The value of an attribute whose text is being collected."""

    depth: int
    line: int
    key: str
    pieces: list[str]


class _Document:
    """Parses a document, following only the elements that make up the structure of a graph."""

    def __init__(self, text: str, wanted: AttributeNames) -> None:
        self._finished: list[GraphBuilder] = []
        self._wanted = wanted
        self._xml = XmlDocument(text, self._start, self._end)
        self._format = ""
        self._graph = Declarations("", None, wanted)
        self._defaults: list[bool | None] = []  # the default direction of each open graph
        self._promises: dict[str, tuple[int, int]] = {}  # the largest count of each kind, and its line
        self._found: Counter[str] = Counter()
        self._skipping = 0  # the depth inside an element that is not structure
        self._owners: list[_Owner] = []
        self._keys: dict[tuple[str, str], str] = {}  # the name of each declared attribute, by its kind and id
        self._usual: dict[str, dict[str, str]] = {"node": {}, "edge": {}}  # their default values
        self._class = ""  # the kind of element whose attributes are being declared
        self._value: _OpenValue | None = None

    def graphs(self) -> Iterator[GraphBuilder]:
        """The last graph comes only once the document is known to be whole."""
        for _ in self._xml.parse():
            yield from self._finished[:-1]
            del self._finished[:-1]
        if not self._finished:
            raise InputError("The document holds no <graph>.")
        yield self._finished[0]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        if not self._format:
            if tag not in ("graphml", "gexf"):
                raise line_error(self._xml.line, f"The document is {shown(name)}, not GraphML or GEXF.")
            self._format = tag
        elif tag == "hyperedge" and not self._skipping:
            raise line_error(self._xml.line, "Hyperedges are not supported.")
        elif self._skipping or tag not in _STRUCTURE:
            self._skipping += 1
            self._attribute(tag, attributes)
        elif tag == "graph":
            self._open_graph(attributes)
        elif not self._defaults:
            raise line_error(self._xml.line, f"<{tag}> stands outside a <graph>.")
        elif tag == "node":
            self._open_node(attributes)
        elif tag == "edge":
            self._open_edge(attributes)
        else:
            self._promise(tag.removesuffix("s"), attributes.get("count"))

    def _open_node(self, attributes: dict[str, str]) -> None:
        self._found["node"] += 1
        values = self._usual["node"] | {key: attributes[key] for key in attributes.keys() & {"label"}}
        vertex = self._graph.node(self._xml.line, attributes.get("id"), values)
        self._owners.append(_Owner("node", vertex, self._xml.depth))

    def _open_edge(self, attributes: dict[str, str]) -> None:
        self._found["edge"] += 1
        own = self._direction(attributes.get("type" if self._format == "gexf" else "directed"))
        directed = self._defaults[-1] if own is None else own
        values = self._usual["edge"] | {key: attributes[key] for key in attributes.keys() & {"weight"}}
        edge = self._graph.edge(self._xml.line, attributes.get("source"), attributes.get("target"), directed, values)
        self._owners.append(_Owner("edge", edge, self._xml.depth))

    def _attribute(self, tag: str, attributes: dict[str, str]) -> None:
        """Open an element that may declare an attribute, or give its value."""
        owner = self._owners[-1] if self._owners else None
        if tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag in ("key", "attribute") and len(self._keys) < _MOST_KEYS:
            key = attributes.get("id", "")
            self._class = attributes.get("for", "all") if tag == "key" else self._class
            for kind in self._usual.keys() if self._class == "all" else [self._class]:
                self._keys[kind, key] = attributes.get("attr.name") or attributes.get("title") or key
            self._owners.append(_Owner(self._class, key, self._xml.depth))
        elif owner and tag == "attvalue":
            key = attributes.get("for") or attributes.get("id", "")
            self._give(owner, key, attributes.get("value", ""), self._xml.line)
        elif owner and tag in ("data", "default") and owner.depth == self._xml.depth - 1:
            self._value = _OpenValue(self._xml.depth, self._xml.line, attributes.get("key", ""), [])
            self._xml.capture(self._value.pieces)

    def _give(self, owner: _Owner, key: str, value: str, line: int) -> None:
        """Give a value to a node or an edge, or make it the default of a declared attribute."""
        if not value:
            return
        if isinstance(owner.key, str):
            wanted = {name.casefold() for name in self._wanted if name}
            for kind, usual in self._usual.items():
                name = self._keys.get((kind, owner.key), "")
                if owner.kind in (kind, "all") and name.casefold() in wanted:
                    usual[name] = value
        elif owner.kind == "node":
            self._graph.builder.describe(owner.key, {self._keys.get(("node", key), key): value}, line)
        else:
            self._graph.describe_edge(owner.key, {self._keys.get(("edge", key), key): value}, line)

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if self._format == "gexf":
            directed = self._direction(attributes.get("defaultedgetype", "undirected"))
        else:
            directed = self._direction(attributes.get("edgedefault"))
        if not self._defaults:
            self._graph = Declarations(self._format, directed, self._wanted)
            self._promises.clear()
            self._found.clear()
        elif not self._graph.builder.notes:
            self._graph.builder.notes.append("Nested graphs were flattened into one.")
        self._defaults.append(directed)
        self._promise("node", attributes.get("parse.nodes"))
        self._promise("edge", attributes.get("parse.edges"))

    def _promise(self, kind: str, count: str | None) -> None:
        if count is not None:
            promise = whole(count.strip(), self._xml.line), self._xml.line
            self._promises[kind] = max(promise, self._promises.get(kind, promise))

    def _direction(self, value: str | None) -> bool | None:
        if value is not None and value.strip().lower() not in _DIRECTIONS:
            raise line_error(self._xml.line, f"{shown(value)} is not a direction.")
        return None if value is None else _DIRECTIONS[value.strip().lower()]

    def _end(self, name: str) -> None:
        if self._value and self._value.depth == self._xml.depth:
            _, line, key, pieces = self._value
            self._value = None
            self._xml.capture(None)
            self._give(self._owners[-1], key, "".join(pieces).strip(), line)
        elif self._owners and self._owners[-1].depth == self._xml.depth:
            self._owners.pop()
        if self._skipping:
            self._skipping -= 1
        elif name.rpartition(":")[2].lower() == "graph":
            self._close_graph()

    def _close_graph(self) -> None:
        self._defaults.pop()
        if self._defaults:  # It was nested in another graph.
            return
        for kind, (count, line) in self._promises.items():
            if self._found[kind] < count:
                raise broken_promise(line, counted(count, kind), self._found[kind])
        self._finished.append(self._graph.finish())


GEXF = Format(
    name="gexf",
    extensions=("gexf",),
    read=read,
    has_mark=lambda file: is_xml(file) and "<gexf" in file.text[:4096],
    fits=containing("<gexf"),
)
# Any other XML is given to this reader, which says what it is if it is not GraphML.
GRAPHML = Format(name="graphml", extensions=("graphml",), read=read, has_mark=is_xml, fits=containing("<graphml"))
