"""Sets of points whose closed convex hull holds no obstacle.

Seen from v, each obstacle in the hull of S + v cuts S in two, and a valid set with v lies on one side of that line.
So v keeps one sector between such lines, each in turn.

An obstacle is outside a hull exactly when, seen from the obstacle, the points fill less than half a turn. A set is
therefore described by one arc of directions for each obstacle, and it blocks the points in the opposite arcs.
"""

from itertools import accumulate
from typing import ClassVar, Final

from distprox.bits import Bits, Ints, SetTable, has, ints, lowest, members, plus, set_of, subset
from distprox.problems.geometry import bearings, to_integers
from distprox.problems.graphs import OnVertices
from distprox.problems.instance import Instance
from distprox.search.problem import Candidates
from distprox.search.ranked import ById, Prefix, Ranked
from distprox.search.touching import TouchingFirst

SWEEP_BYTES = 1 << 26  # Past this, `swept` keeps only every second set, or every third, and so on.


class HullBase(OnVertices, Ranked):
    """What both hull problems share. Half a turn is `size` directions. Each table has a part for each obstacle."""

    obstacles: Final[int]
    bearing: Final[Ints]  # The direction of each point.
    circle: Final[Ints]  # The points, in the order of their directions.
    earlier: Final[Ints]  # For each direction: the number of points before it.
    swept: Final[SetTable]  # The first r points of the circle, for every r that is a multiple of `step`.
    step: Final[int]
    held: Bits  # The set that was last measured. Its arcs, and the points that it blocks, follow.
    arc_start: Ints
    arc_span: Ints
    hidden: Bits
    prepared_start: Ints  # The arcs of the prepared solution.
    prepared_span: Ints
    sectors: list[Bits]

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        points, obstacles = to_integers(instance.points, sorted(set(instance.obstacles)))
        n, self.obstacles = self.size, len(obstacles)
        self.step = 1 + len(obstacles) * n * n // 8 // SWEEP_BYTES
        self.bearing, self.circle, self.earlier, self.swept = ints(0), ints(0), ints(0), SetTable()
        for obstacle in obstacles:
            bearing, counts = bearings(obstacle, points), [0] * 2 * n
            circle = sorted(range(n), key=bearing.__getitem__)
            for direction in bearing:
                counts[direction] += 1
            self.bearing.extend(bearing)
            self.circle.extend(circle)
            self.earlier.extend(accumulate(counts[:-1], initial=0))
            runs = (set_of(circle[r - self.step : r]) for r in range(self.step, n + 1, self.step))
            self.swept.extend(accumulate(runs, int.__or__, initial=0))
        self.held = self.hidden = 0
        self.arc_start, self.arc_span = ints(self.obstacles), ints(self.obstacles)
        self.prepared_start, self.prepared_span = ints(self.obstacles), ints(self.obstacles)
        self.most_candidates = self.obstacles + 1  # v is outside the hull of S, so each line adds one sector at most
        self.sectors = [0] * self.most_candidates

    def prepare(self, solution: Bits) -> None:
        self.blocked_by(solution)
        for o in range(self.obstacles):
            self.prepared_start[o], self.prepared_span[o] = self.arc_start[o], self.arc_span[o]

    def candidates(self, solution: Bits, v: int, out: Candidates) -> None:
        sectors, half, count = self.sectors, self.size, 1
        sectors[0] = solution
        for o in range(self.obstacles):
            direction = self.bearing[o * half + v]
            if half <= self.turn(direction - self.prepared_start[o]) <= half + self.prepared_span[o]:
                left, right = self.arc(o, direction + 1, half - 1), self.arc(o, direction + half + 1, half - 1)
                for i in range(count):
                    one, other = sectors[i] & left, sectors[i] & right
                    sectors[i] = one if one else other
                    if one and other:
                        sectors[count] = other
                        count += 1
        for i in range(count):
            out.offer(plus(sectors[i], v))

    def add(self, prefix: Prefix, v: int) -> Prefix:
        near = prefix.near | self.adjacent[v] if self.connected else prefix.near
        return Prefix(plus(prefix.chosen, v), prefix.blocked, near, prefix.side)

    def unblocked(self, prefix: Prefix, among: Bits) -> Bits:
        return among & ~self.blocked_by(prefix.chosen) if among and prefix.chosen else among

    def blocked(self, kept: Bits, v: int, among: Bits) -> Bits:
        return among & self.blocked_by(kept)

    def obstruction(self, within: Bits, v: int) -> Bits:
        """Seen from an obstacle, take the first point past v's opposite, and one within half a turn before it."""
        half, alone = self.size, plus(self.nothing, v)
        for o in range(self.obstacles):
            opposite = self.turn(self.bearing[o * half + v] + half)
            ahead = self.arc(o, opposite, half) & within
            if ahead:
                place = self.earlier[2 * o * half + opposite]
                a = self.nearest(o, place, ahead)
                if self.bearing[o * half + a] == opposite:
                    return plus(alone, a)
                behind = self.arc(o, self.bearing[o * half + a] + half, half) & within
                behind &= self.arc(o, opposite + half + 1, half - 1)
                if behind:
                    return plus(plus(alone, a), lowest(behind))
        return self.nothing

    def nearest(self, o: int, place: int, among: Bits) -> int:
        """Return the first of some points on an obstacle's circle, from a place on."""
        while not has(among, self.circle[o * self.size + place % self.size]):
            place += 1
        return self.circle[o * self.size + place % self.size]

    def blocked_by(self, chosen: Bits) -> Bits:
        """Return the points that would bring an obstacle into the hull.

        Only points new since the last call are measured.
        """
        half, afresh = self.size, not self.held or not subset(self.held, chosen)
        if not afresh and chosen == self.held:
            return self.hidden
        new = chosen if afresh else chosen & ~self.held
        hidden = self.nothing if afresh else self.hidden
        for o in range(self.obstacles):
            start = self.bearing[o * half + lowest(new)] if afresh else self.arc_start[o]
            span = 0 if afresh else self.arc_span[o]
            for v in members(new):
                offset = self.turn(self.bearing[o * half + v] - start)
                back = 2 * half - offset if offset > half else 0
                span = span + back if back else max(span, offset)
                start = self.turn(start - back)
            if afresh or span != self.arc_span[o]:
                self.arc_start[o], self.arc_span[o] = start, span
                hidden |= self.arc(o, start + half, span + 1)
        self.held, self.hidden = chosen, hidden
        return hidden

    def turn(self, direction: int) -> int:
        """Return the same direction within one turn, for one that is less than a turn outside it."""
        full = 2 * self.size
        return direction + (full if direction < 0 else -full if direction >= full else 0)

    def arc(self, o: int, start: int, length: int) -> Bits:
        """Return the points in `length` directions from `start` on."""
        start = self.turn(start)
        stop = self.turn(start + length)
        inside = self.sweep(o, start) ^ self.sweep(o, stop)
        return inside ^ self.everything if stop < start else inside

    def sweep(self, o: int, direction: int) -> Bits:
        """Return the points before a direction."""
        count = self.earlier[2 * o * self.size + direction]
        if self.step == 1:
            return self.swept[o * (self.size + 1) + count]
        points = self.swept[o * (self.size // self.step + 1) + count // self.step]
        for r in range(count - count % self.step, count):
            points = plus(points, self.circle[o * self.size + r])
        return points


class Hull(HullBase, ById):
    pass


class ConnectedHull(HullBase, TouchingFirst):
    connected: ClassVar[bool] = True
