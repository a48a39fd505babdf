"""A sweep's plan: a TOML file that spans a grid of problems, inputs and options. docs/experiments.md describes it."""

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
    name: str  # of the input, as the plan has it
    parameters: dict[str, Any]  # of a generator
    options: dict[str, Any]
    time_limit: float | None
    folder: str  # of the plan, where its paths start

    @property
    def generated(self) -> bool:
        return self.name.startswith("nx:")


class Plan(NamedTuple):
    cells: list[Cell]
    output: str

    @property
    def columns(self) -> list[str]:
        """Those of the parameters and the options."""
        parameters = {column_of(name): None for cell in self.cells for name in cell.parameters}
        return [*parameters, *{name: None for cell in self.cells for name in cell.options}]


def column_of(parameter: str) -> str:
    """A generator's parameter may have the name of another column, as k has."""
    return f"input_{parameter}" if parameter in (*OPTIONS, "graph", "count") else parameter


def read_plan(path: str) -> Plan:
    try:
        with open(path, encoding="utf-8-sig") as file:
            return _plan(tomllib.loads(file.read()), path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _plan(document: dict[str, Any], path: str) -> Plan:
    _known(document, KEYS, "key")
    folder, options = os.path.dirname(path), document.get("options", {})
    if not isinstance(options, dict):
        raise InputError("`options` must be a table")
    _known(options, OPTIONS, "option")
    problems, time_limit = _values("problems", document.get("problems", [])), document.get("time_limit")
    entries = document.get("inputs", [])
    inputs = [
        found for entry in (entries if isinstance(entries, list) else [entries]) for found in _inputs(entry, folder)
    ]
    if not (problems and inputs and all(isinstance(problem, str) for problem in problems)):
        raise InputError("a plan needs `problems`, a list of names, and `inputs`")
    if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError("`time_limit` must be a positive number of seconds")
    grids = {problem: _grid(_applicable(problem, options)) for problem in problems}
    _check_size(len(inputs) * sum(map(len, grids.values())))
    cells = [
        Cell(problem, name, parameters, chosen, time_limit, folder)
        for name, parameters in inputs
        for problem, grid in grids.items()
        for chosen in grid
    ]
    output = document.get("output", f"{os.path.splitext(os.path.basename(path))[0]}.csv")
    return Plan(cells, os.path.join(folder, str(output)))


def _known(table: dict[str, Any], names: tuple[str, ...], noun: str) -> None:
    for name in table:
        if name not in names:
            raise InputError(f"unknown {noun} `{name}`; the {noun}s are {', '.join(names)}")


def _applicable(problem: str, options: dict[str, Any]) -> dict[str, Any]:
    """An option that only some problems take goes only to those."""
    spec = built_in(problem)
    connected = problem == "connected-hull"
    takes = {
        "k": spec and spec.takes_k,
        "forbid": spec and spec.takes_patterns,
        "obstacles": spec and spec.input == "points",
        "edges": connected,
        "radius": connected,
    }
    return {name: values for name, values in options.items() if takes.get(name, True)}


def _inputs(entry: Any, folder: str) -> Iterator[tuple[str, dict[str, Any]]]:
    if isinstance(entry, dict) and isinstance(entry.get("generator"), str):
        for parameters in _grid({name: values for name, values in entry.items() if name != "generator"}):
            arguments = ",".join(f"{name}={value!r}" for name, value in parameters.items())
            yield f"nx:{entry['generator'].removeprefix('nx:')}({arguments})", parameters
    elif isinstance(entry, dict) and list(entry) == ["files"]:
        for pattern in _values("files", entry["files"]):
            yield from _inputs(pattern, folder)
    elif not isinstance(entry, str):
        raise InputError(f"an input is a file pattern, `nx:…`, or a table with `generator` or `files`; got {entry}")
    elif entry.startswith("nx:") or glob.escape(entry) == entry or os.path.exists(os.path.join(folder, entry)):
        yield entry, {}
    else:
        names = sorted(glob.glob(entry, root_dir=folder or None, recursive=True))
        if not (names := [name for name in names if not os.path.isdir(os.path.join(folder, name))]):
            raise InputError(f"no file matches {entry}")
        yield from ((name, {}) for name in names)


def _grid(table: dict[str, Any]) -> list[dict[str, Any]]:
    axes = [_values(name, values) for name, values in table.items()]
    _check_size(math.prod(map(len, axes)))
    return [dict(zip(table, point, strict=True)) for point in itertools.product(*axes)]


def _values(name: str, given: Any) -> list[Any]:
    """A list, a range with both its ends, or one value."""
    if not isinstance(given, dict):
        return given if isinstance(given, list) else [given]
    bounds: list[Any] = [given.get("from"), given.get("to"), given.get("step", 1)]
    numeric = all(type(bound) in (int, float) and math.isfinite(bound) for bound in bounds)
    if given.keys() - {"from", "to", "step"} or not numeric or bounds[2] <= 0 or bounds[1] < bounds[0]:
        raise InputError(f"the range of `{name}` must be like {{ from = 1, to = 9, step = 2 }}")
    start, stop, step = (Decimal(str(bound)) for bound in bounds)  # so that steps of 0.1 reach 0.3 exactly
    _check_size(length := int((stop - start) / step) + 1)
    kind = int if all(isinstance(bound, int) for bound in bounds) else float
    return [kind(start + i * step) for i in range(length)]


def _check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"the plan has more than {MOST_CELLS:,} cells, which is the limit")
