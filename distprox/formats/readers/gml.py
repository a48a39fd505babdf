"""GML. networkx's reader refuses repeated edges, missing labels and anything but ASCII, so this one is our own."""

import html
import re
from collections.abc import Hashable, Iterator

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_nesting
from distprox.formats.parsing import is_whole, line_error, shown
from distprox.formats.readers.declared import Declarations, use_names

_TOKEN = re.compile(r'\n|#.*|"[^"]*+"?|[\[\]]|[^\s\[\]"]++')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_CHARACTER_REFERENCE = re.compile(r"&#?\w{1,32};")
_PAIR = r'(?:\w++\s++(?:"[^"]*+"|[^\s\[\]"#]++)|#.*+)'
_FLAT = r'(?:[^\[\]"#]++|"[^"]*+")*+'
_GRAPH = re.compile(rf"(?:\s*+{_PAIR})*+\s*+graph\s*+\[")
_STRUCTURE = ("id", "label", "source", "target", "directed")
_MOST_KEYS = 10_000

Tokens = Iterator[tuple[int, str]]


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Each `graph [ ... ]` of the file."""
    tokens = _tokens(text)
    found = False
    _check_edges(text)
    for line, key, value in _pairs(tokens, None):
        if (key, value) == ("graph", "["):
            found = True
            yield _graph(tokens, line, wanted)
        elif value == "[":
            _skip_list(tokens, line)
    if not found:
        raise InputError("the file holds no 'graph [ ... ]'")


def _check_edges(text: str) -> None:
    """Refuse too many edges in the first graph, as far as its nodes and edges hold no lists."""
    if overflow.may_overflow(text, "[") and (graph := _GRAPH.match(text)):
        ends = rf"source\s++({overflow.SCALAR})\s++target\s++({overflow.SCALAR})(?![^\s\]])"
        item = rf"\s*+(?:edge\s*+\[\s*+{ends}{_FLAT}\]|\w++\s*+\[{_FLAT}\]|{_PAIR})"
        overflow.check_items(text, item, graph.end())


def _tokens(text: str) -> Tokens:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
            raise line_error(line, "a quote is not closed")
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")


def _pairs(tokens: Tokens, opened: int | None) -> Iterator[tuple[int, str, str]]:
    """The keys and values of the list opened on that line. The caller reads or skips the list after a value `[`."""
    for line, key in tokens:
        if key == "]" and opened:
            return
        if not _KEY.fullmatch(key):
            raise line_error(line, f"expected a key, found {shown(key)}")
        _, value = next(tokens, (line, "]"))
        if value == "]":
            raise line_error(line, f"{shown(key)} has no value")
        yield line, key.lower(), value
    if opened:
        raise _unclosed(opened)


def _skip_list(tokens: Tokens, opened: int) -> None:
    depth = 1
    for _, token in tokens:
        depth += (token == "[") - (token == "]")
        check_nesting(depth, opened)
        if not depth:
            return
    raise _unclosed(opened)


def _unclosed(line: int) -> InputError:
    return line_error(line, "the file ends before this '[' is closed")


def _record(tokens: Tokens, opened: int) -> dict[str, Hashable]:
    """The keys of a node or an edge, without those that hold lists."""
    record: dict[str, Hashable] = {}
    for line, key, value in _pairs(tokens, opened):
        if value == "[":
            _skip_list(tokens, line)
        elif key in record and key in _STRUCTURE:
            raise line_error(line, f"a second {key} in one node or edge")
        elif key in _STRUCTURE or len(record) < _MOST_KEYS:
            record[key] = _scalar(value)
    return record


def _scalar(token: str) -> Hashable:
    if token[0] == '"':
        return _CHARACTER_REFERENCE.sub(lambda match: html.unescape(match[0]), token[1:-1])
    return int(token) if is_whole(token.removeprefix("-")) else token


def _flag(value: Hashable, line: int) -> bool:
    if str(value).lower() not in ("0", "1", "false", "true"):
        raise line_error(line, f"'directed' is {shown(value)}, not 0 or 1")
    return str(value).lower() in ("1", "true")


def _graph(tokens: Tokens, opened: int, wanted: AttributeNames) -> GraphBuilder:
    graph = Declarations("gml", False, wanted)
    names: list[Hashable] = []
    for line, key, value in _pairs(tokens, opened):
        if value == "[":
            if key == "node":
                node = _record(tokens, line)
                graph.node(line, node.get("id") if wanted.label == "id" else node.pop("id", None), node)
                names.append(node.get("label"))
            elif key == "edge":
                edge = _record(tokens, line)
                own = _flag(edge.pop("directed"), line) if "directed" in edge else None
                graph.edge(line, edge.pop("source", None), edge.pop("target", None), own, edge)
            else:
                _skip_list(tokens, line)
        elif key == "directed":
            graph.builder.directed = _flag(_scalar(value), line)
    builder = graph.finish()
    use_names(builder, names)
    return builder
