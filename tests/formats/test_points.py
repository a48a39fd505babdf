from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from distprox.errors import InputError
from distprox.formats.parsing import exact
from distprox.formats.points import read_plane, read_points
from tests.formats.samples import POINT_SAMPLES

POINTS = [(Fraction(3, 2), 2), (-3, 40)]
TSPLIB = POINT_SAMPLES[-1]


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        *zip(POINT_SAMPLES, ["ab", [0, 1], [0, 1], [1, 2]], strict=True),
        ("1.5, 2\n-3, 40\n", [0, 1]),
        ("0.15e1,2\n-3,40\n", [0, 1]),
        ("1,5 2\n−3 40\n", [0, 1]),
        ('x,y\n"1,5",2\n-3,40\n', [0, 1]),
        ("My survey\n\nY;X\n2;1,5\n;\n40;-3\n", [0, 1]),
        ("Name,Lat,Lon\nSão Paulo,2,1.5\nb,40,-3\n".encode("cp1252"), ["São Paulo", "b"]),
        ("ID\tX\tY\r\n01\t1.5\t2\r\n1\t-3\t40\r\n".encode("utf-16"), ["01", "1"]),
        ("# a comment\na 1.5 2\nb -3 40\n", "ab"),
        ("1.5 2 a\n-3 40 b\n", "ab"),
        ("1 1.5 2\n2 -3 40\n", "12"),
        ("width,height\n1.5,2\n-3,40\n", [0, 1]),
        (TSPLIB.replace("NODE_COORD", "EDGE_WEIGHT_SECTION\n0 7\nDISPLAY_DATA"), [1, 2]),
    ],
)
def test_ways_to_write_two_points(saved, content, keys):
    assert list(read_points(saved(content)).items()) == list(zip(keys, POINTS, strict=True))


def test_repeated_points_stay_and_decimals_are_exact(saved):
    assert read_points(saved("0.1 0.3\n0.1 0.3\n")) == dict.fromkeys([0, 1], (Fraction(1, 10), Fraction(3, 10)))


@pytest.mark.parametrize("text", ["", "x,y\n"])
def test_a_file_may_hold_no_points(saved, text):
    assert read_points(saved(text)) == {}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nan 1\n2 3\n", "line 1: 'nan' is not a finite number"),
        ("x,y\n1,-Infinity\n", "line 2: .* not a finite number"),
        ("x,y\n1,n/a\n", "not a number"),
        ("x,y\n1,\n", "missing"),
        ("x,y\n1,5,2,5\n", "4 fields"),
        ("1,5,2,5\n", "semicolons"),
        ("5 2 3\n7 5 6\n", "Add a header"),
        ("x,y,z\n1,2,3\n", "column z"),
        ("id,x,y\na,1,2\na,3,4\n", "line 3: A second point"),
        ("1,200 5\n3 4\n", "decimals or thousands"),
        ("x;y\n1,5;2.5\n", "also has decimal points"),
        ("1e999999999 0\n", "exponent"),
        ("just words\n", "should be coordinates"),
        (TSPLIB.replace(": 2", ": 3"), "promises 3 points"),
        (TSPLIB.replace("1 1.5 2", "1 1.5 2 7"), "NUMBER X Y"),
        ("DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 7\n", "no coordinates"),
    ],
)
def test_refused_files(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_points(saved(text))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (10**30 + 1, 10**30 + 1),
        (0.1, Fraction(3602879701896397, 2**55)),
        (" 0.1 ", Fraction(1, 10)),
        (Decimal("1E-30"), Fraction(1, 10**30)),
        ("1/3", Fraction(1, 3)),
        (np.int64(7), 7),
        (np.float32(0.5), Fraction(1, 2)),
    ],
)
def test_exact_does_not_round(value, expected):
    assert exact(value) == expected


@pytest.mark.parametrize("value", [float("nan"), float("inf"), Decimal("NaN"), "1/0", "", "1_0", True, None, 1j])
def test_exact_refuses_what_is_not_a_finite_number(value):
    with pytest.raises(InputError, match="number"):
        exact(value)


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("name,x,y\np,1,2\nq,3,5\nSum,4,7\n", True),
        ("1 2\n3 5\n0 1\n2 2\n6 10\n", True),
        ("0 0\n1 0\n0 1\n1 1\n", False),
    ],
)
def test_a_last_row_that_looks_like_a_total_is_noted(saved, text, total):
    assert ["looks like a total" in note for note in read_plane(saved(text))[1].notes] == [True] * total
