"""The values of `map_reduce` in a checkpoint. They come back with their types, and hold no code."""

import io
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from distprox.errors import InputError

_PLAIN = (type(None), bool, int, float, str, bytes)
_SEQUENCES = {"tuple": tuple, "list": list}
_MAPPINGS = {"dict": dict, "Counter": Counter}


def pack(value: Any) -> Any:
    """Return a value as `values.encode` takes it: unchanged, or as the name of its type and its content."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    if kind in _SEQUENCES.values():
        return kind.__name__, [pack(item) for item in value]
    if kind in _MAPPINGS.values():
        return kind.__name__, [(pack(key), pack(item)) for key, item in value.items()]
    if kind is complex:
        return "complex", (value.real, value.imag)
    if kind is Fraction:
        return "Fraction", value.as_integer_ratio()
    if kind is Decimal:
        return "Decimal", (str(value),)
    if kind is np.ndarray and value.dtype == object:  # Such an array may hold integers of any size.
        return "objects", (value.shape, [pack(item) for item in value.flat])
    if (kind is np.ndarray or isinstance(value, np.generic)) and not value.dtype.hasobject:
        np.save(file := io.BytesIO(), value, allow_pickle=False)
        return "array" if kind is np.ndarray else "scalar", file.getvalue()
    raise InputError(
        f"A checkpoint cannot hold a value of the type {kind.__name__}. "
        "Use numbers, strings, tuples, lists, dicts, Counters and NumPy arrays."
    )


def unpack(packed: Any) -> Any:
    if not isinstance(packed, tuple):
        return packed
    name, content = packed
    if name in _SEQUENCES:
        return _SEQUENCES[name](map(unpack, content))
    if name in _MAPPINGS:
        return _MAPPINGS[name]({unpack(key): unpack(item) for key, item in content})
    if name == "objects":
        return np.fromiter(map(unpack, content[1]), object).reshape(content[0])
    if name in ("array", "scalar"):
        array = np.load(io.BytesIO(content), allow_pickle=False)
        return array if name == "array" else array[()]
    return {"complex": complex, "Fraction": Fraction, "Decimal": Decimal}[name](*content)
