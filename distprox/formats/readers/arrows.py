"""Edges as people type them: `a -> b`, `a <- b`, `a <-> b` or `a -- b`, perhaps in chains."""

import re
from collections.abc import Iterator
from itertools import islice

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import is_number, shown, unexpected
from distprox.formats.tables.lookalikes import is_syntax, judge_edges
from distprox.formats.tables.text_table import SAMPLE_ROWS, TextTable

_ARROW = re.compile(r'"[^"]*+"|(<-{1,2}>|↔|-{1,2}>|=>|→|<-{1,2}|←|(?<=\s)(?:-{1,2}\||[-–—])(?=\s)|--)')
_NAME = re.compile(r'"([^"]++)"|([^"\t,;|\[\]{}=]++)')
_WEIGHED = re.compile(r'(.*[^\s:,])[\s:,]++([^\s:,"]++)')
_DASHES = ("-", "–", "—")
_JUDGED_LENGTH = 4096


def resembles(file: GraphFile) -> bool:
    """Return whether most rows have arrows, and not only within the labels of a table."""
    lines = [line for line in file.table.lines if len(line) < _JUDGED_LENGTH]
    rows = [parts for parts in map(_split, lines) if len(parts) > 1]
    if 2 * len(rows) <= len(lines) or not all(_NAME.fullmatch(parts[0]) for parts in rows):
        return False
    if all(parts[1] in _DASHES for parts in rows):  # A dash may also be a sign, or part of a name.
        return len(rows) == len(lines) and not any("\t" in line or "," in line for line in lines)
    first_name, arrow, second_name, *more = rows[0]
    in_labels = more and " " in second_name and first_name + arrow in lines[0]  # as in `a->b c->d`
    return not in_labels


def _split(line: str) -> list[str]:
    """Return the names and the arrows of a line, in turn."""
    line = line.partition(" #")[0].strip().removesuffix(";")
    parts = []
    start = 0
    for match in _ARROW.finditer(line):
        if match[1]:
            parts += [line[start : match.start()].strip(), match[1]]
            start = match.end()
    return [*parts, line[start:].strip()]


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Names may have spaces. A number at the end of a row is a weight, unless names end in numbers too."""
    table = file.table.headerless()
    builder = GraphBuilder("arrows", None, wanted)
    first_rows = (_split(line[:_JUDGED_LENGTH]) for line in table.lines)
    numbered_names = any(len(parts) > 1 and _without_weight(parts[0])[1] for parts in first_rows)
    builder.notes += _judge_names(table, numbered_names)
    lone_notes: list[str] = []
    for line, content in table.uncommented():
        parts = _split(content)
        if len(parts) > 1:
            weight: list[str] = []
            if not numbered_names:
                parts[-1], weight = _without_weight(parts[-1])
            _add_chain(builder, line, parts, weight)
        elif " " in parts[0] and not parts[0].startswith('"'):
            if builder.labels:
                raise unexpected(line, "an edge such as 'a -> b'", content.strip())
            builder.notes.append(f"Skipped line {line} as a title.")
        elif parts[0]:
            name = _name(parts[0], line)
            builder.vertex(name)
            if not lone_notes:
                lone_notes.append(f"Read lines with one name as vertices, from {shown(name)} on line {line} on.")
    if not builder.entries:
        raise InputError("The file holds no edge such as 'a -> b'.")
    if builder.attributes.edge_names:
        builder.notes.append("Read the numbers at the ends of rows as weights; quote a name that ends in one.")
    builder.notes += [*lone_notes, *table.comment_notes(builder.labels), *near_duplicates(builder.labels)]
    yield builder


def _add_chain(builder: GraphBuilder, line: int, parts: list[str], weight: list[str]) -> None:
    ends = [builder.vertex(_name(name, line)) for name in parts[::2]]
    values = unnamed(weight)
    for u, arrow, v in zip(ends, parts[1::2], ends[1:], strict=False):
        if arrow == "--":
            builder.add(u, v, False, values, line)
        elif arrow in _DASHES:  # A single dash declares no direction.
            builder.add(u, v, None, values, line)
        if arrow[-1] in ">→↔|":
            builder.add(u, v, True, values, line)
        if arrow[0] in "<←↔":
            builder.add(v, u, True, values, line)


def _judge_names(table: TextTable, numbered_names: bool) -> list[str]:
    """Refuse other languages with arrows, which have labels after them, or several names beside one."""
    rows = []
    for line, content in islice(table.uncommented(), SAMPLE_ROWS):
        names = _split(content)[::2]
        if len(names) > 1:
            last = names[-1] if numbered_names else _without_weight(names[-1])[0]
            rows.append((line, [*names[:-1], last]))
    known = {name for _, names in rows for name in names}

    def is_odd(name: str) -> bool:
        several = " " in name and known.issuperset(name.split())
        return not name.startswith('"') and (several or is_syntax(name) or " & " in name or ": " in name)

    suspects = ((line, odd) for line, names in rows if (odd := list(filter(is_odd, names))))
    return judge_edges(rows, suspects, "put double quotes around such names")


def _without_weight(text: str) -> tuple[str, list[str]]:
    """Return the text without the number at its end, and a list with that number if there is one."""
    match = _WEIGHED.fullmatch(text) if len(text) < _JUDGED_LENGTH else None
    return (match[1], [match[2]]) if match and is_number(match[2]) else (text, [])


def _name(text: str, line: int) -> str:
    match = _NAME.fullmatch(text)
    if match is None:
        raise unexpected(line, "one name beside each arrow", text, "If that is one name, put double quotes around it.")
    return match[1] or match[2]


FORMAT = Format(
    name="arrows",
    read=read,
    resembles=resembles,
    edge_pattern=r"^ *+([\w.]++) *+(?:--?>|--|→) *+([\w.]++)(?:[ :,]++[0-9.]++)?;? *+$",
)
