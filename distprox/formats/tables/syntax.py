"""Almost any text splits into two columns. If the labels then look like a language's syntax, it is no graph."""

import re
from collections.abc import Iterable, Sequence

from distprox.formats.parsing import Row, WarningNote, line_error, shown

_OPERATOR = r"[-+*/=<>|&!?~^:;,.$@\\\[\]{}()→←↔⇒≻─-╿]"
_SYNTAX = re.compile(
    rf"^{_OPERATOR}++$"  # a word of punctuation
    rf"|(?:^|\s)(?![-&/](?:\s|$)){_OPERATOR}++(?:\s|$)(?<!\.\.\.)"  # also inside a label, but for those of prose
    r"|\w>\w++>|(?:^| )(?-i:not|or|NOT|OR|AND) \w"  # rankings and rules
    r"|[*:]=|^\d++:\s|^[!=>]\S|[:;,=]$|^(?:true|false)$",
    re.I,
)
_SHOWN = 3  # edges


def is_syntax(label: str) -> bool:
    return bool(_SYNTAX.search(label[:200])) or sum(map(label.count, "([{")) != sum(map(label.count, ")]}"))


def judge_edges(edges: Sequence[Row], suspects: Iterable[Row], remedy: str) -> list[str]:
    """Refuse the first edges of a reading if a third of them are suspect, and doubt them if fewer are."""
    suspects = list(suspects)
    if not suspects:
        return []
    line, labels = suspects[0]
    label = shown(next(filter(is_syntax, labels), labels[0]))
    if 3 * len(suspects) < len(edges):
        return [WarningNote(f"On line {line}, {label} looks like syntax, but was read as a vertex.")]
    first = ", ".join(" → ".join(map(shown, ends[:2])) for _, ends in edges[:_SHOWN])
    raise line_error(
        line,
        f"{label} looks like syntax, so the file seems to be in no format that is read; "
        f"as a list of edges it would begin {first}. If those are right, {remedy}",
    )
