"""The subject of a problem that the user wrote.

The user gives a *factory*: a `Problem`, or a class or function that makes one from a networkx graph.
"""

import importlib
import os
import sys
from typing import Any

import networkx as nx

from distprox.errors import InputError
from distprox.formats.graph import Graph
from distprox.formats.parsing import shown
from distprox.inputs.graphs import dropped_loops_note, instance_of
from distprox.inputs.subject import Subject
from distprox.options import Options
from distprox.outputs.result_file.values import storable
from distprox.problems.custom import Problem


def custom_subject(factory: Any, graph: Graph, loops: str | None = None, original: Any = None) -> Subject:
    """The factory gets the `original` networkx graph if there is one, so that it sees the attributes too."""
    source = type(factory) if isinstance(factory, Problem) else factory
    name = f"{getattr(source, '__module__', '')}:{getattr(source, '__qualname__', 'Problem')}"
    directed = bool(graph.directed)
    keep_loops = loops == "keep" if loops else directed
    subject = Subject(name, graph.labels, instance_of(graph, directed, keep_loops), directed)
    if graph.loops and not (keep_loops or loops):
        subject.notes.append(dropped_loops_note(graph))
    subject.custom = make_problem(factory, subject.graph() if original is None else original)
    subject.universe = subject.custom.universe
    subject.check_size(len(subject.universe))
    return subject


def prepared_graph(original: "nx.Graph[Any]", graph: Graph, options: Options) -> "nx.Graph[Any]":
    """Return the user's own networkx graph, or a copy of it if the reading options change it."""
    if options["label"]:
        original = nx.relabel_nodes(original, dict(zip(original, graph.labels, strict=True)))
    if options["directed"] and not original.is_directed():
        original = original.to_directed()
    if options["loops"] == "drop" and graph.loops:
        original = original.copy()
        original.remove_edges_from(list(nx.selfloop_edges(original)))
    return original


def make_problem(factory: Any, given: Any) -> Problem:
    problem = factory(given) if callable(factory) and not isinstance(factory, Problem) else factory
    if not isinstance(problem, Problem):
        raise InputError(
            f"A problem is a name, a distprox.Problem, or makes one from the graph. This gave {shown(problem)}."
        )
    if not hasattr(problem, "universe"):
        raise InputError(f"{type(problem).__name__}.__init__ must call super().__init__(universe).")
    return problem


def load_problem(name: str) -> Any:
    """Import the factory `module:Name`. The module may be in the current folder, or be the path of a .py file."""
    module, _, attribute = name.rpartition(":")
    folder = ""
    if module.endswith(".py"):
        folder, module = os.path.split(module.removesuffix(".py"))
    if os.path.abspath(folder) not in sys.path:
        sys.path.append(os.path.abspath(folder))
    failure = f"Cannot load the problem {name}"
    if not all(part.isidentifier() and part != "__main__" for part in module.split(".")):
        raise InputError(f"{failure}: {module!r} is not a module that can be imported.")
    try:
        found = importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"{failure}: {error}.") from None
    if not hasattr(found, attribute):
        raise InputError(f"{failure}: {module} has no {attribute!r}.")
    return getattr(found, attribute)


def recover_problem(subject: Subject, factory: Any) -> Problem:
    """Make the problem of a subject that comes from a result file. Without a factory, the file's name for it is used.

    The file may hold some elements as text. The subject gets the problem's own elements in their place.
    """
    problem = make_problem(_named_class(subject.problem) if factory is None else factory, subject.graph())
    originals = dict(zip(storable(problem.universe), problem.universe, strict=True))
    if originals.keys() != set(subject.elements):
        raise InputError(f"The problem's universe is not the one that {subject.problem} had when the run began.")
    subject.elements[:] = [originals[element] for element in subject.elements]
    return problem


def _named_class(name: str) -> type[Problem]:
    advice = "Name it with --problem module:Name, or pass it as `problem`."
    try:
        factory = load_problem(name)
    except InputError as error:
        raise InputError(f"{error} {advice}") from None
    # A file may come from anyone, so it must not be able to have just any function called.
    if factory is Problem or not (isinstance(factory, type) and issubclass(factory, Problem)):
        raise InputError(f"The file's problem, {name}, is not a subclass of Problem. {advice}")
    return factory
