"""Hulls are closed, and their predicates exact."""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import distprox
from distprox.problems import hull
from distprox.problems.geometry import pairs_within
from tests.problems.cases import Case, random_cases

TOGETHER, APART = [{0, 1}], [{0}, {1}]


def decimals(*texts):
    return [tuple(map(Decimal, text.split())) for text in texts]


@pytest.mark.parametrize(
    ("points", "obstacles", "solutions"),
    [
        pytest.param([], [(0, 0)], [set()], id="no points"),
        pytest.param([(0, 0), (1, 1)], [], TOGETHER, id="no obstacles"),
        pytest.param([(0, 0), (1, 1)], [(1, 1)], [{0}], id="a point on an obstacle"),
        pytest.param([(0, 0)], [(0, 0)], [set()], id="every point on an obstacle"),
        pytest.param([(0, 0), (1, 1), (3, 3), (4, 4)], [(2, 2), (5, 5)], [{0, 1}, {2, 3}], id="collinear"),
        pytest.param([(0, 0), (0, 0), (2, 0)], [(1, 0), (1, 0)], [{0, 1}, {2}], id="repeated"),
        pytest.param([(0, 0), (4, 0), (0, 4)], [(2, 0)], [{0, 2}, {1, 2}], id="on the boundary"),
        pytest.param([(0, 0), (2 * 10**30, 2 * 10**30 + 2)], [(10**30, 10**30 + 1)], APART, id="huge, collinear"),
        pytest.param([(0, 0), (2 * 10**30 + 1, 2 * 10**30 + 3)], [(10**30, 10**30 + 1)], TOGETHER, id="huge, nearly"),
        pytest.param([(0.0, 0.0), (1.0, 1.0)], [(0.5, 0.5)], APART, id="floats, collinear"),
        pytest.param([(0.0, 0.0), (1.0, 1.0)], [(0.5, math.nextafter(0.5, 1))], TOGETHER, id="floats, nearly"),
        pytest.param([(-1e300, -1e300), (1e300, 1e300)], [(5e-324, 0.0)], TOGETHER, id="floats, far apart"),
        pytest.param([(0.0, 0.0), (1.0, 3.0)], [(0.1, 0.3)], TOGETHER, id="floats are binary"),
        pytest.param(decimals("0 0", "1 3"), decimals("0.1 0.3"), APART, id="decimals are as typed"),
        pytest.param([(0, 0), (1, 2)], [(Fraction(1, 3), Fraction(2, 3))], APART, id="fractions"),
    ],
)
@pytest.mark.parametrize("problem", ["hull", "connected-hull"])
def test_exact_answers(problem, points, obstacles, solutions):
    case = Case(problem, nx.complete_graph(len(points)), None, points, obstacles)
    assert case.expected() == set(map(frozenset, solutions))
    case.verify()


@pytest.mark.parametrize("problem", ["hull", "connected-hull"])
def test_a_grid_that_rounding_has_bent(problem):
    for case in random_cases(problem, 20):
        case.points, case.obstacles = ([(x * 0.1, y * 0.7) for x, y in g] for g in (case.points, case.obstacles))
        case.verify()


@pytest.mark.parametrize("problem", ["hull", "connected-hull"])
def test_thinned_sweep_tables(problem, monkeypatch):
    monkeypatch.setattr(hull, "SWEEP_BYTES", 4)
    for case in random_cases(problem, 20):
        assert case.kernel().step > 1
        case.verify()


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, Decimal("NaN"), Decimal("Infinity")])
def test_coordinates_must_be_finite(bad):
    for points, obstacles in ([(0, bad)], [(1, 1)]), ([(1, 1)], [(bad, 0)]):
        with pytest.raises(distprox.InputError, match="not a finite number"):
            distprox.maximal_hulls(points, obstacles)


@pytest.mark.parametrize("radius", [0, Fraction(1, 2), 1, Fraction(5, 2), 100])
def test_a_radius_joins_the_points_at_most_that_far_apart(radius):
    points = [(Fraction(x, 2), Fraction(y, 2)) for x in range(-3, 4) for y in (-4, 0, 0, 1)]
    pairs = combinations(enumerate(points), 2)
    near = [(u, v) for (u, (a, b)), (v, (c, d)) in pairs if (a - c) ** 2 + (b - d) ** 2 <= radius**2]
    assert sorted(pairs_within(points, Fraction(radius))) == near
