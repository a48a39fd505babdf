"""Formats that declare vertices by id, and whose edges refer to those ids from anywhere in the file."""

from collections.abc import Hashable, Sequence

from distprox.errors import InputError
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import shown


class Declarations:
    """The vertices and edges of one graph. `place` says where in the file each stands, for messages."""

    def __init__(self, format: str, directed: bool | None) -> None:
        self.builder = GraphBuilder(format, directed)
        self._declared: set[Hashable] = set()
        self._edges: list[tuple[str, Hashable, Hashable, bool | None]] = []

    def node(self, place: str, identifier: Hashable) -> None:
        """Declare a vertex."""
        if identifier is None:
            raise InputError(f"{place}: a node has no id")
        if identifier in self._declared:
            raise InputError(f"{place}: a second node has the id {shown(identifier)}")
        self.builder.vertex(identifier)
        self._declared.add(identifier)

    def edge(self, place: str, source: Hashable, target: Hashable, directed: bool | None = None) -> None:
        """Declare an edge, whose ends may be declared later."""
        if source is None or target is None:
            raise InputError(f"{place}: an edge needs a source and a target")
        self._edges.append((place, source, target, directed))
        check_size(edges=len(self._edges))

    def finish(self) -> GraphBuilder:
        """The graph, once every declaration is in."""
        default = self.builder.directed if any(edge[3] is not None for edge in self._edges) else None
        for place, source, target, own in self._edges:
            for end in (source, target):
                if end not in self._declared:
                    raise InputError(f"{place}: an edge ends at {shown(end)}, which is not the id of a node")
            self.builder.add(self.builder.vertex(source), self.builder.vertex(target), default if own is None else own)
        return self.builder


def use_names(builder: GraphBuilder, names: Sequence[Hashable]) -> None:
    """Label the vertices by their names (None for a vertex without one), if these tell all of them apart."""
    if None not in names and len(set(names)) == len(names):
        builder.labels = list(names)
    elif any(name is not None for name in names):
        builder.notes.append("Some labels are missing or repeated, so the vertices go by their ids.")
