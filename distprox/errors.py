"""The errors that distprox raises on purpose. Each message names the cause and can be shown as it is."""

import contextlib
import traceback
from collections.abc import Iterator


class DistproxError(Exception):
    """A run failed, or could not start."""


class InputError(DistproxError, ValueError):
    """A file, a graph or an option is unusable."""


class ClusterError(DistproxError):
    """A Ray cluster cannot run the job."""


class PoisonError(ClusterError):
    """One job has killed worker after worker. Another job may fare better."""


class IncompleteError(DistproxError):
    """A limit stopped a run that had to be whole."""


def place_of(error: BaseException) -> str:
    """Return the file and line at which an error was raised, in this process or in the worker that marked it."""
    frames = traceback.extract_tb(error.__traceback__)
    here = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else ""
    return getattr(error, "raised_at", here)


def explain(error: BaseException) -> str:
    """Our own errors speak for themselves. Any other, such as one from the user's problem, gets its type and place."""
    if isinstance(error, DistproxError):
        return str(error)
    return f"{type(error).__name__}: {error} ({place_of(error)})"


def name_graph(error: BaseException, graph: int | None) -> None:
    """Add a note that says which graph an error is about. The number is None if the input has only one graph."""
    note = f"This is graph {graph} of the input."
    if graph and note not in getattr(error, "__notes__", ()):
        error.add_note(note)


@contextlib.contextmanager
def naming_graph(graph: int | None) -> Iterator[None]:
    """Make any error in the block say which graph it is about."""
    try:
        yield
    except Exception as error:
        name_graph(error, graph)
        raise
