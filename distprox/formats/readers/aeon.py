"""Boolean models in AEON's format: regulations such as `A -> B`, which are the arcs, and functions `$B: RULE`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from distprox.formats.attributes import AttributeNames
from distprox.formats.format import HEAD_LINES, Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import WarningNote, shown, unexpected
from distprox.formats.readers.boolean_rules import begins_with, finished, names_in, statements

_TOKEN = re.compile(
    r"(?P<constant>\w++\s*+\(\s*+\))|(?P<call>\w++\s*+\()|(?P<binary>[&|^]|<?=>)|(?P<unary>!)|(?P<name>[\w{}]++)|\S"
)
_REGULATION = re.compile(r"(\w++)\s*+-[>|?]\??\s*+(\w++)")
_FUNCTION = re.compile(r"\$\s*+(\w++)\s*+:\s*+(.*)")
# A plain list of arrows has none of these: a function, a question mark, or `-|` without spaces around it.
_MARKS = tuple(map(re.compile, (r"\$ *+\w++ *+:", r"\?(?<=[->|]\?)", r"-\|(?:\w|(?<=\w..))")))


def fits(file: GraphFile) -> bool:
    return resembles(file) or bool(re.search(r"-[>|?]|\$", file.text) and not file.known_header)


def resembles(file: GraphFile) -> bool:
    text = file.text
    return begins_with(text, _FUNCTION) or (begins_with(text, _REGULATION) and _has_a_mark(text))


def _has_a_mark(text: str) -> bool:
    for mark in _MARKS:
        for found in islice(mark.finditer(text), HEAD_LINES):
            line_start = text.rfind("\n", 0, found.start()) + 1
            line = text[line_start : found.end() + 200].partition("\n")[0].strip()
            if _FUNCTION.fullmatch(line) or _REGULATION.fullmatch(line):
                return True
    return False


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    builder = GraphBuilder("aeon", True, wanted)
    regulators: dict[str, set[str]] = defaultdict(set)  # of each target
    functions: list[tuple[int, str, str]] = []  # a line, a target and its formula
    for line, content in statements(file.text):
        if regulation := _REGULATION.fullmatch(content):
            source, target = regulation.groups()
            builder.add(builder.vertex(source), builder.vertex(target), None, None, line)
            regulators[target].add(source)
        elif function := _FUNCTION.fullmatch(content):
            builder.vertex(function[1])
            functions.append((line, function[1], function[2]))
            check_size(vertices=len(functions))
        else:
            raise unexpected(line, "a regulation such as 'A -> B', or '$B: RULE'", content)

    variables = set(builder.labels)
    notes: dict[str, str] = {}  # the first of each kind
    for line, target, formula in functions:
        for name in names_in(formula, _TOKEN, line):
            if name not in variables:
                note = f"Names in no regulation are parameters, not vertices, such as {shown(name)} on line {line}."
                notes.setdefault("parameter", note)
            elif name not in regulators[target]:
                builder.add(builder.vertex(name), builder.vertex(target), None, None, line)
                regulators[target].add(name)
                note = f"Added arcs that no regulation declares, such as that from {shown(name)} on line {line}."
                notes.setdefault("undeclared", note)
    builder.notes += map(WarningNote, notes.values())
    yield finished(builder)


FORMAT = Format(
    name="aeon",
    extensions=("aeon",),
    read=read,
    fits=fits,
    resembles=resembles,
    edge_pattern=r"^ *+(\w++) *+-[>|?]\?? *+(\w++)",
)
