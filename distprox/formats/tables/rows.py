"""Rows of fields, however they are separated and quoted: the layer under edge lists and point lists."""

import csv
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TypeVar

from distprox.formats.limits import MAX_FIELDS, MAX_LINE_LENGTH
from distprox.formats.parsing import Row, WarningNote, is_number, is_whole, line_error, numbered_lines, shown

SAMPLE_ROWS = 200  # rows from which the separator and the header are judged
TITLE_ROWS = 20  # the most rows that may stand above a header

_SEPARATORS = "\t;,|"  # in order of preference: commas also occur inside fields, as decimal marks
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;,|])"?\n', re.I)  # Excel's way to declare one
_SAMPLE_CHARACTERS = 2**22  # the rows of a matrix are long
_JUDGED_LENGTH = 2**16  # of a line, when the separator is guessed
_TUPLE = r"\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\)"  # up to three deep
_QUOTED = re.compile(r'"[^"]*+"')
_ENCLOSED = re.compile(r"\{[^{}]*+\}|" + _TUPLE)
_MARKDOWN_RULE = re.compile(r"(?=.*\|)\|?(?: *+:?-++:? *+[|+])++(?: *+:?-++:?)?")
_MARKDOWN_BAR = re.compile(r"(?<!\\)\|")
_SPECIAL = re.compile(r"""["'({#]""")
# A word may be quoted. networkx writes tuples as labels and a dictionary as the last column, all with spaces inside.
_WORD = re.compile(r"""(?:"((?:[^"]|"")*+)"|'([^']*+)'|(""" + _TUPLE + r"""))(?!\S)|(\{['"}].*|\S+)""")

_Item = TypeVar("_Item")


class TextTable:
    """The rows of a text, without blank rows and comments. `separator` is None for runs of white space.

    `lines` are the first lines as they stand, and `sample` the first rows. `marked_header` says that the first row is
    a header by its form: it has Markdown's rule below, or is one name short, as R writes it. Then an empty name is put
    first. A `plain` table has no header. To insist on white space, give a space as the separator.
    """

    def __init__(self, text: str, separator: str | None = None, *, plain: bool = False) -> None:
        if declared := _SEPARATOR_LINE.match(text):
            text, separator = text[declared.end() - 1 :], declared[1]
        self.text = text
        filled = (line.strip() for _, line in numbered_lines(text) if line.strip())
        self.lines = _head((line for line in filled if not _is_comment(line, None)), len)
        self.markdown = not separator and any(map(_MARKDOWN_RULE.fullmatch, self.lines[1:TITLE_ROWS]))
        separator = "|" if self.markdown else separator or _guess_separator(text, self.lines)
        self.separator = None if separator == " " else separator
        self._comments: dict[int, str] = {}  # the first few
        self._late_comment: int | None = None  # the first line below a row that was skipped as a comment
        self._short_header = False
        self._plain = plain

    @cached_property
    def sample(self) -> list[Row]:
        rows = _head(self._rows(), lambda row: 2 * len(row[1]))
        self._short_header = not self._plain and _lacks_a_name([fields for _, fields in rows], self.lines)
        return [(rows[0][0], ["", *rows[0][1]]), *rows[1:]] if self._short_header else rows

    @property
    def marked_header(self) -> bool:
        return bool(self.sample) and (self.markdown or self._short_header)

    def rows(self, skip: int = 0) -> Iterator[Row]:
        """Each row after the first `skip`, with its fields stripped of surrounding space."""
        return islice(chain(self.sample[:1], islice(self._rows(), 1, None)), skip, None)

    def uncommented(self) -> Iterator[tuple[int, str]]:
        """Every line that is not a comment, with its number."""
        started = False
        for number, line in numbered_lines(self.text):
            if not _is_comment(line, self.separator):
                started = started or bool(line.strip())
                yield number, line
                continue
            if started:
                self._late_comment = self._late_comment or number
            if len(self._comments) < SAMPLE_ROWS:
                self._comments[number] = line[:200].strip()

    def comment_notes(self, labels: Iterable[Hashable]) -> Iterator[str]:
        """Once all rows are read, notes on comments that may have been meant as rows with these labels."""
        if self._late_comment:
            yield f"Skipped lines among the edges that begin with # or %, from line {self._late_comment} on."
        known = set(labels) if self._comments else ()
        for number, line in self._comments.items():
            fields = [field.strip() for field in line.split(self.separator)]
            if 1 < len(fields) < 5 and len(fields[0]) > 1 and any(field in known for field in fields[:3]):
                advice = "put double quotes around a label that begins with # or %"
                yield WarningNote(
                    f"Line {number}, {shown(line)}, looks like an edge but was skipped as a comment; {advice}."
                )
                break

    def _rows(self) -> Iterator[Row]:
        if self.markdown:
            return self._markdown_rows()
        return self._delimited_rows(self.separator) if self.separator else self._spaced_rows()

    def _spaced_rows(self) -> Iterator[Row]:
        for number, line in self.uncommented():
            if fields := split_words(line, number):
                yield number, fields

    def _delimited_rows(self, separator: str) -> Iterator[Row]:
        lines = self.uncommented()
        for number, line in lines:
            quoted = '"' in line
            fields = _split_quoted(line, number, lines, separator) if quoted else line.split(separator, MAX_FIELDS)
            fields = [field.strip() for field in _limited(fields, number)]
            if any(fields):
                yield number, fields

    def _markdown_rows(self) -> Iterator[Row]:
        """The header, which stands above the rule, and the rows below. Prose around the table has no bars."""
        header: Row | None = None
        ruled = False
        for number, line in self.uncommented():
            if _MARKDOWN_RULE.fullmatch(line := line.strip()):
                if ruled:
                    raise line_error(number, "a second Markdown table begins; keep one in the file")
                ruled = True
                yield from [header] if header else []
            elif "|" in line:
                cells = _limited(_MARKDOWN_BAR.split(line.removeprefix("|").removesuffix("|"), MAX_FIELDS), number)
                fields = [cell.strip().replace("\\|", "|") for cell in cells]
                if not ruled:
                    header = number, fields
                elif any(fields):
                    yield number, fields


def _head(items: Iterable[_Item], length: Callable[[_Item], int]) -> list[_Item]:
    """As many of the first items as a table is judged by."""
    head, total = [], 0
    for item in islice(items, SAMPLE_ROWS):
        head.append(item)
        if (total := total + length(item)) > _SAMPLE_CHARACTERS and len(head) > 1:
            break
    return head


def _lacks_a_name(rows: list[list[str]], lines: list[str]) -> bool:
    """Whether the first row names all columns but the first, which names or numbers the rows."""
    if len(rows) < 2 or len(rows[0]) < 2 or any(len(fields) != len(rows[0]) + 1 for fields in rows[1:]):
        return False
    header, firsts = rows[0], [fields[0] for fields in rows[1:]]
    if len(firsts) > 1 and firsts == header[: len(firsts)] and (len(firsts) > 2 or not is_number(firsts[0])):
        return True  # a matrix
    if not all(map(is_whole, firsts)) or any(int(a) >= int(b) for a, b in pairwise(firsts)):
        return False
    # A title or a header may as well stand above numbered edges with weights.
    quoted = len(lines) > 1 and lines[0].startswith('"') and lines[1].startswith('"')
    worded = not any(is_number(field) for fields in rows[1:] for field in fields[1:3])
    return quoted or worded or header[:2] == ["V1", "V2"]


def split_words(line: str, number: int) -> list[str]:
    """The words of a line, where quotes keep words together and `#` begins a comment after the first two."""
    if not _SPECIAL.search(line):
        return _limited(line.split(None, MAX_FIELDS), number)
    words: list[str] = []
    for match in islice(_WORD.finditer(line), MAX_FIELDS + 1):
        double, single, group, bare = match.groups()
        if bare is None:
            words.append(group or (single if double is None else double.replace('""', '"')))
        elif bare == "#" or (bare[0] == "#" and len(words) >= 2):
            break
        elif bare[0] == '"':
            raise line_error(number, f"the quotes of {shown(bare)} are not closed, or text follows them")
        else:
            words.append(bare)
    return _limited(words, number)


def _limited(fields: list[str], number: int) -> list[str]:
    if len(fields) > MAX_FIELDS:
        raise line_error(number, f"more than {MAX_FIELDS:,} fields, which is the limit")
    return fields


def _split_quoted(line: str, number: int, rest: Iterator[tuple[int, str]], separator: str) -> list[str]:
    """The fields of a CSV record, which takes further lines from `rest` while a quote is open."""

    def record() -> Iterator[str]:
        yield line + "\n"
        for _, following in rest:
            yield following + "\n"
        raise line_error(number, "a quote is not closed")

    usual = csv.field_size_limit(MAX_LINE_LENGTH)
    try:
        # Strictly, if a quote is left open: a stray one would swallow every row up to the next.
        return next(csv.reader(record(), delimiter=separator, skipinitialspace=True, strict=line.count('"') % 2 == 1))
    except csv.Error:
        raise line_error(number, "a quote is not closed, text follows it, or the quoted field is too long") from None
    finally:
        csv.field_size_limit(usual)


def _is_comment(line: str, separator: str | None) -> bool:
    """Whether the line begins with `#` or `%`, unless it is a delimited row whose first label does, as a hashtag."""
    line = line.lstrip()
    if not line.startswith(("#", "%")):
        return False
    return separator is None or separator not in line or not (line[1].isalpha() or line[1] == separator != "\t")


def _guess_separator(text: str, lines: list[str]) -> str | None:
    filled = (line.strip() for _, line in numbered_lines(text) if line.strip())
    lines = lines or [line for line in _head(filled, len) if line[1:2].isalpha()]
    lines = [_ENCLOSED.sub("_", _QUOTED.sub("_", line)[:_JUDGED_LENGTH]).partition(" # ")[0] for line in lines]
    words = [line.split(None, SAMPLE_ROWS)[:SAMPLE_ROWS] for line in lines]
    if all(len(row) > 1 and all(map(is_number, row)) for row in words):
        return None

    def merit(separator: str) -> tuple[int, bool]:
        counts = [line.count(separator) for line in lines if separator in line]
        return len(counts), separator == "\t" or len(set(counts)) == 1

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
