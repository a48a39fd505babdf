"""Checks result files against the definitions.

In every built-in problem, a valid set that lies within a larger one can take a single element of it. So maximality
is tested one element at a time, and the same is assumed of the user's own problems.
"""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from distprox.api.results import Archive
from distprox.api.run import recover
from distprox.api.selection import Selection
from distprox.formats.parsing import shown
from distprox.inspection.definitions import validity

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
        yield f"Solution {line:,}", set(question.membership(row)[0].nonzero()[0].tolist())


def _miscounts(archive: Archive) -> Iterator[str]:
    question, sizes, strays = archive.question, Counter[int](), 0
    selection = Selection(question.min_size, question.max_size, question.containing, question.avoiding)
    for rows in archive.rows():
        sizes.update(dict(enumerate(np.bincount(question.shown(rows).sum(axis=1)).tolist())))
        strays += int((~selection.of(question, rows)).sum())
    if +sizes != archive.summary.sizes:
        yield f"The {sizes.total():,} solutions held do not match the recorded count and sizes."
    if strays:
        yield f"{strays:,} of the solutions do not pass the run's own filters."


def _repeats(archive: Archive) -> Iterator[str]:
    """Each pass sorts the rows whose hash falls to it."""
    width = -(-len(archive.question.searched) // 8)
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
