"""Every built-in problem, by name. To add one, write its kernel and give it a line here."""

# ruff: noqa: E501

import contextlib
import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from distprox.errors import InputError
from distprox.problems import (
    bipartite,
    chordal,
    dag,
    degenerate,
    forest,
    hull,
    interval,
    pairwise,
    patterns,
    reductions,
    set_free,
)
from distprox.problems.familiar_names import advice_for_familiar
from distprox.problems.instance import Edge


@dataclass(frozen=True)
class Spec:
    """All that the other layers need to know of a built-in problem."""

    name: str
    kernel: Any  # A subclass of `Searchable`, which is made from an `Instance`.
    meaning: str  # It completes "the solutions are the maximal ...".
    complement: str  # It completes "what a solution leaves out is a minimal ...".
    reduction: Callable[[list[Edge], int], reductions.Pieces] | None = None
    input: Literal["graph", "digraph", "points", "sets"] = "graph"
    on_edges: bool = False
    takes_k: bool = False
    takes_patterns: bool = False
    forbids_loops: bool = False  # A loop breaks the property, whatever k is.
    parallel_edges_matter: bool = False  # Parallel edges would be a cycle, or would add to a degree.
    needs_connection: bool = False  # Its points must come with edges or a radius, which say when they are connected.
    peeled: bool = False  # Branching takes the vertices in degeneracy order, so that each has few later neighbours.
    # The steps of branching that take as long as proximity search does for each element that a solution leaves out.
    # With 0, it branches only if told to: the solutions are few, and even with filters it can take far longer.
    proximity_cost: float = 2
    cost_if_dense: float | None = None  # That cost on a dense input, if it is much different.
    step_work: float = 2.5  # The components method handles this many sets in the time of a step of branching.


# fmt: off
PROBLEMS = {spec.name: spec for spec in (
    Spec("bipartite", bipartite.Bipartite, "vertex sets without an odd cycle", "odd cycle transversal", reductions.odd_blocks, step_work=2, forbids_loops=True),
    Spec("connected-bipartite", bipartite.ConnectedBipartite, "connected vertex sets without an odd cycle", "deletion set", proximity_cost=1.5, forbids_loops=True),
    Spec("edge-bipartite", bipartite.EdgeBipartite, "edge sets without an odd cycle", "edge bipartization set", reductions.odd_blocks, on_edges=True, proximity_cost=0.75, step_work=10, forbids_loops=True),
    Spec("forest", forest.Forest, "vertex sets without a cycle", "feedback vertex set", reductions.cyclic_blocks, step_work=2, forbids_loops=True, parallel_edges_matter=True),
    Spec("tree", forest.Tree, "connected vertex sets without a cycle", "tree deletion set", proximity_cost=1.5, forbids_loops=True, parallel_edges_matter=True),
    Spec("chordal", chordal.Chordal, "vertex sets without a hole", "chordal deletion set", reductions.holed_blocks, proximity_cost=3),
    Spec("connected-chordal", chordal.ConnectedChordal, "connected vertex sets without a hole", "deletion set", proximity_cost=3),
    Spec("edge-chordal", chordal.EdgeChordal, "edge sets without a hole", "chordal edge deletion set", reductions.holed_blocks, on_edges=True, proximity_cost=3),
    Spec("degenerate", degenerate.Degenerate, "k-degenerate vertex sets", "degeneracy deletion set", reductions.cores, takes_k=True, proximity_cost=8, parallel_edges_matter=True),
    Spec("connected-degenerate", degenerate.ConnectedDegenerate, "connected k-degenerate vertex sets", "deletion set", takes_k=True, proximity_cost=6, parallel_edges_matter=True),
    Spec("edge-degenerate", degenerate.EdgeDegenerate, "k-degenerate edge sets", "edge deletion set", reductions.cores, on_edges=True, takes_k=True, proximity_cost=8, parallel_edges_matter=True),
    Spec("proper-interval", interval.ProperInterval, "vertex sets that are proper interval graphs", "proper interval deletion set", reductions.components, proximity_cost=8, cost_if_dense=48),
    Spec("connected-proper-interval", interval.ConnectedProperInterval, "connected vertex sets that are proper interval graphs", "deletion set", proximity_cost=8, cost_if_dense=48),
    Spec("hull", hull.Hull, "point sets with no obstacle in their hull", "set of excluded points", input="points", proximity_cost=0),
    Spec("connected-hull", hull.ConnectedHull, "connected point sets with no obstacle in their hull", "set of excluded points", input="points", proximity_cost=0, needs_connection=True),
    Spec("dag", dag.Dag, "vertex sets without a directed cycle", "directed feedback vertex set", reductions.strong_components, input="digraph", proximity_cost=4, forbids_loops=True),
    Spec("connected-dag", dag.ConnectedDag, "connected vertex sets without a directed cycle", "deletion set", input="digraph", proximity_cost=4, forbids_loops=True),
    Spec("edge-dag", dag.EdgeDag, "arc sets without a directed cycle", "feedback arc set", reductions.strong_components, input="digraph", on_edges=True, step_work=5, forbids_loops=True),
    Spec("connected-edge-dag", dag.ConnectedEdgeDag, "connected arc sets without a directed cycle", "arc deletion set", input="digraph", on_edges=True, forbids_loops=True),
    Spec("clique", pairwise.Clique, "vertex sets with every edge", "vertex cover of the complement graph", peeled=True, step_work=0.6),
    Spec("independent-set", pairwise.IndependentSet, "vertex sets with no edge", "vertex cover", reductions.components, step_work=0.6, forbids_loops=True),
    Spec("set-free", set_free.SetFree, "sets that hold no set of a family", "hitting set", input="sets"),
    Spec("pattern-free", set_free.SetFree, "vertex sets with no induced copy of a pattern", "deletion set", takes_patterns=True),
    Spec("connected-pattern-free", set_free.ConnectedSetFree, "connected vertex sets with no induced copy of a pattern", "deletion set", takes_patterns=True),
)}


def built_in(name: str) -> Spec | None:
    """Return the problem with this name, or None for `module:Name`, which is the user's own."""
    return None if ":" in name else find(name)


def find(name: str) -> Spec:
    if name in PROBLEMS:
        return PROBLEMS[name]
    raise InputError(f"There is no problem {name!r}. {_advice(re.sub('[ _]', '-', name))}")


def _advice(name: str) -> str:
    """Return a sentence that says what to type in place of an unknown name."""
    if familiar := advice_for_familiar(name):
        return familiar
    bare = name.removeprefix("connected-")
    with contextlib.suppress(InputError):  # The name may be that of a pattern that is too large.
        if bare.lower() in patterns.CLASSES or (bare.endswith("-free") and patterns.named(bare.removesuffix("-free"))):
            return f"Use `{name.removesuffix(bare)}pattern-free --forbid {bare.removesuffix('-free')}`."
    close = difflib.get_close_matches(name.lower(), PROBLEMS, n=1)
    if close:
        return f"Did you mean {close[0]!r}?"
    return "`distprox problems` lists them. Name a problem of your own as module:Name."
