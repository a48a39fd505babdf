"""Checks result files against the definitions.

In every built-in problem, a valid set that lies within a larger one can take a single element of it. So maximality
is tested one element at a time, and the same is assumed of the user's own problems.
"""

import itertools
import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from distprox.errors import InputError
from distprox.formats.parsing import shown
from distprox.inspection.definitions import validity
from distprox.options import Settings
from distprox.runs.methods import kernel_for, shuns_branching
from distprox.runs.plan import Plan
from distprox.runs.run import Run, recover
from distprox.runs.selection import Selection
from distprox.runs.stored import Archive
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.methods import COMPONENTS, METHODS

MOST_FAULTS = 10  # of each kind
SORT_BYTES = 1 << 28  # a larger file is searched for repeats in several passes
TELL_EVERY = 64


@dataclass
class Verdict:
    faults: list[str] = field(default_factory=list)
    tested: int = 0


def verify(archive: Archive, sample: int | None, seed: int, maker: Any, tell: Callable[[int], None]) -> Verdict:
    """A sample limits only the tests of validity and maximality. `tell` gets the number tested, now and then."""
    question, verdict = archive.question, Verdict(archive.gaps())
    subject = question.subject
    if subject.universe is not None:
        subject.custom = recover(subject, maker)
    if question.listing:
        verdict.faults += [*_miscounts(archive), *_repeats(archive)]
    if question.best:
        verdict.faults += itertools.islice(_misweighed(archive), MOST_FAULTS)
    valid, universe, faults = validity(subject), set(range(len(subject.elements))), list[str]()
    for name, solution in _solutions(archive, sample, seed):
        if not valid(solution):
            faults.append(f"{name} is invalid: it is not {subject.problem}.")
        elif (e := next((e for e in sorted(universe - solution) if valid(solution | {e})), None)) is not None:
            faults.append(f"{name} is not maximal: {shown(subject.elements[e])} can be added.")
        verdict.tested += 1
        if len(faults) == MOST_FAULTS:
            break
        if verdict.tested % TELL_EVERY == 0:
            tell(verdict.tested)
    verdict.faults += faults
    return verdict


def _solutions(archive: Archive, sample: int | None, seed: int) -> Iterator[tuple[str, set[int]]]:
    question, summary = archive.question, archive.summary
    if not question.listing:
        if (example := summary.largest) is not None:
            elements = enumerate(question.subject.elements)
            yield "The example", {e for e, element in elements if (element in example) != question.complement}
        return
    everything = sample is None or sample >= summary.count
    lines = None if everything else random.Random(seed).sample(range(1, summary.count + 1), sample or 0)
    for line, row in archive.lines(lines):
        yield f"Solution {line:,}", set(archive.decoder.membership(row)[0].nonzero()[0].tolist())


def recount(archive: Archive, settings: Settings) -> Run:
    """The whole question as a count, by a method that differs as much as any does from the one that ran."""
    question, plan, used = archive.question, archive.plan, archive.finisher
    subject = question.subject
    others = [method for method in METHODS if method is not used and method.lists and kernel_for(subject, method)]
    if shuns_branching(subject):
        others = [method for method in others if method.is_proximity]
    if not others and used.lists and kernel_for(subject, COMPONENTS):
        others = [COMPONENTS]
    if not others:
        raise InputError(f"only one method serves {subject.problem}, so there is no other to count it by")
    other = max(
        others, key=lambda method: (method.is_proximity != used.is_proximity or not used.lists, not method.is_proximity)
    )
    staged = plan.staged or (len(plan.groups) > 1 and not question.best)
    again = Plan(plan.forced, plan.groups, staged, Schedule(search=other) if other.lists else Schedule(other))
    return Run(replace(question, listing=False, part=(1, 1)), again, settings)


def _misweighed(archive: Archive) -> Iterator[str]:
    """That the optimum is the true one takes a recount."""
    question, summary = archive.question, archive.summary
    if not (best := question.best) or summary.largest is None:
        return
    weights, flip = np.array(best.weights, np.int64), -1 if question.complement else 1
    top = sum(
        w for w, element in zip(best.weights, question.subject.elements, strict=True) if element in summary.largest
    )
    if best.value(top) != summary.optimum:
        yield f"The example weighs {best.value(top)}, and the recorded optimum is {summary.optimum}."
    start = 1
    for rows in archive.rows() if question.listing and summary.optimum == summary.bound else ():
        found = archive.decoder.shown(rows) @ weights
        for at in (((top - found) * flip < 0) | ((top - found) * flip > best.within)).nonzero()[0].tolist():
            yield f"Solution {start + at:,} weighs {best.value(int(found[at]))}, and the optimum is {summary.optimum}."
        start += len(rows)


def _miscounts(archive: Archive) -> Iterator[str]:
    question, sizes, strays = archive.question, Counter[int](), 0
    selection = Selection(question.min_size, question.max_size, question.containing, question.avoiding)
    for rows in archive.rows():
        sizes.update(dict(enumerate(np.bincount(archive.decoder.shown(rows).sum(axis=1)).tolist())))
        strays += int((~selection.of(archive.decoder, rows)).sum())
    if +sizes != archive.summary.sizes:
        yield f"The {sizes.total():,} solutions held do not match the recorded count and sizes."
    if strays:
        yield f"{strays:,} of the solutions do not pass the run's own filters."


def _repeats(archive: Archive) -> Iterator[str]:
    """Each pass sorts the rows whose hash falls to it."""
    width = archive.decoder.row_bytes
    passes = 1 + archive.summary.count * (width + 8) // SORT_BYTES
    weights, found = np.random.default_rng(0).integers(1 << 32, size=width), 0
    for turn in range(passes):
        kept, start = [np.zeros((0, width + 8), np.uint8)], 1
        for rows in archive.rows():
            lines = np.arange(start, start := start + len(rows)).astype(">u8").view(np.uint8).reshape(-1, 8)
            kept.append(np.hstack((rows, lines))[(rows @ weights >> 8) % passes == turn])
        table = np.concatenate(kept)
        del kept
        table.view(f"V{width + 8}").sort(axis=0)
        for at in (table[1:, :width] == table[:-1, :width]).all(axis=1).nonzero()[0][: MOST_FAULTS - found]:
            first, second = (int.from_bytes(row[width:].tobytes()) for row in table[at : at + 2])
            found += 1
            yield f"Solution {second:,} is a duplicate: it repeats solution {first:,}."
