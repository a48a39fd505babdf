"""Every built-in problem, by name. To add one, write its kernel and give it a line here."""

# ruff: noqa: E501

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from distprox.errors import InputError
from distprox.problems import bipartite, chordal, dag, degenerate, forest, hull, interval, pairwise
from distprox.problems.instance import Instance
from distprox.search.problem import Searchable
from distprox.search.ranked import Ranked


@dataclass(frozen=True)
class Spec:
    name: str
    kernel: Callable[[Instance], Searchable]
    meaning: str  # the solutions are the maximal ...
    complement: str  # and what they leave out, the minimal ...
    reduction: str | None = None  # a rule in `reductions`, by name: that module loads networkx
    input: Literal["graph", "digraph", "points"] = "graph"

    @property
    def on_edges(self) -> bool:
        return "edge-" in self.name

    @property
    def takes_k(self) -> bool:
        return self.name.endswith("degenerate")

    @property
    def polynomial(self) -> bool:
        return isinstance(self.kernel, type) and issubclass(self.kernel, Ranked)


# fmt: off
PROBLEMS = {spec.name: spec for spec in (
    Spec("bipartite", bipartite.Bipartite, "vertex sets without an odd cycle", "odd cycle transversal", "odd_blocks"),
    Spec("connected-bipartite", bipartite.ConnectedBipartite, "connected vertex sets without an odd cycle", "deletion set"),
    Spec("edge-bipartite", bipartite.EdgeBipartite, "edge sets without an odd cycle", "edge bipartization set", "odd_blocks"),
    Spec("forest", forest.Forest, "vertex sets without a cycle", "feedback vertex set", "cyclic_blocks"),
    Spec("tree", forest.Tree, "connected vertex sets without a cycle", "tree deletion set"),
    Spec("chordal", chordal.Chordal, "vertex sets without a hole", "chordal deletion set", "holed_blocks"),
    Spec("connected-chordal", chordal.ConnectedChordal, "connected vertex sets without a hole", "deletion set"),
    Spec("edge-chordal", chordal.EdgeChordal, "edge sets without a hole", "chordal edge deletion set", "holed_blocks"),
    Spec("degenerate", degenerate.Degenerate, "k-degenerate vertex sets", "degeneracy deletion set", "cores"),
    Spec("edge-degenerate", degenerate.EdgeDegenerate, "k-degenerate edge sets", "edge deletion set", "cores"),
    Spec("proper-interval", interval.ProperInterval, "vertex sets that are proper interval graphs", "proper interval deletion set", "components"),
    Spec("connected-proper-interval", interval.ConnectedProperInterval, "connected vertex sets that are proper interval graphs", "deletion set"),
    Spec("hull", hull.Hull, "point sets with no obstacle in their hull", "set of excluded points", None, "points"),
    Spec("connected-hull", hull.ConnectedHull, "connected point sets with no obstacle in their hull", "set of excluded points", None, "points"),
    Spec("dag", dag.Dag, "vertex sets without a directed cycle", "directed feedback vertex set", "strong_components", "digraph"),
    Spec("connected-dag", dag.ConnectedDag, "connected vertex sets without a directed cycle", "deletion set", None, "digraph"),
    Spec("edge-dag", dag.EdgeDag, "arc sets without a directed cycle", "feedback arc set", "strong_components", "digraph"),
    Spec("connected-edge-dag", dag.ConnectedEdgeDag, "connected arc sets without a directed cycle", "arc deletion set", None, "digraph"),
    Spec("clique", pairwise.Clique, "vertex sets with every edge", "vertex cover of the complement graph"),
    Spec("independent-set", pairwise.IndependentSet, "vertex sets with no edge", "vertex cover", "components"),
)}
# fmt: on


def built_in(name: str) -> Spec | None:
    """None for `module:Name`, which is the user's own."""
    return None if ":" in name else find(name)


def find(name: str) -> Spec:
    if name in PROBLEMS:
        return PROBLEMS[name]
    if name == "connected-degenerate":
        raise InputError("connected-degenerate is not offered: proximity search misses some of its solutions")
    close = difflib.get_close_matches(name.lower().replace("_", "-"), PROBLEMS, n=1)
    advice = f"did you mean {close[0]!r}?" if close else "`distprox problems` lists them"
    raise InputError(f"unknown problem {name!r}; {advice}")
