"""Lists of all the obstructions of a kind. Each also yields empty sets, so that its reader can stop it at any time."""

from collections.abc import Iterator, Sequence

from distprox.bits import Bits, has, lowest, members, plus, set_of, since, size_of, without
from distprox.problems.graphs import spread, table


def chordless_cycles(forward: Sequence[Bits], back: Sequence[Bits]) -> Iterator[Bits]:
    """The least vertex sets that hold a cycle. In an undirected graph, the two tables are one."""
    directed, everything = forward is not back, (1 << len(forward)) - 1
    for first, following in enumerate(forward):
        for second in members(since(following, first + 1)):
            start = plus(plus(0, first), second)
            if directed and has(back[first], second):
                yield start
                continue
            within = since(everything & ~following, first + 1) | (0 if directed else since(following, second + 1))
            goals, paths = back[first] & within, [(second, start, within)]
            while paths:
                v, path, within = paths.pop()
                steps, within = forward[v] & within & ~(back[v] * directed), within & ~(forward[v] | back[v])
                yield from (plus(path, u) for u in members(steps & goals))
                steps &= ~goals
                if size_of(steps) > 1:  # most paths lead nowhere
                    leading = spread(back, within & ~goals, within & goals)
                    steps, within = steps & leading, within & (leading | goals)
                paths += ((u, plus(path, u), within) for u in members(steps))
                yield 0


def odd_cycles(order: int, ends: Sequence[int]) -> Iterator[Bits]:
    """As sets of edges, where edge e has its ends at 2e and 2e + 1. Arc a leaves the end at a along its edge."""
    leaving = table(order, ((v, a) for a, v in enumerate(ends)))
    entering = table(order, ((v, a ^ 1) for a, v in enumerate(ends)))
    forward = [without(leaving[ends[a ^ 1]], a ^ 1) for a in range(len(ends))]
    back = [without(entering[v], a ^ 1) for a, v in enumerate(ends)]
    for arcs in chordless_cycles(forward, back):
        edges = list(members(arcs)) if size_of(arcs) % 2 and lowest(arcs) % 2 else []  # one of its two directions
        yield set_of(a // 2 for a in edges)
