"""Reads the patterns that --forbid gives: by name, in files, from generators, or as Python objects."""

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


def forbidden_patterns(given: Any, notes: list[str]) -> tuple[Pattern, ...]:
    """Return the patterns that do not contain another. Warnings on how they were read are appended to `notes`."""
    patterns: list[Pattern] = []
    for item in pattern_items(given):
        what = f"--forbid {item}" if isinstance(item, str | os.PathLike) else "forbid"
        try:
            patterns += _patterns(item, what, notes)
        except InputError as error:
            raise InputError(f"{what}: {str(error).removeprefix(f'{item}: ')}") from None
    return essential(patterns)


def pattern_items(given: Any) -> list[Any]:
    """Return what was given as a list of patterns. A list of edges, or of the rows of a matrix, is one pattern."""
    if not isinstance(given, list | tuple | set | frozenset):
        return [] if given is None else [given]
    return [given] if given and all(map(_is_row, given)) else list(given)


def is_pattern_file(item: Any) -> bool:
    """Return whether this is the path of a file. The name of a pattern is never taken for one."""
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
            raise InputError("a pattern has no loops.")
        notes += (WarningNote(f"{what}: {note}") for note in graph.notes if isinstance(note, WarningNote))
        if graph.directed:
            notes.append(WarningNote(f"{what}: the pattern is directed, and was read as undirected."))
        yield Pattern.of(len(graph.labels), graph.edges)


def _graphs(item: Any) -> Iterator[Graph]:
    if not isinstance(item, str | os.PathLike):
        return iter([object_builder(item, None, None, NO_ATTRIBUTES).build()])
    if is_pattern_file(item) and item != "-" and not os.path.exists(item):
        raise InputError(f"there is no such pattern, class or file. {_advice(str(item))}")
    return read_graphs(item)


def _advice(text: str) -> str:
    if not any(map(is_pattern_file, text.split(","))):
        return "Give --forbid once for each pattern, or in the library a list."
    if close := difflib.get_close_matches(text.lower().removesuffix("-free"), [*NAMES, *CLASSES], n=1, cutoff=0.7):
        return f"Did you mean {shown(close[0])}?"
    return f"Names are like P4, C5, K3, K1,3, 2K2, claw or co-gem, and the classes are {', '.join(CLASSES)}."
