"""Formats that declare vertices by id, and whose edges refer to those ids from anywhere in the file."""

from array import array
from collections.abc import Hashable, Sequence

from distprox.formats.attributes import AttributeNames, Place, RawValue, Values, pick, place_error, record_names
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import shown


class Declarations:
    """The vertices and edges of one graph. `place` says where in the file each stands, for messages."""

    def __init__(self, format: str, directed: bool | None, wanted: AttributeNames) -> None:
        self.builder = GraphBuilder(format, directed, wanted, both_ends=False)
        self._declared: set[Hashable] = set()
        self._mentioned: dict[Hashable, tuple[int, Place]] = {}  # each end's number, and its first edge
        self._ends = array("I")
        self._directions: list[bool | None] = []
        self._weights: dict[int, RawValue] = {}

    def node(self, place: Place, identifier: Hashable, values: Values | None = None) -> int:
        """Declare a vertex, and return its index."""
        if identifier is None:
            raise place_error(place, "a node has no id")
        if identifier in self._declared:
            raise place_error(place, f"a second node has the id {shown(identifier)}")
        self._declared.add(identifier)
        self.builder.describe(vertex := self.builder.vertex(identifier), values, place)
        return vertex

    def edge(
        self, place: Place, source: Hashable, target: Hashable, directed: bool | None, values: Values | None = None
    ) -> int:
        """Declare an edge, whose ends may be declared later, and return its number."""
        if source is None or target is None:
            raise place_error(place, "an edge needs a source and a target")
        for end in (source, target):
            self._ends.append(self._mentioned.setdefault(end, (len(self._mentioned), place))[0])
        self._directions.append(directed)
        check_size(len(self._mentioned), len(self._directions))
        self.describe_edge(number := len(self._directions) - 1, values, place)
        return number

    def describe_edge(self, number: int, values: Values | None, place: Place) -> None:
        if values:
            record_names(self.builder.attributes.edge_names, values)
            if (name := self.builder.wanted.weight) is not None and (value := pick(values, name)) is not None:
                self._weights[number] = RawValue(place, value)

    def finish(self) -> GraphBuilder:
        """The graph, once every declaration is in."""
        builder = self.builder
        default = builder.directed if any(own is not None for own in self._directions) else None
        for end, (_, place) in self._mentioned.items():
            if end not in self._declared:
                raise place_error(place, f"an edge ends at {shown(end)}, which is not the id of a node")
        vertices = [builder.vertex(end) for end in self._mentioned]
        for at, own in enumerate(self._directions):
            cell = self._weights.pop(at, None)
            builder.add(vertices[self._ends[2 * at]], vertices[self._ends[2 * at + 1]], default if own is None else own)
            if cell:
                builder.attributes.edges[at] = (*builder.attributes.edges[at][:2], cell)
        return builder


def use_names(builder: GraphBuilder, names: Sequence[Hashable]) -> None:
    """Label the vertices by their names (None for a vertex without one), if these tell all of them apart."""
    if None not in names and len(set(names)) == len(names):
        builder.labels = list(names)
    elif any(name is not None for name in names) and not builder.wanted.label:
        builder.notes.append("Some labels are missing or repeated, so the vertices go by their ids.")
