"""Exact plane geometry, done once in Python's integers so that the hull kernels compare only ranks."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from distprox.problems.instance import Edge, Point


def to_integers(*groups: Sequence[Point]) -> list[list[tuple[int, int]]]:
    """Scale all the points by one factor that makes every coordinate whole."""
    scale = math.lcm(*{c.denominator for group in groups for point in group for c in point})
    return [[(int(x * scale), int(y * scale)) for x, y in group] for group in groups]


def bearings(centre: tuple[int, int], points: Sequence[tuple[int, int]]) -> list[int]:
    """Return the direction of each of n points from a centre that is none of them, as a number in [0, 2n).

    The numbers keep the circular order. Equal directions get equal numbers, and opposite ones differ by exactly n.
    """
    offsets = [(x - centre[0], y - centre[1]) for x, y in points]
    # Two different fractions with denominators below D differ by more than 1 / D², so these many bits part them.
    bits = 2 * max(abs(x) + abs(y) for x, y in offsets).bit_length()
    lower = [(y, x) < (0, 0) for x, y in offsets]
    lines = [((x if flip else -x) << bits) // (abs(x) + abs(y)) for (x, y), flip in zip(offsets, lower, strict=True)]
    rank = {line: i for i, line in enumerate(sorted(set(lines)))}
    return [rank[line] + len(points) * flip for line, flip in zip(lines, lower, strict=True)]


def pairs_within(points: Sequence[Point], radius: Fraction) -> list[Edge]:
    """Return the pairs of points that are at most `radius` apart. Only points in adjacent grid cells are compared."""
    whole, [(reach, _)] = to_integers(points, [(radius, radius)])
    cells: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    pairs = []
    for v, (x, y) in enumerate(whole):
        column, row = x // max(reach, 1), y // max(reach, 1)
        nearby = (u for i in (-1, 0, 1) for j in (-1, 0, 1) for u in cells.get((column + i, row + j), ()))
        pairs += [(u, v) for u in sorted(nearby) if (whole[u][0] - x) ** 2 + (whole[u][1] - y) ** 2 <= reach**2]
        cells[column, row].append(v)
    return pairs
