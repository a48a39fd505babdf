"""Renders sets of elements as lines of text, CSV or JSON."""

import functools
from collections.abc import Container, Hashable, Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Listed, Packed
from distprox.bits.joining import LineJoiner
from distprox.formats.spelling import PUNCTUATION, Style, spell_elements

# With these bounds, the table of `render_rows` takes at most a few tens of megabytes and a tenth of a second to build.
MOST_TABLE_ENTRIES = 2**18
MOST_TABLE_CHARACTERS = 2**24


class LineRenderer:
    """Renders sets as lines of UTF-8. The elements are labels, or pairs of labels if `pairs` is true."""

    def __init__(self, elements: Sequence[Hashable], style: Style, pairs: bool) -> None:
        opening, separator, closing, _ = PUNCTUATION[style]
        self._words = [(separator + word).encode() for word in spell_elements(elements, style, pairs)]
        self._opening = opening.encode()
        self._closing = closing.encode() + b"\n"
        self._single_words = LineJoiner(self._words, self._opening, self._closing)

    def render_lists(self, lists: Listed) -> NDArray[np.uint8]:
        """Render lists of element numbers, each in its own order."""
        return self._single_words.lines(lists)

    def render_rows(self, rows: Packed) -> NDArray[np.uint8]:
        """Render rows of bits. This is quicker for many sets that each hold a good share of the elements.

        It looks up the text of several bits at once, in a table of all the subsets of each group of elements.
        """
        row_bytes = -(-len(self._words) // 8)
        if rows.shape[1:] != (row_bytes,):
            raise ValueError(f"Expected rows of {row_bytes} bytes, but got the shape {rows.shape}.")
        group_size, table = self._subset_table
        subsets = rows
        if group_size < 8:
            shifts = np.arange(0, 8, group_size, dtype=np.uint8)
            subsets = (rows[:, :, None] >> shifts) & (2**group_size - 1)
        groups_in_row = np.full(len(rows), row_bytes * 8 // group_size)
        return table.lines(Listed(groups_in_row, subsets.astype(np.uint16).ravel()), stride=2**group_size)

    @functools.cached_property
    def _subset_table(self) -> tuple[int, LineJoiner]:
        """The size of a group, which is at most eight, and the text of every subset of every group."""
        words = self._words + [b""] * (-len(self._words) % 8)
        group_size = _group_size(words)
        texts = []
        for start in range(0, len(words), group_size):
            subsets = [b""]
            for word in words[start : start + group_size]:
                subsets += [subset + word for subset in subsets]
            texts += subsets
        return group_size, LineJoiner(texts, self._opening, self._closing)


def _group_size(words: list[bytes]) -> int:
    """Return the largest size of a group for which the table stays within its bounds."""
    characters = sum(map(len, words))
    for size in (8, 4, 2):
        entries = len(words) // size * 2**size
        if entries <= MOST_TABLE_ENTRIES and characters * 2 ** (size - 1) <= MOST_TABLE_CHARACTERS:
            return size
    return 1


def render_orders(renderer: LineRenderer, orders: Iterable[Sequence[int]]) -> NDArray[np.uint8]:
    """Render sequences of vertex numbers."""
    orders = list(orders)
    lengths = np.array([len(order) for order in orders], np.int64)
    return renderer.render_lists(Listed(lengths, np.fromiter(chain.from_iterable(orders), np.uint16)))


def line_of(elements: Sequence[Hashable], chosen: Container[Hashable], style: Style, pairs: bool) -> str:
    """Render one set, without the end of the line. For a single set this is quicker than making a `LineRenderer`."""
    return line_in_order(elements, [at for at, element in enumerate(elements) if element in chosen], style, pairs)


def line_in_order(elements: Sequence[Hashable], numbers: Iterable[int], style: Style, pairs: bool = False) -> str:
    """Render the elements with these numbers, in this order, without the end of the line."""
    opening, separator, closing, _ = PUNCTUATION[style]
    words = spell_elements(elements, style, pairs)
    return opening + separator.join(words[number] for number in numbers) + closing


def with_graph_number(lines: bytes, graph: int | None, style: Style) -> bytes:
    """Make each line of CSV or JSON say which graph it belongs to. Plain text has a heading instead."""
    if not graph or not lines or style == "text":
        return lines
    if style == "json":
        opening = b'{"graph":%d,"solution":' % graph
        closing = b"}\n"
    else:
        opening = b"%d," % graph
        closing = b"\n"
    return opening + lines[:-1].replace(b"\n", closing + opening) + closing
