"""The questions of `list`, asked of stored solutions: the filters, the best solutions, and a sample.

Each answer reads the files anew, in constant memory. The best solutions take one more pass, to find the best weight.
"""

import functools
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from distprox.bits.batches import Sets, as_rows, in_rows
from distprox.bits.statistics import Flags, Weigher, agree_with, member_counts, selected, set_sizes
from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.outputs.decoding import Decoder
from distprox.runs.objective import MOST_UNITS, Objective
from distprox.runs.question import WHOLE
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary, shown_weight, summarized
from distprox.runtime.driver.sampling import Reservoir


class StoredFilter(NamedTuple):
    """The filters on a solution's size and elements."""

    min_size: int
    max_size: int | None
    containing: Sequence[int]
    avoiding: Sequence[int]

    @classmethod
    def asked(cls, subject: Subject, options: Options) -> Self:
        least = subject.least_size(options["min_size"], options["max_left_out"])
        containing = subject.indices(options["containing"])
        avoiding = subject.indices(options["avoiding"])
        return cls(least, options["max_size"], containing, avoiding)

    @property
    def keeps_all(self) -> bool:
        return not (self.min_size or self.containing or self.avoiding) and self.max_size is None

    def passes(self, decoder: Decoder, sets: Sets) -> Flags:
        """Return whether each solution passes the filters."""
        passes = self._has_elements(decoder, sets)
        if self.min_size or self.max_size is not None:
            sizes = set_sizes(sets)
            passes &= sizes >= self.min_size - len(decoder.forced)
            if self.max_size is not None:
                passes &= sizes <= self.max_size - len(decoder.forced)
        return passes

    def _has_elements(self, decoder: Decoder, sets: Sets) -> Flags:
        bit_of = decoder.bit_of
        needed = set(self.containing) - decoder.forced_set
        is_possible = needed <= bit_of.keys() and needed.isdisjoint(self.avoiding)
        if not (is_possible and decoder.forced_set.isdisjoint(self.avoiding)):
            return np.zeros(len(sets), np.bool_)
        held = [bit_of[element] for element in needed]
        left_out = [bit_of[element] for element in self.avoiding if element in bit_of]
        return agree_with(sets, len(bit_of), held, left_out)


class Selection:
    """The stored solutions that some options ask for. The best go by the run's weights, or else by size."""

    def __init__(self, stored: StoredRun, options: Options) -> None:
        self.stored = stored
        self.decoder = stored.decoder
        self.filter = StoredFilter.asked(stored.question.subject, options)
        self.sample = options["sample"]
        self._seed = options["seed"] or 0
        self._objective = _objective(stored, options)
        self.keeps_all = self.filter.keeps_all and not self._objective
        part = stored.question.part if len(stored.files) == 1 else WHOLE
        best = stored.question.best if self.keeps_all else self._objective
        self.question = replace(stored.question, best=best, part=part)
        weights = self._objective.weights if self._objective else [1] * len(self.decoder.elements)
        self._searched_weights = np.array([weights[element] for element in self.decoder.searched], np.int64)
        self._weigher = Weigher(self._searched_weights)
        self._summary = stored.summary if self.keeps_all else None

    def batches(self) -> Iterator[Sets]:
        """Yield the solutions, or the sample of them."""
        if self.sample is None:
            yield from self._wanted()
            return
        # The seed is used as a run uses it.
        reservoir = Reservoir(self.sample, random.Random(random.Random(self._seed).random()))
        count = 0
        for sets in self._wanted():
            count += len(sets)
            for rows in in_rows(sets, len(self.decoder.searched)):
                reservoir.offer(rows)
        if count and self.sample:
            yield reservoir.draw(count)

    @property
    def summary(self) -> Summary:
        """The summary of the solutions. With a sample, it is of all those that the sample is drawn from."""
        if self._summary is None:
            for _ in self._summarizing():
                pass
        assert self._summary
        return self._summary

    @property
    def optimum_and_bound(self) -> tuple[float | None, float | None]:
        """Those of the summary, which are known without the pass that the summary takes."""
        if not self._objective:
            return self.summary.optimum, self.summary.bound
        question, decoder = self.question, self.decoder
        return shown_weight(question, decoder, self._heaviest), shown_weight(question, decoder, self._bound)

    def frequencies(self) -> list[int]:
        """Return how many of the solutions show each element."""
        size = len(self.decoder.searched)
        counts = np.zeros(size, np.int64)
        for sets in self._summarizing() if self._summary is None else self._wanted():
            counts += member_counts(sets, size)
        return self.decoder.frequencies(self.summary.count, dict(enumerate(counts.tolist())))

    def _filtered(self) -> Iterator[Sets]:
        for sets in self.stored.sets():
            yield sets if self.filter.keeps_all else selected(sets, self.filter.passes(self.decoder, sets))

    def _wanted(self) -> Iterator[Sets]:
        least_weight = self._least_weight
        for sets in self._filtered():
            if least_weight:
                sets = selected(sets, self._weigher.weights(sets) >= least_weight)
            if len(sets):
                yield sets

    @functools.cached_property
    def _heaviest(self) -> int | None:
        """The best weight that passes the filters. As in a checkpoint, only the searched elements count."""
        return max((int(self._weigher.weights(sets).max()) for sets in self._filtered() if len(sets)), default=None)

    @property
    def _least_weight(self) -> int:
        if not self._objective:
            return 0
        least_weight = max(0, (self._heaviest or 0) - self._objective.within)
        run_objective, optimum = self.stored.question.best, self.stored.outcome.get("optimum")
        if run_objective and optimum and self.stored.summary.complete and least_weight < optimum - run_objective.within:
            raise InputError("The file may lack some of these solutions. List them again with a greater --within.")
        return least_weight

    def _summarizing(self) -> Iterator[Sets]:
        """Yield the wanted solutions, and keep their summary at the end."""
        size = len(self.decoder.searched)
        histogram = np.zeros(size + 1, np.int64)
        heaviest, example = -1, None
        for sets in self._wanted():
            sizes = set_sizes(sets)
            histogram += np.bincount(sizes, minlength=size + 1)
            weights = self._weigher.weights(sets) if self._objective else sizes
            at = int(weights.argmax())
            if weights[at] > heaviest:
                heaviest = int(weights[at])
                example = as_rows(sets[at : at + 1], size).tobytes()
            yield sets
        forced = len(self.decoder.forced)
        outcome = {
            "count": int(histogram.sum()),
            "sizes": [(forced + held, number) for held, number in enumerate(histogram.tolist()) if number],
            "largest": example,
        }
        if self._objective:
            outcome |= {"optimum": self._heaviest, "bound": self._bound}
        whole = self.stored.summary
        summary = summarized(self.question, self.decoder, outcome, whole.complete, whole.seconds, whole.method)
        self._summary = replace(summary, workers=whole.workers, nodes=whole.nodes)

    @property
    def _bound(self) -> int | None:
        """No solution that passes the filters weighs more than this, whether it is stored or not."""
        if self.stored.summary.complete:
            return self._heaviest
        bound = self.stored.outcome.get("bound")
        return int(self._searched_weights.sum() if bound is None else bound)


def _objective(stored: StoredRun, options: Options) -> Objective | None:
    if not options["best"] and options["within"] is None:
        return None
    objective = stored.question.best or Objective([1] * len(stored.decoder.elements), Fraction(1), 0)
    return objective._replace(within=min(MOST_UNITS, (options["within"] or 0) // objective.unit))
