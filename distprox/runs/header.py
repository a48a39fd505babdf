"""Turns a question and its plan into the header of a result file, and back. docs/result-file.md lists the keys."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import checked
from distprox.outputs.result_file.values import decode, encode, storable
from distprox.problems.family import Family
from distprox.problems.instance import Instance, Point
from distprox.problems.patterns import Pattern
from distprox.problems.registry import PROBLEMS
from distprox.runs.methods import searches
from distprox.runs.objective import Objective
from distprox.runs.plan import Plan, schedule_of
from distprox.runs.question import Question
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.methods import named

# The header's `options` hold these fields of a question.
_OPTIONS = ("listing", "min_size", "max_size", "containing", "avoiding", "complement", "part")
# These keys say what is asked. Each has the words that a message uses for it.
_ASKED = {
    "mapped": "kind",
    "problem": "problem",
    "labels": "input",
    "input": "input",
    "universe": "universe",
    "options": "set of options",
    "best": "set of options or of weights",
}


def header_of(question: Question, plan: Plan, compressed: bool = False, limit: int | None = None) -> dict[str, Any]:
    """Use the earliest format that can describe the run, so that its parts combine with those of earlier releases."""
    first, *later = plan.schedule.methods
    header = _question_keys(question)
    header["options"]["polynomial"] = not first.remembers
    header["plan"] = {"forced": plan.forced, "groups": plan.groups, "staged": plan.staged}
    if question.best or not first.is_proximity:
        header |= {"format": 2, "method": first.name, "best": header.get("best")}
    if later:
        header["later"] = [(method.name, method.space) for method in later]
    if compressed:
        header["compressed"] = True
    if later or compressed or question.mapped or question.subject.instance.forbids:
        header["format"] = 3
    if question.best and limit == 1 and not question.divided:  # Its checkpoints may have the key `given`.
        header["format"] = 4
    return header


def from_header(header: Mapping[str, Any]) -> tuple[Question, Plan]:
    objective = Objective.from_header(header["best"]) if header.get("best") else None
    options = {name: header["options"][name] for name in _OPTIONS}
    question = Question(_subject(header), best=objective, mapped=header.get("mapped", False), **options)
    return question, Plan(schedule=_schedule(header, question), **header["plan"])


def difference(question: Question, other: Question) -> str | None:
    """Name the first thing that two questions ask differently, as a file would store them."""
    ours = decode(encode(_question_keys(question)))
    theirs = decode(encode(_question_keys(other)))
    return next((name for key, name in _ASKED.items() if ours.get(key) != theirs.get(key)), None)


def _question_keys(question: Question) -> dict[str, Any]:
    subject, instance = question.subject, question.subject.instance
    keys: dict[str, Any] = {
        "problem": subject.problem,
        "options": {"k": instance.k, **{name: getattr(question, name) for name in _OPTIONS}},
        "labels": storable(subject.labels),
        "universe": subject.universe and storable(subject.universe),
        "input": {
            "directed": subject.directed,
            "edges": list(instance.edges),
            "points": _as_ratios(instance.points),
            "obstacles": _as_ratios(instance.obstacles),
        },
    }
    if instance.patterns:
        keys["input"]["patterns"] = [(pattern.order, sorted(pattern.edges)) for pattern in instance.patterns]
    elif instance.sets is not None:
        keys["input"]["sets"] = list(instance.sets)
    if question.mapped:
        keys["mapped"] = True
    if question.best:
        keys["best"] = question.best.header()
    return keys


def _as_ratios(points: Sequence[Point]) -> list[list[tuple[int, int]]]:
    return [[x.as_integer_ratio(), y.as_integer_ratio()] for x, y in points]


def _as_points(ratios: Iterable[Any]) -> list[Point]:
    return [(Fraction(*x), Fraction(*y)) for x, y in ratios]


def _subject(header: Mapping[str, Any]) -> Subject:
    given, problem = header["input"], header["problem"]
    universe = None if header["universe"] is None else list(header["universe"])
    if universe is None and problem not in PROBLEMS:
        raise InputError(f"The problem {problem!r} is from distprox {header['version']}. Upgrade to read this file.")
    instance = Instance(
        order=len(header["labels"]),
        edges=given["edges"],
        k=header["options"]["k"],
        points=_as_points(given["points"]),
        obstacles=_as_points(given["obstacles"]),
        sets=Family.of(given["sets"]) if "sets" in given else None,
        patterns=[Pattern.of(*pattern) for pattern in given.get("patterns", ())],
    )
    return Subject(problem, list(header["labels"]), instance, given["directed"], universe)


def _schedule(header: Mapping[str, Any], question: Question) -> Schedule:
    """`schedule_of` takes the searches in the order of `METHODS`, which is the reverse of the order they run in."""
    space = "polynomial" if header["options"]["polynomial"] else "exponential"
    [first] = named(header.get("method", "proximity"), space)
    later = [method for name, space in header.get("later", ()) for method in named(name, space)]
    if first.lists:
        return schedule_of(question, None, [*later, first])
    if header.get("attempt"):  # Format 2 did not say which search follows the counter.
        return schedule_of(question, first, searches(question.subject, checked({}), question.best is not None))
    return schedule_of(question, first, later[::-1]) if later else Schedule(first)
