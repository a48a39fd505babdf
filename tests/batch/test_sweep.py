import csv
from pathlib import Path

import networkx as nx
import pytest

from distprox.batch.sweeps.table import ResultTable
from distprox.formats import child_process
from tests import oracle
from tests.common import perrin

PLAN = """
problems = ["independent-set", "degenerate"]
inputs = ["graphs/*", { generator = "gnp_random_graph", n = 6, p = {from = 0.1, to = 0.3, step = 0.1}, seed = [1, 2] }]
time_limit = 60
options = { k = [1, 2], kernel = "python" }
"""


def rows(path="plan.csv"):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.fixture
def plan(cli):
    Path("graphs").mkdir()
    Path("graphs/=cycles.g6").write_bytes(b"".join(nx.to_graph6_bytes(nx.cycle_graph(n), header=False) for n in (5, 7)))
    Path("plan.toml").write_text(PLAN)


def test_one_row_for_each_cell(cli, plan):
    cli("sweep", "plan.toml")
    assert len(rows()) == (2 + 6) * 3
    assert [row["count"] for row in rows()[:2]] == [str(perrin(5)), str(perrin(7))]
    assert {row["p"] for row in rows()} == {"", "0.1", "0.2", "0.3"}
    for row in (row for row in rows() if row["seed"]):
        graph = nx.gnp_random_graph(6, float(row["p"]), int(row["seed"]))
        assert int(row["count"]) == len(oracle.solutions(graph, row["problem"], int(row["k"] or 0)))
        assert (row["complete"], row["status"]) == ("true", "complete")


def test_a_second_run_does_only_what_is_missing(cli, plan):
    cli("sweep", "plan.toml")
    whole, before = Path("plan.csv").read_text(), rows()
    assert "24 skipped" in cli("sweep", "plan.toml").err
    assert Path("plan.csv").read_text() == whole
    Path("plan.csv").write_text(whole[:-20])
    Path("plan.toml").write_text(PLAN.replace('"graphs/*",', '"graphs/*", { generator = "wheel_graph", n = 5 },'))
    cli("sweep", "plan.toml")
    assert rows()[:23] == before[:23]
    assert len(rows()) == 27


def test_labels_are_protected_from_spreadsheets_and_their_cells_found_again(cli):
    Path("g.csv").write_text("source,target\nx;=2,007\n007,SEPT2\nSEPT2,plain\n")
    labels = '["x;=2", "007", "SEPT2", "plain", ["plain", "x;=2"]]'
    Path("plan.toml").write_text(
        f'problems = "forest"\ninputs = "g.csv"\noptions = {{ kernel = "python", containing = {labels} }}'
    )
    cli("sweep", "plan.toml")
    assert [row["containing"] for row in rows()[:4]] == [r"'x;\x3d2'", "'007'", "'SEPT2'", "plain"]
    assert ";=" not in Path("plan.csv").read_text()
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("'007'", "007"))
    assert "5 skipped" in cli("sweep", "plan.toml").err


def test_a_failed_cell_is_recorded_and_tried_again(cli, plan):
    Path("graphs/bad.col").write_text("p edge 2 1\ne 1 3\n")
    for _ in range(2):
        cli("sweep", "plan.toml", status=1)
        assert ["line 2" in row["error"] for row in rows() if row["status"] == "failed"] == [True] * 3
    Path("graphs/bad.col").write_text("p edge 2 1\ne 1 2\n")
    cli("sweep", "plan.toml")
    assert [row["status"] for row in rows()] == ["complete"] * 27


def test_a_cell_out_of_time_runs_again_only_with_more(cli):
    text = 'problems = "tree"\ninputs = ["nx:grid_2d_graph(9,9)", "nx:cycle_graph(5)"]\ntime_limit = '
    for seconds, report in (
        ("0.2", "1 time limit, 1 complete"),
        ("0.2", "2 skipped"),
        ("0.3", "1 time limit, 1 skipped"),
    ):
        Path("plan.toml").write_text(text + seconds)
        assert report in cli("sweep", "plan.toml", "--kernel", "python").err
        assert [row["complete"] for row in rows()] == ["false", "true"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("problems = [\n?", "line 2"),
        ("problem = 'forest'", "unknown key `problem`"),
        ("problems = 'forrest'\ninputs = 'nx:bull_graph'", "Did you mean"),
        ("problems = 'forest'\ninputs = '*.gml'", "No file matches"),
        ("problems = 'forest'\ninputs = { generator = 'path_graph', n = { from = 3 } }", "range of `n`"),
        ("problems = 'forest'\ninputs = { generator = 'path_graph', n = { from = 1, to = 1e12 } }", "limit"),
        ("problems = 'forest'\ninputs = 'nx:bull_graph'\noutput = 'plan.toml'", "not the table"),
    ],
)
def test_a_bad_plan_is_explained(cli, text, message):
    Path("plan.toml").write_text(text)
    assert message in cli("sweep", "plan.toml", status=2).err
    assert Path("plan.toml").read_text() == text


@pytest.mark.parametrize("flags", [("--workers", 3), ("--workers", 2, "--one-at-a-time")], ids=str)
def test_rows_are_in_the_order_of_the_plan(cli, flags):
    Path("c.g6").write_bytes(b"".join(nx.to_graph6_bytes(nx.cycle_graph(n), header=False) for n in (5, 7)))
    Path("plan.toml").write_text(
        'problems = "independent-set"\noptions = { kernel = "python" }\n'
        'inputs = ["c.g6", "nx:path_graph(-1)", "nx:nonisomorphic_trees(4)", { generator = "cycle_graph", n = [9, 4] }]'
    )
    for report in ("1 failed, 6 complete", "1 failed, 6 skipped"):
        assert report in cli("sweep", "plan.toml", *flags, status=1).err
        assert [row["graph"] for row in rows()] == list("1211211")
        assert [row["vertex_count"] for row in rows()] == ["5", "7", "", "4", "4", "9", "4"]
    assert sorted(path.name for path in Path().iterdir()) == ["c.g6", "plan.csv", "plan.toml"]


def test_a_hard_cell_is_shared_and_its_row_says_so(cli, monkeypatch, tiny_slices):
    monkeypatch.setattr("distprox.batch.fast_path.STEPS", 1)
    monkeypatch.setattr("distprox.batch.slices.SHORTEST_SLICE", 1e-9)
    # A cell is shared at its first pause, whatever the other workers are doing.
    monkeypatch.setattr("distprox.batch.coordinator.SHARING_SLICES", 0)
    monkeypatch.setattr("distprox.batch.coordinator.BUSY_SHARE", 1)
    # Branching needs many requests for the first cell, and only one for each of the others.
    Path("plan.toml").write_text(
        'problems = "independent-set"\n'
        'options = { method = "branching" }\n'
        'inputs = { generator = "cycle_graph", n = [30, 4, 5] }'
    )
    cli("sweep", "plan.toml", "--workers", 3, "--kernel", "python")
    assert [(int(row["count"]), row["workers"] == "1") for row in rows()] == [(perrin(30), False), (2, True), (5, True)]


@pytest.mark.parametrize("kept", range(1, 6))
def test_an_interrupted_sweep_keeps_its_rows_and_ends_in_order(cli, monkeypatch, kept):
    Path("plan.toml").write_text(
        'problems = "clique"\ninputs = ["nx:nonisomorphic_trees(5)", { generator = "cycle_graph", n = [6, 7, 8] }]'
    )
    put, written = ResultTable.put, []

    def interrupted(table, row):
        put(table, row)
        written.append(row)
        if len(written) == kept:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ResultTable, "put", interrupted)
        cli("sweep", "plan.toml", "--workers", 2, "--kernel", "python")
    assert len(rows()) == kept
    assert f"{6 - kept} complete, {kept} skipped" in cli("sweep", "plan.toml", "--kernel", "python").err
    assert [row["graph"] + row["count"] for row in rows()] == ["14", "24", "34", "16", "17", "18"]


def test_cells_share_their_generators_process(cli, monkeypatch):
    started, pipe = [], child_process.Pipe
    monkeypatch.setattr(child_process, "Pipe", lambda: started.append(1) or pipe())
    Path("plan.toml").write_text('problems = "clique"\ninputs = { generator = "path_graph", n = {from = 2, to = 20} }')
    cli("sweep", "plan.toml", "--workers", 2, "--kernel", "python")
    assert [int(row["count"]) for row in rows()] == list(range(1, 20))
    assert 1 <= len(started) <= 2


def test_a_parameter_that_names_another_takes_its_value(cli):
    plan = 'problems = "forest"\noptions = { kernel = "python" }\ninputs = { generator = "grid_2d_graph", %s }'
    Path("plan.toml").write_text(plan % 'm = "n", n = { from = 1, to = 3 }')
    cli("sweep", "plan.toml")
    assert [(row["m"], row["vertex_count"]) for row in rows()] == [("1", "1"), ("2", "4"), ("3", "9")]
    Path("plan.toml").write_text(plan % 'm = "n", n = "m"')
    assert "circle" in cli("sweep", "plan.toml", status=2).err
