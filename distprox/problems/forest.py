"""Induced forests and trees.

When a forest is grown one component at a time, each vertex has at most one earlier neighbour. So v keeps one of its
neighbours in the solution, each in turn.
"""

from typing import ClassVar

from distprox.bits import Bits, either, has, members, plus
from distprox.problems.cycles import Cyclic
from distprox.search.problem import Candidates
from distprox.search.ranked import Prefix


class Forest(Cyclic):
    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        neighbours = self.adjacent[v] & solution
        alone = plus(solution & ~neighbours, v)
        if not neighbours:
            out.offer(alone)
        for w in members(neighbours):
            out.offer(plus(alone, w))

    def add(self, prefix: Prefix, v: int) -> Prefix:
        """A second neighbour in the component would close a cycle."""
        chosen, blocked, near, side = prefix
        if not self.connected:
            near = either(has(near, v), near, self.nothing)
        return Prefix(plus(chosen, v), blocked | near & self.adjacent[v], near | self.adjacent[v], side)


class Tree(Forest):
    connected: ClassVar[bool] = True
