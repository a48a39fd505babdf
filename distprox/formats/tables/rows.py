"""Rows of fields, however they are separated and quoted: the layer under edge lists and point lists."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from distprox.formats.parsing import Row, is_number, line_error, numbered_lines, shown

SAMPLE_ROWS = 200  # rows from which the separator and the header are judged
TITLE_ROWS = 20  # the most rows that may stand above a header

_SEPARATORS = "\t;,|"  # in order of preference: commas also occur inside fields, as decimal marks
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;,|])"?\n', re.I)  # Excel's way to declare one
_ENCLOSED = re.compile(r'"[^"]*+"|\{[^{}]*+\}|\([^()]*+\)')
_SPECIAL = re.compile(r"""["'({#]""")
# A word may be quoted. networkx writes tuples as labels and a dictionary as the last column, all with spaces inside.
_WORD = re.compile(r"""(?:"((?:[^"]|"")*+)"|'([^']*+)'|(\([^()]*+\)))(?!\S)|(\{['"}].*|\S+)""")


class Table:
    """The rows of a text, without blank rows and comments. `separator` is None for runs of white space."""

    def __init__(self, text: str, separator: str | None = None) -> None:
        if declared := _SEPARATOR_LINE.match(text):
            text, separator = text[declared.end() - 1 :], declared[1]
        self._text = text
        self.separator = separator or _guess_separator(text)
        self.late_comment: int | None = None  # the first line below a row that was skipped as a comment
        self.sample = list(islice(self.rows(), SAMPLE_ROWS))

    def rows(self, skip: int = 0) -> Iterator[Row]:
        """Each row after the first `skip`, with its fields stripped of surrounding space."""
        rows = self._delimited_rows(self.separator) if self.separator else self._spaced_rows()
        return islice(rows, skip, None)

    def _lines(self) -> Iterator[tuple[int, str]]:
        started = False
        for number, line in numbered_lines(self._text):
            if not _is_comment(line, self.separator):
                started = started or bool(line.strip())
                yield number, line
            elif started:
                self.late_comment = self.late_comment or number

    def _spaced_rows(self) -> Iterator[Row]:
        for number, line in self._lines():
            if fields := split_words(line, number):
                yield number, fields

    def _delimited_rows(self, separator: str) -> Iterator[Row]:
        lines = self._lines()
        for number, line in lines:
            fields = _split_quoted(line, number, lines, separator) if '"' in line else line.split(separator)
            fields = [field.strip() for field in fields]
            if any(fields):
                yield number, fields


def split_words(line: str, number: int) -> list[str]:
    """The words of a line, where quotes keep words together and `#` begins a comment after the first two."""
    if not _SPECIAL.search(line):
        return line.split()
    words: list[str] = []
    for match in _WORD.finditer(line):
        double, single, group, bare = match.groups()
        if bare is None:
            words.append(group or (single if double is None else double.replace('""', '"')))
        elif bare == "#" or (bare[0] == "#" and len(words) >= 2):
            break
        elif bare[0] == '"':
            raise line_error(number, f"the quotes of {shown(bare)} are not closed, or text follows them")
        else:
            words.append(bare)
    return words


def _split_quoted(line: str, number: int, rest: Iterator[tuple[int, str]], separator: str) -> list[str]:
    """The fields of a CSV record, which takes further lines from `rest` while a quote is open."""

    def record() -> Iterator[str]:
        yield line + "\n"
        for _, following in rest:
            yield following + "\n"
        raise line_error(number, "a quote is not closed")

    try:
        # Strictly, if a quote is left open: a stray one would swallow every row up to the next.
        return next(csv.reader(record(), delimiter=separator, skipinitialspace=True, strict=line.count('"') % 2 == 1))
    except csv.Error:
        raise line_error(number, "a quote is not closed, text follows it, or the quoted field is too long") from None


def _is_comment(line: str, separator: str | None) -> bool:
    """Whether the line begins with `#` or `%`, unless it is a delimited row whose first label does, as a hashtag."""
    line = line.lstrip()
    if not line.startswith(("#", "%")):
        return False
    return separator is None or separator not in line or not (line[1].isalpha() or line[1] == separator != "\t")


def _guess_separator(text: str) -> str | None:
    filled = (line.strip() for _, line in numbered_lines(text) if line.strip())
    uncommented = (line for line in filled if not _is_comment(line, None))
    lines = list(islice(uncommented, SAMPLE_ROWS)) or [
        line for line in islice(filled, SAMPLE_ROWS) if line[1:2].isalpha()
    ]
    lines = [_ENCLOSED.sub("_", line).partition(" # ")[0] for line in lines]
    words = [line.split() for line in lines]
    if all(len(row) > 1 and all(map(is_number, row)) for row in words):
        return None

    def merit(separator: str) -> tuple[int, bool]:
        counts = [line.count(separator) for line in lines if separator in line]
        return len(counts), len(set(counts)) == 1

    candidates = _SEPARATORS.replace(",", "") if _commas_are_decimal(words) else _SEPARATORS
    best = max(candidates, key=merit)
    # Titles have no separator, and may outnumber the rows of a short file.
    return best if 2 * merit(best)[0] > len(lines) or all(best in line for line in lines[-2:]) else None


def _commas_are_decimal(rows: Iterable[list[str]]) -> bool:
    """Whether every comma is inside a number that spaces set apart, as in `1,5 2,5` or `a b 0,5`."""
    for words in rows:
        with_comma = [word for word in words if "," in word]
        set_apart = len(words) > 2 or (len(words) == 2 and all(map(is_number, words)))
        if with_comma and not (set_apart and all(map(is_number, with_comma))):
            return False
    return True
