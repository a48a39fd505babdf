"""A circuit holds many solutions in few nodes, by what they drop.

A *leaf* drops one element of a class. The *dead* node has no solution. Any other node is the sum of two products of
earlier nodes. A node is the place of its record in one array: five numbers, its solutions by how many elements they
drop, and then the factors of both products.
"""

from collections.abc import Sequence
from typing import Final

from distprox.bits import Ints, Kernel, ints

# Its solutions; the fewest elements that one drops; and the lengths of the three lists that follow.
COUNT, FEWEST, TERMS, FIRST, SECOND, HEAD = range(6)
LEAF = HEAD + 1  # the length of a leaf's record
LARGE = 1 << 62  # the count of a node that has too many solutions for a word. It has no terms.


class Circuit(Kernel):
    dead: Final[int]  # it follows the leaves
    records: Ints
    used: int
    nodes: int
    product: Ints
    sums: Ints

    def __init__(self, classes: Sequence[int]) -> None:
        """`classes` has the number of elements in each."""
        self.records = ints(number for size in classes for number in (size, 1, 1, 0, 0, size)) + ints(HEAD)
        self.dead, self.used, self.nodes = LEAF * len(classes), len(self.records), 0
        self.product, self.sums = ints(len(classes) + 1), ints(len(classes) + 1)

    def add(self, factors: Ints, first: int, second: int, stop: int) -> int:
        """The node whose products lie side by side in `factors`. A dead factor must stand alone."""
        if factors[first] == self.dead and factors[second] == self.dead:
            return self.dead
        records, node, count, fewest, terms = self.records, self.used, LARGE, 0, 0
        if self.about(factors, first, second) + self.about(factors, second, stop) < LARGE // 2:
            low, high = self.multiply(factors, first, second)
            fewest, most = self.multiply(factors, second, stop)
            fewest, count = min(low, fewest), 0
            terms = max(high, most) - fewest
            for i in range(terms):
                records[node + HEAD + i], count = self.sums[fewest + i], count + self.sums[fewest + i]
                self.sums[fewest + i] = 0
        records[node + COUNT], records[node + FEWEST], records[node + TERMS] = count, fewest, terms
        records[node + FIRST], records[node + SECOND] = second - first, stop - second
        for i in range(stop - first):
            records[node + HEAD + terms + i] = factors[first + i]
        self.used, self.nodes = node + HEAD + terms + stop - first, self.nodes + 1
        return node

    def about(self, factors: Ints, start: int, stop: int) -> float:
        count = 1.0
        for at in range(start, stop):
            count *= self.records[factors[at] + COUNT]
        return count

    def multiply(self, factors: Ints, start: int, stop: int) -> tuple[int, int]:
        """Add a product's terms to `sums`, and return where they begin and end."""
        if factors[start] == self.dead:
            return LARGE, 0
        records, product, fewest, length = self.records, self.product, 0, 1
        product[0] = 1
        for at in range(start, stop):
            node = factors[at]
            terms = records[node + TERMS]
            for i in range(length + terms - 2, -1, -1):
                total = 0
                for j in range(max(0, i - length + 1), min(terms, i + 1)):
                    total += product[i - j] * records[node + HEAD + j]
                product[i] = total
            fewest, length = fewest + records[node + FEWEST], length + terms - 1
        for i in range(length):
            self.sums[fewest + i] += product[i]
        return fewest, fewest + length
