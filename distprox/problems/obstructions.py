"""Lists the cycles that obstruct forests, bipartite, chordal and acyclic subgraphs, for the components method.

Finding the next one can take long, so each function also yields empty sets, at which its caller can stop.
"""

from collections.abc import Iterator, Sequence

from distprox.bits import Bits, has, lowest, members, plus, set_of, since, size_of, without
from distprox.problems.graphs import spread, table


def chordless_cycles(forward: Sequence[Bits], back: Sequence[Bits]) -> Iterator[Bits]:
    """Yield the minimal vertex sets that hold a cycle. In an undirected graph, the two tables are one object."""
    directed, everything = forward is not back, (1 << len(forward)) - 1
    for first, following in enumerate(forward):
        for second in members(since(following, first + 1)):
            start = plus(plus(0, first), second)
            if directed and has(back[first], second):
                yield start
                continue
            within = since(everything & ~following, first + 1)
            if not directed:  # The cycle must end at a later neighbour, so it is found in one direction only.
                within |= since(following, second + 1)
            goals = back[first] & within
            paths = [(second, start, within)]  # Each has its last vertex, and the vertices that can still follow.
            while paths:
                v, path, within = paths.pop()
                steps = forward[v] & within & ~(back[v] if directed else 0)
                within &= ~(forward[v] | back[v])
                yield from (plus(path, u) for u in members(steps & goals))
                steps &= ~goals
                if size_of(steps) > 1:  # Most paths lead nowhere, so those that cannot reach a goal are cut.
                    leading = spread(back, within & ~goals, within & goals)
                    steps, within = steps & leading, within & (leading | goals)
                paths += ((u, plus(path, u), within) for u in members(steps))
                yield 0


def odd_cycles(order: int, ends: Sequence[int]) -> Iterator[Bits]:
    """Yield the odd cycles as sets of edges, where edge e has its ends at 2e and 2e + 1.

    They are chordless cycles in the graph of arcs, where arc a leaves the end at a along its edge.
    """
    leaving = table(order, ((v, a) for a, v in enumerate(ends)))
    entering = table(order, ((v, a ^ 1) for a, v in enumerate(ends)))
    forward = [without(leaving[ends[a ^ 1]], a ^ 1) for a in range(len(ends))]
    back = [without(entering[v], a ^ 1) for a, v in enumerate(ends)]
    for arcs in chordless_cycles(forward, back):
        edges = list(members(arcs)) if size_of(arcs) % 2 and lowest(arcs) % 2 else []  # Only one direction counts.
        yield set_of(a // 2 for a in edges)
