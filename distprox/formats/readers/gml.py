"""GML. networkx's reader refuses repeated edges, missing labels and anything but ASCII, so this one is our own."""

import html
import re
from collections.abc import Hashable, Iterator

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_nesting
from distprox.formats.parsing import is_whole, line_error, shown, unexpected
from distprox.formats.readers.declared import Declarations, use_names

_TOKEN = re.compile(r'\n|#.*|"[^"]*+"?|[\[\]]|[^\s\[\]"]++')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_CHARACTER_REFERENCE = re.compile(r"&#?\w{1,32};")
_START = re.compile(r'(?:(?!graph\b)\w++ (?:"[^"]*+"|\S++) )*+graph ?\[', re.I)
_ID = r'"[^"\\]*+"|[0-9]++'
# An edge that begins with its ends; or else a string, a comment, or a second graph and all that follows it.
_EDGE = (
    rf"edge\s*+\[\s*+source\s++({_ID})\s++target\s++({_ID})(?![^\s\]])"
    r'|"[^"]*+"|#.*+|\]\s*+graph\s*+\[(?s:.*+)'
)
_STRUCTURE = ("id", "label", "source", "target", "directed")
_MOST_KEYS = 10_000

_Tokens = Iterator[tuple[int, str]]  # each with its line


def has_mark(file: GraphFile) -> bool:
    """The raw text is tried too, since the whole file may be one line that is too long to split."""
    return bool(_START.match(file.text[:4096].lstrip()) or _START.match(file.head_text))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Yield each `graph [ ... ]` of the file."""
    tokens = _tokens(file.text)
    found = False
    for line, key, value in _pairs(tokens, None):
        if (key, value) == ("graph", "["):
            found = True
            yield _graph(tokens, line, wanted)
        elif value == "[":
            _skip_list(tokens, line)
    if not found:
        raise InputError("The file holds no 'graph [ ... ]'.")


def _tokens(text: str) -> _Tokens:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
            raise line_error(line, "A quote is not closed.")
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")


def _pairs(tokens: _Tokens, opened: int | None) -> Iterator[tuple[int, str, str]]:
    """Yield the keys and values of the list that was opened on that line, or of the file if it is None.

    After a value `[`, the caller must read or skip that list.
    """
    for line, key in tokens:
        if key == "]" and opened:
            return
        if not _KEY.fullmatch(key):
            raise unexpected(line, "a key", key)
        _, value = next(tokens, (line, "]"))
        if value == "]":
            raise line_error(line, f"{shown(key)} has no value.")
        yield line, key.lower(), value
    if opened:
        raise _unclosed(opened)


def _skip_list(tokens: _Tokens, opened: int) -> None:
    depth = 1
    for _, token in tokens:
        if token == "[":
            depth += 1
        elif token == "]":
            depth -= 1
        check_nesting(depth, opened)
        if not depth:
            return
    raise _unclosed(opened)


def _unclosed(line: int) -> InputError:
    return line_error(line, "The file ends before this '[' is closed.")


def _record(tokens: _Tokens, opened: int) -> dict[str, Hashable]:
    """Return the keys of a node or an edge, without those that hold lists."""
    record: dict[str, Hashable] = {}
    for line, key, value in _pairs(tokens, opened):
        if value == "[":
            _skip_list(tokens, line)
        elif key in record and key in _STRUCTURE:
            raise line_error(line, f"A node or an edge has a second {key}.")
        elif key in _STRUCTURE or len(record) < _MOST_KEYS:
            record[key] = _scalar(value)
    return record


def _scalar(token: str) -> Hashable:
    if token[0] == '"':
        return _CHARACTER_REFERENCE.sub(lambda match: html.unescape(match[0]), token[1:-1])
    return int(token) if is_whole(token.removeprefix("-")) else token


def _flag(value: Hashable, line: int) -> bool:
    if str(value).lower() not in ("0", "1", "false", "true"):
        raise line_error(line, f"'directed' is {shown(value)}, but must be 0 or 1.")
    return str(value).lower() in ("1", "true")


def _graph(tokens: _Tokens, opened: int, wanted: AttributeNames) -> GraphBuilder:
    graph = Declarations("gml", False, wanted)
    names: list[Hashable] = []
    for line, key, value in _pairs(tokens, opened):
        if value == "[":
            if key == "node":
                node = _record(tokens, line)
                identifier = node.get("id") if wanted.label == "id" else node.pop("id", None)
                graph.node(line, identifier, node)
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


FORMAT = Format(
    name="gml", extensions=("gml",), read=read, has_mark=has_mark, fits=containing(r"\bgraph\s*+\["), edge_pattern=_EDGE
)
