"""The released names, keywords, flags and JSON keys. Later releases may add to them, and never take one away."""

import inspect
import json

import networkx as nx
import pytest

import distprox
from distprox.cli.commands import commands
from tests.common import PETERSEN

PARAMETERS = {
    "maximal_subgraphs": "graph problem",
    "maximal_hulls": "points obstacles edges",
    "maximal_sets": "problem",
    "count": "graph problem",
    "summarize": "graph problem",
    "resume": "path problem",
    "read_results": "paths complement",
    "check": "problem inputs directed",
    "Problem": "universe valid candidates complete rank connected",
    "Summary": "count complete sizes largest seconds",
}
SETTINGS = {"workers": 1, "ray": None, "kernel": "python", "limit": 99, "time_limit": 99, "memory_limit": "1G"}
OPTIONS = {"k": None, "space": "auto", "min_size": 0, "max_size": 9, "containing": (), "avoiding": [], "part": "1/1"}

WORKERS = "--workers --ray --kernel --memory-limit -q --quiet"
FILTERS = "--min-size --max-size --containing --avoiding --complement --limit --summary --json -o --output --force"
READING = "--format --columns --directed"
SEARCH = f"{WORKERS} {FILTERS} {READING} --time-limit --resume -k --obstacles --edges --radius --space --part"
FLAGS = {
    "list": SEARCH,
    "count": SEARCH,
    "resume": f"{WORKERS} --limit --time-limit --problem --summary --json",
    "show": f"{FILTERS} --no-complement -q --quiet",
    "verify": "--sample --seed --problem -q --quiet",
    "draw": "-o --output -s --solutions --histogram --no-histogram --complement --no-complement --force",
    "sweep": f"{WORKERS} -o --output",
    "info": f"{READING} --json",
    "problems": "--json",
    "check": "--directed",
}


@pytest.mark.parametrize("name", PARAMETERS)
def test_parameters(name):
    released = PARAMETERS[name].split()
    assert list(inspect.signature(getattr(distprox, name)).parameters)[: len(released)] == released


def test_errors():
    assert issubclass(distprox.InputError, ValueError)
    for name in ("InputError", "ClusterError", "IncompleteError"):
        assert issubclass(getattr(distprox, name), distprox.DistproxError)


def test_keywords_and_what_comes_back(tmp_path):
    path, triangle = tmp_path / "r.msgpack", nx.complete_graph(3)
    options = {**SETTINGS, **OPTIONS, "complement": False, "output": path, "force": True}
    plane = [(0, 0), (4, 0), (0, 4)], [(1, 1)]
    pairs = distprox.Problem("abc", lambda s: len(s) <= 2, lambda s, v: [{u, v} for u in s])
    assert distprox.count(triangle, "forest", **options) == distprox.count(pairs, **options) == 3
    assert distprox.summarize(plane[0], "connected-hull", obstacles=plane[1], edges=triangle, **options).count == 3
    assert len(list(distprox.maximal_hulls(*plane, radius=9, **options))) == 3
    assert len(list(distprox.maximal_subgraphs(plane[0], "hull", obstacles=plane[1], **options))) == 3
    assert len(list(distprox.maximal_sets(pairs, **options))) == 3
    with distprox.maximal_subgraphs(triangle, "forest", **options) as solutions:
        assert len(list(solutions)) == solutions.summary.count == 3
    solutions.close()
    assert distprox.resume(path, **SETTINGS).complete
    results = distprox.read_results(path, complement=True)
    assert (results.problem, results.elements, results.summary.sizes) == ("forest", [0, 1, 2], {1: 3})
    assert len(list(results)) == len(list(results.batches(size=1))) == 3
    assert distprox.Summary(1, True, {0: 1}, frozenset(), 0.0).count == 1
    wrong = distprox.check(distprox.Problem("abc", lambda s: len(s) <= 2, lambda s, v: []))
    assert (wrong.space, len(wrong.missing), wrong.wrong, wrong.error) == ("exponential", 2, [], "")
    assert wrong.input.universe == list("abc")


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    flags = {flag for option in commands.commands[command].params for flag in (*option.opts, *option.secondary_opts)}
    assert set(FLAGS[command].split()) <= flags


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        (["count", "forest", PETERSEN, "--part", "1/2"], "part count complete sizes largest seconds"),
        (["info", PETERSEN], "format vertices edges directed loops merged isolated notes"),
        (["problems"], "name meaning complement spaces input"),
    ],
)
def test_json_keys(cli, arguments, keys):
    assert set(keys.split()) <= json.loads(cli(*arguments, "--json").out.splitlines()[0]).keys()


def test_the_options_and_columns_of_a_sweep(cli, tmp_path):
    (tmp_path / "g.csv").write_text("a,b\n0,1\n1,2\n2,0\n")
    options = 'k=1\nspace="auto"\nkernel="python"\nlimit=9\nmin_size=0\nmax_size=9\ncontaining=0\navoiding=1\n'
    options += 'complement=false\nformat="csv"\ncolumns="a,b"\ndirected=false\nobstacles="x"\nedges="x"\nradius=1'
    plan = f'problems=["degenerate"]\ninputs=["g.csv"]\ntime_limit=9\noutput="t.csv"\n[options]\n{options}'
    (tmp_path / "plan.toml").write_text(plan)
    cli("sweep", "plan.toml")
    row = dict(zip(*(line.split(",", 3) for line in (tmp_path / "t.csv").read_text().splitlines()), strict=True))
    columns = "problem input graph vertex_count edge_count count complete smallest largest seconds time_limit status"
    assert {*columns.split(), "error", "version"} <= set(",".join(row).split(","))
    assert row["problem"] == "degenerate"
