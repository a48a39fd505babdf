"""Every option, declared once. The library's keywords, the command's flags and a sweep's options all come from here.

`checked` fills in the defaults and brings each value to one form.
"""

import contextlib
import functools
import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple, TypedDict, cast, get_args, get_origin, get_type_hints

from distprox.errors import InputError
from distprox.outputs.files import FilePath, is_result_file

MOST_WORKERS = 1 << 16
MOST_DRAWS = 10**7  # they are all held in memory

Check = Callable[[str, Any], Any]  # of a name and a value that is not the default


class Option(NamedTuple):
    help: str
    metavar: str | None = None
    check: Check = lambda _, value: value
    default: Any = None
    swept: bool = True  # a plan may vary it
    hint: Any = None  # the type, which `declared` fills in

    @property
    def choices(self) -> tuple[str, ...]:
        literals = (hint for hint in (self.hint, *get_args(self.hint)) if get_origin(hint) is Literal)
        return get_args(next(literals, None))


def switch(text: str, swept: bool = True) -> Option:
    return Option(text, None, lambda _, value: bool(value), False, swept)


def whole(least: int = 0, most: float = math.inf) -> Check:
    def check(name: str, value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
            bounds = f"{least} or more" if most == math.inf else f"from {least} to {most}"
            raise InputError(f"{name} must be a whole number, {bounds}, not {value!r}")
        return int(value)

    return check


def _address(_: str, value: Any) -> str | None:
    if not (isinstance(value, bool) or (isinstance(value, str) and value)):
        raise InputError(f"ray must be 'local', 'auto' or an address, not {value!r}")
    return "auto" if value is True else value or None


def _seconds(_: str, value: Any) -> Any:
    if not (isinstance(value, numbers.Real) and float(value) >= 0):
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {value!r}")
    return value


def _amount(name: str, value: Any) -> Fraction:
    """A decimal counts as typed, and a float as it prints."""
    with contextlib.suppress(ValueError, ZeroDivisionError):
        if not re.search(r"(?i)e[-+]?\d{4}", str(value)) and (amount := Fraction(str(value))) >= 0:
            return amount
    raise InputError(f"{name} must be a number, 0 or more, not {value!r}")


def _bytes(name: str, value: Any) -> Any:
    if isinstance(value, str):
        match = re.fullmatch(r"(\d{1,20}(?:\.\d+)?) ?(?:([kmgt])i?)?b?", value.strip().lower())
        if not match:
            raise InputError(f"the memory limit is a number of bytes, such as 500M or 8G, not {value!r}")
        value = float(match[1]) * 1024 ** " kmgt".index(match[2] or " ")
    return whole(1)("the memory limit", int(value) if isinstance(value, float) and math.isfinite(value) else value)


def _part(_: str, value: Any) -> tuple[int, int]:
    text = "/".join(map(str, value)) if isinstance(value, tuple | list) else "1/1" if value is None else str(value)
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"a part is I/N, with I from 1 to N, not {text}")
    return int(match[1]), int(match[2])


def _columns(_: str, value: Any) -> tuple[str, ...]:
    names = tuple(
        str(name).strip() for name in (value if isinstance(value, tuple | list) else str(value).split(",", 1))
    )
    if len(names) != 2 or not all(names):
        raise InputError(f"--columns takes two names or numbers, as in source,target; got {value!r}")
    return names


def _result_file(_: str, path: Any) -> Any:
    if not is_result_file(path):
        raise InputError(f"the name of a result file must end in .msgpack, and {path} does not")
    return path


# fmt: off
class Workers(TypedDict, total=False):
    workers: Annotated[int | None, Option(
        "Threads or Ray actors. By default the cluster's CPUs, or the usable cores; in the library, one thread.",
        "N", whole(1, MOST_WORKERS), swept=False)]
    ray: Annotated[str | bool | None, Option(
        "Run on Ray: a private one (local), or an existing cluster.", "local|auto|ADDRESS", _address, swept=False)]
    kernel: Annotated[Literal["auto", "compiled", "python"], Option(
        "auto starts interpreted, and compiles if the job lasts.", default="auto")]
    memory_limit: Annotated[str | float | None, Option(
        "For what a search remembers, as in 8G. By default, what is safe.", "SIZE", _bytes, swept=False)]


class Settings(Workers, total=False):
    """How a run is carried out. A resumed run may have others."""

    limit: Annotated[int | None, Option("Stop after exactly N solutions.", "N", whole())]
    time_limit: Annotated[float | None, Option("Stop after searching this long.", "SECONDS", _seconds, swept=False)]


class Filters(TypedDict, total=False):
    min_size: Annotated[int | None, Option("Only solutions of N elements or more.", "N", whole())]
    max_size: Annotated[int | None, Option("Only solutions of N elements or fewer.", "N", whole())]
    max_left_out: Annotated[int | None, Option("Only solutions that leave out N elements or fewer.", "N", whole())]
    containing: Annotated[Any, Option("Only solutions with V (an edge: U,V). There may be several.", "V", default=())]
    avoiding: Annotated[Any, Option("Only solutions without V. There may be several.", "V", default=())]


class Reading(TypedDict, total=False):
    format: Annotated[str | None, Option("The input's format, instead of the one detected.", "NAME")]
    columns: Annotated[str | tuple[Any, Any] | None, Option(
        "The columns of an edge table that hold the ends.", "A,B", _columns)]
    directed: Annotated[bool, switch("Read the input as directed, whatever it declares.")]
    loops: Annotated[Literal["keep", "drop"] | None, Option(
        "With keep, a loop is a cycle wherever cycles matter. By default only the DAG problems keep loops.")]
    label: Annotated[str | None, Option("The vertex attribute to use as the label.", "NAME")]


class HullOptions(Reading, Settings, Filters, total=False):
    """All but those that `maximal_hulls` takes as arguments."""

    k: Annotated[int | None, Option("For the degenerate problems.", "K", whole())]
    complement: Annotated[bool, switch("Report what each solution leaves out. Filters still see the solution.")]
    order: Annotated[bool, switch(
        "In a listing of a DAG problem: each solution's vertices in a topological order, such as a ranking.",
        swept=False)]
    best: Annotated[bool, switch(
        "Only the heaviest of the solutions that pass the filters; without weights, the largest.")]
    within: Annotated[Any, Option("As best, and also the solutions at most W lighter.", "W", _amount)]
    weight: Annotated[str | Mapping[Any, Any] | Collection[Any] | None, Option(
        "The attribute or column that holds the elements' weights; in the library, also a mapping or a sequence.",
        "NAME")]
    weights: Annotated[FilePath | None, Option("A table of elements and their weights.", "FILE")]
    sample: Annotated[int | None, Option(
        "In a listing: N uniform draws, with replacement, in place of all solutions.", "N", whole(0, MOST_DRAWS),
        swept=False)]
    seed: Annotated[int | None, Option("For a sample or an estimate. By default 0.", "S", whole(), swept=False)]
    method: Annotated[Literal["auto", "proximity", "branching", "components"], Option(
        "Proximity search alone bounds the delay. Branching is often faster, and filters prune it. "
        "Components only counts, without visiting the solutions.", default="auto")]
    space: Annotated[Literal["auto", "polynomial", "exponential"], Option(
        "exponential remembers every solution. Without --method, polynomial is proximity search where it can be.",
        default="auto")]
    part: Annotated[str | tuple[int, int] | None, Option(
        "Run only part I (from 1) of N disjoint parts.", "I/N", _part, (1, 1), swept=False)]
    output: Annotated[FilePath | None, Option("A .msgpack file to write as well.", "FILE", _result_file, swept=False)]
    compress: Annotated[bool, switch(
        "In a listing to a .msgpack file: have the workers compress the solutions.", swept=False)]
    force: Annotated[bool, switch("Overwrite FILE if it exists.", swept=False)]
    radius: Annotated[Any, Option("For connected-hull: join the points within R of each other.", "R")]


class Options(HullOptions, total=False):
    obstacles: Annotated[Any, Option("For the hull problems.", "FILE")]
    edges: Annotated[Any, Option("For connected-hull: the graph on the points.", "FILE")]
    forbid: Annotated[Any, Option(
        "For the pattern-free problems: a name such as P4, K3 or claw, a class such as cograph, or a graph of up to "
        "six vertices. There may be several.", "X", default=())]
# fmt: on


@functools.cache
def declared(group: Any = Options) -> dict[str, Option]:
    hints = get_type_hints(group, include_extras=True)
    return {name: get_args(hint)[1]._replace(hint=get_args(hint)[0]) for name, hint in hints.items()}


def checked(given: Mapping[str, Any], group: Any = Options) -> Options:
    """Only the options of the group may be given. All others come back as their defaults."""
    for name in given.keys() - declared(group):
        raise TypeError(f"unknown option {name!r}; the options are {', '.join(declared(group))}")
    values = {}
    for name, option in declared().items():
        if (value := given.get(name, option.default)) is not option.default:
            if option.choices and value not in option.choices:
                raise InputError(f"{name} must be one of {', '.join(option.choices)}, not {value!r}")
            value = option.check(name, value)
        values[name] = value
    if values["weight"] is None and not isinstance(values["weights"], str | os.PathLike):
        values["weight"], values["weights"] = values["weights"], None  # the weights themselves, and not their file
    if values["max_size"] is not None and (values["min_size"] or 0) > values["max_size"]:
        raise InputError(f"the least size, {values['min_size']}, is above the greatest, {values['max_size']}")
    return cast(Options, values)


def refuse(options: Options, what: str, *names: str) -> None:
    """For options that would be ignored."""
    for name in names:
        value, default = cast(Mapping[str, Any], options)[name], declared()[name].default
        given = value is not None if default is None else value != default  # an array cannot be compared with None
        if given:
            raise InputError(f"{what} takes no --{name.replace('_', '-')}")
