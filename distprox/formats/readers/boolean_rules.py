"""What the three text formats of Boolean models share: bnet, BooleanNet and AEON.

A *rule* gives the next value of its *target*, as a formula. Each name in the formula has an arc to the target.
"""

import re
from collections.abc import Iterator
from itertools import islice

from distprox.errors import InputError
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import check_size
from distprox.formats.parsing import Line, line_error, numbered_lines, shown, unexpected

TOP_LINES = 5  # A header, or the first statement, stands among this many lines.
_CONSTANTS = ("0", "1", "true", "false")


def statements(text: str) -> Iterator[Line]:
    """Yield the lines without their comments, and without the separators with which a spreadsheet pads them."""
    for number, line in numbered_lines(text):
        if content := line.partition("#")[0].strip().rstrip(",; \t"):
            yield number, content


def begins_with(text: str, statement: re.Pattern[str]) -> bool:
    """Return whether one of the first lines is such a statement."""
    return any(statement.fullmatch(content) for _, content in islice(statements(text), TOP_LINES))


def names_in(formula: str, tokens: re.Pattern[str], line: int, *, after_comma: str = "") -> list[str]:
    """Return each name in a formula once. Operands and operators must take turns, and brackets must match.

    `tokens` has a group for each kind of token: `name`, `constant`, `unary`, `binary`, `call`, which ends in its
    opening bracket, and `threshold`, which ends in a closing one. `after_comma` says what may follow the formula.
    """
    names: dict[str, None] = {}
    depth = 0
    operand_due = True
    for token in tokens.finditer(formula):
        kind = token.lastgroup or token[0]
        if kind == "," and not depth and after_comma:
            raise unexpected(line, f"{after_comma} after the rule's comma", formula[token.end() :].strip())
        if operand_due:
            fits = kind in ("name", "constant", "unary", "call", "(")
        else:
            fits = kind == "binary" or (depth > 0 and kind in (",", "threshold", ")"))
        if not fits:
            raise line_error(line, f"{shown(token[0])} is out of place in the rule {shown(formula)}.")
        if kind == "name" and token["name"].lower() not in _CONSTANTS:
            names[token["name"]] = None
            check_size(vertices=len(names))
        elif kind in ("call", "("):
            depth += 1
        elif kind in ("threshold", ")"):
            depth -= 1
        operand_due = kind not in ("name", "constant", "threshold", ")")
    if depth or operand_due:
        raise line_error(line, f"The rule {shown(formula)} is cut short, or a bracket is not closed.")
    return list(names)


def add_rule(builder: GraphBuilder, line: int, target: str, names: list[str]) -> None:
    if target.lower() in _CONSTANTS:
        raise line_error(line, f"{shown(target)} is a constant in rules, so it cannot be a target. Rename it.")
    head = builder.vertex(target)
    for name in names:
        builder.add(builder.vertex(name), head, None, None, line)


def finished(builder: GraphBuilder) -> GraphBuilder:
    if not builder.labels:
        raise InputError("The file holds no rules.")
    builder.notes += near_duplicates(builder.labels)
    return builder
