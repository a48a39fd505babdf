"""What the public functions have in common: their keywords, their warnings, and how they start a run."""

import contextlib
import functools
import inspect
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args

from distprox.api.watching import PROGRESS_HELP, ProgressChoice, Watcher
from distprox.inputs.opening import open_single
from distprox.options import Options, declared
from distprox.runs.run import Run

Function = TypeVar("Function", bound=Callable[..., Any])


def public(function: Function) -> Function:
    """Make a function public: `help` shows each of its `**options`, and an interrupt shows none of our frames."""

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except KeyboardInterrupt as interrupt:
            raise interrupt.with_traceback(None) from None

    _spell_out_options(call)
    return cast(Function, call)


def _spell_out_options(function: Callable[..., Any]) -> None:
    signature = inspect.signature(function)
    *parameters, keywords = signature.parameters.values()
    options = declared(get_args(keywords.annotation)[0])
    lines = [str(inspect.getdoc(function)), "", "Other Parameters", "----------------", PROGRESS_HELP]
    for name, option in options.items():
        parameter = inspect.Parameter(name, keywords.KEYWORD_ONLY, default=option.default, annotation=option.hint)
        parameters.append(parameter)
        lines += [name, f"    {option.help}"]
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    function.__doc__ = "\n".join(lines)


def warn(*notes: str) -> None:
    """Issue each note as a warning, at the line of the user's code that has called the library."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("distprox."):
        frame = frame.f_back
        level += 1
    for note in notes:
        warnings.warn(note, stacklevel=level)


def start_run(given: Any, problem: Any, options: Options, progress: ProgressChoice, listing: bool, **kind: Any) -> Run:
    """Read the input, plan the run, and warn of its notes. `kind` has the further flags of `Run.start`."""
    subject = open_single(given, problem, options)
    with contextlib.closing(Watcher(progress)) as watcher:
        run = Run.start(subject, options, listing, watch=watcher.update_status, **kind)
    warn(*subject.notes, *run.notes)
    run.tell = warn
    return run


def search(run: Run, progress: ProgressChoice) -> Run:
    """Carry out a run that hands over no solutions, and return it."""
    with Watcher(progress) as watcher:
        run.search(watch=watcher.of_run(run))
    return run
