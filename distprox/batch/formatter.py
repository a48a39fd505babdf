"""A formatter turns a worker's answers into results, on that worker, so that the user's process has little to do."""

import pickle
from collections.abc import Sequence
from typing import Any

from distprox.batch.chunks import GraphTask, Request
from distprox.batch.fast_path import FastAnswers
from distprox.bits.batches import Sets
from distprox.errors import DistproxError, explain, place_of
from distprox.runs.question import Question
from distprox.runs.run import Run


class Failure:
    """An error among the results. It can be pickled, even if the error itself cannot."""

    def __init__(self, error: BaseException, graph: int) -> None:
        self.error = error
        self.graph = graph

    def __reduce__(self) -> tuple[Any, ...]:
        vars(self.error)["raised_at"] = place_of(self.error)  # A traceback does not travel.
        try:
            error = pickle.loads(pickle.dumps(self.error))
        except Exception:
            error = DistproxError(explain(self.error))
        return Failure, (error, self.graph)


class Formatter:
    """Each worker has one, and gives it the graphs of a chunk in their order."""

    shows_solutions = True  # If this is false, the results have only numbers, so the order of a search does not show.

    def __init__(self) -> None:
        self.results: list[Any] = []

    def takes_fast_answers(self, request: Request) -> bool:
        """Return whether `add_fast_answers` can make the results of this request."""
        return True

    def needs_own_graph(self, question: Question) -> bool:
        """Return whether the results depend on a graph's edges. If so, `add_fast_answers` gets one graph at a time."""
        return question.subject.pairs

    def add_run(self, task: GraphTask, run: Run, solutions: Sequence[Sets]) -> None:
        """Add the results of one graph whose run has ended."""
        raise NotImplementedError

    def add_fast_answers(self, first: GraphTask, answers: FastAnswers) -> None:
        """Add the results of consecutive graphs that the fast path has answered."""
        raise NotImplementedError

    def add_error(self, task: GraphTask, error: BaseException) -> None:
        self.results.append(Failure(error, task.number))

    def take_results(self) -> list[Any]:
        """Return all results since the last call."""
        results = self.results
        self.results = []
        return results
