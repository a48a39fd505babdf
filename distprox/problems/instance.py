"""The input of a problem, with numbers in place of the user's labels. A problem's kernel is made from one."""

import functools
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.problems.family import Family
from distprox.problems.occurrences import occurrences
from distprox.problems.patterns import Pattern

Edge = tuple[int, int]
Point = tuple[Fraction, Fraction]


class Pairs(Sequence[Edge]):
    """Edges in an array, which become tuples only if they are asked for as such."""

    def __init__(self, ends: NDArray[np.int64]) -> None:
        self.ends = ends

    def __len__(self) -> int:
        return len(self.ends)

    def __iter__(self) -> Iterator[Edge]:
        return zip(*self.ends.T.tolist(), strict=True)

    def __getitem__(self, at: Any) -> Any:
        return tuple(self.ends[at].tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


@dataclass(frozen=True)
class Instance:
    """A graph on the vertices 0 to order − 1, which are points in a hull problem. A loop is in no solution."""

    order: int
    edges: Sequence[Edge]
    k: int = 0
    points: Sequence[Point] = field(default_factory=list)
    obstacles: Sequence[Point] = field(default_factory=list)
    sets: Family | None = None  # The forbidden sets, if they are given. None of them holds another.
    patterns: Sequence[Pattern] = ()  # The forbidden patterns, if the sets are not given.

    @property
    def forbids(self) -> bool:
        return self.sets is not None or bool(self.patterns)

    @functools.cached_property
    def family(self) -> Family:
        """The forbidden sets. Only a search needs a pattern's, so reading a result file does not wait for them."""
        return occurrences(self.order, self.ends, self.patterns) if self.sets is None else self.sets

    def find_occurrences(self, on_step: Callable[[], None]) -> None:
        """Fill in `family` now, if it comes from patterns. `on_step` may raise an error to stop that."""
        if self.patterns and self.sets is None and "family" not in vars(self):
            vars(self)["family"] = occurrences(self.order, self.ends, self.patterns, on_step)

    @functools.cached_property
    def ends(self) -> NDArray[np.int64]:
        """The edges, as the rows of an array."""
        if isinstance(self.edges, Pairs):
            return self.edges.ends
        return np.fromiter(chain.from_iterable(self.edges), np.int64, 2 * len(self.edges)).reshape(-1, 2)

    def key(self, directed: bool, on_edges: bool) -> Hashable:
        """Return a value that two instances share only if a problem has the same solutions on both.

        Every field enters it, so a new field needs no change here. The direction of an edge counts only if `directed`,
        and the order of the edges only if they are the elements, as `on_edges` says.
        """
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        edges = self.edges if directed else [(min(edge), max(edge)) for edge in self.edges]
        values["edges"] = edges if on_edges else sorted(edges)
        if self.sets is not None:
            values["sets"] = frozenset(map(frozenset, self.sets))
        return tuple(tuple(value) if isinstance(value, Sequence) else value for value in values.values())

    def on_vertices(self, groups: Sequence[Sequence[int]]) -> list["Instance"]:
        """Return the subgraphs induced by disjoint groups of vertices, each renumbered in its group's order."""
        home, place = np.full(self.order, -1), np.zeros(self.order, np.int64)
        for g, group in enumerate(groups):
            home[list(group)], place[list(group)] = g, np.arange(len(group))
        tails, heads = home[self.ends.T]
        inside = ((tails == heads) & (tails >= 0)).nonzero()[0]
        inside = inside[tails[inside].argsort(kind="stable")]
        edges = np.split(place[self.ends[inside]], np.searchsorted(tails[inside], np.arange(1, len(groups))))
        families = self.family.divided(home, place, len(groups)) if self.forbids else [None] * len(groups)
        parts = []
        for group, kept, sets in zip(groups, edges, families, strict=False):
            points = [self.points[v] for v in group if self.points]
            parts.append(replace(self, order=len(group), edges=Pairs(kept), points=points, sets=sets))
        return parts

    def on_edges(self, groups: Sequence[Sequence[int]]) -> list["Instance"]:
        """Return the subgraphs made of groups of edges, given by index. The edges keep their group's order."""
        parts = []
        for group in groups:
            number: dict[int, int] = {}
            ends = [number.setdefault(v, len(number)) for e in group for v in self.edges[e]]
            parts.append(replace(self, order=len(number), edges=list(zip(ends[::2], ends[1::2], strict=True))))
        return parts
