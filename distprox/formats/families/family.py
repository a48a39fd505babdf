"""A family of sets with the labels of its elements, and the builder through which every reader makes one."""

import math
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.errors import InputError
from distprox.formats.attributes import Place, place_error
from distprox.formats.limits import MAX_ELEMENTS
from distprox.formats.parsing import counted, shown
from distprox.problems.family import MOST_MEMBERS, MOST_SETS, Family


class LabelledFamily(NamedTuple):
    """`sets` are those that hold no other, each once, on the indices of `labels`."""

    labels: list[Hashable]
    sets: Family
    format: str
    repeats: int
    supersets: int
    notes: list[str]


class FamilyBuilder:
    """Collects sets within the limits, and numbers their elements as they come.

    With `transpose`, the finished family has an element for each set that was added. For each element that was added,
    it has the set of the sets that hold it. A hitting set of that family is a set cover of the one that was added.
    """

    def __init__(self, format: str, *, transpose: bool = False) -> None:
        self.format = format
        self.transpose = transpose
        self.notes: list[str] = []
        self.index = defaultdict[Hashable, int](count().__next__)  # A new element gets the next number.
        self.sizes = array("q")
        self.members = array("I")  # of all the sets, one after another
        self._set_names: dict[Hashable, None] = {}  # They are kept only to be transposed.
        self._most_elements = MOST_SETS if transpose else MAX_ELEMENTS
        self._most_sets = MAX_ELEMENTS if transpose else MOST_SETS

    def check_size(self, elements: int = 0, sets: int = 0, members: int = 0) -> None:
        """Refuse a family that has, or claims to have, too many of these."""
        for number, most, noun in (
            (elements, self._most_elements, "elements"),
            (sets, self._most_sets, "sets"),
            (members, MOST_MEMBERS, "members in all"),
        ):
            if number > most:
                scope = " for --transpose" if self.transpose else ""
                raise InputError(f"The family has more than {most:,} {noun}, which is the limit{scope}.")

    def declare(self, labels: Iterable[Hashable]) -> None:
        """Add elements that may be in no set."""
        for label in labels:
            self.index[label]
        self.check_size(elements=len(self.index))

    def add(self, members: Iterable[Hashable], place: Place = 0, name: Hashable = None) -> None:
        """Add a set. Without a `place`, messages give its number. Without a `name`, that is its name too."""
        numbers = list(map(self.index.__getitem__, members))
        self.sizes.append(len(numbers))
        self.members.fromlist(numbers)
        elements, sets = len(self.index), len(self.sizes)
        if elements > self._most_elements or sets > self._most_sets or len(self.members) > MOST_MEMBERS:
            self.check_size(elements, sets, len(self.members))
        if self.transpose:
            name = sets if name is None else name
            if name in self._set_names:
                raise place_error(place or f"set {sets}", f"A second set is called {shown(name)}.")
            self._set_names[name] = None
        elif not numbers:
            message = "The set is empty. Every set holds it, so nothing would be valid."
            raise place_error(place or f"set {sets}", message)

    def add_memberships(self, memberships: Iterable[tuple[Hashable, Hashable]]) -> None:
        """Add the sets of a list of pairs, each of which is the name of a set and one of its elements."""
        sets: dict[Hashable, list[Hashable]] = defaultdict(list)
        for total, (name, element) in enumerate(memberships, 1):
            sets[name].append(element)
            if len(sets) > self._most_sets or total > MOST_MEMBERS:
                self.check_size(sets=len(sets), members=total)
        for name, members in sets.items():
            self.add(members, name=name)

    def build(self, *, sort_elements: bool = False) -> LabelledFamily:
        """Return the family. Its elements are in the order in which they came, unless they are to be sorted."""
        if any(isinstance(label, float) and math.isnan(label) for label in self.index):
            raise InputError("NaN is not an element. Leave out the blanks of a table.")
        labels = list(self.index)
        sizes = np.frombuffer(self.sizes, np.int64)
        members: NDArray[Any] = np.frombuffer(self.members, np.uint32)
        if self.transpose:
            labels = list(self._set_names)
            sizes, members = self._transposed(sizes, members)
        elif sort_elements:
            labels = _in_fixed_order(labels)
            members = np.argsort([self.index[label] for label in labels]).astype(np.uint16)[members]

        distinct = Family.distinct(sizes, members)
        minimal = distinct.without_supersets(len(labels))
        repeats = len(sizes) - len(distinct)
        supersets = len(distinct) - len(minimal)
        dropped = [counted(n, noun) for n, noun in ((repeats, "repeated set"), (supersets, "superset")) if n]
        if dropped and not self.transpose:  # The transposed sets are none that the user wrote.
            self.notes.append(f"Dropped {' and '.join(dropped)}, which changes no solution.")
        return LabelledFamily(labels, minimal, self.format, repeats, supersets, self.notes)

    def _transposed(self, sizes: NDArray[Any], members: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the sizes and the members of the transposed sets."""
        degrees = np.bincount(members, minlength=len(self.index))
        if not degrees.all():
            uncovered = list(self.index)[int(degrees.argmin())]
            raise InputError(f"No set holds the element {shown(uncovered)}, so the sets have no cover.")
        owners = np.repeat(np.arange(len(sizes), dtype=np.uint16), sizes)
        return degrees, owners[members.argsort(kind="stable")]


def _in_fixed_order(labels: list[Any]) -> list[Hashable]:
    if all(isinstance(label, int) for label in labels):
        return sorted(labels)
    return sorted(labels, key=repr)


def describe_family(family: LabelledFamily) -> dict[str, Any]:
    """Return what `distprox info` reports."""
    sets = family.sets
    order = len(family.labels)
    singletons = int(np.count_nonzero(sets.sizes == 1))
    return {
        "format": family.format,
        "elements": order,
        "sets": len(sets),
        "smallest": int(sets.sizes[0]) if len(sets) else 0,
        "largest": int(sets.sizes.max(initial=0)),
        "repeats": family.repeats,
        "supersets": family.supersets,
        "forbidden": singletons,
        "free": order - int(np.count_nonzero(sets.degrees(order))),
        "groups": len(sets.components(order)) - singletons,
        "notes": family.notes,
    }
