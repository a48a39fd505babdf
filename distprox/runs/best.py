"""`best`: one good solution within a time limit, or several that differ, with a bound on how good the best can be."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any, cast

from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.runs.alternatives import diverse_choices
from distprox.runs.methods import kernel_for
from distprox.runs.plan import plan_for
from distprox.runs.preparing import OUT_OF_TIME, OutOfTimeError, prepare, unplanned
from distprox.runs.question import Question
from distprox.runs.run import Run, Watch
from distprox.runs.summary import shown_weight
from distprox.runtime.contract.tally import to_bytes
from distprox.runtime.driver.optimizing import OptimizingCollector
from distprox.runtime.local_search.messages import Goal
from distprox.runtime.methods import BRANCHING

DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class Best:
    """The best solution that was found. With `complement`, the sets and the weights are of what is left out.

    Attributes
    ----------
    solution : frozenset or None
        The best solution found, which is valid and maximal. With `order` it is a tuple. It is None only if no
        solution that passes the filters was found.
    solutions : list
        That solution and any alternatives, the best first.
    weight : number or None
        The weight of `solution`. Without weights, that is its size.
    bound : number or None
        No solution is better than this. It is None if it is proven that no solution passes the filters.
    proven : bool
        Whether it is proven that no solution is better. If not, a better one may exist.
    seconds : float
        The time from when the input was read, compiling included.
    """

    solutions: list[Any]
    weight: int | float | None
    bound: int | float | None
    proven: bool
    seconds: float

    @property
    def solution(self) -> Any:
        return self.solutions[0] if self.solutions else None

    def __repr__(self) -> str:
        if not self.solutions:
            return f"<Best: no solution, {'and there is none' if self.proven else 'but there may be one'}>"
        proof = "proven optimal" if self.proven else f"not proven, bound {self.bound}"
        alternatives = f", {len(self.solutions)} solutions" if len(self.solutions) > 1 else ""
        return f"<Best: weight {self.weight}, {proof}{alternatives}, {self.seconds:.2f} s>"


class BestRun(Run):
    """A run that has only the early stages of a search for the best solutions. Its clock starts when it is made."""

    def __init__(self, subject: Subject, options: Options, alternatives: int, watch: Watch | None = None) -> None:
        self._started = time.monotonic()
        self._seconds = DEFAULT_SECONDS if options["time_limit"] is None else options["time_limit"]
        # Branching is valid for the user's own problem only if it has no candidates.
        branches = kernel_for(subject, BRANCHING) and not (subject.custom and subject.custom.candidates)
        options = {**options, "best": True, "method": "branching" if branches else "auto"}
        question = Question.ask(subject, {**options, "seed": None, "order": False}, listing=False)
        assert question.best
        goal = Goal(exact=False, seed=options["seed"] or 0, alternatives=alternatives, within=question.best.within)
        notes = list(question.notes)
        if options["within"] is not None and alternatives == 1:
            notes.append("--within changes nothing without --alternatives.")
        objective = question.best._replace(within=0)
        question = replace(question, best=objective, goal=goal, ordered=options["order"], notes=notes)
        try:
            prepare(subject, self._time_limit(), watch)
        except OutOfTimeError:
            plan, nothing = unplanned(question)
            super().__init__(replace(question, notes=[*notes, OUT_OF_TIME]), plan, options, nothing)
            return
        plan = plan_for(question, options)
        options["time_limit"] = self._time_limit()
        super().__init__(question, plan, options)

    def result(self) -> Best:
        """Return what is known now. It may be called after an interrupt."""
        if self.ended:
            return Best([], None, self.summary.bound, False, time.monotonic() - self._started)
        question, collector = self.question, cast(OptimizingCollector, self.collector)
        assert question.goal and collector.bounds
        weight, bound = collector.bounds
        solutions = []
        if weight is not None:
            choices = diverse_choices(collector.bests, question.goal.alternatives, question.goal.within)
            solutions = [self.decoder.example(to_bytes(collector.joined(choice))) for choice in choices]
        return Best(
            solutions,
            weight=shown_weight(question, self.decoder, weight),
            bound=shown_weight(question, self.decoder, bound),
            proven=weight == bound,
            seconds=time.monotonic() - self._started,
        )

    def _time_limit(self) -> float | None:
        if math.isinf(self._seconds):
            return None
        return max(0.0, self._seconds - (time.monotonic() - self._started))
