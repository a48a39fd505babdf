"""Majority graphs: an arc from the winner of each pair to its loser, which weighs the margin."""

import math
from collections.abc import Iterable
from typing import Any

from distprox.formats.attributes import UNNAMED, AttributeNames, Place
from distprox.formats.graph import GraphBuilder

ANTISYMMETRIC = "The matrix is antisymmetric, so it was read as margins: only its positive entries are arcs."


class MarginsBuilder(GraphBuilder):
    """Its arcs have their weights without being asked, since a ranking without them answers another question."""

    def __init__(self, format: str, directed: bool | None, wanted: AttributeNames) -> None:
        super().__init__(format, directed, wanted._replace(weight=wanted.weight or UNNAMED))
        self.attributes.implied = UNNAMED

    def add_margin(self, winner: int, loser: int, margin: Any, place: Place = 0) -> None:
        self.add(winner, loser, None, {UNNAMED: margin, "one": 1}, place)


def is_antisymmetric(entries: Iterable[tuple[int, int, float]]) -> bool:
    """Of the entries that are not zero, as row, column and value. A matrix without any is not."""
    unmatched: dict[tuple[int, int], float] = {}
    matched = False
    for row, column, value in entries:
        if (column, row) in unmatched:
            if not (matched := math.isclose(unmatched.pop((column, row)), -value)):
                return False
        elif row == column:
            return False
        else:
            unmatched[row, column] = value
    return matched and not unmatched
