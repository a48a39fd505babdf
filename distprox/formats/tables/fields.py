"""Which character separates the fields of a table, and how a line is split at it."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from distprox.formats.limits import MAX_FIELDS, MAX_LINE_LENGTH
from distprox.formats.parsing import Line, is_number, line_error, shown

_SEPARATORS = "\t;,|"  # These are in order of preference. Commas also occur inside fields, as decimal marks.
_JUDGED_CHARACTERS = 2**16  # of each line, when the separator is guessed
_JUDGED_WORDS = 200

_TUPLE = r"\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\)"  # up to three deep
_QUOTED = re.compile(r'"[^"]*+"')
_ENCLOSED = re.compile(r"\{[^{}]*+\}|" + _TUPLE)
_SPECIAL = re.compile(r"""["'({#]""")
# A word may be quoted. networkx writes tuples as labels and a dictionary as the last column, all with spaces inside.
_WORD = re.compile(r"""(?:"((?:[^"]|"")*+)"|'([^']*+)'|(""" + _TUPLE + r"""))(?!\S)|(\{['"}].*|\S+)""")
_DICTIONARY = re.compile(r""" \{['"].*""")
_END_OF_ROW = "\0"  # No text has this character.


def guess_separator(lines: list[str], *, ragged: bool = False) -> str | None:
    """Return the separator of these lines, or None for white space.

    The rows of a `ragged` table have any number of fields, so most of them may lack the separator.
    """
    lines = list(map(_without_enclosed, lines))
    if ragged:
        return _ragged_separator(lines)
    words = [line.split(None, _JUDGED_WORDS)[:_JUDGED_WORDS] for line in lines]
    if all(len(row) > 1 and all(map(is_number, row)) for row in words):
        return None

    def merit(separator: str) -> tuple[int, bool]:
        """Count the lines that have the separator, and say whether they have it equally often."""
        counts = [line.count(separator) for line in lines if separator in line]
        return len(counts), separator == "\t" or len(set(counts)) == 1

    candidates = _SEPARATORS.replace(",", "") if _commas_are_decimal(words) else _SEPARATORS
    best = max(candidates, key=merit)
    in_most_lines = 2 * merit(best)[0] > len(lines)
    # Titles have no separator, and may outnumber the rows of a short file.
    in_last_lines = all(best in line for line in lines[-2:])
    return best if in_most_lines or in_last_lines else None


def _ragged_separator(lines: list[str]) -> str | None:
    """Return the separator that most lines have. White space counts on the lines that have no other."""
    line_counts = {separator: sum(separator in line for line in lines) for separator in "\t;,"}
    best = max(line_counts, key=line_counts.__getitem__)
    only_spaced = sum(" " in line.strip() and best not in line for line in lines)
    return best if line_counts[best] >= max(only_spaced, 1) else None


def _without_enclosed(line: str) -> str:
    """Return the line without its comment, and with `_` for all that is within quotes, braces or round brackets."""
    unquoted = _QUOTED.sub("_", line)[:_JUDGED_CHARACTERS]
    return _ENCLOSED.sub("_", unquoted).partition(" # ")[0]


def _commas_are_decimal(rows: Iterable[list[str]]) -> bool:
    """Return whether every comma is inside a number that spaces set apart, as in `1,5 2,5` or `a b 0,5`."""
    for words in rows:
        with_comma = [word for word in words if "," in word]
        set_apart = len(words) > 2 or (len(words) == 2 and all(map(is_number, words)))
        if with_comma and not (set_apart and all(map(is_number, with_comma))):
            return False
    return True


def split_words(line: str, number: int) -> list[str]:
    """Split a line at white space. Quotes keep words together, and `#` begins a comment after the first two words."""
    if not _SPECIAL.search(line):
        return within_limit(line.split(None, MAX_FIELDS), number)
    words: list[str] = []
    for match in islice(_WORD.finditer(line), MAX_FIELDS + 1):
        double_quoted, single_quoted, bracketed, bare = match.groups()
        if double_quoted is not None:
            words.append(double_quoted.replace('""', '"'))
        elif bare is None:
            words.append(bracketed or single_quoted)
        elif bare == "#" or (bare[0] == "#" and len(words) >= 2):
            break
        elif bare[0] == '"':
            raise line_error(number, f"The quotes of {shown(bare)} are not closed, or text follows them.")
        else:
            words.append(bare)
    return within_limit(words, number)


def split_record(line: str, number: int, following: Iterator[Line], separator: str) -> list[str]:
    """Split a CSV record, and strip its fields. While a quote is open, it takes further lines from `following`."""
    fields = _split_quoted(line, number, following, separator) if '"' in line else line.split(separator, MAX_FIELDS)
    return [field.strip() for field in within_limit(fields, number)]


def _split_quoted(line: str, number: int, following: Iterator[Line], separator: str) -> list[str]:
    def lines() -> Iterator[str]:
        yield line + "\n"
        for _, further in following:
            yield further + "\n"
        raise line_error(number, "A quote is not closed.")

    # An open quote is parsed strictly, since a stray one would swallow every row up to the next.
    strict = line.count('"') % 2 == 1
    usual_limit = csv.field_size_limit(MAX_LINE_LENGTH)
    try:
        return next(csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error:
        raise line_error(number, "A quote is not closed, text follows it, or the quoted field is too long.") from None
    finally:
        csv.field_size_limit(usual_limit)


def within_limit(fields: list[str], number: int) -> list[str]:
    if len(fields) > MAX_FIELDS:
        raise line_error(number, f"The row has more than {MAX_FIELDS:,} fields, which is the limit.")
    return fields


def split_columns(block: str, separator: str | None, width: int) -> list[list[str]] | None:
    """Split many lines at once, and return their columns, whose fields are not stripped.

    Return None unless the lines are plain: each has `width` fields, none is a comment, and no quote or bracket keeps
    fields together. The dictionary of attributes that networkx writes counts as one field, and comes back empty.
    """
    if separator is None and "{" in block:
        block = _DICTIONARY.sub(" {}", block)
        if width <= 2 or block.count("{") != (block + "\n").count(" {}\n"):
            return None
    elif separator is not None and '"' in block:
        block = _without_idle_quotes(block, separator)
    special = "#%\"'(" if separator is None else '#%"'
    if any(character in block for character in special) or width > MAX_FIELDS:
        return None
    # One split serves all rows. A marker after each row then shows whether they have the same width.
    row_count = block.count("\n") + 1
    gap = separator or " "
    fields = block.replace("\n", gap + _END_OF_ROW + gap).split(separator, row_count * (width + 1))
    if len(fields) != row_count * (width + 1) - 1 or fields[width :: width + 1].count(_END_OF_ROW) != row_count - 1:
        return None
    return [fields[at :: width + 1] for at in range(width)]


def _without_idle_quotes(block: str, separator: str) -> str:
    """Remove the quotes, if each pair is around a whole field that holds no separator, line end or quote."""
    flat = separator + block.replace("\n", separator) + separator
    quoted = flat.split('"')[1::2]
    opening, closing = flat.count(separator + '"'), flat.count('"' + separator)
    if separator in "".join(quoted) or not opening == closing == len(quoted):
        return block
    return block.replace('"', "")
