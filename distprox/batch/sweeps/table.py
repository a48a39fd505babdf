"""A sweep's results: a CSV file with a row for each graph of each cell. It survives being cut off at any moment.

Rows are appended as they come, in any order. While some are out of order, a marker file beside the table holds the
number of rows that are in order. `sort` puts the others in the order of the plan, and removes the marker.
"""

import ast
import contextlib
import csv
import io
import os
import re
from collections.abc import Iterable
from typing import Any

from distprox.batch.sweeps.plan import OPTIONS
from distprox.errors import InputError
from distprox.formats.spelling import spell
from distprox.outputs.files import create_locked, open_locked, write_all, writing

FIRST = ("problem", "input", "graph")
LAST = (
    *("vertex_count", "edge_count", "count", "complete", "smallest", "largest"),
    *("seconds", "time_limit", "status", "error", "version"),
)
# Older tables lack these columns.
ADDED = ("optimum", "bound", "method_used", "workers", "mean_delay", "longest_delay", "most_stored")
KEY = (*FIRST, *OPTIONS)  # These columns identify a row.
_ANY_GRAPH = {"graph": ""}
_LABELS = ("containing", "avoiding")
# A spreadsheet would see a formula begin here, even if it splits the line at another separator than ours.
_FORMULA = re.compile(r'(?:^\s*|[,;]"*)[-+=@]|[,;][ "]*[=@]')

Row = dict[str, Any]


class ResultTable:
    def __init__(self, path: str, columns: list[str]) -> None:
        self.path = path
        self._file = open_locked(path, os.O_CREAT | os.O_APPEND)
        self._rows: dict[tuple[str, ...], dict[str, str]] = {}
        self._marker = f"{path}.unsorted"
        self._marked = False
        try:
            old_columns, is_whole = self._read()
            last = (*LAST, *ADDED)
            middle = [name for name in old_columns if name not in last] + columns
            self._columns = list(dict.fromkeys([*FIRST, *middle, *last]))
            if self._columns != old_columns or not is_whole:
                self._rewrite()
            self._sorted_rows = self._rows_in_order()
        except BaseException:
            self.close()
            raise

    def get(self, row: Row) -> dict[str, str] | None:
        """Return what the table holds for the same cell and graph."""
        return self._rows.get(_key({name: _text(name, row.get(name)) for name in KEY}))

    def put(self, row: Row) -> None:
        """Append a row, or replace the cell's earlier one."""
        texts = {name: _text(name, value) for name, value in row.items()}
        key = _key(texts)
        earlier = self._rows.get(key)
        if not self._marked:
            self._mark()
        self._rows[key] = texts
        if earlier is None:
            self._write(self._file, [texts])
        elif earlier != texts:
            self._rewrite()

    def sort(self, cells: Iterable[Row]) -> None:
        """Put the rows that have come since the last sort in the order of the cells, and then of their graphs."""
        if not self._marked:
            return
        places: dict[tuple[str, ...], int] = {}
        for place, cell in enumerate(cells):
            places.setdefault(_key({name: _text(name, cell.get(name)) for name in KEY} | _ANY_GRAPH), place)

        def rank(key: tuple[str, ...]) -> tuple[int, int]:
            row = self._rows[key]
            return places.get(_key(row | _ANY_GRAPH), -1), int(row["graph"]) if row["graph"].isdecimal() else 0

        keys = list(self._rows)
        ordered = keys[: self._sorted_rows] + sorted(keys[self._sorted_rows :], key=rank)
        if ordered != keys:
            self._rows = {key: self._rows[key] for key in ordered}
            self._rewrite()
        with contextlib.suppress(FileNotFoundError):
            os.remove(self._marker)
        self._marked = False
        self._sorted_rows = len(keys)

    def close(self) -> None:
        self._file.close()

    def _rows_in_order(self) -> int:
        """Return how many rows are in order. That is all, unless an earlier sweep has left its marker."""
        with contextlib.suppress(OSError, ValueError), open(self._marker) as file:
            in_order = min(int(file.read()), len(self._rows))
            self._marked = in_order < len(self._rows)
            return in_order
        return len(self._rows)

    def _mark(self) -> None:
        with writing(self._marker), open(self._marker, "w") as file:
            print(self._sorted_rows, file=file)
        self._marked = True

    def _read(self) -> tuple[list[str], bool]:
        """Return the columns, and whether the last line is whole. A torn one is left out."""
        with open(self.path, "rb") as file:
            data = file.read()
        text, _, torn = data.decode("utf-8-sig", "replace").rpartition("\n")
        reader = csv.DictReader(io.StringIO(text, newline=""), restval="")
        try:
            columns = list(reader.fieldnames or ())
            self._rows = {_key(row): row for row in reader}
        except csv.Error:
            columns = []
        if data and not {*FIRST, *LAST} <= set(columns):
            raise InputError(f"{self.path} exists, and is not the table of a sweep. Choose another name with -o.")
        return columns, not torn

    def _rewrite(self) -> None:
        """The new file is locked before it takes the old one's place."""
        draft = f"{self.path}.new"
        file = create_locked(draft, force=True)
        self._write(file, [dict(zip(self._columns, self._columns, strict=True)), *self._rows.values()])
        os.fsync(file.fileno())
        os.replace(draft, self.path)
        self._file.close()
        self._file = file

    def _write(self, file: Any, rows: Iterable[dict[str, str]]) -> None:
        text = io.StringIO()
        csv.DictWriter(text, self._columns, extrasaction="ignore", lineterminator="\n").writerows(rows)
        with writing(self.path):
            write_all(file, text.getvalue().encode())


def _key(row: dict[str, str]) -> tuple[str, ...]:
    """Return a row's identity. Quotes are removed, so that it is found however it was quoted when it was written."""
    return tuple(_unquoted(row.get(name, "")) for name in KEY)


def _unquoted(text: str) -> str:
    try:
        return str(ast.literal_eval(text)) if text.startswith("'") else text
    except (SyntaxError, ValueError):
        return text


def _text(column: str, value: Any) -> str:
    """Labels are spelled as in a listing. So is other text that a spreadsheet would run, or that has a line end."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str | list):
        return str(value)
    text = str(value)
    if (column in _LABELS and isinstance(value, str)) or _FORMULA.search(text) or not text.isprintable():
        return spell([text], "csv")[text]
    return text
