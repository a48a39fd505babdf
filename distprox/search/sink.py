"""Where a traversal puts its solutions: they are filtered and counted, and kept only if someone wants them."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Final

from distprox.bits import Bits, Ints, Kernel, Rows, compilable, ints, meets, members, size_of, subset
from distprox.bits.batches import flags_of


@dataclass(frozen=True)
class Filter:
    """Says which solutions count."""

    min_size: int = 0
    max_size: int = 1 << 62
    containing: Bits = 0
    avoiding: Bits = 0
    weights: tuple[int, ...] = ()
    min_weight: int = 0
    # Only the heaviest is wanted, so each solution that passes raises `min_weight` above its own.
    maximizing: bool = False
    tallied: bool = False  # Whether to count the solutions that hold each element, too.
    # If there are any, a solution must hold the first set of some pair, and lie within its second.
    spans: tuple[tuple[Bits, Bits], ...] = ()

    def weight(self, solution: Bits) -> int:
        return sum(compress(self.weights, flags_of(solution, len(self.weights)).tolist()))

    def passes(self, solution: Bits) -> bool:
        return Sink(size_of(solution), 1 + solution.bit_length() // 64, replace(self, tallied=False)).emit(solution)


@compilable
def weigh(weights: Ints, chosen: Bits) -> int:
    total = 0
    for v in members(chosen):
        total += weights[v]
    return total


class Sink(Kernel):
    """A filter in the form that kernels use, with the counts of the solutions that have passed it."""

    min_size: Final[int]
    max_size: Final[int]
    containing: Final[Bits]
    avoiding: Final[Bits]
    spans: Final[Rows]
    bounds: Final[int]  # The number of sets in `spans`.
    weights: Final[Ints]
    maximizing: Final[int]
    unfiltered: Final[int]  # Whether all solutions pass.
    min_weight: int
    largest: int  # No solution that is counted in `sizes` is larger.
    sizes: Ints  # How many solutions of each size have passed.
    tallied: Final[int]
    holding: Ints  # How many of them hold each element.
    examples: Rows  # The first of each size.
    keep: int  # Whether the solutions that pass go into `kept`.
    kept: Rows
    count: int  # The number of solutions in `kept`.

    def __init__(self, size: int, words: int, wanted: Filter) -> None:
        self.min_size, self.max_size = wanted.min_size, wanted.max_size
        self.containing, self.avoiding = wanted.containing, wanted.avoiding
        self.spans = Rows.of([bits for span in wanted.spans for bits in span], words)
        self.bounds = 2 * len(wanted.spans)
        self.weights, self.maximizing, self.min_weight = ints(wanted.weights), int(wanted.maximizing), wanted.min_weight
        sized = wanted.min_size > 0 or wanted.max_size < size
        selective = wanted.containing or wanted.avoiding or wanted.spans or wanted.min_weight or wanted.maximizing
        self.unfiltered = int(not (sized or selective))
        self.largest = 0
        self.sizes, self.examples = ints(size + 1), Rows.zeros(size + 1, words)
        self.tallied, self.holding = int(wanted.tallied), ints(size if wanted.tallied else 0)
        self.keep, self.kept, self.count = 0, Rows.zeros(0, words), 0

    def emit(self, solution: Bits) -> bool:
        """Take a solution, and return whether it passed."""
        size = size_of(solution)
        if size < self.min_size or size > self.max_size:
            return False
        if meets(solution, self.avoiding) or not subset(self.containing, solution):
            return False
        if self.bounds and not self.spanned(solution):
            return False
        if self.min_weight or self.maximizing:
            weight = weigh(self.weights, solution)
            if weight < self.min_weight:
                return False
            if self.maximizing:
                self.min_weight = weight + 1
        if self.sizes[size] == 0:
            self.examples[size] = solution
            self.largest = max(self.largest, size)
        self.sizes[size] += 1
        if self.tallied:
            for v in members(solution):
                self.holding[v] += 1
        if self.keep:
            self.store(solution)
        return True

    def store(self, solution: Bits) -> None:
        self.kept[self.count] = solution
        self.count += 1

    def spanned(self, solution: Bits) -> bool:
        for at in range(0, self.bounds, 2):
            if subset(self.spans[at], solution) and subset(solution, self.spans[at + 1]):
                return True
        return False
