"""Well-known problems that are ours under another name, and what to type for each. The README has the same table."""

import re
from typing import NamedTuple


class Familiar(NamedTuple):
    pattern: str  # This matches its names, in lower case and without spaces or hyphens.
    arguments: str  # These follow `distprox best` or `distprox list`.
    remark: str = ""


FAMILIAR = (
    Familiar("(directedfeedbackvertexset|dfvs)", "dag FILE --complement"),
    Familiar("(feedback(vertex|node)set|fvs)", "forest FILE --complement", "For a directed graph, the problem is dag."),
    Familiar("(feedback(arc|edge)set|fas)", "edge-dag FILE --complement"),
    Familiar("(vertex|node)cover", "independent-set FILE --complement"),
    Familiar("(oddcycletransversal|oct)", "bipartite FILE --complement"),
    Familiar("cut", "edge-bipartite FILE"),
    Familiar("(hittingset|(hypergraph)?transversal|mhs)", "set-free FILE --complement"),
    Familiar("setcover(ing)?", "set-free FILE --transpose --complement"),
    Familiar(
        "dominatingset", "set-free FILE --complement", "Each line of the file must have a vertex and its neighbours."
    ),
    Familiar("kemeny(young)?(ranking|order)?", "edge-dag FILE --order", "The file holds ballots."),
)


def advice_for_familiar(name: str) -> str | None:
    """Return what to type, if this is a familiar name."""
    letters = re.sub("[^a-z]", "", name.lower())
    for familiar in FAMILIAR:
        if re.fullmatch(f"(min|max)?(imal|imum)?{familiar.pattern}s?", letters):
            advice = (
                f"For the best one, type `distprox best {familiar.arguments}`. For all of them, use `list` instead."
            )
            return f"{advice} {familiar.remark}".rstrip()
    return None
