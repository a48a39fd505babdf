"""nauty's graph6, sparse6 and digraph6, one graph a line, decoded many lines at once.

networkx has no digraph6, and allocates whatever order a sparse6 line claims, so the decoders are our own.
"""

import functools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.errors import InputError
from distprox.formats.attributes import NO_ATTRIBUTES, AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import Graph, GraphBuilder
from distprox.formats.limits import MAX_LINE_LENGTH, check_size, too_long
from distprox.formats.parsing import counted, line_error
from distprox.formats.readers import sif

_LINE = re.compile(r"(?:>>(?:graph|sparse|digraph)6<<)?+([:;&]?)([?-~]*)")

_BLOCK = 2**16  # This many bytes are decoded at a time, so that the arrays stay in the cache.
_FORMATS = {b"": "graph6", b":": "sparse6", b"&": "digraph6"}
_TWO_LABELS = re.compile(r"\w+(?:\|\w+)+")  # The bar is a character of graph6, and also a separator.
_CODE = re.compile(rb"([:;&]?)([?-~]*)\n")
_PLAIN = bytes(range(63, 127)) + b":&\n"
# Joined files have a header, and perhaps a byte-order mark, at each seam. DOS tools end a file with Ctrl-Z.
_TRIMMINGS = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t\f\v]*+(?:>>(?:graph|sparse|digraph)6<<)?|[ \t\f\v\x1a]++$", re.M)

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class Graph6Lines:
    """Lines of a file that should each be a graph. A slice of them is `Graph6Lines` too."""

    data: bytes  # Each line ends in \n.
    numbers: range | Numbers  # their numbers in the file

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, part: slice) -> "Graph6Lines":
        start, stop, _ = part.indices(len(self))
        if stop - start == len(self):
            return self
        return Graph6Lines(self.data[self._offsets[start] : self._offsets[stop]], self.numbers[part])

    @functools.cached_property
    def _offsets(self) -> Numbers:
        return _line_starts(np.frombuffer(self.data, np.uint8))

    def __getstate__(self) -> dict[str, object]:
        return {"data": self.data, "numbers": self.numbers}


class DecodedGraphs(NamedTuple):
    """Consecutive graphs of one format and one order."""

    format: str
    order: int
    starts: Numbers  # the row in `ends` of each graph's first edge, and then the number of rows
    ends: Numbers  # a row for each edge

    @property
    def number(self) -> int:
        """The number of graphs."""
        return len(self.starts) - 1

    @property
    def directed(self) -> bool:
        return self.format == "digraph6"

    def part(self, start: int, stop: int) -> "DecodedGraphs":
        starts = self.starts[start : stop + 1]
        return DecodedGraphs(self.format, self.order, starts - starts[0], self.ends[starts[0] : starts[-1]])

    def irregular(self) -> list[int]:
        """Return the indices of the graphs that have a loop or a repeated edge."""
        if self.format == "graph6":
            return []
        tails, heads = self.ends.T
        owners = np.repeat(np.arange(self.number), np.diff(self.starts))
        keys = np.sort((owners * self.order + heads) * self.order + tails)
        repeated = keys[1:][keys[1:] == keys[:-1]] // max(1, self.order**2)
        return sorted({*owners[tails == heads].tolist(), *repeated.tolist()})

    def graph(self, graph: int, wanted: AttributeNames, force_directed: bool) -> Graph:
        """Return the graph with this index. Plain graph6 has nothing to merge, so it needs no builder."""
        if self.format != "graph6" or wanted != NO_ATTRIBUTES or force_directed:
            return self.builder(graph, wanted).build(force_directed=force_directed)
        edges = zip(*self._ends_of(graph).T.tolist(), strict=True)
        return Graph(list(range(self.order)), list(edges), directed=False, format=self.format)

    def builder(self, graph: int, wanted: AttributeNames) -> GraphBuilder:
        builder = GraphBuilder(self.format, self.directed, wanted, unordered=True)
        builder.number_vertices(self.order, first=0)
        builder.add_all(*self._ends_of(graph).T)
        return builder

    def _ends_of(self, graph: int) -> Numbers:
        return self.ends[self.starts[graph] : self.starts[graph + 1]]


def has_mark(file: GraphFile) -> bool:
    """A graph of order 28 begins with `[`, and one of order 60 with `{`. JSON never has the characters of either."""
    start = file.text[:4096].split(None, 1)[:1]
    return any(word[0] in "[{" and is_code(word) for word in start)


def fits(file: GraphFile) -> bool:
    return _are_codes(file.head[:1])


def resembles(file: GraphFile) -> bool:
    """Return whether the first lines are codes. If only the very first ones are, the file may be damaged, or SIF."""
    rows = file.head
    if not rows or not _are_codes(rows[:3]):
        return False
    return _are_codes(rows) or (is_code(rows[0][0]) and not sif.INTERACTION.search(file.text))


def _are_codes(rows: list[list[str]]) -> bool:
    """Return whether each row is one word with the characters of graph6, and is not two labels around a bar."""
    if not all(len(words) == 1 and _LINE.fullmatch(words[0]) for words in rows):
        return False
    return all(is_code(word) for (word,) in rows if _TWO_LABELS.fullmatch(word))


def is_code(word: str) -> bool:
    """Return whether a word is the code of a graph."""
    return is_graph(next(lines_of([f"{word}\n".encode()])))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """A file may hold no graph at all, as geng's output does for some classes."""
    return builders(lines_of([file.text.encode()]), wanted)


def builders(batches: Iterable[Graph6Lines], wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Yield a builder for each line."""
    for lines in batches:
        for graphs in decode(lines):
            yield from (graphs.builder(graph, wanted) for graph in range(graphs.number))


def lines_of(blocks: Iterable[bytes]) -> Iterator[Graph6Lines]:
    """For each block of a file, yield the lines that it completes, which may be none. Blank ones are left out."""
    line = 1
    unfinished = bytearray()
    for block in blocks:
        complete, line_end, begun = block.rpartition(b"\n")
        if line_end:
            complete = bytes(unfinished) + complete + line_end
            unfinished.clear()
        unfinished += begun
        lines, line = _tidied(complete, line)
        yield lines
        if len(unfinished) > MAX_LINE_LENGTH:
            raise too_long(line)
    if unfinished:
        yield _tidied(bytes(unfinished) + b"\n", line)[0]


def _tidied(data: bytes, first: int) -> tuple[Graph6Lines, int]:
    """Return the lines with no more than their code, and the number of the next line."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.translate(None, _PLAIN):
        data = _TRIMMINGS.sub(b"", data)
    following = first + data.count(b"\n")
    if b"\n\n" not in data and not data.startswith(b"\n"):
        return Graph6Lines(data, range(first, following)), following
    lengths = np.diff(_line_starts(np.frombuffer(data, np.uint8)))
    without_blanks = re.sub(rb"\n+", b"\n", data).lstrip(b"\n")
    return Graph6Lines(without_blanks, first + np.flatnonzero(lengths > 1)), following


def _line_starts(characters: NDArray[np.uint8]) -> Numbers:
    """Return the offset of each line, and then the end of the last."""
    return np.append(0, np.flatnonzero(characters == ord("\n")) + 1)


def is_graph(lines: Graph6Lines) -> bool:
    """Return whether the first of the lines is the code of a graph."""
    try:
        _LineShape.of(lines.data, 0)
    except InputError:
        return False
    return True


def decode(lines: Graph6Lines) -> Iterator[DecodedGraphs]:
    """Yield the graphs in runs of one format and order. A bad line raises `InputError`, after those before it."""
    data = lines.data
    at = done = 0
    while at < len(data):
        if data.index(b"\n", at) - at > MAX_LINE_LENGTH:
            raise too_long(lines.numbers[done])
        try:
            shape = _LineShape.of(data, at)
            stop = shape.end_of_run(data, at)
            graphs = shape.decode(np.frombuffer(data, np.uint8, stop - at, at))
        except InputError as error:
            raise line_error(lines.numbers[done], str(error)) from None
        yield graphs
        at, done = stop, done + graphs.number


class _LineShape(NamedTuple):
    """What the start of a line says. `head` is that start: the mark of the format, and the code of the order."""

    format: str
    order: int
    head: bytes

    @classmethod
    def of(cls, data: bytes, at: int) -> "_LineShape":
        match = _CODE.match(data, at)
        if match is None:
            raise InputError("The formats graph6, sparse6 and digraph6 have only the characters from '?' to '~'.")
        mark, code = match.groups()
        if mark == b";":
            raise InputError("Incremental sparse6 is not supported. Convert the file with nauty's copyg -s.")
        # The order takes one character, or three after `~`, or six after `~~`.
        if code.startswith(b"~~"):
            start, end = 2, 8
        elif code.startswith(b"~"):
            start, end = 1, 4
        else:
            start, end = 0, 1
        if len(code) < end:
            raise InputError("The line ends inside the number of vertices.")
        order = 0
        for character in code[start:end]:
            order = 64 * order + character - 63
        check_size(vertices=order)
        shape = cls(_FORMATS[mark], order, mark + code[:end])
        if shape.format != "sparse6" and len(code) != end + shape.characters:
            expected = f"{counted(order, 'vertex', 'vertices')} need {counted(end + shape.characters, 'character')}"
            raise InputError(f"In {shape.format}, {expected}, but the line has {len(code):,}.")
        return shape

    @property
    def cells(self) -> int:
        return self.order**2 if self.format == "digraph6" else self.order * (self.order - 1) // 2

    @property
    def characters(self) -> int:
        return (self.cells + 5) // 6

    def end_of_run(self, data: bytes, at: int) -> int:
        """Return where the lines of this shape end, within a block. A longer line may break a limit, so it is alone."""
        length = b"*+" if self.format == "sparse6" else b"{%d}" % self.characters
        run = re.compile(b"(?:%b[?-~]%b\n)++" % (re.escape(self.head), length)).match(data, at, at + _BLOCK)
        return run.end() if run else data.index(b"\n", at) + 1

    def decode(self, characters: NDArray[np.uint8]) -> DecodedGraphs:
        decoder = self._sparse if self.format == "sparse6" else self._dense
        counts, tails, heads = decoder(characters)
        return DecodedGraphs(self.format, self.order, np.append(0, counts.cumsum()), np.column_stack((tails, heads)))

    def _dense(self, characters: NDArray[np.uint8]) -> tuple[Numbers, Numbers, Numbers]:
        """Return the number of edges of each graph, and the tails and the heads of all.

        A bit stands for each cell: of the matrix, row by row, or of its upper triangle, column by column.
        """
        codes = characters.reshape(-1, len(self.head) + self.characters + 1)[:, len(self.head) : -1]
        bits = _bits(codes.ravel()).reshape(len(codes), 6 * self.characters)[:, : self.cells]
        counts = bits.sum(axis=1, dtype=np.int64)
        check_size(edges=counts.max())
        cells = np.flatnonzero(bits.view(np.bool_)) - np.repeat(np.arange(len(codes)) * self.cells, counts)
        if self.format == "digraph6":
            return counts, *np.divmod(cells, max(1, self.order))
        columns = (0.5 + np.sqrt(2 * cells + 0.25)).astype(np.int64)
        return counts, cells - (columns * (columns - 1) >> 1), columns

    def _sparse(self, characters: NDArray[np.uint8]) -> tuple[Numbers, Numbers, Numbers]:
        """Return what `_dense` does.

        Each item is a bit that advances the current vertex, and a number: a vertex to jump to, or a neighbour.
        """
        width = max(1, (self.order - 1).bit_length())
        starts = _line_starts(characters)
        items = 6 * (np.diff(starts) - len(self.head) - 1) // (width + 1)
        check_size(edges=items.max() - self.order - 6)  # But for jumps and padding, each item is an edge.
        owners = np.repeat(np.arange(len(items)), items)  # the line of each item
        firsts = items.cumsum() - items  # the first item of each line
        places = 6 * (starts[owners] + len(self.head)) + (width + 1) * (np.arange(len(owners)) - firsts[owners])
        bits = _bits(characters)
        others = np.zeros(len(owners), np.int64)  # the number of each item
        for bit in range(1, width + 1):
            others = others << 1 | bits[places + bit]
        advances = np.append(0, bits[places].cumsum(dtype=np.int64))
        advanced = advances[1:] - advances[firsts[owners]]
        # Jumps add to that. With each line raised above the last, one running maximum serves them all.
        raised = owners << 32
        current = advanced + np.maximum.accumulate(np.maximum(others - advanced, 0) + raised) - raised
        before = np.where(np.arange(len(owners)) == firsts[owners], 0, np.roll(current, 1)) + bits[places]
        edges = (others <= before) & (before < self.order)
        return np.bincount(owners[edges], minlength=len(items)), others[edges], before[edges]


_SIX_BITS = np.unpackbits((np.arange(256) - 63).astype(np.uint8)[:, None], axis=1)[:, 2:].copy()


def _bits(characters: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return six bits for each character, the most significant first."""
    return _SIX_BITS.take(characters, axis=0).ravel()


FORMAT = Format(
    name="graph6",
    aliases=("sparse6", "digraph6"),
    extensions=("g6", "s6", "d6", "graph6", "sparse6", "digraph6"),
    read=read,
    has_mark=has_mark,
    fits=fits,
    resembles=resembles,
)
