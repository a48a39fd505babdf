"""Sends a job to Ray workers together with the user's code in it, which their nodes may not have."""

import functools
import pickle
import sys
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from ray import cloudpickle

from distprox.errors import InputError

Sent = TypeVar("Sent")

_registering = threading.Lock()


def by_value(job: Sent, names: tuple[str, ...]) -> Callable[[], Sent]:
    """A function that gives a job, or a request, in another process. `names` are the modules of the user's code."""
    with _registering:
        known = cloudpickle.list_registry_pickle_by_value()  # type: ignore[no-untyped-call]
        modules = [sys.modules[name] for name in names if name not in known and _is_own(sys.modules.get(name))]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)  # type: ignore[no-untyped-call]
        try:
            return functools.partial(pickle.loads, cloudpickle.dumps(job))  # type: ignore[no-untyped-call]
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(f"a problem, function or value of your own cannot be sent through Ray: {error}") from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)  # type: ignore[no-untyped-call]


def _is_own(module: ModuleType | None) -> bool:
    """Whether a module is the user's, and neither distprox nor something installed."""
    file = getattr(module, "__file__", None)
    libraries = [str(Path(__file__).parents[3]), *map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))]
    return file is not None and not any(Path(file).is_relative_to(library) for library in libraries)
