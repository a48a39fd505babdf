"""Solutions as lines of text, CSV or JSON."""

import functools
from collections.abc import Container, Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Listed, Packed
from distprox.bits.joining import LineJoiner
from distprox.formats.spelling import PUNCTUATION, Style, spell_elements

# With these bounds a table takes at most a few tens of megabytes, and is built in under a tenth of a second.
_MAX_PIECES = 2**18
_MAX_TABLE_CHARACTERS = 2**24


class LineWriter:
    """Renders sets over `elements`, which are labels, or pairs of labels if `pairs` is true, as lines of UTF-8."""

    def __init__(self, elements: Sequence[Hashable], style: Style, pairs: bool) -> None:
        opening, separator, closing, _ = PUNCTUATION[style]
        self._words = [(separator + word).encode() for word in spell_elements(elements, style, pairs)]
        self._ends = opening.encode(), closing.encode() + b"\n"
        self._singles = LineJoiner(self._words, *self._ends)

    def of_lists(self, lists: Listed) -> NDArray[np.uint8]:
        """The members are written in their lists' order."""
        return self._singles.lines(lists)

    def of_rows(self, rows: Packed) -> NDArray[np.uint8]:
        """The quicker way, for many sets that each hold a good share of the elements."""
        if rows.shape[1:] != (row_bytes := -(-len(self._words) // 8),):
            raise ValueError(f"expected rows of {row_bytes} bytes, got the shape {rows.shape}")
        group, pieces = self._groups
        subsets = rows if group == 8 else (rows[:, :, None] >> np.arange(0, 8, group, dtype=np.uint8)) & (2**group - 1)
        sizes = np.full(len(rows), row_bytes * 8 // group)
        return pieces.lines(Listed(sizes, subsets.astype(np.uint16).ravel()), stride=2**group)

    @functools.cached_property
    def _groups(self) -> tuple[int, LineJoiner]:
        """The elements are cut into groups of eight, or fewer, and every subset of every group is rendered."""
        words = self._words + [b""] * (-len(self._words) % 8)
        group, pieces = _group_size(words), []
        for start in range(0, len(words), group):
            subsets = [b""]
            for word in words[start : start + group]:
                subsets += [subset + word for subset in subsets]
            pieces += subsets
        return group, LineJoiner(pieces, *self._ends)


class OrderWriter:
    """Renders sequences of labels, each given by the labels' numbers."""

    def __init__(self, labels: Sequence[Hashable], style: Style) -> None:
        self._opening, self._separator, self._closing, _ = PUNCTUATION[style]
        self._words = spell_elements(labels, style, pairs=False)

    def render(self, orders: Iterable[Sequence[int]]) -> bytes:
        lines = (self._separator.join([self._words[v] for v in order]) for order in orders)
        return "".join(f"{self._opening}{line}{self._closing}\n" for line in lines).encode()


def line_of(elements: Sequence[Hashable], chosen: Container[Hashable], style: Style, pairs: bool) -> str:
    """One set, without the line's end. For so little, a `LineWriter` takes longer to make."""
    opening, separator, closing, _ = PUNCTUATION[style]
    words = zip(elements, spell_elements(elements, style, pairs), strict=True)
    return opening + separator.join(word for element, word in words if element in chosen) + closing


def of_graph(lines: bytes, graph: int | None, style: Style) -> bytes:
    """Where there is no heading, each line says which graph it belongs to."""
    if not (graph and lines) or style == "text":
        return lines
    opening, closing = (b'{"graph":%d,"solution":' % graph, b"}\n") if style == "json" else (b"%d," % graph, b"\n")
    return opening + lines[:-1].replace(b"\n", closing + opening) + closing


def _group_size(words: list[bytes]) -> int:
    characters = sum(map(len, words))
    for size in (8, 4, 2):
        if len(words) // size << size <= _MAX_PIECES and characters << (size - 1) <= _MAX_TABLE_CHARACTERS:
            return size
    return 1
