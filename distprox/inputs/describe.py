"""What `info` reports of an input.

No problem is named there, so the file itself must show that it holds a family of sets and not a graph.
"""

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
from distprox.formats.read import describe_graph, read_graphs
from distprox.formats.source import extension_of
from distprox.inputs.families import given_family
from distprox.inputs.opening import read_options
from distprox.options import Options, Reading, declared, is_given, refuse

FAMILY_EXTENSIONS = ("dat", "gmt", "hgr", "hs", "sets")
FAMILY_FORMATS = ("sets", "lines", "incidence", "gmt")
MOST_EDGE_FIELDS = 4  # A line of a usual edge list has the two ends, and perhaps a weight and a time.


def descriptions(source: str, options: Options) -> Iterator[dict[str, Any]]:
    """Yield the facts of each graph in the source, or of its family.

    For a graph, the fact `declared` says whether the file calls it directed. It is None if the file does not say.
    """
    if options["transpose"] or options["format"] in FAMILY_FORMATS:
        refuse(options, "A family", "directed", "loops", "label")
        return iter([describe_family(given_family(source, options))])
    named_as_family = extension_of(source) in FAMILY_EXTENSIONS
    graphs = read_graphs(source, **read_options(options)._asdict())
    facts = ({**describe_graph(graph), "declared": graph.directed} for graph in graphs)
    try:
        first = next(facts, None)
    except InputError as error:
        too_large = isinstance(error, EdgeLimitError)  # To read such a file as a family would take long.
        family = None if too_large else _as_family(source, options)
        if family and (named_as_family or family.format in ("json", "hif", "hs", "gmt") or _sizes_vary(family)):
            return iter([describe_family(family)])
        if family or too_large or source == "-":
            raise InputError(f"{str(error).rstrip('.')}. If it is a family of sets, give --format sets.") from None
        raise
    if first is None:  # It is a file of graph6 without any graph.
        return facts
    if named_as_family and first["format"] == "edgelist":
        family = _as_family(source, options)
        if family and family.sets.sizes[0] > MOST_EDGE_FIELDS:
            return iter([describe_family(family)])
    return chain([first], facts)


def _as_family(source: str, options: Options) -> LabelledFamily | None:
    """Try to read the source again, as a family. That is not tried if the options speak of a graph."""
    if os.path.isfile(source) and not any(is_given(options, name) for name in declared(Reading)):
        with contextlib.suppress(InputError):
            return read_family(source)
    return None


def _sizes_vary(family: LabelledFamily) -> bool:
    """In a faulty edge list, most lines still have the same length."""
    return bool(2 * np.bincount(family.sets.sizes).max() < len(family.sets))
