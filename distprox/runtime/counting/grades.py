"""Counts of solutions by *grade*, which is how many elements a solution drops and, if weights matter, what those weigh.

A grade is one integer, weight × stride + number, so the grades of independent parts add. The counts by grade are the
terms of a polynomial. A choice between two ways adds their polynomials, and independent parts multiply theirs.
"""

import math

from distprox.runtime.contract.job import Job

Terms = dict[int, int]  # The number of solutions of each grade.


class Grading:
    """The grades of one job, and the arithmetic of their polynomials."""

    def __init__(self, job: Job) -> None:
        wanted = job.wanted
        self.stride = job.size + 1
        weights = wanted.weights if wanted.min_weight else (0,) * job.size
        self.grades = [weight * self.stride + 1 for weight in weights]  # What dropping each element adds.
        self.uniform = len(set(weights)) == 1  # If so, a grade follows from a size.
        self.sizes = range(wanted.min_size, wanted.max_size + 1)
        self.has_min_weight = wanted.min_weight > 0
        self.sized = wanted.min_size > 0 or wanted.max_size < job.size
        self.most_loss = sum(weights) - wanted.min_weight
        # How much lighter than the optimum a solution may be.
        self.slack = math.inf
        if self.has_min_weight and job.groups:
            self.slack = sum(best for _, best in job.groups) - wanted.min_weight
        # With less slack than any element weighs, a valid set that is heavy enough cannot be extended.
        self.checks_maximality = self.sized or bool(wanted.avoiding) or self.slack >= min(weights)

    def size(self, grade: int) -> int:
        """Return the size of a whole solution of this grade."""
        return self.stride - 1 - grade % self.stride

    def passing(self, terms: Terms) -> Terms:
        """Return those terms of whole solutions that pass the filter."""
        return {g: n for g, n in terms.items() if self.size(g) in self.sizes and g // self.stride <= self.most_loss}

    def plus(self, these: Terms, those: Terms) -> Terms:
        total = dict(these)
        for grade, number in those.items():
            total[grade] = total.get(grade, 0) + number
        return self.trimmed(total)

    def times(self, these: Terms, those: Terms) -> Terms:
        product: Terms = {}
        for own, factor in these.items():
            for grade, number in those.items():
                product[own + grade] = product.get(own + grade, 0) + factor * number
        return self.trimmed(product)

    def trimmed(self, terms: Terms) -> Terms:
        """Drop the terms of a part that can be in no solution that is heavy enough.

        That holds if a term loses more than the slack beyond another term that could replace it.
        """
        if not self.has_min_weight:
            return terms
        kept = {}
        least: dict[int, int] = {}  # The least loss, for each number dropped if sizes matter, and else for all.
        for grade in sorted(terms):
            loss, dropped = divmod(grade, self.stride)
            least_loss = least.setdefault(dropped if self.sized else 0, loss)
            if loss <= self.most_loss and loss - least_loss <= self.slack:
                kept[grade] = terms[grade]
        return kept
