"""A question and its plan, as the header of a result file. docs/result-file.md lists the keys."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import checked
from distprox.outputs.result_file.values import decode, encode, storable
from distprox.problems.family import Family
from distprox.problems.instance import Instance
from distprox.problems.patterns import Pattern
from distprox.problems.registry import PROBLEMS
from distprox.runs.methods import searches
from distprox.runs.objective import Best
from distprox.runs.plan import Plan, schedule_of
from distprox.runs.question import Question
from distprox.runtime.contract.schedule import Schedule
from distprox.runtime.methods import named

_OPTIONS = ("listing", "min_size", "max_size", "containing", "avoiding", "complement", "part")
# The keys that say what is asked, and what each is called in a message.
_ASKED = {
    "mapped": "kind",
    "problem": "problem",
    "labels": "input",
    "input": "input",
    "universe": "universe",
    "options": "set of options",
    "best": "set of options or of weights",
}


def header_of(question: Question, plan: Plan, compressed: bool = False) -> dict[str, Any]:
    """It is in the earliest format that can say it, so that its parts combine with those of earlier releases."""
    (first, *later), header = plan.schedule.methods, _asked(question)
    header["options"]["polynomial"] = not first.remembers
    header["plan"] = {"forced": plan.forced, "groups": plan.groups, "staged": plan.staged}
    if question.best or not first.is_proximity:
        header |= {"format": 2, "method": first.name, "best": header.get("best")}
    if later:
        header |= {"format": 3, "later": [(method.name, method.space) for method in later]}
    if compressed:
        header["compressed"] = True
    if compressed or question.mapped or question.subject.instance.forbids:
        header["format"] = 3
    return header


def _asked(question: Question) -> dict[str, Any]:
    subject, instance = question.subject, question.subject.instance
    asked: dict[str, Any] = {
        "problem": subject.problem,
        "options": {"k": instance.k, **{name: getattr(question, name) for name in _OPTIONS}},
        "labels": storable(subject.labels),
        "universe": subject.universe and storable(subject.universe),
        "input": {
            "directed": subject.directed,
            "edges": list(instance.edges),
            "points": [[c.as_integer_ratio() for c in point] for point in instance.points],
            "obstacles": [[c.as_integer_ratio() for c in point] for point in instance.obstacles],
            **_forbidden(instance),
        },
    }
    if question.mapped:
        asked["mapped"] = True
    return {**asked, "best": question.best.header()} if question.best else asked


def _forbidden(instance: Instance) -> dict[str, Any]:
    if instance.patterns:
        return {"patterns": [(pattern.order, sorted(pattern.edges)) for pattern in instance.patterns]}
    return {} if instance.sets is None else {"sets": list(instance.sets)}


def difference(question: Question, other: Question) -> str | None:
    """The first thing that the two ask differently."""
    ours, theirs = (decode(encode(_asked(each))) for each in (question, other))
    return next((name for key, name in _ASKED.items() if ours.get(key) != theirs.get(key)), None)


def from_header(header: Mapping[str, Any]) -> tuple[Question, Plan]:
    best = Best.from_header(header["best"]) if header.get("best") else None
    options = {name: header["options"][name] for name in _OPTIONS}
    question = Question(_subject(header), best=best, mapped=header.get("mapped", False), **options)
    return question, Plan(schedule=_schedule(header, question), **header["plan"])


def _subject(header: Mapping[str, Any]) -> Subject:
    given, labels, universe = header["input"], header["labels"], header["universe"]
    if universe is None and header["problem"] not in PROBLEMS:
        raise InputError(f"the problem {header['problem']!r} is from distprox {header['version']}; upgrade")
    points, obstacles = ([(Fraction(*x), Fraction(*y)) for x, y in given[key]] for key in ("points", "obstacles"))
    sets = Family.of(given["sets"]) if "sets" in given else None
    patterns = [Pattern.of(*pattern) for pattern in given.get("patterns", ())]
    instance = Instance(len(labels), given["edges"], header["options"]["k"], points, obstacles, sets, patterns)
    return Subject(
        header["problem"], list(labels), instance, given["directed"], None if universe is None else list(universe)
    )


def _schedule(header: Mapping[str, Any], question: Question) -> Schedule:
    space = "polynomial" if header["options"]["polynomial"] else "exponential"
    [first] = named(header.get("method", "proximity"), space)
    later = [method for kind in header.get("later", ()) for method in named(*kind)]
    if first.lists:
        return schedule_of(question, None, [*later, first])
    if header.get("attempt"):  # format 2 left the search open
        return schedule_of(question, first, searches(question.subject, checked({}), question.best is not None))
    return schedule_of(question, first, later[::-1]) if later else Schedule(first)
