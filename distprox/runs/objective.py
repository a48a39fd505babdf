"""What makes a solution best: its weight, in whole units, so that sums and ties are exact."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Self

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options

MOST_UNITS = 1 << 62  # in all the elements together


class Best(NamedTuple):
    weights: Sequence[int]  # of each element
    unit: Fraction
    within: int

    @classmethod
    def asked(cls, subject: Subject, options: Options, notes: list[str]) -> Self | None:
        if not (options["best"] or options["within"] is not None):
            if subject.weights is not None:
                notes.append("The weights change nothing without --best or --within.")
            return None
        if subject.weights is None and subject.weight_names:
            name = subject.weight_names[0]
            notes.append(f"The input has weights, which --best ignores; --weight {name} would use them.")
        exact = subject.weights or [Fraction(1)] * len(subject.elements)
        distinct, unit = set(exact), Fraction(1)
        if any(distinct):
            unit = Fraction(math.gcd(*(w.numerator for w in distinct)), math.lcm(*(w.denominator for w in distinct)))
        if (total := sum(exact)) > sys.float_info.max:
            raise InputError(f"the weights add up to more than {sys.float_info.max:.1e}; scale them down")
        if total > MOST_UNITS * unit:
            unit = Fraction(10) ** math.ceil(math.log10(total.numerator) - math.log10(total.denominator * 10**18))
            notes.append(
                f"The weights are too fine for exact sums, so they were rounded to multiples of {float(unit):g}."
            )
        units = {weight: round(weight / unit) for weight in distinct}
        return cls([units[weight] for weight in exact], unit, min(MOST_UNITS, (options["within"] or 0) // unit))

    def header(self) -> dict[str, Any]:
        return {"weights": self.weights, "unit": self.unit.as_integer_ratio(), "within": self.within}

    @classmethod
    def from_header(cls, header: dict[str, Any]) -> Self:
        return cls(header["weights"], Fraction(*header["unit"]), header["within"])

    def value(self, units: int) -> int | float:
        """As the user counts."""
        exact = units * self.unit
        return int(exact) if exact.denominator == 1 else float(exact)
