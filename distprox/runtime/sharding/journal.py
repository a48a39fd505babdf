"""Every solution of an exponential-space search, in the order of discovery, on the driver's disk."""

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
        self.size, self.row_bytes, self.length = size, -(-size // 8), 0
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES, prefix="distprox-")  # noqa: SIM115
        self._mixed: list[int] = []  # the positions at which each mixed batch starts and stops

    def append(self, rows: Packed) -> None:
        try:
            self._file.seek(0, os.SEEK_END)
            self._file.write(rows.tobytes())
            self._file.flush()
        except OSError as error:
            advice = "free some space, or set TMPDIR to a folder with more"
            raise DistproxError(f"cannot write to {tempfile.gettempdir()}: {error.strerror}; {advice}") from error
        self.length += len(rows)

    def append_mixed(self, passed: Packed, refused: Packed, places: Sequence[int]) -> None:
        """Each refused solution goes in after so many of the others, so the order does not depend on the batches."""
        if len(passed) and len(refused):
            self._mixed += self.length * self.size, (self.length + len(passed) + len(refused)) * self.size
        self.append(np.insert(passed, places, refused, axis=0) if len(refused) else passed)

    def widened(self, start: int, stop: int) -> tuple[int, int]:
        """A range of positions, out to whole mixed batches: within those, a result file has another order."""
        first, last = bisect_right(self._mixed, start), bisect_left(self._mixed, stop)
        return self._mixed[first - 1] if first % 2 else start, self._mixed[last] if last % 2 else stop

    def read(self, start: int, stop: int) -> Packed:
        """The solutions that a range of positions touches."""
        first, stop = max(start, 0) // self.size, -(-stop // self.size)
        self._file.seek(first * self.row_bytes)
        return np.frombuffer(self._file.read((stop - first) * self.row_bytes), np.uint8).reshape(-1, self.row_bytes)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()
