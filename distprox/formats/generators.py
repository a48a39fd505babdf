"""`nx:NAME(arguments)`: a graph from one of networkx's generators. The text is parsed, never evaluated."""

import ast
import difflib
import inspect
from collections.abc import Callable, Iterator, Mapping, Sized
from math import comb, prod
from typing import Any

import networkx as nx

from distprox.errors import InputError
from distprox.formats.attributes import Wanted
from distprox.formats.graph import GraphBuilder, networkx_builder
from distprox.formats.limits import MAX_EDGES, MAX_ELEMENTS, check_size

_FORBIDDEN_ARGUMENTS = ("backend", "backend_kwargs", "create_using", "default")
_MAX_TRIED_PAIRS = 200_000_000  # about ten seconds for a generator that draws a number for every pair
_NOT_SIZES = ("seed", "tries", "max_tries", "max_iters", "max_iterations")


def _size(value: Any) -> Any:
    """Many generators take either a number of vertices or the vertices themselves."""
    return len(value) if isinstance(value, Sized) else value


def _power(base: int, exponent: int) -> Any:
    return base ** min(exponent, 64)  # past any limit, and still quick to compute


def _pairs(vertices: Any) -> Any:
    return _size(vertices) * (_size(vertices) - 1) // 2


def _dense(vertices: Any, density: float = 1) -> tuple[float, float]:
    return _size(vertices), _pairs(vertices) * min(density, 1)


# The vertices and edges, roughly, of the generators whose output can be far larger than each of their arguments.
_SIZES: dict[str, Callable[[Mapping[str, Any]], tuple[float, float]]] = {
    "balanced_tree": lambda a: (_power(a["r"], a["h"]), 0),
    "barabasi_albert_graph": lambda a: (a["n"], (a["n"] - a["m"]) * a["m"]),
    "barbell_graph": lambda a: (2 * a["m1"] + a["m2"], 2 * _pairs(a["m1"])),
    "binomial_tree": lambda a: (_power(2, a["n"]), 0),
    "caveman_graph": lambda a: (a["l"] * a["k"], a["l"] * _pairs(a["k"])),
    "circulant_graph": lambda a: (a["n"], a["n"] * len(a["offsets"])),
    "complete_bipartite_graph": lambda a: (_size(a["n1"]) + _size(a["n2"]), _size(a["n1"]) * _size(a["n2"])),
    "complete_graph": lambda a: _dense(a["n"]),
    "complete_multipartite_graph": lambda a: (
        sum(map(_size, a["subset_sizes"])),
        _pairs(sum(map(_size, a["subset_sizes"]))) - sum(map(_pairs, a["subset_sizes"])),
    ),
    "dorogovtsev_goltsev_mendes_graph": lambda a: (_power(3, a["n"]) // 2, 0),
    "dual_barabasi_albert_graph": lambda a: (a["n"], a["n"] * max(a["m1"], a["m2"])),
    "gaussian_random_partition_graph": lambda a: _dense(a["n"], a["p_out"]),
    "gnp_random_graph": lambda a: _dense(a["n"], a["p"]),
    "grid_2d_graph": lambda a: (_size(a["m"]) * _size(a["n"]), 0),
    "grid_graph": lambda a: (prod(map(_size, a["dim"])), 0),
    "hexagonal_lattice_graph": lambda a: (2 * a["m"] * a["n"], 0),
    "hkn_harary_graph": lambda a: (a["n"], a["n"] * a["k"] // 2),
    "hypercube_graph": lambda a: (_power(2, a["n"]), 0),
    "kneser_graph": lambda a: (comb(a["n"], a["k"]), comb(a["n"], a["k"]) * comb(a["n"] - a["k"], a["k"]) // 2),
    "lollipop_graph": lambda a: (_size(a["m"]) + _size(a["n"]), _pairs(a["m"])),
    "margulis_gabber_galil_graph": lambda a: (a["n"] ** 2, 0),
    "mycielski_graph": lambda a: (_power(2, a["n"] - 1), _power(3, a["n"] - 1)),
    "navigable_small_world_graph": lambda a: _dense(_power(a["n"], a["dim"])),
    "paley_graph": lambda a: _dense(a["p"]),
    "planted_partition_graph": lambda a: (
        a["l"] * a["k"],
        a["l"] * _pairs(a["k"]) * a["p_in"] + _pairs(a["l"] * a["k"]) * a["p_out"],
    ),
    "random_cograph": lambda a: _dense(_power(2, a["n"])),
    "random_geometric_graph": lambda a: _dense(a["n"], 3 * a["radius"] ** 2),
    "random_partition_graph": lambda a: (
        sum(a["sizes"]),
        sum(map(_pairs, a["sizes"])) * a["p_in"] + _pairs(sum(a["sizes"])) * a["p_out"],
    ),
    "random_regular_graph": lambda a: (a["n"], a["n"] * a["d"] // 2),
    "ring_of_cliques": lambda a: (a["num_cliques"] * a["clique_size"], a["num_cliques"] * _pairs(a["clique_size"])),
    "stochastic_block_model": lambda a: _dense(sum(a["sizes"]), min(map(min, a["p"]))),
    "sudoku_graph": lambda a: (a["n"] ** 4, a["n"] ** 6),
    "triangular_lattice_graph": lambda a: (a["m"] * a["n"] // 2, 0),
    "turan_graph": lambda a: _dense(a["n"], 1 - 1 / a["r"]),
    "watts_strogatz_graph": lambda a: (a["n"], a["n"] * a["k"] // 2),
    "windmill_graph": lambda a: (a["n"] * (a["k"] - 1), a["n"] * _pairs(a["k"])),
}
_SIZES |= {
    name: _SIZES[model]
    for model, names in {
        "barabasi_albert_graph": ("extended_barabasi_albert_graph", "powerlaw_cluster_graph"),
        "caveman_graph": ("connected_caveman_graph", "relaxed_caveman_graph"),
        "gnp_random_graph": ("fast_gnp_random_graph",),
        "random_regular_graph": ("maybe_regular_expander_graph", "random_regular_expander_graph"),
        "watts_strogatz_graph": ("connected_watts_strogatz_graph", "newman_watts_strogatz_graph"),
    }.items()
    for name in names
}
_QUADRATIC = ("gnp_random_graph", "dense_gnm_random_graph", "waxman_graph", "geographical_threshold_graph")


def generate(call: str, wanted: Wanted) -> Iterator[GraphBuilder]:
    """The graph that a call such as `cycle_graph(5)` returns, or each graph if it returns many."""
    name, positional, keywords = _parse(call)
    generator = _find(name)
    try:
        bound = inspect.signature(generator).bind(*positional, **keywords)
        given = list(bound.arguments)
        bound.apply_defaults()
        _check_arguments(generator.__name__, given, bound.arguments)
        result = generator(*positional, **keywords)
        for graph in result if isinstance(result, list | Iterator) else [result]:
            if not isinstance(graph, nx.Graph):
                raise InputError(f"{name} does not return a graph")
            builder = networkx_builder(graph, wanted)
            if bound.arguments.get("seed", 0) is None:
                builder.notes.append("No seed was given, so the graph differs from run to run.")
            yield builder
    except InputError:
        raise
    except Exception as error:  # generators raise all kinds of errors on arguments that they do not expect
        raise InputError(f"{name} failed: {error or type(error).__name__}") from None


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
    raise InputError("expected a networkx generator with literal arguments, such as nx:gnp_random_graph(40,0.3,seed=1)")


def _find(name: str) -> Callable[..., Any]:
    modules = ("networkx.generators.", "networkx.algorithms.bipartite.generators")
    generators: dict[str, Callable[..., Any]] = {
        key: value
        for key, value in vars(nx).items()
        if callable(value) and not key.startswith("_") and getattr(value, "__module__", "").startswith(modules)
    }
    if name not in generators:
        close = difflib.get_close_matches(name, generators, 1)
        raise InputError(f"networkx has no graph generator {name}" + (f"; did you mean {close[0]}?" if close else ""))
    return generators[name]


def _check_arguments(name: str, given: list[str], arguments: Mapping[str, Any]) -> None:
    for key in given:
        if key in _FORBIDDEN_ARGUMENTS:
            raise InputError(f"the argument {key} is not supported")
        if key not in _NOT_SIZES:
            counts_edges = key == "m" and ("gnm" in name or "hnm" in name)
            limit = MAX_EDGES if counts_edges else MAX_ELEMENTS
            if _largest(arguments[key]) > limit:
                raise InputError(f"the argument {key} is larger than {limit:,}, which is the limit")
    if name in _SIZES:
        check_size(*_SIZES[name](arguments))
    if name in _QUADRATIC and _pairs(arguments["n"]) > _MAX_TRIED_PAIRS:
        raise InputError(f"{name} tries every pair, which would take too long; see fast_gnp_random_graph")


def _largest(value: object) -> float:
    if isinstance(value, list | tuple | set):
        return max(map(_largest, value), default=0)
    return abs(value) if isinstance(value, int | float) else 0
