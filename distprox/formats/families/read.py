"""Families of sets from a file, and how the form of the file is detected."""

import re
from itertools import islice

from distprox.errors import InputError
from distprox.formats.families import lines, memberships
from distprox.formats.families.family import FamilyBuilder, LabelledFamily
from distprox.formats.families.json_family import add_json
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import broken_promise, counted, line_error, numbered_lines, split_lines, unexpected, whole
from distprox.formats.readers import graph6
from distprox.formats.source import Source, extension_of, prefix_errors, read_text, unfenced
from distprox.formats.tables.text_table import SAMPLE_ROWS, TextTable

# `sets` is any of the others, or PACE's format. `csv` and `tsv` only fix the separator.
FORMATS = ("sets", "lines", "csv", "tsv", "incidence", "gmt", "json")

_PACE = re.compile(r"(?:[^\S\n]*+(?:[c#%].*+)?\n)*+[^\S\n]*+p[ \t]++([a-z]++)[ \t]++\d++[ \t]++\d")
_JSON = re.compile(r'\s*+(?:\[\s*+[\[{]|\[\s*+\]\s*+\Z|\{\s*+"[^"]*+"\s*+:)')
_MARKUP = re.compile(r"\s*+(?:<[?!a-z]|(?:strict )?(?:di)?graph\b[^\n]*\s*[\[{]|%%MatrixMarket|\*vertices)", re.I)
_GMT_LINE = re.compile(r"[^\t]++\t(?:https?://\S*+|na)\t", re.I)
_FOR_GRAPHS = "set-free takes a family of sets, such as a set on each line. pattern-free takes a graph."


def read_family(
    source: Source, format: str | None = None, columns: tuple[str, str] | None = None, *, transpose: bool = False
) -> LabelledFamily:
    """Return the family in a file, or on standard input if `source` is `-`.

    `columns` are those of the set and of the element, in a table with a row for each membership. With `transpose`, the
    sets of the file become the elements.
    """
    with prefix_errors(source):
        if format not in (None, *FORMATS):
            raise InputError(f"{format!r} is an unknown format for a family. The formats are {', '.join(FORMATS)}.")
        if columns and format not in (None, "sets", "csv", "tsv"):
            raise InputError(f"--columns is for tables of memberships, not for {format}.")
        if isinstance(source, str) and source.startswith("nx:"):
            raise InputError(f"This is a graph. {_FOR_GRAPHS}")
        text, notes = read_text(source)
        text = unfenced(text)
        builder = FamilyBuilder("sets", transpose=transpose)
        builder.notes += notes
        extension = extension_of(source)
        if format in (None, "sets") and not columns:
            format = _detect(text, extension)

        if columns:
            memberships.add_table(builder, TextTable(text, {"csv": ",", "tsv": "\t"}.get(format or "")), columns)
        elif format == "json":
            add_json(builder, text)
        elif format == "hs":
            _add_pace(builder, text)
        elif format == "gmt":
            lines.add_gmt(builder, text)
        else:
            lines.add_lines(builder, text, format, extension)
        builder.notes += near_duplicates(builder.index, "elements")
        return builder.build()


def _detect(text: str, extension: str) -> str | None:
    """Return the format, or None for a table, whose content then shows its layout."""
    first_lines = list(islice((line for _, line in numbered_lines(text) if line.strip()), SAMPLE_ROWS))
    if first_lines and all(graph6.is_code(line) for line in first_lines):
        raise InputError(f"The file is in graph6. {_FOR_GRAPHS} If each line is one element, pass --format lines.")
    if extension == "json" or _JSON.match(text):
        return "json"
    pace_header = _PACE.match(text)
    if pace_header and pace_header[1] == "hs":
        return "hs"
    if pace_header or _MARKUP.match(text):
        raise InputError(f"The file is in a format for graphs or formulas. {_FOR_GRAPHS}")
    if extension == "gmt" or (first_lines and all(map(_GMT_LINE.match, first_lines))):
        return "gmt"
    return None


def _add_pace(builder: FamilyBuilder, text: str) -> None:
    """Add the sets of PACE 2025's format: `p hs n m`, and then m lines with numbers from 1 to n."""
    builder.format = "hs"
    rows = split_lines(text, "c#%")
    header_line, header = next(rows)
    if len(header) != 4:
        raise unexpected(header_line, "'p hs ELEMENTS SETS'", " ".join(header))
    order, promised = whole(header[2], header_line), whole(header[3], header_line)
    builder.check_size(order, promised)
    builder.declare(range(1, order + 1))
    for line, words in rows:
        numbers = [whole(word, line) for word in words]
        if min(numbers) < 1 or max(numbers) > order:
            stray = next(number for number in numbers if not 1 <= number <= order)
            raise line_error(line, f"There is no element {stray}: the header declares 1 to {order}.")
        builder.add(numbers, line)
    if len(builder.sizes) < promised and not builder.transpose:  # A blank line is then an empty set, which is an error.
        blanks = (line for line, content in numbered_lines(text) if line > header_line and not content.strip())
        if blank := next(blanks, None):
            builder.add((), blank)
    if len(builder.sizes) != promised:
        raise broken_promise(header_line, counted(promised, "set"), len(builder.sizes))
