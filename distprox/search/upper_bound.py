"""Bounds the weight that a node of branching must still lose. docs/algorithms.md gives the argument.

A *cut* is a set of elements with *room* for only some of them. Give cuts prices, and charge each undecided element the
price of every cut that it lies in. If no element is charged more than it weighs, a solution loses at least each cut's
price for each element too many. The prices are a solution of the dual linear program.

Any prices at all give a true bound, once overcharges are refunded. So they may come from floating point or from an
earlier node: the integers here check whatever proposed them.
"""

from collections.abc import Sequence
from typing import Final

from distprox.bits import Bits, Ints, Kernel, Rows, has, ints, members, plus, size_of, without
from distprox.search.hereditary import Hereditary

# Weights are scaled up to about this total, so that prices can be fractions of them, and products do not overflow.
FINE = 1 << 36


class UpperBound(Kernel):
    problem: Final[Hereditary]
    scale: Final[int]
    weights: Final[Ints]  # They are multiplied by `scale`.
    left: Ints  # What an element weighs beyond its charges. Dropping it loses that much more than `loss` said.
    relief: Ints  # Scratch for the problem's `surplus`.
    cuts: Rows  # The cuts that the worker has priced, with their rooms and their prices.
    rooms: Ints
    prices: Ints
    priced: int  # Their number.

    def __init__(self, problem: Hereditary, weights: Sequence[int], words: int) -> None:
        self.problem, self.scale = problem, max(1, FINE // max(1, sum(weights)))
        self.weights = ints(weight * self.scale for weight in weights)
        self.left, self.relief = ints(problem.size), ints(problem.size)
        self.cuts, self.rooms, self.prices, self.priced = Rows.zeros(0, words), ints(0), ints(0), 0

    def loss(self, kept: Bits, undecided: Bits, enough: int, by_surplus: bool) -> int:
        """Return a weight that every solution below a node loses. It may stop at any loss above `enough`.

        It first charges the problem's surplus, or else the priced cuts, and then packs new cuts greedily.
        """
        left, within = self.left, kept | undecided
        for v in members(undecided):
            left[v] = self.weights[v]
        loss = self.charge_surplus(within, undecided) if by_surplus else self.charge_priced(within, undecided)
        for v in members(undecided):
            if left[v] <= 0:
                loss += left[v]  # This refunds an overcharge.
                left[v] = 0
                within = without(within, v)
        most = 2
        while loss <= enough and undecided & within:
            for v in members(undecided & within):
                while has(within, v) and loss <= enough:
                    cut, room = self.problem.cut(within, v)
                    if not cut:
                        within = without(within, v)
                    elif size_of(cut & undecided) > most * (size_of(cut) - room):
                        break  # Cuts with fewer elements to charge come first.
                    else:
                        price = self.cheapest(cut & undecided)
                        loss += price * (size_of(cut) - room)
                        within &= ~self.charge(cut & undecided, price)
            most += most // 2
        return loss

    def charge_priced(self, within: Bits, undecided: Bits) -> int:
        loss = 0
        for c in range(self.priced):
            excess = size_of(self.cuts[c] & within) - self.rooms[c]
            if excess > 0:
                loss += excess * self.prices[c]
                for v in members(self.cuts[c] & undecided):
                    self.left[v] -= self.prices[c]
        return loss

    def charge_surplus(self, within: Bits, undecided: Bits) -> int:
        """Charge for relief, at the price of the last element needed when the cheapest are dropped first."""
        core, surplus = self.problem.surplus(within, self.relief)
        unused, needed, price = core & undecided, surplus, 0
        while needed > 0 and unused:
            last, price = 0, FINE
            for v in members(unused):
                if self.left[v] // self.relief[v] <= price:
                    last, price = v, self.left[v] // self.relief[v]
            if not has(unused, last):
                break
            unused, needed = without(unused, last), needed - self.relief[last]
        for v in members(core & undecided):
            self.left[v] -= price * self.relief[v]
        return price * surplus

    def cheapest(self, payers: Bits) -> int:
        price = 1 << 62
        for v in members(payers):
            price = min(price, self.left[v])
        return price

    def charge(self, payers: Bits, price: int) -> Bits:
        """Charge a price to some elements, and return those that have nothing left."""
        spent = self.problem.nothing
        for v in members(payers):
            self.left[v] -= price
            if self.left[v] == 0:
                spent = plus(spent, v)
        return spent

    def indispensable(self, undecided: Bits, spare: int) -> Bits:
        """After `loss`: return the elements that cannot be dropped without losing more than `spare` on top."""
        for v in members(undecided):
            if self.left[v] <= spare:
                undecided = without(undecided, v)
        return undecided
