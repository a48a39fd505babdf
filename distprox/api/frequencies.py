"""How many solutions hold each element: from a run, or from result files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from distprox.api.options import Options, refuse
from distprox.api.question import Question, Summary
from distprox.api.results import Archive
from distprox.api.selection import Selection
from distprox.runtime.messages import Packed

ROWS_AT_ONCE = 1 << 22  # times elements


class Frequencies(NamedTuple):
    question: Question
    summary: Summary
    numbers: Sequence[int]  # for each element


def in_files(archive: Archive, options: Options) -> Frequencies:
    """Of the solutions that pass the filters. With `best` size decides, as a file keeps no unused weights."""
    refuse(options, "a result file", "weight", "weights", "k", "limit", "part")
    question, subject = archive.question, archive.question.subject
    elements = subject.indices(options["containing"]), subject.indices(options["avoiding"])
    selection = Selection(options["min_size"], options["max_size"], *elements)

    def selected() -> Iterator[Packed]:
        return (rows[selection.of(question, rows)] for rows in archive.rows())

    if question.best:
        refuse(options, "a file of best solutions", "within")
    elif options["best"] or options["within"] is not None:
        largest = max((int(np.bitwise_count(rows).sum(axis=1).max(initial=0)) for rows in selected()), default=0)
        least = largest + len(question.forced) - int(options["within"] or 0)
        selection = selection._replace(min_size=max(least, selection.min_size or 0))
    numbers, sizes = np.zeros(len(subject.elements), np.int64), Counter[int]()
    for rows in selected():
        for some in np.array_split(rows, 1 + len(rows) * len(numbers) // ROWS_AT_ONCE):
            shown = question.shown(some)
            numbers += shown.sum(axis=0)
            sizes.update(shown.sum(axis=1).tolist())
    summary = replace(archive.summary, count=sizes.total(), sizes=dict(sorted(sizes.items())))
    return Frequencies(question, summary, numbers.tolist())
