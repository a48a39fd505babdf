"""What a run found, in the user's labels and weights."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from distprox.formats.parsing import counted
from distprox.outputs.decoding import Decoder
from distprox.runs.question import Question
from distprox.runtime.contract.measurement import Measurement

LONGEST_NUMBER = 18  # A message rounds a count that has more digits than this.


@dataclass(frozen=True)
class Summary:
    """What a run found. With `complement`, the sizes, the weights and the example are of what the solutions leave out.

    Attributes
    ----------
    count : int
        The number of solutions found.
    complete : bool
        Whether those are all. If not, a limit stopped the run, and there may be more.
    sizes : dict
        The number of solutions of each size.
    largest : frozenset or None
        A solution of the greatest size found. With `best`, it is the heaviest found.
    seconds : float
        The time spent searching, without starting and compiling.
    method : str
        The method that finished the run, or that it stopped in.
    optimum, bound : number or None
        With `best`, the weight of `largest`, and the best weight that is still possible. They are equal once
        `largest` is proven best.
    workers, nodes : int
        How many workers reported since the run was last started, and on how many machines.
    mean_delay, longest_delay : float or None
        With `measure`, the seconds that one worker searched from one solution to the next. In exponential space, they
        are the seconds that it took to make all the neighbours of one solution.
    most_stored : int or None
        With `measure`, the most sets on the stack of one worker. In exponential space, it is the number of solutions
        that the search remembered.
    """

    count: int
    complete: bool
    sizes: dict[int, int]
    largest: frozenset[Any] | None
    seconds: float
    method: str = "proximity"
    optimum: int | float | None = None
    bound: int | float | None = None
    workers: int = field(default=0, compare=False)
    nodes: int = field(default=0, compare=False)
    mean_delay: float | None = None
    longest_delay: float | None = None
    most_stored: int | None = None

    def __repr__(self) -> str:
        parts = [headline(self)]
        if self.optimum is not None:
            proof = "proven" if self.optimum == self.bound else f"not proven, bound {self.bound}"
            parts.append(f"best weight {self.optimum}, {proof}")
        if self.sizes:
            least, greatest = min(self.sizes), max(self.sizes)
            parts.append(f"size {least}" if least == greatest else f"sizes {least} to {greatest}")
        if self.mean_delay is not None:
            parts.append(f"mean delay {self.mean_delay:.2g} s")
        return f"<Summary: {'; '.join(parts)}>"


def headline(summary: Summary) -> str:
    """Return the count, and whether it is complete, in words."""
    if summary.complete:
        return f"{solutions_text(summary.count)}, complete"
    return f"{solutions_text(summary.count)} so far, incomplete"


def solutions_text(count: int) -> str:
    """Return a count for a message. One that would fill the line is rounded."""
    if count < 10**LONGEST_NUMBER:
        return counted(count, "solution")
    return f"about {Decimal(count):.2e} solutions".replace("+", "")


def summarized(
    question: Question, decoder: Decoder, outcome: Mapping[str, Any], complete: bool, seconds: float, method: str
) -> Summary:
    """`outcome` has the keys that a checkpoint has: count, sizes, largest, and perhaps optimum and bound."""
    largest = None if outcome["largest"] is None else decoder.example(outcome["largest"])
    sizes = dict(outcome["sizes"])
    if question.complement:
        sizes = {len(decoder.elements) - size: number for size, number in sizes.items()}
    optimum = shown_weight(question, decoder, outcome.get("optimum"))
    bound = shown_weight(question, decoder, outcome.get("bound"))
    return Summary(outcome["count"], complete, dict(sorted(sizes.items())), largest, seconds, method, optimum, bound)


def with_measurement(summary: Summary, measurement: Measurement, visited: int) -> Summary:
    """A run that was stopped before its first delay has none. One that had nothing to search has delays of 0."""
    summary = replace(summary, most_stored=visited or measurement.most_stored)
    if not (measurement.delays or summary.complete):
        return summary
    mean = measurement.seconds / max(1, measurement.delays)
    return replace(summary, mean_delay=mean, longest_delay=measurement.longest)


def shown_weight(question: Question, decoder: Decoder, units: int | None) -> int | float | None:
    """Return the weight that the user is told for a solution whose searched elements weigh so many units."""
    objective = question.best
    if units is None or objective is None:
        return None
    units += sum(objective.weights[element] for element in decoder.forced)
    return objective.value(sum(objective.weights) - units if question.complement else units)


def example_name(question: Question, summary: Summary) -> str:
    """Return what `summary.largest` may truthfully be called."""
    if question.best:
        return "a best solution" if summary.optimum == summary.bound else "the best so far"
    return "a largest solution" if summary.complete else "the largest so far"
