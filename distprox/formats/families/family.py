"""A family of sets with the labels of its elements."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from distprox.problems.family import Family


class LabelledFamily(NamedTuple):
    """`sets` are those that hold no other, each once, on the indices of `labels`."""

    labels: list[Hashable]
    sets: Family
    format: str
    repeats: int
    supersets: int
    notes: list[str]


def describe_family(family: LabelledFamily) -> dict[str, Any]:
    """What `distprox info` reports."""
    sets, order = family.sets, len(family.labels)
    alone = int(np.count_nonzero(sets.sizes == 1))
    return {
        "format": family.format,
        "elements": order,
        "sets": len(sets),
        "smallest": int(sets.sizes[0]) if len(sets) else 0,
        "largest": int(sets.sizes.max(initial=0)),
        "repeats": family.repeats,
        "supersets": family.supersets,
        "forbidden": alone,
        "free": order - int(np.count_nonzero(sets.degrees(order))),
        "groups": len(sets.components(order)) - alone,
        "notes": family.notes,
    }
