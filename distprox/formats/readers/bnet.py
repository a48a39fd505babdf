"""Boolean models as BoolNet and PyBoolNet write them: `TARGET, RULE`, perhaps under the header `targets, factors`."""

import re
from collections.abc import Iterator
from itertools import islice

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import HEAD_LINES, Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import unexpected
from distprox.formats.readers import aeon, booleannet
from distprox.formats.readers.boolean_rules import TOP_LINES, add_rule, begins_with, finished, names_in, statements

_TOKEN = re.compile(
    r"(?P<constant>time(?:is|gt|lt)\s*+\(\s*+\d++\s*+\)|\d*+\.\d++(?![\w.]))|(?P<threshold>,\s*+\d++\s*+\))"
    r"|(?P<call>(?:all|any|maj|sum(?:is|gt|lt))\s*+(?:\[[^\[\]]*+\]\s*+)?\()"
    r"|(?P<binary>&&?|\|\|?|(?:and|or)(?![\w.]))|(?P<unary>[!~]|not(?![\w.]))"
    r"|(?P<name>[\w.]++)(?:\[[^\[\]]*+\])?|\S",  # A name may have a time delay in brackets.
    re.I,
)
_HEADER = re.compile(r'"?targets"?\s*+[,;\t]?\s*+"?(?:factors|functions)"?(?:\s*+[,;\t]\s*+"?probabilities"?)?', re.I)
_RULE = re.compile(r'("?)(?P<target>[\w.]++)\1(?:\s*+[,;]| *+\t)\s*+("?)(?P<formula>[^"]++)\3')
_PROBABILITY = re.compile(r'(?:[,;]\s*+|\t *+)("?)(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?\1$', re.I)
_OPERATOR = re.compile("[!&|]")
_NEGATION = re.compile(r"[,(&|]\s*![\w(]")


def fits(file: GraphFile) -> bool:
    if begins_with(file.text, _HEADER):
        return True
    if aeon.resembles(file) or booleannet.resembles(file):
        return False
    return _joins_targets(file.text) or bool(re.search(r"[,;\t]", file.text) and not file.known_header)


def resembles(file: GraphFile) -> bool:
    return begins_with(file.text, _HEADER) or _joins_targets(file.text)


def _joins_targets(text: str) -> bool:
    """Return whether the first lines are rules that join the targets of other rules with operators."""
    lines = list(islice(statements(text), HEAD_LINES))
    if not any(_OPERATOR.search(content) for _, content in lines):
        return False
    targets: set[str] = set()
    joined: set[str] = set()
    for line, content in lines:
        try:
            target, names = _rule(line, content)
        except InputError:
            continue  # The reader says what is wrong.
        targets.add(target)
        if _OPERATOR.search(content):
            joined.update(name for name in names if not name.isdigit())
    negates = any(_NEGATION.search(content) for _, content in lines)
    return 2 * len(targets) > len(lines) and bool(joined) and (negates or not joined.isdisjoint(targets))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """A name without a rule is an input, with no arc into it."""
    builder = GraphBuilder("bnet", True, wanted)
    top = islice(statements(file.text), TOP_LINES)
    header_line = next((line for line, content in top if _HEADER.fullmatch(content)), 0)
    for line, content in statements(file.text):
        if line < header_line and not _RULE.fullmatch(content):
            builder.notes.append(f"Skipped line {line}, above the header, as a title.")
        elif not _HEADER.fullmatch(content):
            add_rule(builder, line, *_rule(line, content))
    yield finished(builder)


def _rule(line: int, content: str) -> tuple[str, list[str]]:
    """Return the target of a rule, and the names in its formula."""
    match = _RULE.fullmatch(_PROBABILITY.sub("", content)) or _RULE.fullmatch(content)
    if match is None:
        raise unexpected(line, "'TARGET, RULE', with names of letters, digits and _", content)
    return match["target"], names_in(match["formula"], _TOKEN, line, after_comma="a probability")


FORMAT = Format(name="bnet", extensions=("bnet",), read=read, fits=fits, resembles=resembles)
