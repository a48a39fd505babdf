"""Boolean networks as BoolNet and PyBoolNet write them: `TARGET, RULE`, for an arc from each name in the rule."""

import re
from collections.abc import Iterator
from itertools import islice

from distprox.errors import InputError
from distprox.formats.attributes import Wanted
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import check_size
from distprox.formats.parsing import is_number, line_error, numbered_lines, shown

_HEAD_RULES = 50
_HEADER = re.compile(r'"?targets"?\s*+[,;\t]?\s*+"?(?:factors|functions)"?(?:\s*+[,;\t]\s*+"?probabilities"?)?', re.I)
_RULE = re.compile(r'("?)([\w.]++)\1 *+[,;\t]\s*+("?)([^"]++)\3')
_TOKEN = re.compile(
    r"(?P<call>(?:all|any|maj|sum(?:is|gt|lt)|time(?:is|gt|lt))\s*+(?:\[[^\[\]]*+\]\s*+)?\()"
    r"|(?P<binary>&&?|\|\|?|,|(?:and|or)(?![\w.]))|(?P<unary>[!~]|not(?![\w.]))"
    r"|(?P<name>[\w.]++)(?:\[[^\[\]]*+\])?|\S",  # with a time delay in brackets
    re.I,
)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(text):
        if content := line.partition("#")[0].strip().rstrip(",; \t"):
            yield number, content


def resembles(text: str, *, by_extension: bool) -> bool:
    """Whether the file has the header, or rules that join the targets of other rules with operators."""
    lines = list(islice(_lines(text), _HEAD_RULES))
    if any(_HEADER.fullmatch(content) for _, content in lines[:5]):
        return True
    if by_extension:
        return bool(lines) and _RULE.fullmatch(lines[0][1]) is not None
    joined = [(line, content) for line, content in lines if re.search("[!&|]", content)]
    if not joined:
        return False
    targets, names = [], set()
    for line, content in lines:
        try:
            target, factors = _rule(line, content)
        except InputError:
            continue  # the reader says what is wrong
        targets.append(target)
        if (line, content) in joined:
            names.update(factors)
    negated = any(re.search(r"[,(&|]\s*![\w(]", content) for _, content in joined)
    return 2 * len(set(targets)) > len(lines) and bool(names) and (negated or not names.isdisjoint(targets))


def read(text: str, wanted: Wanted) -> Iterator[GraphBuilder]:
    """A name without a rule is an input: a vertex with no arc into it."""
    builder = GraphBuilder("bnet", True, wanted)
    top = (line for line, content in islice(_lines(text), 5) if _HEADER.fullmatch(content))
    header = next(top, 0)
    for line, content in _lines(text):
        if line < header and not _RULE.fullmatch(content):
            builder.notes.append(f"Skipped line {line}, above the header, as a title.")
        elif not _HEADER.fullmatch(content):
            name, factors = _rule(line, content)
            target = builder.vertex(name)
            for factor in factors:
                builder.add(builder.vertex(factor), target, None, None, line)
    if not builder.labels:
        raise InputError("the file holds no rules")
    builder.notes += near_duplicates(builder.labels)
    yield builder


def _rule(line: int, content: str) -> tuple[str, list[str]]:
    """The target, and each name in the rule once."""
    match = _RULE.fullmatch(content)
    if match is None:
        raise line_error(line, f"expected 'TARGET, RULE', with names of letters, digits and _; found {shown(content)}")
    names: dict[str, None] = {}
    depth, operand_due, probability = 0, True, False
    for token in _TOKEN.finditer(match[4]):
        kind = token.lastgroup or token[0]
        if kind not in (("call", "unary", "name", "(") if operand_due else ("binary", ")")) or depth < (kind == ")"):
            raise line_error(line, f"{shown(token[0])} is out of place in the rule {shown(match[4])}")
        if kind == "name" and not is_number("0" + token["name"]) and token["name"].lower() not in ("true", "false"):
            if probability:
                raise line_error(line, f"expected a probability after the rule's comma, found {shown(token[0])}")
            names[token["name"]] = None
            check_size(vertices=len(names))
        probability = probability or (kind == "binary" and token[0] == "," and not depth)
        depth += (kind in ("call", "(")) - (kind == ")")
        operand_due = kind not in ("name", ")")
    if depth or operand_due:
        raise line_error(line, f"the rule {shown(match[4])} is cut short, or a bracket is not closed")
    return match[2], list(names)
