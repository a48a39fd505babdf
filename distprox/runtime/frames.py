"""The work of a reverse search, outside the kernel: an array with a row for each frame, shallowest first.

A row holds the frame's four numbers (see `search.reverse`), then its solution in 64-bit words.
"""

import zlib
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from distprox.search.reverse import CLIMB, CURSOR, END, NUMBERS, OWED

Frames = NDArray[np.int64]


def columns(size: int) -> int:
    return NUMBERS + -(-size // 64)


def capacity(size: int) -> int:
    """The most frames on one stack. Searches seldom need more, and a report stays under a megabyte."""
    return min(4096, (1 << 17) // columns(size))


def everything(size: int) -> Frames:
    """The frame of the parent of all roots."""
    frames = np.zeros((1, columns(size)), np.int64)
    frames[0, END] = size
    return frames


def split(frames: Frames, shares: int, size: int) -> list[Frames]:
    """Divide a stack into at most `shares`. The first share has the shallowest work."""
    if len(frames) == 1:
        return _split_range(frames, shares, size)
    # Neighbours are owed in turn, which bounds the delay, so they are dealt in pairs where there are enough.
    hands = np.arange(len(frames)) // (2 if len(frames) >= 2 * shares else 1) % shares
    return [frames[hands == share] for share in range(min(shares, len(frames)))]


def _split_range(frame: Frames, shares: int, size: int) -> list[Frames]:
    """The last share inherits what the frame owes, and its ancestors."""
    cursor, stop = int(frame[0, CURSOR]), size if frame[0, CLIMB] else int(frame[0, END])
    shares = max(1, min(shares, stop - cursor))
    cuts = [cursor + (stop - cursor) * share // shares for share in range(shares)]
    pieces = np.repeat(frame, shares, axis=0)
    for piece, (start, end) in zip(pieces, pairwise(cuts), strict=False):
        piece[[CURSOR, END, CLIMB, OWED]] = start, end, 0, 0
    pieces[-1, CURSOR] = cuts[-1]
    return np.split(pieces, shares)


def freeze(rows: list[NDArray[np.int64]]) -> bytes:
    """Work as a checkpoint holds it."""
    return zlib.compress(b"".join(part.astype("<i8").tobytes() for part in rows), 1)


def thaw(frozen: bytes, width: int) -> NDArray[np.int64]:
    return np.frombuffer(zlib.decompress(frozen), "<i8").reshape(-1, width).astype(np.int64)
