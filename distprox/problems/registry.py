"""Every built-in problem, by name. To add one, write its kernel and give it a line here."""

# ruff: noqa: E501

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from distprox.errors import InputError
from distprox.problems import bipartite, chordal, dag, degenerate, forest, hull, interval, pairwise, reductions
from distprox.problems.instance import Edge


@dataclass(frozen=True)
class Spec:
    name: str
    kernel: Any  # a subclass of Searchable, made from an Instance
    meaning: str  # the solutions are the maximal ...
    complement: str  # and what they leave out, the minimal ...
    reduction: Callable[[list[Edge], int], reductions.Pieces] | None = None
    input: Literal["graph", "digraph", "points"] = "graph"
    on_edges: bool = False
    takes_k: bool = False
    peeled: bool = False  # branching takes the vertices in degeneracy order, so that each has few later neighbours
    # The method that was faster on nearly all the inputs measured (branching), or on most (proximity).
    # "only proximity": the solutions are few, and branching can take exponentially longer, even with filters.
    lead: Literal["branching", "proximity", "only proximity"] | None = None


# fmt: off
PROBLEMS = {spec.name: spec for spec in (
    Spec("bipartite", bipartite.Bipartite, "vertex sets without an odd cycle", "odd cycle transversal", reductions.odd_blocks, lead="proximity"),
    Spec("connected-bipartite", bipartite.ConnectedBipartite, "connected vertex sets without an odd cycle", "deletion set", lead="proximity"),
    Spec("edge-bipartite", bipartite.EdgeBipartite, "edge sets without an odd cycle", "edge bipartization set", reductions.odd_blocks, on_edges=True),
    Spec("forest", forest.Forest, "vertex sets without a cycle", "feedback vertex set", reductions.cyclic_blocks, lead="branching"),
    Spec("tree", forest.Tree, "connected vertex sets without a cycle", "tree deletion set"),
    Spec("chordal", chordal.Chordal, "vertex sets without a hole", "chordal deletion set", reductions.holed_blocks),
    Spec("connected-chordal", chordal.ConnectedChordal, "connected vertex sets without a hole", "deletion set"),
    Spec("edge-chordal", chordal.EdgeChordal, "edge sets without a hole", "chordal edge deletion set", reductions.holed_blocks, on_edges=True),
    Spec("degenerate", degenerate.Degenerate, "k-degenerate vertex sets", "degeneracy deletion set", reductions.cores, takes_k=True, lead="branching"),
    Spec("connected-degenerate", degenerate.ConnectedDegenerate, "connected k-degenerate vertex sets", "deletion set", takes_k=True, lead="branching"),
    Spec("edge-degenerate", degenerate.EdgeDegenerate, "k-degenerate edge sets", "edge deletion set", reductions.cores, on_edges=True, takes_k=True, lead="branching"),
    Spec("proper-interval", interval.ProperInterval, "vertex sets that are proper interval graphs", "proper interval deletion set", reductions.components),
    Spec("connected-proper-interval", interval.ConnectedProperInterval, "connected vertex sets that are proper interval graphs", "deletion set"),
    Spec("hull", hull.Hull, "point sets with no obstacle in their hull", "set of excluded points", input="points", lead="only proximity"),
    Spec("connected-hull", hull.ConnectedHull, "connected point sets with no obstacle in their hull", "set of excluded points", input="points", lead="only proximity"),
    Spec("dag", dag.Dag, "vertex sets without a directed cycle", "directed feedback vertex set", reductions.strong_components, input="digraph", lead="branching"),
    Spec("connected-dag", dag.ConnectedDag, "connected vertex sets without a directed cycle", "deletion set", input="digraph"),
    Spec("edge-dag", dag.EdgeDag, "arc sets without a directed cycle", "feedback arc set", reductions.strong_components, input="digraph", on_edges=True),
    Spec("connected-edge-dag", dag.ConnectedEdgeDag, "connected arc sets without a directed cycle", "arc deletion set", input="digraph", on_edges=True),
    Spec("clique", pairwise.Clique, "vertex sets with every edge", "vertex cover of the complement graph", peeled=True, lead="branching"),
    Spec("independent-set", pairwise.IndependentSet, "vertex sets with no edge", "vertex cover", reductions.components, lead="branching"),
)}
# fmt: on


def built_in(name: str) -> Spec | None:
    """None for `module:Name`, which is the user's own."""
    return None if ":" in name else find(name)


def find(name: str) -> Spec:
    if name in PROBLEMS:
        return PROBLEMS[name]
    close = difflib.get_close_matches(name.lower().replace("_", "-"), PROBLEMS, n=1)
    advice = f"did you mean {close[0]!r}?" if close else "`distprox problems` lists them"
    raise InputError(f"unknown problem {name!r}; {advice}")
