"""Families of sets in JSON.

A family is a list of lists, or an object with a list under each name. It may be the one such value of an object that
has other keys too. HIF, the Hypergraph Interchange Format, is read as well.
"""

import json
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.families import incidence
from distprox.formats.families.family import FamilyBuilder
from distprox.formats.families.memberships import membership_columns
from distprox.formats.parsing import line_error, shown

_UNIVERSE_KEYS = ("nodes", "vertices", "elements", "universe")
_LABEL_TYPES = {str, int, float}


def add_json(builder: FamilyBuilder, text: str) -> None:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise line_error(error.lineno, f"The file is not valid JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError("The JSON is nested too deeply, or holds a number that is too long.") from None
    builder.format = "json"
    if isinstance(document, dict) and "incidences" in document:
        _add_hif(builder, document)
        return
    if isinstance(document, dict):
        document = _family_in(builder, document)
    if isinstance(document, dict):
        _refuse_columns(document)
        named: list[tuple[str | None, Any]] = list(document.items())
    elif not isinstance(document, list):
        raise InputError("In JSON, a family is a list of lists, or an object with a list under each name.")
    elif not builder.index and incidence.looks_like_rows(document):
        incidence.add_array(builder, np.array(document), range(1, len(document[0]) + 1), range(1, len(document) + 1))
        builder.notes.append(incidence.note("numbered from 1", guessed=True))
        return
    else:
        builder.check_size(sets=len(document))
        named = [(None, members) for members in document]
    for number, (name, members) in enumerate(named, 1):
        if not _is_labels(members):
            raise InputError(f"set {number}: {shown(members)} is not a list of names or numbers.")
        builder.add(members, name=name)


def _is_labels(value: object) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= _LABEL_TYPES


def _family_in(builder: FamilyBuilder, document: dict[str, Any]) -> Any:
    """Return the value that holds the sets, or the object itself. Declare the elements, if it lists them."""

    def holds_lists(value: object) -> bool:
        items = list(value.values()) if isinstance(value, dict) else value
        return isinstance(items, list) and bool(items) and all(isinstance(item, list) for item in items)

    keys = ["sets"] if "sets" in document else [key for key, value in document.items() if holds_lists(value)]
    if not keys:
        return document
    if len(keys) > 1:
        raise InputError(f"Each of {shown(keys)} holds lists. Rename the one that is the family to 'sets'.")
    universe = [key for key in _UNIVERSE_KEYS if key != keys[0] and _is_labels(document.get(key))]
    for key in universe:
        builder.declare(document[key])
    if ignored := [key for key in document if key not in (*keys, *universe)]:
        builder.notes.append(f"Read the sets under {shown(keys[0])}, and ignored {shown(ignored)}.")
    return document[keys[0]]


def _refuse_columns(lists: dict[str, Any]) -> None:
    """The columns of a table of memberships are lists under names too."""
    keys = list(lists)
    if columns := membership_columns(keys):
        sets, elements = (lists[keys[at]] for at in columns)
        if _is_labels(sets) and _is_labels(elements) and len(sets) == len(elements) > len(set(sets)):
            names = " and ".join(shown(keys[at]) for at in columns)
            raise InputError(f"{names} seem to be the columns of a table. Save it as CSV, and pass --columns.")


def _add_hif(builder: FamilyBuilder, document: dict[str, Any]) -> None:
    """Each incidence names an `edge`, which is a set, and a `node`. The list `nodes` may name further elements."""
    builder.format = "hif"
    if document.get("network-type") == "directed":
        raise InputError("The file is a directed hypergraph in HIF. Only an undirected one is a family of sets.")
    try:
        nodes = [record["node"] for record in document.get("nodes", [])]
        sets = [record["edge"] for record in document["incidences"]]
        elements = [record["node"] for record in document["incidences"]]
    except (KeyError, TypeError):
        raise InputError("In HIF, each incidence needs an 'edge' and a 'node', and each node a 'node'.") from None
    if not all(map(_is_labels, (nodes, sets, elements))):
        raise InputError("In HIF, the ids of nodes and edges must be names or numbers.")
    builder.declare(nodes)
    builder.add_memberships(zip(sets, elements, strict=True))
