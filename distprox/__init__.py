"""Maximal subgraphs with a given property: all of them, the best, how many, and which elements matter.

Only the names in `__all__` are public. docs/design.md explains how the packages fit together.
"""

import importlib
from typing import TYPE_CHECKING, Any

from distprox.errors import ClusterError, DistproxError, IncompleteError, InputError
from distprox.version import VERSION

if TYPE_CHECKING:
    from distprox.api.best import best
    from distprox.api.checker import check
    from distprox.api.counting import count, estimate, frequencies, summarize, summarize_each
    from distprox.api.listing import map_reduce, maximal_hulls, maximal_sets, maximal_subgraphs
    from distprox.api.result_files import read_results, resume
    from distprox.api.solution_graph import solution_graph
    from distprox.problems.custom import Problem
    from distprox.runs.best import Best
    from distprox.runs.summary import Summary

__version__ = VERSION
__all__ = [
    "Best",
    "ClusterError",
    "DistproxError",
    "IncompleteError",
    "InputError",
    "Problem",
    "Summary",
    "best",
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
    "solution_graph",
    "summarize",
    "summarize_each",
]

# Each of these modules is loaded on first use, so that the command can take over Ctrl-C before any slow import.
_MODULES = {
    "api.best": ["best"],
    "api.checker": ["check"],
    "api.counting": ["count", "estimate", "frequencies", "summarize", "summarize_each"],
    "api.listing": ["map_reduce", "maximal_hulls", "maximal_sets", "maximal_subgraphs"],
    "api.result_files": ["read_results", "resume"],
    "api.solution_graph": ["solution_graph"],
    "problems.custom": ["Problem"],
    "runs.best": ["Best"],
    "runs.summary": ["Summary"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"distprox.{module}"), name)
    raise AttributeError(f"module 'distprox' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
