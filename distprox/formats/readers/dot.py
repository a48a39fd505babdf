"""Graphviz DOT. pydot takes over a second for a thousand edges, so the parser is our own."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from distprox.errors import InputError
from distprox.formats.attributes import Wanted, pick, record_names
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import NAMING, near_duplicates
from distprox.formats.limits import check_nesting, check_size
from distprox.formats.parsing import line_error, shown

_SKIPPED = r"(?:\s++|//.*+|#.*+|/\*(?:[^*]++|\*(?!/))*+\*/)*+"
_STRING = r'"(?:[^"\\]++|\\[\s\S])*+"'
_WORD = r"(?:[\w.]|[^\x00-\xa0])++"
START = re.compile(
    rf"{_SKIPPED}(?:strict\b{_SKIPPED})?(?:di)?graph\b{_SKIPPED}(?:(?:{_STRING}|[^\s{{]++){_SKIPPED})?\{{(?!')", re.I
)
_TOKEN = re.compile(rf"{_SKIPPED}(?:(?P<string>{_STRING})|(?P<word>(?:-(?=[\d.]))?{_WORD})|(?P<mark>->|--|\S)|\Z)")
_ANGLE = re.compile("[<>]")
_ESCAPE = re.compile(r"\\[\s\S]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_NAME = "a name"
_END = "the end of the file"
# Numbers that say how to draw, and are no weights unless they are asked for.
_LOOKS = {"width", "height", "fontsize", "penwidth", "arrowsize", "peripheries", "margin", "minlen", "color", "sides"}

_Values = dict[str, str]


@dataclass
class _Scope:
    """A graph or a subgraph: its vertices, its subgraphs by name, and the default attributes."""

    node: _Values = field(default_factory=dict)
    edge: _Values = field(default_factory=dict)
    vertices: dict[int, None] = field(default_factory=dict)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)


class _Tokens:
    """`kind` is a keyword, a mark, `_NAME` or `_END`."""

    def __init__(self, text: str) -> None:
        self._text, self._at, self._counted = text, 0, 0
        self.line, self.kind, self.value = 1, "", ""
        self.advance()

    def advance(self) -> None:
        match = _TOKEN.match(self._text, self._at)
        assert match is not None  # any character is a mark
        group, self._at = match.lastgroup, match.end()
        start = match.start(group) if group else self._counted
        self.line += self._text.count("\n", self._counted, start)
        self._counted, self.value = start, match[group] if group else ""
        if group == "word":
            self.kind = self.value.lower() if self.value.lower() in _KEYWORDS else _NAME
        elif group == "string":
            plain = _ESCAPE.sub(lambda escape: {'\\"': '"', "\\\n": ""}.get(escape[0], escape[0]), self.value[1:-1])
            self.kind, self.value = _NAME, plain
        elif self.value == "<":
            self.kind, self.value = _NAME, self._html()
        elif self.value == '"' or (self.value == "/" and self._text.startswith("*", self._at)):
            raise line_error(self.line, "a quote or a comment is not closed")
        else:
            self.kind = self.value or _END

    def _html(self) -> str:
        depth, start = 1, self._at
        for angle in _ANGLE.finditer(self._text, start):
            check_nesting(depth := depth + (1 if angle[0] == "<" else -1), self.line)
            if not depth:
                self._at = angle.end()
                return self._text[start : angle.start()]
        raise line_error(self.line, "a '<' is not closed")

    def accept(self, kind: str) -> bool:
        if found := self.kind == kind:
            self.advance()
        return found

    def expect(self, kind: str) -> str:
        value = self.value
        if not self.accept(kind):
            raise self.unexpected(kind if kind == _NAME else repr(kind))
        return value

    def name(self) -> str:
        parts = [self.expect(_NAME)]
        while self.accept("+"):
            parts.append(self.expect(_NAME))
        return "".join(parts)

    def unexpected(self, expected: str) -> InputError:
        found = _END if self.kind == _END else shown(self.value)
        advice = "; put double quotes around a name that holds it" if self.kind in "-/@$&'" else ""
        return line_error(self.line, f"expected {expected}, found {found}{advice}")


def read(text: str, wanted: Wanted) -> Iterator[GraphBuilder]:
    """Each graph of the file. Ports are ignored, and subgraphs flattened."""
    tokens = _Tokens(text)
    yield _Parser(tokens, wanted).graph()
    while tokens.kind != _END:
        if not tokens.accept(";"):
            yield _Parser(tokens, wanted).graph()


class _Parser:
    """One graph, by the grammar of Graphviz."""

    def __init__(self, tokens: _Tokens, wanted: Wanted) -> None:
        self._tokens = tokens
        self._strict: dict[tuple[int, int], int] | None = {} if tokens.accept("strict") else None
        directed = tokens.accept("digraph")
        if not directed and not tokens.accept("graph"):
            raise tokens.unexpected("'graph' or 'digraph'")
        self._operator = "->" if directed else "--"
        self._builder = GraphBuilder("dot", directed, wanted, both_ends=False)
        self._kept = {name.casefold() for name in (*wanted, *NAMING) if name}
        self._work = 0

    def graph(self) -> GraphBuilder:
        if self._tokens.kind == _NAME:
            self._tokens.name()
        self._body(_Scope(), 0)
        self._builder.notes += near_duplicates(self._builder.labels)
        return self._builder

    def _body(self, scope: _Scope, depth: int) -> None:
        tokens = self._tokens
        check_nesting(depth, tokens.line)
        tokens.expect("{")
        while not tokens.accept("}"):
            if tokens.accept("node"):
                scope.node = scope.node | self._attributes(self._builder.attributes.vertex_names)
            elif tokens.accept("edge"):
                scope.edge = scope.edge | self._attributes(self._builder.attributes.edge_names)
            elif tokens.accept("graph"):
                self._attributes({})
            elif not tokens.accept(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        tokens, line = self._tokens, self._tokens.line
        first = tokens.name() if tokens.kind == _NAME else None
        if first is not None and tokens.accept("="):
            tokens.name()
            return
        chain, edges = [self._operand(scope, depth, first)], 0
        while tokens.kind in ("->", "--"):
            tokens.expect(self._operator)
            chain.append(self._operand(scope, depth, tokens.name() if tokens.kind == _NAME else None))
            edges += max(1, len(chain[-2]) * len(chain[-1]))
            check_size(edges=self._work + edges)
        self._work += edges
        names = self._builder.attributes
        values = self._attributes(names.edge_names if edges else names.vertex_names)
        if not edges and first is not None:
            for vertex in chain[0]:
                self._builder.describe(vertex, values, line)
        for at in range(1, len(chain)):
            for tail in chain[at - 1]:
                for head in chain[at]:
                    self._edge(tail, head, scope.edge, values, line)

    def _edge(self, tail: int, head: int, defaults: _Values, values: _Values, line: int) -> None:
        """A strict graph has no parallel edges: naming one again only sets its attributes."""
        builder = self._builder
        if self._strict is not None and (weight := builder.wanted.weight) is not None:
            pair = (tail, head) if builder.directed or tail < head else (head, tail)
            if (at := self._strict.setdefault(pair, builder.entries)) < builder.entries:
                u, v, cell = builder.attributes.edges[at]
                if (value := pick(values, weight)) is not None:
                    builder.attributes.edges[at] = u, v, cell._replace(place=line, value=value)
                return
        builder.add(tail, head, None, defaults | values if defaults else values, line)

    def _operand(self, scope: _Scope, depth: int, name: str | None) -> list[int]:
        """The vertices of a subgraph, or of a list that begins with the name."""
        tokens = self._tokens
        if name is None:
            return self._subgraph(scope, depth)
        vertices: dict[int, None] = {}
        while True:
            known = len(self._builder.labels)
            if (vertex := self._builder.vertex(name)) == known:
                self._builder.describe(vertex, scope.node, tokens.line)
            vertices[vertex] = scope.vertices[vertex] = None
            while tokens.accept(":"):
                tokens.name()
            if not tokens.accept(","):
                return list(vertices)
            name = tokens.name()

    def _subgraph(self, scope: _Scope, depth: int) -> list[int]:
        tokens, inner = self._tokens, _Scope(scope.node, scope.edge)
        if tokens.accept("subgraph"):
            if tokens.kind == _NAME:
                inner = scope.subgraphs.setdefault(tokens.name(), inner)
                self._work += 16  # what it takes to keep, in edges
        elif tokens.kind != "{":
            raise tokens.unexpected("a name, a subgraph or '}'")
        self._body(inner, depth + 1)
        self._work += len(inner.vertices) // 4
        check_size(edges=self._work)
        scope.vertices |= inner.vertices
        return list(inner.vertices)

    def _attributes(self, names: dict[str, bool]) -> _Values:
        """Those that matter, of any number of lists. The names of all go to `names`."""
        tokens, values = self._tokens, {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                name = tokens.name()
                value = tokens.name() if tokens.accept("=") else "true"
                if name.casefold() in self._kept:
                    values[name] = value
                if name not in _LOOKS:
                    record_names(names, {name: value})
                _ = tokens.accept(",") or tokens.accept(";")
        return values
