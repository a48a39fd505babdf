"""Pajek. networkx's reader drops most of `*Arcslist` and `*Edgeslist`, so this one is our own."""

import re
from collections.abc import Hashable, Iterator

from distprox.errors import InputError
from distprox.formats.attributes import UNNAMED, AttributeNames, unnamed
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import (
    broken_promise,
    counted,
    is_number,
    is_zero,
    line_error,
    numbered_lines,
    shown,
    unexpected,
    whole,
)
from distprox.formats.readers.declared import use_names
from distprox.formats.tables.text_table import TITLE_ROWS

_VERTEX = re.compile(r'(\S+)(?:\s+(?:"([^"]*)"|(\S+)))?')
_FIRST_SECTION = re.compile(r"\* ?(?:vertices|network)\b", re.I)
_VERTICES_LINE = re.compile(r"\* ?vertices \d+(?: \d+)?", re.I)
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")  # A project file has these too.


def has_mark(file: GraphFile) -> bool:
    """Return whether the file begins with a section, or has `*Vertices n` below some titles."""
    top = (" ".join(words) for words in file.head[:TITLE_ROWS])
    return bool(_FIRST_SECTION.match(file.head_text)) or any(map(_VERTICES_LINE.fullmatch, top))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Yield each network of a `.net` or `.paj` file."""
    network: _Network | None = None
    in_other_object = False
    unknown: tuple[int, str] | None = None  # the line that opened the current section, if it is none that we know
    first_skipped = 0  # the first line that was a title, or such a section
    for line, content in numbered_lines(file.text):
        content = content.strip()
        if not content or content[0] in "%#":
            continue
        if content[0] != "*":
            if network and unknown:
                raise line_error(unknown[0], f"{shown(unknown[1])} is not a section of Pajek, yet lines follow it.")
            if network and not in_other_object:
                network.add_line(line, content)
            elif not in_other_object:
                first_skipped = first_skipped or line
            continue
        unknown = None
        section, *arguments = content[1:].lower().split() or [""]
        if section == "network" or section in _OTHER_OBJECTS:
            in_other_object = section != "network"
        elif in_other_object:
            continue
        elif section == "vertices":
            if network:
                yield network.finish(first_skipped)
                first_skipped = 0
            network = _Network(line, arguments, wanted)
        elif network and section in _LINKS:
            network.begin(line, section)
        elif section in _LINKS:
            raise line_error(line, f"{shown(content)} comes before *Vertices.")
        else:
            unknown = line, content
            first_skipped = first_skipped or line
    if network is None:
        raise InputError("The file has no *Vertices.")
    yield network.finish(first_skipped)


class _Network:
    """Reads one network, line by line."""

    def __init__(self, line: int, sizes: list[str], wanted: AttributeNames) -> None:
        self._builder = GraphBuilder("pajek", False, wanted, both_ends=False)
        self._builder.number_vertices(whole(sizes[0] if sizes else "", line))
        self._order = len(self._builder.labels)
        # In a two-mode network, a matrix has a row for each vertex of the first mode and a column for each other.
        self._first_mode = whole(sizes[1], line) if len(sizes) > 1 else 0
        if self._first_mode > self._order:
            raise line_error(line, "The first mode has more vertices than the network.")
        self._names: dict[int, Hashable] = {}
        self._section = "vertices"
        self._section_line = line
        self._cells = 0  # of the current matrix, so far

    def begin(self, line: int, section: str) -> None:
        self._end_section(last=False)
        self._section = section
        self._section_line = line
        self._cells = 0
        self._builder.directed = self._builder.directed or section.startswith("arcs")

    def add_line(self, line: int, content: str) -> None:
        if self._section == "vertices":
            self._name_vertex(line, content)
        elif self._section == "matrix":
            self._add_cells(line, content.split())
        else:
            self._add_links(line, content.split())

    def _add_links(self, line: int, words: list[str]) -> None:
        builder = self._builder
        values = None
        if self._section.endswith("list"):
            targets = [word.removeprefix("-") for word in words[1:]]  # The sign is that of the edge's weight.
        elif len(words) < 2:
            raise unexpected(line, "the two vertices of an edge", words[0])
        else:
            targets = words[1:2]
            if words[2:] and not words[2][0].isalpha():  # A word there says how to draw the edge.
                values = unnamed(words[2:])
        source = builder.numbered(words[0], line)
        for target in targets:
            builder.add(source, builder.numbered(target, line), self._section.startswith("arcs"), values, line)

    def finish(self, skipped: int) -> GraphBuilder:
        if skipped:
            self._builder.notes.append(f"Skipped titles and unknown * lines, from line {skipped} on.")
        self._end_section(last=True)
        use_names(self._builder, [self._names.get(vertex) for vertex in range(self._order)])
        return self._builder

    def _name_vertex(self, line: int, content: str) -> None:
        match = _VERTEX.match(content)
        assert match is not None  # The line is not blank.
        number, quoted, bare = match.groups()
        vertex = self._builder.numbered(number, line)
        if vertex in self._names:
            raise line_error(line, f"Vertex {number} is listed twice. Is *Edges or *Arcs missing?")
        if bare and bare[0] == '"':
            raise line_error(line, "A quote is not closed.")
        self._names[vertex] = bare if quoted is None else quoted

    def _matrix_shape(self) -> tuple[int, int]:
        return self._first_mode or self._order, self._order - self._first_mode

    def _add_cells(self, line: int, words: list[str]) -> None:
        rows, columns = self._matrix_shape()
        if self._cells + len(words) > rows * columns or not all(map(is_number, words)):
            raise line_error(line, f"There should be a matrix of {rows} by {columns} numbers.")
        for cell, word in enumerate(words, self._cells):
            if not is_zero(word):
                row, column = divmod(cell, columns)
                self._builder.add(row, self._first_mode + column, not self._first_mode, {UNNAMED: word}, line)
        self._cells += len(words)

    def _end_section(self, *, last: bool) -> None:
        rows, columns = self._matrix_shape()
        if self._section == "matrix" and self._cells < rows * columns:
            raise broken_promise(self._section_line, counted(rows * columns, "value"), self._cells)
        if self._section == "vertices" and last and 0 < len(self._names) < self._order:
            raise broken_promise(self._section_line, counted(self._order, "vertex", "vertices"), len(self._names))


FORMAT = Format(name="pajek", extensions=("paj",), read=read, has_mark=has_mark, fits=containing(r"^ *+\* ?vertices"))
