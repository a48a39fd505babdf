"""Which methods may answer a question. A request that none can serve is an error that names one that can."""

from collections.abc import Sequence

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.problems import custom
from distprox.runs.question import Question
from distprox.runtime.contract.job import Method
from distprox.runtime.methods import COMPONENTS, METHODS, named
from distprox.search.problem import Searchable


def kernel_for(subject: Subject, method: Method) -> type[Searchable] | None:
    """None if the method does not serve the problem."""
    kinds: Sequence[type[Searchable]] = (
        custom.kernel_classes(subject.custom) if subject.custom else [subject.spec.kernel]
    )
    return next((kind for kind in kinds if method.serves(kind)), None)


def shuns_branching(subject: Subject) -> bool:
    """Whether it branches only if told to. In a problem with candidates, subsets may not inherit the property."""
    if subject.universe is None:
        return not subject.spec.proximity_cost
    return bool(subject.custom and subject.custom.candidates)


def counter(question: Question, options: Options) -> Method | None:
    """The method that does not list, if it may run."""
    subject, admitted = question.subject, named(options["method"])
    hindrances = {
        f"cannot serve {subject.problem}": not kernel_for(subject, COMPONENTS),
        "only counts, so it lists nothing but a --sample": question.listing and question.sample is None,
        "takes no --limit": options["limit"] is not None,
        "takes no --part": question.part != (1, 1),
        "takes no --space": options["space"] != "auto",
    }
    hindrance = next((text for text, holds in hindrances.items() if holds), None)
    if hindrance and admitted == [COMPONENTS]:
        other = searches(subject, {**options, "method": "auto"}, False)[-1]
        raise InputError(f"--method {COMPONENTS.name} {hindrance}; use --method {other.name}")
    return COMPONENTS if COMPONENTS in admitted and not hindrance else None


def searches(subject: Subject, options: Options, best: bool) -> list[Method]:
    """The methods that list and may run, in the order of `METHODS`. There are several only if the user left it open."""
    name, space, divided = options["method"], options["space"], options["part"] != (1, 1)
    able = [method for method in METHODS if method.lists and kernel_for(subject, method)]
    admitted = [method for method in able if method in named(name)]
    if not admitted:
        raise InputError(f"--method {name} cannot serve {subject.problem}; use --method {able[0].name}")
    if name == "auto" and shuns_branching(subject):
        admitted = [method for method in admitted if method.is_proximity]
    if divided and space == "exponential":
        raise InputError("only a run in polynomial space can be divided into parts")
    space = "polynomial" if divided else space
    fitting = [method for method in admitted if method in named(name, space)]
    if not fitting:
        first = admitted[0]
        other = next((f"; --method {method.name} has it" for method in able if method.space == space), "")
        need = f"{'parts need' if divided else 'it was asked for'} {space} space"
        unranked = " (it has no rank)" if subject.custom and first.is_proximity else ""
        raise InputError(
            f"by {first.name}, {subject.problem} runs only in {first.space} space{unranked}, and {need}{other}"
        )
    if best:
        return [method for method in fitting if not method.is_proximity] or fitting[:1]
    return fitting if space == "auto" else fitting[:1]
