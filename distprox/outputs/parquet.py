"""Solutions as a Parquet table: a row for each, and a Boolean column for each element."""

import importlib.util
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from distprox.bits.batches import Packed
from distprox.errors import InputError
from distprox.outputs.files import create_locked, writing

MOST_COLUMNS = 4096  # each has an entry in every row group's metadata, which a reader loads before any row
GROUP_BYTES = 1 << 24  # of the rows that wait in memory, at a bit for each element
FLAGS_AT_ONCE = 1 << 18


def check_table(columns: int) -> None:
    if not importlib.util.find_spec("pyarrow"):
        raise InputError("Parquet output needs pyarrow, which the `parquet` extra installs; or write .jsonl")
    if not 0 < columns <= MOST_COLUMNS:
        raise InputError(
            f"a Parquet table has a column for each element, from 1 to {MOST_COLUMNS:,}, and this would have "
            f"{columns:,}; write .jsonl, or .msgpack with --compress"
        )


class ParquetWriter:
    """The file cannot be read before it is closed."""

    def __init__(self, path: str, names: Sequence[str], force: bool) -> None:
        check_table(len(names))
        import pyarrow
        import pyarrow.parquet

        self.path, self.count, self._file = path, 0, create_locked(path, force)
        self._schema = pyarrow.schema([pyarrow.field(name, pyarrow.bool_(), nullable=False) for name in names])
        with writing(path):
            # With Arrow's own copy of the schema in the file, Arrow would ignore the metadata that `close` adds.
            self._writer = pyarrow.parquet.ParquetWriter(
                self._file, self._schema, compression="zstd", store_schema=False
            )
        self._waiting: list[Packed] = []
        self._bytes = 0

    def write(self, rows: Packed) -> None:
        """Bit i of a row stands for column i."""
        self._waiting.append(np.array(rows))  # a copy, as Ray's memory would be held by a view
        self._bytes += rows.nbytes + 200
        if self._bytes >= GROUP_BYTES:
            self._flush()

    def close(self, metadata: Mapping[str, str]) -> None:
        with self._file, writing(self.path):
            try:
                self._flush()
                self._writer.add_key_value_metadata({**metadata, "distprox.count": str(self.count)})
            finally:
                self._writer.close()

    def _flush(self) -> None:
        import pyarrow

        if not self._waiting:
            return
        rows, self._waiting, self._bytes = np.concatenate(self._waiting), [], 0
        columns: list[Any] = [
            pyarrow.Array.from_buffers(pyarrow.bool_(), len(rows), [None, pyarrow.py_buffer(bits)])
            for bits in _transposed(rows, len(self._schema))
        ]
        with writing(self.path):
            self._writer.write_table(pyarrow.Table.from_arrays(columns, schema=self._schema), row_group_size=len(rows))
        self.count += len(rows)


def _transposed(rows: Packed, size: int) -> Packed:
    """The bits of each column, as Arrow packs them."""
    columns, step = np.empty((size, -(-len(rows) // 8)), np.uint8), 8 * -(-FLAGS_AT_ONCE // (8 * size))
    for start in range(0, len(rows), step):
        flags = np.unpackbits(rows[start : start + step], axis=1, count=size, bitorder="little")
        columns[:, start // 8 : (start + step) // 8] = np.packbits(flags.T.copy(), axis=1, bitorder="little")
    return columns
