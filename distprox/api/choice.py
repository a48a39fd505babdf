"""Which method answers a question."""

from collections.abc import Callable, Sequence

from distprox.api.options import Options
from distprox.api.subject import Subject
from distprox.errors import InputError
from distprox.problems import custom
from distprox.runtime.contract.job import Job, Method
from distprox.runtime.methods import METHODS
from distprox.runtime.race import FEW, race, stalls
from distprox.runtime.stealing.descent import Guess
from distprox.search.pairwise import Pairwise
from distprox.search.problem import Searchable

LARGE = 512  # elements, beyond which no method leads for sure
COUNTABLE = range(25, 4097)  # elements. With fewer, any search is brief; with more, the sets are too wide.


def kernel_for(subject: Subject, method: Method) -> type[Searchable] | None:
    """None if the method does not serve the problem."""
    kinds: Sequence[type[Searchable]] = (
        custom.kernel_classes(subject.custom) if subject.custom else [subject.spec.kernel]
    )
    return next((kind for kind in kinds if method.serves(kind)), None)


def shuns_branching(subject: Subject) -> bool:
    """Whether it branches only if told to. In a problem with candidates, subsets may not inherit the property."""
    if subject.universe is None:
        return subject.spec.lead == "only proximity"
    return bool(subject.custom and subject.custom.candidates)


def counter(subject: Subject, options: Options, listing: bool) -> Method | None:
    """The method that does not list, if it may run. If it was named and may not, the error names one that can."""
    method = next(method for method in METHODS if not method.lists)
    hindrances = {
        f"cannot serve {subject.problem}": not kernel_for(subject, method),
        "only counts, so it lists nothing but a --sample": listing and options["sample"] is None,
        "takes no --limit": options["limit"] is not None,
        "takes no --part": options["part"] != (1, 1),
        "takes no --space": options["space"] != "auto",
    }
    hindrance = next((text for text, holds in hindrances.items() if holds), None)
    if hindrance and options["method"] == method.name:
        other = allowed(subject, {**options, "method": "auto"}, False)[-1]
        raise InputError(f"--method {method.name} {hindrance}; use --method {other.name}")
    return method if options["method"] in ("auto", method.name) and not hindrance else None


def allowed(subject: Subject, options: Options, best: bool) -> list[Method]:
    """The searches that may run, in the order of `METHODS`. A request that none serves is an error that names one."""
    name, space, divided = options["method"], options["space"], options["part"] != (1, 1)
    able = [method for method in METHODS if method.lists and kernel_for(subject, method)]
    named = [method for method in able if name in ("auto", method.name)]
    if not named:
        raise InputError(f"--method {name} cannot serve {subject.problem}; use --method {able[0].name}")
    if name == "auto" and shuns_branching(subject):
        named = [method for method in named if method.name == "proximity"]
    if divided and space == "exponential":
        raise InputError("only a run in polynomial space can be divided into parts")
    space = "polynomial" if divided else space
    fitting = [method for method in named if space in ("auto", method.space)]
    if not fitting:
        other = next((f"; --method {method.name} has it" for method in able if method.space == space), "")
        need = f"{'parts need' if divided else 'it was asked for'} {space} space"
        unranked = " (it has no rank)" if subject.custom and named[0].name == "proximity" else ""
        raise InputError(
            f"by {named[0].name}, {subject.problem} runs only in {named[0].space} space{unranked}, and {need}{other}"
        )
    if best:
        return [method for method in fitting if method.name != "proximity"] or fitting[:1]
    return fitting if space == "auto" else fitting[:1]


def fastest(
    subject: Subject, options: Options, methods: Sequence[Method], job_of: Callable[[Method], Job], guess: Guess | None
) -> Method:
    """`job_of` gives the largest job, as a method would get it. A `guess` at branching on it spares making one."""
    rival, branching = methods[0], next((method for method in methods if method.name == "branching"), None)
    if branching is None or branching is rival:
        return rival
    job, lead = job_of(branching), subject.spec.lead
    wanted = job.wanted
    filtered = wanted.containing or wanted.avoiding or wanted.min_size > 0 or wanted.max_size < job.size
    large, limit, reverse = job.size > LARGE, options["limit"], rival.space == "polynomial" and not filtered
    if large and reverse and limit is not None and limit <= 1:
        return rival  # its first solution takes one pass, with nothing compiled
    if job.size == 0 or (lead == "branching" and not large) or issubclass(subject.spec.kernel, Pairwise):
        return branching
    led = reverse and lead == "proximity" and not large
    if limit is not None and limit < FEW:
        return rival if led or (limit > 1 and not large and not filtered and stalls(job, limit)) else branching
    other = job_of(rival)
    return race(job, other, other if led else job, limit, options["time_limit"], guess).method
