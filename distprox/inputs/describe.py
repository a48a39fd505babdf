"""What `info` reports. No problem is named, so the file itself must show that it holds a family and not a graph."""

import contextlib
import os
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.families.family import LabelledFamily, describe_family
from distprox.formats.families.read import read_family
from distprox.formats.limits import EdgeLimitError
from distprox.formats.read import describe_graph
from distprox.formats.source import extension_of
from distprox.inputs.sources import graphs
from distprox.options import Options, Reading, declared, refuse

EXTENSIONS = ("dat", "hgr", "hs", "sets")  # of families
EDGE_FIELDS = 4  # at most, in a usual edge list: the ends, a weight and a time


def descriptions(source: str, options: Options) -> Iterator[dict[str, Any]]:
    """The facts of each graph in the source, or of its family. `declared` is a graph's direction, or None."""
    if options["format"] == "sets":
        refuse(options, "a family", *(name for name in declared(Reading) if name != "format"))
        return iter([describe_family(read_family(source))])
    named = extension_of(source) in EXTENSIONS
    found = ({**describe_graph(graph), "declared": graph.directed} for graph in graphs(source, options))
    try:
        first = next(found)
    except InputError as error:
        large = isinstance(error, EdgeLimitError)  # and to read it as a family would take long
        family = None if large else _family(source, options)
        if family and (named or family.format != "sets" or _varied(family)):
            return iter([describe_family(family)])
        if family or large or source == "-":
            raise InputError(f"{error}. If it is a family of sets, give --format sets") from None
        raise
    if named and first["format"] == "edgelist":
        family = _family(source, options)
        if family and family.sets.sizes[0] > EDGE_FIELDS:
            return iter([describe_family(family)])
    return chain([first], found)


def _family(source: str, options: Options) -> LabelledFamily | None:
    """None if the options speak of a graph, or if the source cannot be read again."""
    if os.path.isfile(source) and not any(options.get(name) for name in declared(Reading)):
        with contextlib.suppress(InputError):
            return read_family(source)
    return None


def _varied(family: LabelledFamily) -> bool:
    """In a faulty edge list, most lines still have one length."""
    return bool(2 * np.bincount(family.sets.sizes).max() < len(family.sets))
