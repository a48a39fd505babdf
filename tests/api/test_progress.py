"""What a notebook shows: progress, the short forms of results, and interrupts."""

import traceback

import networkx as nx
import pytest

import distprox
from distprox.runs.progress import Progress
from distprox.runs.progress_text import progress_line
from distprox.runs.report import Destination

GRAPH = nx.petersen_graph()
FAST = {"kernel": "python"}


def calls(folder):
    """Each function that searches or reads, with the count that its last figures must have."""
    whole, begun = folder / "whole.msgpack", folder / "begun.msgpack"
    list(distprox.maximal_subgraphs(GRAPH, "forest", output=whole, **FAST))
    distprox.summarize(GRAPH, "forest", output=begun, limit=3, **FAST)
    pairs = distprox.Problem("abcd", lambda chosen: len(chosen) <= 2)
    yield 35, lambda **more: distprox.count(GRAPH, "forest", **FAST, **more)
    yield 35, lambda **more: distprox.summarize(GRAPH, "forest", **FAST, **more)
    yield 35, lambda **more: distprox.frequencies(GRAPH, "forest", **FAST, **more)
    yield 35, lambda **more: list(distprox.maximal_subgraphs(GRAPH, "forest", **FAST, **more))
    yield 35, lambda **more: distprox.map_reduce(GRAPH, "forest", lambda batch, _: len(batch), **FAST, **more)
    yield 35, lambda **more: distprox.resume(begun, **more)
    yield 35, lambda **more: distprox.frequencies(whole, **more)
    yield 35, lambda **more: list(distprox.read_results(whole, **more))
    yield 6, lambda **more: list(distprox.maximal_sets(pairs, **more))
    yield 3, lambda **more: list(distprox.maximal_hulls([(0, 0), (4, 0), (0, 4)], [(1, 1)], **FAST, **more))
    yield 4, lambda **more: list(distprox.summarize_each([GRAPH] * 4, "forest", **FAST, **more))
    yield 0, lambda **more: distprox.estimate(GRAPH, "forest", **FAST, **more)
    yield 0, lambda **more: distprox.best(GRAPH, "forest", **FAST, **more)


def test_every_function_takes_progress(tmp_path, capsys):
    for count, call in calls(tmp_path):
        seen = []
        call(progress=seen.append)
        assert (seen[-1].count, seen[-1].share, seen[-1].seconds_left) == (count, 1, 0)
        call()
        assert capsys.readouterr().err == ""
        call(progress=True)
        assert capsys.readouterr().err
    assert (seen[-1].weight, seen[-1].bound) == (7, 7)
    with pytest.raises(distprox.InputError, match="True, False or a function"):
        distprox.count(GRAPH, "forest", progress="yes")


def test_a_run_that_a_limit_stops_does_not_end_as_done(capsys):
    distprox.summarize(GRAPH, "forest", limit=3, progress=True)
    line = capsys.readouterr().err
    assert "3 solutions" in line
    assert "done" not in line


def interrupt(_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("function", [distprox.count, distprox.maximal_subgraphs])
def test_an_interrupt_has_few_of_our_frames(function):
    with pytest.raises(KeyboardInterrupt) as caught:
        list(function(GRAPH, "forest", progress=interrupt))
    assert len(traceback.extract_tb(caught.value.__traceback__)) <= 2


def test_an_interrupt_of_best_returns_the_best_so_far():
    def interrupt_once_found(progress):
        if progress.weight:
            raise KeyboardInterrupt

    graph = nx.gnp_random_graph(70, 0.3, seed=1)
    found = distprox.best(graph, "forest", progress=interrupt_once_found, **FAST)
    assert nx.is_forest(graph.subgraph(found.solution))
    assert not found.proven


def test_results_print_short_and_say_whether_they_are_complete(tmp_path):
    assert repr(distprox.summarize(GRAPH, "forest")) == "<Summary: 35 solutions, complete; sizes 6 to 7>"
    assert "3 solutions so far, incomplete" in repr(distprox.summarize(GRAPH, "forest", limit=3))
    huge = distprox.summarize(nx.disjoint_union_all([nx.complete_graph(5)] * 200), "bipartite")
    assert repr(huge) == "<Summary: about 1.00e200 solutions, complete; size 400>"
    forests = distprox.maximal_subgraphs(GRAPH, "forest", output=tmp_path / "r.msgpack")
    assert "not searched yet" in repr(forests)
    list(forests)
    assert repr(forests) == "<Solutions of forest: 35 solutions, complete>"
    assert repr(distprox.read_results(tmp_path / "r.msgpack")) == "<Results of forest: 35 solutions, complete>"
    each = distprox.summarize_each([GRAPH] * 2, "forest")
    next(each)
    assert repr(each) == "<Summaries: 1 given so far, incomplete>"
    list(each)
    assert "no more to come" in repr(each)


@pytest.mark.parametrize("count", [1, 999_999, 123_456_789, 10**400])
@pytest.mark.parametrize("remark", ["", "best so far: 12345 left out, not proven; bound: 12000"])
def test_the_line_fits_and_keeps_what_matters_most(count, remark):
    share = None if remark else 0.00042
    progress = Progress(count, 5e5, rate=count, share=share, busy=1000, workers=1024, nodes=16)
    line = progress_line(progress, "solution", remark, 5e5, room=64)
    assert len(line) <= 64
    assert line.endswith(remark or "~0.042% done, 38 years left")


def test_the_hint_on_resuming_keeps_the_cluster():
    hint = Destination(path="a b.msgpack").how_to_resume({"ray": "auto", "workers": None})
    assert hint == "To go on: distprox resume 'a b.msgpack' --ray auto"


def test_an_estimate_gives_the_size_of_a_compressed_file(tmp_path):
    graph, path = nx.cycle_graph(32), tmp_path / "r.msgpack"
    options = {"method": "branching", **FAST}
    guess = distprox.estimate(graph, "independent-set", workers=8, time_limit=1000, **options)
    list(distprox.maximal_subgraphs(graph, "independent-set", output=path, compress=True, **options))
    assert guess.workers == 8
    assert 0.1 < guess.compressed_bytes / path.stat().st_size < 2


@pytest.mark.slow
def test_a_real_notebook_shows_the_line_and_a_short_interrupt():
    from jupyter_client.manager import KernelManager

    manager = KernelManager(transport="ipc")
    manager.start_kernel()
    client = manager.client()
    client.start_channels()
    messages = []

    def interrupt_at_the_second_line(message):
        messages.append(message["content"])
        if message["msg_type"] == "stream" and " busy" in message["content"]["text"]:
            lines = sum(" busy" in content.get("text", "") for content in messages)
            if lines == 2:
                manager.interrupt_kernel()

    code = "import distprox\ndistprox.count('nx:cycle_graph(99)', 'independent-set', method='branching', "
    try:
        client.wait_for_ready(60)
        client.execute_interactive(code + "kernel='python', progress=True)", output_hook=interrupt_at_the_second_line)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    text = "".join(content.get("text", "") for content in messages)
    assert " solutions, " in text
    assert text.startswith("\r")
    assert "\n" not in text
    [error] = [content for content in messages if "ename" in content]
    assert error["ename"] == "KeyboardInterrupt"
    assert "".join(error["traceback"]).count("distprox/") <= 1
