"""Other ways to count the same subgraphs. Each runs in a process of its own, which can be stopped."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import networkx as nx
from clingo import Control

GRAPHILLION_BYTES = 4 << 30


class Measure(NamedTuple):
    count: int
    finished: bool
    seconds: float  # of CPU

    @property
    def rate(self) -> float:
        return self.count / max(self.seconds, 1e-9)


# in/1 is the solution, has/1 its vertices, and on/2 its edges.
_CHOICE = {
    False: "{in(V)} :- vertex(V). has(V) :- in(V). on(U,V) :- edge(U,V), in(U), in(V).",
    True: "{in((U,V))} :- edge(U,V). on(U,V) :- in((U,V)). has(U;V) :- on(U,V).",
}
_ACYCLIC_ORIENTATION = "1 {to(U,V); to(V,U)} 1 :- on(U,V). #edge (U,V) : to(U,V). "
_CLIQUE_BEFORE = ":- to(A,V), to(B,V), A < B, not adjacent(A,B). "
_RULES = {
    "bipartite": "{left(V)} :- has(V). :- on(U,V), left(U), left(V). :- on(U,V), not left(U), not left(V).",
    "forest": _ACYCLIC_ORIENTATION + ":- vertex(V), #count {U : to(U,V)} > 1.",
    "degenerate": _ACYCLIC_ORIENTATION + ":- vertex(V), #count {U : to(U,V)} > k.",
    "chordal": _ACYCLIC_ORIENTATION + _CLIQUE_BEFORE,
    "proper-interval": _ACYCLIC_ORIENTATION + _CLIQUE_BEFORE + ":- to(V,A), to(V,B), A < B, not adjacent(A,B).",
    "dag": "#edge (U,V) : on(U,V).",
    "clique": ":- in(U), in(V), U < V, not adjacent(U,V).",
    "independent-set": ":- on(U,V).",
}
_CONNECTED = """
    past(V) :- vertex(V), has(V-1). past(V) :- vertex(V), past(V-1).
    reached(V) :- has(V), not past(V). reached(V) :- reached(U), adjacent(U,V). :- has(V), not reached(V).
"""


def _grounded(graph: Any, problem: str, k: int | None, flags: list[str], goal: str = "") -> Any:
    name = problem.replace("tree", "connected-forest")
    program = [
        f"vertex(0..{len(graph) - 1}).",
        *(f"edge({u},{v})." for u, v in graph.edges),
        _CHOICE["edge-" in name],
        "adjacent(U,V) :- on(U,V). adjacent(V,U) :- on(U,V). #show in/1.",
        _RULES[name.removeprefix("connected-").removeprefix("edge-")],
        _CONNECTED * name.startswith("connected-"),
        goal,
    ]
    control = Control(["0", *flags, "-Wnone", f"-ck={k or 0}"])
    control.add("base", [], " ".join(program))
    control.ground([("base", [])])
    return control


def _solved(control: Any, seconds: float, models: str, start: float) -> Measure:
    """Models are counted, and never passed to Python."""
    with control.solve(async_=True) as solving:
        finished = solving.wait(seconds)
        solving.cancel()
    return Measure(int(control.statistics["summary"]["models"][models]), finished, time.process_time() - start)


def clingo(graph: Any, problem: str, k: int | None, seconds: float) -> Measure:
    """Subset-maximal models, by the domain heuristic."""
    graph, start = nx.convert_node_labels_to_integers(graph), time.process_time()
    control = _grounded(graph, problem, k, ["--heuristic=Domain", "--enum-mode=domRec", "--dom-mod=true,show"])
    return _solved(control, seconds, "enumerated", start)


def clingo_best(graph: Any, problem: str, k: int | None, seconds: float) -> Measure:
    """All optimal models, by unsatisfiable cores. The nodes are 0 to n − 1, and each element has a whole `cost`."""
    start, edges = time.process_time(), (((u, v), cost) for u, v, cost in graph.edges(data="cost"))
    goal = "".join(f"cost({x},{cost})." for x, cost in (edges if "edge-" in problem else graph.nodes(data="cost")))
    goal += "#minimize {W,X : cost(X,W), not in(X)}."
    control = _grounded(graph, problem, k, ["--opt-mode=optN", "--opt-strategy=usc", "--project"], goal)
    return _solved(control, seconds, "optimal", start)


def graphillion(graph: Any, problem: str, _k: int | None, _seconds: float) -> Measure:
    """It builds a decision diagram of all solutions and counts them there, without listing any."""
    from graphillion import GraphClass, GraphSet

    resource.setrlimit(resource.RLIMIT_AS, (GRAPHILLION_BYTES, GRAPHILLION_BYTES))
    start = time.process_time()
    GraphSet.set_universe(list(graph.edges), traversal="greedy")
    family = GraphSet.bipartite_graphs() if problem == "edge-bipartite" else GraphClass.chordal_graphs()
    return Measure(family.maximal().len(), True, time.process_time() - start)


Peer = Callable[[Any, str, int | None, float], Measure]
OTHERS: dict[str, list[Peer]] = {
    "edge-bipartite": [graphillion],
    "edge-chordal": [graphillion],
}


def _report(pipe: Any, peer: Peer, *arguments: Any) -> None:
    pipe.send(peer(*arguments))


def measure(peer: Peer, graph: Any, problem: str, k: int | None, seconds: float) -> Measure | None:
    """None if the peer has no answer in three times its seconds, or runs out of memory."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(theirs, peer, graph, problem, k, seconds))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(3 * seconds) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()
