"""The frames of a result file: checksummed records, each one msgpack array of a fixed shape.

    [kind, length of the body, checksum of those two, checksum of all bodies so far, body]

The first checksum tells a record that was cut short from one whose length is damaged. The second is chained, so a
record that is missing, repeated or out of place is noticed too.
"""

import os
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from distprox.errors import InputError

MAGIC = b"\xa8distprox"  # This is a msgpack string.
HEADER, SOLUTIONS, COMPRESSED, VISITED, CHECKPOINT, TRAILER = b"H", b"S", b"Z", b"V", b"C", b"T"
BATCHES = SOLUTIONS, COMPRESSED, VISITED

_HEAD = struct.Struct(">2sccQcIcI")
HEAD_BYTES = _HEAD.size
_GUARDED = 12  # The first checksum covers this many bytes.
_BLOCK = 1 << 20


class Head(NamedTuple):
    kind: bytes
    length: int
    checksum: int


class Record(NamedTuple):
    kind: bytes
    body: bytes
    end: int  # The next record begins here.
    checksum: int

    @property
    def start(self) -> int:
        return self.end - len(self.body) - _HEAD.size


def frame(kind: bytes, body: bytes, rest: bytes | memoryview, previous: int) -> tuple[bytes, int]:
    """Return the head that goes before a body and its rest, and the checksum to chain the next from."""
    checksum = zlib.crc32(rest, zlib.crc32(body, previous))
    return _head(kind, len(body) + len(rest), checksum), checksum


def _head(kind: bytes, length: int, checksum: int) -> bytes:
    def packed(guard: int) -> bytes:
        return _HEAD.pack(b"\x95\xa1", kind, b"\xcf", length, b"\xce", guard, b"\xce", checksum)

    return packed(zlib.crc32(packed(0)[:_GUARDED]))


def parsed_head(data: bytes) -> Head | None:
    """Return None unless the bytes are exactly the head of a record."""
    _, kind, _, length, *_, checksum = _HEAD.unpack(data.ljust(_HEAD.size))
    return Head(kind, length, checksum) if data == _head(kind, length, checksum) else None


def records(file: BinaryIO, name: str) -> Iterator[Record]:
    """Yield the whole records of a file. A torn last one is left out; any other fault raises InputError."""
    size = size_without_zeros(file)
    file.seek(0)
    if not MAGIC.startswith(file.read(min(size, len(MAGIC)))):
        raise InputError(f"{name} is not a distprox result file.")
    start, checksum = len(MAGIC), 0
    while start + _HEAD.size <= size:
        file.seek(start)
        head = parsed_head(file.read(_HEAD.size))
        if head is None:
            raise damaged(name, start)
        kind, length, claimed = head
        end = start + _HEAD.size + length
        body = file.read(length) if end <= os.fstat(file.fileno()).st_size else b""
        if len(body) < length or zlib.crc32(body, checksum) != claimed:
            if end > size:
                return
            raise damaged(name, start)
        start, checksum = end, claimed
        yield Record(kind, body, end, checksum)


def damaged(name: str, offset: int, cause: str = "") -> InputError:
    detail = f": {cause}" if cause else ""
    return InputError(
        f"{name} is damaged in the record at byte {offset:,}{detail}. "
        f"A copy of its first {offset} bytes holds everything before that."
    )


def size_without_zeros(file: BinaryIO) -> int:
    """Return the size of a file, less the zeros that a power cut can leave in place of its last writes."""
    size = file.seek(0, os.SEEK_END)
    while size:
        start = file.seek(max(0, size - _BLOCK))
        size = start + len(file.read(size - start).rstrip(b"\0"))
        if size > start:
            break
    return size
