"""Solutions as a Parquet table, with a row for each solution and a Boolean column for each element."""

import importlib.util
from collections.abc import Iterator
from typing import Any

import numpy as np

from distprox.bits.batches import Packed, Sets, chunks
from distprox.errors import InputError
from distprox.formats.spelling import spell_elements
from distprox.outputs.decoding import Decoder
from distprox.outputs.files import create_locked, writing
from distprox.outputs.writer import Encoder, SolutionWriter

# Each column has an entry in the metadata of every row group, and a reader loads all of that before any row.
MOST_COLUMNS = 4096
ROW_GROUP_BYTES = 1 << 24  # Rows wait in memory, at one bit for each element, until they are this large.
ARRAY_OVERHEAD_BYTES = 200
FLAGS_AT_ONCE = 1 << 18  # This many rows times elements still fit in the processor's cache.


def check_parquet_flags(listing: bool, as_json: bool, order: bool) -> None:
    """Refuse the flags that make no sense for a table."""
    if not listing:
        raise InputError("A Parquet file holds solutions, so only a listing can write one.")
    if as_json or order:
        flag = "--order" if order else "--json"
        raise InputError(f"A Parquet file has a Boolean column for each element, so it takes no {flag}.")


def check_parquet_columns(columns: int) -> None:
    """Refuse a table that cannot be written."""
    if not importlib.util.find_spec("pyarrow"):
        raise InputError("Parquet output needs pyarrow. Install distprox with its `parquet` extra, or write .jsonl.")
    if not 0 < columns <= MOST_COLUMNS:
        raise InputError(
            f"A Parquet table has a column for each element, from 1 to {MOST_COLUMNS:,}, and this one would have "
            f"{columns:,}. Write .jsonl, or .msgpack with --compress."
        )


class RowEncoder(Encoder):
    """Makes rows in which bit i is the value of column i."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder

    def encode(self, solutions: Sets) -> Iterator[Packed]:
        for chunk in chunks(solutions, FLAGS_AT_ONCE // len(self.decoder.elements)):
            yield self.decoder.in_element_order(chunk)

    def size(self, piece: Packed) -> int:
        return piece.nbytes


class ParquetWriter(SolutionWriter):
    """The file cannot be read before it is closed."""

    def __init__(self, path: str, problem: str, decoder: Decoder, force: bool) -> None:
        check_parquet_columns(len(decoder.elements))
        import pyarrow
        import pyarrow.parquet

        self.path = path
        self.encoder = RowEncoder(decoder)
        self._metadata = {"complete": "false", "problem": problem, "complement": str(decoder.complement).lower()}
        self._count = 0
        self._waiting: list[Packed] = []
        self._waiting_bytes = 0
        names = spell_elements(decoder.elements, "text", decoder.pairs)
        self._schema = pyarrow.schema([pyarrow.field(name, pyarrow.bool_(), nullable=False) for name in names])
        self._file = create_locked(path, force)
        with writing(path):
            # With its own copy of the schema in the file, Arrow would ignore the metadata that `close` adds.
            self._writer = pyarrow.parquet.ParquetWriter(
                self._file, self._schema, compression="zstd", store_schema=False
            )

    def write(self, piece: Packed) -> None:
        self._waiting.append(np.array(piece))  # This makes a copy, because a view would hold on to Ray's memory.
        self._waiting_bytes += piece.nbytes + ARRAY_OVERHEAD_BYTES
        if self._waiting_bytes >= ROW_GROUP_BYTES:
            self._write_row_group()

    def mark_complete(self) -> None:
        self._metadata["complete"] = "true"

    def close(self) -> None:
        with self._file, writing(self.path):
            try:
                self._write_row_group()
                metadata = {**self._metadata, "count": str(self._count)}
                self._writer.add_key_value_metadata({f"distprox.{key}": text for key, text in metadata.items()})
            finally:
                self._writer.close()

    def _write_row_group(self) -> None:
        import pyarrow

        if not self._waiting:
            return
        rows = np.concatenate(self._waiting)
        self._waiting = []
        self._waiting_bytes = 0
        columns: list[Any] = [
            pyarrow.Array.from_buffers(pyarrow.bool_(), len(rows), [None, pyarrow.py_buffer(bits)])
            for bits in _transposed(rows, len(self._schema))
        ]
        with writing(self.path):
            self._writer.write_table(pyarrow.Table.from_arrays(columns, schema=self._schema), row_group_size=len(rows))
        self._count += len(rows)


def _transposed(rows: Packed, size: int) -> Packed:
    """Return the bits of each column, packed as Arrow packs them."""
    columns = np.empty((size, -(-len(rows) // 8)), np.uint8)
    step = 8 * -(-FLAGS_AT_ONCE // (8 * size))  # A multiple of eight rows fills whole bytes of each column.
    for start in range(0, len(rows), step):
        flags = np.unpackbits(rows[start : start + step], axis=1, count=size, bitorder="little")
        columns[:, start // 8 : (start + step) // 8] = np.packbits(flags.T.copy(), axis=1, bitorder="little")
    return columns
