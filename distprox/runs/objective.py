"""What makes a solution best: its weight. Weights are kept as whole numbers of a unit, so that sums are exact."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Self

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options

MOST_UNITS = 1 << 62  # All the elements together weigh at most this, so that a sum fits a machine word.


class Objective(NamedTuple):
    weights: Sequence[int]  # This has each element's weight, in units.
    unit: Fraction
    within: int  # A solution that is this many units lighter than the best is still wanted.

    @classmethod
    def asked(cls, subject: Subject, options: Options, notes: list[str]) -> Self | None:
        """Return None unless the options ask for the best solutions. Notes for the user are appended to `notes`."""
        if not options["best"] and options["within"] is None:
            if subject.weights is not None:
                notes.append("The weights change nothing without --best or --within.")
            return None
        weights = [1] * len(subject.elements)
        unit = Fraction(1)
        if subject.weights is not None:
            unit = _unit_of(subject.weights, notes)
            in_units = {weight: round(weight / unit) for weight in set(subject.weights)}
            weights = [in_units[weight] for weight in subject.weights]
        elif subject.weight_names:
            name = subject.weight_names[0]
            notes.append(f"The input has weights, which are ignored; --weight {name} would use them.")
        return cls(weights, unit, min(MOST_UNITS, (options["within"] or 0) // unit))

    def header(self) -> dict[str, Any]:
        return {"weights": self.weights, "unit": self.unit.as_integer_ratio(), "within": self.within}

    @classmethod
    def from_header(cls, header: dict[str, Any]) -> Self:
        return cls(header["weights"], Fraction(*header["unit"]), header["within"])

    def value(self, units: int) -> int | float:
        """Return a number of units as the weight that the user knows."""
        exact = units * self.unit
        return int(exact) if exact.denominator == 1 else float(exact)


def _unit_of(weights: Sequence[Fraction], notes: list[str]) -> Fraction:
    """Return the greatest common divisor of the weights, or a power of ten if that would make too many units."""
    total = sum(weights)
    if not total:
        return Fraction(1)
    if total > sys.float_info.max:
        raise InputError(f"The weights add up to more than {sys.float_info.max:.1e}. Scale them down.")
    distinct = set(weights)
    unit = Fraction(math.gcd(*(w.numerator for w in distinct)), math.lcm(*(w.denominator for w in distinct)))
    if total > MOST_UNITS * unit:
        unit = Fraction(10) ** math.ceil(math.log10(total.numerator) - math.log10(total.denominator * 10**18))
        notes.append(f"The weights are too fine for exact sums, so they were rounded to multiples of {float(unit):g}.")
    return unit
