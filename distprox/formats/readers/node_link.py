"""Node-link JSON, as networkx and D3 write it, maps from names to lists of names, and JSON Lines of edges."""

import json
import math
import re
from collections.abc import Hashable, Iterator
from decimal import Decimal
from typing import Any

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames, Place, Values, place_error, unnamed
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import MAX_LINE_LENGTH, check_size, too_long
from distprox.formats.parsing import WarningNote, is_whole, line_error, shown
from distprox.formats.readers.declared import Declarations, use_names
from distprox.formats.tables.edge_header import END_NAMES
from distprox.formats.tables.layout import find_columns

_MAX_NESTING = 16  # An id may be lists that are nested this deep, which is far from any recursion limit.
_MAX_LIST_ID = 512  # Such an id has at most this many characters, since as tuples it takes twelve times as much.
_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{(\]"])')
_SPACE = re.compile(r"[ \t\n]*")
_NAMES = re.compile(r"null|\[\s*+[^\[{]")
_NODE_KEYS = {"nodes", "vertices"}  # An object with one of these keys and one of the next is no map of names.
_LINK_KEYS = {"links", "edges"}
_IDS = ("id", "name", "label")
_ENDS = ("source", "target", "from", "to")
_EDGE_LINE = re.compile(r'\s*+(?:\{(?=.{0,4096}"(?:source|from)")|\[[^\[\]{}\n]*+\]\s*+\[)')
_ID = r'"[^"\\]*+"|[0-9]++'
_EDGE = rf'"(?:source|from)": ?({_ID}),\s*+"(?:target|to)": ?({_ID})(?![.eE])'
_EXPECTED = (
    "JSON must be node-link, an object with a list 'nodes' and either a list 'links' or a list 'edges', "
    "or a map from each name to a list of names."
)

_Node = tuple[int, dict[str, Hashable]]  # its line, and its values under the keys in `_IDS`


class _Cursor:
    """Decodes a document a value at a time, since the whole may take thirty times its length."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0
        # The decoder sees only a window of the text, which begins at `_start`. That bounds the size of a value.
        self._window = text[:MAX_LINE_LENGTH]
        self._start = 0
        self._line = 1
        self._counted = 0  # Lines are counted up to here.
        self._decoder = json.JSONDecoder(parse_float=Decimal)

    @property
    def line(self) -> int:
        """The line on which the next value begins."""
        self.peek()
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def peek(self) -> str:
        """Return the next character that is not space, or nothing at the end."""
        if self._text[self._at : self._at + 1] in " \t\n" and (space := _SPACE.match(self._text, self._at)):
            self._at = space.end()
        return self._text[self._at : self._at + 1]

    def sees(self, pattern: re.Pattern[str]) -> bool:
        """Return whether the next value begins with this pattern."""
        self.peek()
        return pattern.match(self._text, self._at) is not None

    def take(self, characters: str) -> str:
        """Take the next character, which must be one of these."""
        found = self.peek()
        if not found or found not in characters:
            raise self.damaged(f"there should be {' or '.join(map(repr, characters))}")
        self._at += 1
        return found

    def items(self, brackets: str) -> Iterator[int]:
        """Yield the line of each item of a list or an object. The caller must then read the item."""
        self.take(brackets[0])
        if self.peek() == brackets[1]:
            self._at += 1
            return
        yield self.line
        while self.take("," + brackets[1]) == ",":
            yield self.line

    def value(self) -> Any:
        """Take the next value. If the window may have cut it short, the window moves to its start."""
        self.peek()
        is_last_window = self._start + len(self._window) == len(self._text)
        has_whole_window = self._start == self._at
        try:
            value, end = self._decoder.raw_decode(self._window, self._at - self._start)
            if is_last_window or end + 2 < len(self._window):  # At the end of the window, a number may go on.
                self._at = self._start + end
                return value
            del value  # It may be large.
        except json.JSONDecodeError as error:
            cut_by_window = error.pos >= len(self._window) - 16 or "string" in error.msg
            if is_last_window or (has_whole_window and not cut_by_window):
                self._at = self._start + error.pos
                raise self.damaged(error.msg) from None
        except (RecursionError, ValueError, ArithmeticError):
            raise line_error(self.line, "The JSON is nested too deeply, or holds a number that is too long.") from None
        if has_whole_window:
            raise too_long(self.line, "A value")
        self._start = self._at
        self._window = self._text[self._at : self._at + MAX_LINE_LENGTH]
        return self.value()

    def damaged(self, cause: str) -> InputError:
        return line_error(self.line, f"The JSON is damaged or cut short: {cause}.")


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    text = file.text
    if builder := _name_lists(_Cursor(text), wanted):
        yield builder
    elif _EDGE_LINE.match(text) and '"nodes"' not in text:
        yield _edge_lines(_Cursor(text), wanted)
    else:
        yield _document(_Cursor(text), wanted)


def _name_lists(cursor: _Cursor, wanted: AttributeNames) -> GraphBuilder | None:
    """Read an arc from each key to each name in its list. Return None if the text has another shape."""
    if cursor.peek() != "{":
        return None
    builder = GraphBuilder("json", None, wanted, both_ends=True)
    lists: dict[str, tuple[int, list[Any]]] = {}  # the line and the names of each key
    entries = 0
    for line in cursor.items("{}"):
        key = cursor.value()
        cursor.take(":")
        if not (isinstance(key, str) and _is_scalar(key) and cursor.sees(_NAMES)):
            return None
        if (key in _NODE_KEYS and lists.keys() & _LINK_KEYS) or (key in _LINK_KEYS and lists.keys() & _NODE_KEYS):
            return None
        names = cursor.value() or []
        entries += len(names)
        check_size(max(len(lists), len(names)), entries)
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
    """Refuse the columns of a table and the rows of a matrix, which are lists under names too."""
    keys = list(lists)
    if ends := find_columns(keys, END_NAMES):
        source, target = (keys[end] for end in ends)
        line, tails = lists[source]
        _, heads = lists[target]
        are_vertices = any(source in names or target in names for _, names in lists.values())
        if len(tails) == len(heads) > 0 and not are_vertices:
            raise line_error(line, f"{shown(source)} and {shown(target)} seem to be columns. Save the table as CSV.")
    numbered = all(map(is_whole, keys))
    for key, (line, names) in lists.items():
        if any(isinstance(name, int) for name in names) and (not numbered or len(set(names)) < len(names)):
            raise line_error(line, f"The list of {shown(key)} holds numbers that seem to be no names. {_EXPECTED}")


def _edge_lines(cursor: _Cursor, wanted: AttributeNames) -> GraphBuilder:
    """Read JSON Lines, with an edge on each line."""
    builder = GraphBuilder("json", None, wanted)
    while cursor.peek():
        line = cursor.line
        item = cursor.value()
        source, target, values = _link(item, line)
        if source is None or target is None:
            if not builder.entries and isinstance(item, dict) and not cursor.peek():
                records = (_describe_record(key, value) for key, value in item.items())
                raise InputError(next(filter(None, records), "") + _EXPECTED)
            raise line_error(line, "In JSON Lines, an edge needs a source and a target.")
        builder.add(builder.vertex(source), builder.vertex(target), None, values, line)
    return builder


def _document(cursor: _Cursor, wanted: AttributeNames) -> GraphBuilder:
    """Read an object with `nodes`, and `links` or `edges`."""
    if cursor.peek() != "{":
        cursor.take("[")
        kind = "records" if cursor.peek() == "{" else "rows"
        raise InputError(f"This is a list of {kind}. {_EXPECTED} JSON Lines has an edge on each line, and no list.")
    graph = Declarations("json", None, wanted)
    nodes: list[_Node] = []
    lists: list[str] = []  # the keys of the nodes and the links, as they were found
    has_links = False
    integer_ends = True
    record = ""
    for _ in cursor.items("{}"):
        key = cursor.value()
        cursor.take(":")
        if key not in ("nodes", "links", "edges"):
            value = cursor.value()
            record = record or _describe_record(key, value)
            if key == "directed":
                if value not in (None, True, False):
                    raise InputError(f"'directed' is {shown(value)}, but must be true or false.")
                graph.builder.directed = None if value is None else bool(value)
            continue
        lists.append(key)
        if cursor.peek() != "[":
            raise InputError(_EXPECTED)
        for line in cursor.items("[]"):
            if key == "nodes":
                check_size(vertices=len(nodes) + 1)
                nodes.append(_node(graph.builder, len(nodes), cursor.value(), line))
            else:
                source, target, attributes = _link(cursor.value(), line)
                graph.edge(line, source, target, None, attributes)
                has_links = True
                integer_ends = integer_ends and type(source) is type(target) is int
    if cursor.peek():
        raise cursor.damaged("text follows it, and JSON Lines needs a source and a target on each line")
    if sorted(lists) not in (["links", "nodes"], ["edges", "nodes"]):
        raise InputError(_EXPECTED if lists else record + _EXPECTED)
    return _finish(graph, nodes, has_links=has_links, integer_ends=integer_ends)


def _describe_record(key: object, value: object) -> str:
    """Return the start of a message if the value is a record. Only the user knows which of its lists holds arcs."""
    record = value[0] if isinstance(value, list) and value else value
    if not isinstance(record, dict) or not record:
        return ""
    fields = [name for name, field in record.items() if isinstance(field, list)] or list(record)
    return f"This is a map of records, such as {shown(key)} with {', '.join(map(shown, fields[:8]))}. "


def _node(builder: GraphBuilder, vertex: int, item: object, line: int) -> _Node:
    """Give the vertex its attributes, and return what may be its id."""
    node = item if isinstance(item, dict) else {"id": item}
    values = {name: value for name, value in node.items() if name != "id" or builder.wanted.label == "id"}
    builder.describe(vertex, _flat(values), line)
    return line, {name: _id_or_fault(node[name], line) for name in _IDS if name in node}


def _finish(graph: Declarations, nodes: list[_Node], *, has_links: bool, integer_ends: bool) -> GraphBuilder:
    """Declare the nodes. Links between integers refer to them by position, unless their ids are numbers too."""
    key = next((key for key in _IDS if any(key in ids for _, ids in nodes)), "id")
    names = [ids.get(key) for _, ids in nodes]
    numeric_ids = key == "id" and any(isinstance(name, int | float) for name in names)
    by_position = integer_ends and not numeric_ids
    for position, ((line, _), name) in enumerate(zip(nodes, names, strict=True)):
        if isinstance(name, InputError):
            raise name
        graph.node(line, position if by_position else name)
    builder = graph.finish()
    if by_position:
        use_names(builder, names)
        if has_links:
            builder.notes.append("The links were taken to refer to nodes by position, from 0.")
    return builder


def _link(link: object, line: int) -> tuple[Hashable, Hashable, Values | None]:
    """Return the ends and the attributes of a link, or None for each if it has no ends."""
    match link:
        case {"source": source, "target": target} | {"from": source, "to": target} if isinstance(link, dict):
            others = {name: value for name, value in link.items() if name not in (*_ENDS, "key")}
            return _label(source, line), _label(target, line), _flat(others)
        case [source, target, *weight] if len(weight) < 2:
            values = weight[0] if weight and isinstance(weight[0], dict) else unnamed(weight)
            return _label(source, line), _label(target, line), _flat(values or {})
    return None, None, None


def _flat(values: Values) -> Values:
    """Put `...` for lists, objects and broken text, which are no weights or labels, and may be large."""
    return {name: value if _is_scalar(value) else Ellipsis for name, value in values.items()}


def _is_scalar(value: object) -> bool:
    if isinstance(value, str):
        return value.encode(errors="replace").decode() == value  # It has no lone surrogates.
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
    raise place_error(place, "An id must be valid text, a finite number, or a short list of these.")


FORMAT = Format(
    name="json",
    extensions=("json", "jsonl"),
    read=read,
    has_mark=lambda file: _START.match(file.text),
    fits=containing(r"^ *+[\[{]"),
    edge_pattern=_EDGE,
)
