"""How many solutions hold each element: in a run, or among stored solutions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from distprox.bits.batches import Packed
from distprox.errors import InputError
from distprox.options import Options, Reading, declared, refuse
from distprox.runs.question import WHOLE, Question
from distprox.runs.run import Run
from distprox.runs.selection import Selection
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary

FLAGS_AT_ONCE = 1 << 22  # This many rows times elements are unpacked at a time.


class Frequencies(NamedTuple):
    question: Question
    summary: Summary
    numbers: Sequence[int]  # There is one for each element.

    @classmethod
    def of_run(cls, run: Run) -> Self:
        """One part of a search says nothing certain of an element, so it never counts as complete."""
        return cls(
            run.question, replace(run.summarize(histogram=False), complete=run.has_all_solutions), run.frequencies
        )


def stored_frequencies(stored: StoredRun, options: Options) -> Frequencies:
    """Count among the solutions that pass the filters. `best` goes by the run's weights, or else by size."""
    refuse(options, "A result file", "weight", "weights", "k", "forbid", "limit", "part", "sample", *declared(Reading))
    question, decoder = stored.question, stored.decoder
    size = len(decoder.elements)
    objective = question.best
    selection = Selection.asked(question.subject, options)
    weights = np.array(objective.weights if objective else [1] * size, np.int64)

    def selected() -> Iterator[Packed]:
        for rows in stored.rows():
            passed = rows[selection.passes(decoder, rows)]
            yield from np.array_split(passed, 1 + len(passed) * size // FLAGS_AT_ONCE)

    least_weight = 0
    if options["best"] or options["within"] is not None:
        top = max((int((decoder.membership(rows) @ weights).max(initial=-1)) for rows in selected()), default=-1)
        least_weight = max(0, top - (options["within"] or 0) // (objective.unit if objective else 1))
        if objective and stored.summary.complete and least_weight < _least_stored_weight(stored):
            raise InputError("The file may lack some of these solutions. List them again with a greater --within.")
    numbers = np.zeros(size, np.int64)
    sizes: Counter[int] = Counter()
    for rows in selected():
        if least_weight:
            rows = rows[decoder.membership(rows) @ weights >= least_weight]
        shown = decoder.shown(rows)
        numbers += shown.sum(axis=0)
        sizes.update(shown.sum(axis=1).tolist())
    summary = replace(stored.summary, count=sizes.total(), sizes=dict(sorted(sizes.items())))
    part = question.part if len(stored.files) == 1 else WHOLE
    return Frequencies(replace(question, part=part), summary, numbers.tolist())


def _least_stored_weight(stored: StoredRun) -> int:
    """Return the weight from which on a finished file of best solutions holds every solution."""
    question, example = stored.question, stored.summary.largest
    if not question.best or example is None:
        return 0
    weighted = zip(question.best.weights, question.subject.elements, strict=True)
    optimum = sum(weight for weight, element in weighted if (element in example) != question.complement)
    return optimum - question.best.within
