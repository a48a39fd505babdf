"""The solutions of several independent groups together: each joins one solution of every group.

Their number is a plain product. Their histogram of sizes is a product of polynomials, which for thousands of groups
takes far longer than the search did. So the groups' tallies are kept apart, and the histogram is made only on request.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from distprox.bits import Bits
from distprox.runtime.contract.tally import Tally, TallyRow, to_bytes

Polynomial = Sequence[int]  # These are the coefficients, from the constant one up.


class Product:
    def __init__(self, factors: Iterable[tuple[int, Tally]] = ()) -> None:
        """Each factor is a tally, with the number at which its group's elements begin."""
        self.factors = list(factors)
        counts = Counter(tally.count for _, tally in self.factors)
        self.count = math.prod(count**times for count, times in counts.items())

    def multiply(self, offset: int, tally: Tally) -> None:
        self.factors.append((offset, tally))
        self.count *= tally.count

    def size_range(self) -> range:
        """Return the sizes from that of a smallest solution to that of a largest."""
        if not self.count:
            return range(0)
        tallies = [tally for _, tally in self.factors]
        return range(sum(min(tally.sizes) for tally in tallies), 1 + sum(max(tally.sizes) for tally in tallies))

    def sizes(self) -> dict[int, int]:
        """Return the number of solutions of each size that occurs."""
        if not self.count:
            return {}
        numbers = _product_of_powers(Counter(_polynomial_of(tally) for _, tally in self.factors))
        return {size: number for size, number in zip(self.size_range(), numbers, strict=True) if number}

    def examples(self, sizes: Iterable[int]) -> dict[int, Bits]:
        """Return a solution of each of some sizes, which must occur."""
        largest = self.size_range()[-1]
        reachable: list[int] = []
        examples = {}
        for size in sizes:
            if size == largest:
                examples[size] = sum(tally.examples[max(tally.sizes)] << offset for offset, tally in self.factors)
            else:
                reachable = reachable or self._reachable_shortfalls()
                examples[size] = self._example_short_by(largest - size, reachable)
        return examples

    def holding(self) -> dict[int, int]:
        """Return how many solutions hold each element, if the factors have tallied that."""
        holding = {}
        for offset, tally in self.factors if self.count else ():
            others = self.count // tally.count
            holding.update({offset + v: number * others for v, number in tally.members.items()})
        return holding

    def rows(self, every_example: bool) -> list[TallyRow]:
        """Return it as one tally, for a checkpoint. Unless `every_example`, only the largest size has a true one."""
        sizes = self.sizes()
        examples = self.examples(sizes if every_example else [max(sizes)]) if sizes else {}
        return [(size, number, to_bytes(examples.get(size, 0))) for size, number in sizes.items()]

    def _reachable_shortfalls(self) -> list[int]:
        """Bit s of entry i says whether the first i factors can together be s elements short of their largest."""
        reachable = [1]
        for _, tally in self.factors:
            largest = max(tally.sizes)
            union = 0
            for size in tally.sizes:
                union |= reachable[-1] << (largest - size)
            reachable.append(union)
        return reachable

    def _example_short_by(self, shortfall: int, reachable: list[int]) -> Bits:
        example = 0
        for (offset, tally), earlier in zip(reversed(self.factors), reversed(reachable[:-1]), strict=True):
            largest = max(tally.sizes)
            for size in tally.sizes:
                rest = shortfall - (largest - size)
                if rest >= 0 and earlier >> rest & 1:
                    example |= tally.examples[size] << offset
                    shortfall = rest
                    break
        return example


def _polynomial_of(tally: Tally) -> tuple[int, ...]:
    """Coefficient i is the number of solutions that have i elements more than a smallest one."""
    return tuple(tally.sizes.get(size, 0) for size in range(min(tally.sizes), max(tally.sizes) + 1))


def _product_of_powers(powers: Counter[tuple[int, ...]]) -> Polynomial:
    """Multiply polynomials, each raised to a power. No constant coefficient may be 0.

    Let F be the result, D the product of the different polynomials, and N/D = F'/F, which is the sum of power·P'/P.
    Then D·F' = N·F gives each coefficient of F from a few before it. So many equal groups cost little each.
    """
    if max(powers.values(), default=1) == 1:
        result: Polynomial = [1]
        for polynomial in powers:
            result = _times(result, polynomial)
        return result
    denominator: Polynomial = [1]
    numerator: Polynomial = [0]
    for polynomial, power in powers.items():
        derivative = [power * (i + 1) * coefficient for i, coefficient in enumerate([*polynomial[1:], 0])]
        summands = _times(numerator, polynomial), _times(denominator, derivative)
        numerator = [a + b for a, b in zip(*summands, strict=True)]
        denominator = _times(denominator, polynomial)
    degree = sum(power * (len(polynomial) - 1) for polynomial, power in powers.items())
    coefficients = [math.prod(polynomial[0] ** power for polynomial, power in powers.items())]
    for k in range(1, degree + 1):
        steps_back = range(1, min(k + 1, len(denominator)))
        total = sum((numerator[j - 1] - (k - j) * denominator[j]) * coefficients[k - j] for j in steps_back)
        coefficients.append(total // (k * denominator[0]))
    return coefficients


def _times(first: Polynomial, second: Polynomial) -> list[int]:
    product = [0] * (len(first) + len(second) - 1)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            product[i + j] += a * b
    return product
