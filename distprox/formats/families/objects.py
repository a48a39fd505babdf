"""Families of sets from Python's objects: iterables of iterables, incidence matrices, and DataFrames."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from itertools import repeat
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.families import incidence
from distprox.formats.families.family import FamilyBuilder, LabelledFamily
from distprox.formats.objects import chosen_columns, is_label
from distprox.formats.parsing import WarningNote, shown


def from_iterables(
    given: Any, format: str | None = None, columns: Sequence[Any] | None = None, *, transpose: bool = False
) -> LabelledFamily:
    """Return the family that an object holds. Of a mapping, the values are the sets and the keys are their names.

    `format` says whether rows of 0 and 1 are `sets` or an `incidence` matrix. `columns` are those of the set and of the
    element in a DataFrame with a row for each membership.
    """
    is_frame = hasattr(given, "columns") and hasattr(given, "to_numpy")
    if format not in (None, "sets", "incidence"):
        raise InputError(f"format={format!r} is for files. An object may be 'sets' or an 'incidence' matrix.")
    if columns is not None and not is_frame:
        raise InputError("The keyword columns is for files and DataFrames.")
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise InputError(f"A family is a path or an iterable of iterables, but this is of type {type(given).__name__}.")
    if hasattr(given, "is_directed"):
        raise InputError("set-free takes a family of sets, such as graph.edges. pattern-free takes a graph.")

    builder = FamilyBuilder("iterables", transpose=transpose)
    if is_frame:
        _add_frame(builder, given, format, columns)
    elif format == "incidence" or (format is None and _looks_like_incidence(given)):
        _add_matrix(builder, given)
        builder.notes.append(incidence.note("numbered from 0", guessed=format is None))
    else:
        has_own_order = _add_sets(builder, given)
        # A Python set's order differs between processes, and the parts of a job must agree.
        return builder.build(sort_elements=not has_own_order)
    return builder.build()


def _looks_like_incidence(given: Any) -> bool:
    if isinstance(given, list):
        return incidence.looks_like_rows(given)
    if not isinstance(given, np.ndarray):
        return hasattr(given, "tocoo")
    if given.ndim != 2 or given.dtype.kind not in "biuf" or not given.size:
        return False
    # One row of two numbers may be the set {0, 1}.
    return given.dtype.kind == "b" or (given.shape[1] > 1 and given.size > 2 and bool(np.isin(given, (0, 1)).all()))


def _add_matrix(builder: FamilyBuilder, given: Any) -> None:
    try:
        matrix = given if hasattr(given, "tocoo") else np.asarray(given)
        rows, columns = matrix.shape
    except ValueError:
        raise InputError("An incidence matrix must have rows of one length.") from None
    incidence.add_array(builder, matrix, range(columns), range(1, rows + 1))


def _add_frame(builder: FamilyBuilder, frame: Any, format: str | None, columns: Sequence[Any] | None) -> None:
    names = list(frame.columns)
    if columns is not None:
        sets, elements = (list(frame[names[at]]) for at in chosen_columns(names, columns))
        for row, membership in enumerate(zip(sets, elements, strict=True), 1):
            if not all(map(is_label, membership)):
                raise InputError(f"row {row}: {shown(membership)} is not the name of a set and an element.")
        builder.add_memberships(zip(sets, elements, strict=True))
        return
    cells = frame.to_numpy()
    binary = all(frame[name].to_numpy().dtype.kind in "biuf" for name in names) and np.isin(cells, (0, 1)).all()
    if format != "incidence" and (format or not binary):
        raise InputError(
            "A DataFrame must be an incidence matrix of 0 and 1, or have a row for each membership. "
            "For the second, name its columns with columns=(SET, ELEMENT)."
        )
    incidence.add_array(builder, cells, names, list(getattr(frame, "index", range(1, len(frame) + 1))))
    builder.notes.append(incidence.note("by their names", guessed=format is None))


def _add_sets(builder: FamilyBuilder, given: Any) -> bool:
    """Add each iterable as a set. Return whether they all, and their members, come in an order of their own."""
    if isinstance(given, Sized):
        builder.check_size(sets=len(given))
    if builder.transpose and isinstance(given, set | frozenset):
        raise InputError("To be transposed, the sets need names or an order. Give a dict or a list, not a set.")
    is_named = isinstance(given, Mapping) and not type(given).__module__.startswith("networkx")  # not `graph.edges`
    kinds = {type(given)}
    for number, (name, members) in enumerate(given.items() if is_named else zip(repeat(None), given), 1):
        kinds.add(type(members))
        try:
            builder.add(members.tolist() if isinstance(members, np.ndarray) else members, name=name)
        except TypeError:
            raise InputError(f"set {number}: {shown(members)} is not an iterable of hashable elements.") from None
    if str in kinds:
        note = "A string was read as the set of its characters; put a single name in a list."
        builder.notes.append(WarningNote(note))
    return kinds.isdisjoint((set, frozenset))
