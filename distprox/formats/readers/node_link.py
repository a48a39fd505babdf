"""Node-link JSON, as networkx and D3 write it, and JSON Lines with an edge on each."""

import json
import math
import re
from collections.abc import Hashable, Iterator
from decimal import Decimal
from typing import Any

from distprox.errors import InputError
from distprox.formats.attributes import Place, Values, Wanted, place_error, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import MAX_LINE_LENGTH, check_size
from distprox.formats.parsing import line_error, shown
from distprox.formats.readers.declared import Declarations, use_names

_MAX_NESTING = 16  # of lists in an id; far from any recursion limit
_MAX_LIST_ID = 512  # characters; as tuples, lists take twelve times their length
_SPACE = re.compile(r"[ \t\n]*")
_IDS = ("id", "name", "label")
_ENDS = ("source", "target", "from", "to")
_EDGE_LINE = re.compile(r'\s*+(?:\{(?=.{0,4096}"(?:source|from)")|\[[^\[\]{}\n]*+\]\s*+\[)')
_EXPECTED = "node-link JSON is an object with a list 'nodes', and either a list 'links' or a list 'edges'"


class _Cursor:
    """Decodes a document a value at a time, since the whole may take thirty times its length."""

    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        self._window, self._start = text[:MAX_LINE_LENGTH], 0
        self._line, self._counted = 1, 0
        self._decoder = json.JSONDecoder(parse_float=Decimal)

    @property
    def line(self) -> int:
        """Where the next value begins."""
        self.peek()
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def peek(self) -> str:
        """The next character that is not space, or nothing at the end."""
        if self._text[self._at : self._at + 1] in " \t\n" and (space := _SPACE.match(self._text, self._at)):
            self._at = space.end()
        return self._text[self._at : self._at + 1]

    def take(self, characters: str) -> str:
        if not (found := self.peek()) or found not in characters:
            raise self.damaged(f"expected {' or '.join(map(repr, characters))}")
        self._at += 1
        return found

    def items(self, brackets: str) -> Iterator[int]:
        """The line of each item of a list or an object. The caller reads the item."""
        self.take(brackets[0])
        if self.peek() == brackets[1]:
            self._at += 1
            return
        yield self.line
        while self.take("," + brackets[1]) == ",":
            yield self.line

    def value(self) -> Any:
        self.peek()
        last = self._start + len(self._window) == len(self._text)
        try:
            value, end = self._decoder.raw_decode(self._window, self._at - self._start)
            if last or end + 2 < len(self._window):  # or else a number may go on
                self._at = self._start + end
                return value
        except json.JSONDecodeError as error:
            if last or (self._start == self._at and error.pos < len(self._window) - 16 and "string" not in error.msg):
                self._at = self._start + error.pos
                raise self.damaged(error.msg) from None
        except (RecursionError, ValueError, ArithmeticError):
            raise line_error(self.line, "the JSON is nested too deeply, or holds a number that is too long") from None
        if self._start == self._at:
            raise line_error(self.line, f"a value is longer than {MAX_LINE_LENGTH // 2**20} MiB, which is the limit")
        value = None
        self._window, self._start = self._text[self._at : self._at + MAX_LINE_LENGTH], self._at
        return self.value()

    def damaged(self, cause: str) -> InputError:
        return line_error(self.line, f"the JSON is damaged or cut short: {cause}")


def read(text: str, wanted: Wanted) -> Iterator[GraphBuilder]:
    """An object with `nodes`, and `links` or `edges`. Without ids, links refer to nodes by position."""
    cursor = _Cursor(text)
    edge_lines = _EDGE_LINE.match(text) and '"nodes"' not in text
    yield _edge_lines(cursor, wanted) if edge_lines else _document(cursor, wanted)


def _edge_lines(cursor: _Cursor, wanted: Wanted) -> GraphBuilder:
    builder = GraphBuilder("json", None, wanted)
    while cursor.peek():
        line = cursor.line
        source, target, values = _link(cursor.value(), line)
        if source is None or target is None:
            raise line_error(line, "in JSON Lines, an edge needs a source and a target")
        builder.add(builder.vertex(source), builder.vertex(target), None, values, line)
    return builder


def _document(cursor: _Cursor, wanted: Wanted) -> GraphBuilder:
    if cursor.peek() != "{":
        raise InputError(f"{_EXPECTED}; JSON Lines has one edge on each line, and no list around them")
    graph = Declarations("json", None, wanted)
    lists: list[str] = []
    nodes: list[tuple[int, dict[str, Hashable]]] = []
    links, positions = 0, True
    for _ in cursor.items("{}"):
        key = cursor.value()
        cursor.take(":")
        if key not in ("nodes", "links", "edges"):
            value = cursor.value()
            if key == "directed":
                if value not in (None, True, False):
                    raise InputError(f"'directed' is {shown(value)}, not true or false")
                graph.builder.directed = None if value is None else bool(value)
            continue
        lists.append(key)
        if cursor.peek() != "[":
            raise InputError(_EXPECTED)
        for line in cursor.items("[]"):
            if key == "nodes":
                check_size(vertices=len(nodes) + 1)
                node = item if isinstance(item := cursor.value(), dict) else {"id": item}
                values = {name: value for name, value in node.items() if name != "id" or wanted.label == "id"}
                graph.builder.describe(len(nodes), _flat(values), line)
                nodes.append((line, {name: _id_or_fault(node[name], line) for name in _IDS if name in node}))
            else:
                source, target, attributes = _link(cursor.value(), line)
                links = 1 + graph.edge(line, source, target, None, attributes)
                positions = positions and type(source) is type(target) is int
    if cursor.peek():
        raise cursor.damaged("text follows it; JSON Lines needs a source and a target on each line")
    if sorted(lists) not in (["links", "nodes"], ["edges", "nodes"]):
        raise InputError(_EXPECTED)
    return _finish(graph, nodes, positions, links)


def _finish(graph: Declarations, nodes: list[tuple[int, dict[str, Hashable]]], whole: bool, links: int) -> GraphBuilder:
    """`whole` says that every link's ends are integers."""
    key = next((key for key in _IDS if any(key in node for _, node in nodes)), "id")
    names = [node.get(key) for _, node in nodes]
    by_position = whole and not (key == "id" and any(isinstance(name, int | float) for name in names))
    for at, ((line, _), name) in enumerate(zip(nodes, names, strict=True)):
        if isinstance(name, InputError):
            raise name
        graph.node(line, at if by_position else name)
    builder = graph.finish()
    if by_position:
        use_names(builder, names)
        if links:
            builder.notes.append("The links were taken to refer to nodes by position, from 0.")
    return builder


def _link(link: object, line: int) -> tuple[Hashable, Hashable, Values | None]:
    match link:
        case {"source": source, "target": target} | {"from": source, "to": target} if isinstance(link, dict):
            others = {name: value for name, value in link.items() if name not in (*_ENDS, "key")}
            return _label(source, line), _label(target, line), _flat(others)
        case [source, target, *weight] if len(weight) < 2:
            values = weight[0] if weight and isinstance(weight[0], dict) else unnamed(weight)
            return _label(source, line), _label(target, line), _flat(values or {})
    return None, None, None


def _flat(values: Values) -> Values:
    """Lists and objects are no weights or labels, and may be large. Nor is broken text."""
    return {name: value if _is_scalar(value) else Ellipsis for name, value in values.items()}


def _is_scalar(value: object) -> bool:
    if isinstance(value, str):
        return value.encode(errors="replace").decode() == value  # no lone surrogates
    return not isinstance(value, list | dict)


def _id_or_fault(value: object, place: Place) -> Hashable:
    """A fault counts only if this turns out to be the key that holds the ids."""
    try:
        return _label(value, place)
    except InputError as error:
        return InputError(str(error))


def _label(value: Any, place: Place, depth: int = 0) -> Hashable:
    if isinstance(value, list) and depth < _MAX_NESTING and (depth or len(str(value)) <= _MAX_LIST_ID):
        return tuple(_label(item, place, depth + 1) for item in value)
    if isinstance(value, Decimal | float):
        if math.isfinite(float(value)):
            return float(value)
    elif _is_scalar(value):
        return value  # type: ignore[no-any-return]
    raise place_error(place, "an id must be valid text, a finite number, or a short list of these")
