"""Edges as people type them: `a -> b`, `a <- b`, `a <-> b` or `a -- b`, perhaps in chains."""

import re
from collections.abc import Iterator
from itertools import islice

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.parsing import is_number, line_error, shown
from distprox.formats.tables.rows import SAMPLE_ROWS, TextTable
from distprox.formats.tables.syntax import is_syntax, judge_edges

_ARROW = re.compile(r'"[^"]*+"|(<-{1,2}>|↔|-{1,2}>|=>|→|<-{1,2}|←|(?<=\s)(?:-{1,2}\||[-–—])(?=\s)|--)')
_NAME = re.compile(r'"([^"]++)"|([^"\t,;|\[\]{}=]++)')
_PLAIN_NAME = r'"?+((?<=")[^"#\n]++(?=")|(?<!")[\w.]++)"?+'
_PLAIN_EDGE = rf"{_PLAIN_NAME} *+(?:--?>|--|→|(?<= )-\| ) *+{_PLAIN_NAME}(?=(?:[ :,]++[0-9.]++)?;? *+\n)"
_WEIGHED = re.compile(r'(.*[^\s:,])[\s:,]++([^\s:,"]++)')


def resembles(table: TextTable) -> bool:
    """Whether the rows have arrows, and not only within the labels of a table."""
    lines = [line for line in table.lines if len(line) < 4096]
    split = [_split(line) for line in lines]
    rows = [parts for parts in split if len(parts) > 1]
    if 2 * len(rows) <= len(lines) or not all(_NAME.fullmatch(parts[0]) for parts in rows):
        return False
    if all(parts[1] in ("-", "–", "—") for parts in rows):  # a dash may be a sign, or part of a name
        return len(rows) == len(lines) and not any("\t" in line or "," in line for line in lines)
    # In `a->b c->d`, the arrows are in the labels.
    return not all(" " in parts[2] and len(parts) > 3 and f"{parts[0]}{parts[1]}" in lines[0] for parts in rows[:1])


def _split(line: str) -> list[str]:
    """Names and arrows in turn."""
    line = line.partition(" #")[0].strip().removesuffix(";")
    parts, start = [], 0
    for match in _ARROW.finditer(line):
        if match[1]:
            parts += [line[start : match.start()].strip(), match[1]]
            start = match.end()
    return [*parts, line[start:].strip()]


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Names may have spaces. A number at the end of a row is a weight, unless names end in numbers too."""
    table, builder = TextTable(text, plain=True), GraphBuilder("arrows", None, wanted)
    numbered = any(_weight(parts[0])[1] for line in table.lines if len(parts := _split(line[:4096])) > 1)
    builder.notes += _judge_names(table, numbered)
    overflow.check_lines(text, _PLAIN_EDGE)
    lone: list[str] = []
    for line, content in table.uncommented():
        parts = _split(content)
        if len(parts) == 1:
            if " " in parts[0] and not parts[0].startswith('"'):
                if builder.labels:
                    raise line_error(line, f"expected an edge such as 'a -> b', found {shown(content.strip())}")
                builder.notes.append(f"Skipped line {line} as a title.")
            elif parts[0]:
                builder.vertex(name := _name(parts[0], line))
                lone = lone or [f"Read lines with one name as vertices, from {shown(name)} on line {line} on."]
            continue
        parts[-1], weight = (parts[-1], []) if numbered else _weight(parts[-1])
        ends = [builder.vertex(_name(name, line)) for name in parts[::2]]
        for u, arrow, v in zip(ends, parts[1::2], ends[1:], strict=False):
            forward, backward = arrow[-1] in ">→↔|", arrow[0] in "<←↔"
            if forward or not backward:
                builder.add(u, v, forward or (False if arrow == "--" else None), unnamed(weight), line)
            if backward:
                builder.add(v, u, True, unnamed(weight), line)
    if not builder.entries:
        raise InputError("the file holds no edge such as 'a -> b'")
    if builder.attributes.edge_names:
        builder.notes.append("Read the numbers at the ends of rows as weights; quote a name that ends in one.")
    builder.notes += [*lone, *table.comment_notes(builder.labels), *near_duplicates(builder.labels)]
    yield builder


def _judge_names(table: TextTable, numbered: bool) -> list[str]:
    """Other languages have arrows too, with labels after them, or between several names."""
    split = ((line, _split(content)) for line, content in islice(table.uncommented(), SAMPLE_ROWS))
    rows = [
        (line, [*parts[:-1:2], parts[-1] if numbered else _weight(parts[-1])[0]])
        for line, parts in split
        if len(parts) > 1
    ]
    known = {name for _, names in rows for name in names}

    def is_odd(name: str) -> bool:
        several = " " in name and known.issuperset(name.split())
        return name[:1] != '"' and (several or is_syntax(name) or " & " in name or ": " in name)

    suspects = ((line, odd) for line, names in rows if (odd := list(filter(is_odd, names))))
    return judge_edges(rows, suspects, "put double quotes around such names")


def _weight(text: str) -> tuple[str, list[str]]:
    """The text without the number at its end, and that number if there is one."""
    match = _WEIGHED.fullmatch(text) if len(text) < 4096 else None
    return (match[1], [match[2]]) if match and is_number(match[2]) else (text, [])


def _name(text: str, line: int) -> str:
    match = _NAME.fullmatch(text)
    if match is None:
        cause = f"expected one name beside each arrow, found {shown(text)}"
        raise line_error(line, f"{cause}; put double quotes around it if it is one")
    return match[1] or match[2]
