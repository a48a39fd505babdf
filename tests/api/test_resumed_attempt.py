"""A count that stopped while `auto` was attempting components."""

import networkx as nx
import pytest

import distprox
from distprox.runtime.counting import obstructions


@pytest.mark.parametrize("method", ["auto", "components"])
def test_only_an_attempt_falls_back_after_it_is_resumed(method, monkeypatch, tmp_path):
    monkeypatch.setattr(obstructions, "MOST_OBSTRUCTIONS", 10)
    graph, path = nx.cycle_graph(30), tmp_path / "count.msgpack"
    options = {"best": True, "method": method, "time_limit": 0, "kernel": "python"}
    stopped = distprox.summarize(graph, "independent-set", output=path, **options)
    assert (stopped.complete, stopped.method) == (False, "components")
    if method == "components":
        with pytest.raises(distprox.InputError, match="obstructions"):
            distprox.resume(path, kernel="python")
        return
    for summary in (distprox.resume(path, kernel="python"), distprox.read_results(path).summary):
        assert (summary.count, summary.complete, summary.optimum, summary.method) == (2, True, 15, "branching")
