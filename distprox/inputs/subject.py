"""A problem on its input, with the user's labels."""

import contextlib
import importlib
import os
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import networkx as nx

from distprox.errors import InputError
from distprox.formats.families.family import LabelledFamily
from distprox.formats.graph import Graph
from distprox.formats.labels import unicode_forms
from distprox.formats.limits import MAX_ELEMENTS
from distprox.formats.parsing import counted, exact, shown
from distprox.problems.custom import Problem
from distprox.problems.geometry import pairs_within
from distprox.problems.instance import Instance, Point
from distprox.problems.patterns import Pattern
from distprox.problems.registry import PROBLEMS, Spec

MOST_SIGHTLINES = 20_000_000  # points times obstacles; the tables take 32 bytes for each


class DirectionError(InputError, nx.NetworkXNotImplemented):
    """A directed graph for an undirected problem, or the reverse."""


@dataclass
class Subject:
    problem: str
    labels: list[Hashable]  # of the instance's vertices
    instance: Instance
    directed: bool = False
    universe: list[Hashable] | None = None  # of the user's own problem
    custom: Problem | None = None
    notes: list[str] = field(default_factory=list)
    weights: list[Fraction] | None = None  # of the elements, if any were asked for
    weight_names: list[str] = field(default_factory=list)  # of those that the input has for such elements

    def __post_init__(self) -> None:
        if (size := len(self.instance.edges if self.pairs else self.universe or self.labels)) > MAX_ELEMENTS:
            raise InputError(f"{self.problem} would choose among {size:,} elements; the limit is {MAX_ELEMENTS:,}")

    @property
    def spec(self) -> Spec:
        return PROBLEMS[self.problem]

    @property
    def pairs(self) -> bool:
        """Whether the elements are the edges."""
        return self.universe is None and self.spec.on_edges

    @cached_property
    def elements(self) -> list[Any]:
        if self.pairs:
            return [(self.labels[u], self.labels[v]) for u, v in self.instance.edges]
        return self.labels if self.universe is None else self.universe

    def indices(self, given: Any) -> list[int]:
        """The numbers of one element, or of a collection of them."""
        if given is None or (isinstance(given, tuple | list) and not given):
            return []
        index = {(v, u): e for e, (u, v) in enumerate(self.elements)} if self.pairs and not self.directed else {}
        index |= {element: e for e, element in enumerate(self.elements)}

        def number(element: Any) -> int | None:
            with contextlib.suppress(TypeError):
                element = tuple(element) if self.pairs and isinstance(element, list) else element
                return next((index[form] for form in (element, *unicode_forms(element)) if form in index), None)
            return None

        several = number(given) is None and isinstance(given, Iterable) and not isinstance(given, str | bytes)
        found = set()
        for element in given if several else [given]:
            if (e := number(element)) is None:
                raise InputError(f"the input has no {'edge' if self.pairs else 'element'} {shown(element)}")
            found.add(e)
        return sorted(found)

    def least_size(self, min_size: int | None, max_left_out: int | None) -> int:
        """The two filters as one."""
        return max(min_size or 0, 0 if max_left_out is None else len(self.elements) - max_left_out)

    def graph(self) -> "nx.Graph[Any]":
        graph: nx.Graph[Any] = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.labels)
        graph.add_edges_from((self.labels[u], self.labels[v]) for u, v in self.instance.edges)
        return graph


def on_graph(
    spec: Spec,
    graph: Graph,
    k: int | None,
    *,
    from_file: bool,
    loops: str | None = None,
    patterns: Sequence[Pattern] = (),
) -> Subject:
    """A directed file serves an undirected problem, with a note. A directed graph object does not."""
    _check_k(spec.name, spec.takes_k, k)
    directed, notes = spec.input == "digraph", []
    if directed and graph.directed is False:
        remedy = "--directed reads it as directed all the same" if from_file else "pass a DiGraph, or directed=True"
        raise DirectionError(f"{spec.name} needs a directed graph, and this one is undirected; {remedy}")
    if graph.directed and not directed:
        if not from_file:
            raise DirectionError(f"{spec.name} needs an undirected graph; pass graph.to_undirected()")
        notes.append(f"The graph is directed; {spec.name} reads it as undirected.")
    if directed and graph.loops and loops is None and graph.ignorable_loops:
        loops = "drop"
        notes.append(
            "Ignored the diagonal of a weighted matrix under its order; --loops keep makes each entry a cycle."
        )
    if directed and graph.loops and loops is None:
        held = f"{counted(len(graph.loops), 'loop')}; each is a cycle, so no solution holds"
        notes.append(f"The graph has {held} {'one' if spec.on_edges else 'its vertex'}. --loops drop ignores them.")
    keep = loops == "keep" and _minds_loops(spec, k) if loops else directed
    instance = replace(_instance(graph, directed, keep, k or 0), patterns=patterns)
    if loops != "drop" and not keep:
        notes += _dropped(graph, _minds_loops(spec, k), spec.name)
    return Subject(spec.name, graph.labels, instance, directed, notes=notes)


def _minds_loops(spec: Spec, k: int | None) -> bool:
    """Whether the property forbids a cycle of one edge. A 2-degenerate graph may have cycles, and a loop is no hole."""
    return spec.name.endswith(("dag", "bipartite", "forest", "tree", "independent-set")) or k in (0, 1)


def _instance(graph: Graph, directed: bool, keep_loops: bool, k: int = 0) -> Instance:
    edges = graph.edges if directed else graph.undirected().edges
    if keep_loops and graph.loops:
        edges = [*edges, *((v, v) for v in graph.loops)]
    return Instance(len(graph.labels), edges, k)


def _dropped(graph: Graph, minded: bool, problem: str) -> list[str]:
    reason = "; --loops keep makes each a cycle" if minded else f", which {problem} does not mind"
    return [f"Dropped {counted(len(graph.loops), 'loop')}{reason}."] if graph.loops else []


def on_family(spec: Spec, family: LabelledFamily, k: int | None) -> Subject:
    _check_k(spec.name, False, k)
    return Subject(spec.name, family.labels, Instance(len(family.labels), [], sets=family.sets), notes=family.notes)


def on_points(spec: Spec, points: Any, obstacles: Any, edges: Any, radius: Any, k: int | None) -> Subject:
    _check_k(spec.name, False, k)
    if obstacles is None:
        raise InputError(f"{spec.name} needs obstacles (--obstacles FILE)")
    if (edges is not None) + (radius is not None) != (spec.name == "connected-hull"):
        raise InputError("connected-hull needs either edges or a radius, and hull takes neither")
    located, blocking = _located(points, "point"), list(_located(obstacles, "obstacle").values())
    if len(located) * len(blocking) > MOST_SIGHTLINES:
        raise InputError(f"the points times the obstacles exceed {MOST_SIGHTLINES:,}, which is the limit")
    index, pairs = {label: v for v, label in enumerate(located)}, set()
    if radius is not None:
        if (reach := exact(radius)) < 0:
            raise InputError(f"the radius must not be negative, and {radius} is")
        pairs = set(pairs_within(list(located.values()), reach))
    for edge in () if edges is None else edges.edges() if isinstance(edges, nx.Graph) else edges:
        try:
            u, v = sorted(index[end] for end in edge)
        except (KeyError, TypeError, ValueError):
            raise InputError(f"the edge {shown(edge)} does not join two of the points") from None
        if u != v:
            pairs.add((u, v))
    return Subject(spec.name, list(located), Instance(len(index), sorted(pairs), 0, list(located.values()), blocking))


def _located(points: Any, noun: str) -> dict[Hashable, Point]:
    if isinstance(points, str) or not isinstance(points, Iterable):
        raise InputError(f"the {noun}s must be a sequence or a mapping of (x, y) pairs")
    located = {}
    for label, point in points.items() if isinstance(points, Mapping) else enumerate(points):
        try:
            x, y = [point] if isinstance(point, str) else point
            located[label] = exact(x), exact(y)
        except InputError as error:
            raise InputError(f"{noun} {shown(label)}: {error}") from None
        except (TypeError, ValueError):
            raise InputError(f"{noun} {shown(label)} is not a pair of coordinates") from None
    return located


def on_custom(
    maker: Any, graph: Graph | None, k: int | None, original: Any = None, loops: str | None = None
) -> Subject:
    """`maker` is a Problem, or makes one from a networkx graph: the `original`, if there is one."""
    source = type(maker) if isinstance(maker, Problem) else maker
    name = f"{getattr(source, '__module__', '')}:{getattr(source, '__qualname__', 'Problem')}"
    _check_k(name, False, k)
    graph = graph or Graph([], [])
    keep = loops == "keep" if loops else bool(graph.directed)
    instance = _instance(graph, bool(graph.directed), keep)
    notes = [] if keep or loops else _dropped(graph, True, name)
    bare = Subject(name, graph.labels, instance, bool(graph.directed), [])
    problem = make_problem(maker, bare.graph() if original is None else original)
    return Subject(name, bare.labels, instance, bare.directed, problem.universe, problem, notes)


def make_problem(maker: Any, given: Any) -> Problem:
    problem = maker if isinstance(maker, Problem) or not callable(maker) else maker(given)
    if not isinstance(problem, Problem):
        raise InputError(f"a problem is a name, a distprox.Problem, or makes one from the graph; got {shown(problem)}")
    if not hasattr(problem, "universe"):
        raise InputError(f"{type(problem).__name__}.__init__ must call super().__init__(universe)")
    return problem


def load(name: str) -> Any:
    """What `module:Name` names. The module may be in the current folder, or be given as the path of a .py file."""
    module, _, attribute = name.rpartition(":")
    folder, module = os.path.split(module.removesuffix(".py")) if module.endswith(".py") else ("", module)
    if os.path.abspath(folder) not in sys.path:
        sys.path.append(os.path.abspath(folder))
    if not all(part.isidentifier() and part != "__main__" for part in module.split(".")):
        raise InputError(f"cannot load the problem {name}: {module!r} is not a module that can be imported")
    try:
        found = importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"cannot load the problem {name}: {error}") from None
    if not hasattr(found, attribute):
        raise InputError(f"cannot load the problem {name}: {module} has no {attribute!r}")
    return getattr(found, attribute)


def _check_k(name: str, takes_k: bool, k: int | None) -> None:
    if takes_k != (k is not None):
        raise InputError(f"{name} needs k (-k K)" if takes_k else f"{name} takes no k")
