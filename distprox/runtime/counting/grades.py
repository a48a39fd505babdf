"""Numbers of solutions by *grade*: how many elements they drop and, under a floor, what those weigh.

One integer holds both, so the grades of independent parts add.
"""

import math

from distprox.runtime.contract.job import Job

Terms = dict[int, int]  # the solutions of each grade


class Grading:
    def __init__(self, job: Job) -> None:
        wanted, self.stride = job.wanted, job.size + 1
        weights = wanted.weights if wanted.min_weight else (0,) * job.size
        self.grades = [weight * self.stride + 1 for weight in weights]  # of each element
        self.uniform = len(set(weights)) == 1  # so a grade follows from a size
        self.sizes, self.floored = range(wanted.min_size, wanted.max_size + 1), wanted.min_weight > 0
        self.sized = wanted.min_size > 0 or wanted.max_size < job.size
        self.most_loss = sum(weights) - wanted.min_weight
        self.slack = (
            sum(best for _, best in job.groups) - wanted.min_weight if self.floored and job.groups else math.inf
        )
        # If not, whatever is valid and reaches the floor is maximal.
        self.owing = self.sized or bool(wanted.avoiding) or self.slack >= min(weights)

    def size(self, grade: int) -> int:
        return self.stride - 1 - grade % self.stride

    def passing(self, terms: Terms) -> Terms:
        """Of whole solutions."""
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
        """A part that loses more than the slack beyond another that could replace it is in no solution that passes."""
        if not self.floored:
            return terms
        kept, least = {}, dict[int, int]()
        for grade in sorted(terms):
            loss, dropped = divmod(grade, self.stride)
            if loss <= self.most_loss and loss - least.setdefault(dropped * self.sized, loss) <= self.slack:
                kept[grade] = terms[grade]
        return kept
