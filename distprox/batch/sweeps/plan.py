"""Reads the plan of a sweep: a TOML file that spans a grid of problems, inputs and options.

Each point of that grid is a *cell*. docs/experiments.md describes the file.
"""

import glob
import itertools
import math
import os
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from distprox.errors import InputError
from distprox.options import declared
from distprox.problems.registry import built_in

MOST_CELLS = 1_000_000
KEYS = ("problems", "inputs", "options", "time_limit", "output")
OPTIONS = tuple(name for name, option in declared().items() if option.swept)


class Cell(NamedTuple):
    problem: str
    name: str  # This is the input, as the plan spells it.
    parameters: dict[str, Any]  # These are the arguments of a generator.
    options: dict[str, Any]
    time_limit: float | None
    folder: str  # This is the plan's folder, from which its paths start.

    @property
    def generated(self) -> bool:
        return self.name.startswith("nx:")


class SweepPlan(NamedTuple):
    cells: list[Cell]
    output: str

    @property
    def columns(self) -> list[str]:
        """The table's columns for the parameters and the options."""
        parameters = dict.fromkeys(column_of(name) for cell in self.cells for name in cell.parameters)
        options = dict.fromkeys(name for cell in self.cells for name in cell.options)
        return [*parameters, *options]


def column_of(parameter: str) -> str:
    """Return the column for a generator's parameter. It gets a prefix if another column has its name, as with k."""
    return f"input_{parameter}" if parameter in (*OPTIONS, "graph", "count") else parameter


def read_plan(path: str) -> SweepPlan:
    try:
        with open(path, encoding="utf-8-sig") as file:
            return _plan(tomllib.loads(file.read()), path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _plan(document: dict[str, Any], path: str) -> SweepPlan:
    _refuse_unknown(document, KEYS, "key")
    folder = os.path.dirname(path)
    options = document.get("options", {})
    if not isinstance(options, dict):
        raise InputError("`options` must be a table.")
    _refuse_unknown(options, OPTIONS, "option")
    problems = _values("problems", document.get("problems", []))
    entries = document.get("inputs", [])
    if not isinstance(entries, list):
        entries = [entries]
    inputs = [found for entry in entries for found in _inputs(entry, folder)]
    if not (problems and inputs and all(isinstance(problem, str) for problem in problems)):
        raise InputError("A plan needs `problems`, a list of names, and `inputs`.")
    time_limit = document.get("time_limit")
    if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError("`time_limit` must be a positive number of seconds.")
    grids = {problem: _grid(_applicable(problem, options)) for problem in problems}
    _check_size(len(inputs) * sum(map(len, grids.values())))
    cells = [
        Cell(problem, name, parameters, chosen, time_limit, folder)
        for name, parameters in inputs
        for problem, grid in grids.items()
        for chosen in grid
    ]
    stem = os.path.splitext(os.path.basename(path))[0]
    return SweepPlan(cells, os.path.join(folder, str(document.get("output", f"{stem}.csv"))))


def _refuse_unknown(table: dict[str, Any], names: tuple[str, ...], noun: str) -> None:
    for name in table:
        if name not in names:
            raise InputError(f"There is an unknown {noun} `{name}`. The {noun}s are {', '.join(names)}.")


def _applicable(problem: str, options: dict[str, Any]) -> dict[str, Any]:
    """Leave out the options that are only for other problems."""
    spec = built_in(problem)
    takes = {
        "k": spec and spec.takes_k,
        "forbid": spec and spec.takes_patterns,
        "obstacles": spec and spec.input == "points",
        "edges": spec and spec.needs_connection,
        "radius": spec and spec.needs_connection,
    }
    return {name: values for name, values in options.items() if takes.get(name, True)}


def _inputs(entry: Any, folder: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the name of each input that an entry stands for, with its generator's parameters."""
    if isinstance(entry, str):
        yield from ((name, {}) for name in _matching_names(entry, folder))
    elif isinstance(entry, dict) and isinstance(entry.get("generator"), str):
        generator = entry["generator"].removeprefix("nx:")
        for parameters in _parameter_grid({name: values for name, values in entry.items() if name != "generator"}):
            arguments = ",".join(f"{name}={value!r}" for name, value in parameters.items())
            yield f"nx:{generator}({arguments})", parameters
    elif isinstance(entry, dict) and list(entry) == ["files"]:
        for pattern in _values("files", entry["files"]):
            yield from _inputs(pattern, folder)
    else:
        raise InputError(f"An input is a file pattern, `nx:…`, or a table with `generator` or `files`, not {entry}.")


def _matching_names(pattern: str, folder: str) -> list[str]:
    is_literal = glob.escape(pattern) == pattern or os.path.exists(os.path.join(folder, pattern))
    if pattern.startswith("nx:") or is_literal:
        return [pattern]
    matches = glob.glob(pattern, root_dir=folder or None, recursive=True)
    names = sorted(name for name in matches if not os.path.isdir(os.path.join(folder, name)))
    if not names:
        raise InputError(f"No file matches {pattern}.")
    return names


def _parameter_grid(table: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the grid of a generator's parameters. One whose value is the name of another takes that one's value."""
    return [{name: _resolved(name, point) for name in point} for point in _grid(table)]


def _resolved(name: str, point: dict[str, Any]) -> Any:
    value = point[name]
    for _ in point:
        if not (isinstance(value, str) and value in point):
            return value
        value = point[value]
    raise InputError(f"The parameter `{name}` has no value, because the names that it leads to form a circle.")


def _grid(table: dict[str, Any]) -> list[dict[str, Any]]:
    axes = [_values(name, values) for name, values in table.items()]
    _check_size(math.prod(map(len, axes)))
    return [dict(zip(table, point, strict=True)) for point in itertools.product(*axes)]


def _values(name: str, given: Any) -> list[Any]:
    """Return the values of a list, of a range with both its ends, or of a single value."""
    if isinstance(given, list):
        return given
    if not isinstance(given, dict):
        return [given]
    bounds: list[Any] = [given.get("from"), given.get("to"), given.get("step", 1)]
    are_numbers = all(type(bound) in (int, float) and math.isfinite(bound) for bound in bounds)
    if given.keys() - {"from", "to", "step"} or not are_numbers or bounds[2] <= 0 or bounds[1] < bounds[0]:
        raise InputError(f"The range of `{name}` must be like {{ from = 1, to = 9, step = 2 }}.")
    start, stop, step = (Decimal(str(bound)) for bound in bounds)  # In decimals, steps of 0.1 reach 0.3 exactly.
    length = int((stop - start) / step) + 1
    _check_size(length)
    kind = int if all(isinstance(bound, int) for bound in bounds) else float
    return [kind(start + i * step) for i in range(length)]


def _check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"The plan has more than {MOST_CELLS:,} cells, which is the limit.")
