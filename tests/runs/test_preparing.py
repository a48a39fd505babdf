"""Finding the occurrences of a pattern heeds the time limit. It takes minutes to find that this graph has no K6."""

import json
from pathlib import Path

import pytest

import distprox

QUESTION = "pattern-free", "nx:turan_graph(300,5)", "--forbid", "K6", "--time-limit", 0


@pytest.fixture(autouse=True)
def no_free_time(monkeypatch):
    monkeypatch.setattr("distprox.runs.preparing.FREE_SECONDS", 0)


def test_each_command_ends_and_says_that_it_has_nothing(cli):
    counted = cli("count", *QUESTION, "-o", "r.msgpack")
    assert counted.out == "at least 0\n"
    assert "nothing was searched" in counted.err and "incomplete" in counted.err and "resume" not in counted.err
    assert not Path("r.msgpack").exists()
    assert cli("list", *QUESTION, "--best").out == ""
    assert "none so far" in cli("frequencies", *QUESTION).out
    assert cli("estimate", *QUESTION).out.startswith("cannot tell")
    found = json.loads(cli("best", *QUESTION, "--json").out)
    assert (found["solutions"], found["bound"], found["proven"]) == ([], 300, False)


def test_the_library_gives_an_incomplete_summary():
    with pytest.warns(UserWarning, match="nothing was searched"):
        summary = distprox.summarize(QUESTION[1], "pattern-free", forbid="K6", time_limit=0)
    assert (summary.count, summary.complete) == (0, False)
