"""Exact weights of elements: from the attributes of the input, from a table of their own, a mapping or a sequence."""

import numbers
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, islice
from typing import Any

from distprox.errors import InputError
from distprox.formats.attributes import UNNAMED, RawValue, place_error
from distprox.formats.graph import Edge, Graph
from distprox.formats.lookup import label_finder, pair_finder
from distprox.formats.parsing import Row, check_decimal_marks, counted, exact, is_number, line_error, shown
from distprox.formats.source import Source, read_text, source_name, unfenced
from distprox.formats.tables.columns import check_row_fits, column_key, filled_width, find_columns
from distprox.formats.tables.header import END_NAMES
from distprox.formats.tables.rows import TextTable

ONE = Fraction(1)

_ELEMENT_NAMES = ("id", "name", "label", "node", "vertex", "element")
_WEIGHT_NAMES = (UNNAMED, "cost", "score", "value", "price", "count")
_MOST_CHOICES = 200  # of columns for the elements


def exact_weight(cell: RawValue) -> Fraction:
    """A decimal as typed, a float as it prints, and 1 for a missing value."""
    place, value = cell
    if value is None:
        return ONE
    try:
        printed = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
        weight = exact(str(value) if printed else value)
    except InputError as error:
        cause = "a list or an object is not a number" if value is Ellipsis else error
        raise place_error(place, f"the weight {cause}") from None
    if weight < 0:
        raise place_error(place, f"the weight {value} is negative")
    return weight


def _exact_weights(cells: Sequence[RawValue], separator: str | None) -> list[Fraction]:
    typed = [(place, value) for place, value in cells if isinstance(place, int) and isinstance(value, str)]
    check_decimal_marks(typed, separator)
    return list(map(exact_weight, cells))


def from_attributes(graph: Graph, name: str, elements: Sequence[int | Edge | None], directed: bool) -> list[Fraction]:
    """The weights of elements that are vertices, edges, or neither, in a graph that was read for the weight `name`."""
    attributes, labels = graph.attributes, graph.labels
    on_edges = any(isinstance(element, tuple) for element in elements)
    vertices = attributes.vertices if any(isinstance(element, int) for element in elements) else {}
    entries = attributes.edges if on_edges else []
    link = " → " if directed else " – "
    cells = [
        cell
        if cell.place or cell.value is None
        else RawValue(f"edge {shown(labels[u])}{link}{shown(labels[v])}", cell.value)
        for u, v, cell in entries
    ]
    weights: dict[int | Edge | None, Fraction] = {}
    for (u, v, _), weight in zip(entries, _exact_weights(cells, attributes.separator), strict=True):
        weights[u, v] = weights.get((u, v), 0) + weight
    if not directed:
        weights = _folded(weights, graph.both_ends)
    multiple = name == UNNAMED and any(weight > 1 for weight in weights.values())  # parallel edges count
    if elements and not (vertices or multiple or any(cell.value is not None for cell in cells)):
        raise _nothing_has(graph, name, on_edges)
    weights.update(zip(vertices, _exact_weights(list(vertices.values()), attributes.separator), strict=True))
    return [weights.get(element, ONE) for element in elements]


def _folded(arcs: Mapping[Any, Fraction], both_ends: bool) -> dict[int | Edge | None, Fraction]:
    """Opposite arcs add, unless they are one edge that is listed twice. Then no pair has two weights."""
    both_ends = both_ends and all(arcs.get((v, u), weight) == weight for (u, v), weight in arcs.items())
    edges: dict[int | Edge | None, Fraction] = {}
    for (u, v), weight in arcs.items():
        edges[u, v] = edges[v, u] = weight if u == v or both_ends else weight + arcs.get((v, u), 0)
    return edges


def _nothing_has(graph: Graph, name: str, on_edges: bool) -> InputError:
    kind, kinds, others = ("edge", "edges", "vertices") if on_edges else ("vertex", "vertices", "edges")
    advice = ""
    if names := graph.attributes.numeric(of_edges=on_edges):
        advice = f"; they have {', '.join(map(shown, names))}"
    elif name.casefold() in map(str.casefold, graph.attributes.numeric(of_edges=not on_edges)):
        advice = f"; the {others} have, but this problem chooses among {kinds}"
    return InputError(f"no {kind} has a weight called {shown(name)}{advice}")


def from_table(
    source: Source, column: str | None, elements: Sequence[Any], pairs: bool, directed: bool
) -> list[Fraction]:
    """A row has an element, or the two ends of an edge, and the weight. Under a header, `column` may name it."""
    try:
        table = TextTable(unfenced(read_text(source)[0]))
        find = pair_finder(elements, directed) if pairs else label_finder(elements)
        cells: dict[int, RawValue] = {}
        for element, cell in _weighed_rows(table, column, find, pairs):
            if (first := cells.setdefault(element, cell)) is not cell and first.value != cell.value:
                raise place_error(cell.place, f"{shown(elements[element])} has another weight on line {first.place}")
        if not cells:
            raise InputError("the file holds no weights")
        weights = dict(zip(cells, _exact_weights(list(cells.values()), table.separator), strict=True))
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None
    return [weights.get(element, ONE) for element in range(len(elements))]


def _weighed_rows(
    table: TextTable, column: str | None, find: Callable[..., int], pairs: bool
) -> Iterator[tuple[int, RawValue]]:
    rows = table.sample
    skip = next((at for at, (_, fields) in enumerate(rows) if filled_width(fields) > 1 or _has(find, fields[:1])), 0)
    if not rows:
        return
    first = rows[skip][1]
    keys = _element_columns(first, [fields for _, fields in rows[skip:]], column, find, pairs)
    others = [name for at, name in enumerate(first) if at not in keys]
    worded = not any(map(is_number, others)) and not _has(find, [first[at] for at in keys])
    header = rows[skip] if worded or table.marked_header or not first[0] else None
    body = [fields for _, fields in rows[skip + (header is not None) :]]
    at = _weight_column(header, column, keys, body)
    width = max(at, *keys) + 1
    for row in table.rows(skip + (header is not None)):
        line, fields = row
        if header:
            check_row_fits(row, header)
        if len(fields) < width or (not header and filled_width(fields) > len(keys) + 1):
            raise line_error(
                line, f"expected {'an edge' if pairs else 'an element'} and its weight, found {shown(fields)}"
            )
        try:
            yield find(*(fields[key] for key in keys)), RawValue(line, fields[at] or None)
        except InputError as error:
            raise line_error(line, str(error)) from None


def _has(find: Callable[..., int], fields: list[str]) -> bool:
    try:
        return find(*fields) >= 0
    except InputError:
        return False


def _element_columns(
    first: list[str], rows: list[list[str]], column: str | None, find: Callable[..., int], pairs: bool
) -> tuple[int, ...]:
    """Those with familiar names, or else the first that are not the weights, or else any that hold elements.

    A column of numbers could hold elements by chance, so it counts only in the first two ways.
    """
    names = [""] * len(first) if any(map(is_number, first)) else list(map(column_key, first))
    if pairs and (ends := find_columns(names, (*END_NAMES, ("u", "v")))):
        return ends
    count = 1 + (pairs and filled_width(first) > 2)
    free = [at for at, name in enumerate(names) if name not in (*_WEIGHT_NAMES, column_key(column or UNNAMED))]
    indexed = not first[0] and len(first) > count + 1  # by pandas or R
    usual = tuple(free[indexed:][:count]) if len(free) >= indexed + count else tuple(range(count))
    named = [(at,) for at in free if names[at] in _ELEMENT_NAMES and not pairs]
    worded = [at for at in free if not all(is_number(fields[at]) for fields in rows[1:] or rows if at < len(fields))]
    for keys in (*named, usual, *islice(combinations(worded, count), _MOST_CHOICES)):
        if any(_has(find, [fields[at] for at in keys]) for fields in rows if len(fields) > max(keys)):
            return keys
    return usual


def _weight_column(header: Row | None, column: str | None, keys: tuple[int, ...], body: list[list[str]]) -> int:
    """The one that is asked for or called weight, or else the only one left that has numbers."""
    line, names = header or (1, [])
    others = [at for at, name in enumerate(names) if name and at not in keys]
    wanted = column_key(column or UNNAMED)
    for at in others:
        if column_key(names[at]) == wanted:
            return at
    if wanted != UNNAMED:
        raise line_error(line, f"there is no column {shown(column)}")
    others = [at for at in others if any(at < len(row) and is_number(row[at]) for row in body)] or others
    if len(others) > 1:
        raise line_error(
            line, f"which of {shown([names[at] for at in others])} holds the weights? Name it with --weight"
        )
    return others[0] if others else min(set(range(len(keys) + 1)) - set(keys))


def from_sequence(given: Sequence[Any], elements: Sequence[Hashable]) -> list[Fraction]:
    """One weight for each element, in their order."""
    if len(given) != len(elements):
        have = f"{counted(len(given), 'weight')} for {counted(len(elements), 'element')}"
        raise InputError(f"weight: there are {have}; give one for each in their order, or a mapping")
    return [exact_weight(RawValue(f"weight[{at}]", value)) for at, value in enumerate(given)]


def from_mapping(
    given: Mapping[Any, Any],
    elements: Sequence[Hashable],
    pairs: bool,
    directed: bool,
    dropped: Sequence[Hashable] = (),
) -> list[Fraction]:
    """An edge may have a key as its third part, as in a multigraph. `dropped` are loops that are no elements."""
    index: dict[Any, int] = {element: at for at, element in enumerate(elements)}
    if pairs and not directed:
        index |= {(v, u): at for (u, v), at in index.items()}
    found: dict[tuple[int, Any], Fraction] = {}
    for key, value in given.items():
        keyed = pairs and isinstance(key, tuple) and len(key) == 3
        element = key[:2] if keyed else tuple(key) if pairs and isinstance(key, frozenset) and not directed else key
        if element not in index:
            if element in dropped:
                continue
            raise InputError(f"weight: the input has no {'edge' if pairs else 'element'} {shown(key)}")
        weight = exact_weight(RawValue(f"weight[{shown(key)}]", value))
        if found.setdefault((index[element], key[2] if keyed else None), weight) != weight:
            raise InputError(f"weight: the edge {shown(key)} has another weight from its other end")
    weights: dict[int, Fraction] = {}
    for (at, _), weight in found.items():
        weights[at] = weights.get(at, 0) + weight
    return [weights.get(at, ONE) for at in range(len(elements))]
