"""The patterns that `forbid` gives: by name, in files, from generators, or as objects."""

import difflib
import os
from collections.abc import Iterator
from typing import Any

from distprox.errors import InputError
from distprox.formats.attributes import NO_ATTRIBUTES
from distprox.formats.graph import Graph
from distprox.formats.objects import object_builder
from distprox.formats.parsing import WarningNote, shown
from distprox.formats.read import read_graphs
from distprox.problems.patterns import CLASSES, NAMES, Pattern, essential, named


def forbidden(given: Any, notes: list[str]) -> tuple[Pattern, ...]:
    """Doubts about how a pattern was read go into the notes."""
    patterns: list[Pattern] = []
    for item in items(given):
        what = f"--forbid {item}" if isinstance(item, str | os.PathLike) else "forbid"
        try:
            patterns += _patterns(item, what, notes)
        except InputError as error:
            raise InputError(f"{what}: {str(error).removeprefix(f'{item}: ')}") from None
    return essential(patterns)


def items(given: Any) -> list[Any]:
    """A list of edges, or of the rows of a matrix, is one graph."""
    if not isinstance(given, list | tuple | set | frozenset):
        return [] if given is None else [given]
    return [given] if given and all(map(_is_row, given)) else list(given)


def is_path(item: Any) -> bool:
    """A name comes before a file of that name."""
    try:
        return isinstance(item, str) and not item.startswith("nx:") and named(item) is None
    except InputError:
        return False


def _is_row(item: Any) -> bool:
    if isinstance(item, tuple) and len(item) == 2:
        return True
    return isinstance(item, list | tuple) and not any(isinstance(entry, list | tuple) for entry in item)


def _patterns(item: Any, what: str, notes: list[str]) -> Iterator[Pattern]:
    if isinstance(item, str) and (patterns := named(item)):
        yield from patterns
        return
    for graph in _graphs(item):
        if graph.loops:
            raise InputError("a pattern has no loops")
        notes += (WarningNote(f"{what}: {note}") for note in graph.notes if isinstance(note, WarningNote))
        if graph.directed:
            notes.append(WarningNote(f"{what}: the pattern is directed, and was read as undirected."))
        yield Pattern.of(len(graph.labels), graph.edges)


def _graphs(item: Any) -> Iterator[Graph]:
    if not isinstance(item, str | os.PathLike):
        return iter([object_builder(item, None, None, NO_ATTRIBUTES).build()])
    if is_path(item) and item != "-" and not os.path.exists(item):
        raise InputError(f"there is no such pattern, class or file; {_advice(str(item))}")
    return read_graphs(item)


def _advice(text: str) -> str:
    if not any(map(is_path, text.split(","))):
        return "give --forbid once for each pattern, or in the library a list"
    if close := difflib.get_close_matches(text.lower().removesuffix("-free"), [*NAMES, *CLASSES], n=1, cutoff=0.7):
        return f"did you mean {shown(close[0])}?"
    return f"names are like P4, C5, K3, K1,3, 2K2, claw or co-gem, and the classes are {', '.join(CLASSES)}"
