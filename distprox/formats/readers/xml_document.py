"""XML straight from expat, within the limits: no tree is built, and no entity is expanded."""

import re
from collections.abc import Callable, Iterator
from xml.parsers import expat

from distprox.formats.limits import MAX_LINE_LENGTH, MAX_NESTING, check_nesting, too_long
from distprox.formats.parsing import line_error

_CHUNK = 2**18  # This many characters are parsed at a time.
_MOST_NAMES = 100_000  # expat keeps each different name of an element or an attribute.
_ENTITY = re.compile(r"&(?!#|(?:lt|gt|amp|quot|apos);)\w")


class XmlDocument:
    """Calls `start` and `end` for each element, with its name. `depth` is then 1 for the root."""

    def __init__(
        self,
        text: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None],
        max_depth: int = MAX_NESTING,
    ) -> None:
        self.depth = 0
        self._max_depth = max_depth
        self._text = text.lstrip()
        self._blank_lines = text.count("\n", 0, len(text) - len(self._text))
        self._on_start = start
        self._on_end = end
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.buffer_text = True

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def capture(self, pieces: list[str] | None) -> None:
        """From now on, append the text between tags to `pieces`, or drop it."""
        self._parser.CharacterDataHandler = None if pieces is None else pieces.append

    def parse(self) -> Iterator[None]:
        """Parse the document, pausing after each chunk."""
        fed = 0
        for start in range(0, len(self._text) + 1, _CHUNK):
            data = self._text[start : start + _CHUNK].encode(errors="replace")
            try:
                self._parser.Parse(data, start + _CHUNK > len(self._text))
            except expat.ExpatError as error:
                cause = f"The XML is damaged or cut short: {expat.ErrorString(error.code)}."
                raise line_error(error.lineno + self._blank_lines, cause) from None
            fed += len(data)
            if fed - self._parser.CurrentByteIndex > MAX_LINE_LENGTH:
                raise too_long(self.line, "A tag")
            if len(self._parser.intern) > _MOST_NAMES:
                raise line_error(self.line, f"The tags have more than {_MOST_NAMES:,} names, which is the limit.")
            yield

    def _doctype(self, name: str, system: str | None, public: str | None, has_internal_subset: bool) -> None:
        # Under an external DTD, which is never fetched, expat would drop an unknown entity in silence.
        if has_internal_subset or _ENTITY.search(self._text):
            raise line_error(self.line, "XML entities and other declarations in a DOCTYPE are not expanded.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        check_nesting(self.depth, self.line, self._max_depth)
        self._on_start(name, attributes)

    def _end(self, name: str) -> None:
        self._on_end(name)
        self.depth -= 1
