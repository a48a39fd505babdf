"""Which methods may answer a question. If the user asks for one that cannot, the error names one that can."""

from collections.abc import Sequence

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.problems import custom
from distprox.runs.question import WHOLE, Question
from distprox.runtime.contract.job import Method
from distprox.runtime.methods import BRANCHING, COMPONENTS, METHODS, REVERSE, VISITED_SET, named
from distprox.search.problem import Searchable


def kernel_for(subject: Subject, method: Method) -> type[Searchable] | None:
    """Return the class that a method searches the problem through, or None if the method does not serve it."""
    kernels: Sequence[type[Searchable]]
    kernels = custom.kernel_classes(subject.custom) if subject.custom else [subject.spec.kernel]
    return next((kernel for kernel in kernels if method.serves(kernel)), None)


def counter(question: Question, options: Options) -> Method | None:
    """Return the method that counts without visiting the solutions, if it may run."""
    admitted = named(options["method"])
    reason = _why_not_components(question, options)
    if reason and admitted == [COMPONENTS]:
        other = searches(question.subject, {**options, "method": "auto"}, best=False)[-1]
        raise InputError(f"--method {COMPONENTS.name} {reason}. Use --method {other.name}.")
    return COMPONENTS if COMPONENTS in admitted and not reason else None


def searches(subject: Subject, options: Options, best: bool) -> list[Method]:
    """Return the methods that visit the solutions and may run, in the order of `METHODS`.

    There are several only if the user has left the choice open.
    """
    name, space = options["method"], options["space"]
    able = [method for method in METHODS if method.lists and kernel_for(subject, method)]
    admitted = [method for method in able if method in named(name)]
    if not admitted:
        raise InputError(f"--method {name} cannot serve {subject.problem}. Use --method {able[0].name}.")
    if name == "auto" and branches_only_if_told(subject):
        admitted = [method for method in admitted if method.is_proximity]
    divided = options["part"] != WHOLE
    if divided and space == "exponential":
        raise InputError("Only a run in polynomial space can be divided into parts. Leave out --space exponential.")
    if divided:
        space = "polynomial"
    fitting = [method for method in admitted if method in named(name, space)]
    if not fitting:
        raise InputError(_wrong_space_message(subject, admitted[0], able, space, divided))
    if best:  # Proximity search cannot skip the light solutions, so it is the last resort.
        return [method for method in fitting if not method.is_proximity] or fitting[:1]
    return fitting if space == "auto" and not options["measure"] else fitting[:1]


def first_search(methods: Sequence[Method]) -> Method:
    """Return the one of these searches that starts. That is branching if it may run, since it is usually faster."""
    return BRANCHING if BRANCHING in methods else methods[0]


def notes_on_space(subject: Subject, options: Options) -> list[str]:
    """Return a note if --space polynomial runs branching, where the user may expect proximity search."""
    if options["space"] != "polynomial" or options["method"] != "auto":
        return []
    if kernel_for(subject, REVERSE) or not kernel_for(subject, VISITED_SET):
        return []
    return [f"Proximity search needs exponential space for {subject.problem}, so --space polynomial runs branching."]


def _why_not_components(question: Question, options: Options) -> str | None:
    if not kernel_for(question.subject, COMPONENTS):
        return f"cannot serve {question.subject.problem}"
    if question.listing and question.sample is None:
        return "only counts, so it lists nothing but a --sample"
    if options["limit"] is not None:
        return "takes no --limit"
    if question.divided:
        return "takes no --part"
    if question.measured:
        return "visits no solutions, so it has no delay to --measure"
    if options["space"] != "auto":
        return "takes no --space"
    return None


def branches_only_if_told(subject: Subject) -> bool:
    """Return whether the default method for a problem is proximity search alone."""
    if subject.universe is None:
        return not subject.spec.proximity_cost
    # Branching needs every subset of a valid set to be valid. A problem with candidates does not promise that.
    return bool(subject.custom and subject.custom.candidates)


def _wrong_space_message(subject: Subject, chosen: Method, able: list[Method], space: str, divided: bool) -> str:
    title = "Proximity search" if chosen.is_proximity else chosen.name.capitalize()
    message = f"{title} runs only in {chosen.space} space for {subject.problem}"
    message += ", which has no rank." if subject.custom and chosen.is_proximity else "."
    if divided:
        message += " Parts need polynomial space."
    for method in able:
        if method.space == space:
            return f"{message} For {space} space, use --method {method.name}."
    return message
