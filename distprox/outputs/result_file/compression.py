"""Compresses batches of solutions for a result file, and expands them again. docs/result-file.md gives the layouts."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import zstandard

from distprox.bits.batches import Listed, Sets, as_rows, chunks
from distprox.outputs.writer import Encoder

ROWS, LISTS = "rows", "lists"
LEVEL = 1
BATCH_BYTES = 1 << 21  # About this much is compressed at once.
MOST_BYTES = 1 << 24  # A batch that would expand to more than this is refused.


class Compressed(NamedTuple):
    sets: int
    layout: str
    data: Any  # These are bytes, or an array of bytes, which Ray hands over without a copy.


class CompressingEncoder(Encoder):
    def encode(self, solutions: Sets) -> Iterator[Compressed]:
        if isinstance(solutions, Listed):
            bytes_each = 4 + 2 * int(solutions.sizes.max(initial=0))
        else:
            bytes_each = max(1, solutions.shape[1])
        return map(_compressed, chunks(solutions, BATCH_BYTES // bytes_each))

    def size(self, piece: Compressed) -> int:
        return len(piece.data)


def _compressed(sets: Sets) -> Compressed:
    """Neighbouring rows are alike, so each is XORed with the one before."""
    if isinstance(sets, Listed):
        layout = LISTS
        plain = sets.sizes.astype("<u4").tobytes() + sets.items.astype("<u2").tobytes()
    else:
        changes = sets.copy()
        changes[1:] ^= sets[:-1]
        layout = ROWS
        plain = changes.tobytes()
    data = zstandard.ZstdCompressor(level=LEVEL).compress(plain)
    return Compressed(len(sets), layout, np.frombuffer(data, np.uint8))


def body_of(sets: Sets, size: int, compressed: bool) -> tuple[Any, ...]:
    """Return the sets of one report as a checkpoint holds them. Only lists gain enough from compression."""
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
    """Return the sets of a batch over `size` elements. A ValueError says what is wrong with the batch."""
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
