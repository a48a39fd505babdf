"""Pajek. networkx's reader drops most of `*Arcslist` and `*Edgeslist`, so this one is our own."""

import re
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, islice, repeat

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import UNNAMED, AttributeNames, unnamed
from distprox.formats.graph import GraphBuilder
from distprox.formats.parsing import (
    broken_promise,
    counted,
    is_number,
    is_zero,
    line_error,
    numbered_lines,
    shown,
    split_lines,
    whole,
)
from distprox.formats.readers.declared import use_names

_VERTEX = re.compile(r'(\S+)(?:\s+(?:"([^"]*)"|(\S+)))?')
_SECTION = re.compile(r"\n[^\S\n]*+\*[^\S\n]*+(\S*+).*+")
_MOST_SECTIONS = 100  # in which edges are counted beforehand
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")  # of a project file


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Each network of a `.net` or `.paj` file."""
    network: _Network | None = None
    skipping = False
    unknown: tuple[int, str] | None = None  # the section that is open, if it is none that we know
    skipped = 0  # the first line that was a title, or such a section
    for line, content in numbered_lines(text):
        content = content.strip()
        if not content or content[0] in "%#":
            continue
        if content[0] != "*":
            if network and unknown:
                raise line_error(unknown[0], f"{shown(unknown[1])} is not a section of Pajek, yet lines follow it")
            if network and not skipping:
                network.add_line(line, content)
            elif not skipping:
                skipped = skipped or line
            continue
        unknown = None
        section, *arguments = content[1:].lower().split() or [""]
        if section == "network" or section in _OTHER_OBJECTS:
            skipping = section != "network"
        elif skipping:
            continue
        elif section == "vertices":
            if network:
                yield network.finish(skipped)
                skipped = 0
            else:
                _check_edges(text, overflow.offset_below(text, line))
            network = _Network(line, arguments, wanted)
        elif network and section in _LINKS:
            network.begin(line, section)
        elif section in _LINKS:
            raise line_error(line, f"{shown(content)} comes before *Vertices")
        else:
            unknown, skipped = (line, content), skipped or line
    if network is None:
        raise InputError("the file has no *Vertices")
    yield network.finish(skipped)


def _check_edges(text: str, start: int) -> None:
    """Refuse too many edges in the sections that follow a *Vertices."""
    if not overflow.may_overflow(text, " ", "\t"):
        return
    pairs: list[Iterable[Hashable]] = []
    titles = list(islice(_SECTION.finditer(text, start - 1), _MOST_SECTIONS + 1))
    ends = [*(title.start() for title in titles[1:]), len(text)]
    for title, end in islice(zip(titles, ends, strict=False), _MOST_SECTIONS):
        section, body = title[1].lower(), text[title.end() : end]
        rows = (words for _, words in split_lines(body))
        if section == "matrix":
            overflow.check_cells(rows)
        elif section in ("arcslist", "edgeslist"):
            lists = ((words[0].lstrip("0"), map(str.lstrip, words[1:], repeat("-0"))) for words in rows)
            pairs.append(overflow.spread(lists))
        elif section not in _LINKS:
            break
        elif overflow.may_overflow(body, "\n"):
            overflow.check_lines(body, overflow.NUMBERED)
        else:
            pairs.append(overflow.scan(body, overflow.on_lines(overflow.NUMBERED)))
    overflow.check_edges(chain.from_iterable(pairs))


class _Network:
    """One network, line by line."""

    def __init__(self, line: int, sizes: list[str], wanted: AttributeNames) -> None:
        self._builder = GraphBuilder("pajek", False, wanted, both_ends=False)
        self._builder.number_vertices(whole(sizes[0] if sizes else "", line))
        self._order = len(self._builder.labels)
        # In a two-mode network, a matrix has a row for each vertex of the first mode and a column for each other.
        self._first_mode = whole(sizes[1], line) if len(sizes) > 1 else 0
        if self._first_mode > self._order:
            raise line_error(line, "the first mode has more vertices than the network")
        self._names: dict[int, Hashable] = {}
        self._section, self._section_line = "vertices", line
        self._cells = 0

    def begin(self, line: int, section: str) -> None:
        self._end_section(last=False)
        self._section, self._section_line, self._cells = section, line, 0
        self._builder.directed = self._builder.directed or section.startswith("arcs")

    def add_line(self, line: int, content: str) -> None:
        builder, words = self._builder, content.split()
        if self._section == "vertices":
            self._name_vertex(line, content)
        elif self._section == "matrix":
            self._add_cells(line, words)
        else:
            if self._section.endswith("list"):
                targets = [word.removeprefix("-") for word in words[1:]]  # the sign is that of the edge's weight
            elif not (targets := words[1:2]):
                raise line_error(line, f"an edge needs two vertices, found {shown(content)}")
            source = builder.numbered(words[0], line)
            weighted = not self._section.endswith("list") and words[2:] and not words[2][0].isalpha()  # or a colour
            arcs, values = self._section.startswith("arcs"), unnamed(words[2:]) if weighted else None
            for target in targets:
                builder.add(source, builder.numbered(target, line), arcs, values, line)

    def finish(self, skipped: int) -> GraphBuilder:
        if skipped:
            self._builder.notes.append(f"Skipped titles and unknown * lines, from line {skipped} on.")
        self._end_section(last=True)
        use_names(self._builder, [self._names.get(vertex) for vertex in range(self._order)])
        return self._builder

    def _name_vertex(self, line: int, content: str) -> None:
        match = _VERTEX.match(content)
        assert match is not None  # the line is not blank
        number, quoted, bare = match.groups()
        vertex = self._builder.numbered(number, line)
        if vertex in self._names:
            raise line_error(line, f"vertex {number} is listed twice; is *Edges or *Arcs missing?")
        if bare and bare[0] == '"':
            raise line_error(line, "a quote is not closed")
        self._names[vertex] = bare if quoted is None else quoted

    def _matrix_shape(self) -> tuple[int, int]:
        return self._first_mode or self._order, self._order - self._first_mode

    def _add_cells(self, line: int, words: list[str]) -> None:
        rows, columns = self._matrix_shape()
        if self._cells + len(words) > rows * columns or not all(map(is_number, words)):
            raise line_error(line, f"expected a matrix of {rows} by {columns} numbers")
        for cell, word in enumerate(words, self._cells):
            if not is_zero(word):
                self._builder.add(
                    cell // columns, self._first_mode + cell % columns, not self._first_mode, {UNNAMED: word}, line
                )
        self._cells += len(words)

    def _end_section(self, *, last: bool) -> None:
        rows, columns = self._matrix_shape()
        if self._section == "matrix" and self._cells < rows * columns:
            raise broken_promise(self._section_line, counted(rows * columns, "value"), self._cells)
        if self._section == "vertices" and last and 0 < len(self._names) < self._order:
            raise broken_promise(self._section_line, counted(self._order, "vertex", "vertices"), len(self._names))
