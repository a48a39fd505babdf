"""Proper interval subgraphs: those whose vertices can be lined up so that every closed neighbourhood is a run.

Equivalently, they have no hole, claw, net or 3-sun. The line of a connected one is unique, up to reversal and twins.

docs/algorithms.md gives the candidates of (S, v), for positions a, x and z in the line of S, where l(p) and r(p) are
the ends of the run of p. They meet the contract:

Each is valid. The positions from a to z form a clique, and v's kept neighbours lie in it. After x, no non-neighbour of
v that touches them is kept, so the component ends there, and v can stand at its end. The non-neighbours kept between a
and x have the same earlier neighbours as the kept vertices from a to x, since [l(a), l(x)) is gone. They are twins of
those, and can move ahead of them, which makes v's neighbours a run at the end of the line.

The step property holds. Let P be the part of another solution T's prefix in v's component. If P is empty, the last
candidate serves. Otherwise P is connected, so one direction of S's line orders it as T does, up to twins. Choose a as
v's first neighbour in P, z as the last vertex of P, and x as the last non-neighbour of v in P after a, or else a. In T,
v's neighbours end the prefix, so x can follow a only as its twin in P, and [l(a), l(x)) holds no vertex of the prefix.
Every other dropped vertex touches v, a or z, so it is in no earlier component of the prefix; and the choice of a, x and
z puts it outside P.
"""

from typing import ClassVar

from distprox.bits import (
    Bits,
    Ints,
    around,
    either,
    has,
    ints,
    lowest,
    meets,
    members,
    plus,
    since,
    size_of,
    subset,
    without,
)
from distprox.problems.chordal import closes_hole, hole
from distprox.problems.graphs import Induced, advance, with_two_neighbours
from distprox.problems.instance import Instance
from distprox.search.problem import Candidates


class ProperInterval(Induced):
    # The line of the prepared solution has this length. In the arrays, its reverse follows it.
    length: int
    line: Ints
    place: Ints  # The position of each vertex in the line.
    first: Ints  # The first and the last position of each position's closed neighbourhood.
    last: Ints
    passed: list[Bits]  # The symmetric difference of all the vertices before each position.

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.length, self.place, self.passed = 0, ints(self.size), [0] * (2 * self.size + 1)
        self.line, self.first, self.last = (ints(2 * self.size) for _ in range(3))

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        neighbours = self.adjacent[v] & solution
        non_neighbours = solution & ~neighbours
        for u in members(neighbours):
            self.offer_from(self.place[u], v, neighbours, non_neighbours, out)
            self.offer_from(2 * self.length - 1 - self.place[u], v, neighbours, non_neighbours, out)
        out.offer(plus(self.nothing if self.connected else non_neighbours, v))

    def offer_from(self, a: int, v: int, neighbours: Bits, non_neighbours: Bits, out: Candidates) -> None:
        first, last = self.first, self.last
        for z in range(last[a] if self.connected else a, last[a] + 1):
            kept = plus(neighbours & self.between(a, z + 1), v)
            for x in range(a, z + 1):
                if x == a or has(non_neighbours, self.line[x]):
                    dropped = self.between(first[a], first[x]) | self.between(x + 1, last[z] + 1)
                    out.offer(kept | non_neighbours & ~dropped)

    def between(self, start: int, stop: int) -> Bits:
        """Return the vertices at the positions in [start, stop)."""
        return self.passed[start] ^ self.passed[stop]

    def prepare(self, solution: Bits) -> None:
        self.preferred, self.length = solution, size_of(solution)
        mirror, left, ahead = 2 * self.length - 1, solution, self.nothing
        for p in range(self.length):
            v = self.successor(ahead, solution, left) if ahead else self.extremity(left)
            left = without(left, v)
            ahead = self.adjacent[v] & left
            self.line[p] = self.line[mirror - p] = v
            self.place[v] = p
            self.first[p], self.last[p] = p - size_of(self.adjacent[v] & solution & ~left), p + size_of(ahead)
            self.first[mirror - p], self.last[mirror - p] = mirror - self.last[p], mirror - self.first[p]
        for p in range(mirror + 1):
            self.passed[p + 1] = self.passed[p] ^ plus(self.nothing, self.line[p])

    def extremity(self, left: Bits) -> int:
        """Return a vertex that can begin a component's line: one of least degree in the last layer of a search."""
        layer = further = plus(self.nothing, lowest(left))
        unseen = left
        while further:
            layer = further
            further, unseen = advance(self.adjacent, layer, unseen)
        return self.successor(layer, left, left)

    def successor(self, among: Bits, solution: Bits, left: Bits) -> int:
        """Return the vertex with the most neighbours in the line so far, and then the fewest among those left."""
        best, best_score = 0, -self.size
        for v in members(among):
            score = size_of(self.adjacent[v] & solution & ~left) * self.size - size_of(self.adjacent[v] & left)
            if score > best_score:
                best, best_score = v, score
        return best

    def obstruction(self, within: Bits, v: int) -> Bits:
        found = self.claw(without(within, v), v)
        if found:
            return plus(found, v)
        found = hole(self.adjacent, within, v, self.layers)
        return found if found else self.net_or_sun(within, v)

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        """A new obstruction holds v. Claws, nets and suns are found for many elements at once, and holes one by one."""
        left = among & ~self.closing_claws(kept, v, among)
        if left:
            left &= ~self.closing_nets_and_suns(kept, v, left)
        if left:
            for u in members(left & with_two_neighbours(self.adjacent, kept, v)):
                if closes_hole(self.adjacent, kept, v, u):
                    left = without(left, u)
        return among & ~left

    def closing_claws(self, kept: Bits, v: int, among: Bits) -> Bits:
        """Return a set that holds those of `among` that would complete a claw with v and two other kept vertices."""
        adjacent, closing = self.adjacent, self.nothing
        neighbours = adjacent[v] & kept
        others = without(kept & ~neighbours, v)
        for centre in members(neighbours):
            for b in members(adjacent[centre] & others):  # The leaves are v, b and one more.
                closing |= adjacent[centre] & ~(adjacent[v] | adjacent[b])
            for b in members(since(neighbours, centre + 1) & ~adjacent[centre]):  # Here v is the centre.
                closing |= adjacent[v] & ~(adjacent[centre] | adjacent[b])
        for u in members(among & adjacent[v] & ~closing):
            if self.non_adjacent_pair(adjacent[u] & others):
                closing = plus(closing, u)
        return closing

    def closing_nets_and_suns(self, kept: Bits, v: int, among: Bits) -> Bits:
        """Do the same for the triangles of `net_or_sun`.

        Whichever vertex is new, the triangle has a kept side bc within two steps of v, with kept neighbours of only b
        and of only c. Its third corner, or else the last private neighbour, is the new vertex.
        """
        adjacent, closing = self.adjacent, self.nothing
        near = kept & around(adjacent, plus(adjacent[v] & (kept | among), v))
        for b in members(near):
            for c in members(since(adjacent[b] & near, b + 1)):
                common = adjacent[b] & adjacent[c]
                only_b, only_c = without(adjacent[b] & kept & ~common, c), without(adjacent[c] & kept & ~common, b)
                for a in members(either(bool(only_b) & bool(only_c), common & (kept | among), self.nothing)):
                    at_a = plus(adjacent[a], a)
                    net = bool(only_b & ~at_a) & bool(only_c & ~at_a)
                    sun = meets(only_b, at_a) & meets(only_c, at_a)
                    last = either(net, at_a & ~(adjacent[b] | adjacent[c]), self.nothing)
                    last |= either(sun, common & ~at_a, self.nothing)
                    closing |= either(has(kept, a), last, self.nothing)
                    closing = either(meets(last, kept), plus(closing, a), closing)
        return closing

    def claw(self, chosen: Bits, v: int) -> Bits:
        """Return the rest of a claw that has v as a leaf or as its centre."""
        neighbours = self.adjacent[v] & chosen
        for u in members(neighbours):
            pair = self.non_adjacent_pair(self.adjacent[u] & chosen & ~neighbours)
            if not pair:
                pair = self.non_adjacent_pair(since(neighbours, u + 1) & ~self.adjacent[u])
            if pair:
                return plus(pair, u)
        return self.nothing

    def non_adjacent_pair(self, vertices: Bits) -> Bits:
        """Return two vertices of a set that are not adjacent, if it has any."""
        for u in members(vertices):
            others = without(vertices & ~self.adjacent[u], u)
            if others:
                return plus(plus(self.nothing, u), lowest(others))
        return self.nothing

    def net_or_sun(self, chosen: Bits, v: int) -> Bits:
        """Find a triangle next to v with a private neighbour at each corner, or at each side.

        Those three make a net or a 3-sun with it or, if two are adjacent, a hole.
        """
        for a in members(self.adjacent[v] & chosen):
            at_a = plus(self.adjacent[a] & chosen, a)
            corners = self.nothing  # Each has a neighbour that a lacks, and lacks one that a has.
            for b in members(at_a):
                at_b = plus(self.adjacent[b] & chosen, b)
                corners = either(subset(at_a, at_b) | subset(at_b, at_a), corners, plus(corners, b))
            for b in members(corners):
                at_b = plus(self.adjacent[b] & chosen, b)
                for c in members(since(corners & at_b, b + 1)):
                    at_c = plus(self.adjacent[c] & chosen, c)
                    found = self.one_of_each(at_a & ~(at_b | at_c), at_b & ~(at_a | at_c), at_c & ~(at_a | at_b))
                    if not found:
                        found = self.one_of_each(at_a & at_b & ~at_c, at_b & at_c & ~at_a, at_a & at_c & ~at_b)
                    if found:
                        return plus(plus(plus(found, a), b), c)
        return self.nothing

    def one_of_each(self, a: Bits, b: Bits, c: Bits) -> Bits:
        if a and b and c:
            return plus(plus(plus(self.nothing, lowest(a)), lowest(b)), lowest(c))
        return self.nothing


class ConnectedProperInterval(ProperInterval):
    connected: ClassVar[bool] = True
