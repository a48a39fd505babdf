"""Every option, declared once.

Each group of options is a TypedDict, so that a type checker knows the library's keywords. Each field is annotated with
an `Option`, from which the command makes a flag and its help. `checked` turns what the user gave into a full set of
options.
"""

import enum
import functools
import os
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, NamedTuple, TypedDict, cast, get_args, get_origin, get_type_hints

from distprox.errors import InputError
from distprox.options import checks
from distprox.options.checks import Check, whole_number
from distprox.outputs.files import FilePath

MOST_WORKERS = 1 << 16
MOST_DRAWS = 10**7  # All the draws of a sample are held in memory.


class Section(enum.Enum):
    """The headings of a command's help, in their order."""

    OUTPUT = "What to print, and where"
    LIMITS = "When to stop"
    BEST = "Best solutions and weights"
    FILTERS = "Which solutions"
    PROBLEM = "For particular problems"
    READING = "How to read the input"
    WORKERS = "Where to run"
    METHOD = "How to search"


OUTPUT, LIMITS, BEST, FILTERS, PROBLEM, READING, WORKERS, METHOD = Section


class Option(NamedTuple):
    section: Section
    help: str
    metavar: str | None = None  # This stands for the value in the help.
    check: Check = checks.unchanged
    default: Any = None
    swept: bool = True  # Whether a sweep may vary the option.
    hint: Any = None  # The type of the value, which `declared` fills in.

    @property
    def choices(self) -> tuple[str, ...]:
        """The values that the option may take, if its type lists them."""
        for hint in (self.hint, *get_args(self.hint)):
            if get_origin(hint) is Literal:
                return get_args(hint)
        return ()


def switch(section: Section, text: str, swept: bool = True) -> Option:
    """Declare an option that is on or off."""
    return Option(section, text, None, checks.boolean, False, swept)


# fmt: off
class Workers(TypedDict, total=False):
    """Where a run is carried out."""

    workers: Annotated[int | None, Option(
        WORKERS, "Use N threads or Ray actors. By default the command uses every usable core and the library one "
        "thread. On Ray both use all the cluster's CPUs.", "N", whole_number(1, MOST_WORKERS), swept=False)]
    ray: Annotated[str | bool | None, Option(
        WORKERS, "Run on Ray: local starts a private one on this machine, and auto or an address joins a cluster.",
        "local|auto|ADDRESS", checks.ray_address, swept=False)]
    kernel: Annotated[Literal["auto", "compiled", "python"], Option(
        METHOD, "Run the search as compiled code or as plain Python. With auto it starts as Python, and is compiled "
        "if it lasts.", default="auto")]
    memory_limit: Annotated[str | float | None, Option(
        WORKERS, "Limit the memory for what a search remembers, as in 8G. By default it may fill 85% of the machine.",
        "SIZE", checks.memory_size, swept=False)]


class TimedWorkers(Workers, total=False):
    """Where a run is carried out, and for how long."""

    time_limit: Annotated[float | None, Option(
        LIMITS, "Stop after searching for this long.", "SECONDS", checks.seconds, swept=False)]


class Settings(TimedWorkers, total=False):
    """How a run is carried out. A resumed run may have other settings than it began with."""

    limit: Annotated[int | None, Option(LIMITS, "Stop after exactly N solutions.", "N", whole_number())]


class Filters(TypedDict, total=False):
    """Which of the solutions are wanted."""

    min_size: Annotated[int | None, Option(
        FILTERS, "Keep only the solutions of N elements or more.", "N", whole_number())]
    max_size: Annotated[int | None, Option(
        FILTERS, "Keep only the solutions of N elements or fewer.", "N", whole_number())]
    max_left_out: Annotated[int | None, Option(
        FILTERS, "Keep only the solutions that leave out N elements or fewer.", "N", whole_number())]
    containing: Annotated[Any, Option(
        FILTERS, "Keep only the solutions that hold V. Write an edge as U,V. You may give several.", "V", default=())]
    avoiding: Annotated[Any, Option(
        FILTERS, "Keep only the solutions that leave V out. You may give several.", "V", default=())]


class Reading(TypedDict, total=False):
    """How the input is read."""

    format: Annotated[str | None, Option(READING, "Read the input in this format, instead of detecting it.", "NAME")]
    columns: Annotated[str | tuple[Any, Any] | None, Option(
        READING, "Take the two ends of each edge from these columns of a table. For set-free, they hold the name of a "
        "set and one of its elements.", "A,B", checks.two_columns)]
    transpose: Annotated[bool, switch(
        READING, "For set-free, let the sets be the elements, under their names or else their numbers from 1. What a "
        "solution leaves out is then a set cover.")]
    directed: Annotated[bool, switch(READING, "Read the input as directed, whatever it declares.")]
    loops: Annotated[Literal["keep", "drop"] | None, Option(
        READING, "With keep, a loop is a cycle wherever cycles matter. By default only the DAG problems keep loops.")]
    label: Annotated[str | None, Option(READING, "Name the vertices by this attribute.", "NAME")]


class Parameters(Reading, total=False):
    """How the input is read, and the numbers that some problems need."""

    k: Annotated[int | None, Option(PROBLEM, "Give the k of the degenerate problems.", "K", whole_number())]
    radius: Annotated[Any, Option(PROBLEM, "For connected-hull, join the points that lie within R of each other.", "R")]


class Choices(Filters, total=False):
    """The filters, and the options that tune a choice among the solutions that pass them."""

    within: Annotated[Any, Option(
        BEST, "Keep the best solutions, and also those that are at most W lighter.", "W", checks.exact_amount)]
    seed: Annotated[int | None, Option(
        FILTERS, "Seed the random choices. The default is 0.", "S", whole_number(), swept=False)]


class Selecting(Choices, total=False):
    """All that selects among solutions, whether they are searched for or stored."""

    best: Annotated[bool, switch(
        BEST, "Keep only the heaviest of the solutions that pass the filters. Without weights, those are the largest.")]
    sample: Annotated[int | None, Option(
        FILTERS, "List N uniform random draws, with replacement, instead of all the solutions.", "N",
        whole_number(0, MOST_DRAWS), swept=False)]


class CommonOptions(Parameters, TimedWorkers, Choices, total=False):
    """The options that every kind of question takes."""

    complement: Annotated[bool, switch(
        OUTPUT, "Report what each solution leaves out. The filters still apply to the solution itself.")]
    order: Annotated[bool, switch(
        OUTPUT, "For the DAG problems, give each solution as its vertices in a topological order, such as a ranking.",
        swept=False)]
    weight: Annotated[str | Mapping[Any, Any] | Collection[Any] | None, Option(
        BEST, "Take the elements' weights from this attribute or column. The library also takes a mapping or a "
        "sequence.", "NAME")]
    weights: Annotated[FilePath | None, Option(BEST, "Take the weights from a table of elements and weights.", "FILE")]


class FurtherInputs(TypedDict, total=False):
    """What some problems need besides their input."""

    obstacles: Annotated[Any, Option(PROBLEM, "For the hull problems, give the obstacles.", "FILE")]
    edges: Annotated[Any, Option(PROBLEM, "For connected-hull, give the graph that joins the points.", "FILE")]
    forbid: Annotated[Any, Option(
        PROBLEM, "For the pattern-free problems, forbid a pattern such as P4, K3 or claw, a class such as cograph, or "
        "a graph of up to six vertices. You may give several.", "X", default=())]


class SubjectOptions(Parameters, FurtherInputs, total=False):
    """All that says which problem on which input is meant."""


class HullOptions(CommonOptions, Settings, Selecting, total=False):
    """All the options, except those that `maximal_hulls` takes as arguments or has no use for."""

    method: Annotated[Literal["auto", "proximity", "branching", "components"], Option(
        METHOD, "Proximity search takes polynomial time for each solution, on average. Branching is often faster, and "
        "filters speed it up. Components only counts, without visiting the solutions.", default="auto")]
    space: Annotated[Literal["auto", "polynomial", "exponential"], Option(
        METHOD, "In exponential space the search remembers every solution. In polynomial space it needs little "
        "memory. `distprox problems` shows which method has which.", default="auto")]
    part: Annotated[str | tuple[int, int] | None, Option(
        WORKERS, "Divide the search into N disjoint parts, and run only part I, counting from 1.", "I/N",
        checks.part_of_whole, (1, 1), swept=False)]
    output: Annotated[FilePath | None, Option(
        OUTPUT, "Also write the run to this .msgpack file, from which it can be resumed.", "FILE", checks.result_file,
        swept=False)]
    compress: Annotated[bool, switch(OUTPUT, "Compress the solutions in a .msgpack file.", swept=False)]
    force: Annotated[bool, switch(OUTPUT, "Overwrite the output file if it exists.", swept=False)]


class BestOptions(CommonOptions, FurtherInputs, total=False):
    """The options of `best`."""


class Options(HullOptions, FurtherInputs, total=False):
    """All the options."""

    measure: Annotated[bool, switch(
        METHOD, "In a count, also measure the time between solutions and the sets that the search stores. It then "
        "visits every solution, by default with proximity search.")]
# fmt: on


@functools.cache
def declared(group: Any = Options) -> dict[str, Option]:
    """Return the declaration of each option in a group, by name."""
    options = {}
    for name, annotated in get_type_hints(group, include_extras=True).items():
        hint, option = get_args(annotated)
        options[name] = option._replace(hint=hint)
    return options


def checked(given: Mapping[str, Any], group: Any = Options) -> Options:
    """Check the given options, which must belong to the group. Return all options, with defaults for the others."""
    for name in given.keys() - declared(group):
        raise TypeError(f"There is an unknown option {name!r}. The options are {', '.join(declared(group))}.")
    values = {name: _checked_value(name, given.get(name, option.default)) for name, option in declared().items()}
    if values["weight"] is None and not isinstance(values["weights"], str | os.PathLike):
        # The user gave the weights themselves under the name that is meant for their file.
        values["weight"] = values["weights"]
        values["weights"] = None
    least = values["min_size"] or 0
    greatest = values["max_size"]
    if greatest is not None and least > greatest:
        raise InputError(f"The least size, {least}, is above the greatest, {greatest}.")
    return cast(Options, values)


def _checked_value(name: str, value: Any) -> Any:
    option = declared()[name]
    if value is option.default:
        return value
    if option.choices and value not in option.choices:
        raise InputError(f"The option {name} must be one of {', '.join(option.choices)}, not {value!r}.")
    return option.check(name, value)


def is_given(options: Options, name: str) -> bool:
    """Return whether an option differs from its default."""
    value = cast(Mapping[str, Any], options)[name]
    default = declared()[name].default
    if default is None:
        return value is not None
    if default == ():
        is_empty = isinstance(value, tuple | list) and not value
        return value is not None and not is_empty
    return bool(value != default)


def flag_of(name: str) -> str:
    """Return the command's flag for an option, such as -k or --min-size."""
    dashes = "-" if len(name) == 1 else "--"
    return dashes + name.replace("_", "-")


def refuse(options: Options, what: str, *names: str) -> None:
    """Raise an error if any of the named options is given, because `what` would ignore it."""
    for name in names:
        if is_given(options, name):
            raise InputError(f"{what} takes no {flag_of(name)}.")
