"""`nx:NAME(arguments)`: a graph from one of networkx's generators. The text is parsed, never evaluated."""

import ast
import difflib
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import networkx as nx
import numpy as np

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.child_process import run_in_child
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import MAX_EDGES, MAX_GENERATOR_SECONDS, MAX_VERTICES, check_size
from distprox.formats.networkx_graphs import networkx_builder

_FORBIDDEN_ARGUMENTS = ("backend", "backend_kwargs", "create_using", "default")
_NOT_SIZES = ("seed", "tries", "max_tries", "max_iters", "max_iterations")

_signature = functools.cache(inspect.signature)


def generate(call: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Yield the graph that a call such as `cycle_graph(5)` returns, or each graph if it returns many."""
    name, positional, keywords = _parse(call)
    generator = _find(name)
    try:
        bound = _signature(generator).bind(*positional, **keywords)
    except TypeError as error:
        raise InputError(f"{name} failed: {error}.") from None
    _check_arguments(generator.__name__, bound.arguments)
    bound.apply_defaults()
    unseeded = bound.arguments.get("seed", 0) is None
    make = functools.partial(_graphs, name, positional, keywords, unseeded)
    pack = functools.partial(_pack, name, wanted)
    for builder in run_in_child(make, pack, _seconds(generator.__name__, bound.arguments)):
        if unseeded:
            builder.notes.append("No seed was given, so the graph differs from run to run.")
        yield builder


def _graphs(name: str, positional: list[Any], keywords: dict[str, Any], unseeded: bool) -> Iterator[Any]:
    if unseeded:
        np.random.seed()  # Otherwise each forked process would repeat the last one's numbers.
    try:
        result = _find(name)(*positional, **keywords)
        yield from result if isinstance(result, list | Iterator) else [result]
    except MemoryError:
        raise
    except Exception as error:  # Generators raise all kinds of errors on arguments that they do not expect.
        cause = str(error).rstrip(".") or type(error).__name__
        raise InputError(f"{name} failed: {cause}.") from None


def _pack(name: str, wanted: AttributeNames, graph: Any) -> GraphBuilder:
    if not isinstance(graph, nx.Graph):
        raise InputError(f"{name} does not return a graph.")
    check_size(len(graph), graph.number_of_edges())
    return networkx_builder(graph, wanted)


def _seconds(name: str, arguments: Mapping[str, Any]) -> float:
    """Return the time limit. G(n, p) draws a number for each pair, so up to 20,000 vertices it gets longer."""
    slow = name == "gnp_random_graph" and _largest(arguments["n"]) <= 20_000
    return MAX_GENERATOR_SECONDS * (8 if slow else 1)


def _parse(call: str) -> tuple[str, list[Any], dict[str, Any]]:
    try:
        match ast.parse(call.strip(), mode="eval").body:
            case ast.Name(name):
                return name, [], {}
            case ast.Call(ast.Name(name), positional, keywords) if all(keyword.arg for keyword in keywords):
                values = {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in keywords}
                return name, [ast.literal_eval(value) for value in positional], values
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError("Name a networkx generator with literal arguments, as in nx:gnp_random_graph(40,0.3,seed=1).")


@functools.cache
def _find(name: str) -> Callable[..., Any]:
    modules = ("networkx.generators.", "networkx.algorithms.bipartite.generators")
    generators: dict[str, Callable[..., Any]] = {
        key: value
        for key, value in vars(nx).items()
        if callable(value) and not key.startswith("_") and getattr(value, "__module__", "").startswith(modules)
    }
    if name not in generators:
        close = difflib.get_close_matches(name, generators, 1)
        advice = f" Did you mean {close[0]}?" if close else ""
        raise InputError(f"networkx has no graph generator {name}.{advice}")
    return generators[name]


def _check_arguments(name: str, arguments: Mapping[str, Any]) -> None:
    for key in arguments:
        if key in _FORBIDDEN_ARGUMENTS:
            raise InputError(f"The argument {key} is not supported.")
        if key not in _NOT_SIZES:
            counts_edges = key == "m" and ("gnm" in name or "hnm" in name)
            limit = MAX_EDGES if counts_edges else MAX_VERTICES
            if _largest(arguments[key]) > limit:
                raise InputError(f"The argument {key} is larger than {limit:,}, which is the limit.")


def _largest(value: object) -> float:
    if isinstance(value, list | tuple | set):
        return max(map(_largest, value), default=0)
    return abs(value) if isinstance(value, int | float) else 0
