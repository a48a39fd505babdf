"""Labels that come from an attribute, and labels that may be one name typed in two ways."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product

from distprox.errors import InputError
from distprox.formats.attributes import RawValue, place_error
from distprox.formats.parsing import WarningNote, shown
from distprox.formats.spelling import is_visible

NAMING = ("name", "label")  # These attributes are worth a note if they are not used as labels.
_MAX_NAME_LENGTH = 200  # Nobody types a longer name, and normalising one can take quadratic time.
_WHOLE_FLOAT = re.compile(r"(-?\d+)\.0+")


def relabelled(
    labels: Sequence[Hashable], name: str, values: Mapping[int, RawValue], known: Iterable[str]
) -> list[Hashable]:
    """Return the `values` of the attribute `name` as labels. `known` are the names of all the input's attributes."""
    if labels and not values:
        others = f" They have {', '.join(map(shown, known))}." if known else ""
        raise InputError(f"--label: No vertex has the attribute {shown(name)}.{others}")
    found: dict[Hashable, None] = {}
    for vertex, label in enumerate(labels):
        if vertex not in values:
            raise InputError(f"--label: The vertex {shown(label)} has no {shown(name)}.")
        place, value = values[vertex]
        try:
            repeated = value in found
        except TypeError:
            raise place_error(place, f"--label: {shown(value)} cannot be a label.") from None
        if repeated:
            raise place_error(place, f"--label: A second vertex has the {shown(name)} {shown(value)}.")
        found[value] = None
    return list(found)


def unused_names(labels: Sequence[Hashable], attributes: Mapping[str, Mapping[int, RawValue]]) -> list[str]:
    """Return a note on the first attribute that would serve as `--label`, if it would give other labels."""
    for name, values in attributes.items():
        try:
            names = relabelled(labels, name, values, ())
        except InputError:
            continue
        if list(map(str, names)) != list(map(str, labels)):
            return [WarningNote(f"The vertices also have a {name}, such as {shown(names[0])}; --label {name} uses it.")]
        break
    return []


def unicode_forms(label: object) -> list[Hashable]:
    """Return the label, or the pair of labels, with its accents composed and with them decomposed."""
    if isinstance(label, tuple) and len(label) == 2:
        return list(product(*(unicode_forms(end) or [end] for end in label)))
    if isinstance(label, str) and not label.isascii() and len(label) <= _MAX_NAME_LENGTH:
        return [unicodedata.normalize("NFC", label), unicodedata.normalize("NFD", label)]
    return []


def near_duplicates(labels: Iterable[Hashable], plural: str = "vertices") -> list[str]:
    """For each way to type one name twice, return a note on the first two labels that differ in that way."""
    texts = list(map(str, labels))
    if _plainly_differ(texts):
        return []
    seen: dict[str, str] = {}
    notes: dict[str, str] = {}
    for label in texts:
        if len(label) > _MAX_NAME_LENGTH:
            continue
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
        if not is_visible(key):
            key = "".join(filter(is_visible, key))
        number = _WHOLE_FLOAT.fullmatch(key)
        other = seen.setdefault(number[1] if number else key, label)
        if other != label:
            numeric = number or _WHOLE_FLOAT.fullmatch(other)
            way = "a decimal point" if numeric else "case, spacing, Unicode form or invisible characters"
            notes.setdefault(way, f"{shown(other)} and {shown(label)} differ only in {way}")
    return [WarningNote(f"{note}; they were kept as two {plural}.") for note in notes.values()]


def _plainly_differ(texts: list[str]) -> bool:
    """Return whether the labels are ASCII words that differ in more than case, which is quick to see."""
    joined = "".join(texts)
    if not (joined.isascii() and joined.isprintable()) or " " in joined or ".0" in joined:
        return False
    return joined == joined.lower() or len(set(map(str.lower, texts))) == len(texts)
