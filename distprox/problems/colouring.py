"""Branching for induced bipartite subgraphs, which goes by a two-colouring of the kept vertices.

A node of that search has kept vertices, undecided ones, and *debts*: dropped vertices that must yet be blocked. Each
component of the kept vertices has two sides. A vertex with a neighbour on both is *blocked*, since it would close an
odd cycle. So all that matters of a component is the neighbourhood of each side. Its undecided neighbours are its
*exits*, and it is *open* if it has any.

Vertices are coloured one at a time, and uncoloured in the reverse order. Each one merges the components next to it, and
becomes the *root* of the result. The older components stay on record, so to uncolour a vertex takes one step.
"""

from distprox.bits import Bits, Ints, around, either, has, ints, lowest, meets, members, plus, size_of, subset, without
from distprox.problems.graphs import OnVertices
from distprox.problems.instance import Instance
from distprox.search.hereditary import DEAD, FORCED, LEAF


class TwoColoured(OnVertices):
    """The colouring is only a cache. `colour` brings it to any bipartite set, and is quickest for a similar one."""

    coloured: Bits
    depth: int  # The number of coloured vertices.
    added: Ints  # Those vertices, in the order in which they were coloured.
    # For a root v, rows 2v and 2v + 1 have the neighbours of the two sides of its component.
    sides: list[Bits]
    # For each depth: the vertices that are coloured or blocked, and the roots of the components that may still grow.
    settled: list[Bits]
    roots: list[Bits]
    # `find_open_components` copies some rows of `sides` to the first `open_rows` rows of this.
    open_sides: list[Bits]
    open_rows: int

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.coloured = self.depth = self.open_rows = 0
        self.added = ints(self.size)
        self.sides = [0] * (2 * self.size)
        self.open_sides = [0] * (2 * self.size)
        self.settled = [0] * (self.size + 1)
        self.roots = [0] * (self.size + 1)

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        """Return the vertices with a neighbour on each side of v's component."""
        self.colour(without(kept, v))
        return among & self.colour_vertex(v)

    def harmless(self, kept: Bits, v: int, undecided: Bits, owed: Bits) -> Bits:
        """Return the undecided vertices that touch v's component, on one side of it, and nothing else."""
        touched = self.sides[2 * v] | self.sides[2 * v + 1]  # `blocked` has just coloured v.
        return undecided & touched & ~around(self.adjacent, undecided | owed | without(kept & ~touched, v))

    def choose_element(self, kept: Bits, undecided: Bits, debts: Bits, near: Bits) -> int:
        """Return one of the `blockers` of the debt that has the fewest. A debt's only blocker is forced.

        The answer must lie in `near`, which holds every vertex unless the solutions must be connected.
        """
        if not undecided:
            return DEAD if debts else LEAF
        self.colour(kept)
        exits = self.find_open_components(undecided)
        if not debts:
            return lowest(undecided & near)
        choice = undecided
        forced = self.nothing
        debt = 0  # This becomes the debt with the fewest blockers, and `choice` its blockers.
        fewest = self.size + 1
        for u in members(debts):
            blockers = self.blockers(u, undecided)
            count = size_of(blockers)
            forced |= either(count == 1, blockers, self.nothing)
            choice = either(count < fewest, blockers, choice)
            debt = u if count < fewest else debt
            fewest = min(fewest, count)
        if not choice:
            return DEAD
        # A debt can have blockers even though no odd cycle is left within its reach. `witness` looks for such a cycle.
        if not self.witness(kept | undecided, debt):
            return DEAD
        if forced:
            self.forced = forced
            return FORCED
        # An exit has its side fixed already, so to keep it decides the most.
        choice = either(meets(choice, exits), choice & exits, choice)
        # In a connected problem, perhaps no blocker can be kept yet. Any other vertex then serves.
        choice = either(meets(choice, near), choice, undecided)
        return lowest(choice & near)

    def may_be_blocked(self, kept: Bits, undecided: Bits, v: int) -> bool:
        return bool(self.blockers(v, undecided))

    def colour(self, chosen: Bits) -> None:
        """Colour exactly the vertices of a bipartite set."""
        while not subset(self.coloured, chosen):
            self.depth -= 1
            self.coloured = without(self.coloured, self.added[self.depth])
        for v in members(chosen & ~self.coloured):
            self.colour_vertex(v)

    def colour_vertex(self, v: int) -> Bits:
        """Add a vertex that is not blocked. Return the vertices that its component then blocks."""
        depth = self.depth
        settled = self.settled[depth]
        roots = self.roots[depth]
        own = self.adjacent[v]  # The neighbours of v's side.
        opposite = self.nothing
        for root in members(roots):
            left, right = self.sides[2 * root], self.sides[2 * root + 1]
            if has(left, v):
                own, opposite = own | right, opposite | left
            elif has(right, v):
                own, opposite = own | left, opposite | right
            elif not subset(left | right, settled):
                continue  # This component stays as it is, and may still grow.
            roots = without(roots, root)
        blocked = own & opposite
        self.sides[2 * v], self.sides[2 * v + 1] = own, opposite
        self.settled[depth + 1] = plus(settled | blocked, v)
        self.roots[depth + 1] = plus(roots, v)
        self.added[depth] = v
        self.coloured = plus(self.coloured, v)
        self.depth = depth + 1
        return blocked

    def find_open_components(self, undecided: Bits) -> Bits:
        """List the open components in `open_sides`, and return all their exits.

        The component with the most exits comes first.
        """
        sides = self.open_sides
        rows = most = 0
        all_exits = self.nothing
        for root in members(self.roots[self.depth]):
            left, right = self.sides[2 * root], self.sides[2 * root + 1]
            exits = (left | right) & undecided
            sides[rows], sides[rows + 1] = left, right
            if size_of(exits) > most:
                most = size_of(exits)
                sides[rows], sides[rows + 1] = sides[0], sides[1]
                sides[0], sides[1] = left, right
            rows += 2 * bool(exits)  # A component without exits is overwritten by the next.
            all_exits |= exits
        self.open_rows = rows
        return all_exits

    def blockers(self, u: int, undecided: Bits) -> Bits:
        """Return some undecided vertices, one of which must be added before u can be blocked.

        Call `find_open_components` first. To be blocked, u needs two neighbours on opposite sides. It touches one side
        of the first open component next to it, and one of those two neighbours must end up elsewhere. That neighbour
        is undecided and not bound to that side, or else it lies in another component, which must then grow.
        """
        blockers = self.adjacent[u] & undecided
        seen_first = False
        for row in range(0, self.open_rows, 2):
            left, right = self.open_sides[row], self.open_sides[row + 1]
            bound = either(has(left, u), right, left)  # These could only join the side that u touches.
            without_bound = blockers & ~bound
            with_exits = blockers | (left | right) & undecided
            updated = either(seen_first, with_exits, without_bound)
            touches = has(left | right, u)
            blockers = either(touches, updated, blockers)
            seen_first |= touches
        return blockers
