"""Reads answers from the circuit that the components kernel has built: counts, frequencies and uniform draws.

`search/circuit.py` describes the circuit. A leaf drops one element of a class, and any other node is the sum of two
products of earlier nodes. A counted task is itself a product, which is called the root here. Counts are polynomials
over the grades of `grades.py`.
"""

import heapq
import operator
import random
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from functools import reduce
from itertools import accumulate
from typing import Any, TypeVar

from distprox.bits import Bits
from distprox.runtime.counting.grades import Grading, Terms
from distprox.search.circuit import COUNT, FEWEST, FIRST, HEAD, LARGE, LEAF, SECOND, TERMS

Product = Sequence[int]  # The nodes that are its factors.
Value = TypeVar("Value")


class CircuitReader:
    """The kernel has counted most nodes. Those with counts beyond a word, or with unequal weights, are counted here."""

    def __init__(self, search: Any, classes: Sequence[Sequence[int]], grading: Grading) -> None:
        self.search = search
        self.classes = classes
        self.grading = grading
        self.dead = LEAF * len(classes)  # The node with no solution. All nodes before it are leaves.
        self._steps = 0
        self.records = search.circuit.records
        self.known: dict[int, Terms] = {self.dead: {}}
        self.known |= {LEAF * c: Counter(grading.grades[v] for v in alike) for c, alike in enumerate(classes)}

    def total(self, product: Product) -> Terms:
        """Return the polynomial of a product."""
        return reduce(self.grading.times, map(self.terms, product), {0: 1})

    def terms(self, node: int) -> Terms:
        """Return the polynomial of a node. Circuits are deep, so this keeps a stack and does not recurse."""
        known, records, grading = self.known, self.records, self.grading
        todo = [node]
        while node not in known:
            self._check_cancelled()
            if (top := todo[-1]) in known:
                todo.pop()
            elif grading.uniform and records[top + COUNT] < LARGE:
                numbers = enumerate(records[top + HEAD : top + HEAD + records[top + TERMS]], records[top + FEWEST])
                known[top] = grading.trimmed({dropped * grading.grades[0]: n for dropped, n in numbers if n})
            elif unknown := [factor for product in self._products(top) for factor in product if factor not in known]:
                todo += unknown
            else:
                known[top] = grading.plus(*map(self.total, self._products(top)))
        return known[node]

    def dropping(self, root: Product) -> Iterator[tuple[int, int]]:
        """Yield elements, each with the number of solutions that pass the filter and drop it."""
        grading = self.grading
        if grading.sized or grading.has_min_weight:
            for alike, terms in self._outsides(root, self.terms, grading.plus, grading.times, {0: 1}):
                for v in alike:
                    yield v, sum(grading.passing(grading.times(terms, {grading.grades[v]: 1})).values())
        else:
            for alike, number in self._outsides(root, self._count, operator.add, operator.mul, 1):
                yield from ((v, number) for v in alike)

    def draw(self, root: Product, grades: Mapping[int, list[int]], chance: random.Random) -> dict[int, Bits]:
        """Draw solutions uniformly, and return the elements that each draw drops.

        `grades` has, for each grade, the numbers of the draws that are to have it. All draws go down the circuit
        together.
        """
        dropped = {draw: 0 for draws in grades.values() for draw in draws}
        waiting: dict[int, defaultdict[int, list[int]]] = {}  # For each node: the draws that reach it, by grade.
        heap: list[int] = []

        def share_out(product: Product, grades: Mapping[int, list[int]]) -> None:
            """Divide each draw's grade among the factors of a product, from the last factor to the first."""
            befores = list(accumulate(map(self.terms, product), self.grading.times, initial={0: 1}))
            for node, before in reversed(list(zip(product, befores, strict=False))):
                if node not in waiting:
                    waiting[node] = defaultdict(list)
                    heapq.heappush(heap, -node)
                rests = defaultdict[int, list[int]](list)
                for grade, draws in grades.items():
                    odds = {own: number * before.get(grade - own, 0) for own, number in self.terms(node).items()}
                    for own, some in deal_draws(draws, odds, chance).items():
                        waiting[node][own] += some
                        rests[grade - own] += some
                grades = rests

        share_out(root, grades)
        for node, wanted in self._downwards(waiting, heap):
            if node < self.dead:
                for grade, draws in wanted.items():
                    odds = {v: int(self.grading.grades[v] == grade) for v in self.classes[node // LEAF]}
                    for v, some in deal_draws(draws, odds, chance).items():
                        dropped.update((draw, dropped[draw] | 1 << v) for draw in some)
                continue
            products = self._products(node)
            first, second = map(self.total, products)
            ways = {}  # For each grade: the draws that take the first product, and those that take the second.
            for grade, draws in wanted.items():
                ways[grade] = deal_draws(draws, {0: first.get(grade, 0), 1: second.get(grade, 0)}, chance)
            for side, product in enumerate(products):
                if shares := {grade: sides[side] for grade, sides in ways.items() if side in sides}:
                    share_out(product, shares)
        return dropped

    def _count(self, node: int) -> int:
        count: int = self.records[node + COUNT]
        return count if count < LARGE else sum(self.terms(node).values())

    def _outsides(
        self,
        root: Product,
        value: Callable[[int], Value],
        plus: Callable[[Value, Value], Value],
        times: Callable[[Value, Value], Value],
        one: Value,
    ) -> Iterator[tuple[Sequence[int], Value]]:
        """Yield classes, each with the number of ways to complete its leaf to a solution.

        This is the backward pass of differentiation. It works on plain counts or on polynomials, as the arguments say.
        """
        outsides: dict[int, Value] = {}
        heap: list[int] = []

        def share_out(product: Product, outside: Value) -> None:
            if product and product[0] != self.dead:
                values = list(map(value, product))
                befores = list(accumulate(values[:-1], times, initial=one))
                for node in reversed(product):
                    share = times(befores.pop(), outside)
                    if node in outsides:
                        outsides[node] = plus(outsides[node], share)
                    elif share:
                        outsides[node] = share
                        heapq.heappush(heap, -node)
                    if befores:
                        outside = times(outside, values.pop())

        share_out(root, one)
        for node, outside in self._downwards(outsides, heap):
            if node < self.dead:
                yield self.classes[node // LEAF], outside
            else:
                for product in self._products(node):
                    share_out(product, outside)

    def _downwards(self, pending: dict[int, Value], heap: list[int]) -> Iterator[tuple[int, Value]]:
        """Take the pending nodes out, each after all that have it as a factor. The heap holds their negatives."""
        while heap:
            self._check_cancelled()
            node = -heapq.heappop(heap)
            yield node, pending.pop(node)

    def _products(self, node: int) -> tuple[Product, Product]:
        records = self.records
        start = node + HEAD + records[node + TERMS]
        middle = start + records[node + FIRST]
        return records[start:middle], records[middle : middle + records[node + SECOND]]

    def _check_cancelled(self) -> None:
        self._steps += 1
        if self._steps % 256 == 0 and self.search.timer.cancelled:
            raise CancelledError


def deal_draws(draws: list[int], odds: Mapping[int, int], chance: random.Random) -> Mapping[int, list[int]]:
    """Give each draw to a random key, with exactly the odds of the keys' numbers."""
    keys = [key for key, number in odds.items() if number]
    if len(keys) == 1:
        return {keys[0]: draws}
    ends = list(accumulate(odds[key] for key in keys))
    shares = defaultdict(list)
    for draw in draws:
        shares[keys[bisect(ends, chance.randrange(ends[-1]))]].append(draw)
    return shares
