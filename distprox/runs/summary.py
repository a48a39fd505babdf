"""What a run found, as the user is told it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from distprox.outputs.decoding import Decoder
from distprox.runs.question import Question


@dataclass(frozen=True)
class Summary:
    """What a run found. With `complement`, the sizes and the example are those of what the solutions leave out."""

    count: int
    complete: bool  # if not, there may be more
    sizes: dict[int, int]  # the number of solutions of each size
    largest: frozenset[Any] | None  # a solution of the greatest size
    seconds: float  # of searching, without starting and compiling
    method: str = "proximity"  # the one that finished the run, or that it stopped in
    # With `best`: the weight of `largest`, which is the heaviest found, and the best weight that is still possible.
    optimum: int | float | None = None
    bound: int | float | None = None
    # Those that reported in this sitting. A result file does not record them.
    workers: int = field(default=0, compare=False)
    nodes: int = field(default=0, compare=False)


def summarized(
    question: Question, decoder: Decoder, outcome: Mapping[str, Any], complete: bool, seconds: float, method: str
) -> Summary:
    """`outcome` is as in a checkpoint."""
    size = len(decoder.elements)
    largest = None if outcome["largest"] is None else decoder.example(outcome["largest"])
    sizes = sorted((size - held if question.complement else held, number) for held, number in outcome["sizes"])
    optimum, bound = (weight(question, decoder, outcome.get(key)) for key in ("optimum", "bound"))
    return Summary(outcome["count"], complete, dict(sizes), largest, seconds, method, optimum, bound)


def weight(question: Question, decoder: Decoder, units: int | None) -> int | float | None:
    """What the user is told of a solution whose searched elements weigh so much."""
    if units is None or not (best := question.best):
        return None
    units += sum(best.weights[e] for e in decoder.forced)
    return best.value(sum(best.weights) - units if question.complement else units)


def example_name(question: Question, summary: Summary) -> str:
    """What `largest` may be called."""
    if question.best:
        return "a best solution" if summary.optimum == summary.bound else "the best so far"
    return "a largest solution" if summary.complete else "the largest so far"
