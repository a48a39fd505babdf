"""Graphs from the objects of other libraries, none of which is imported for it."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.attributes import UNNAMED, AttributeNames, Values, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import check_size
from distprox.formats.margins import MarginsBuilder
from distprox.formats.networkx_graphs import networkx_builder
from distprox.formats.parsing import is_whole, shown
from distprox.formats.readers.matrix import CORRELATIONS
from distprox.formats.tables.columns import find_columns
from distprox.formats.tables.header import END_NAMES

_ROWS_AT_ONCE = 256  # of a dense matrix, so that its edges are counted before all are found
_KINDS = (
    "a networkx, igraph or rustworkx graph, a square matrix, a DataFrame, a list of pairs, a dict of lists, "
    "a dict from pairs to weights, or a path"
)


def object_builder(
    given: Any, format: str | None, columns: Sequence[Any] | None, wanted: AttributeNames
) -> GraphBuilder:
    """`format` says whether rows of numbers are a `matrix` or an `edgelist`; `columns` are the ends in a DataFrame."""
    packages = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
    frame = hasattr(given, "columns") and hasattr(given, "to_numpy")
    if format not in (None, "matrix", "edgelist"):
        raise InputError(f"format={format!r} is for files; an object may be a 'matrix' or an 'edgelist'")
    if columns is not None and not frame:
        raise InputError("columns is for files and DataFrames")
    if "networkx" in packages and hasattr(given, "is_directed"):
        return networkx_builder(given, wanted)
    if "igraph" in packages and hasattr(given, "get_edgelist"):
        return _igraph(given, wanted)
    if "rustworkx" in packages and hasattr(given, "node_indices"):
        return _rustworkx(given, wanted)
    if frame:
        return _frame(given, format, columns, wanted)
    if hasattr(given, "tocoo") or format == "matrix":
        return _matrix(given, None, format, wanted)
    if isinstance(given, np.ndarray):
        return _array(given, format, wanted)
    if getattr(getattr(given, "index", None), "nlevels", 0) == 2:  # a Series, as from grouping by both ends
        return _weighed_pairs(given, wanted)
    if isinstance(given, Mapping) and "networkx.classes.reportviews" not in type(given).__module__:
        weighed = given and all(_is_weighed_pair(key, value) for key, value in given.items())
        return _weighed_pairs(given, wanted) if weighed else _adjacency(given, wanted)
    if isinstance(given, Iterable) and not isinstance(given, bytes):
        return _rows(given, format, wanted)
    raise InputError(f"expected {_KINDS}; got {type(given).__name__}")


def _vertex(builder: GraphBuilder, label: Any, place: str) -> int:
    label = label.item() if isinstance(label, np.generic) else label
    try:
        if label is not None and label == label:  # NaN differs from itself, and the NA of pandas has no truth
            return builder.vertex(label)
    except InputError:
        raise
    except (TypeError, ValueError):
        pass
    raise InputError(f"{place}: {shown(label)} cannot be a vertex")


def _values(data: Any) -> Values | None:
    """The attributes in what a vertex or an edge carries: a mapping, or a bare weight."""
    return data if isinstance(data, Mapping) else None if data is None else unnamed([data])


def _igraph(graph: Any, wanted: AttributeNames) -> GraphBuilder:
    check_size(graph.vcount(), graph.ecount())
    builder = GraphBuilder("igraph", graph.is_directed(), wanted, unordered=True, both_ends=False)
    builder.number_vertices(graph.vcount(), first=0)
    for vertex in graph.vs:
        builder.describe(vertex.index, vertex.attributes(), f"vertex {vertex.index}")
    for edge in graph.es:
        builder.add(edge.source, edge.target, None, edge.attributes())
    return builder


def _rustworkx(graph: Any, wanted: AttributeNames) -> GraphBuilder:
    """Vertices go by their indices. What one carries is its attributes, or else its `name`."""
    check_size(graph.num_nodes(), graph.num_edges())
    builder = GraphBuilder("rustworkx", hasattr(graph, "in_degree"), wanted, unordered=True, both_ends=False)
    for index in graph.node_indices():
        data = graph[index]
        values = data if isinstance(data, Mapping) else {"name": data}
        builder.describe(builder.vertex(index), values, f"vertex {index}")
    for u, v, data in graph.weighted_edge_list():
        builder.add(builder.vertex(u), builder.vertex(v), None, _values(data))
    return builder


def _is_weighed_pair(key: Any, value: Any) -> bool:
    """A tuple with its neighbours is a vertex, and not a pair."""
    return isinstance(key, tuple | frozenset) and len(key) == 2 and not isinstance(value, Iterable)


def _weighed_pairs(given: Any, wanted: AttributeNames) -> GraphBuilder:
    return _rows(((*pair, weight) for pair, weight in given.items()), None, wanted)


def _adjacency(lists: Mapping[Any, Any], wanted: AttributeNames) -> GraphBuilder:
    builder = GraphBuilder("adjlist", None, wanted, both_ends=True)
    for label in lists:
        _vertex(builder, label, "a key")
    for label, neighbours in lists.items():
        place = f"the neighbours of {shown(label)}"
        if isinstance(neighbours, str | bytes) or not isinstance(neighbours, Iterable):
            raise InputError(f"{place} must be a list, a set or a dict, not {shown(neighbours)}")
        source = _vertex(builder, label, place)
        for neighbour in neighbours:
            values = _values(neighbours[neighbour]) if isinstance(neighbours, Mapping) else None
            builder.add(source, _vertex(builder, neighbour, place), None, values)
    return builder


def _rows(given: Iterable[Any], format: str | None, wanted: AttributeNames) -> GraphBuilder:
    """Pairs, each perhaps with a weight or a dict of attributes. Lists of numbers that are square may be a matrix."""
    square = isinstance(given, list) and all(isinstance(row, list) and len(row) == len(given) for row in given)
    if square and not format and all(isinstance(cell, numbers.Real) for row in given for cell in row):
        cells = np.array(given, float)
        if len(cells) > 3:
            return _matrix(given, None, None, wanted)
        if len(cells) > 1 and (np.isin(cells, (0, 1)).all() or (len(cells) == 3 and not cells.diagonal().any())):
            raise _two_readings()
    builder = GraphBuilder("edgelist", None, wanted)
    for at, row in enumerate(given):
        items = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str | bytes | Mapping) else ()
        if len(items) not in (2, 3) or (items[2:] and not isinstance(items[2], Mapping | numbers.Number | None)):
            raise InputError(f"item {at}: expected (u, v), (u, v, weight) or (u, v, attributes), found {shown(row)}")
        u, v = (_vertex(builder, end, f"item {at}") for end in items[:2])
        builder.add(u, v, None, _values(items[2]) if items[2:] else None)
    return builder


def _two_readings() -> InputError:
    return InputError("these rows could be a matrix or edges; pass format='matrix' or format='edgelist'")


def _array(array: Any, format: str | None, wanted: AttributeNames) -> GraphBuilder:
    """A square is a matrix, and two or three columns are edges."""
    square = array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "biuf"
    if square and not format and array.shape == (2, 2) and array.diagonal().any() and array.max() > 1:
        raise _two_readings()
    if (square and not format) or array.ndim != 2 or array.shape[1] not in (2, 3):
        return _matrix(array, None, format, wanted)
    rows = array.tolist()
    if array.dtype.kind == "f":  # for the sake of the weights
        rows = [[int(end) if end.is_integer() else end for end in row[:2]] + row[2:] for row in rows]
    return _rows(rows, "edgelist", wanted)


def _matrix(matrix: Any, labels: Sequence[Hashable] | None, format: str | None, wanted: AttributeNames) -> GraphBuilder:
    sparse = hasattr(matrix, "tocoo")
    try:
        matrix = matrix if sparse else np.asarray(matrix)
        if matrix.dtype.kind not in "biuf":
            matrix = matrix.astype(float, casting="unsafe" if matrix.dtype.kind == "O" else "safe")
    except (TypeError, ValueError):
        raise InputError("an adjacency matrix must hold real numbers, in rows of one length") from None
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, but this has the shape {matrix.shape}")
    check_size(vertices=(order := matrix.shape[0]))
    matrix = matrix.tocoo().tocsr() if sparse else matrix  # which sums repeated entries
    builder = (MarginsBuilder if _holds_margins(matrix) else GraphBuilder)("matrix", None, wanted)
    builder.number_vertices(order, first=0)
    builder.labels = builder.labels if labels is None else list(labels)
    fractional = False
    for start in range(0, order, _ROWS_AT_ONCE):
        block = matrix[start : start + _ROWS_AT_ONCE]
        rows, columns = (block > 0 if isinstance(builder, MarginsBuilder) else block).nonzero()
        check_size(edges=builder.entries + len(rows))
        values = np.asarray(block[rows, columns]).ravel() if len(rows) else np.empty(0)
        values = values.astype(int) if values.dtype.kind == "b" else values
        if not np.isfinite(values).all():
            raise InputError("the matrix holds NaN or infinity; write 0 for no edge")
        fractional = fractional or bool((values % 1).any())
        for u, v, value in zip(rows.tolist(), columns.tolist(), values, strict=True):
            if isinstance(builder, MarginsBuilder):
                builder.add_margin(start + u, v, value)
            else:
                builder.add(start + u, v, None, None if value == 1 and not wanted.weight else {UNNAMED: value})
    if not format and fractional and np.allclose(matrix.diagonal(), 1) and abs(matrix - matrix.T).max() < 1e-6:
        raise InputError(CORRELATIONS.format("format='matrix'"))
    return builder


def _holds_margins(matrix: Any) -> bool:
    """Whether it is antisymmetric, but for rounding."""
    if not matrix.shape[0] or not -np.inf < matrix.min() < 0:
        return False
    return not (abs(matrix + matrix.T) > 1e-9 * abs(matrix)).sum()


def _frame(frame: Any, format: str | None, columns: Sequence[Any] | None, wanted: AttributeNames) -> GraphBuilder:
    names, index = list(frame.columns), list(getattr(frame, "index", range(len(frame))))
    ends = _chosen_columns(names, columns) if columns is not None else find_columns(list(map(str, names)), END_NAMES)
    if format != "edgelist" and ends is None and _is_crosstab(frame, names, index):
        return _crosstab(frame, names, index, format, wanted)
    if format == "matrix" or (format is None and ends is None and _is_square(frame, names, index)):
        return _square_frame(frame, names, index, format, wanted)
    if ends is None:
        further = (frame[name].to_numpy().dtype.kind in "iuf" for name in names[2:])
        alike = len(names) > 1 and len({frame[name].to_numpy().dtype.kind in "iuf" for name in names[:2]}) == 1
        if len(names) != 2 and not (len(names) == 3 and alike and all(further)):
            raise InputError(f"which of the columns {shown(names)} are the ends? Name them with columns=(A, B)")
        ends = 0, 1
    builder = GraphBuilder("edgelist", None, wanted)
    others = {str(name): list(frame[name].to_numpy()) for at, name in enumerate(names) if at not in ends}
    others = {UNNAMED: others["2"]} if list(others) == ["2"] else others
    for at, (u, v) in enumerate(zip(*(list(frame[names[end]]) for end in ends), strict=True)):
        place = f"row {shown(index[at])}"
        values = {name: column[at] for name, column in others.items()} if wanted.weight or not at else None
        builder.add(_vertex(builder, u, place), _vertex(builder, v, place), None, values, place)
    builder.notes += near_duplicates(builder.labels)
    return builder


def _is_crosstab(frame: Any, names: list[Any], index: list[Any]) -> bool:
    """Whether it has numbers between two lists of vertices: pandas names both axes, or they share a name."""
    axes = all(getattr(getattr(frame, axis, None), "name", None) is not None for axis in ("index", "columns"))
    shared = not set(names).isdisjoint(label for label in index if isinstance(label, str))
    return (axes or shared) and all(kind.kind in "biuf" for kind in frame.dtypes)


def _crosstab(
    frame: Any, names: list[Any], index: list[Any], format: str | None, wanted: AttributeNames
) -> GraphBuilder:
    """The vertices are the rows, and then the columns that are no row."""
    if any(len(set(map(str, some))) < len(some) for some in (names, index)):
        raise InputError("the rows of the matrix must have different names, and so must its columns")
    labels = {str(label): label for label in index}
    labels |= {str(name): name for name in names if str(name) not in labels}
    check_size(vertices=len(labels))
    position, cells = {text: at for at, text in enumerate(labels)}, frame.to_numpy()
    if cells.size and str(index[-1]).lower() in ("all", "total") and np.array_equal(cells[:-1].sum(0), cells[-1]):
        raise InputError(f"the row {shown(index[-1])} holds totals; make the table without them")
    square = np.zeros((len(labels),) * 2, cells.dtype)
    square[: len(index), [position[str(name)] for name in names]] = cells
    return _matrix(square, list(labels.values()), format, wanted)


def _is_square(frame: Any, names: list[Any], index: list[Any]) -> bool:
    """Whether the rows have the names of the columns, or have none and hold as many numbers as there are rows."""
    if len(index) != len(names):
        return False
    if index != list(range(len(index))):
        return set(map(str, index)) == set(map(str, names))
    cells = frame.to_numpy()
    if cells.dtype.kind not in "biuf":
        return False
    if len(names) <= 3 and cells.diagonal().any() and (cells != cells.T).any() and not np.isin(cells, (0, 1)).all():
        raise _two_readings()
    return True


def _chosen_columns(names: list[Any], columns: Sequence[Any]) -> tuple[int, int]:
    """By name, or else by number from 1, as in a file."""
    spelled = list(map(str, names))
    if all(str(column) in spelled for column in columns):
        first, second = (spelled.index(str(column)) for column in columns)
    elif all(is_whole(str(column)) and 1 <= int(column) <= len(names) for column in columns):
        first, second = (int(column) - 1 for column in columns)
    else:
        raise InputError(f"the DataFrame has no columns {shown(tuple(columns))}; it has {shown(names)}")
    if first == second:
        raise InputError("columns takes two different columns")
    return first, second


def _square_frame(
    frame: Any, names: list[Any], index: list[Any], format: str | None, wanted: AttributeNames
) -> GraphBuilder:
    position = {str(name): at for at, name in enumerate(names)}
    if len(position) < len(names):
        raise InputError("the columns of the matrix must have different names")
    if len(index) == len(names) and position.keys() == set(map(str, index)):
        return _matrix(frame.to_numpy()[:, [position[str(name)] for name in index]], index, format, wanted)
    if index != list(range(len(index))):
        raise InputError("the rows and the columns have different names, so this is no adjacency matrix")
    return _matrix(frame.to_numpy(), names, format, wanted)
