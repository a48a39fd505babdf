"""Runs the kernel that finds cuts, and hands the cuts over as tuples of elements."""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from distprox.bits import Bits, members
from distprox.bits.batches import bits_of, flags_of
from distprox.runtime.contract.job import Job
from distprox.runtime.stealing.roots import root_of
from distprox.runtime.workers.worker import Worker
from distprox.search.cuts import CutFinder
from distprox.search.hereditary import Hereditary
from distprox.search.hitting_sets import ListedObstructions

SLICE_SECONDS = 0.05
MOST_LISTED_EACH = 64  # A problem's own list of obstructions is used if it has at most this many for each element.


class Cut(NamedTuple):
    elements: tuple[int, ...]
    room: int  # A valid set holds at most this many of them.


class CutSource(Worker):
    """The cuts of a job. They lie within the elements that its filter leaves possible."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        problem = cast(Hereditary, self.problem)
        self.search = CutFinder(problem)
        self._kept, self._undecided, _ = root_of(problem, job.wanted) or (0, 0, 0)
        self.kept = flags_of(self._kept, job.size)  # These elements are in every solution.
        self.undecided = flags_of(self._undecided, job.size)  # These may be in a solution or not.

    def listed(self) -> list[Cut]:
        """Return all the obstructions as cuts, if the problem has a short list of them."""
        problem = self.problem
        if not isinstance(problem, ListedObstructions):
            return []
        possible = self._kept | self._undecided
        obstructions: list[Bits] = []
        for obstruction in problem.obstructions():
            if len(obstructions) == MOST_LISTED_EACH * problem.size:
                return []
            obstructions.append(obstruction)
        return [Cut(tuple(members(found)), found.bit_count() - 1) for found in obstructions if not found & ~possible]

    def among(self, chosen: NDArray[np.bool_], each: int = 1) -> Iterator[Cut]:
        """Yield cuts within the kept elements and the chosen undecided ones, at most `each` through any element."""
        undecided = bits_of(chosen) & self._undecided
        self.search.within = self._kept | undecided
        self.search.todo = undecided
        self.search.each = each
        while self.search.todo and not self.search.timer.cancelled:  # It may be compiled between two cuts.
            self.search.used = 0
            self.run(SLICE_SECONDS)
            numbers = self.search.found[: self.search.used]
            at = 0
            while at < len(numbers):
                room, size = numbers[at : at + 2]
                yield Cut(tuple(numbers[at + 2 : at + 2 + size]), room)
                at += 2 + size
