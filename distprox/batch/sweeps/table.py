"""A sweep's results: a CSV file with one row for each cell, which survives being cut off at any moment."""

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
ADDED = ("optimum", "bound", "method_used", "workers")  # which older tables lack
KEY = (*FIRST, *OPTIONS)
_ANY_GRAPH = {"graph": ""}
_LABELS = ("containing", "avoiding")
# Where a spreadsheet would see a formula begin, also if it splits at another separator than ours.
_FORMULA = re.compile(r'(?:^\s*|[,;]"*)[-+=@]|[,;][ "]*[=@]')

Row = dict[str, Any]


class ResultTable:
    def __init__(self, path: str, columns: list[str]) -> None:
        self.path, self._file = path, open_locked(path, os.O_CREAT | os.O_APPEND)
        self._rows: dict[tuple[str, ...], dict[str, str]] = {}
        self._marker, self._marked = f"{path}.unsorted", False
        try:
            (old, whole), last = self._read(), (*LAST, *ADDED)
            self._columns = list(dict.fromkeys([*FIRST, *(name for name in old if name not in last), *columns, *last]))
            if self._columns != old or not whole:
                self._rewrite()
            self._settled = self._rows_in_order()
        except BaseException:
            self.close()
            raise

    def get(self, row: Row) -> dict[str, str] | None:
        """What the table holds for the same cell."""
        return self._rows.get(_key({name: _text(name, row.get(name)) for name in KEY}))

    def put(self, row: Row) -> None:
        """Append a row, or replace the cell's earlier one."""
        texts = {name: _text(name, value) for name, value in row.items()}
        earlier = self._rows.get(key := _key(texts))
        if not self._marked:
            self._mark()
        self._rows[key] = texts
        if earlier is None:
            self._write(self._file, [texts])
        elif earlier != texts:
            self._rewrite()

    def settle(self, cells: Iterable[Row]) -> None:
        """Put the rows that have come since it was last settled in the order of the cells, and then of their graphs."""
        if not self._marked:
            return
        places: dict[tuple[str, ...], int] = {}
        for place, cell in enumerate(cells):
            places.setdefault(_key({name: _text(name, cell.get(name)) for name in KEY} | _ANY_GRAPH), place)

        def rank(key: tuple[str, ...]) -> tuple[int, int]:
            row = self._rows[key]
            return places.get(_key(row | _ANY_GRAPH), -1), int(row["graph"]) if row["graph"].isdecimal() else 0

        keys = list(self._rows)
        if (ordered := keys[: self._settled] + sorted(keys[self._settled :], key=rank)) != keys:
            self._rows = {key: self._rows[key] for key in ordered}
            self._rewrite()
        with contextlib.suppress(FileNotFoundError):
            os.remove(self._marker)
        self._marked, self._settled = False, len(keys)

    def close(self) -> None:
        self._file.close()

    def _rows_in_order(self) -> int:
        """All, unless a sweep has stopped before it could settle them, and left their number in its marker."""
        with contextlib.suppress(OSError, ValueError), open(self._marker) as file:
            settled = min(int(file.read()), len(self._rows))
            self._marked = settled < len(self._rows)
            return settled
        return len(self._rows)

    def _mark(self) -> None:
        with writing(self._marker), open(self._marker, "w") as file:
            print(self._settled, file=file)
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
            raise InputError(f"{self.path} exists, and is not the table of a sweep")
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
    """Without quotes, so that a cell is found however it was protected when it was written."""
    return tuple(_unquoted(row.get(name, "")) for name in KEY)


def _unquoted(text: str) -> str:
    try:
        return str(ast.literal_eval(text)) if text.startswith("'") else text
    except (SyntaxError, ValueError):
        return text


def _text(column: str, value: Any) -> str:
    """Labels are spelled as in a listing. So is other text that a spreadsheet would run, or that has a line end."""
    if not isinstance(value, str | list):
        return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    text = str(value)
    if (column in _LABELS and isinstance(value, str)) or _FORMULA.search(text) or not text.isprintable():
        return spell([text], "csv")[text]
    return text
