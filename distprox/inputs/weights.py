"""Gives a subject's elements their weights, from wherever the options say that they are."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from distprox.errors import InputError
from distprox.formats import weights
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import Edge, Graph
from distprox.formats.parsing import shown
from distprox.inputs.subject import Subject
from distprox.options import Options


def attribute_names(options: Options) -> AttributeNames:
    """Return the attributes that a reader must keep."""
    weight, table = options["weight"], options["weights"]
    is_sequence = (isinstance(weight, Sequence) and not isinstance(weight, bytes)) or getattr(weight, "ndim", 0) == 1
    if not (weight is None or is_sequence or hasattr(weight, "items")):
        raise InputError(f"weight must be the name of an attribute, a mapping or a sequence, not {shown(weight)}.")
    if table is not None and not isinstance(weight, str | None):
        raise InputError("Give the weights as values or as a file, not both.")
    is_attribute = isinstance(weight, str) and table is None  # With a table, the name is that of its column.
    return AttributeNames(str(weight) if is_attribute else None, options["label"])


def add_weights(subject: Subject, graph: Graph, options: Options) -> None:
    """Fill in the subject's `weights` and `weight_names`. The graph is its input, with the attributes."""
    parts = _graph_parts(subject, graph)
    part_types = set(map(type, parts))
    has_vertices = int in part_types
    has_edges = any(issubclass(kind, tuple) for kind in part_types)
    if has_vertices:
        subject.weight_names += graph.attributes.numeric(of_edges=False)
    if has_edges:
        subject.weight_names += graph.attributes.numeric(of_edges=True)
    pairs = has_edges and not has_vertices and all(map(_is_pair, subject.elements))

    attribute = attribute_names(options).weight
    none_given = options["weight"] is None and options["weights"] is None
    wants_best = options["best"] or options["within"] is not None
    if none_given and pairs and wants_best and graph.attributes.implied is not None:
        attribute = graph.attributes.implied
        subject.notes.append("The arcs weigh their margins; --weight one would count each once.")
    if attribute is not None:
        subject.weights = weights.from_attributes(graph, attribute, parts, subject.directed)
    elif not none_given:
        subject.weights = _given_weights(subject, graph, options, pairs)


def _given_weights(subject: Subject, graph: Graph, options: Options, pairs: bool) -> list[Fraction]:
    """Return the weights that come in a table, a sequence or a mapping."""
    given: Any = options["weight"]
    if options["weights"] is not None:
        return weights.from_table(options["weights"], given, subject.elements, pairs, subject.directed)
    if not hasattr(given, "items"):
        if pairs and any(u == v for u, v in subject.elements):
            subject.notes.append("The weights go by the order of the elements, in which the loops come last.")
        return weights.from_sequence(given, subject.elements)
    mapping = given if isinstance(given, Mapping) else dict(given.items())  # A pandas Series has `items` too.
    loops = [(graph.labels[v], graph.labels[v]) for v in graph.loops] if pairs else []
    return weights.from_mapping(mapping, subject.elements, pairs, subject.directed, loops)


def _is_pair(element: Any) -> bool:
    return isinstance(element, tuple) and len(element) == 2


def _graph_parts(subject: Subject, graph: Graph) -> list[int | Edge | None]:
    """Return the vertex or the edge that each element is. An element of the user's own problem may be neither."""
    if subject.universe is None:
        return list(subject.instance.edges if subject.pairs else range(len(subject.labels)))
    numbers = {label: v for v, label in enumerate(graph.labels)}

    def part_of(element: Any) -> int | Edge | None:
        if element in numbers:
            return numbers[element]
        if isinstance(element, tuple | frozenset) and len(element) == 2 and all(end in numbers for end in element):
            u, v = element
            return numbers[u], numbers[v]
        return None

    return list(map(part_of, subject.universe))
