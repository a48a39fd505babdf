"""The input of a problem, with numbers for labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

Edge = tuple[int, int]
Point = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Instance:
    """A graph on the vertices 0 to order − 1, which are points in a hull problem. A loop is in no solution."""

    order: int
    edges: Sequence[Edge]
    k: int = 0
    points: Sequence[Point] = field(default_factory=list)
    obstacles: Sequence[Point] = field(default_factory=list)

    def on_vertices(self, groups: Sequence[Sequence[int]]) -> list["Instance"]:
        """The subgraphs induced by disjoint groups of vertices, each renumbered in its group's order."""
        place = {v: (g, i) for g, group in enumerate(groups) for i, v in enumerate(group)}
        edges: list[list[Edge]] = [[] for _ in groups]
        for u, v in self.edges:
            if u in place and v in place and place[u][0] == place[v][0]:
                edges[place[u][0]].append((place[u][1], place[v][1]))
        return [
            replace(self, order=len(group), edges=kept, points=[self.points[v] for v in group] if self.points else [])
            for group, kept in zip(groups, edges, strict=True)
        ]

    def on_edges(self, groups: Sequence[Sequence[int]]) -> list["Instance"]:
        """The subgraphs made of groups of edges, given by index. The edges keep their group's order."""
        parts = []
        for group in groups:
            number: dict[int, int] = {}
            ends = [number.setdefault(v, len(number)) for e in group for v in self.edges[e]]
            parts.append(replace(self, order=len(number), edges=list(zip(ends[::2], ends[1::2], strict=True))))
        return parts
