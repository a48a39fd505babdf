"""Boolean models in BooleanNet's format: rules `TARGET* = RULE`, and initial states such as `A = B = True`."""

import re
from collections.abc import Iterator
from itertools import islice

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import WarningNote, counted, shown, unexpected
from distprox.formats.readers import aeon
from distprox.formats.readers.boolean_rules import TOP_LINES, add_rule, finished, names_in, statements

_TOKEN = re.compile(
    r"(?P<constant>Random(?![\w.+-])|\((?:[-+\d.\s]++,){2}[-+\d.\s]++\))"  # a concentration, a decay and a threshold
    r"|(?P<binary>&&?|\|\|?|(?i:and|or)(?![\w.+-]))|(?P<unary>[!~]|(?i:not)(?![\w.+-]))|(?P<name>[\w.+-]++)|\S"
)
_UPDATE = re.compile(r"(?:\d++\s*+:\s*+)?([\w.+-]++)\s*+\*\s*+=\s*+(.*)")  # A rule may follow its rank.
_INITIAL = re.compile(r"((?:[\w.+-]++\s*+=\s*+)++)(.+)")


def fits(file: GraphFile) -> bool:
    return resembles(file) or ("=" in file.text and not aeon.resembles(file) and not file.known_header)


def resembles(file: GraphFile) -> bool:
    """Return whether a rule comes soon after the initial states."""
    others = (content for _, content in statements(file.text) if not _INITIAL.fullmatch(content))
    return any(map(_UPDATE.fullmatch, islice(others, TOP_LINES)))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """`A* = A` is how the format writes an input, so it gives no loop."""
    builder = GraphBuilder("booleannet", True, wanted)
    inputs: list[str] = []
    has_rules = False
    doubtful_line = 0  # the first initial state that has names in it, and so may be a rule without its *
    for line, content in statements(file.text):
        if update := _UPDATE.fullmatch(content):
            has_rules = True
            target, formula = update.groups()
            names = names_in(formula, _TOKEN, line)
            if formula.strip("() \t") == target:
                inputs.append(target)
                names = []
            add_rule(builder, line, target, names)
        elif initial := _INITIAL.fullmatch(content):
            names = names_in(initial[2], _TOKEN, line)
            for name in [*initial[1].replace("=", " ").split(), *names]:
                builder.vertex(name)
            if names and not doubtful_line:
                doubtful_line = line
        else:
            raise unexpected(line, "'TARGET* = RULE' or 'NAME = STATE'", content)
    if not has_rules:
        raise InputError("The file holds no rule 'TARGET* = RULE'. A line without the * only sets an initial state.")
    if doubtful_line:
        note = f"Line {doubtful_line} has no *, so it sets an initial state, and gives no arcs."
        builder.notes.append(WarningNote(note))
    if inputs:
        example = shown(f"{inputs[0]}* = {inputs[0]}")
        reading = f"Read {counted(len(inputs), 'rule')} like {example} as declaring an input, which has no loop"
        builder.notes.append(WarningNote(f"{reading}; 'A* = A or A' has one."))
    yield finished(builder)


FORMAT = Format(name="booleannet", extensions=("booleannet",), read=read, fits=fits, resembles=resembles)
