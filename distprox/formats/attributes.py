"""What vertices and edges carry besides their ends. Only what is asked for is kept; of the rest, only the names."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from distprox.errors import InputError
from distprox.formats.parsing import is_number

UNNAMED = "weight"  # what a file's weights are called if it gives them no name
_NO_WEIGHTS = ("id", "key", "name", "label", "x", "y", "z")  # though they may be numbers
_MOST_NAMES = 100  # they serve only messages

Values = Mapping[Any, Any]
Place = int | str  # a line's number, or words that say where


class AttributeNames(NamedTuple):
    """The names of the attributes that hold weights and labels."""

    weight: str | None = None
    label: str | None = None


NO_ATTRIBUTES = AttributeNames()


class RawValue(NamedTuple):
    """A value as the input has it. None is a missing one."""

    place: Place
    value: Any


@dataclass
class Attributes:
    """`vertex_names` and `edge_names` say of each attribute whether it has numbers.

    `vertices` and `edges` hold the wanted weights. `edges` has every entry of the input, also the repeated ones.
    `separator` is that of the table from which they come, and bears on what a comma in a number means. `implied`
    names the weights of edges that count unless others are asked for.
    """

    vertex_names: dict[str, bool] = field(default_factory=dict)
    edge_names: dict[str, bool] = field(default_factory=dict)
    vertices: dict[int, RawValue] = field(default_factory=dict)
    edges: list[tuple[int, int, RawValue]] = field(default_factory=list)
    separator: str | None = None
    implied: str | None = None

    def numeric(self, *, of_edges: bool) -> list[str]:
        """The names of the attributes that could be weights."""
        names = self.edge_names if of_edges else self.vertex_names
        return [name for name, numeric in names.items() if numeric and name.lower() not in _NO_WEIGHTS]


def record_names(names: dict[str, bool], values: Values) -> None:
    for name, value in values.items():
        if not names.get(name) and isinstance(name, str) and (len(names) < _MOST_NAMES or name in names):
            number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
            names[name] = number or (isinstance(value, str) and is_number(value.strip()))


def pick(values: Values, name: str) -> Any:
    """The value under that name, or else under the name in another letter case."""
    if name in values:
        return values[name]
    return next((value for key, value in values.items() if str(key).casefold() == name.casefold()), None)


def unnamed(words: list[Any]) -> Values | None:
    """The attributes of an element whose line goes on with these words."""
    return {UNNAMED: words[0]} if words else None


def place_error(place: Place, cause: str) -> InputError:
    return InputError(f"line {place}: {cause}" if isinstance(place, int) else f"{place}: {cause}")
