"""The journal: every solution of a visited-set search, in the order of discovery, in a temporary file of the driver.

Work is named by positions in it, and a lost shard is filled again from it. Position p belongs to solution p // size.
"""

import contextlib
import os
import tempfile
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from distprox.bits.batches import Packed
from distprox.errors import DistproxError

IN_MEMORY_BYTES = 1 << 20


class Journal:
    def __init__(self, size: int) -> None:
        self.size = size
        self.row_bytes = -(-size // 8)
        self.length = 0
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES, prefix="distprox-")  # noqa: SIM115
        # Where each batch starts and stops that mixes solutions which passed the filter with refused ones.
        self._mixed: list[int] = []

    def append(self, rows: Packed) -> None:
        try:
            self._file.seek(0, os.SEEK_END)
            self._file.write(rows.tobytes())
            self._file.flush()
        except OSError as error:
            raise DistproxError(
                f"The search cannot write to {tempfile.gettempdir()}: {error.strerror}. "
                "Free some space, or set TMPDIR to a folder with more."
            ) from error
        self.length += len(rows)

    def append_mixed(self, passed: Packed, refused: Packed, places: Sequence[int]) -> None:
        """Append solutions in the order in which they were found, so that it does not depend on the batches.

        `places` says, for each refused solution, how many of those that passed come before it.
        """
        if len(passed) and len(refused):
            self._mixed += self.length * self.size, (self.length + len(passed) + len(refused)) * self.size
        self.append(np.insert(passed, places, refused, axis=0) if len(refused) else passed)

    def widened(self, start: int, stop: int) -> tuple[int, int]:
        """Widen a range of positions to whole mixed batches, since a result file orders those differently."""
        first, last = bisect_right(self._mixed, start), bisect_left(self._mixed, stop)
        if first % 2:
            start = self._mixed[first - 1]
        if last % 2:
            stop = self._mixed[last]
        return start, stop

    def read(self, start: int, stop: int) -> Packed:
        """Return the solutions that a range of positions touches."""
        first, stop = max(start, 0) // self.size, -(-stop // self.size)
        self._file.seek(first * self.row_bytes)
        return np.frombuffer(self._file.read((stop - first) * self.row_bytes), np.uint8).reshape(-1, self.row_bytes)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()
