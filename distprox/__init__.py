"""Maximal subgraphs with a given property: all of them, the best, how many, and which elements matter.

Only the names below are public.
"""

import importlib
from typing import TYPE_CHECKING, Any

from distprox.errors import ClusterError, DistproxError, IncompleteError, InputError
from distprox.version import VERSION

if TYPE_CHECKING:
    from distprox.api.checker import check
    from distprox.api.functions import (
        count,
        estimate,
        frequencies,
        map_reduce,
        maximal_hulls,
        maximal_sets,
        maximal_subgraphs,
        resume,
        summarize,
        summarize_each,
    )
    from distprox.problems.custom import Problem
    from distprox.runs.stored import read_results
    from distprox.runs.summary import Summary

__version__ = VERSION
__all__ = [
    "ClusterError",
    "DistproxError",
    "IncompleteError",
    "InputError",
    "Problem",
    "Summary",
    "check",
    "count",
    "estimate",
    "frequencies",
    "map_reduce",
    "maximal_hulls",
    "maximal_sets",
    "maximal_subgraphs",
    "read_results",
    "resume",
    "summarize",
    "summarize_each",
]

# Loaded on first use, so that the command can take over Ctrl-C before any slow import.
_HOMES = {
    "check": "api.checker",
    "Summary": "runs.summary",
    "read_results": "runs.stored",
    "Problem": "problems.custom",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'distprox' has no attribute {name!r}")
    return getattr(importlib.import_module(f"distprox.{_HOMES.get(name, 'api.functions')}"), name)


def __dir__() -> list[str]:
    return __all__
