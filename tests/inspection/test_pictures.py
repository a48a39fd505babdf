from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.common import PETERSEN


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_chosen_solutions_and_the_histogram_with_labels_as_text(cli):
    Path("g.csv").write_text("source,target\n$a$,<b>\n<b>,c\nc,$a$\n")
    cli("list", "forest", "g.csv", "-o", "r.msgpack")
    cli("draw", "r.msgpack", "-o", "p.svg", "-s", "3,largest")
    assert {"solution 3: 2 elements", "a largest solution: 2 elements", "'$a$'", "'<b>'", "size"} <= set(texts("p.svg"))
    assert "--force" in cli("draw", "r.msgpack", "-o", "p.svg", status=2).err
    assert "no solution 4" in cli("draw", "r.msgpack", "-s", "2-4", status=2).err


@pytest.mark.parametrize(
    "arguments",
    [
        ["list", "edge-dag", "nx:gnp_random_graph(5,0.5,seed=1,directed=True)", "--complement"],
        ["list", "connected-hull", "p.txt", "--obstacles", "o.txt", "--radius", "9"],
        ["list", "tests.common:Independent", PETERSEN],
        ["count", "forest", "nx:caveman_graph(20,5)"],
        ["list", "forest", "nx:empty_graph(0)"],
    ],
)
def test_every_kind_of_result_draws(cli, arguments):
    Path("p.txt").write_text("0 0\n4 0\n0 4\n")
    Path("o.txt").write_text("1 1\n")
    cli(*arguments, "-o", "r.msgpack")
    cli("draw", "r.msgpack", "-s", "largest")
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("label", "lacking"), [("京都", True), ("Київ", False)])
def test_a_note_says_when_the_font_lacks_a_character(cli, label, lacking):
    Path("g.csv").write_text(f"source,target\na,{label}\n", "utf-8")
    cli("list", "forest", "g.csv", "-o", "r.msgpack")
    assert (f"font lacks characters of 1 label, such as {label}" in cli("draw", "r.msgpack").err) == lacking


def test_frequencies_shade_the_graph_and_name_the_top_elements(cli):
    Path("g.txt").write_text("hub a\nhub b\na b\nhub c\nhub d\nc d\nd leaf\n")
    table = cli("frequencies", "forest", "g.txt", "--best", "--complement", "-o", "f.svg").out
    found = texts("f.svg")
    assert "100.0%" in table and {"forest: 1 optimal", "the top 1 of 6 elements"} <= set(found)
    assert (found.count("hub"), found.count("leaf")) == (2, 1)
    assert "--force" in cli("frequencies", "forest", "g.txt", "-o", "f.svg", status=2).err
    cli("list", "edge-bipartite", "g.txt", "-o", "r.msgpack", "--limit", "2")
    cli("frequencies", "r.msgpack", "-o", "f.svg", "--force")
    assert {"edge-bipartite: at least 2 in all", "d,leaf"} <= set(texts("f.svg"))


def test_each_graph_of_a_file_gets_its_own_picture(cli):
    cli("frequencies", "independent-set", "nx:nonisomorphic_trees(4)", "-o", "f.png")
    assert sorted(path.name for path in Path().glob("*.png")) == ["f-1.png", "f-2.png"]


def test_a_large_dense_graph_has_faint_edges_and_names_only_on_highlighted_vertices(cli):
    Path("g.txt").write_text("".join(f"v{u} v{v}\n" for u in range(70) for v in range(u) if (u + v) % 5))
    cli("list", "independent-set", "g.txt", "-o", "r.msgpack", "--limit", "1")
    cli("draw", "r.msgpack", "-s", "1", "--no-histogram", "-o", "p.svg")
    names = {text for text in texts("p.svg") if text.startswith("v")}
    assert names and names <= set(cli("show", "r.msgpack").out.split())
    assert "stroke-opacity: 0.1" in Path("p.svg").read_text()


def test_a_graph_too_large_to_lay_out_is_refused_but_for_its_histogram(cli):
    cli("count", "forest", "nx:path_graph(5001)", "-o", "r.msgpack")
    assert "can be laid out" in cli("draw", "r.msgpack", status=2).err
    assert "Wrote r.png" in cli("draw", "r.msgpack", "--solutions", "none").err
