"""What the public functions have in common: their keywords, their warnings, and how they start a run."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from distprox.inputs.opening import open_single
from distprox.options import Options, declared
from distprox.runs.run import Run

Function = TypeVar("Function", bound=Callable[..., Any])


def documents_options(function: Function) -> Function:
    """Spell out a function's `**options` in its signature and in its docstring, so that `help` shows them."""
    signature = inspect.signature(function)
    *parameters, keywords = signature.parameters.values()
    options = declared(get_args(keywords.annotation)[0])
    lines = [str(inspect.getdoc(function)), "", "Other Parameters", "----------------"]
    for name, option in options.items():
        parameter = inspect.Parameter(name, keywords.KEYWORD_ONLY, default=option.default, annotation=option.hint)
        parameters.append(parameter)
        lines += [name, f"    {option.help}"]
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    function.__doc__ = "\n".join(lines)
    return function


def warn(*notes: str) -> None:
    """Issue each note as a warning, at the line of the user's code that has called the library."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("distprox."):
        frame = frame.f_back
        level += 1
    for note in notes:
        warnings.warn(note, stacklevel=level)


def start_run(given: Any, problem: Any, options: Options, listing: bool, **kind: Any) -> Run:
    """Read the input, plan the run, and warn of its notes. `kind` has the further flags of `Run.start`."""
    subject = open_single(given, problem, options)
    run = Run.start(subject, options, listing, **kind)
    warn(*subject.notes, *run.notes)
    run.tell = warn
    return run
