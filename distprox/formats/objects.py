"""Graphs from the objects of other libraries, none of which is imported for it."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.attributes import UNNAMED, AttributeNames, Values, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import MAX_EDGES, check_size
from distprox.formats.margins import MatrixEntries, add_matrix
from distprox.formats.networkx_graphs import networkx_builder
from distprox.formats.parsing import is_whole, shown
from distprox.formats.readers.matrix import CORRELATIONS
from distprox.formats.tables.edge_header import END_NAMES
from distprox.formats.tables.layout import find_columns

_KINDS = (
    "a networkx, igraph or rustworkx graph, a square matrix, a DataFrame, a list of pairs, a dict of lists, "
    "a dict from pairs to weights, or a path"
)


def object_builder(
    given: Any, format: str | None, columns: Sequence[Any] | None, wanted: AttributeNames
) -> GraphBuilder:
    """Return a builder that holds the graph of an object.

    `format` says whether rows of numbers are a `matrix` or an `edgelist`. `columns` are the ends in a DataFrame.
    """
    packages = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
    frame = hasattr(given, "columns") and hasattr(given, "to_numpy")
    if format not in (None, "matrix", "edgelist"):
        raise InputError(f"format={format!r} is for files. An object may be a 'matrix' or an 'edgelist'.")
    if columns is not None and not frame:
        raise InputError("The keyword columns is for files and DataFrames.")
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
    if getattr(getattr(given, "index", None), "nlevels", 0) == 2:  # It is a Series, grouped by both ends.
        return _weighed_pairs(given, wanted)
    if isinstance(given, Mapping) and "networkx.classes.reportviews" not in type(given).__module__:
        weighed = given and all(_is_weighed_pair(key, value) for key, value in given.items())
        return _weighed_pairs(given, wanted) if weighed else _adjacency(given, wanted)
    if isinstance(given, Iterable) and not isinstance(given, bytes):
        return _rows(given, format, wanted)
    raise InputError(f"A graph must be {_KINDS}, but this is of type {type(given).__name__}.")


def is_label(value: Any) -> bool:
    """Return whether a value is hashable, and is none of the ways to leave a cell blank."""
    try:
        hash(value)
        return value is not None and bool(value == value)  # NaN differs from itself, and pandas' NA has no truth.
    except (TypeError, ValueError):
        return False


def _vertex(builder: GraphBuilder, label: Any, place: str) -> int:
    label = label.item() if isinstance(label, np.generic) else label
    if not is_label(label):
        raise InputError(f"{place}: {shown(label)} cannot be a vertex.")
    return builder.vertex(label)


def _values(data: Any) -> Values | None:
    """Return the attributes in what an edge carries: a mapping, or a bare weight."""
    if data is None or isinstance(data, Mapping):
        return data
    return unnamed([data])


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
            raise InputError(f"{place}: They must be a list, a set or a dict, not {shown(neighbours)}.")
        source = _vertex(builder, label, place)
        for neighbour in neighbours:
            values = _values(neighbours[neighbour]) if isinstance(neighbours, Mapping) else None
            builder.add(source, _vertex(builder, neighbour, place), None, values)
    return builder


def _rows(given: Iterable[Any], format: str | None, wanted: AttributeNames) -> GraphBuilder:
    """Read pairs, each perhaps with a weight or a dict of attributes. A square of numbers may be a matrix instead."""
    square = isinstance(given, list) and all(isinstance(row, list) and len(row) == len(given) for row in given)
    if square and not format and all(isinstance(cell, numbers.Real) for row in given for cell in row):
        cells = np.array(given, float)
        if len(cells) > 3:
            return _matrix(given, None, None, wanted)
        binary = np.isin(cells, (0, 1)).all()
        zero_diagonal = len(cells) == 3 and not cells.diagonal().any()
        if len(cells) > 1 and (binary or zero_diagonal):
            raise _two_readings()
    builder = GraphBuilder("edgelist", None, wanted)
    for at, row in enumerate(given):
        items = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str | bytes | Mapping) else ()
        if len(items) not in (2, 3) or (items[2:] and not isinstance(items[2], Mapping | numbers.Number | None)):
            raise InputError(f"item {at}: {shown(row)} is not (u, v), (u, v, weight) or (u, v, attributes).")
        u, v = (_vertex(builder, end, f"item {at}") for end in items[:2])
        builder.add(u, v, None, _values(items[2]) if items[2:] else None)
    return builder


def _two_readings() -> InputError:
    return InputError("These rows could be a matrix or edges. Pass format='matrix' or format='edgelist'.")


def _array(array: Any, format: str | None, wanted: AttributeNames) -> GraphBuilder:
    """A square is a matrix, and two or three columns are edges."""
    square = array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "biuf"
    if square and not format and array.shape == (2, 2) and array.diagonal().any() and array.max() > 1:
        raise _two_readings()
    if (square and not format) or array.ndim != 2 or array.shape[1] not in (2, 3):
        return _matrix(array, None, format, wanted)
    rows = array.tolist()
    if array.dtype.kind == "f":  # The ends are floats only for the sake of the weights.
        rows = [[int(end) if end.is_integer() else end for end in row[:2]] + row[2:] for row in rows]
    return _rows(rows, "edgelist", wanted)


def _matrix(matrix: Any, labels: Sequence[Hashable] | None, format: str | None, wanted: AttributeNames) -> GraphBuilder:
    matrix = _real(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix is square, but this has the shape {matrix.shape}.")
    check_size(vertices=matrix.shape[0])
    return _matrix_builder(_entries(matrix), range(matrix.shape[0]) if labels is None else labels, format, wanted)


def _real(matrix: Any) -> Any:
    """Return a sparse matrix or an array of real numbers."""
    try:
        matrix = matrix if hasattr(matrix, "tocoo") else np.asarray(matrix)
        if matrix.dtype.kind in "biuf":
            return matrix
        return matrix.astype(float, casting="unsafe" if matrix.dtype.kind == "O" else "safe")
    except (TypeError, ValueError):
        raise InputError("An adjacency matrix must hold real numbers, in rows of one length.") from None


def _entries(matrix: Any) -> MatrixEntries:
    """Return the entries that are not zero, row by row."""
    if hasattr(matrix, "tocoo"):
        stored = matrix.tocoo().tocsr().tocoo()  # This sums repeated entries, and sorts them.
        nonzero = stored.data != 0
        rows, columns, values = stored.row[nonzero], stored.col[nonzero], stored.data[nonzero]
    else:
        if (count := int(np.count_nonzero(matrix))) > 2 * MAX_EDGES:  # Among margins, half of the entries are edges.
            check_size(edges=count)
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    if not np.isfinite(values).all():
        raise InputError("The matrix holds NaN or infinity. Write 0 for no edge.")
    values = values.astype(int) if values.dtype.kind == "b" else values
    return MatrixEntries(rows, columns, values.astype(float), values)


def _matrix_builder(
    entries: MatrixEntries, labels: Sequence[Hashable], format: str | None, wanted: AttributeNames
) -> GraphBuilder:
    if not format and _holds_correlations(entries, len(labels)):
        raise InputError(CORRELATIONS.format("format='matrix'"))
    builder = GraphBuilder("matrix", None, wanted)
    builder.name_vertices(list(labels))
    add_matrix(builder, entries)
    return builder


def _holds_correlations(entries: MatrixEntries, order: int) -> bool:
    """Return whether the matrix is symmetric, has ones on its diagonal, and has fractions."""
    rows, columns, values = entries.rows, entries.columns, entries.numbers
    diagonal = values[rows == columns]
    if len(diagonal) < order or not np.allclose(diagonal, 1) or not (values % 1).any():
        return False
    by_row, by_column = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    same_cells = np.array_equal(rows[by_row], columns[by_column]) and np.array_equal(columns[by_row], rows[by_column])
    return same_cells and bool(np.allclose(values[by_row], values[by_column], rtol=0, atol=1e-6))


def _frame(frame: Any, format: str | None, columns: Sequence[Any] | None, wanted: AttributeNames) -> GraphBuilder:
    """Read a DataFrame of pandas or Polars: a crosstab, a square matrix, or a table of edges."""
    names = list(frame.columns)
    index = list(getattr(frame, "index", range(len(frame))))
    ends = chosen_columns(names, columns) if columns is not None else find_columns(list(map(str, names)), END_NAMES)
    if format != "edgelist" and ends is None and _is_crosstab(frame, names, index):
        return _crosstab(frame, names, index, format, wanted)
    if format == "matrix" or (format is None and ends is None and _is_square(frame, names, index)):
        return _square_frame(frame, names, index, format, wanted)
    if ends is None:
        numeric = [frame[name].to_numpy().dtype.kind in "iuf" for name in names[:3]]
        ends_and_weight = len(names) == 3 and numeric[0] == numeric[1] and numeric[2]
        if len(names) != 2 and not ends_and_weight:
            raise InputError(f"Which of the columns {shown(names)} are the ends? Name them with columns=(A, B).")
        ends = 0, 1
    builder = GraphBuilder("edgelist", None, wanted)
    others = {str(name): list(frame[name].to_numpy()) for at, name in enumerate(names) if at not in ends}
    if list(others) == ["2"]:  # The columns have no names of their own.
        others = {UNNAMED: others["2"]}
    tails, heads = (list(frame[names[end]]) for end in ends)
    for at, (u, v) in enumerate(zip(tails, heads, strict=True)):
        place = f"row {shown(index[at])}"
        # Unless weights are wanted, the first row is enough to learn the names of the attributes.
        values = {name: column[at] for name, column in others.items()} if wanted.weight or at == 0 else None
        builder.add(_vertex(builder, u, place), _vertex(builder, v, place), None, values, place)
    builder.notes += near_duplicates(builder.labels)
    return builder


def _is_crosstab(frame: Any, names: list[Any], index: list[Any]) -> bool:
    """Return whether it has numbers between two lists of vertices: pandas names both axes, or they share a name."""
    axes = all(getattr(getattr(frame, axis, None), "name", None) is not None for axis in ("index", "columns"))
    shared = not set(names).isdisjoint(label for label in index if isinstance(label, str))
    return (axes or shared) and all(kind.kind in "biuf" for kind in frame.dtypes)


def _crosstab(
    frame: Any, names: list[Any], index: list[Any], format: str | None, wanted: AttributeNames
) -> GraphBuilder:
    """The vertices are the rows, and then the columns that are no row."""
    if any(len(set(map(str, some))) < len(some) for some in (names, index)):
        raise InputError("The rows of the matrix must have different names, and so must its columns.")
    labels = {str(label): label for label in index}
    labels |= {str(name): name for name in names if str(name) not in labels}
    check_size(vertices=len(labels))
    position = {text: at for at, text in enumerate(labels)}
    cells = frame.to_numpy()
    if cells.size and str(index[-1]).lower() in ("all", "total") and np.array_equal(cells[:-1].sum(0), cells[-1]):
        raise InputError(f"The row {shown(index[-1])} holds totals. Make the table without them.")
    vertex_of_column = np.array([position[str(name)] for name in names], np.int64)
    by_vertex = vertex_of_column.argsort()
    entries = _entries(_real(cells[:, by_vertex]))
    entries = entries._replace(columns=vertex_of_column[by_vertex][entries.columns])
    return _matrix_builder(entries, list(labels.values()), format, wanted)


def _is_square(frame: Any, names: list[Any], index: list[Any]) -> bool:
    """Return whether the rows have the names of the columns, or have no names and make a square of numbers."""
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


def chosen_columns(names: list[Any], columns: Sequence[Any]) -> tuple[int, int]:
    """Return the positions of two columns that are given by name, or else by number from 1, as in a file."""
    spelled = list(map(str, names))
    if all(str(column) in spelled for column in columns):
        first, second = (spelled.index(str(column)) for column in columns)
    elif all(is_whole(str(column)) and 1 <= int(column) <= len(names) for column in columns):
        first, second = (int(column) - 1 for column in columns)
    else:
        raise InputError(f"The DataFrame has no columns {shown(tuple(columns))}. It has {shown(names)}.")
    if first == second:
        raise InputError("The keyword columns takes two different columns.")
    return first, second


def _square_frame(
    frame: Any, names: list[Any], index: list[Any], format: str | None, wanted: AttributeNames
) -> GraphBuilder:
    position = {str(name): at for at, name in enumerate(names)}
    if len(position) < len(names):
        raise InputError("The columns of the matrix must have different names.")
    if len(index) == len(names) and position.keys() == set(map(str, index)):
        return _matrix(frame.to_numpy()[:, [position[str(name)] for name in index]], index, format, wanted)
    if index != list(range(len(index))):
        raise InputError("The rows and the columns have different names, so this is no adjacency matrix.")
    return _matrix(frame.to_numpy(), names, format, wanted)
