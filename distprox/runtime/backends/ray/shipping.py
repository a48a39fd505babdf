"""Sends a job to Ray's workers together with the user's code in it, which their nodes may not have.

Pickle names a function by its module, and expects the receiver to import that. So the user's own modules are pickled
by value, and only installed packages, which every node must have anyway, by name.
"""

import functools
import importlib.metadata
import io
import pickle
import sys
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ray import cloudpickle

from distprox.errors import InputError

Sent = TypeVar("Sent")

_CACHED_FUNCTION = type(functools.cache(len))
_registering = threading.Lock()


def by_value(job: Sent, names: tuple[str, ...]) -> Callable[[], Sent]:
    """Return a function that gives a job, or a request, in another process.

    `names` are the modules of the user's code.
    """
    with _registering:
        known = cloudpickle.list_registry_pickle_by_value()  # type: ignore[no-untyped-call]
        modules = [sys.modules[name] for name in set(names) if name not in known and _is_own(name)]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)  # type: ignore[no-untyped-call]
        try:
            file = io.BytesIO()
            _Pickler(file).dump(job)  # type: ignore[no-untyped-call]
            return functools.partial(pickle.loads, file.getvalue())
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"A problem, function or value of your own cannot be sent through Ray: {error}. "
                "Make that object inside the function that uses it, or put it in a package that every node has."
            ) from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)  # type: ignore[no-untyped-call]


class _Pickler(cloudpickle.CloudPickler):
    """It also sends the user's functions that `functools.cache` has wrapped. They arrive with an empty cache."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _CACHED_FUNCTION):
            module = getattr(value, "__module__", None) or "builtins"
            if module == "__main__" or _is_own(module):
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)  # type: ignore[no-untyped-call]


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _is_own(name: str) -> bool:
    """Return whether a module is the user's, and neither distprox nor something installed."""
    file = getattr(sys.modules.get(name), "__file__", None)
    return file is not None and not _is_installed(Path(file))


@functools.cache
def _is_installed(file: Path) -> bool:
    """A package may be installed anywhere on the path, as on a cluster with modules. Its record then lists the file."""
    libraries = [str(Path(__file__).parents[3]), *map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))]
    if any(file.is_relative_to(library) for library in libraries):
        return True
    for folder in (folder for folder in sys.path if file.is_relative_to(folder)):
        entry = f"\n{file.relative_to(folder).as_posix()},"
        for distribution in importlib.metadata.distributions(path=[folder]):
            if entry in "\n" + (distribution.read_text("RECORD") or ""):
                return True
    return not {"site-packages", "dist-packages"}.isdisjoint(file.parts)  # Some installers keep no record.
