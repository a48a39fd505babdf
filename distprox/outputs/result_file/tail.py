"""Finds the last checkpoint of a result file from its end, so that the state of a huge file can be told at once.

The head of a record has a fixed shape and a checksum of its own, so it can be found among other bytes. Only the last
checkpoint and what follows it are read. Damage elsewhere in the file goes unnoticed.
"""

import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from distprox.outputs.result_file.records import (
    CHECKPOINT,
    HEAD_BYTES,
    TRAILER,
    Head,
    Record,
    damaged,
    parsed_head,
    size_without_zeros,
)

BLOCK_BYTES = 1 << 18
_HEAD_START = re.compile(rb"\x95\xa1[A-Z]\xcf")


def last_checkpoint(file: BinaryIO, name: str, header: Record) -> Record | None:
    """Return the last whole checkpoint or the trailer, or None if the file has neither."""
    size = size_without_zeros(file)
    heads = _heads_backwards(file, header.end, size)
    for start, head in heads:
        end = start + HEAD_BYTES + head.length
        if head.kind not in (CHECKPOINT, TRAILER) or end > size:
            continue
        # A record's checksum goes on from that of the record before it.
        earlier = (other.checksum for at, other in heads if at + HEAD_BYTES + other.length == start)
        checksum_before = next(earlier, header.checksum)
        file.seek(start + HEAD_BYTES)
        body = file.read(head.length)
        if zlib.crc32(body, checksum_before) != head.checksum:
            raise damaged(name, start)
        return Record(head.kind, body, end, head.checksum)
    return None


def _heads_backwards(file: BinaryIO, first: int, stop: int) -> Iterator[tuple[int, Head]]:
    """Yield the position and the content of each head between two positions, the last first."""
    while stop > first:
        start = file.seek(max(first, stop - BLOCK_BYTES))
        block = file.read(stop - start + HEAD_BYTES - 1)  # A head that begins in the block may end after it.
        for match in reversed(list(_HEAD_START.finditer(block))):
            at = match.start()
            if start + at < stop and (head := parsed_head(block[at : at + HEAD_BYTES])):
                yield start + at, head
        stop = start
