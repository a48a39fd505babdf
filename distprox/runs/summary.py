"""What a run found, in the user's labels and weights."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from distprox.outputs.decoding import Decoder
from distprox.runs.question import Question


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
