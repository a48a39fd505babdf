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
from distprox.formats.graph import Graph, GraphBuilder
from distprox.formats.limits import MAX_LINE_LENGTH, check_size
from distprox.formats.parsing import counted, line_error

NAMES = ("graph6", "sparse6", "digraph6")
LINE = re.compile(r"(?:>>(?:graph|sparse|digraph)6<<)?+([:;&]?)([?-~]*)")

_BLOCK = 2**16  # bytes decoded at a time, few enough for the arrays to stay in the cache
_FORMATS = {b"": "graph6", b":": "sparse6", b"&": "digraph6"}
_CODE = re.compile(rb"([:;&]?)([?-~]*)\n")
_PLAIN = bytes(range(63, 127)) + b":&\n"
# Joined files have a header, and perhaps a byte-order mark, at each seam. DOS tools end a file with Ctrl-Z.
_TRIMMINGS = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t\f\v]*+(?:>>(?:graph|sparse|digraph)6<<)?|[ \t\f\v\x1a]++$", re.M)

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class Graph6Lines:
    """Lines of a file that should each be a graph. A slice of them is `Graph6Lines` too."""

    data: bytes  # each ends in \n
    numbers: range | Numbers  # in the file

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
    """Of one format and one order."""

    format: str
    order: int
    starts: Numbers  # the first edge of each, and then the number of edges
    ends: Numbers  # a row for each edge

    @property
    def number(self) -> int:
        return len(self.starts) - 1

    @property
    def directed(self) -> bool:
        return self.format == "digraph6"

    def part(self, start: int, stop: int) -> "DecodedGraphs":
        starts = self.starts[start : stop + 1]
        return DecodedGraphs(self.format, self.order, starts - starts[0], self.ends[starts[0] : starts[-1]])

    def irregular(self) -> list[int]:
        """Those with a loop or a repeated edge."""
        if self.format == "graph6":
            return []
        (tails, heads), owners = self.ends.T, np.repeat(np.arange(self.number), np.diff(self.starts))
        keys = np.sort((owners * self.order + heads) * self.order + tails)
        repeated = keys[1:][keys[1:] == keys[:-1]] // max(1, self.order**2)
        return sorted({*owners[tails == heads].tolist(), *repeated.tolist()})

    def graph(self, graph: int, wanted: AttributeNames, force_directed: bool) -> Graph:
        """What its builder would build. graph6 has nothing to merge."""
        if self.format != "graph6" or wanted != NO_ATTRIBUTES or force_directed:
            return self.builder(graph, wanted).build(force_directed=force_directed)
        edges = zip(*self.ends[self.starts[graph] : self.starts[graph + 1]].T.tolist(), strict=True)
        return Graph(list(range(self.order)), list(edges), directed=False, format=self.format)

    def builder(self, graph: int, wanted: AttributeNames) -> GraphBuilder:
        builder = GraphBuilder(self.format, self.directed, wanted, unordered=True)
        builder.number_vertices(self.order, first=0)
        for u, v in zip(*self.ends[self.starts[graph] : self.starts[graph + 1]].T.tolist(), strict=True):
            builder.add(u, v)
        return builder


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    found = [lines for lines in lines_of([text.encode()]) if lines]
    if not found:
        raise InputError("the file holds no graph")
    return builders(found, wanted)


def builders(batches: Iterable[Graph6Lines], wanted: AttributeNames) -> Iterator[GraphBuilder]:
    for lines in batches:
        for graphs in decode(lines):
            yield from (graphs.builder(graph, wanted) for graph in range(graphs.number))


def lines_of(blocks: Iterable[bytes]) -> Iterator[Graph6Lines]:
    """For each block of a file, the lines that it completes, which may be none. Blank ones are left out."""
    line, rest = 1, bytearray()
    for block in blocks:
        whole, end, begun = block.rpartition(b"\n")
        if end:
            whole, rest = bytes(rest) + whole, bytearray()
        rest += begun
        lines, line = _tidied(whole + end, line)
        yield lines
        if len(rest) > MAX_LINE_LENGTH:
            raise _too_long(line)
    if rest:
        yield _tidied(bytes(rest) + b"\n", line)[0]


def _tidied(data: bytes, first: int) -> tuple[Graph6Lines, int]:
    """The lines with no more than their code, and the number of the next line."""
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.translate(None, _PLAIN):
        data = _TRIMMINGS.sub(b"", data)
    following = first + data.count(b"\n")
    if b"\n\n" not in data and not data.startswith(b"\n"):
        return Graph6Lines(data, range(first, following)), following
    lengths = np.diff(_line_starts(np.frombuffer(data, np.uint8)))
    return Graph6Lines(re.sub(rb"\n+", b"\n", data).lstrip(b"\n"), first + np.flatnonzero(lengths > 1)), following


def _line_starts(characters: NDArray[np.uint8]) -> Numbers:
    """And then their end."""
    return np.append(0, np.flatnonzero(characters == ord("\n")) + 1)


def _too_long(line: int) -> InputError:
    return line_error(line, f"longer than {MAX_LINE_LENGTH // 2**20} MiB, which is the limit")


def is_graph(lines: Graph6Lines) -> bool:
    """Whether the first of them is one."""
    try:
        _Shape.of(lines.data, 0)
    except InputError:
        return False
    return True


def decode(lines: Graph6Lines) -> Iterator[DecodedGraphs]:
    """A bad line raises `InputError`, after all the graphs before it."""
    data, at, done = lines.data, 0, 0
    while at < len(data):
        if data.index(b"\n", at) - at > MAX_LINE_LENGTH:
            raise _too_long(lines.numbers[done])
        try:
            shape = _Shape.of(data, at)
            stop = shape.end_of_run(data, at)
            graphs = shape.decode(np.frombuffer(data, np.uint8, stop - at, at))
        except InputError as error:
            raise line_error(lines.numbers[done], str(error)) from None
        yield graphs
        at, done = stop, done + graphs.number


class _Shape(NamedTuple):
    """What the start of a line says."""

    format: str
    order: int
    head: bytes

    @classmethod
    def of(cls, data: bytes, at: int) -> "_Shape":
        match = _CODE.match(data, at)
        if match is None:
            raise InputError("graph6, sparse6 and digraph6 have only the characters from '?' to '~'")
        mark, code = match.groups()
        if mark == b";":
            raise InputError("incremental sparse6 is not supported; convert the file with nauty's copyg -s")
        start, end = (2, 8) if code.startswith(b"~~") else (1, 4) if code.startswith(b"~") else (0, 1)
        if len(code) < end:
            raise InputError("the line ends inside the number of vertices")
        order = functools.reduce(lambda number, character: number << 6 | character - 63, code[start:end], 0)
        check_size(vertices=order)
        shape = cls(_FORMATS[mark], order, mark + code[:end])
        if shape.format != "sparse6" and len(code) != end + shape.characters:
            expected = f"{counted(order, 'vertex', 'vertices')} need {counted(end + shape.characters, 'character')}"
            raise InputError(f"in {shape.format}, {expected}, but the line has {len(code):,}")
        return shape

    @property
    def cells(self) -> int:
        return self.order**2 if self.format == "digraph6" else self.order * (self.order - 1) // 2

    @property
    def characters(self) -> int:
        return (self.cells + 5) // 6

    def end_of_run(self, data: bytes, at: int) -> int:
        """Of the lines of this shape. A line that is longer than a block, and so may break a limit, is one alone."""
        length = b"*+" if self.format == "sparse6" else b"{%d}" % self.characters
        run = re.compile(b"(?:%b[?-~]%b\n)++" % (re.escape(self.head), length)).match(data, at, at + _BLOCK)
        return run.end() if run else data.index(b"\n", at) + 1

    def decode(self, characters: NDArray[np.uint8]) -> DecodedGraphs:
        decoder = self._sparse if self.format == "sparse6" else self._dense
        counts, tails, heads = decoder(characters)
        return DecodedGraphs(self.format, self.order, np.append(0, counts.cumsum()), np.column_stack((tails, heads)))

    def _dense(self, characters: NDArray[np.uint8]) -> tuple[Numbers, Numbers, Numbers]:
        """A bit for each cell: of the matrix, row by row, or of its upper triangle, column by column."""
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
        """Each item is a bit that advances the current vertex, and a number: a vertex to jump to, or a neighbour."""
        width, starts = max(1, (self.order - 1).bit_length()), _line_starts(characters)
        items = 6 * (np.diff(starts) - len(self.head) - 1) // (width + 1)
        check_size(edges=items.max() - self.order - 6)  # but for jumps and padding, each is an edge
        owners, firsts = np.repeat(np.arange(len(items)), items), items.cumsum() - items
        places = 6 * (starts[owners] + len(self.head)) + (width + 1) * (np.arange(len(owners)) - firsts[owners])
        bits, others = _bits(characters), np.zeros(len(owners), np.int64)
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
    """Six for each character, the most significant first."""
    return _SIX_BITS.take(characters, axis=0).ravel()
