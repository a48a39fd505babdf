"""The attributes of vertices and edges.

Only the values that were asked for are kept. Of the other attributes only the names are, so that messages can offer
them.
"""

import numbers
from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from distprox.errors import InputError
from distprox.formats.parsing import is_number

UNNAMED = "weight"  # A file's weights are called this if it gives them no name.
_NO_WEIGHTS = ("id", "key", "name", "label", "x", "y", "z")  # These may hold numbers, but are never offered as weights.
_MOST_NAMES = 100

Values = Mapping[Any, Any]  # the attributes of one vertex or edge, by name
Place = int | str  # a line's number, or words that say where a value stands; 0 if that is not known


class AttributeNames(NamedTuple):
    """The names of the attributes that hold weights and labels."""

    weight: str | None = None
    label: str | None = None


NO_ATTRIBUTES = AttributeNames()


class RawValue(NamedTuple):
    """A value as the input has it. A missing value is None."""

    place: Place
    value: Any


class EdgeValues:
    """The value of one attribute for each edge that the input lists, in its order and with its repeats."""

    def __init__(self) -> None:
        self.tails = array("q")
        self.heads = array("q")
        self.places: list[Place] = []
        self.values: list[Any] = []

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[tuple[int, int, RawValue]]:
        return zip(self.tails, self.heads, map(RawValue, self.places, self.values), strict=True)

    def append(self, tail: int, head: int, place: Place, value: Any) -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.places.append(place)
        self.values.append(value)

    def replace(self, entry: int, place: Place, value: Any) -> None:
        self.places[entry] = place
        self.values[entry] = value

    def append_opposites(self, entries: Iterable[int]) -> None:
        """List these entries again in the opposite direction, unless they are loops."""
        for at in entries:
            if self.tails[at] != self.heads[at]:
                self.append(self.heads[at], self.tails[at], self.places[at], self.values[at])


@dataclass
class GraphAttributes:
    """What is kept of a graph's attributes."""

    # The name of each attribute, and whether it holds numbers.
    vertex_names: dict[str, bool] = field(default_factory=dict)
    edge_names: dict[str, bool] = field(default_factory=dict)
    # The weights that were asked for.
    vertices: dict[int, RawValue] = field(default_factory=dict)
    edges: EdgeValues = field(default_factory=EdgeValues)
    # The separator of the table from which they come. It bears on what a comma in a number means.
    separator: str | None = None
    # The name of the edge weights that count even if none are asked for, as margins do.
    implied: str | None = None

    def numeric(self, *, of_edges: bool) -> list[str]:
        """Return the names of the attributes that could be weights."""
        names = self.edge_names if of_edges else self.vertex_names
        return [name for name, numeric in names.items() if numeric and name.lower() not in _NO_WEIGHTS]


def record_names(names: dict[str, bool], values: Values) -> None:
    """Add the names of these attributes to `names`, which says of each whether a number was seen under it."""
    for name, value in values.items():
        if names.get(name) or not isinstance(name, str):
            continue
        if name in names or len(names) < _MOST_NAMES:
            names[name] = _is_numeric(value)


def _is_numeric(value: object) -> bool:
    if isinstance(value, str):
        return is_number(value.strip())
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def pick(values: Values, name: str) -> Any:
    """Return the value under that name, or else under the name in another letter case, or else None."""
    if name in values:
        return values[name]
    return next((value for key, value in values.items() if str(key).casefold() == name.casefold()), None)


def unnamed(words: list[Any]) -> Values | None:
    """Return the attributes of a vertex or an edge whose line goes on with these words. The first is its weight."""
    return {UNNAMED: words[0]} if words else None


def place_error(place: Place, message: str) -> InputError:
    """Return the error for a value at that place."""
    where = f"line {place}" if isinstance(place, int) else place
    return InputError(f"{where}: {message}")
