"""Patterns, which are small graphs to forbid as induced subgraphs, and the names by which users give them."""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations, permutations
from typing import NamedTuple

from distprox.errors import InputError

MOST_VERTICES = 6

CLASSES = {
    "cluster": ("P3",),
    "cograph": ("P4",),
    "split": ("2K2", "C4", "C5"),
    "threshold": ("2K2", "C4", "P4"),
    "trivially-perfect": ("C4", "P4"),
}
# The word "01" is an edge from 0 to 1.
NAMES = {
    "triangle": "01 02 12",
    "square": "01 12 23 03",
    "claw": "01 02 03",
    "paw": "01 02 12 03",
    "diamond": "01 02 12 13 23",
    "banner": "01 12 23 03 04",
    "bowtie": "01 02 12 03 04 34",
    "bull": "01 02 12 03 14",
    "butterfly": "01 02 12 03 04 34",
    "chair": "01 02 03 34",
    "cricket": "01 02 12 03 04",
    "dart": "01 02 12 13 23 14",
    "fork": "01 02 03 34",
    "gem": "01 12 23 04 14 24 34",
    "house": "01 12 23 03 04 14",
    "kite": "01 02 12 13 23 04",
    "domino": "01 12 34 45 03 14 25",
    "net": "01 02 12 03 14 25",
    "prism": "01 02 12 34 35 45 03 14 25",
    "sun": "01 02 12 03 13 14 24 05 25",
}
_TERM = re.compile(
    rf"(?P<copies>[1-9]\d?)?(?:(?P<name>{'|'.join(NAMES)})"
    r"|(?P<kind>[pckw])_?\{?(?P<order>\d{1,3})\}?|k_?\{?(?P<parts>[1-9](?:,[1-9])+)\}?)",
    re.A,
)


class Pattern(NamedTuple):
    """A graph on the vertices 0 to order − 1. Each edge has its smaller end first."""

    order: int
    edges: frozenset[tuple[int, int]]

    @classmethod
    def of(cls, order: int, edges: Iterable[Iterable[int]]) -> "Pattern":
        if not 1 <= order <= MOST_VERTICES:
            raise InputError(f"A pattern has from 1 to {MOST_VERTICES} vertices, and this one has {order:,}.")
        return cls(order, frozenset((min(u, v), max(u, v)) for u, v in edges))

    def joins(self, u: int, v: int) -> bool:
        return (u, v) in self.edges or (v, u) in self.edges

    def on(self, vertices: tuple[int, ...]) -> "Pattern":
        """Return the subgraph that these vertices induce, numbered in their order."""
        pairs = combinations(range(len(vertices)), 2)
        return Pattern(len(vertices), frozenset((i, j) for i, j in pairs if self.joins(vertices[i], vertices[j])))

    def symmetries(self) -> Iterator[tuple[int, ...]]:
        return (image for image in permutations(range(self.order)) if self.on(image) == self)

    def holds(self, other: "Pattern") -> bool:
        return any(self.on(image) == other for image in permutations(range(self.order), other.order))

    def canonical(self) -> "Pattern":
        """Return a numbering that is the same for all isomorphic patterns.

        Each vertex has as many earlier neighbours as it can, which suits the search for occurrences.
        """

        def links(pattern: Pattern) -> tuple[list[int], list[tuple[int, int]]]:
            earlier = [sum(pattern.joins(u, v) for u in range(v)) for v in range(self.order)]
            return earlier, sorted(pattern.edges)

        return max(map(self.on, permutations(range(self.order))), key=links)


def essential(patterns: Iterable[Pattern]) -> tuple[Pattern, ...]:
    """Return each pattern once, in a fixed order, without those that hold another. So no occurrence holds another."""
    kept: list[Pattern] = []
    for pattern in sorted({pattern.canonical() for pattern in patterns}, key=lambda p: (p.order, sorted(p.edges))):
        if not any(pattern.holds(smaller) for smaller in kept if smaller.order < pattern.order):
            kept.append(pattern)
    return tuple(kept)


def named(text: str) -> list[Pattern] | None:
    """Return the patterns of a class, or the one with a name such as `2K2`, `K1,3`, `P3+K1` or `co-gem`, or None."""
    text = text.strip().lower()
    if names := CLASSES.get(re.sub("[ _]", "-", text)):
        return [pattern for name in names for pattern in named(name) or ()]
    terms = [_TERM.fullmatch(term.strip()) for term in text.removeprefix("co-").split("+")]
    if not all(terms):
        return None
    order, edges = 0, list[tuple[int, int]]()
    for term in filter(None, terms):
        part = _term(term)
        for _ in range(int(term["copies"] or 1)):
            edges += ((order + u, order + v) for u, v in part.edges)
            order += part.order
    whole = Pattern.of(order, edges)
    if text.startswith("co-"):
        return [Pattern.of(order, set(combinations(range(order), 2)) - whole.edges)]
    return [whole]


def _term(term: re.Match[str]) -> Pattern:
    if term["name"]:
        words = NAMES[term["name"]]
        return Pattern.of(int(max(words)) + 1, (map(int, word) for word in words.split()))
    if term["parts"]:
        sides = [side for side, size in enumerate(term["parts"].split(",")) for _ in range(int(size))]
        return Pattern.of(len(sides), ((u, v) for u, v in combinations(range(len(sides)), 2) if sides[u] != sides[v]))
    kind, order = term["kind"], int(term["order"])
    if kind == "k":
        return Pattern.of(order, combinations(range(order), 2))
    if kind == "p":
        return Pattern.of(order, ((v - 1, v) for v in range(1, order)))
    if order < 3:
        raise InputError("A cycle has at least three vertices.")
    cycle = [(v, (v + 1) % order) for v in range(order)]
    if kind == "c":
        return Pattern.of(order, cycle)
    return Pattern.of(order + 1, [*cycle, *((v, order) for v in range(order))])
