"""The live iterator of a listing."""

from collections.abc import Generator, Iterator
from itertools import compress, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.api.lazy import Lazy
from distprox.bits.batches import Sets
from distprox.errors import InputError
from distprox.runs.ordering import Ordering
from distprox.runs.run import Run
from distprox.runs.summary import Summary

Solution = frozenset[Any] | Any  # a tuple with `order`; to name that here would make every caller test for it


class Solutions(Lazy[Solution]):
    """A lazy iterator of solutions. Closing it, or dropping it, stops the workers.

    `elements` are the vertices, edges or points, in the order of the columns of `batches`.
    """

    def __init__(self, run: Run, ordering: Ordering | None) -> None:
        self._run, self._reader = run, _Reader(run, ordering)
        self.elements = list(run.question.subject.elements)
        super().__init__(self._reader.solutions())

    @property
    def summary(self) -> Summary:
        """Of the solutions found so far, which may be more than were taken."""
        return self._run.summary

    def batches(self, size: int | None = None) -> Iterator[NDArray[np.bool_]]:
        """The solutions not yet taken, as Boolean arrays of `size` rows at most, with a column for each element."""
        if self._failure:
            raise self._failure
        if self._reader.ordering:
            raise InputError("a batch of Boolean rows has no order; leave out order=True")
        return Lazy(self._reader.arrays(self._run.decoder.array_rows(size)))

    def close(self) -> None:
        super().close()
        self._reader.close()


class _Reader:
    """Hands out each solution once, in whichever form is asked for next."""

    def __init__(self, run: Run, ordering: Ordering | None) -> None:
        self.decoder, self.ordering, self.source = run.decoder, ordering, Lazy(run.batches())
        self.batch: Sets = np.zeros((0, 0), np.uint8)
        self.position = 0
        self.unread = repeat(True, 0)  # one for each solution before the position that is still to be decoded

    def solutions(self) -> Generator[Solution, None, None]:
        decoder, ordering = self.decoder, self.ordering
        with self.source:
            while self._fill():
                sets = self._take(decoder.at_once(self.batch))
                decoded = ordering.tuples(decoder.membership(sets)) if ordering else decoder.sets(sets)
                self.unread = repeat(True, len(sets))
                yield from compress(decoded, self.unread)

    def arrays(self, most: int) -> Generator[NDArray[np.bool_], None, None]:
        while True:
            self.position -= sum(self.unread)
            if not self._fill():
                return
            yield self.decoder.shown(self._take(most))

    def close(self) -> None:
        self.source.close()
        self.position, self.unread = len(self.batch), repeat(True, 0)

    def _fill(self) -> bool:
        """Whether there is another solution."""
        while self.position >= len(self.batch):
            if (batch := next(self.source, None)) is None:
                return False
            self.batch, self.position = batch, 0
        return True

    def _take(self, most: int) -> Sets:
        sets = self.batch[self.position : self.position + most]
        self.position += len(sets)
        return sets
