"""The record that describes a format of graphs, and the file that its tests and its reader are given."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import is_whole, split_lines
from distprox.formats.tables.edge_header import known_header
from distprox.formats.tables.layout import Layout
from distprox.formats.tables.text_table import TextTable

HEAD_LINES = 50  # A format shows itself within this many lines that are no comments.

_SKIPPED_LINE = re.compile(r"\n[^\S\n]*+(?=[\n#%]|\Z)")


@dataclass
class GraphFile:
    """The text of a file, and what the user said about it.

    What is derived from the text is found once, and then serves both detection and the reader.
    """

    text: str
    extension: str = ""
    format: str | None = None  # the value of --format
    columns: tuple[str, str] | None = None  # the value of --columns

    @cached_property
    def table(self) -> TextTable:
        """The text as a table."""
        return TextTable(self.text, "\t" if self.format == "tsv" else None)

    @cached_property
    def known_header(self) -> Layout | None:
        """The table's layout, if its header has familiar names for the ends of edges."""
        return known_header(self.table)

    @cached_property
    def head(self) -> list[list[str]]:
        """The first words of the first lines that are neither blank nor comments."""
        return [words[:HEAD_LINES] for _, words in islice(split_lines(self.text), HEAD_LINES)]

    @cached_property
    def head_text(self) -> str:
        """The words of `head`, joined by spaces."""
        return " ".join(word[:200] for words in self.head for word in words)

    @cached_property
    def has_only_whole_numbers(self) -> bool:
        """Whether `head` has nothing but whole numbers."""
        return all(is_whole(word) for words in self.head for word in words)

    @cached_property
    def row_count(self) -> int:
        """The number of lines that are neither blank nor comments."""
        text = "\n" + self.text
        return text.count("\n") - len(_SKIPPED_LINE.findall(text))


Test = Callable[[GraphFile], object]


def _never(file: GraphFile) -> bool:
    return False


def containing(pattern: str) -> Test:
    """Return a test for a pattern anywhere in the text, in any letter case."""
    compiled = re.compile(pattern, re.I | re.M)
    return lambda file: compiled.search(file.text)


@dataclass(frozen=True, kw_only=True)
class Format:
    """A format of graphs. Its three tests are those of the three rounds of detection, and each may be left out."""

    name: str
    # Other values of --format that choose this reader.
    aliases: tuple[str, ...] = ()
    extensions: tuple[str, ...] = ()
    # The reader yields a builder for each graph in the file.
    read: Callable[[GraphFile, AttributeNames], Iterator[GraphBuilder]]

    # Round 1: the file has a mark that no other format has.
    has_mark: Test = _never
    # Round 2, for a file with one of the `extensions`: the content is not plainly of another format.
    fits: Test = _never
    # Round 3: the content looks like this format. The test raises `InputError` if another reading is as plausible.
    resembles: Test = _never

    # A format with a slow reader may give a pattern whose two groups are the ends of an edge in its usual form. The
    # matches are counted first, so that a file with too many edges is refused in seconds. The pattern may miss edges,
    # but must find none that are not there: a match without the groups skips text, such as a comment.
    edge_pattern: str | None = None
