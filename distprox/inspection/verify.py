"""Checks a stored run: its solutions against the definition of its problem, and its totals against its solutions."""

import itertools
import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.parsing import shown
from distprox.inputs.custom import recover_problem
from distprox.inspection.definitions import definition_of
from distprox.options import Settings
from distprox.runs.methods import branches_only_if_told, kernel_for
from distprox.runs.plan import Plan
from distprox.runs.question import WHOLE
from distprox.runs.run import Run
from distprox.runs.selection import StoredFilter
from distprox.runs.stored import StoredRun
from distprox.runtime.contract.job import Method
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.methods import COMPONENTS, METHODS

MOST_FAULTS = 10  # At most this many of each kind are reported.
SORT_BYTES = 1 << 28  # A file with more bytes of rows is searched for repeats in several passes.
LINE_NUMBER_BYTES = 8
TELL_EVERY = 64


@dataclass
class Verdict:
    faults: list[str] = field(default_factory=list)
    tested: int = 0  # This many solutions were tested for being valid and maximal.


def find_faults(stored: StoredRun, sample: int | None, seed: int, factory: Any, tell: Callable[[int], None]) -> Verdict:
    """A sample limits only the tests for being valid and maximal. `tell` gets the number tested, now and then."""
    question, subject = stored.question, stored.question.subject
    verdict = Verdict(stored.gaps())
    if subject.universe is not None:
        subject.custom = recover_problem(subject, factory)
    if question.listing:
        verdict.faults += _wrong_totals(stored)
        verdict.faults += itertools.islice(_repeats(stored), MOST_FAULTS)
    verdict.faults += itertools.islice(_wrong_weights(stored), MOST_FAULTS)
    definition = definition_of(subject)
    faults = []
    for name, solution in _solutions_to_test(stored, sample, seed):
        if not definition.is_valid(solution):
            faults.append(f"{name} is invalid: it is not {subject.problem}.")
        elif (element := definition.addable(solution)) is not None:
            faults.append(f"{name} is not maximal: {shown(subject.elements[element])} can be added.")
        verdict.tested += 1
        if len(faults) == MOST_FAULTS:
            break
        if verdict.tested % TELL_EVERY == 0:
            tell(verdict.tested)
    verdict.faults += faults
    return verdict


def recount_run(stored: StoredRun, settings: Settings) -> Run:
    """Return a count of the whole question, by the method that differs most from the one that ran."""
    question, plan = stored.question, stored.plan
    method = _other_method(stored)
    schedule = Schedule(search=method) if method.lists else Schedule(counter=method)
    staged = plan.staged or (len(plan.groups) > 1 and not question.best)
    return Run(replace(question, listing=False, part=WHOLE), Plan(plan.forced, plan.groups, staged, schedule), settings)


def _other_method(stored: StoredRun) -> Method:
    subject, used = stored.question.subject, stored.last_method
    others = [method for method in METHODS if method is not used and method.lists and kernel_for(subject, method)]
    if branches_only_if_told(subject):
        others = [method for method in others if method.is_proximity]
    if not others and used.lists and kernel_for(subject, COMPONENTS):
        return COMPONENTS
    if not others:
        raise InputError(f"Only one method serves {subject.problem}, so there is no other to count it by.")
    # Branching is the quickest check of any other method. If branching ran, the list has only proximity search.
    return next((method for method in others if not method.is_proximity), others[0])


def _solutions_to_test(stored: StoredRun, sample: int | None, seed: int) -> Iterator[tuple[str, set[int]]]:
    """Yield the name of each solution, for messages, and the numbers of its elements."""
    question, summary = stored.question, stored.summary
    if not question.listing:
        if (example := summary.largest) is not None:
            elements = enumerate(question.subject.elements)
            yield "The example", {e for e, element in elements if (element in example) != question.complement}
        return
    lines = None
    if sample is not None and sample < summary.count:
        lines = random.Random(seed).sample(range(1, summary.count + 1), sample)
    for line, row in stored.lines(lines):
        yield f"Solution {line:,}", set(np.flatnonzero(stored.decoder.membership(row)).tolist())


def _wrong_weights(stored: StoredRun) -> Iterator[str]:
    """Compare the solutions with the recorded optimum. Only a recount can show that this is the true optimum."""
    question, summary, objective = stored.question, stored.summary, stored.question.best
    if not objective or summary.largest is None:
        return
    weighted = zip(objective.weights, question.subject.elements, strict=True)
    optimum = sum(weight for weight, element in weighted if element in summary.largest)
    if objective.value(optimum) != summary.optimum:
        yield f"The example weighs {objective.value(optimum)}, and the recorded optimum is {summary.optimum}."
    if not question.listing or summary.optimum != summary.bound:
        return
    weights = np.array(objective.weights, np.int64)
    first_line = 1
    for rows in stored.rows():
        found = stored.decoder.shown(rows) @ weights
        worse_by = found - optimum if question.complement else optimum - found
        for at in np.flatnonzero((worse_by < 0) | (worse_by > objective.within)).tolist():
            weight = objective.value(int(found[at]))
            yield f"Solution {first_line + at:,} weighs {weight}, and the optimum is {summary.optimum}."
        first_line += len(rows)


def _wrong_totals(stored: StoredRun) -> Iterator[str]:
    question = stored.question
    selection = StoredFilter(question.min_size, question.max_size, question.containing, question.avoiding)
    sizes: Counter[int] = Counter()
    unwanted = 0
    for rows in stored.rows():
        histogram = np.bincount(stored.decoder.shown(rows).sum(axis=1)).tolist()
        sizes.update({size: number for size, number in enumerate(histogram) if number})
        unwanted += int((~selection.passes(stored.decoder, rows)).sum())
    if sizes != Counter(stored.summary.sizes):
        yield f"The {sizes.total():,} solutions held do not match the recorded count and sizes."
    if unwanted:
        yield f"{unwanted:,} of the solutions do not pass the run's own filters."


def _repeats(stored: StoredRun) -> Iterator[str]:
    """Find equal rows by sorting. Each pass takes the rows whose hash falls to it, with their line numbers."""
    width = stored.decoder.row_bytes
    entry_bytes = width + LINE_NUMBER_BYTES
    passes = 1 + stored.summary.count * entry_bytes // SORT_BYTES
    multipliers = np.random.default_rng(0).integers(1 << 32, size=width)
    for turn in range(passes):
        entries = [np.zeros((0, entry_bytes), np.uint8)]
        first_line = 1
        for rows in stored.rows():
            lines = np.arange(first_line, first_line + len(rows)).astype(">u8").view(np.uint8)
            hashes = rows @ multipliers >> 8
            entries.append(np.hstack((rows, lines.reshape(-1, LINE_NUMBER_BYTES)))[hashes % passes == turn])
            first_line += len(rows)
        table = np.concatenate(entries)
        del entries
        table.view(f"V{entry_bytes}").sort(axis=0)
        equals_next = (table[1:, :width] == table[:-1, :width]).all(axis=1)
        for at in np.flatnonzero(equals_next):
            first, second = (int.from_bytes(entry[width:].tobytes()) for entry in table[at : at + 2])
            yield f"Solution {second:,} is a duplicate: it repeats solution {first:,}."
