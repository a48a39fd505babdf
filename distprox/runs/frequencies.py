"""How many solutions hold each element: in a run, or among stored solutions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from distprox.options import Options, Reading, declared, refuse
from distprox.runs.question import Question
from distprox.runs.run import Run
from distprox.runs.selection import Selection
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary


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
    """Count among the stored solutions that the options select."""
    unusable = "weight", "weights", "k", "forbid", "limit", "part", "sample", "measure", *declared(Reading)
    refuse(options, "A result file", *unusable)
    selection = Selection(stored, options)
    numbers = selection.frequencies()
    return Frequencies(selection.question, selection.summary, numbers)
