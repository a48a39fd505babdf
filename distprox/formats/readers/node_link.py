"""Node-link JSON, as networkx and D3 write it, maps from names to lists of names, and JSON Lines of edges."""

import json
import math
import re
from collections.abc import Hashable, Iterator
from decimal import Decimal
from typing import Any

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames, Place, Values, place_error, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import MAX_LINE_LENGTH, check_size
from distprox.formats.parsing import WarningNote, is_whole, line_error, shown
from distprox.formats.readers.declared import Declarations, use_names
from distprox.formats.tables.columns import find_columns
from distprox.formats.tables.header import END_NAMES

_MAX_NESTING = 16  # of lists in an id; far from any recursion limit
_MAX_LIST_ID = 512  # characters; as tuples, lists take twelve times their length
_SPACE = re.compile(r"[ \t\n]*")
_NAMES = re.compile(r"null|\[\s*+[^\[{]")
_DECLARING = dict.fromkeys(("nodes", "vertices"), ("links", "edges"))  # these keys together are no map of names
_DECLARING |= dict.fromkeys(("links", "edges"), ("nodes", "vertices"))
_IDS = ("id", "name", "label")
_ENDS = ("source", "target", "from", "to")
_EDGE_LINE = re.compile(r'\s*+(?:\{(?=.{0,4096}"(?:source|from)")|\[[^\[\]{}\n]*+\]\s*+\[)')
# For a quick count of edges: a link with nothing nested in it, and a key with its list of names.
_PLAIN_NAME = re.compile(r'"[^"\\]*+"')
_PLAIN_LINK = (
    rf'[\s,]*+(?:\{{\s*+(?:"(?!source"|from")\w++": ?[\w.+-]++,\s*+)*+"(?:source|from)":|\[)\s*+({overflow.SCALAR}),'
    rf'\s*+(?:"(?:target|to)": ?)?+({overflow.SCALAR})(?![.eE:])(?:[^][{{}}"]++|"[^"\\]*+")*+[]}}]'
)
_PLAIN_LIST = r'\s*+[{,]\s*+("[^"\\]*+"):\s*+\[((?:[\s,]++|"[^"\\]*+")*+)\]'
_EXPECTED = (
    "JSON must be node-link, an object with a list 'nodes' and either a list 'links' or a list 'edges', "
    "or a map from each name to a list of names"
)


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

    def sees(self, pattern: re.Pattern[str]) -> bool:
        """Whether the next value begins so."""
        self.peek()
        return pattern.match(self._text, self._at) is not None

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

    def check_links(self) -> None:
        """Refuse too many edges in the list that begins here."""
        if overflow.may_overflow(self._text, "{", "["):
            overflow.check_items(self._text, _PLAIN_LINK, self._at + 1)

    def damaged(self, cause: str) -> InputError:
        return line_error(self.line, f"the JSON is damaged or cut short: {cause}")


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """An object with `nodes`, and `links` or `edges`. Without ids, links refer to nodes by position."""
    _check_edges(text)
    if builder := _name_lists(_Cursor(text), wanted):
        yield builder
    elif _EDGE_LINE.match(text) and '"nodes"' not in text:
        yield _edge_lines(_Cursor(text), wanted)
    else:
        yield _document(_Cursor(text), wanted)


def _check_edges(text: str) -> None:
    """Refuse too many edges in JSON Lines, or too many names in a map."""
    if overflow.may_overflow(text, "\n") and '"nodes"' not in text:
        overflow.check_items(text, _PLAIN_LINK)
    if overflow.may_overflow(text, ","):
        lists = overflow.scan(text, _PLAIN_LIST)
        overflow.check_edges(overflow.spread((key, _PLAIN_NAME.findall(names)) for key, names, _ in lists))


def _name_lists(cursor: _Cursor, wanted: AttributeNames) -> GraphBuilder | None:
    """An arc from each key to each name in its list, or None if the text has another shape."""
    if cursor.peek() != "{":
        return None
    builder, lists = GraphBuilder("json", None, wanted, both_ends=True), dict[str, tuple[int, list[Any]]]()
    entries = 0
    for line in cursor.items("{}"):
        key = cursor.value()
        cursor.take(":")
        if not (isinstance(key, str) and _is_scalar(key) and cursor.sees(_NAMES)):
            return None
        if key in _DECLARING and any(other in lists for other in _DECLARING[key]):
            return None
        names = cursor.value() or []
        check_size(max(len(lists), len(names)), entries := entries + len(names))
        if not set(map(type, names)) <= {str, int} or not _is_scalar("".join(map(str, names))):
            return None
        lists.setdefault(key, (line, []))[1].extend(names)
    if cursor.peek() or not lists:
        return None
    _refuse_columns(lists)
    builder.name_vertices(list(lists))
    for key, (line, names) in lists.items():
        for name in names:
            builder.add(builder.vertex(key), builder.vertex(str(name)), None, None, line)
    even = len({len(names) for _, names in lists.values()}) == 1 and entries > len(lists) > 1
    if even and not any(str(name) in lists for _, names in lists.values() for name in names):
        builder.notes.append(WarningNote("The keys were read as vertices, though they may be the columns of a table."))
    return builder


def _refuse_columns(lists: dict[str, tuple[int, list[Any]]]) -> None:
    """The columns of a table, and the rows of a matrix, are lists under names too."""
    keys, numbered = list(lists), all(map(is_whole, lists))
    if ends := find_columns(keys, END_NAMES):
        (line, tails), (_, heads) = lists[keys[ends[0]]], lists[keys[ends[1]]]
        if len(tails) == len(heads) > 0 and not any(keys[end] in names for end in ends for _, names in lists.values()):
            raise line_error(line, f"{shown(keys[ends[0]])} and {shown(keys[ends[1]])} seem to be columns; save as CSV")
    for key, (line, names) in lists.items():
        if any(isinstance(name, int) for name in names) and (not numbered or len(set(names)) < len(names)):
            raise line_error(line, f"the list of {shown(key)} holds numbers that seem to be no names; {_EXPECTED}")


def _edge_lines(cursor: _Cursor, wanted: AttributeNames) -> GraphBuilder:
    builder = GraphBuilder("json", None, wanted)
    while cursor.peek():
        line = cursor.line
        source, target, values = _link(item := cursor.value(), line)
        if source is None or target is None:
            if not builder.entries and isinstance(item, dict) and not cursor.peek():
                raise InputError(next(filter(None, map(_as_record, item, item.values())), "") + _EXPECTED)
            raise line_error(line, "in JSON Lines, an edge needs a source and a target")
        builder.add(builder.vertex(source), builder.vertex(target), None, values, line)
    return builder


def _document(cursor: _Cursor, wanted: AttributeNames) -> GraphBuilder:
    if cursor.peek() != "{":
        kind = "records" if cursor.take("[") and cursor.peek() == "{" else "rows"
        raise InputError(f"this is a list of {kind}; {_EXPECTED}; JSON Lines has an edge on each line, and no list")
    graph = Declarations("json", None, wanted)
    lists: list[str] = []
    nodes: list[tuple[int, dict[str, Hashable]]] = []
    links, positions, records = 0, True, ""
    for _ in cursor.items("{}"):
        key = cursor.value()
        cursor.take(":")
        if key not in ("nodes", "links", "edges"):
            value = cursor.value()
            records = records or _as_record(key, value)
            if key == "directed":
                if value not in (None, True, False):
                    raise InputError(f"'directed' is {shown(value)}, not true or false")
                graph.builder.directed = None if value is None else bool(value)
            continue
        lists.append(key)
        if cursor.peek() != "[":
            raise InputError(_EXPECTED)
        if key != "nodes" and len(lists) < 3:
            cursor.check_links()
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
        raise InputError(("" if lists else records) + _EXPECTED)
    return _finish(graph, nodes, positions, links)


def _as_record(key: object, value: object) -> str:
    """The start of a message, if the value is a record. Which of its lists holds the arcs, only the user knows."""
    record = value[0] if isinstance(value, list) and value else value
    if not isinstance(record, dict) or not record:
        return ""
    fields = [name for name, field in record.items() if isinstance(field, list)] or list(record)
    return f"this is a map of records, such as {shown(key)} with {', '.join(map(shown, fields[:8]))}; "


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
