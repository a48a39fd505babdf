"""Node-link JSON, as networkx and D3 write it."""

import json
import math
from collections.abc import Hashable, Iterator
from typing import Any

from distprox.errors import InputError
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import line_error, shown
from distprox.formats.readers.declared import Declarations, use_names

_MAX_NESTING = 16  # of lists in an id; far from any recursion limit


def read(text: str) -> Iterator[GraphBuilder]:
    """An object with `nodes`, and `links` or `edges`. Without ids, links refer to nodes by position."""
    document = _load(text)
    keys = [key for key in ("links", "edges") if isinstance(document, dict) and key in document]
    if len(keys) != 1 or not isinstance(document.get("nodes"), list) or not isinstance(document[keys[0]], list):
        raise InputError("node-link JSON is an object with a list 'nodes', and either a list 'links' or a list 'edges'")
    directed = document.get("directed")
    if directed not in (None, True, False):
        raise InputError(f"'directed' is {shown(directed)}, not true or false")
    nodes = [node if isinstance(node, dict) else {"id": node} for node in document["nodes"]]
    key = next((key for key in ("id", "name", "label") if any(key in node for node in nodes)), "id")
    names = [_label(node.get(key), f"nodes[{at}]") for at, node in enumerate(nodes)]
    links = [_link(link, f"{keys[0]}[{at}]") for at, link in enumerate(document[keys[0]])]
    numeric_ids = key == "id" and any(isinstance(name, int | float) for name in names)
    by_position = not numeric_ids and all(type(end) is int for link in links for end in link[1:])
    graph = Declarations("json", None if directed is None else bool(directed))
    for at, name in enumerate(names):
        graph.node(f"nodes[{at}]", at if by_position else name)
    for link in links:
        graph.edge(*link)
    builder = graph.finish()
    if by_position:
        use_names(builder, names)
        if links:
            builder.notes.append("The links were taken to refer to nodes by position, from 0.")
    yield builder


def _load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise line_error(error.lineno, f"the JSON is damaged or cut short: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds a number that is too long") from None


def _link(link: object, place: str) -> tuple[str, Hashable, Hashable]:
    match link:
        case {"source": source, "target": target} | {"from": source, "to": target} | [source, target]:
            return place, _label(source, place), _label(target, place)
    raise InputError(f"{place}: an edge needs a source and a target")


def _label(value: object, place: str, depth: int = 0) -> Hashable:
    if isinstance(value, list) and depth < _MAX_NESTING:
        return tuple(_label(item, place, depth + 1) for item in value)
    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, str) and value.encode(errors="replace").decode() == value:  # no lone surrogates
        return value
    raise InputError(f"{place}: an id must be valid text, a finite number, or a list of these")
