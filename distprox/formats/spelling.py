"""How labels are written in text, CSV and JSON, so that no two look alike and none acts on a terminal or a spreadsheet.

A label that cannot stand bare becomes a Python literal in single quotes. Spreadsheets strip double quotes, and would
then run what is inside; a cell that begins with a single quote stays text.
"""

import json
import math
import numbers
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal

Style = Literal["text", "csv", "json"]

_INVISIBLE = "\u034f\u115f\u1160\u2800\u3164\uffa0"  # Unicode calls these printable, yet they are blank.
_PLAIN_WORD = re.compile(r"\w[\w.:/@+-]*")
_SPREADSHEET_DIGITS = 15  # A spreadsheet rounds longer numbers.
_PLAIN_NUMBERS = 10**_SPREADSHEET_DIGITS
_PLAIN_CELL = re.compile(rf"0|[1-9][0-9]{{0,{_SPREADSHEET_DIGITS - 1}}}|[^\W\d](?:.*\S)?")
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
# A spreadsheet turns these into truth values and dates.
_CONVERTED_CELL = re.compile(rf"true|false|(?:{_MONTH})[\s./-]*\d[\d\s,./-]*", re.I)
# Here a spreadsheet that splits at another separator than ours would see a formula begin.
_INNER_FORMULA = re.compile(r'([,;][ "]*+)([-+=@])|( "*+)([=@]|[-+](?! ))')


def spell(labels: Iterable[Hashable], style: Style) -> dict[Hashable, str]:
    """Return a different spelling for each different label. For CSV it is a cell's content, before any quoting."""
    distinct = list(dict.fromkeys(labels))
    if all(type(label) is int and 0 <= label < _PLAIN_NUMBERS for label in distinct):
        return {label: str(label) for label in distinct}
    if style == "json":
        return {label: _json(label) for label in distinct}
    spellings: dict[Hashable, str] = {}
    taken: set[str] = set()
    # Strings come last: one is quoted if another label, such as the integer 1, has its bare spelling.
    for index, label in sorted(enumerate(distinct), key=lambda item: isinstance(item[1], str)):
        if isinstance(label, str) and label not in taken and _is_plain(label, style):
            spelling = str(label)
        else:
            spelling = _literal(label, ", " if style == "csv" else ",")
            if style == "csv" and spelling.lstrip("-").isdigit() and len(spelling) > _SPREADSHEET_DIGITS:
                spelling = f"int({spelling})"
            if spelling in taken:  # Objects of the user's own may share a repr.
                spelling += f"#{index}"
        spellings[label] = spelling
        taken.add(spelling)
    return spellings


def is_visible(text: str) -> bool:
    """Return whether every character of the text shows, or is a plain space."""
    return text.isprintable() and (text.isascii() or not any(character in _INVISIBLE for character in text))


def _is_plain(label: str, style: Style) -> bool:
    if style == "text":
        return is_visible(label) and _PLAIN_WORD.fullmatch(label) is not None
    risky = _CONVERTED_CELL.fullmatch(label) or _INNER_FORMULA.search(label)
    return is_visible(label) and not risky and _PLAIN_CELL.fullmatch(label) is not None


def _quoted(text: str) -> str:
    text = text.replace("\\", "\\\\").replace("'", "\\'")
    if not is_visible(text):
        text = "".join(character if is_visible(character) else ascii(character)[1:-1] for character in text)
    return "'" + _INNER_FORMULA.sub(lambda match: f"{match[0][:-1]}\\x{ord(match[0][-1]):02x}", text) + "'"


def _number(label: object) -> int | float | None:
    """Return the label as a built-in number, if it is a finite one, perhaps of NumPy's."""
    if isinstance(label, numbers.Integral):
        return label if isinstance(label, bool) else int(label)
    return float(label) if isinstance(label, float) and math.isfinite(label) else None


def _literal(label: object, comma: str) -> str:
    if isinstance(label, str):
        return _quoted(label)
    if isinstance(label, tuple):
        items = comma.join(_literal(item, comma) for item in label)
        return f"({items},)" if len(label) == 1 else f"({items})"
    if label is None or _number(label) is not None:
        return repr(_number(label))
    return f"<{_quoted(repr(label))}>"


def _json(label: object) -> str:
    if isinstance(label, str):
        text = json.dumps(label, ensure_ascii=False)
        return text if is_visible(text) else json.dumps(label)
    if isinstance(label, tuple):
        return "[" + ",".join(map(_json, label)) + "]"
    if label is None or _number(label) is not None:
        return json.dumps(_number(label))
    return f'{{"repr":{_json(repr(label))}}}'


# Each style has what opens a line, what separates its elements, what closes it, and the form of an edge.
PUNCTUATION = {"text": ("", " ", "", "{},{}"), "csv": ("", ",", "", "({}, {})"), "json": ("[", ",", "]", "[{},{}]")}


def spell_elements(elements: Sequence[Any], style: Style, pairs: bool) -> list[str]:
    """Return each element as it stands in a line of output. With `pairs`, the elements are edges."""
    if pairs:
        # Inside the one cell of an edge, the ends are spelled as in text.
        ends = spell((end for pair in elements for end in pair), "json" if style == "json" else "text")
        words = [PUNCTUATION[style][3].format(ends[u], ends[v]) for u, v in elements]
    else:
        spellings = spell(elements, style)
        words = [spellings[label] for label in elements]
    if style == "csv":
        return ['"' + word.replace('"', '""') + '"' if re.search('[,;"]', word) else word for word in words]
    return words
