"""Columns: their names, and how many a row fills."""

import re
from collections.abc import Iterable, Sequence

from distprox.formats.parsing import Row, line_error

AXES = [
    ("x", "y"),
    *((f"x{word}", f"y{word}") for word in ("coord", "coordinate", "pos")),
    *((f"{word}x", f"{word}y") for word in ("coord", "pos", "point")),
    *((east, "lat") for east in ("lon", "lng", "long")),
    ("longitude", "latitude"),
    ("easting", "northing"),
]


def column_key(name: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def find_columns(fields: Sequence[str], choices: Iterable[tuple[str, str]]) -> tuple[int, int] | None:
    """The positions of the first of the pairs of column keys that the row has."""
    keys = [column_key(field) for field in fields]
    return next(((keys.index(a), keys.index(b)) for a, b in choices if a in keys and b in keys), None)


def filled_width(fields: Sequence[str]) -> int:
    """The number of fields, up to the last that is not empty."""
    width = len(fields)
    while width and not fields[width - 1]:
        width -= 1
    return width


def check_row_fits(row: Row, header: Row) -> None:
    """Refuse a row with more fields than the header has names: its columns have probably slipped."""
    if len(row[1]) > len(header[1]) and filled_width(row[1]) > len(header[1]):
        raise line_error(
            row[0],
            f"{filled_width(row[1])} fields, but the header on line {header[0]} has {len(header[1])}; "
            "name every column, and put quotes around a field that holds the separator",
        )
