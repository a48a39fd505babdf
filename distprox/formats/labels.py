"""Labels that come from an attribute, and labels that may be one name typed in two ways."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product

from distprox.errors import InputError
from distprox.formats.attributes import RawValue, place_error
from distprox.formats.parsing import WarningNote, shown
from distprox.formats.spelling import is_visible

NAMING = ("name", "label")  # attributes that are worth a note if they are not used
_MAX_NAME_LENGTH = 200  # nobody types a longer one, and normalising can take quadratic time
_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0+")


def relabelled(
    labels: Sequence[Hashable], name: str, cells: Mapping[int, RawValue], known: Iterable[str]
) -> list[Hashable]:
    """The values of the attribute `name`, which must tell all vertices apart. `known` are the input's attributes."""
    if labels and not cells:
        others = f"; they have {', '.join(map(shown, known))}" if known else ""
        raise InputError(f"--label: no vertex has the attribute {shown(name)}{others}")
    found: dict[Hashable, None] = {}
    for vertex, label in enumerate(labels):
        if vertex not in cells:
            raise InputError(f"--label: the vertex {shown(label)} has no {shown(name)}")
        place, value = cells[vertex]
        try:
            repeated = value in found
        except TypeError:
            raise place_error(place, f"--label: {shown(value)} cannot be a label") from None
        if repeated:
            raise place_error(place, f"--label: a second vertex has the {shown(name)} {shown(value)}")
        found[value] = None
    return list(found)


def unused_names(labels: Sequence[Hashable], attributes: Mapping[str, Mapping[int, RawValue]]) -> list[str]:
    """A note on the first attribute that would serve as `--label`, and give other labels."""
    for name, cells in attributes.items():
        try:
            names = relabelled(labels, name, cells, ())
        except InputError:
            continue
        if list(map(str, names)) != list(map(str, labels)):
            return [WarningNote(f"The vertices also have a {name}, such as {shown(names[0])}; --label {name} uses it.")]
        break
    return []


def unicode_forms(label: object) -> list[Hashable]:
    """The label with its accents composed, and decomposed."""
    if isinstance(label, tuple) and len(label) == 2:
        return list(product(*(unicode_forms(end) or [end] for end in label)))
    if isinstance(label, str) and not label.isascii() and len(label) <= _MAX_NAME_LENGTH:
        return [unicodedata.normalize("NFC", label), unicodedata.normalize("NFD", label)]
    return []


def near_duplicates(labels: Iterable[Hashable]) -> list[str]:
    """For each way to type one name twice, a note on the first two labels that differ in that way."""
    seen: dict[str, str] = {}
    notes: dict[str, str] = {}
    for label in (label for label in map(str, labels) if len(label) <= _MAX_NAME_LENGTH):
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
        key = key if is_visible(key) else "".join(filter(is_visible, key))
        number = _WHOLE_FLOAT.fullmatch(key)
        other = seen.setdefault(number[1] if number else key, label)
        if other != label:
            numeric = number or _WHOLE_FLOAT.fullmatch(other)
            way = "a decimal point" if numeric else "case, spacing, Unicode form or invisible characters"
            notes.setdefault(way, f"{shown(other)} and {shown(label)} differ only in {way}")
    return [WarningNote(f"{note}; they were kept as two vertices.") for note in notes.values()]
