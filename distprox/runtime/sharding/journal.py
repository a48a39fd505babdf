"""Every solution of an exponential-space search, in the order of discovery, on the driver's disk."""

import contextlib
import os
import tempfile

import numpy as np

from distprox.errors import DistproxError
from distprox.runtime.contract.messages import Packed

IN_MEMORY_BYTES = 1 << 20


class Journal:
    def __init__(self, size: int) -> None:
        self.size, self.row_bytes, self.length = size, -(-size // 8), 0
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES, prefix="distprox-")  # noqa: SIM115

    def append(self, rows: Packed) -> None:
        try:
            self._file.seek(0, os.SEEK_END)
            self._file.write(rows.tobytes())
            self._file.flush()
        except OSError as error:
            advice = "free some space, or set TMPDIR to a folder with more"
            raise DistproxError(f"cannot write to {tempfile.gettempdir()}: {error.strerror}; {advice}") from error
        self.length += len(rows)

    def read(self, start: int, stop: int) -> Packed:
        """The solutions that a range of positions touches."""
        first, stop = max(start, 0) // self.size, -(-stop // self.size)
        self._file.seek(first * self.row_bytes)
        return np.frombuffer(self._file.read((stop - first) * self.row_bytes), np.uint8).reshape(-1, self.row_bytes)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()
