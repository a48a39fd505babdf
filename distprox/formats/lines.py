"""Solutions as lines of text, CSV or JSON, and the way back from what a user types to an element."""

import ast
import functools
import re
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Listed, Packed
from distprox.bits.pieces import Pieces
from distprox.errors import InputError
from distprox.formats.labels import unicode_forms
from distprox.formats.parsing import shown
from distprox.formats.spelling import Style, spell

# What opens a line, separates its elements and closes it; and how the two ends of an edge make one element.
_PUNCTUATION = {"text": ("", " ", "", "{},{}"), "csv": ("", ",", "", "({}, {})"), "json": ("[", ",", "]", "[{},{}]")}
# With these bounds a table takes at most a few tens of megabytes, and is built in under a tenth of a second.
_MAX_PIECES = 2**18
_MAX_TABLE_CHARACTERS = 2**24


class LineWriter:
    """Renders sets over `elements`, which are labels, or pairs of labels if `pairs` is true, as lines of UTF-8."""

    def __init__(self, elements: Sequence[Hashable], style: Style, pairs: bool) -> None:
        opening, separator, closing, _ = _PUNCTUATION[style]
        self._words = [(separator + word).encode() for word in spell_elements(elements, style, pairs)]
        self._ends = opening.encode(), closing.encode() + b"\n"
        self._singles = Pieces(self._words, *self._ends)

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
    def _groups(self) -> tuple[int, Pieces]:
        """The elements are cut into groups of eight, or fewer, and every subset of every group is rendered."""
        words = self._words + [b""] * (-len(self._words) % 8)
        group, pieces = _group_size(words), []
        for start in range(0, len(words), group):
            subsets = [b""]
            for word in words[start : start + group]:
                subsets += [subset + word for subset in subsets]
            pieces += subsets
        return group, Pieces(pieces, *self._ends)


class OrderWriter:
    """Renders sequences of labels, each given by the labels' numbers."""

    def __init__(self, labels: Sequence[Hashable], style: Style) -> None:
        self._opening, self._separator, self._closing, _ = _PUNCTUATION[style]
        self._words = spell_elements(labels, style, pairs=False)

    def render(self, orders: Iterable[Sequence[int]]) -> bytes:
        lines = (self._separator.join([self._words[v] for v in order]) for order in orders)
        return "".join(f"{self._opening}{line}{self._closing}\n" for line in lines).encode()


def line_of(elements: Sequence[Hashable], chosen: Container[Hashable], style: Style, pairs: bool) -> str:
    """One set, without the line's end. For so little, a `LineWriter` takes longer to make."""
    opening, separator, closing, _ = _PUNCTUATION[style]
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


def spell_elements(elements: Sequence[Any], style: Style, pairs: bool) -> list[str]:
    if pairs:
        # Inside the one cell of an edge, the ends are spelled as in text.
        ends = spell((end for pair in elements for end in pair), "json" if style == "json" else "text")
        words = [_PUNCTUATION[style][3].format(ends[u], ends[v]) for u, v in elements]
    else:
        spellings = spell(elements, style)
        words = [spellings[label] for label in elements]
    if style == "csv":
        return ['"' + word.replace('"', '""') + '"' if re.search('[,;"]', word) else word for word in words]
    return words


class _Resolver:
    """Finds a label by its spelling in text output, else as the bare string, else as a Python literal.

    An accent may be part of its letter, or follow it.
    """

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels = {label: label for label in labels}
        self._typed: dict[str, Hashable] = {label: label for label in labels if isinstance(label, str)}
        self._typed |= {spelling: label for label, spelling in spell(labels, "text").items()}

    def matches(self, text: str) -> list[Hashable]:
        """The label that the text names, in a list, or an empty list."""
        stripped = text.strip()
        for form in (text, stripped, *unicode_forms(stripped)):
            if form in self._typed:
                return [self._typed[form]]
        try:
            value = ast.literal_eval(stripped) if stripped.startswith(("'", '"', "(")) else None
            forms = [value, *unicode_forms(value)] if isinstance(value, str | tuple) else []
            return [self._labels[form] for form in forms if form in self._labels][:1]
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            return []


def label_finder(labels: Sequence[Hashable]) -> Callable[[str], int]:
    """`find_label`, for many texts."""
    resolver, index = _Resolver(labels), {label: at for at, label in enumerate(labels)}

    def find(text: str) -> int:
        for label in resolver.matches(text):
            return index[label]
        raise InputError(f"there is no vertex or point {shown(text)}")

    return find


def pair_finder(pairs: Sequence[tuple[Hashable, Hashable]], directed: bool) -> Callable[..., int]:
    """`find_pair`, for many texts. It also takes the two ends apart."""
    printed = spell_elements(pairs, "text", pairs=True)
    exactly = {text: at for at, text in reversed(list(enumerate(printed)))}
    index = {} if directed else {(v, u): at for at, (u, v) in enumerate(pairs)}
    index |= {(u, v): at for at, (u, v) in enumerate(pairs)}
    resolver = _Resolver([end for pair in pairs for end in pair])

    def find(text: str, second: str | None = None) -> int:
        if second is not None:
            cuts, text = [(text, second)], f"{text},{second}"
        elif text in exactly:
            return exactly[text]
        else:
            text = text.strip()
            forms = [text, text[1:-1]] if text.startswith("(") and text.endswith(")") else [text]
            cuts = [
                (form[: cut.start()], form[cut.end() :]) for form in forms for cut in re.finditer(r"[,\s]", form[:1000])
            ]
        found = {
            index[u, v] for a, b in cuts for u in resolver.matches(a) for v in resolver.matches(b) if (u, v) in index
        }
        if len(found) > 1:
            raise InputError(f"{shown(text)} could be the edge {' or '.join(printed[at] for at in sorted(found))}")
        if not found:
            advice = "; write one as U,V" * (second is None)
            raise InputError(f"there is no {'arc' if directed else 'edge'} {shown(text)}{advice}")
        return found.pop()

    return find


def find_label(text: str, labels: Sequence[Hashable]) -> int:
    """The index of the label that `text` names: as text output prints it, or bare."""
    return label_finder(labels)(text)


def find_pair(text: str, pairs: Sequence[tuple[Hashable, Hashable]], directed: bool) -> int:
    """The index of the edge that `text` names, as `u,v`, `u v` or `(u, v)`; in either order unless `directed`."""
    return pair_finder(pairs, directed)(text)
