"""What the formats share that declare their vertices: by id, by name, or by a count in a header."""

from array import array
from collections.abc import Hashable, Sequence

from distprox.formats.attributes import AttributeNames, Place, RawValue, Values, pick, place_error, record_names
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import broken_promise, counted, is_whole, shown


class Declarations:
    """The nodes and edges of one graph, whose edges may refer to the ids of nodes from anywhere in the file.

    `place` says where in the file each stands, for messages.
    """

    def __init__(self, format: str, directed: bool | None, wanted: AttributeNames) -> None:
        self.builder = GraphBuilder(format, directed, wanted, both_ends=False)
        self._declared: set[Hashable] = set()
        # Each id that an edge mentions gets a number. It is kept with the place of its first edge.
        self._mentioned: dict[Hashable, tuple[int, Place]] = {}
        self._ends = array("I")  # two such numbers for each edge
        self._directions: list[bool | None] = []
        self._weights: dict[int, RawValue] = {}

    def node(self, place: Place, identifier: Hashable, values: Values | None = None) -> int:
        """Declare a vertex, and return its index."""
        if identifier is None:
            raise place_error(place, "A node has no id.")
        if identifier in self._declared:
            raise place_error(place, f"A second node has the id {shown(identifier)}.")
        self._declared.add(identifier)
        vertex = self.builder.vertex(identifier)
        self.builder.describe(vertex, values, place)
        return vertex

    def edge(
        self, place: Place, source: Hashable, target: Hashable, directed: bool | None, values: Values | None = None
    ) -> int:
        """Declare an edge, whose ends may be declared later, and return its number."""
        if source is None or target is None:
            raise place_error(place, "An edge needs a source and a target.")
        for end in (source, target):
            number, _ = self._mentioned.setdefault(end, (len(self._mentioned), place))
            self._ends.append(number)
        edge = len(self._directions)
        self._directions.append(directed)
        check_size(len(self._mentioned), len(self._directions))
        self.describe_edge(edge, values, place)
        return edge

    def describe_edge(self, edge: int, values: Values | None, place: Place) -> None:
        """Give attributes to the edge with this number."""
        if not values:
            return
        record_names(self.builder.attributes.edge_names, values)
        name = self.builder.wanted.weight
        if name is not None and (value := pick(values, name)) is not None:
            self._weights[edge] = RawValue(place, value)

    def finish(self) -> GraphBuilder:
        """Return the graph, once every declaration is in."""
        builder = self.builder
        for end, (_, place) in self._mentioned.items():
            if end not in self._declared:
                raise place_error(place, f"An edge ends at {shown(end)}, which is not the id of a node.")
        vertices = [builder.vertex(end) for end in self._mentioned]
        # Once some edge has a direction of its own, the others must say that they have the graph's.
        default = builder.directed if any(own is not None for own in self._directions) else None
        for source, target, own in zip(self._ends[0::2], self._ends[1::2], self._directions, strict=True):
            builder.add(vertices[source], vertices[target], default if own is None else own)
        for edge, weight in self._weights.items():
            builder.attributes.edges.replace(edge, *weight)
        return builder


def use_names(builder: GraphBuilder, names: Sequence[Hashable]) -> None:
    """Label the vertices by their names, if these tell all of them apart. A vertex without a name has None."""
    if None not in names and len(set(names)) == len(names):
        builder.labels = list(names)
    elif any(name is not None for name in names) and not builder.wanted.label:
        builder.notes.append("Some labels are missing or repeated, so the vertices go by their ids.")


def add_isolated(builder: GraphBuilder, promised: int, line: int, prefix: str = "") -> None:
    """Add the vertices that the header on `line` counts and no edge has.

    The labels with this `prefix` must then be a numbering from 0 or from 1.
    """
    labels = map(str, builder.labels)
    present = {label.removeprefix(prefix) for label in labels if label.startswith(prefix)}
    if len(present) >= promised:
        return
    first = 0 if "0" in present else 1
    if not all(is_whole(label) and label == str(int(label)) and int(label) < first + promised for label in present):
        raise broken_promise(line, counted(promised, "vertex", "vertices"), len(present))
    for number in range(first, first + promised):
        builder.vertex(f"{prefix}{number}")
    missing = counted(promised - len(present), "isolated vertex", "isolated vertices")
    builder.notes.append(f"Added {missing} that the header counts, taking the numbering to begin at {first}.")
