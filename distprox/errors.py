"""The errors that distprox raises on purpose. Each message names the cause and can be shown as it is."""

import traceback


class DistproxError(Exception):
    """A run failed, or could not start."""


class InputError(DistproxError, ValueError):
    """A file, a graph or an option is unusable."""


class ClusterError(DistproxError):
    """A Ray cluster cannot run the job."""


class PoisonError(ClusterError):
    """One job has killed worker after worker. Another may fare better."""


class IncompleteError(DistproxError):
    """A limit stopped a run that had to be whole."""


def place_of(error: BaseException) -> str:
    """Where an error was raised: here, or in the worker that marked it."""
    frames = traceback.extract_tb(error.__traceback__)
    return getattr(error, "raised_at", f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else "")


def explain(error: BaseException) -> str:
    """Our own errors speak for themselves. Any other, such as one from the user's problem, gets its type and place."""
    return str(error) if isinstance(error, DistproxError) else f"{type(error).__name__}: {error} ({place_of(error)})"
