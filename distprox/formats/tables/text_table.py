"""A text as rows of fields, however they are separated and quoted."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import NamedTuple, TypeVar

from distprox.formats.limits import MAX_FIELDS
from distprox.formats.parsing import (
    Line,
    Row,
    WarningNote,
    is_number,
    is_whole,
    line_error,
    numbered_lines,
    shown,
    text_blocks,
)
from distprox.formats.tables.fields import guess_separator, split_columns, split_record, split_words, within_limit

SAMPLE_ROWS = 200  # The separator and the header are judged from this many rows.
TITLE_ROWS = 20  # At most this many rows may stand above a header.
WHITE_SPACE = " "  # As a separator, this stands for any run of white space.

_SAMPLE_CHARACTERS = 2**22  # The sample ends here at the latest, since the rows of a matrix are long.
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;,|])"?\n', re.I)  # This is how Excel declares the separator.
_MARKDOWN_RULE = re.compile(r"(?=.*\|)\|?(?: *+:?-++:? *+[|+])++(?: *+:?-++:?)?")
_MARKDOWN_BAR = re.compile(r"(?<!\\)\|")

_Item = TypeVar("_Item")


class RowBlock(NamedTuple):
    """Consecutive rows of a table. If they are plain, they also come as `columns`, which are much faster to read."""

    rows: Iterator[Row]
    columns: list[list[str]] | None = None  # Their fields may have white space around them.


class TextTable:
    """The rows of a text, without blank rows and comments.

    The separator is guessed unless one is given. A `headerless` table is never taken to have a header by its form.

    `separator` is None for runs of white space. `lines` are the first lines as they stand, and `sample` has the first
    rows.
    """

    def __init__(
        self, text: str, separator: str | None = None, *, headerless: bool = False, ragged: bool = False
    ) -> None:
        if declared := _SEPARATOR_LINE.match(text):
            text = text[declared.end() - 1 :]
            separator = declared[1]
        self.text = text
        self.lines = _head((line for line in self._filled_lines() if not _is_comment(line, None)), len)
        self.markdown = separator in (None, "|") and any(map(_MARKDOWN_RULE.fullmatch, self.lines[1:TITLE_ROWS]))
        if self.markdown:
            separator = "|"
        elif separator is None:
            # If every line looks like a comment, they may be rows that begin with hashtags.
            judged = self.lines or [line for line in _head(self._filled_lines(), len) if line[1:2].isalpha()]
            separator = guess_separator(judged, ragged=ragged)
        self.separator = None if separator == WHITE_SPACE else separator
        self._headerless = headerless
        self._short_header = False
        self._comments: dict[int, str] = {}  # the first few that were skipped, by line
        self._late_comment: int | None = None  # the line of the first that stands below a row

    def headerless(self, separator: str | None = None) -> "TextTable":
        """Return this text as a table without a header, for a format that has none, and may dictate the separator."""
        return TextTable(self.text, separator or self.separator or WHITE_SPACE, headerless=True)

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows. If the header lacks a name for the first column, as R writes it, it gets an empty one."""
        rows = _head(self._all_rows(), lambda row: 2 * len(row[1]))
        self._short_header = not self._headerless and _lacks_a_name([fields for _, fields in rows], self.lines)
        if self._short_header:
            line, names = rows[0]
            rows[0] = line, ["", *names]
        return rows

    @property
    def marked_header(self) -> bool:
        """Whether the first row is a header by its form: it has Markdown's rule below it, or lacks a name."""
        return bool(self.sample) and (self.markdown or self._short_header)

    def rows(self, skip: int = 0) -> Iterator[Row]:
        """Yield each row after the first `skip`, with its fields stripped of surrounding space."""
        rows = chain(self.sample[:1], islice(self._all_rows(), 1, None))
        return islice(rows, skip, None)

    def blocks(self, skip: int = 0) -> Iterator[RowBlock]:
        """Yield the rows that `rows` does, in blocks. Plain blocks have the width of the first of these rows."""
        if self.markdown or skip >= len(self.sample) or (self._short_header and not skip):
            yield RowBlock(self.rows(skip))
            return
        first_line, first_row = self.sample[skip]
        for offset, line, block in text_blocks(self.text, _offset_of_line(self.text, first_line), first_line):
            columns = split_columns(block, self.separator, len(first_row))
            if columns is None and self.separator and '"' in block:
                # A quoted field may reach into the next block, so the rest is one block.
                yield RowBlock(self._split(self._uncommented(numbered_lines(self.text, offset, line), started=True)))
                return
            yield RowBlock(self._split(self._uncommented(numbered_lines(block, 0, line), started=True)), columns)

    def uncommented(self) -> Iterator[Line]:
        """Yield every line that is not a comment."""
        return self._uncommented(numbered_lines(self.text), started=False)

    def comment_notes(self, labels: Iterable[Hashable]) -> Iterator[str]:
        """Once all rows are read, yield notes on comments that may have been meant as rows with these labels."""
        if self._late_comment:
            yield f"Skipped lines among the edges that begin with # or %, from line {self._late_comment} on."
        known = set(labels) if self._comments else set()
        for number, line in self._comments.items():
            fields = [field.strip() for field in line.split(self.separator)]
            if 1 < len(fields) < 5 and len(fields[0]) > 1 and not known.isdisjoint(fields[:3]):
                yield WarningNote(
                    f"Line {number}, {shown(line)}, looks like an edge but was skipped as a comment; "
                    "put double quotes around a label that begins with # or %."
                )
                break

    def _filled_lines(self) -> Iterator[str]:
        return filter(None, (line.strip() for _, line in numbered_lines(self.text)))

    def _uncommented(self, lines: Iterable[Line], *, started: bool) -> Iterator[Line]:
        """Skip the comments, and remember some. `started` says that a row stands above these lines."""
        for number, line in lines:
            if not _is_comment(line, self.separator):
                started = started or bool(line.strip())
                yield number, line
                continue
            if started and not self._late_comment:
                self._late_comment = number
            if len(self._comments) < SAMPLE_ROWS:
                self._comments[number] = line[:200].strip()

    def _all_rows(self) -> Iterator[Row]:
        return _markdown_rows(self.uncommented()) if self.markdown else self._split(self.uncommented())

    def _split(self, lines: Iterator[Line]) -> Iterator[Row]:
        separator = self.separator
        for number, line in lines:
            fields = split_record(line, number, lines, separator) if separator else split_words(line, number)
            if any(fields) or (fields and not separator):  # A spreadsheet writes an empty row as bare separators.
                yield number, fields


def _markdown_rows(lines: Iterable[Line]) -> Iterator[Row]:
    """Yield the header, which stands above the rule, and the rows below it. Prose around the table has no bars."""
    header: Row | None = None
    below_rule = False
    for number, line in lines:
        line = line.strip()
        if _MARKDOWN_RULE.fullmatch(line):
            if below_rule:
                raise line_error(number, "A second Markdown table begins. Keep one table in the file.")
            below_rule = True
            if header:
                yield header
        elif "|" in line:
            cells = _MARKDOWN_BAR.split(line.removeprefix("|").removesuffix("|"), MAX_FIELDS)
            fields = [cell.strip().replace("\\|", "|") for cell in within_limit(cells, number)]
            if not below_rule:
                header = number, fields
            elif any(fields):
                yield number, fields


def _offset_of_line(text: str, line: int) -> int:
    offset = 0
    for _ in range(line - 1):
        offset = text.index("\n", offset) + 1
    return offset


def _head(items: Iterable[_Item], length: Callable[[_Item], int]) -> list[_Item]:
    """Return as many of the first items as a table is judged by."""
    head = []
    characters = 0
    for item in islice(items, SAMPLE_ROWS):
        head.append(item)
        characters += length(item)
        if characters > _SAMPLE_CHARACTERS and len(head) > 1:
            break
    return head


def _lacks_a_name(rows: list[list[str]], lines: list[str]) -> bool:
    """Return whether the first row names all columns but the first, which names or numbers the rows."""
    if len(rows) < 2:
        return False
    header, body = rows[0], rows[1:]
    if len(header) < 2 or any(len(fields) != len(header) + 1 for fields in body):
        return False
    firsts = [fields[0] for fields in body]
    if len(firsts) > 1 and firsts == header[: len(firsts)] and (len(firsts) > 2 or not is_number(firsts[0])):
        return True  # It is a matrix, with the same names on its rows and columns.
    if not all(map(is_whole, firsts)) or any(int(a) >= int(b) for a, b in pairwise(firsts)):
        return False
    # A title or a header may as well stand above numbered edges with weights, so a further sign is needed.
    quoted = len(lines) > 1 and lines[0].startswith('"') and lines[1].startswith('"')
    worded = not any(is_number(field) for fields in body for field in fields[1:3])
    return quoted or worded or header[:2] == ["V1", "V2"]


def _is_comment(line: str, separator: str | None) -> bool:
    """Return whether the line begins with `#` or `%`, and is no delimited row whose first field does."""
    line = line.lstrip()
    if not line.startswith(("#", "%")):
        return False
    if separator is None or separator not in line:
        return True
    is_hashtag = line[1].isalpha()
    is_column_name = line[1] == separator and separator != "\t"  # as in `#,source,target`
    return not (is_hashtag or is_column_name)
