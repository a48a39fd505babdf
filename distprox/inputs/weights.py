"""The weights of a subject's elements, from wherever the options say they are."""

import contextlib
from collections.abc import Mapping, Sequence
from types import NoneType
from typing import Any, cast

from distprox.errors import InputError
from distprox.formats import weights
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import Edge, Graph
from distprox.formats.parsing import shown
from distprox.inputs.subject import Subject
from distprox.options import Options


def wanted(options: Options) -> AttributeNames:
    """The attributes that a reader must keep."""
    weight, table = options["weight"], options["weights"]
    ordered = (isinstance(weight, Sequence) and not isinstance(weight, bytes)) or getattr(weight, "ndim", 0) == 1
    if not (weight is None or ordered or hasattr(weight, "items")):
        raise InputError(f"weight must be the name of an attribute, a mapping or a sequence, not {shown(weight)}")
    if table is not None and not isinstance(weight, str | None):
        raise InputError("give the weights as values or as a file, not both")
    return AttributeNames(weight if isinstance(weight, str) and table is None else None, options["label"])


def weigh(subject: Subject, graph: Graph, options: Options) -> Subject:
    """Fill in `weights` and `weight_names`. The graph is the subject's input, read for what is `wanted`."""
    weight, table, name = options["weight"], options["weights"], wanted(options).weight
    parts = _parts(subject, graph)
    kinds = {issubclass(kind, tuple) for kind in set(map(type, parts)) - {NoneType}}
    subject.weight_names = [name for kind in sorted(kinds) for name in graph.attributes.numeric(of_edges=kind)]
    pairs = kinds == {True} and all(isinstance(element, tuple) and len(element) == 2 for element in subject.elements)
    if weight is None and table is None and pairs and (options["best"] or options["within"] is not None):
        name = graph.attributes.implied
        subject.notes += ["The arcs weigh their margins; --weight one would count each once."] * (name is not None)
    if name is not None:
        subject.weights = weights.from_attributes(graph, name, parts, subject.directed)
    elif table is not None:
        column = weight if isinstance(weight, str) else None
        subject.weights = weights.from_table(table, column, subject.elements, pairs, subject.directed)
    elif weight is not None and not hasattr(weight, "items"):
        subject.weights = weights.from_sequence(cast(Sequence[Any], weight), subject.elements)
        if pairs and any(u == v for u, v in subject.elements):
            subject.notes.append("The weights go by the order of the elements, in which the loops come last.")
    elif weight is not None:
        given: Any = weight  # or a Series, which has `items` too
        loops = [(graph.labels[v],) * 2 for v in graph.loops if pairs]
        mapping = given if isinstance(given, Mapping) else dict(given.items())
        subject.weights = weights.from_mapping(mapping, subject.elements, pairs, subject.directed, loops)
    return subject


def _parts(subject: Subject, graph: Graph) -> list[int | Edge | None]:
    """The vertex or the edge that each element is. One of the user's own problem may be neither."""
    if subject.universe is None:
        return list(subject.instance.edges if subject.pairs else range(len(subject.labels)))
    index = {label: v for v, label in enumerate(graph.labels)}

    def part(element: Any) -> int | Edge | None:
        if element not in index and isinstance(element, tuple | frozenset) and len(element) == 2:
            with contextlib.suppress(KeyError):
                u, v = (index[end] for end in element)
                return u, v
        return index.get(element)

    return list(map(part, subject.universe))
