"""A circuit of sums and products, which holds many solutions in few nodes. It describes them by what they drop.

A *leaf* drops one element of a class of interchangeable ones. The *dead* node has no solution. Any other node is the
sum of two products of earlier nodes. A node is named by the place of its record in one array. A record has five
numbers, then the *terms*, which count its solutions by how many elements they drop, and then the factors of both
products.
"""

from collections.abc import Sequence
from typing import Final

from distprox.bits import Ints, Kernel, ints

# The numbers of a record: its solutions, the fewest elements that one drops, and the lengths of its three lists.
COUNT, FEWEST, TERMS, FIRST, SECOND, HEAD = range(6)
LEAF = HEAD + 1  # The length of a leaf's record.
LARGE = 1 << 62  # The count of a node that has too many solutions for a word. Such a node has no terms.


class Circuit(Kernel):
    dead: Final[int]  # It follows the leaves.
    records: Ints
    used: int  # The length of the records so far.
    nodes: int
    product: Ints  # Scratch for the terms of one product, and of the sum of two.
    sums: Ints

    def __init__(self, classes: Sequence[int]) -> None:
        """`classes` has the number of elements in each class."""
        self.records = ints(number for size in classes for number in (size, 1, 1, 0, 0, size)) + ints(HEAD)
        self.dead, self.used, self.nodes = LEAF * len(classes), len(self.records), 0
        self.product, self.sums = ints(len(classes) + 1), ints(len(classes) + 1)

    def add(self, factors: Ints, first: int, second: int, stop: int) -> int:
        """Add the sum of the products `factors[first:second]` and `factors[second:stop]`, and return it.

        A product with a dead factor must have no other.
        """
        if factors[first] == self.dead and factors[second] == self.dead:
            return self.dead
        records, node = self.records, self.used
        count, fewest, terms = LARGE, 0, 0
        if self.rough_count(factors, first, second) + self.rough_count(factors, second, stop) < LARGE // 2:
            low, high = self.multiply(factors, first, second)
            fewest, most = self.multiply(factors, second, stop)
            fewest, count = min(low, fewest), 0
            terms = max(high, most) - fewest
            for i in range(terms):
                records[node + HEAD + i] = self.sums[fewest + i]
                count += self.sums[fewest + i]
                self.sums[fewest + i] = 0
        records[node + COUNT], records[node + FEWEST], records[node + TERMS] = count, fewest, terms
        records[node + FIRST], records[node + SECOND] = second - first, stop - second
        for i in range(stop - first):
            records[node + HEAD + terms + i] = factors[first + i]
        self.used = node + HEAD + terms + stop - first
        self.nodes += 1
        return node

    def rough_count(self, factors: Ints, start: int, stop: int) -> float:
        """Return the solutions of a product as a float, which cannot overflow."""
        count = 1.0
        for at in range(start, stop):
            count *= self.records[factors[at] + COUNT]
        return count

    def multiply(self, factors: Ints, start: int, stop: int) -> tuple[int, int]:
        """Add a product's terms to `sums`, and return where they begin and end."""
        if factors[start] == self.dead:
            return LARGE, 0
        records, product = self.records, self.product
        fewest, length = 0, 1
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
