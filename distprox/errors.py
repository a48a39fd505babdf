"""The errors that distprox raises on purpose. Each message names the cause and can be shown as it is."""


class DistproxError(Exception):
    """A run failed, or could not start."""


class InputError(DistproxError, ValueError):
    """A file, a graph or an option is unusable."""


class ClusterError(DistproxError):
    """A Ray cluster cannot run the job."""


class IncompleteError(DistproxError):
    """A limit stopped a run that had to be whole."""
