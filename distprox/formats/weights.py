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
from distprox.formats.parsing import check_decimal_marks, counted, exact, is_number, line_error, shown, unexpected
from distprox.formats.source import Source, prefix_errors, read_text, unfenced
from distprox.formats.tables.edge_header import END_NAMES
from distprox.formats.tables.layout import Columns, Layout, column_key, count_titles, filled_width, find_columns
from distprox.formats.tables.text_table import TextTable

ONE = Fraction(1)

_ELEMENT_NAMES = ("id", "name", "label", "node", "vertex", "element")
_WEIGHT_NAMES = (UNNAMED, "cost", "score", "value", "price", "count")
_MOST_CHOICES = 200  # At most this many choices of columns are tried for the elements.

_Finder = Callable[..., int]  # It returns the index of the element that one or two fields name.


def exact_weight(cell: RawValue) -> Fraction:
    """Return a decimal as it was typed, a float as it prints, and 1 for a missing value."""
    place, value = cell
    if value is None:
        return ONE
    try:
        printed = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
        weight = exact(str(value) if printed else value)
    except InputError as error:
        cause = "is a list or an object, which is not a number." if value is Ellipsis else error
        raise place_error(place, f"The weight {cause}") from None
    if weight < 0:
        raise place_error(place, f"The weight {value} is negative.")
    return weight


def _exact_weights(cells: Sequence[RawValue], separator: str | None) -> list[Fraction]:
    typed = [(place, value) for place, value in cells if isinstance(place, int) and isinstance(value, str)]
    check_decimal_marks(typed, separator)
    return list(map(exact_weight, cells))


def from_attributes(graph: Graph, name: str, elements: Sequence[int | Edge | None], directed: bool) -> list[Fraction]:
    """Return the weights of elements that are vertices, edges or neither. The graph was read for the weight `name`."""
    attributes = graph.attributes
    on_edges = any(isinstance(element, tuple) for element in elements)
    vertices = attributes.vertices if any(isinstance(element, int) for element in elements) else {}
    entries = list(attributes.edges) if on_edges else []
    cells = [_with_place(cell, graph.labels[u], graph.labels[v], directed) for u, v, cell in entries]
    weights: dict[int | Edge | None, Fraction] = {}
    for (u, v, _), weight in zip(entries, _exact_weights(cells, attributes.separator), strict=True):
        weights[u, v] = weights.get((u, v), 0) + weight
    if not directed:
        weights = _folded(weights, graph.both_ends)
    counts_parallel_edges = name == UNNAMED and any(weight > 1 for weight in weights.values())
    if elements and not (vertices or counts_parallel_edges or any(cell.value is not None for cell in cells)):
        raise _nothing_has(graph, name, on_edges)
    weights.update(zip(vertices, _exact_weights(list(vertices.values()), attributes.separator), strict=True))
    return [weights.get(element, ONE) for element in elements]


def _with_place(cell: RawValue, tail: Hashable, head: Hashable, directed: bool) -> RawValue:
    """Name a value by the ends of its edge, if it has no line."""
    if cell.place or cell.value is None:
        return cell
    return RawValue(f"edge {shown(tail)} {'→' if directed else '–'} {shown(head)}", cell.value)


def _folded(arcs: Mapping[Any, Fraction], both_ends: bool) -> dict[int | Edge | None, Fraction]:
    """Add up opposite arcs, unless each pair is one edge that is listed from both ends with the same weight."""
    both_ends = both_ends and all(arcs.get((v, u), weight) == weight for (u, v), weight in arcs.items())
    edges: dict[int | Edge | None, Fraction] = {}
    for (u, v), weight in arcs.items():
        edges[u, v] = edges[v, u] = weight if u == v or both_ends else weight + arcs.get((v, u), 0)
    return edges


def _nothing_has(graph: Graph, name: str, on_edges: bool) -> InputError:
    kind, kinds, others = ("edge", "edges", "vertices") if on_edges else ("vertex", "vertices", "edges")
    advice = ""
    if names := graph.attributes.numeric(of_edges=on_edges):
        advice = f" They have {', '.join(map(shown, names))}."
    elif name.casefold() in map(str.casefold, graph.attributes.numeric(of_edges=not on_edges)):
        advice = f" The {others} have, but this problem chooses among {kinds}."
    return InputError(f"No {kind} has a weight called {shown(name)}.{advice}")


def from_table(
    source: Source, column: str | None, elements: Sequence[Any], pairs: bool, directed: bool
) -> list[Fraction]:
    """Return the weights from a table whose rows have an element, or the two ends of an edge, and its weight.

    Under a header, `column` may name the weights.
    """
    with prefix_errors(source):
        table = TextTable(unfenced(read_text(source)[0]))
        find = pair_finder(elements, directed) if pairs else label_finder(elements)
        cells: dict[int, RawValue] = {}
        for element, cell in _weighed_rows(table, column, find, pairs):
            first = cells.setdefault(element, cell)
            if first.value != cell.value:
                raise place_error(cell.place, f"{shown(elements[element])} has another weight on line {first.place}.")
        if not cells:
            raise InputError("The file holds no weights.")
        weights = dict(zip(cells, _exact_weights(list(cells.values()), table.separator), strict=True))
    return [weights.get(element, ONE) for element in range(len(elements))]


def _weighed_rows(table: TextTable, column: str | None, find: _Finder, pairs: bool) -> Iterator[tuple[int, RawValue]]:
    """Yield the element and the weight of each row."""
    if not table.sample:
        return
    layout = _layout(table, column, find, pairs)
    keys = layout.columns
    weight_column = _weight_column(table, layout, column)
    for line, fields in layout.data(table.rows(layout.skip)):
        too_narrow = len(fields) <= max(weight_column, *keys)
        too_wide = not layout.header and filled_width(fields) > len(keys) + 1
        if too_narrow or too_wide:
            raise unexpected(line, f"{'an edge' if pairs else 'an element'} and its weight", fields)
        try:
            yield find(*(fields[key] for key in keys)), RawValue(line, fields[weight_column] or None)
        except InputError as error:
            raise line_error(line, str(error)) from None


def _layout(table: TextTable, column: str | None, find: _Finder, pairs: bool) -> Layout:
    """Return the layout, whose columns name the element. The first row is a header if it has no element or number."""
    titles = count_titles(table, lambda _, fields: filled_width(fields) == 1 and not _has(find, fields[:1]))
    if titles == len(table.sample):
        titles = 0
    rows = [fields for _, fields in table.sample[titles:]]
    first = rows[0]
    keys = _element_columns(rows, column, find, pairs)
    has_number = any(is_number(field) for at, field in enumerate(first) if at not in keys)
    is_data = has_number or _has(find, [first[at] for at in keys if at < len(first)])
    if not is_data or table.marked_header or not first[0]:
        return Layout(titles + 1, table.sample[titles], keys)
    return Layout(titles, None, keys)


def _has(find: _Finder, fields: list[str]) -> bool:
    try:
        find(*fields)
    except InputError:
        return False
    return True


def _element_columns(rows: list[list[str]], column: str | None, find: _Finder, pairs: bool) -> Columns:
    """Return the columns with familiar names, or else the first that are not weights, or else any that hold elements.

    A column of numbers could hold elements by chance, so it counts only in the first two ways.
    """
    first = rows[0]
    names = [""] * len(first) if any(map(is_number, first)) else list(map(column_key, first))
    if pairs and (ends := find_columns(names, (*END_NAMES, ("u", "v")))):
        return ends
    count = 2 if pairs and filled_width(first) > 2 else 1  # An edge may also stand in one field.
    free = [at for at, name in enumerate(names) if name not in (*_WEIGHT_NAMES, column_key(column or UNNAMED))]
    index_columns = 1 if not first[0] and len(first) > count + 1 else 0  # pandas and R write an index first.
    usual = tuple(free[index_columns:][:count]) if len(free) >= index_columns + count else tuple(range(count))
    named = [(at,) for at in free if names[at] in _ELEMENT_NAMES and not pairs]
    body = rows[1:] or rows
    worded = [at for at in free if not all(is_number(fields[at]) for fields in body if at < len(fields))]
    for keys in (*named, usual, *islice(combinations(worded, count), _MOST_CHOICES)):
        if any(_has(find, [fields[at] for at in keys]) for fields in rows if len(fields) > max(keys)):
            return keys
    return usual


def _weight_column(table: TextTable, layout: Layout, column: str | None) -> int:
    """Return the column that is asked for or called weight, or else the only one left that has numbers."""
    line, names = layout.header or (1, [])
    others = [at for at, name in enumerate(names) if name and at not in layout.columns]
    wanted = column_key(column or UNNAMED)
    for at in others:
        if column_key(names[at]) == wanted:
            return at
    if wanted != UNNAMED:
        raise line_error(line, f"There is no column {shown(column)}.")
    body = [fields for _, fields in table.sample[layout.skip :]]
    numeric = [at for at in others if any(at < len(row) and is_number(row[at]) for row in body)]
    choices = numeric or others
    if len(choices) > 1:
        listed = shown([names[at] for at in choices])
        raise line_error(line, f"Which of {listed} holds the weights? Name it with --weight.")
    if choices:
        return choices[0]
    return next(at for at in range(len(layout.columns) + 1) if at not in layout.columns)


def from_sequence(given: Sequence[Any], elements: Sequence[Hashable]) -> list[Fraction]:
    """Return the weights from a sequence that has one for each element, in their order."""
    if len(given) != len(elements):
        have = f"{counted(len(given), 'weight')} for {counted(len(elements), 'element')}"
        raise InputError(f"weight: There are {have}. Give one for each in their order, or a mapping.")
    return [exact_weight(RawValue(f"weight[{at}]", value)) for at, value in enumerate(given)]


def from_mapping(
    given: Mapping[Any, Any],
    elements: Sequence[Hashable],
    pairs: bool,
    directed: bool,
    dropped: Sequence[Hashable] = (),
) -> list[Fraction]:
    """Return the weights from a mapping.

    An edge may have a key as its third part, as in a multigraph, and such parallel edges add. `dropped` are loops that
    are no elements, and whose weights are ignored.
    """
    index: dict[Any, int] = {element: at for at, element in enumerate(elements)}
    if pairs and not directed:
        index |= {(v, u): at for (u, v), at in index.items()}
    found: dict[tuple[int, Any], Fraction] = {}
    for key, value in given.items():
        keyed = pairs and isinstance(key, tuple) and len(key) == 3
        element = key[:2] if keyed else key
        if pairs and not directed and isinstance(key, frozenset):
            element = tuple(key)
        if element not in index:
            if element in dropped:
                continue
            raise InputError(f"weight: The input has no {'edge' if pairs else 'element'} {shown(key)}.")
        weight = exact_weight(RawValue(f"weight[{shown(key)}]", value))
        if found.setdefault((index[element], key[2] if keyed else None), weight) != weight:
            raise InputError(f"weight: The edge {shown(key)} has another weight from its other end.")
    weights: dict[int, Fraction] = {}
    for (at, _), weight in found.items():
        weights[at] = weights.get(at, 0) + weight
    return [weights.get(at, ONE) for at in range(len(elements))]
