"""Boolean models as text: bnet, BooleanNet and AEON. Each name in a rule has an arc to the rule's target."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import MAX_ELEMENTS, check_size
from distprox.formats.parsing import WarningNote, counted, line_error, numbered_lines, shown

_HEAD_RULES = 50  # lines by which rules without a header are judged
_HEAD_TITLES = 5  # lines among which a header or the first statement stands
_TRUTH = ("0", "1", "true", "false")

# The tokens of each dialect's rules. A `call` ends in its opening bracket.
_BNET_TOKEN = re.compile(
    r"(?P<constant>time(?:is|gt|lt)\s*+\(\s*+\d++\s*+\)|\d*+\.\d++(?![\w.]))|(?P<threshold>,\s*+\d++\s*+\))"
    r"|(?P<call>(?:all|any|maj|sum(?:is|gt|lt))\s*+(?:\[[^\[\]]*+\]\s*+)?\()"
    r"|(?P<binary>&&?|\|\|?|(?:and|or)(?![\w.]))|(?P<unary>[!~]|not(?![\w.]))"
    r"|(?P<name>[\w.]++)(?:\[[^\[\]]*+\])?|\S",  # with a time delay in brackets
    re.I,
)
_BOOLEANNET_TOKEN = re.compile(
    r"(?P<constant>Random(?![\w.+-])|\((?:[-+\d.\s]++,){2}[-+\d.\s]++\))"  # concentration, decay and threshold
    r"|(?P<binary>&&?|\|\|?|(?i:and|or)(?![\w.+-]))|(?P<unary>[!~]|(?i:not)(?![\w.+-]))|(?P<name>[\w.+-]++)|\S"
)
_AEON_TOKEN = re.compile(
    r"(?P<constant>\w++\s*+\(\s*+\))|(?P<call>\w++\s*+\()|(?P<binary>[&|^]|<?=>)|(?P<unary>!)|(?P<name>[\w{}]++)|\S"
)

_HEADER = re.compile(r'"?targets"?\s*+[,;\t]?\s*+"?(?:factors|functions)"?(?:\s*+[,;\t]\s*+"?probabilities"?)?', re.I)
_RULE = re.compile(r'("?)([\w.]++)\1 *+[,;\t]\s*+("?)([^"]++)\3')
_RULE_START = re.compile(r'"?([\w.]++)"? *+[,;\t]([^\[]*+)')
_PROBABILITY = re.compile(r'(?:[,;]\s*+|\t *+)("?)(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?\1$', re.I)
_UPDATE = re.compile(r"(?:\d++\s*+:\s*+)?([\w.+-]++)\s*+\*\s*+=\s*+(.*)")  # perhaps after its rank
_INITIAL = re.compile(r"((?:[\w.+-]++\s*+=\s*+)++)(.+)")
_REGULATION = re.compile(r"(\w++)\s*+-[>|?]\??\s*+(\w++)")
_FUNCTION = re.compile(r"\$\s*+(\w++)\s*+:\s*+(.*)")
# For a quick count of arcs: what is certainly a name in a rule of bnet or BooleanNet, once it is split into words.
_VARIABLE = re.compile(r"(?!(?i:and|or|not|true|false|random|all|any|maj|(?:sum|time)(?:is|gt|lt))$)[^\W\d][\w.+-]*+")
_OPERATORS = str.maketrans(dict.fromkeys("&|!~(),", " "))
# What a list of arrows does not have.
_AEON_MARKS = tuple(map(re.compile, (r"\$ *+\w++ *+:", r"\?(?<=[->|]\?)", r"-\|(?:\w|(?<=\w..))")))


def dialect(text: str) -> str | None:
    """The format of a text whose content shows that it holds Boolean rules."""
    lines = list(islice(_lines(text), _HEAD_RULES))
    top = [content for _, content in lines[:_HEAD_TITLES]]
    if any(map(_HEADER.fullmatch, top)):
        return "bnet"
    if any(map(_FUNCTION.fullmatch, top)):
        return "aeon"
    if any(map(_REGULATION.fullmatch, top)) and _has_aeon_mark(text):
        return "aeon"
    statements = (content for _, content in _lines(text) if not _INITIAL.fullmatch(content))
    if any(map(_UPDATE.fullmatch, islice(statements, _HEAD_TITLES))):
        return "booleannet"
    return "bnet" if _joins_targets(lines) else None


def _has_aeon_mark(text: str) -> bool:
    for mark in _AEON_MARKS:
        for found in islice(mark.finditer(text), _HEAD_RULES):
            line = text[text.rfind("\n", 0, found.start()) + 1 : found.end() + 200].partition("\n")[0].strip()
            if _FUNCTION.fullmatch(line) or _REGULATION.fullmatch(line):
                return True
    return False


def _joins_targets(lines: list[tuple[int, str]]) -> bool:
    """Whether these are rules of bnet that join the targets of other rules with operators."""
    joined = [(line, content) for line, content in lines if re.search("[!&|]", content)]
    if not joined:
        return False
    targets: list[str] = []
    names: set[str] = set()
    for line, content in lines:
        try:
            target, factors = _bnet_rule(line, content)
        except InputError:
            continue  # the reader says what is wrong
        targets.append(target)
        if (line, content) in joined:
            names.update(name for name in factors if not name.isdigit())
    negated = any(re.search(r"[,(&|]\s*![\w(]", content) for _, content in joined)
    return 2 * len(set(targets)) > len(lines) and bool(names) and (negated or not names.isdisjoint(targets))


def read_bnet(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """`TARGET, RULE`, as BoolNet and PyBoolNet write it. A name without a rule is an input, with no arc into it."""
    builder = GraphBuilder("bnet", True, wanted)
    top = (line for line, content in islice(_lines(text), _HEAD_TITLES) if _HEADER.fullmatch(content))
    header = next(top, 0)
    _check_edges(text, _RULE_START, header)
    for line, content in _lines(text):
        if line < header and not _RULE.fullmatch(content):
            builder.notes.append(f"Skipped line {line}, above the header, as a title.")
        elif not _HEADER.fullmatch(content):
            _add_rule(builder, line, *_bnet_rule(line, content))
    yield _finished(builder)


def _bnet_rule(line: int, content: str) -> tuple[str, list[str]]:
    match = _RULE.fullmatch(_PROBABILITY.sub("", content)) or _RULE.fullmatch(content)
    if match is None:
        raise line_error(line, f"expected 'TARGET, RULE', with names of letters, digits and _; found {shown(content)}")
    return match[2], _names(match[4], _BNET_TOKEN, line)


def read_booleannet(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """`TARGET* = RULE`, and initial states `A = B = True`. `A* = A` is how the format writes an input."""
    builder = GraphBuilder("booleannet", True, wanted)
    _check_edges(text, _UPDATE)
    inputs: list[str] = []
    updated, doubtful = False, 0
    for line, content in _lines(text):
        if update := _UPDATE.fullmatch(content):
            target, factors, updated = update[1], _names(update[2], _BOOLEANNET_TOKEN, line), True
            if update[2].strip("() \t") == target:
                inputs.append(factors.pop() if factors else target)
            _add_rule(builder, line, target, factors)
        elif initial := _INITIAL.fullmatch(content):
            factors = _names(initial[2], _BOOLEANNET_TOKEN, line)
            for name in [*initial[1].replace("=", " ").split(), *factors]:
                builder.vertex(name)
            doubtful = doubtful or (line if factors else 0)
        else:
            raise line_error(line, f"expected 'TARGET* = RULE' or 'NAME = STATE', found {shown(content)}")
    if not updated:
        raise InputError("the file holds no rule 'TARGET* = RULE'; a line without the * only sets an initial state")
    if doubtful:
        builder.notes.append(WarningNote(f"Line {doubtful} has no *, so it sets an initial state, and gives no arcs."))
    if inputs:
        rules, first = counted(len(inputs), "rule"), inputs[0]
        reading = f"Read {rules} like {shown(f'{first}* = {first}')} as declaring an input, which has no loop"
        builder.notes.append(WarningNote(f"{reading}; 'A* = A or A' has one."))
    yield _finished(builder)


def read_aeon(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Regulations such as `A -> B`, which are the arcs, and functions `$B: RULE`, which may also name parameters."""
    builder = GraphBuilder("aeon", True, wanted)
    overflow.check_lines(text, r"(\w++) *+-[>|?]\?? *+(\w++)")
    functions: list[tuple[int, str, str]] = []
    for line, content in _lines(text):
        if regulation := _REGULATION.fullmatch(content):
            builder.add(builder.vertex(regulation[1]), builder.vertex(regulation[2]), None, None, line)
        elif function := _FUNCTION.fullmatch(content):
            builder.vertex(function[1])
            functions.append((line, function[1], function[2]))
            check_size(vertices=len(functions))
        else:
            raise line_error(line, f"expected a regulation such as 'A -> B', or '$B: RULE'; found {shown(content)}")
    variables = set(builder.labels)
    notes: dict[str, str] = {}
    for line, target, rule in functions:
        for name in _names(rule, _AEON_TOKEN, line):
            if name not in variables:
                note = f"Names in no regulation are parameters, not vertices, such as {shown(name)} on line {line}."
                notes.setdefault("parameter", note)
            elif not builder.has(builder.vertex(name), builder.vertex(target)):
                builder.add(builder.vertex(name), builder.vertex(target), None, None, line)
                note = f"Added arcs that no regulation declares, such as that from {shown(name)} on line {line}."
                notes.setdefault("undeclared", note)
    builder.notes += map(WarningNote, notes.values())
    yield _finished(builder)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(text):
        if content := line.partition("#")[0].strip().rstrip(",; \t"):
            yield number, content


def _check_edges(text: str, rule: re.Pattern[str], below: int = 0) -> None:
    """The groups of `rule` are a target and its rule."""
    if overflow.may_overflow(text, *"&|, "):
        lines = (content for line, content in _lines(text) if line > below and not _HEADER.fullmatch(content))
        rules = filter(None, map(rule.match, lines))
        words = ((found[1], set(found[2].translate(_OPERATORS).split()) - {found[1]}) for found in rules)
        is_name = lru_cache(MAX_ELEMENTS)(_VARIABLE.fullmatch)
        overflow.check_edges(overflow.spread((target, filter(is_name, some)) for target, some in words))


def _names(rule: str, tokens: re.Pattern[str], line: int) -> list[str]:
    """Each name in the rule once. Operands and operators must take turns, and brackets must match."""
    names: dict[str, None] = {}
    depth, operand_due = 0, True
    for token in tokens.finditer(rule):
        kind = token.lastgroup or token[0]
        if kind == "," and not depth and tokens is _BNET_TOKEN:
            rest = rule[token.end() :].strip()
            raise line_error(line, f"expected a probability after the rule's comma, found {shown(rest)}")
        if operand_due:
            fits = kind in ("name", "constant", "unary", "call", "(")
        else:
            fits = kind == "binary" or (depth > 0 and kind in (",", "threshold", ")"))
        if not fits:
            raise line_error(line, f"{shown(token[0])} is out of place in the rule {shown(rule)}")
        if kind == "name" and (name := token["name"]) not in names and name.lower() not in _TRUTH:
            names[name] = None
            check_size(vertices=len(names))
        depth += (kind in ("call", "(")) - (kind in ("threshold", ")"))
        operand_due = kind not in ("name", "constant", "threshold", ")")
    if depth or operand_due:
        raise line_error(line, f"the rule {shown(rule)} is cut short, or a bracket is not closed")
    return list(names)


def _add_rule(builder: GraphBuilder, line: int, name: str, factors: list[str]) -> None:
    if name.lower() in _TRUTH:
        raise line_error(line, f"{shown(name)} is a constant in rules, so it cannot be a target; rename it")
    target = builder.vertex(name)
    for factor in factors:
        builder.add(builder.vertex(factor), target, None, None, line)


def _finished(builder: GraphBuilder) -> GraphBuilder:
    if not builder.labels:
        raise InputError("the file holds no rules")
    builder.notes += near_duplicates(builder.labels)
    return builder
