import csv
import json
from pathlib import Path

import networkx as nx
import pytest

from tests import oracle
from tests.common import PETERSEN, exactly, lines, perrin

FORESTS = oracle.solutions(nx.petersen_graph(), "forest")


def test_list_count_and_show_agree(cli):
    assert exactly(lines(cli("list", "forest", PETERSEN).out), FORESTS)
    assert (
        cli("count", "forest", PETERSEN, "-o", "c.msgpack").out == cli("show", "c.msgpack").out == f"{len(FORESTS)}\n"
    )
    assert cli("list", "forest", PETERSEN, "-o", "r.msgpack").out == ""
    assert exactly(lines(cli("show", "r.msgpack").out), FORESTS)
    assert exactly(
        (frozenset(json.loads(line)) for line in cli("show", "r.msgpack", "--json").out.splitlines()), FORESTS
    )
    facts = json.loads(cli("show", "r.msgpack", "--summary", "--json").out)
    assert (facts["count"], facts["complete"], len(facts["largest"])) == (len(FORESTS), True, max(map(len, FORESTS)))
    assert facts["sizes"] == json.loads(cli("count", "forest", PETERSEN, "--json").out)["sizes"]


def test_filters_in_list_and_in_show(cli):
    flags = ["--containing", "0", "--containing", "1", "--avoiding", "2", "--min-size", "7", "--complement"]
    expected = {frozenset(range(10)) - s for s in FORESTS if {0, 1} <= s and 2 not in s and len(s) >= 7}
    cli("list", "forest", PETERSEN, "-o", "r.msgpack")
    assert exactly(lines(cli("list", "forest", PETERSEN, *flags).out), expected)
    assert exactly(lines(cli("show", "r.msgpack", *flags).out), expected)
    assert len(lines(cli("show", "r.msgpack", "--limit", 3).out)) == 3
    assert cli("list", "edge-bipartite", "nx:cycle_graph(3)", "--avoiding", "1,0").out == "0,2 1,2\n"


def test_the_smallest_feedback_set_of_the_karate_club(cli):
    report = cli("count", "forest", "nx:karate_club_graph", "--complement", "--summary").out.splitlines()
    assert (report[0], report[2].split()[0]) == ("1190", "7")
    assert len(report[-1].partition(": ")[2].split()) == 7


def test_text_files_keep_labels_apart(cli):
    Path("g.csv").write_text('Source,Target\n"a b",=1+1\n=1+1,01\n01,1\n')
    for name in ("o.jsonl", "o.csv", "o.txt"):
        cli("list", "forest", "g.csv", "-o", name)
    assert json.loads(Path("o.jsonl").read_text()) == ["a b", "=1+1", "01", "1"]
    assert next(csv.reader(Path("o.csv").read_text().splitlines())) == ["a b", "'=1+1'", "'01'", "1"]
    assert Path("o.txt").read_text() == "'a b' '=1+1' 01 1\n"
    assert "--force" in cli("list", "clique", "g.csv", "-o", "o.txt", status=2).err
    cli("list", "clique", "g.csv", "-o", "o.txt", "--force", "--min-size", 3)
    assert Path("o.txt").read_text() == ""


def test_a_stopped_run_says_so_and_resumes(cli):
    stopped = cli("count", "forest", PETERSEN, "--limit", 5, "-o", "r.msgpack", "-q")
    assert stopped.out == cli("show", "r.msgpack").out == "at least 5\n"
    assert "distprox resume r.msgpack" in stopped.err
    assert cli("resume", "r.msgpack", "--limit", 8).out == "at least 8\n"
    assert cli("resume", "r.msgpack").out == cli("resume", "r.msgpack").out == f"{len(FORESTS)}\n"
    timed = cli("count", "tree", "nx:grid_2d_graph(9,9)", "--time-limit", 0.1, "--kernel", "python", "--json")
    assert json.loads(timed.out)["complete"] is False
    assert "time limit" in timed.err


def test_a_count_of_any_length(cli):
    assert cli("count", "forest", "nx:caveman_graph(4500,5)", "-q").out == f"1{'0' * 4500}\n"


def test_show_joins_parts_and_notices_what_is_wrong(cli):
    for part in (1, 2, 3):
        cli("list", "forest", PETERSEN, "--part", f"{part}/3", "-o", f"{part}.msgpack")
    cli("list", "tree", PETERSEN, "--part", "3/3", "-o", "other.msgpack")
    assert exactly(lines(cli("show", "3.msgpack", "1.msgpack", "2.msgpack").out), FORESTS)
    missing = cli("show", "1.msgpack", "3.msgpack", "--summary", status=1)
    assert "Part 2 of 3 is missing" in missing.err
    assert missing.out.startswith("at least")
    assert "both hold part 1" in cli("show", "1.msgpack", "1.msgpack", status=2).err
    assert "not parts of one job" in cli("show", "1.msgpack", "other.msgpack", status=2).err


def test_one_result_for_each_graph_of_a_file(cli):
    Path("g.g6").write_bytes(b"".join(nx.to_graph6_bytes(nx.cycle_graph(n), header=False) for n in (3, 4, 7)))
    assert cli("count", "independent-set", "g.g6").out.split() == [str(perrin(n)) for n in (3, 4, 7)]
    listed = [json.loads(line) for line in cli("list", "independent-set", "g.g6", "--json").out.splitlines()]
    assert sorted(line["solution"] for line in listed if line["graph"] == 2) == [[0, 2], [1, 3]]
    assert cli("list", "clique", "g.g6").out.startswith("# graph 1\n0 1 2\n# graph 2\n")
    cli("list", "independent-set", "g.g6", "-o", "r.msgpack")
    assert len(lines(cli("show", "r-3.msgpack").out)) == perrin(7)
    assert [json.loads(line)["edges"] for line in cli("info", "g.g6", "--json").out.splitlines()] == [3, 4, 7]


def test_directions_and_loops(cli):
    Path("plain.txt").write_text("1 2\n2 1\n2 3\n3 3\n")
    Path("arcs.d").write_text("p sp 2 2\na 1 2 1\na 2 1 1\n")
    Path("edges.col").write_text("p edge 2 1\ne 1 2\n")
    assert exactly(lines(cli("list", "dag", "plain.txt").out), {frozenset({1}), frozenset({2})})
    assert "1 loop" in cli("count", "forest", "plain.txt").err
    assert "as undirected" in cli("count", "forest", "arcs.d").err
    assert cli("count", "forest", "arcs.d", "-q").err == ""
    assert "--directed" in cli("count", "dag", "edges.col", status=2).err
    assert cli("count", "dag", "edges.col", "--directed").out == "1\n"
    assert "loops     1" in cli("info", "plain.txt").out


def test_hulls_from_files(cli):
    points = [(0, 0), (4, 0), (4, 4), (0, 4), (2, 1)]
    Path("p.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    Path("o.txt").write_text("2 2\n")
    Path("e.txt").write_text("0 1\n1 2\n0 4\n")
    hulls = ["p.csv", "--obstacles", "o.txt"]
    assert exactly(lines(cli("list", "hull", *hulls).out), oracle.hulls(points, [(2, 2)]))
    connected = cli("list", "connected-hull", *hulls, "--edges", "e.txt").out
    assert exactly(lines(connected), oracle.hulls(points, [(2, 2)], [(0, 1), (1, 2), (0, 4)]))
    near = cli("list", "connected-hull", *hulls, "--radius", "2.5").out
    assert exactly(lines(near), oracle.hulls(points, [(2, 2)], [(0, 4), (1, 4)]))
    assert "radius" in cli("list", "connected-hull", *hulls, status=2).err
    Path("o.txt").write_text("1 1\nnan 2\n")
    assert "line 2" in cli("list", "hull", *hulls, status=2).err


def test_the_users_problem(cli):
    assert cli("count", "tests.common:Independent", "nx:cycle_graph(9)").out == f"{perrin(9)}\n"
    Path("faulty.py").write_text(
        "from tests.common import Independent\n"
        "class Raises(Independent):\n    def candidates(self, solution, v): raise KeyError('mine')\n"
        "class Misses(Independent):\n    def candidates(self, solution, v): return []\n"
    )
    error = cli("count", "faulty:Raises", PETERSEN, status=1).err
    assert "KeyError: 'mine'" in error
    assert "faulty.py, line 3" in error
    assert "misses" in cli("check", "faulty.py:Misses", status=1).out
    assert "has no 'Absent'" in cli("count", "faulty:Absent", PETERSEN, status=2).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["count", "bipartit", PETERSEN], "Did you mean 'bipartite'"),
        (["count", "forest", "absent.txt"], "absent.txt"),
        (["count", "forest", "bad.col", "-o", "r.msgpack"], "line 3"),
        (["count", "forest", "nx:os.system('x')"], "generator"),
        (["count", "edge-chordal", PETERSEN, "--space", "polynomial"], "exponential"),
        (["count", "forest", PETERSEN, "--containing", "99"], "no vertex"),
        (["count", "forest", PETERSEN, "--radius", "1"], "hull"),
        (["count", "forest", PETERSEN, "--workers", "0"], "--workers"),
        (["list", "forest", PETERSEN, "-o", "r.xlsx"], ".jsonl, .csv"),
        (["list", "forest", PETERSEN, "-o", "nowhere/r.msgpack"], "Cannot write"),
        (["show", "bad.col"], "not a distprox result"),
        (["resume", "absent.msgpack"], "absent.msgpack"),
    ],
)
def test_bad_input_is_explained_and_leaves_no_file(cli, arguments, message):
    Path("bad.col").write_text("p edge 3 2\ne 1 2\ne 2 x\n")
    outcome = cli(*arguments, status=2)
    assert message in outcome.err
    assert outcome.out == ""
    assert [path.name for path in Path().iterdir()] == ["bad.col"]


def test_a_command_with_resume_can_be_repeated_until_it_is_done(cli):
    command = ["count", "forest", PETERSEN, "-o", "r.msgpack", "--resume"]
    Path("r.msgpack").write_bytes(b"\xa8dist")
    assert cli(*command, "--limit", 5).out == "at least 5\n"
    assert "its problem is not" in cli("count", "tree", *command[2:], status=2).err
    assert "its input is not" in cli("count", "forest", "nx:cycle_graph(10)", *command[3:], status=2).err
    assert "options" in cli(*command, "--min-size", 7, status=2).err
    assert cli(*command).out == cli(*command).out == f"{len(FORESTS)}\n"
    Path("notes.msgpack").write_text("not ours")
    assert "not a distprox" in cli(*command[:4], "notes.msgpack", "--resume", status=2).err


def test_a_file_of_several_graphs_resumes_as_a_whole(cli):
    Path("g.g6").write_bytes(b"".join(nx.to_graph6_bytes(nx.cycle_graph(n), header=False) for n in (3, 9)))
    command = ["count", "independent-set", "g.g6", "-o", "r.msgpack"]
    assert "--resume" in cli(*command, "--limit", 5).err
    assert cli(*command, "--resume").out.split() == ["3", str(perrin(9))]


def test_the_output_is_checked_before_the_search(cli):
    assert "Cannot write" in cli("count", "independent-set", "nx:cycle_graph(200)", "-o", "nowhere/n.txt", status=2).err
    Path("g.txt").write_text("1 2\n")
    assert "is an input" in cli("list", "forest", "g.txt", "-o", "g.txt", "--force", status=2).err
    assert Path("g.txt").read_text() == "1 2\n"


def test_a_problem_that_exits_is_a_failure(cli):
    Path("leaves.py").write_text(
        "from tests.common import Independent\n"
        "class Exits(Independent):\n    def candidates(self, solution, v): raise SystemExit(0)\n"
    )
    assert "SystemExit" in cli("count", "leaves:Exits", PETERSEN, status=1).err


def test_the_time_limit_holds_while_a_part_is_found(cli):
    stopped = cli("count", "forest", PETERSEN, "--part", "1/2", "--time-limit", 0, "-o", "r.msgpack", "-q")
    assert (stopped.out, "part 1/2 only" in stopped.err) == ("at least 0\n", True)
    other = cli("count", "forest", PETERSEN, "--part", "2/2").out
    assert int(cli("resume", "r.msgpack").out) + int(other) == len(FORESTS)


def test_an_estimate_of_nothing_says_so(cli):
    assert cli("estimate", "forest", "nx:petersen_graph", "--min-size", 9).out == "no solution passes the filters\n"
