import json

import networkx as nx
import pytest

import distprox
from tests.common import PETERSEN


@pytest.mark.parametrize("complement", [False, True])
def test_the_best_in_a_file_go_by_the_weights_of_its_run(complement, tmp_path):
    graph, path, weight = nx.petersen_graph(), tmp_path / "r.msgpack", {0: 2.5, 1: 0.5, 2: 0}
    list(distprox.maximal_subgraphs(graph, "forest", within=1, weight=weight, complement=complement, output=path))
    for asked in ({"best": True}, {"within": 0.5}, {"within": 1}, {"best": True, "avoiding": [3]}):
        expected = distprox.frequencies(graph, "forest", weight=weight, complement=complement, **asked)
        assert distprox.frequencies(path, **asked) == expected
    for asked in ({"within": 2}, {"best": True, "avoiding": [0]}):
        with pytest.raises(distprox.InputError, match="may lack"):
            distprox.frequencies(path, **asked)
    with pytest.raises(distprox.InputError, match="takes no --loops"):
        distprox.frequencies(path, loops="keep")


def test_all_parts_together_are_not_called_the_first(cli):
    for part in (1, 2):
        cli("list", "forest", PETERSEN, "--part", f"{part}/2", "-o", f"{part}.msgpack")
    facts = json.loads(cli("frequencies", "1.msgpack", "2.msgpack", "--json").out)
    assert (facts["count"], facts["complete"], "part" in facts) == (35, True, False)
    assert json.loads(cli("frequencies", "2.msgpack", "--json").out)["part"] == "2/2"


def test_a_share_of_some_is_not_rounded_to_all_or_none(cli):
    graph = nx.disjoint_union_all([nx.path_graph(2)] * 11)
    graph.add_edges_from([(22, v) for v in range(22)])
    nx.write_edgelist(graph, "g.txt", data=False)
    job = ["frequencies", "independent-set", "g.txt", "--kernel", "python"]
    assert cli(*job).out.splitlines()[-1].split() == ["22", "1", "<0.1%", "some"]
    assert cli(*job, "--complement").out.splitlines()[2].split() == ["22", "2048", ">99.9%", "some"]


def test_an_unknown_extension_names_those_that_work(cli):
    assert ".json, or for a picture" in cli("frequencies", "forest", PETERSEN, "-o", "f.xml", status=2).err
