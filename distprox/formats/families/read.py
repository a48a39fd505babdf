"""Families of sets: from a file, or from Python's iterables."""

import contextlib
import csv
import json
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sized
from itertools import chain, count, islice
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.families.family import LabelledFamily
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import MAX_ELEMENTS
from distprox.formats.parsing import (
    WarningNote,
    broken_promise,
    counted,
    is_whole,
    line_error,
    numbered_lines,
    shown,
    split_lines,
    whole,
)
from distprox.formats.source import Source, extension_of, read_text, source_name, unfenced
from distprox.formats.tables.fields import split_words
from distprox.problems.family import MOST_MEMBERS, MOST_SETS, Family

FORMATS = ("sets", "csv", "tsv", "json")  # the first is any of them, or PACE's

_PACE = re.compile(r"(?:[^\S\n]*+(?:(?:c\b|[#%]).*+)?\n)*+[^\S\n]*+p[ \t]++([a-z]++)[ \t]++\d++[ \t]++\d")
_JSON = re.compile(r'\s*+(?:\[\s*+[\[{]|\[\s*+\]\s*+\Z|\{\s*+"[^"]*+"\s*+:)')
_MARKUP = re.compile(r"\s*+(?:<[?!a-z]|(?:strict )?(?:di)?graph\b[^\n]*\s*[\[{]|%%MatrixMarket|\*vertices)", re.I)
_SPECIAL = re.compile(r"""[\t,;"'#%\[({]""")
_WORD = r"""[^\s,;"'#%\[({]*+"""
_PLAIN = re.compile(rf"{_WORD}([\t,;]) *+{_WORD}(?:\1 *+{_WORD})*+")  # one kind of separator, and nothing else special
_FILLED = re.compile(r"^ *+\w", re.M)
_QUOTED = re.compile(r""""[^"]*+"|(?<![^\s,;\[({])'[^']*+'""")
_COMMENT = re.compile(r"^[#%]|\s#")
_SEPARATOR_LINE = re.compile(r'"?sep=[\t;,]"?(?=\n)', re.I)  # Excel's
_NUMBERS = re.compile(r"\d++(?:[\s,;]++\d++)++")
_BRACKETS = ("[]", "{}", "()")


class _Builder:
    """Numbers the elements as they come, within the limits."""

    def __init__(self, format: str, labels: Iterable[Hashable] = ()) -> None:
        self.format, self.notes = format, list[str]()
        self.index = defaultdict[Hashable, int](count().__next__)
        self.sizes, self.members = array("q"), array("H")
        for label in labels:
            self.index[label]

    def add(self, members: Iterable[Hashable], noun: str, number: int) -> None:
        """Messages name the set by the noun and the number."""
        numbers = list(map(self.index.__getitem__, members))
        if not numbers:
            raise InputError(f"{noun} {number}: the set is empty, and every set holds it, so nothing would be valid")
        self.sizes.append(len(numbers))
        if len(self.index) > MAX_ELEMENTS or len(self.sizes) > MOST_SETS or len(self.members) > MOST_MEMBERS:
            _check_size(len(self.index), len(self.sizes), len(self.members))
        self.members.fromlist(numbers)

    def build(self, labels: list[Hashable] | None = None) -> LabelledFamily:
        """`labels` is another order of the elements."""
        if any(isinstance(label, float) and math.isnan(label) for label in self.index):
            raise InputError("NaN is not an element; leave out the blanks of a table")
        members = np.frombuffer(self.members, np.uint16)
        if labels is not None:
            members = np.argsort([self.index[label] for label in labels]).astype(np.uint16)[members]
        distinct = Family.distinct(np.frombuffer(self.sizes, np.int64), members)
        minimal = distinct.without_supersets(len(self.index))
        repeats, supersets = len(self.sizes) - len(distinct), len(distinct) - len(minimal)
        dropped = [counted(n, noun) for n, noun in ((repeats, "repeated set"), (supersets, "superset")) if n]
        if dropped:
            self.notes.append(f"Dropped {' and '.join(dropped)}, which changes no solution.")
        return LabelledFamily(labels or list(self.index), minimal, self.format, repeats, supersets, self.notes)


def _check_size(elements: int = 0, sets: int = 0, members: int = 0) -> None:
    limits = (elements, MAX_ELEMENTS, "elements"), (sets, MOST_SETS, "sets"), (members, MOST_MEMBERS, "members in all")
    for number, most, noun in limits:
        if number > most:
            raise InputError(f"the family has more than {most:,} {noun}, which is the limit")


def from_iterables(given: Any) -> LabelledFamily:
    """Of a mapping, the values are the sets."""
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise InputError(f"a family is a path, or an iterable of iterables; got {type(given).__name__}")
    if hasattr(given, "is_directed"):
        raise InputError("set-free takes a family of sets, such as graph.edges; pattern-free takes a graph")
    if hasattr(given, "columns") or hasattr(given, "tocoo") or getattr(given, "dtype", None) == np.bool_:
        raise InputError("a table is not a family of sets; give the members of each set, as in a list of lists")
    if isinstance(given, Sized):
        _check_size(sets=len(given))
    if isinstance(given, Mapping) and not type(given).__module__.startswith("networkx"):
        given = given.values()
    builder, kinds = _Builder("iterables"), {type(given)}
    for number, members in enumerate(given, 1):
        kinds.add(type(members))
        try:
            builder.add(members.tolist() if isinstance(members, np.ndarray) else members, "set", number)
        except TypeError:
            raise InputError(f"set {number}: {shown(members)} is not an iterable of hashable elements") from None
    if str in kinds:
        builder.notes.append(
            WarningNote("A string was read as the set of its characters; put a single name in a list.")
        )
    return builder.build(_in_fixed_order(list(builder.index)) if kinds & {set, frozenset} else None)


def _in_fixed_order(labels: list[Any]) -> list[Hashable]:
    """A set's own order differs between processes, and the parts of a job must agree."""
    if all(isinstance(label, int) for label in labels):
        return sorted(labels)
    return sorted(labels, key=repr)


def read_family(source: Source, format: str | None = None) -> LabelledFamily:
    """`source` is a path, or `-` for standard input."""
    try:
        if format not in (None, *FORMATS):
            raise InputError(f"unknown format {format!r} for a family of sets; the formats are {', '.join(FORMATS)}")
        if isinstance(source, str) and source.startswith("nx:"):
            raise InputError("this is a graph, and set-free takes a family of sets; pattern-free takes a graph")
        text, notes = read_text(source)
        format = format or ("json" if extension_of(source) == "json" else "sets")
        builder = _read(unfenced(text), format, extension_of(source) in ("csv", "tsv"))
        builder.notes[:0] = notes
        builder.notes += (WarningNote(note.replace("vertices", "elements")) for note in near_duplicates(builder.index))
        return builder.build()
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None


def _read(text: str, format: str, tabular: bool) -> _Builder:
    if format == "json" or (format == "sets" and _JSON.match(text)):
        return _json(text)
    header = _PACE.match(text) if format == "sets" else None
    if header and header[1] == "hs":
        return _pace(text)
    if format == "sets" and (header or _MARKUP.match(text)):
        raise InputError("this is in a format for graphs or formulas; a family has a set on each line")
    return _Lines(text, {"csv": ",", "tsv": "\t"}.get(format), tabular).read()


def _json(text: str) -> _Builder:
    """A list of lists, which may be the `sets` of an object; or an object with a list under each name."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise line_error(error.lineno, f"not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has too long a number") from None
    if isinstance(document, dict):
        document = document["sets"] if "sets" in document else list(document.values())
    if not isinstance(document, list):
        raise InputError("in JSON, a family is a list of lists")
    _check_size(sets=len(document))
    builder = _Builder("json")
    for number, members in enumerate(document, 1):
        if not (isinstance(members, list) and set(map(type, members)) <= {str, int, float}):
            raise InputError(f"set {number}: expected a list of names or numbers, found {shown(members)}")
        builder.add(members, "set", number)
    return builder


def _pace(text: str) -> _Builder:
    """`p hs n m`, and then m sets of numbers from 1 to n."""
    rows = split_lines(text, "c#%")
    first, header = next(rows)
    if len(header) != 4:
        raise line_error(first, "expected `p hs ELEMENTS SETS`")
    order, promised = whole(header[2], first), whole(header[3], first)
    _check_size(order, promised)
    builder = _Builder("hs", range(1, order + 1))
    for line, words in rows:
        numbers = [whole(word, line) for word in words]
        if min(numbers) < 1 or max(numbers) > order:
            stray = next(number for number in numbers if not 1 <= number <= order)
            raise line_error(line, f"there is no element {stray}: the header declares 1 to {order}")
        builder.add(numbers, "line", line)
    if len(builder.sizes) < promised:  # a blank line is then an empty set
        blank = next((at for at, line in numbered_lines(text) if at > first and not line.strip()), None)
        if blank:
            builder.add((), "line", blank)
    if len(builder.sizes) != promised:
        raise broken_promise(first, counted(promised, "set"), len(builder.sizes))
    return builder


class _Lines:
    """A set on each line. A line with tabs, semicolons or commas is split at the first of those kinds, else at spaces.

    `separator` is the only one, if it is given. In a `tabular` file with any of the three, spaces never separate.
    """

    def __init__(self, text: str, separator: str | None, tabular: bool) -> None:
        declared = _SEPARATOR_LINE.match(text)
        self.text, self.separator = text[declared.end() :] if declared else text, separator
        self.builder = _Builder("sets")
        self.names: dict[str, int] = {}  # with a space or a separator in them, and the first line of each
        self.delimited = False
        if self.text.count("\n") > MOST_SETS:
            _check_size(sets=len(_FILLED.findall(self.text)))
        if _SPECIAL.search(self.text):  # a first pass, as a line with one such name looks like several
            for number, line in numbered_lines(self.text):
                if self._plain_separator(line):
                    self.delimited = True
                elif _SPECIAL.search(line):
                    self._note_names(number, self._bare(line))
        self.spaces_separate = not (separator or (tabular and self.delimited))

    def read(self) -> _Builder:
        for number, line in numbered_lines(self.text):
            if (members := self._members(number, line)) is not None:
                self.builder.add(members, "line", number)
        if not self.builder.sizes:
            raise InputError("the file holds no sets")
        self.builder.notes += self._doubts()
        if self._headed():
            first = shown(next(iter(self.builder.index)))
            self.builder.notes.append(
                WarningNote(f"The first set, with {first}, shares no element. If it is a header, put # before it.")
            )
        return self.builder

    def _members(self, number: int, line: str) -> list[str] | None:
        """None for a line that is blank, a comment, or a spreadsheet's empty row."""
        if self.spaces_separate and not self.names and not _SPECIAL.search(line):
            return line.split() or None
        if separator := self._plain_separator(line):
            return line.replace(separator, " ").split() or None
        if "".join(line.partition("#")[0].split()) in (*_BRACKETS, "set()"):
            return []
        if not (line := self._bare(line)):
            return None
        fields = self._fields(number, line)
        if fields is None:
            fields = split_words(line, number) if self.spaces_separate and line not in self.names else [_unquoted(line)]
        return list(filter(None, fields)) or None

    def _plain_separator(self, line: str) -> str | None:
        """The separator of a line whose names are single words. Most lines are such, and are read faster."""
        plain = _PLAIN.fullmatch(line)
        return plain[1] if plain and self.separator in (None, plain[1]) else None

    @staticmethod
    def _bare(line: str) -> str:
        """Without its comment, and without brackets around it."""
        line = line.strip(" ")
        if comment := _COMMENT.search(_masked(line)):
            line = line[: comment.start()].rstrip(" ")
        inner = line.strip().removesuffix(",")
        if inner[:1] + inner[-1:] in _BRACKETS and inner[0] not in _masked(inner)[1:]:
            return inner[1:-1].strip()
        return line if "\t" in line.strip() else line.strip()

    def _fields(self, number: int, line: str) -> list[str] | None:
        """None if the line has no separator but spaces."""
        masked = _masked(line)
        separator = next((mark for mark in self.separator or "\t;," if mark in masked), None)
        if separator is None:
            return None
        if masked.count('"') % 2:
            raise line_error(number, "a quote is not closed")
        fields = line.split(separator)
        if '"' in line:
            with contextlib.suppress(csv.Error):
                return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        return list(chain.from_iterable(map(self._parts, fields)))

    def _parts(self, field: str) -> list[str]:
        """Numbers that are side by side are not one name."""
        field = field.strip()
        if is_whole(field):
            return [field]
        return re.findall(r"\d+", field) if _NUMBERS.fullmatch(field) and not self.separator else [_unquoted(field)]

    def _note_names(self, number: int, line: str) -> None:
        fields = self._fields(number, line)
        self.delimited |= fields is not None
        for field in fields or ():
            if " " in field or "," in field:
                self.names.setdefault(field, number)

    def _headed(self) -> bool:
        """Whether the first set is of words that come nowhere else, though most elements come again."""
        builder = self.builder
        again = np.bincount(np.frombuffer(builder.members, np.uint16)) > 1
        first = np.unique(builder.members[: builder.sizes[0]])
        words = not any(is_whole(str(label)) for label in islice(builder.index, len(first)))
        return bool(words and not again[first].any() and 2 * again.sum() > len(again) - len(first))

    def _doubts(self) -> Iterator[str]:
        for name, number in self.names.items() if self.spaces_separate else ():
            if any(word in self.builder.index for word in re.split("[ ,]+", name)):
                yield WarningNote(
                    f"On line {number}, {shown(name)} was read as one name, though a part of it is an element too. "
                    "Use one separator on a line; --format csv or tsv says that it is a name."
                )
                return


def _masked(line: str) -> str:
    """The same length, with nothing special left within quotes."""
    return _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), line) if '"' in line or "'" in line else line


def _unquoted(field: str) -> str:
    return field[1:-1] if _QUOTED.fullmatch(field) else field
