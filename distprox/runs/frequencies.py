"""How many solutions hold each element: from a run, or from result files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from distprox.bits.batches import Packed
from distprox.errors import InputError
from distprox.options import Options, Reading, declared, refuse
from distprox.runs.question import Question
from distprox.runs.selection import Selection
from distprox.runs.stored import Archive
from distprox.runs.summary import Summary

ROWS_AT_ONCE = 1 << 22  # times elements


class Frequencies(NamedTuple):
    question: Question
    summary: Summary
    numbers: Sequence[int]  # for each element


def in_files(archive: Archive, options: Options) -> Frequencies:
    """Of the solutions that pass the filters. `best` goes by the run's weights if it used any, and else by size."""
    refuse(options, "a result file", "weight", "weights", "k", "forbid", "limit", "part", "sample", *declared(Reading))
    question, subject, best = archive.question, archive.question.subject, archive.question.best
    decoder = archive.decoder
    selection = Selection.asked(subject, options)
    weights = np.array(best.weights if best else [1] * len(subject.elements), np.int64)

    def selected() -> Iterator[Packed]:
        for rows in archive.rows():
            passed = rows[selection.of(decoder, rows)]
            yield from np.array_split(passed, 1 + len(passed) * len(weights) // ROWS_AT_ONCE)

    least = None
    if options["best"] or options["within"] is not None:
        top = max((int((decoder.membership(rows) @ weights).max(initial=-1)) for rows in selected()), default=-1)
        least = max(0, top - (options["within"] or 0) // (best.unit if best else 1))
        if best and archive.summary.complete and least < _lightest(archive):
            raise InputError("the file may lack some of these solutions; list them again with a greater --within")
    numbers, sizes = np.zeros(len(weights), np.int64), Counter[int]()
    for rows in selected():
        shown = decoder.shown(rows[decoder.membership(rows) @ weights >= least] if least else rows)
        numbers += shown.sum(axis=0)
        sizes.update(shown.sum(axis=1).tolist())
    summary = replace(archive.summary, count=sizes.total(), sizes=dict(sorted(sizes.items())))
    part = question.part if len(archive.files) == 1 else (1, 1)
    return Frequencies(replace(question, part=part), summary, numbers.tolist())


def _lightest(archive: Archive) -> int:
    """A finished file of best solutions holds all that weigh this much or more."""
    question, example = archive.question, archive.summary.largest
    if not question.best or example is None:
        return 0
    weighed = zip(question.best.weights, question.subject.elements, strict=True)
    return sum(w for w, element in weighed if (element in example) != question.complement) - question.best.within
