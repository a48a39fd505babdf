"""The iterators that the library returns. Each drives a search, so closing it, or dropping it, stops the workers."""

from collections.abc import Generator, Iterator
from itertools import compress, repeat
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from distprox.api.watching import Watcher
from distprox.bits.batches import Sets
from distprox.errors import InputError
from distprox.runs.run import Run
from distprox.runs.summary import Summary, headline

Value = TypeVar("Value")
# With `order`, a solution is a tuple. To name that type here would make every caller test for it.
Solution = frozenset[Any] | Any


class ClosingIterator(Iterator[Value]):
    """An iterator that can be closed, and used in a `with` statement."""

    def __init__(self, values: Generator[Value, None, None]) -> None:
        self._values = values
        self._failure: BaseException | None = None

    def __next__(self) -> Value:
        """After an interrupt or an error it raises that again, where a plain generator would look finished."""
        if self._failure:
            raise self._failure
        try:
            return next(self._values)
        except StopIteration:
            raise
        except BaseException as error:
            self._failure = error
            self._values.close()
            if isinstance(error, KeyboardInterrupt):  # Our own frames would tell the user nothing.
                raise error.with_traceback(None) from None
            raise

    def close(self) -> None:
        self._values.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class CountingIterator(ClosingIterator[Value]):
    """It prints as the number of values that it has given, and whether those are all."""

    def __init__(self, values: Generator[Value, None, None], name: str) -> None:
        self._name = name
        self._given = 0
        self._exhausted = False
        self._closed = False
        super().__init__(values)

    def __next__(self) -> Value:
        try:
            value = super().__next__()
        except StopIteration:
            self._exhausted |= not self._closed
            raise
        self._given += 1
        return value

    def close(self) -> None:
        self._closed = True
        super().close()

    def __repr__(self) -> str:
        state = "and no more to come" if self._exhausted else "so far, incomplete"
        return f"<{self._name}: {self._given:,} given {state}>"


class Solutions(ClosingIterator[Solution]):
    """An iterator of solutions, which searches only as they are asked for.

    Attributes
    ----------
    elements : list
        The vertices, edges or points, in the order of the columns of `batches`.
    """

    def __init__(self, run: Run, watcher: Watcher) -> None:
        self._run = run
        self._reader = _BatchReader(run, watcher)
        self.elements = list(run.question.subject.elements)
        super().__init__(self._reader.solutions())

    @property
    def summary(self) -> Summary:
        """The summary of the solutions found so far, which may be more than were taken."""
        return self._run.summary

    def __repr__(self) -> str:
        summary = self._run.summarize(histogram=False)
        problem = self._run.question.subject.problem
        if not (summary.complete or summary.seconds or summary.workers):
            return f"<Solutions of {problem}: not searched yet; iterate to get them>"
        return f"<Solutions of {problem}: {headline(summary)}>"

    def batches(self, size: int | None = None) -> Iterator[NDArray[np.bool_]]:
        """Return the solutions not yet taken, as Boolean arrays of at most `size` rows. A column is an element."""
        if self._failure:
            raise self._failure
        if self._run.question.ordered:
            raise InputError("A batch of Boolean rows has no order. Leave out order=True.")
        return CountingIterator(self._reader.arrays(self._run.decoder.array_rows(size)), "Batches")

    def close(self) -> None:
        super().close()
        self._reader.close()


def _watched_batches(run: Run, watcher: Watcher) -> Generator[Sets, None, None]:
    with watcher:
        yield from run.batches(watch=watcher.of_run(run))


class _BatchReader:
    """Hands out each solution of a run once, as a set or in an array, whichever is asked for next."""

    def __init__(self, run: Run, watcher: Watcher) -> None:
        self.decoder = run.decoder
        self.ordering = run.question.ordering
        self.source = ClosingIterator(_watched_batches(run, watcher))
        self.batch: Sets = np.zeros((0, 0), np.uint8)
        self.position = 0  # The solutions of the batch before this position have been taken.
        # Sets are taken many at a time. This iterator has an item left for each that the user has not yet received,
        # so that `arrays` can take those back. It counts at no cost, because `compress` runs in C.
        self.unread = repeat(True, 0)

    def solutions(self) -> Generator[Solution, None, None]:
        decoder, ordering = self.decoder, self.ordering
        with self.source:
            while self._has_more():
                sets = self._take(decoder.chunk_size(self.batch))
                decoded = ordering.tuples(decoder.membership(sets)) if ordering else decoder.sets(sets)
                self.unread = repeat(True, len(sets))
                yield from compress(decoded, self.unread)

    def arrays(self, most_rows: int) -> Generator[NDArray[np.bool_], None, None]:
        while True:
            self.position -= sum(self.unread)
            if not self._has_more():
                return
            yield self.decoder.shown(self._take(most_rows))

    def close(self) -> None:
        self.source.close()
        self.position = len(self.batch)
        self.unread = repeat(True, 0)

    def _has_more(self) -> bool:
        """Search until there is a solution that has not been taken, and return whether there is one."""
        while self.position >= len(self.batch):
            batch = next(self.source, None)
            if batch is None:
                return False
            self.batch = batch
            self.position = 0
        return True

    def _take(self, most: int) -> Sets:
        sets = self.batch[self.position : self.position + most]
        self.position += len(sets)
        return sets
