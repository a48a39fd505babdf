"""Values as msgpack: integers of any size, and labels that come back as they went in."""

import numbers
from collections import Counter
from collections.abc import Sequence
from typing import Any

import msgpack
import numpy as np

from distprox.errors import InputError
from distprox.formats.parsing import shown

INTEGER, FROZENSET = 1, 2  # These are our msgpack extension types.
_BYTES = b"\xc6"  # In msgpack, this byte begins bytes with a length of 32 bits.


def encode(value: Any) -> bytes:
    return msgpack.packb(value, default=_extend, unicode_errors="surrogatepass") or b""


def ending_in(items: list[Any], data: memoryview) -> tuple[bytes, memoryview]:
    """Encode an array of some items and then bytes. It comes in two parts, so that the bytes are not copied."""
    empty = encode(b"")
    return encode([*items, b""]).removesuffix(empty) + _BYTES + len(data).to_bytes(4), data


def decode(data: bytes) -> Any:
    """Arrays come back as tuples."""
    return msgpack.unpackb(data, use_list=False, ext_hook=_restore, unicode_errors="surrogatepass")


def storable(labels: Sequence[Any]) -> list[Any]:
    """Return the labels, with text in place of those that msgpack cannot hold."""
    try:
        encode(labels)
    except InputError:
        if len(labels) == 1:
            return [str(labels[0])]
        kept = [storable([label])[0] for label in labels]
        for label, count in Counter(kept).items():
            if count > 1:
                advice = "Use numbers, strings, or tuples or frozensets of them."
                raise InputError(f"Two labels would both be {shown(label)} in a result file. {advice}") from None
        return kept
    return list(labels)


def _extend(value: Any) -> Any:
    if isinstance(value, int):
        return msgpack.ExtType(INTEGER, value.to_bytes(value.bit_length() // 8 + 1, "big", signed=True))
    if isinstance(value, frozenset):
        return msgpack.ExtType(FROZENSET, encode(sorted(value, key=encode)))
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, np.floating | np.bool_):
        return value.item()
    raise InputError(f"{shown(value)} cannot go into a result file.")


def _restore(code: int, data: bytes) -> Any:
    if code not in (INTEGER, FROZENSET):
        raise ValueError(f"unknown extension type {code}")
    return int.from_bytes(data, "big", signed=True) if code == INTEGER else frozenset(decode(data))
