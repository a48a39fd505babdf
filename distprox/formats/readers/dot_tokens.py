"""The tokens of Graphviz DOT, and what they show before a file is parsed."""

import contextlib
import re

from distprox.errors import InputError
from distprox.formats.limits import check_nesting
from distprox.formats.parsing import line_error, unexpected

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
# A name that has one spelling, but for its quotes.
_PLAIN = r'(?:"(?=[^"\\]*+")|(?<![\w.-]))((?<=")[^"\\]*+|\w++(?![."]))"?+'
# An edge between two such names; or else what is skipped: a port, a string, a comment, or all from a second graph on.
EDGE_PATTERN = (
    rf"{_PLAIN} *+-[->] *+(?!(?i:subgraph)){_PLAIN}(?!{_SKIPPED}\+)"
    rf"|[:+]{_SKIPPED}(?:{_STRING}|{_WORD})|{_STRING}|{_HTML}|//.*+|#.*+|/\*(?s:.*?)\*/"
    r"|\}[\s;]*+(?i:strict|digraph|graph)\b(?s:.*+)"
)
_ANGLE = re.compile("[<>]")
_ESCAPE = re.compile(r"\\[\s\S]")
_UNESCAPED = {'\\"': '"', "\\\n": ""}  # Graphviz keeps every other backslash.
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_LATIN_1 = ("latin1", "latin-1", "l1", "iso-8859-1", "iso_8859-1", "iso8859-1", "iso-ir-100")
_CHARSETS = dict.fromkeys(_LATIN_1, "latin-1") | {"big5": "big5", "big-5": "big5"}


class DotTokens:
    """A cursor on the tokens of a text.

    The current token has a `line`, a `value`, and a `kind`: a keyword, a mark, `NAME` or `END`. `bare` says that the
    last name that was taken had no quotes.
    """

    def __init__(self, text: str) -> None:
        self.line = 1
        self.kind = ""
        self.value = ""
        self.bare = False
        self._text = text
        self._at = 0  # the end of the current token
        self._counted = 0  # Lines are counted up to here.
        self._word = False  # whether the current token has no quotes
        self.advance()

    def advance(self) -> None:
        match = _TOKEN.match(self._text, self._at)
        assert match is not None  # Any character is a mark.
        group = match.lastgroup
        self._at = match.end()
        start = match.start(group) if group else self._counted
        self.line += self._text.count("\n", self._counted, start)
        self._counted = start
        self.value = match[group] if group else ""
        self._word = group == "word"
        if self._word:
            self.kind = self.value.lower() if self.value.lower() in _KEYWORDS else NAME
        elif group == "string":
            self.kind = NAME
            self.value = _ESCAPE.sub(lambda escape: _UNESCAPED.get(escape[0], escape[0]), self.value[1:-1])
        elif self.value == "<":
            self.kind, self.value = NAME, self._html()
        elif self.value == '"' or (self.value == "/" and self._text.startswith("*", self._at)):
            raise line_error(self.line, "A quote or a comment is not closed.")
        else:
            self.kind = self.value or END

    def _html(self) -> str:
        """Take the rest of a name in angle brackets."""
        depth, start = 1, self._at
        for angle in _ANGLE.finditer(self._text, start):
            depth += 1 if angle[0] == "<" else -1
            check_nesting(depth, self.line)
            if not depth:
                self._at = angle.end()
                return self._text[start : angle.start()]
        raise line_error(self.line, "A '<' is not closed.")

    def accept(self, kind: str) -> bool:
        """Take the current token if it is of this kind, and return whether it was."""
        if found := self.kind == kind:
            self.advance()
        return found

    def expect(self, kind: str) -> str:
        """Take the current token, which must be of this kind, and return its value."""
        value = self.value
        if not self.accept(kind):
            raise self.unexpected(kind if kind == NAME else repr(kind))
        return value

    def name(self) -> str:
        """Take a name, which may be several strings that are joined by `+`."""
        self.bare = self._word
        parts = [self.expect(NAME)]
        while self.accept("+"):
            parts.append(self.expect(NAME))
        return "".join(parts)

    def unexpected(self, expected: str) -> InputError:
        if self.kind == END:
            return line_error(self.line, f"There should be {expected}, but this is {END}.")
        advice = "Put double quotes around a name that holds it." if self.kind in "-/@$&'" else ""
        return unexpected(self.line, expected, self.value, advice)


def declared_encoding(data: bytes) -> str | None:
    """Return the encoding that the `charset` of the first graph names, if the file is DOT and that is not UTF-8."""
    last = data.rfind(b"charset")
    if last < 0:
        return None
    text = data[: last + 4096].decode("latin-1")
    if not START.match(text):
        return None
    charset = ""
    depth = 0  # of braces
    in_list = False  # whether the token is within square brackets
    owner = ""  # the kind of token before that list
    with contextlib.suppress(InputError):  # The parser says what is wrong.
        tokens = DotTokens(text)
        while tokens.kind != END and (tokens.kind, depth) != ("}", 1):
            kind, value = tokens.kind, tokens.value
            tokens.advance()
            if kind in ("{", "}"):
                depth += 1 if kind == "{" else -1
            if kind in ("[", "]"):
                in_list = kind == "["
            elif not in_list:
                owner = kind
            of_the_graph = depth == 1 and (owner == "graph" or not in_list)
            if value == "charset" and of_the_graph and tokens.accept("="):
                charset = tokens.value
    return _CHARSETS.get(charset.lower())
