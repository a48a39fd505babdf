"""The tokens of Graphviz DOT, and what they show before a file is parsed."""

import contextlib
import re
from itertools import repeat

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.limits import check_nesting
from distprox.formats.parsing import line_error, shown

NAME = "a name"
END = "the end of the file"

# Any character beyond ASCII is a letter, also a no-break space. Only a byte-order mark on its own is skipped.
_SPACE = r"[ \t\n\r\f\v]"
_WORD = r"[^\x00-\-/:-@\[-^`{-\x7f]++"
_SKIPPED = rf"(?:{_SPACE}++|//.*+|#.*+|/\*(?:[^*]++|\*(?!/))*+\*/|\ufeff(?!{_WORD}))*+"
_STRING = r'"(?:[^"\\]++|\\[\s\S])*+"'
_HTML = r"<(?:[^<>]++|<(?:[^<>]++|<[^<>]*+>)*+>)*+>"  # up to three deep
_TITLE = rf"(?:{_STRING}|{_HTML}|[^ \t\n\r{{/#]++){_SKIPPED}"
START = re.compile(
    rf"\s*+{_SKIPPED}(?:strict\b{_SKIPPED})?(?:di)?graph\b{_SKIPPED}(?:{_TITLE}(?:\+{_SKIPPED}{_TITLE})*+)?\{{(?!')",
    re.I,
)
_TOKEN = re.compile(
    rf"{_SKIPPED}(?:(?P<string>{_STRING})|(?P<word>(?:-(?=[\d.]))?{_WORD})|(?P<mark>->|--|[\s\S])|\Z)", re.A
)
# For a quick count of edges: a name with one spelling but for its quotes, a group of such, and any other token.
_PLAIN = rf'(?<!")"?+((?<=")[^"\\]*+(?=")|(?<!"){_WORD}(?!"))"?+'
_GROUP = r'\{(?:[ \t\n;,]++|(?!(?i:subgraph|node|edge|graph))[0-9A-Za-z_]++|"[^"\\]*+")*+\}'
_MEMBER = re.compile(r'"[^"]*+"|\w++')
_ANY_NAME = rf"(?:{_STRING}|{_HTML}|-?{_WORD})"
_LIST = r'\[(?:[^\]"<#/]++|"[^"\\]*+")*+\]'
_BETWEEN = (
    rf"{_SKIPPED}(?:[:+]{_SKIPPED}{_ANY_NAME}|(?i:graph){_SKIPPED}\[|(?!(?i:(?:di)?graph)\b){_ANY_NAME}"
    r"|->|--|[\[\]{}=;,])"
)
_ANGLE = re.compile("[<>]")
_ESCAPE = re.compile(r"\\[\s\S]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_LATIN_1 = ("latin1", "latin-1", "l1", "iso-8859-1", "iso_8859-1", "iso8859-1", "iso-ir-100")
_CHARSETS = dict.fromkeys(_LATIN_1, "latin-1") | {"big5": "big5", "big-5": "big5"}


class Tokens:
    """`kind` is a keyword, a mark, `NAME` or `END`. `bare` says that the last name had no quotes."""

    def __init__(self, text: str) -> None:
        self._text, self._at, self._counted = text, 0, 0
        self.line, self.kind, self.value = 1, "", ""
        self.bare = self._word = False
        self.advance()

    def advance(self) -> None:
        match = _TOKEN.match(self._text, self._at)
        assert match is not None  # any character is a mark
        group, self._at = match.lastgroup, match.end()
        start = match.start(group) if group else self._counted
        self.line += self._text.count("\n", self._counted, start)
        self._counted, self.value = start, match[group] if group else ""
        self._word = group == "word"
        if self._word:
            self.kind = self.value.lower() if self.value.lower() in _KEYWORDS else NAME
        elif group == "string":
            plain = _ESCAPE.sub(lambda escape: {'\\"': '"', "\\\n": ""}.get(escape[0], escape[0]), self.value[1:-1])
            self.kind, self.value = NAME, plain
        elif self.value == "<":
            self.kind, self.value = NAME, self._html()
        elif self.value == '"' or (self.value == "/" and self._text.startswith("*", self._at)):
            raise line_error(self.line, "a quote or a comment is not closed")
        else:
            self.kind = self.value or END

    def _html(self) -> str:
        depth, start = 1, self._at
        for angle in _ANGLE.finditer(self._text, start):
            check_nesting(depth := depth + (1 if angle[0] == "<" else -1), self.line)
            if not depth:
                self._at = angle.end()
                return self._text[start : angle.start()]
        raise line_error(self.line, "a '<' is not closed")

    def check_edges(self, operator: str) -> None:
        """Refuse too many edges from here to the next graph: between plain names, or from one to a group."""
        text, tail = self._text, rf"{_PLAIN}(?:|(?::{_ANY_NAME})++){_SPACE}*+{operator}{_SPACE}*+"
        if overflow.may_overflow(text, operator):
            head = rf"(?![sS](?i:ubgraph)){_PLAIN}(?:;| ?{_LIST}|(?!{_SKIPPED}\+))"
            overflow.check_items(text, rf"[ \t\n;]*+{tail}{head}|{_BETWEEN}", self._at)
        if overflow.may_overflow(text, *' \t\n;,"') and re.search(rf"{operator}\s*+\{{", text):
            rows = overflow.scan(text, rf"[ \t\n;]*+{tail}({_GROUP})|{_BETWEEN}", self._at)
            groups = ((name, _MEMBER.findall(group)) for name, group, _ in rows if group)
            overflow.check_edges(overflow.spread((name, map(str.strip, heads, repeat('"'))) for name, heads in groups))

    def accept(self, kind: str) -> bool:
        if found := self.kind == kind:
            self.advance()
        return found

    def expect(self, kind: str) -> str:
        value = self.value
        if not self.accept(kind):
            raise self.unexpected(kind if kind == NAME else repr(kind))
        return value

    def name(self) -> str:
        self.bare = self._word
        parts = [self.expect(NAME)]
        while self.accept("+"):
            parts.append(self.expect(NAME))
        return "".join(parts)

    def unexpected(self, expected: str) -> InputError:
        found = END if self.kind == END else shown(self.value)
        advice = "; put double quotes around a name that holds it" if self.kind in "-/@$&'" else ""
        return line_error(self.line, f"expected {expected}, found {found}{advice}")


def declared_encoding(data: bytes) -> str | None:
    """What the `charset` of a file's first graph says, if the file is DOT and that is not UTF-8."""
    last = data.rfind(b"charset")
    if last < 0 or not START.match(text := data[: last + 4096].decode("latin-1")):
        return None
    charset, depth, listed, owner = "", 0, False, ""
    with contextlib.suppress(InputError):  # the parser says what is wrong
        tokens = Tokens(text)
        while tokens.kind != END and (tokens.kind, depth) != ("}", 1):
            kind, value = tokens.kind, tokens.value
            tokens.advance()
            depth += (kind == "{") - (kind == "}")
            if kind in ("[", "]"):
                listed = kind == "["
            elif not listed:
                owner = kind
            if value == "charset" and depth == 1 and (owner == "graph" or not listed) and tokens.accept("="):
                charset = tokens.value
    return _CHARSETS.get(charset.lower())
