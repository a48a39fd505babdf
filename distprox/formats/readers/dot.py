"""Graphviz DOT. pydot takes over a second for a thousand edges, so the parser is our own."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from distprox.formats.attributes import AttributeNames, pick, record_names
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import NAMING, near_duplicates
from distprox.formats.limits import check_nesting, check_size
from distprox.formats.parsing import WarningNote, shown
from distprox.formats.readers.dot_tokens import EDGE_PATTERN, END, NAME, START, DotTokens

_RUN_ON = re.compile(r"-?[0-9.]++[^0-9.]")  # a number, and more
# These numbers say how to draw, and are no weights unless they are asked for.
_LOOKS = {"width", "height", "fontsize", "penwidth", "arrowsize", "peripheries", "margin", "minlen", "color", "sides"}

_Values = dict[str, str]


@dataclass
class _Scope:
    """A graph or a subgraph: its default attributes, its vertices, and its subgraphs by name."""

    # These are the defaults that it sets itself, for "node" and for "edge".
    own: dict[str, _Values] = field(default_factory=dict)
    # These include the ones that it inherits.
    defaults: dict[str, _Values] = field(default_factory=lambda: {"node": {}, "edge": {}})
    vertices: dict[int, None] = field(default_factory=dict)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Yield each graph of the file. Ports are ignored, and subgraphs are flattened."""
    tokens = DotTokens(file.text)
    yield _Parser(tokens, wanted).graph()
    while tokens.kind != END:
        if not tokens.accept(";"):
            yield _Parser(tokens, wanted).graph()


class _Parser:
    """Parses one graph, by the grammar of Graphviz."""

    def __init__(self, tokens: DotTokens, wanted: AttributeNames) -> None:
        self._tokens = tokens
        self._strict = tokens.accept("strict")
        # An edge with a key, or in a strict graph, can be named again. This finds its entry by its ends and key.
        self._entries: dict[tuple[int, int, str | None], int] = {}
        directed = tokens.accept("digraph")
        if not directed and not tokens.accept("graph"):
            raise tokens.unexpected("'graph' or 'digraph'")
        self._operator = "->" if directed else "--"
        self._builder = GraphBuilder("dot", directed, wanted, both_ends=False)
        self._kept = {name.casefold() for name in (*wanted, *NAMING, "key") if name}
        # Groups multiply, so the length of the file does not bound the work. It is counted, in edges, and limited.
        self._work = 0
        self._doubts: list[str] = []

    def graph(self) -> GraphBuilder:
        if self._tokens.kind == NAME:
            self._tokens.name()
        self._body(_Scope(), 0)
        self._builder.notes += [*self._doubts, *near_duplicates(self._builder.labels)]
        return self._builder

    def _body(self, scope: _Scope, depth: int) -> None:
        tokens = self._tokens
        check_nesting(depth, tokens.line)
        tokens.expect("{")
        while not tokens.accept("}"):
            if (kind := tokens.kind) in ("node", "edge"):
                tokens.advance()
                names = self._builder.attributes
                values = self._attributes(names.vertex_names if kind == "node" else names.edge_names)
                scope.own[kind] = scope.own.get(kind, {}) | values
                scope.defaults[kind] = scope.defaults[kind] | values
            elif tokens.accept("graph"):
                self._attributes({})
            elif not tokens.accept(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        tokens, line = self._tokens, self._tokens.line
        first = tokens.name() if tokens.kind == NAME else None
        if first is not None and tokens.accept("="):
            tokens.name()
            return
        chain = [self._operand(scope, depth, first)]
        while tokens.kind in ("->", "--"):
            tokens.expect(self._operator)
            chain.append(self._operand(scope, depth, tokens.name() if tokens.kind == NAME else None))
            check_size(edges=len(chain) - 1)
        names = self._builder.attributes
        values = self._attributes(names.edge_names if len(chain) > 1 else names.vertex_names)
        if len(chain) == 1 and first is not None:
            for vertex in chain[0]:
                self._describe(vertex, values, line)
        for tails, heads in pairwise(chain):
            if len(tails) > 1 and len(heads) > 1:
                self._work += len(tails) * len(heads)
                check_size(edges=self._work)
            for tail in tails:
                for head in heads:
                    self._edge(tail, head, scope.defaults["edge"], values, line)

    def _describe(self, vertex: int, values: _Values, line: int) -> None:
        builder = self._builder
        builder.describe(vertex, values, line)
        if builder.wanted.weight is not None and pick(values, builder.wanted.weight) == "":
            del builder.attributes.vertices[vertex]

    def _edge(self, tail: int, head: int, defaults: _Values, values: _Values, line: int) -> None:
        """Add an edge. To name one again only sets its attributes, and an empty attribute is unset."""
        builder = self._builder
        weight = builder.wanted.weight
        key = values.get("key")
        if key is not None or (self._strict and weight is not None):
            ends = (tail, head) if builder.directed or tail < head else (head, tail)
            entry = self._entries.setdefault((*ends, None if self._strict else key), builder.entries)
            if self._strict and key is not None and self._entries.get((*ends, key), builder.entries) != entry:
                return  # Another key asks for a parallel edge, which a strict graph does not get.
            self._entries[*ends, key] = entry
            check_size(edges=len(self._entries) // 2)
            if entry < builder.entries:
                if weight is not None and (value := pick(values, weight)) is not None:
                    builder.attributes.edges.replace(entry, line, value or None)
                return
        attributes = {name: value or None for name, value in (defaults | values).items()}
        builder.add(tail, head, None, attributes, line)

    def _operand(self, scope: _Scope, depth: int, name: str | None) -> Collection[int]:
        """Return the vertices of a subgraph, or of a list that begins with the name."""
        tokens = self._tokens
        if name is None:
            return self._subgraph(scope, depth)
        vertices = []
        while True:
            known = len(self._builder.labels)
            vertex = self._builder.vertex(name)
            if vertex == known:  # It is new.
                self._describe(vertex, scope.defaults["node"], tokens.line)
                self._doubt_number(name)
            scope.vertices[vertex] = None
            vertices.append(vertex)
            while tokens.accept(":"):
                tokens.name()
            if not tokens.accept(","):
                return vertices
            name = tokens.name()

    def _doubt_number(self, name: str) -> None:
        if self._tokens.bare and not self._doubts and _RUN_ON.match(name):
            note = f"Read {shown(name)} as one name. Graphviz would split it after the number, unless it is in quotes."
            self._doubts.append(WarningNote(note))

    def _subgraph(self, scope: _Scope, depth: int) -> Collection[int]:
        """Return its vertices. They may still grow, since it can be opened again before the statement ends."""
        tokens, inner = self._tokens, _Scope()
        if tokens.accept("subgraph"):
            if tokens.kind == NAME:
                inner = scope.subgraphs.setdefault(tokens.name(), inner)
                self._work += 16  # A named subgraph is kept, and takes the memory of this many edges.
        elif tokens.kind != "{":
            raise tokens.unexpected("a name, a subgraph or '}'")
        inner.defaults = {kind: values | inner.own.get(kind, {}) for kind, values in scope.defaults.items()}
        known = len(inner.vertices)
        self._body(inner, depth + 1)
        copied_again = len(inner.vertices) if depth > 1 else known  # These go into the outer scope once more.
        self._work += copied_again // 4
        check_size(edges=self._work)
        scope.vertices |= inner.vertices
        return inner.vertices

    def _attributes(self, names: dict[str, bool]) -> _Values:
        """Read any number of lists, and return the attributes that are wanted. The names of all go to `names`."""
        tokens = self._tokens
        values = {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                name = tokens.name()
                value = tokens.name() if tokens.accept("=") else "true"
                if name.casefold() in self._kept:
                    values[name] = value
                if name not in _LOOKS:
                    record_names(names, {name: value})
                if not tokens.accept(","):
                    tokens.accept(";")
        return values


FORMAT = Format(
    name="dot",
    extensions=("dot", "gv"),
    read=read,
    has_mark=lambda file: START.match(file.text),
    fits=containing(r"graph\b[^{]{0,999}+\{"),
    edge_pattern=EDGE_PATTERN,
)
