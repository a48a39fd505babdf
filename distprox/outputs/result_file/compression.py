"""Compressed batches. docs/result-file.md gives their layouts."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import zstandard

from distprox.bits.batches import Listed, Sets, as_rows, chunks

ROWS, LISTS = "rows", "lists"
LEVEL = 1
BATCH_BYTES = 1 << 21  # about the most that is compressed at once
MOST_BYTES = 1 << 24  # that a batch may expand to


class Compressed(NamedTuple):
    sets: int
    layout: str
    data: Any  # bytes, or an array of them, which Ray hands to the driver without a copy


def compress(sets: Sets) -> Iterator[Compressed]:
    each = 4 + 2 * int(sets.sizes.max(initial=0)) if isinstance(sets, Listed) else sets.shape[1]
    return map(_compressed, chunks(sets, BATCH_BYTES // max(1, each)))


def _compressed(sets: Sets) -> Compressed:
    """Neighbouring rows are alike, so each is XORed with the one before."""
    if isinstance(sets, Listed):
        layout, plain = LISTS, sets.sizes.astype("<u4").tobytes() + sets.items.astype("<u2").tobytes()
    else:
        changes = sets.copy()
        changes[1:] ^= sets[:-1]
        layout, plain = ROWS, changes.tobytes()
    data = zstandard.ZstdCompressor(level=LEVEL).compress(plain)
    return Compressed(len(sets), layout, np.frombuffer(data, np.uint8))


def body_of(sets: Sets, size: int, compressed: bool) -> tuple[Any, ...]:
    """The sets of one report, as a checkpoint holds them. Only lists gain enough from compression."""
    if compressed and isinstance(sets, Listed) and len(sets):
        count, layout, data = _compressed(sets)
        return count, layout, bytes(data)
    return len(sets), as_rows(sets, size).tobytes()


def from_body(body: Sequence[Any], size: int) -> Sets:
    if len(body) == len(Compressed._fields):
        return expand(Compressed(*body), size)
    count, data = body
    return np.frombuffer(data, np.uint8).reshape(count, -(-size // 8))


def expand(batch: Compressed, size: int) -> Sets:
    """Over `size` elements. A ValueError says what is wrong with the batch."""
    count, layout, data = batch
    if not (isinstance(count, int) and 0 < count <= MOST_BYTES and layout in (ROWS, LISTS)):
        raise ValueError("it is no compressed batch")
    plain = _decompressed(data)
    if layout == LISTS:
        return _lists(plain, count, size)
    if len(plain) != count * -(-size // 8):
        raise ValueError(f"it does not hold {count:,} rows")
    rows = np.bitwise_xor.accumulate(np.frombuffer(plain, np.uint8).reshape(count, -(-size // 8)))
    if size % 8 and (rows[:, -1] >> size % 8).any():
        raise ValueError("it names an element that does not exist")
    return rows


def _decompressed(data: Any) -> bytes:
    try:
        length = zstandard.frame_content_size(data)
        if not 0 <= length <= MOST_BYTES:
            raise ValueError(f"it does not state a size of at most {MOST_BYTES:,} bytes")
        return zstandard.ZstdDecompressor().decompress(data, allow_extra_data=False)
    except zstandard.ZstdError as error:
        raise ValueError(f"it cannot be decompressed ({error})") from None


def _lists(plain: bytes, count: int, size: int) -> Listed:
    sizes = np.frombuffer(plain, "<u4", min(count, len(plain) // 4)).astype(np.int64)
    if len(plain) != 4 * count + 2 * sizes.sum():
        raise ValueError(f"it does not hold {count:,} lists")
    items = np.frombuffer(plain, "<u2", offset=4 * count).astype(np.uint16)
    if len(items) and int(items.max()) >= size:
        raise ValueError("it names an element that does not exist")
    return Listed(sizes, items)
