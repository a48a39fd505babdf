"""Induced forests and trees.

When a forest is grown one component at a time, each vertex has at most one earlier neighbour. So v keeps one of its
neighbours in the solution, each in turn.
"""

from collections.abc import Iterator
from typing import ClassVar

from distprox.bits import Bits, Ints, either, has, lowest, members, plus, shared, without
from distprox.problems.cycles import Cyclic
from distprox.problems.graphs import edge_surplus, path, smallest, with_two_neighbours
from distprox.problems.obstructions import chordless_cycles
from distprox.search.hereditary import Runner, interpret
from distprox.search.problem import Candidates
from distprox.search.ranked import Prefix


class Forest(Cyclic):
    has_surplus: ClassVar[bool] = True
    listable: ClassVar[bool] = True

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        neighbours = self.adjacent[v] & solution
        alone = plus(solution & ~neighbours, v)
        if not neighbours:
            out.offer(alone)
        for w in members(neighbours):
            out.offer(plus(alone, w))

    def obstruction(self, within: Bits, v: int) -> Bits:
        """Return a cycle through v, which is a shortest one if it has at most four vertices."""
        neighbours, alone = self.adjacent[v] & within, plus(self.nothing, v)
        beyond = within & ~(neighbours | alone)
        once, twice = shared(self.adjacent, neighbours)
        if once & neighbours:
            u = lowest(once & neighbours)
            return plus(plus(alone, u), lowest(self.adjacent[u] & neighbours))
        if twice & beyond:
            u = lowest(twice & beyond)
            return plus(alone, u) | smallest(self.adjacent[u] & neighbours, 2)
        for u in members(neighbours):
            neighbours = without(neighbours, u)
            if neighbours:
                found = path(self.adjacent, self.adjacent, u, beyond, neighbours, self.layers)
                if found:
                    return found | alone
        return self.nothing

    def obstructions(self, run: Runner = interpret) -> Iterator[Bits]:
        return chordless_cycles(self.adjacent, self.adjacent, run)

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        return among & with_two_neighbours(self.adjacent, kept, v)

    def surplus(self, within: Bits, relief: Ints) -> tuple[Bits, int]:
        return edge_surplus(self.adjacent, within, 1, relief)

    def add(self, prefix: Prefix, v: int) -> Prefix:
        """A second neighbour in the component would close a cycle."""
        chosen, blocked, near, side = prefix
        if not self.connected:
            near = either(has(near, v), near, self.nothing)
        return Prefix(plus(chosen, v), blocked | near & self.adjacent[v], near | self.adjacent[v], side)


class Tree(Forest):
    connected: ClassVar[bool] = True
