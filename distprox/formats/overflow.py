"""Refuse a file with too many edges before it is read, which would take several times as long.

A reader describes the usual forms of its edges, and these are counted without being parsed in full. The count is never
too high: an edge in another form is passed over, and one that repeats counts once. What it misses, the builder refuses.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, count, islice, repeat, takewhile

import numpy as np

from distprox.formats import alike, limits

NUMBER = r"0*+([0-9]++)(?!\S)"  # of a vertex, in the formats that number them
GAP = r"[ \t]++"
NUMBERED = NUMBER + GAP + NUMBER
WORDS = rf"(?![#%])(\S++){GAP}(\S++)"
SCALAR = r'"[^"\\]*+"|[0-9]++'  # a name that has one spelling, in JSON and GML

_BATCH = 2**18  # edges that are hashed at a time
_BLOCK = 2**16  # characters that are scanned at a time
_MARGIN = 2**19  # those after them, into which an item may reach
_NO_EDGE = ("", "", "")
_SIGN = re.compile(r"[-+−]?(?=[0.,]*+[1-9])")


def may_overflow(text: str, *marks: str) -> bool:
    """Whether the text has these often enough, if each edge but one needs one of them."""
    return len(text) > limits.MAX_EDGES and sum(map(text.count, marks)) >= limits.MAX_EDGES


def check_edges(edges: Iterable[Hashable], but: tuple[str, ...] = ()) -> None:
    """Refuse too many distinct edges. Only their hashes are kept, and a collision lowers the count."""
    hashes, ignored = map(hash, edges), (hash(_NO_EDGE), hash((*but, "")))
    batches = takewhile(len, (np.fromiter(islice(hashes, _BATCH), np.int64) for _ in count()))
    _check_keys(batch[(batch != ignored[0]) & (batch != ignored[1])] for batch in batches)


def _check_keys(batches: Iterable[alike.Keys]) -> None:
    kept, total, due = [np.empty(0, np.int64)], 0, limits.MAX_EDGES
    for batch in chain(batches, [None]):
        if batch is not None:
            kept.append(batch)
            total += len(batch)
        if total > (limits.MAX_EDGES if batch is None else due):
            keys = np.sort(np.concatenate(kept))
            kept = [np.delete(keys, np.flatnonzero(keys[1:] == keys[:-1]))]
            limits.check_size(edges=(total := len(kept[0])))
            due = max(due, total + _BATCH)


def check_items(text: str, item: str, start: int = 0, but: tuple[str, ...] = ()) -> None:
    """Refuse too many edges in what `scan` finds. Whether `item` matches must not depend on which digits there are."""
    _check_keys(alike.keys(text, re.compile(item), start, but))
    check_edges(scan(text, item, start), but)


def scan(text: str, item: str, start: int = 0, end: int | None = None) -> Iterator[tuple[str, ...]]:
    """The two groups of each `item`, and an empty third, while one follows another. What is no edge sets neither."""
    pattern = re.compile(rf"(?=(?s:.{{{_MARGIN}}}))(?:{item})|((?s:.++))")
    return chain.from_iterable(_blocks(text, pattern, start, len(text) if end is None else end))


def _blocks(text: str, pattern: re.Pattern[str], start: int, end: int) -> Iterator[list[tuple[str, ...]]]:
    """`findall` is a third faster than `finditer`. The last match of a block is what is left of it."""
    while start < end:
        block = text[start : min(start + _BLOCK + _MARGIN, end)]
        if start + len(block) == end:
            block += "\n" + "\0" * _MARGIN
        found = pattern.findall(block)
        left = len(found.pop()[-1])
        yield found
        if left in (0, len(block)):
            return
        start += len(block) - left


def on_lines(edge: str) -> str:
    """The item for lines that may begin with an `edge`, in a format where a line means the same wherever it stands."""
    return rf"[ \t]*+{edge}.*+\n|.*+\n"


def check_lines(text: str, edge: str, below: int = 0) -> None:
    """Refuse too many lines with an `edge`, after the first `below` lines."""
    if may_overflow(text, "\n"):
        check_items(text, on_lines(edge), offset_below(text, below))


def spread(rows: Iterable[tuple[Hashable, Iterable[Hashable]]]) -> Iterator[Hashable]:
    """The edges of rows that hold a vertex and its neighbours, in the form that `scan` gives."""
    return chain.from_iterable(zip(repeat(vertex), neighbours, repeat("")) for vertex, neighbours in rows)


def check_cells(rows: Iterable[list[str]]) -> None:
    """Refuse a matrix with too many edges. If it could be antisymmetric, only half of its entries may be."""
    signs: Counter[str] = Counter()
    for cells in rows:
        for cell, times in Counter(cells).items():
            if sign := _SIGN.match(cell):
                signs["-" if sign[0] in ("-", "−") else "+"] += times
        limits.check_size(edges=max(signs["+"], signs["-"]))
    if signs["+"] != signs["-"]:
        limits.check_size(edges=signs.total())


def offset_below(text: str, lines: int) -> int:
    """Where the text goes on after so many lines."""
    above = re.match(rf"(?:.*+\n){{{lines}}}+", text)
    return above.end() if above else len(text)
